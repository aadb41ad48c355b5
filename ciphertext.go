package arctyrex

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/transcipher"
)

// A Ciphertext holds encrypted values: a circuit's inputs or its results, for
// one input set or for many. Their names and types are not secret.
type Ciphertext struct{ file *codec.Ciphertexts }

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
	if err := cmp.Or(k.made(), c.made(), v.made()); err != nil {
		return nil, err
	}
	return encrypt(k.key, c, v, o)
}

// Encrypt encrypts values as the inputs of a circuit.
func (k *PublicKey) Encrypt(c *Circuit, v *Values, o EncryptOptions) (*Ciphertext, error) {
	if err := cmp.Or(k.made(), c.made(), v.made()); err != nil {
		return nil, err
	}
	return encrypt(k.key, c, v, o)
}

type encrypter interface {
	identified
	Encrypt(bits []bool) gates.Packed
}

func encrypt(key encrypter, c *Circuit, v *Values, o EncryptOptions) (*Ciphertext, error) {
	ports := c.mapped.Inputs
	if o.Partial {
		var err error
		if ports, err = v.parsed.Given(ports); err != nil {
			return nil, v.named(err)
		}
	}
	bits, sets, err := v.bits(ports)
	if err != nil {
		return nil, err
	}
	file := &codec.Ciphertexts{Key: key.ID(), Params: key.Params(), Sets: sets, Table: v.parsed.Table()}
	for _, port := range ports {
		if !port.Unused {
			file.Ports = append(file.Ports, port)
		}
	}
	if o.Cipher != "" {
		if file.Cipher, bits, err = transcipher.Seal(o.Cipher, bits); err != nil {
			return nil, err
		}
	}
	file.Bits = key.Encrypt(bits)
	return &Ciphertext{file}, nil
}

// Decrypt returns the values in c. It fails with a [*CheckError] if the program
// went past a stated bound or failed an assertion.
func (k *SecretKey) Decrypt(c *Ciphertext) (*Result, error) {
	if err := cmp.Or(k.made(), c.made()); err != nil {
		return nil, err
	}
	if err := c.belongsTo(k.key); err != nil {
		return nil, err
	}
	f := c.file
	bits, err := k.key.Decrypt(f.Bits)
	if err == nil && f.Cipher != nil {
		bits, err = transcipher.Open(f.Cipher, bits, f.Sets*bitsPerSet(f))
	}
	if err != nil {
		return nil, err
	}
	return newResult(f.Ports, f.Checks, bits, f.Sets, f.Table)
}

// Shrink returns a result in a form that is over five times smaller, for
// download. It can be decrypted, but no longer feed a circuit.
func (k *EvalKey) Shrink(c *Ciphertext) (*Ciphertext, error) {
	if err := cmp.Or(k.made(), c.made()); err != nil {
		return nil, err
	}
	if err := c.belongsTo(k.key); err != nil {
		return nil, err
	}
	if c.file.Bits.Form != gates.Full {
		return nil, errors.New("only the full result of an evaluation can be shrunk")
	}
	file := *c.file
	var err error
	if file.Bits, err = k.key.Shrink(file.Bits); err != nil {
		return nil, fmt.Errorf("shrinking: %w", err)
	}
	return &Ciphertext{&file}, nil
}

func bitsPerSet(f *codec.Ciphertexts) int { return dag.CountBits(f.Ports) + len(f.Checks) }
