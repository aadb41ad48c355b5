package codec

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
)

// A CiphertextWriter writes a file whose bits arrive in parts.
type CiphertextWriter struct {
	head    Ciphertexts // without words, and with the variances of one set
	file    fileWriter
	words   *fields.Run
	written int // bits
}

// NewCiphertextWriter starts a file with so many sets, and writes its first bits.
// These come with the rest of the file's description, which has no block cipher.
//
// A file gives all its variances before its first word. So the variances of the
// first part are stated for every set, and no later part may be noisier.
func NewCiphertextWriter(w io.Writer, first *Ciphertexts, sets int) (*CiphertextWriter, error) {
	head, perSet := *first, first.bitsPerSet()
	head.Sets, head.Bits.Count, head.Bits.Words = sets, sets*perSet, nil
	head.Variance = loudest(first.Variance, perSet)
	out := &CiphertextWriter{head: head, file: createFile(w, kindCiphertext, head.version())}
	if passHead(out.file.Stream, &head); head.Cipher != nil || head.Bits.Form == gates.Full && len(head.Variance) != perSet {
		out.file.Fail(errors.New("it is under a block cipher, or lacks variances"))
	}
	if count := head.Bits.Count; head.Bits.Form == gates.Full {
		fields.Int(out.file.Stream, "the number of variances", &count, count, count)
		for bit := 0; bit < count && out.file.Err() == nil; bit++ {
			if sets == first.Sets && bit < len(first.Variance) {
				passVariance(out.file.Stream, bit, &first.Variance[bit])
			} else {
				passVariance(out.file.Stream, bit, &head.Variance[bit%perSet])
			}
		}
	}
	start, end := head.wordRange()
	out.words = out.file.Run("the ciphertexts", end-start)
	return out, out.Write(first)
}

// Write adds the bits of the next part. Its number of sets is not looked at.
func (w *CiphertextWriter) Write(part *Ciphertexts) error {
	if w.file.Fail(w.check(part)); w.file.Err() == nil {
		w.words.Write(part.Bits.Words)
		w.written += part.Bits.Count
	}
	return w.file.failure()
}

// rounding is how far two processors may differ on the same variance.
const rounding = 1e-9

func (w *CiphertextWriter) check(part *Ciphertexts) error {
	head, next := &w.head, w.head.Bits.First+w.written
	if part.Key != head.Key || part.Params != head.Params || part.Bits.Form != head.Bits.Form ||
		!slices.Equal(part.Checks, head.Checks) || len(part.Ports)+len(head.Ports) > 0 && !reflect.DeepEqual(part.Ports, head.Ports) {
		return errors.New("a part differs from the first in its key, its form, its values or its checks")
	}
	if part.Bits.Count > head.Bits.Count-w.written {
		return fmt.Errorf("the parts hold more than %d sets", head.Sets)
	}
	start, end := head.Params.WordRange(head.Bits.Form, next, part.Bits.Count)
	_, reached := head.Params.WordRange(head.Bits.Form, 0, next)
	if len(part.Bits.Words) != end-start || w.written > 0 && start != reached ||
		head.Bits.Form == gates.Seeded && (part.Bits.Seed != head.Bits.Seed || part.Bits.First != next) {
		return errors.New("a part does not continue the one before it")
	}
	for bit := 0; bit < len(part.Variance) && len(head.Variance) > 0; bit++ {
		if part.Variance[bit] > head.Variance[bit%len(head.Variance)]*(1+rounding) {
			return errors.New("a part is noisier than the first")
		}
	}
	return nil
}

// Close ends the file. It fails if bits are missing.
func (w *CiphertextWriter) Close() error {
	if w.written != w.head.Bits.Count {
		w.file.Fail(fmt.Errorf("it has only %d of its %d bits", w.written, w.head.Bits.Count))
	}
	return w.file.close()
}
