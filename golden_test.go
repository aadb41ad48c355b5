package arctyrex

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"
)

// testdata/v1 holds whole jobs in version 1 of the formats. They pin what lies
// above a file's syntax: the ciphers' keystreams, the digest and the order of a
// checkpoint, and the default set. Every release must run them: never write them again.
//
// The circuit is uint8_t f(uint8_t a, uint8_t b) { assert(b != 0); return a * b; },
// and each ciphertext holds these values. But for the default set's, the keys are codec's.
const (
	goldenValues = `[{"a":13,"b":11},{"a":200,"b":3}]`
	goldenResult = `[{"return":143},{"return":88}]`
)

func golden[T any](path string, read func(io.Reader) (T, error)) T {
	return must(read(bytes.NewReader(must(os.ReadFile(path)))))
}

func goldenParty(t *testing.T) party {
	p := party{t, golden("codec/testdata/v1/secret-key.bin", ReadSecretKey), golden("codec/testdata/v1/eval-key.bin", ReadEvalKey), must(NewEngine(Config{}))}
	t.Cleanup(func() { p.engine.Close() })
	return p
}

func TestGoldenCiphertextsDecrypt(t *testing.T) {
	p := goldenParty(t)
	for _, form := range []string{"seeded", "simon", "speck"} {
		p.expect(golden("testdata/v1/"+form+".bin", ReadCiphertext), goldenValues)
	}
	p.secret = golden("testdata/v1/default-secret-key.bin", ReadSecretKey)
	p.expect(golden("testdata/v1/default-seeded.bin", ReadCiphertext), goldenValues)
	if warning := p.secret.Params().Warning(); warning != "" {
		t.Errorf("the default set has changed: %s", warning)
	}
}

func TestGoldenCheckpointResumes(t *testing.T) {
	p, began := goldenParty(t), -1
	job := Job{
		Circuit: golden("testdata/v1/circuit.bin", ReadCircuit), Key: p.key,
		Inputs:     []Input{{Ciphertext: golden("testdata/v1/seeded.bin", ReadCiphertext)}},
		Checkpoint: filepath.Join(t.TempDir(), "job"),
		Progress: func(done, _ int) {
			if began < 0 {
				began = done
			}
		},
	}
	if err := os.WriteFile(job.Checkpoint, must(os.ReadFile("testdata/v1/checkpoint.bin")), 0o600); err != nil {
		t.Fatal(err)
	}
	p.expect(must(p.engine.Eval(t.Context(), job)), goldenResult)
	if total := 2 * job.Circuit.Info().Bootstraps; began < total/2 || began == total {
		t.Errorf("the job began with %d of %d bootstraps done", began, total)
	}
}
