package codec

import (
	"io"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
)

// maxKeyBytes is above what any parameter set needs. Its own set fixes a key's length.
const maxKeyBytes = 1 << 28

// WriteSecretKey writes a secret key, unprotected.
func WriteSecretKey(w io.Writer, key *gates.SecretKey) error { return writeKey(w, kindSecretKey, key) }

// ReadSecretKey reads what WriteSecretKey wrote.
func ReadSecretKey(r io.Reader) (*gates.SecretKey, error) {
	return readKey(r, kindSecretKey, gates.ParseSecretKey)
}

// WriteEvalKey writes an evaluation key, with a seed in place of its masks.
func WriteEvalKey(w io.Writer, key *gates.EvalKey) error { return writeKey(w, kindEvalKey, key) }

// ReadEvalKey reads what WriteEvalKey wrote.
func ReadEvalKey(r io.Reader) (*gates.EvalKey, error) {
	return readKey(r, kindEvalKey, gates.ParseEvalKey)
}

// WritePublicKey writes a public key.
func WritePublicKey(w io.Writer, key *gates.PublicKey) error { return writeKey(w, kindPublicKey, key) }

// ReadPublicKey reads what WritePublicKey wrote.
func ReadPublicKey(r io.Reader) (*gates.PublicKey, error) {
	return readKey(r, kindPublicKey, gates.ParsePublicKey)
}

type anyKey interface {
	Params() gates.Params
	ID() gates.KeyID
	Bytes() []byte
}

type keyFile struct {
	params gates.Params
	id     gates.KeyID
	data   []byte
}

func (k *keyFile) pass(s *fields.Stream) {
	passParams(s, &k.params)
	s.Fixed("the key's identity", k.id[:])
	s.Bytes("the key", &k.data, 1, maxKeyBytes)
}

func writeKey(w io.Writer, kind Kind, key anyKey) error {
	return writeFile(w, kind, lowestVersion(key.Params()), (&keyFile{key.Params(), key.ID(), key.Bytes()}).pass)
}

func readKey[K any](r io.Reader, kind Kind, parse func(gates.Params, gates.KeyID, []byte) (*K, error)) (*K, error) {
	var key *K
	err := readFile(r, kind, func(s *fields.Stream) {
		var file keyFile
		if file.pass(s); s.Reading() {
			var err error
			key, err = parse(file.params, file.id, file.data)
			s.Fail(err)
		}
	})
	if err != nil {
		return nil, err
	}
	return key, nil
}
