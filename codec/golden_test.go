package codec

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// goldenFiles returns files of version 1, by name. They hold the samples, under
// keys that have no security. Every release must read them: never write them again.
func goldenFiles() map[string][]byte {
	files := map[string][]byte{}
	for _, path := range must(filepath.Glob("testdata/v1/*.bin")) {
		name := filepath.Base(path)
		files[name[:len(name)-len(".bin")]] = must(os.ReadFile(path))
	}
	if len(files) != 10 {
		panic("golden files are missing")
	}
	return files
}

// Decrypting and bootstrapping pin what the files leave out: the masks' stream
// and the layout of the keys.
func TestGoldenFilesKeepTheirMeaning(t *testing.T) {
	files := goldenFiles()
	secret := must(ReadSecretKey(bytes.NewReader(files["secret-key"])))
	eval := must(ReadEvalKey(bytes.NewReader(files["eval-key"])))
	public := must(ReadPublicKey(bytes.NewReader(files["public-key"])))
	circuit := must(ReadCircuit(bytes.NewReader(files["circuit"])))
	rewritten := map[string][]byte{
		"secret-key": written(WriteSecretKey, secret), "eval-key": written(WriteEvalKey, eval), "public-key": written(WritePublicKey, public),
		"circuit": written(WriteCircuit, circuit), "checkpoint": checkpointFile(5, 2),
	}
	decrypts := func(what string, bits gates.Packed) {
		if got, err := secret.Decrypt(bits); err != nil || !slices.Equal(got, pattern(bits.Count)) {
			t.Errorf("%s decrypts to %v, %v", what, got, err)
		}
	}
	for name, sample := range sampleCiphertexts() {
		got, want := must(ReadCiphertexts(bytes.NewReader(files[name]))), *sample
		want.Key, want.Bits.Seed, want.Bits.Words = secret.ID(), got.Bits.Seed, got.Bits.Words
		if !reflect.DeepEqual(*got, want) {
			t.Errorf("%s is %+v", name, got)
		}
		decrypts(name, got.Bits)
		rewritten[name] = written(WriteCiphertexts, got)
	}

	p, fresh := testkeys.Small(), public.Encrypt(pattern(8))
	refreshed := gates.Packed{Form: gates.Full, Count: fresh.Count}
	for i := range fresh.Count {
		ct := make(gates.Ciphertext, p.Words())
		p.Unpack(fresh, i, ct)
		eval.ExactBootstrap(ct)
		refreshed.Words = append(refreshed.Words, ct...)
	}
	decrypts("a bootstrap of the public key's ciphertext", refreshed)

	if eval.ID() != secret.ID() || public.ID() != secret.ID() || !reflect.DeepEqual(circuit, sampleCircuit()) {
		t.Errorf("keys %s, %s and %s, circuit %+v", secret.ID(), eval.ID(), public.ID(), circuit)
	}
	checkCheckpoint(t, files["checkpoint"], 5, 2)
	for name, file := range files {
		if !bytes.Equal(rewritten[name], file) {
			t.Errorf("%s is now written differently; that takes a new version", name)
		}
	}
}

// The golden circuit has few of the opcodes, whose numbers files hold.
func TestOpcodesKeepTheirNumbers(t *testing.T) {
	for number, name := range strings.Fields("constant copy not linear mux and nand or nor xor xnor majority parity refresh") {
		if op := gates.Opcode(number); op.String() != name {
			t.Errorf("opcode %d is now %s, not %s", number, op, name)
		}
	}
}

// The file holds, for bytes a and b, a*b > a ? a*b : b: a read-out, a lift and selects.
func TestGoldenScaledCircuitKeepsItsMeaning(t *testing.T) {
	file := must(os.ReadFile("testdata/v2/precise-circuit.bin"))
	circuit := must(ReadCircuit(bytes.NewReader(file)))
	if !bytes.Equal(written(WriteCircuit, circuit), file) {
		t.Error("the circuit is written differently")
	}
	bitsOf := func(x int, count int) (bits []bool) {
		for i := range count {
			bits = append(bits, x>>i&1 != 0)
		}
		return bits
	}
	for inputs := 0; inputs < 1<<16; inputs += 37 {
		a, b := byte(inputs), byte(inputs>>8)
		want := b
		if a*b > a {
			want = a * b
		}
		if got := must(circuit.Simulate(bitsOf(inputs, 16))); !slices.Equal(got, bitsOf(int(want), 8)) {
			t.Fatalf("for %d and %d it gives %v, want %d", a, b, got, want)
		}
	}
}
