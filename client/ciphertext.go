package client

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// A Ciphertext holds encrypted values: a circuit's inputs or its results, for
// one input set or for many. Their names and types are not secret.
type Ciphertext opaque.Handle[*codec.Ciphertexts]

func (c *Ciphertext) file() *codec.Ciphertexts { return opaque.Get(c) }
func (c *Ciphertext) check() error             { return opaque.Check(c, "ciphertext") }

// KeyID returns the ID of the key that c is encrypted under.
func (c *Ciphertext) KeyID() string {
	if c.check() != nil {
		return ""
	}
	return c.file().Key.String()
}

// Shrink returns a result in a form that is over five times smaller, for
// download. It can be decrypted, but no longer feed a circuit.
func (k *EvalKey) Shrink(c *Ciphertext) (*Ciphertext, error) {
	if err := cmp.Or(k.check(), c.check()); err != nil {
		return nil, err
	}
	if err := binding.CheckKey(c.file(), k.key()); err != nil {
		return nil, err
	}
	if c.file().Bits.Form != gates.Full {
		return nil, errors.New("only the full result of an evaluation can be shrunk")
	}
	file := *c.file()
	var err error
	if file.Bits, err = k.key().Shrink(file.Bits); err != nil {
		return nil, fmt.Errorf("shrinking: %w", err)
	}
	return opaque.New[Ciphertext](&file), nil
}
