package client

import (
	"bytes"
	"encoding"
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func values(text string) *Values { return must(ParseValues("values", []byte(text))) }

// smallKeys returns shared keys that have no security.
func smallKeys() (*SecretKey, *EvalKey) {
	secret, eval := testkeys.Pair(testkeys.Small())
	return opaque.New[SecretKey](secret), opaque.New[EvalKey](eval)
}

// product is uint8_t f(uint8_t a, uint8_t b) { assert(b != 0); return a * b; }.
func product() *Circuit {
	return must(ReadCircuit(bytes.NewReader(must(os.ReadFile("../testdata/v1/circuit.bin")))))
}

func TestBinaryMarshalling(t *testing.T) {
	secret, eval := smallKeys()
	ciphertext := must(secret.Encrypt(product(), values(`{"a": 1, "b": 2}`), EncryptOptions{}))
	type file interface {
		encoding.BinaryMarshaler
		encoding.BinaryUnmarshaler
	}
	for _, pair := range [][2]file{
		{secret, new(SecretKey)}, {eval, new(EvalKey)}, {secret.PublicKey(), new(PublicKey)}, {product(), new(Circuit)}, {ciphertext, new(Ciphertext)},
	} {
		data := must(pair[0].MarshalBinary())
		given := slices.Clone(data)
		if err := pair[1].UnmarshalBinary(given); err != nil {
			t.Fatal(err)
		}
		clear(given) // it must have been copied
		if err := pair[1].UnmarshalBinary(data[:len(data)-1]); !errors.Is(err, ErrDamaged) {
			t.Errorf("%T: a cut file gives %v", pair[0], err)
		}
		if !bytes.Equal(must(pair[1].MarshalBinary()), data) {
			t.Errorf("%T came back changed", pair[0])
		}
	}
}

func TestEverythingFromOneKeyHasItsID(t *testing.T) {
	secret, eval := smallKeys()
	other, _ := GenerateKeys(secret.Params())
	ciphertext := must(secret.Encrypt(product(), values(`{"a": 1, "b": 2}`), EncryptOptions{}))
	inspected := must(Inspect(bytes.NewReader(must(eval.MarshalBinary()))))
	for _, id := range []string{eval.ID(), secret.PublicKey().ID(), ciphertext.KeyID(), inspected.Key} {
		if id != secret.ID() || id == other.ID() {
			t.Errorf("got %q; the key is %q, and another is %q", id, secret.ID(), other.ID())
		}
	}
}

func TestCheckMessagesStayText(t *testing.T) {
	_, err := checkedOutputs(nil, []string{"a\x1b[2Jb"}, []bool{true}, 0, 1)
	if err == nil || err.Error() != "a [2Jb" {
		t.Errorf("got %q", err)
	}
}
