package client

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
)

// EncryptRowsOptions adjust EncryptRows.
type EncryptRowsOptions struct {
	EncryptOptions
	// Progress is told how many input sets are done.
	Progress func(done, total int)
}

// EncryptRows is Encrypt and WriteTo for any number of input sets. With values from
// [ReadValues] its memory does not grow with them. It checks all the values before
// it writes anything.
func (k *SecretKey) EncryptRows(ctx context.Context, w io.Writer, c *Circuit, v *Values, o EncryptRowsOptions) error {
	if err := cmp.Or(k.check(), c.check(), v.check()); err != nil {
		return err
	}
	return encryptRows(ctx, w, k.encrypter(), c, v, o)
}

// EncryptRows is as [SecretKey.EncryptRows].
func (k *PublicKey) EncryptRows(ctx context.Context, w io.Writer, c *Circuit, v *Values, o EncryptRowsOptions) error {
	if err := cmp.Or(k.check(), c.check(), v.check()); err != nil {
		return err
	}
	return encryptRows(ctx, w, k.encrypter(), c, v, o)
}

// encryptBits is how many bits are encrypted at once. It is a multiple of every
// polynomial size, so that a public key's blocks are full until the file's last.
const encryptBits = 1 << 15

func encryptRows(ctx context.Context, w io.Writer, key encrypter, c *Circuit, v *Values, o EncryptRowsOptions) error {
	if o.Cipher != "" { // such a file is small
		sealed, err := encrypt(key, c, v, o.EncryptOptions)
		if err == nil {
			_, err = sealed.WriteTo(w)
		}
		return err
	}
	ports, part, err := key.describe(c, v, o.EncryptOptions)
	if err != nil {
		return err
	}
	rows, err := v.parsed().Rows(ports)
	if err != nil {
		return v.named(err)
	}
	var out *codec.CiphertextWriter
	var pending []bool
	for done, sets := 0, rows.Sets(); done < sets; {
		bits, n, err := rows.Read(1 + encryptBits/max(1, dag.CountBits(ports)))
		if err := cmp.Or(v.named(err), ctx.Err()); err != nil {
			return err
		}
		pending, done = append(pending, bits...), done+n
		ready := len(pending)
		if done < sets {
			ready -= ready % encryptBits
		}
		part.Bits, pending = key.encrypt(pending[:ready]), slices.Clone(pending[ready:])
		if out == nil {
			out, err = codec.NewCiphertextWriter(w, part, sets)
		} else {
			err = out.Write(part)
		}
		if err != nil {
			return err
		}
		if o.Progress != nil {
			o.Progress(done, sets)
		}
	}
	return out.Close()
}
