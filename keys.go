package arctyrex

import (
	"fmt"

	"github.com/arctyrex/arctyrex/gates"
)

// A SecretKey encrypts and decrypts. It never leaves the client.
type SecretKey struct{ key *gates.SecretKey }

// An EvalKey lets a server compute on ciphertexts without reading them.
type EvalKey struct{ key *gates.EvalKey }

// A PublicKey lets a third party encrypt inputs for the holder of the secret key.
type PublicKey struct{ key *gates.PublicKey }

// GenerateKeys makes a new secret key and its evaluation key.
func GenerateKeys(p Params) (*SecretKey, *EvalKey) {
	secret, eval := gates.GenerateKeys(p.orDefault())
	return &SecretKey{secret}, &EvalKey{eval}
}

// PublicKey makes a public key for k.
func (k *SecretKey) PublicKey() *PublicKey {
	if k.made() != nil {
		return &PublicKey{}
	}
	return &PublicKey{k.key.PublicKey()}
}

// Params returns the key's parameter set.
func (k *SecretKey) Params() Params {
	if k.made() != nil {
		return Params{}
	}
	return Params{k.key.Params()}
}

// Params returns the key's parameter set.
func (k *EvalKey) Params() Params {
	if k.made() != nil {
		return Params{}
	}
	return Params{k.key.Params()}
}

// Params returns the key's parameter set. Whoever made the key chose it, so
// heed its [Params.Warning] before you encrypt.
func (k *PublicKey) Params() Params {
	if k.made() != nil {
		return Params{}
	}
	return Params{k.key.Params()}
}

// identified is any of the three keys.
type identified interface {
	ID() gates.KeyID
	Params() gates.Params
}

// belongsTo refuses a ciphertext of another key, which would give noise for an answer.
func (c *Ciphertext) belongsTo(key identified) error {
	if c.file.Key != key.ID() || c.file.Params != key.Params() {
		return fmt.Errorf("wrong key: encrypted under key %s, but this key is %s", c.file.Key, key.ID())
	}
	return nil
}
