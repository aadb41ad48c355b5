package client

import (
	"cmp"

	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/blockcipher"
	"github.com/arctyrex/arctyrex/internal/errkind"
)

// Decrypt returns the values in c. It fails with a [*CheckError] if the program
// went past a stated bound or failed an assertion.
func (k *SecretKey) Decrypt(c *Ciphertext) (*Result, error) {
	if err := cmp.Or(k.check(), c.check()); err != nil {
		return nil, err
	}
	if err := binding.CheckKey(c.file(), k.key()); err != nil {
		return nil, err
	}
	f := c.file()
	bits, err := k.key().Decrypt(f.Bits)
	if err == nil && f.Cipher != nil {
		bits, err = blockcipher.Open(f.Cipher, bits, f.Sets*binding.BitsPerSet(f))
	}
	if err != nil {
		return nil, errkind.Mark(err, ErrDamaged)
	}
	return newResult(f.Ports, f.Checks, bits, f.Sets, f.Table)
}
