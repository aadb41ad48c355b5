package client

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/blockcipher"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// Decrypt returns the values in c. It fails with a [*CheckError] if the program
// went past a stated bound or failed an assertion.
func (k *SecretKey) Decrypt(c *Ciphertext) (*Result, error) {
	if err := cmp.Or(k.check(), c.check()); err != nil {
		return nil, err
	}
	f := c.file()
	if err := binding.CheckKey(f, k.key()); err != nil {
		return nil, err
	}
	bits, err := k.decrypt(f, 0, f.Sets)
	if err != nil {
		return nil, err
	}
	return &Result{ports: f.Ports, bits: bits, sets: f.Sets, table: f.Table}, nil
}

// decrypt returns the outputs of a slice that starts at set first, of so many in all.
func (k *SecretKey) decrypt(f *codec.Ciphertexts, first, sets int) ([]bool, error) {
	bits, err := k.key().Decrypt(f.Bits)
	if err == nil && f.Cipher != nil {
		bits, err = blockcipher.Open(f.Cipher, bits, f.Sets*binding.BitsPerSet(f))
	}
	if err != nil {
		return nil, errkind.Mark(err, ErrDamaged)
	}
	return checkedOutputs(f.Ports, f.Checks, bits, first, sets)
}

// DecryptRowsOptions adjust DecryptRows.
type DecryptRowsOptions struct {
	Format
	// Keep, from [Values.Keep], has a record for each input set. Its kept columns are
	// written before that set's outputs.
	Keep *Values
	// Progress is told how many input sets are done.
	Progress func(done, total int)
}

// DecryptRows is Decrypt and [Result.Print] for any number of input sets, in memory
// that does not grow with them. Damage or a failed check late in the file ends it
// when earlier rows have been written.
func (k *SecretKey) DecryptRows(ctx context.Context, w io.Writer, r *CiphertextReader, o DecryptRowsOptions) error {
	if err := cmp.Or(k.check(), r.check()); err != nil {
		return err
	}
	if o.Keep != nil && o.Keep.check() != nil {
		return o.Keep.check()
	}
	reader := opaque.Get(r)
	head := reader.Head()
	if reader.Left() != head.Sets {
		return errors.New("the reader has already been used")
	}
	if err := binding.CheckKey(head, k.key()); err != nil {
		return err
	}
	out, err := codec.NewValueWriter(w, head.Ports, head.Sets, o.with(head.Table), o.Keep.parsed())
	if err != nil {
		return o.Keep.namedIfBad(err)
	}
	for reader.Left() > 0 {
		done := head.Sets - reader.Left()
		slice, err := reader.Next(sliceSets(head))
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		bits, err := k.decrypt(slice, done, head.Sets)
		if err != nil {
			return err
		}
		if err := out.Write(bits, slice.Sets); err != nil {
			return o.Keep.namedIfBad(err)
		}
		if o.Progress != nil {
			o.Progress(done+slice.Sets, head.Sets)
		}
	}
	return out.Close()
}
