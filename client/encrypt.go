package client

import (
	"cmp"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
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
	return encrypt(k.encrypter(), c, v, o)
}

// Encrypt encrypts values as the inputs of a circuit.
func (k *PublicKey) Encrypt(c *Circuit, v *Values, o EncryptOptions) (*Ciphertext, error) {
	if err := cmp.Or(k.check(), c.check(), v.check()); err != nil {
		return nil, err
	}
	return encrypt(k.encrypter(), c, v, o)
}

// An encrypter is a key, and a function whose successive results are parts of one file.
type encrypter struct {
	binding.Key
	encrypt func(bits []bool) gates.Packed
}

func (k *SecretKey) encrypter() encrypter { return encrypter{k.key(), k.key().Encrypter()} }
func (k *PublicKey) encrypter() encrypter { return encrypter{k.key(), k.key().Encrypt} }

// describe returns the ports to read from the values, and a file for them without its sets.
func (e encrypter) describe(c *Circuit, v *Values, o EncryptOptions) (ports []dag.Port, file *codec.Ciphertexts, err error) {
	if ports = c.mapped().Inputs; o.Partial {
		if ports, err = v.parsed().Given(ports); err != nil {
			return nil, nil, v.named(err)
		}
	}
	file = &codec.Ciphertexts{Key: e.ID(), Params: e.Params(), Table: v.parsed().Table()}
	for _, port := range ports {
		if !port.Unused {
			file.Ports = append(file.Ports, port)
		}
	}
	return ports, file, nil
}

func encrypt(key encrypter, c *Circuit, v *Values, o EncryptOptions) (*Ciphertext, error) {
	ports, file, err := key.describe(c, v, o)
	if err != nil {
		return nil, err
	}
	var bits []bool
	if bits, file.Sets, err = v.bits(ports); err != nil {
		return nil, err
	}
	if o.Cipher != "" {
		if file.Cipher, bits, err = blockcipher.Seal(o.Cipher, bits); err != nil {
			return nil, err
		}
	}
	file.Bits = key.encrypt(bits)
	return opaque.New[Ciphertext](file), nil
}
