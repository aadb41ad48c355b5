package codec

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// FuzzFiles reads its data as a file, and then behind right checksums. What a
// reader accepts must survive the uses that its callers make of it.
func FuzzFiles(f *testing.F) {
	kinds := []Kind{kindSecretKey, kindEvalKey, kindPublicKey, kindCircuit, kindCiphertext, kindCheckpoint}
	for _, path := range must(filepath.Glob("testdata/v*/*.bin")) {
		file := must(os.ReadFile(path))
		kind, version, _ := Sniff(file)
		choice, data := uint8(slices.Index(kinds, kind)+(version-1)*len(kinds)), content(file)
		f.Add(choice, data[:min(len(data), 4096)])
		f.Add(choice, file[:min(len(file), 400)])
	}
	f.Fuzz(func(t *testing.T, choice uint8, data []byte) {
		kind, version := kinds[int(choice)%len(kinds)], 1+int(choice)/len(kinds)%latestVersion
		_ = readers[kind](bytes.NewReader(data)) // it must only return
		switch file := bytes.NewReader(framedAs(kind, version, data)); kind {
		case kindCircuit:
			if c, err := ReadCircuit(file); err == nil {
				checkRewrite(t, c, WriteCircuit, ReadCircuit)
				useCircuit(t, c)
			}
		case kindCiphertext:
			if c, err := ReadCiphertexts(file); err == nil {
				checkRewrite(t, c, WriteCiphertexts, ReadCiphertexts)
				useCiphertexts(t, c)
			}
		default:
			_ = readers[kind](file)
		}
	})
}

func checkRewrite[T any](t *testing.T, value T, write func(io.Writer, T) error, read func(io.Reader) (T, error)) {
	if again, err := read(bytes.NewReader(written(write, value))); err != nil || !reflect.DeepEqual(again, value) {
		t.Fatalf("%+v came back as %+v, %v", value, again, err)
	}
}

func useCircuit(t *testing.T, c *dag.Circuit) {
	if stats := c.Stats(); stats.Bootstraps > 0 && stats.FailureLog2 > c.Params.Literal().FailureLog2 {
		t.Fatalf("accepted with a failure chance of 2^%g", stats.FailureLog2)
	}
	if inputs := dag.CountBits(c.Inputs); inputs < 1<<12 {
		if results, err := c.Simulate(pattern(inputs)); err == nil {
			_ = WriteValues(&fullDisk{1 << 16}, c.Outputs, results[:len(results)-len(c.Checks)], 1, Format{})
		}
	}
}

func useCiphertexts(t *testing.T, c *Ciphertexts) {
	if c.Cipher != nil && 8*len(c.Cipher.Data) < c.plainBits() || c.Cipher == nil && c.Bits.Count != c.plainBits() {
		t.Fatalf("accepted with too few bits: %+v", c)
	}
	if secret, _ := testkeys.Pair(testkeys.Small()); c.Params == secret.Params() {
		_, _ = secret.Decrypt(c.Bits) // mostly noise
	}
	if last := c.Bits.Count - 1; last >= 0 && c.Bits.Form != gates.Shrunk {
		c.Params.Unpack(c.Bits, last, make(gates.Ciphertext, c.Params.Words()))
	}
	for _, format := range []Format{{Text: true}, {CSV: true}} {
		_ = WriteValues(&fullDisk{1 << 16}, c.Ports, pattern(c.Sets*dag.CountBits(c.Ports)), c.Sets, format)
	}
}
