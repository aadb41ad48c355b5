package client

import (
	"cmp"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/blockcipher"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// EncryptOptions adjust encryption.
type EncryptOptions struct {
	// Partial encrypts only the inputs that the values name. Other ciphertexts
	// must supply the rest.
	Partial bool
	// Cipher, "simon" or "speck", sends the values under that block cipher, one
	// bit for each bit. The server then spends bootstraps to transcipher them.
	Cipher string
}

// Encrypt encrypts values as the inputs of a circuit.
func (k *SecretKey) Encrypt(c *Circuit, v *Values, o EncryptOptions) (*Ciphertext, error) {
	if err := cmp.Or(k.check(), c.check(), v.check()); err != nil {
		return nil, err
	}
	return encrypt(k.key(), c, v, o)
}

// Encrypt encrypts values as the inputs of a circuit.
func (k *PublicKey) Encrypt(c *Circuit, v *Values, o EncryptOptions) (*Ciphertext, error) {
	if err := cmp.Or(k.check(), c.check(), v.check()); err != nil {
		return nil, err
	}
	return encrypt(k.key(), c, v, o)
}

type encrypter interface {
	binding.Key
	Encrypt(bits []bool) gates.Packed
}

func encrypt(key encrypter, c *Circuit, v *Values, o EncryptOptions) (*Ciphertext, error) {
	ports := c.mapped().Inputs
	if o.Partial {
		var err error
		if ports, err = v.parsed().Given(ports); err != nil {
			return nil, v.named(err)
		}
	}
	bits, sets, err := v.bits(ports)
	if err != nil {
		return nil, err
	}
	file := &codec.Ciphertexts{Key: key.ID(), Params: key.Params(), Sets: sets, Table: v.parsed().Table()}
	for _, port := range ports {
		if !port.Unused {
			file.Ports = append(file.Ports, port)
		}
	}
	if o.Cipher != "" {
		if file.Cipher, bits, err = blockcipher.Seal(o.Cipher, bits); err != nil {
			return nil, err
		}
	}
	file.Bits = key.Encrypt(bits)
	return opaque.New[Ciphertext](file), nil
}
