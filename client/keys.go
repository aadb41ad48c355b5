package client

import (
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// A SecretKey encrypts and decrypts. It never leaves the client.
type SecretKey opaque.Handle[*gates.SecretKey]

// An EvalKey lets a server compute on ciphertexts without reading them.
type EvalKey opaque.Handle[*gates.EvalKey]

// A PublicKey lets a third party encrypt inputs for the holder of the secret key.
type PublicKey opaque.Handle[*gates.PublicKey]

func (k *SecretKey) key() *gates.SecretKey { return opaque.Get(k) }
func (k *EvalKey) key() *gates.EvalKey     { return opaque.Get(k) }
func (k *PublicKey) key() *gates.PublicKey { return opaque.Get(k) }

func (k *SecretKey) check() error { return opaque.Check(k, "secret key") }
func (k *EvalKey) check() error   { return opaque.Check(k, "evaluation key") }
func (k *PublicKey) check() error { return opaque.Check(k, "public key") }

// GenerateKeys makes a new secret key and its evaluation key.
func GenerateKeys(p Params) (*SecretKey, *EvalKey) {
	secret, eval := gates.GenerateKeys(p.orDefault())
	return opaque.New[SecretKey](secret), opaque.New[EvalKey](eval)
}

// NewEvalKey makes another evaluation key for k, in place of one that was lost. It
// serves all the ciphertexts that the first one did.
func (k *SecretKey) NewEvalKey() *EvalKey {
	if k.check() != nil {
		return &EvalKey{}
	}
	return opaque.New[EvalKey](k.key().NewEvalKey())
}

// PublicKey makes a public key for k.
func (k *SecretKey) PublicKey() *PublicKey {
	if k.check() != nil {
		return &PublicKey{}
	}
	return opaque.New[PublicKey](k.key().PublicKey())
}

// Params returns the key's parameter set.
func (k *SecretKey) Params() Params {
	if k.check() != nil {
		return Params{}
	}
	return newParams(k.key().Params())
}

// Params returns the key's parameter set.
func (k *EvalKey) Params() Params {
	if k.check() != nil {
		return Params{}
	}
	return newParams(k.key().Params())
}

// Params returns the key's parameter set. Whoever made the key chose it, so
// heed its [Params.Warning] before you encrypt.
func (k *PublicKey) Params() Params {
	if k.check() != nil {
		return Params{}
	}
	return newParams(k.key().Params())
}

// ID returns the key's random name, in hexadecimal. It is no secret: the keys and the
// ciphertexts that are made from k carry it too.
func (k *SecretKey) ID() string {
	if k.check() != nil {
		return ""
	}
	return k.key().ID().String()
}

// ID returns the ID of the secret key that k was made from.
func (k *EvalKey) ID() string {
	if k.check() != nil {
		return ""
	}
	return k.key().ID().String()
}

// ID returns the ID of the secret key that k was made from.
func (k *PublicKey) ID() string {
	if k.check() != nil {
		return ""
	}
	return k.key().ID().String()
}
