package client

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// A CiphertextReader reads a ciphertext file in slices of input sets, so that the
// file need not fit in memory. It is not safe for concurrent use.
type CiphertextReader opaque.Handle[*codec.CiphertextReader]

// NewCiphertextReader reads the head of a ciphertext file.
func NewCiphertextReader(r io.Reader) (*CiphertextReader, error) {
	reader, err := codec.NewCiphertextReader(r)
	return unlessFailed(opaque.New[CiphertextReader](reader), err)
}

func (r *CiphertextReader) check() error { return opaque.Check(r, "reader") }

// Info says what the whole file holds.
func (r *CiphertextReader) Info() *CiphertextInfo {
	if r.check() != nil {
		return &CiphertextInfo{}
	}
	return opaque.New[Ciphertext](opaque.Get(r).Head()).Info()
}

// Next returns the next sets, fewer at the end, and then io.EOF. A slice can be
// stored, evaluated and decrypted like any ciphertext. A file under a block cipher
// can only be read whole.
func (r *CiphertextReader) Next(sets int) (*Ciphertext, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	slice, err := opaque.Get(r).Next(sets)
	return unlessFailed(opaque.New[Ciphertext](slice), err)
}

// sliceSets returns how many sets of a file make a slice that takes little memory.
func sliceSets(head *codec.Ciphertexts) int {
	const mostWords, mostBits = 1 << 22, 1 << 15
	if head.Cipher != nil {
		return head.Sets
	}
	perSet := max(1, binding.BitsPerSet(head))
	return max(1, min(mostBits/perSet, mostWords/max(1, head.Params.PackedWords(head.Bits.Form, perSet))))
}

// A CiphertextWriter joins the results of a job's slices into one file. It is not
// safe for concurrent use.
type CiphertextWriter struct {
	w             io.Writer
	file          *codec.CiphertextWriter // nil before the first result
	written, sets int
}

// NewCiphertextWriter returns a writer of results with so many input sets in all.
func NewCiphertextWriter(w io.Writer, sets int) *CiphertextWriter {
	return &CiphertextWriter{w: w, sets: sets}
}

func (w *CiphertextWriter) check() error {
	if w == nil || w.w == nil {
		return opaque.Missing("writer")
	}
	return nil
}

// Write adds the next sets. All results must come from one circuit, on slices of the same files.
func (w *CiphertextWriter) Write(result *Ciphertext) (err error) {
	if err := cmp.Or(w.check(), result.check()); err != nil {
		return err
	}
	switch part := result.file(); {
	case part.Bits.Form != gates.Full && part.Bits.Form != gates.Shrunk:
		return errors.New("only results can be joined, and this is an input")
	case part.Sets > w.sets-w.written:
		return fmt.Errorf("the results have more than %d input sets", w.sets)
	case w.file == nil:
		w.file, err = codec.NewCiphertextWriter(w.w, part, w.sets)
	default:
		err = w.file.Write(part)
	}
	w.written += result.file().Sets
	return err
}

// Close ends the file, and fails if sets are missing. It does not close the io.Writer.
func (w *CiphertextWriter) Close() error {
	if err := w.check(); err != nil {
		return err
	}
	if w.file == nil || w.written != w.sets {
		return fmt.Errorf("the results have only %d of their %d input sets", w.written, w.sets)
	}
	return w.file.Close()
}
