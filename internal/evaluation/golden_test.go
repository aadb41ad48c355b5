package evaluation

import (
	"bytes"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/codec"
)

func golden[T any](path string, read func(io.Reader) (T, error)) T {
	return must(read(bytes.NewReader(must(os.ReadFile("../../" + path)))))
}

// goldenFixture has the job of testdata/v1, which multiplies 13 by 11 and 200 by 3, with one check.
func goldenFixture(t *testing.T) *fixture {
	r := newFixture(t)
	r.secret, r.job.Key = golden("codec/testdata/v1/secret-key.bin", codec.ReadSecretKey), golden("codec/testdata/v1/eval-key.bin", codec.ReadEvalKey)
	r.job.Circuit, r.job.Shrink = golden("testdata/v1/circuit.bin", codec.ReadCircuit), true
	r.job.Inputs = []Input{{"in", golden("testdata/v1/seeded.bin", codec.NewCiphertextReader)}}
	return r
}

// The files of testdata/v2 must open in every release: never write them again. In
// this log the first set is done, and the second has been started.
func TestGoldenLogResumes(t *testing.T) {
	r := goldenFixture(t)
	if err := os.WriteFile(r.job.Checkpoint, golden("testdata/v2/slice-log.bin", io.ReadAll), 0o600); err != nil {
		t.Fatal(err)
	}
	var got []bool
	err := runRows(t.Context(), r, r.job, 2, 2, func(result *codec.Ciphertexts) error {
		got = append(got, must(r.secret.Decrypt(result.Bits))[:8]...)
		return nil
	})
	if err != nil || !slices.Equal(got, octets(143, 88)) || !slices.Equal(r.sizes, []int{1}) {
		t.Errorf("runs of %v sets give %v and error %v", r.sizes, got, err)
	}
}

// Each of these is the second set of a file.
func TestGoldenSlicesDecrypt(t *testing.T) {
	secret := golden("codec/testdata/v1/secret-key.bin", codec.ReadSecretKey)
	for _, form := range []string{"seeded", "public"} {
		slice := golden("testdata/v2/slice-"+form+".bin", codec.ReadCiphertexts)
		if got, err := secret.Decrypt(slice.Bits); err != nil || !slices.Equal(got, octets(200, 3)) {
			t.Errorf("the %s slice decrypts to %v, with error %v", form, got, err)
		}
	}
}
