package codec

import (
	"errors"
	"io"
	"slices"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
)

// A CiphertextReader hands out a file's input sets in slices, and holds only one
// slice in memory.
type CiphertextReader struct {
	head  Ciphertexts // of a file in memory, all of it
	file  *fileReader // nil for a file in memory
	taken int         // sets
	err   error

	loudest []float64 // for each bit of a set, the largest variance in any set
	words   *fields.Run
	last    []uint32 // the previous slice's words; a public key's block can span two slices
	lastEnd int
}

// NewCiphertextReader reads the head of a file.
func NewCiphertextReader(r io.Reader) (*CiphertextReader, error) {
	file, err := openFile(r, kindCiphertext)
	if err != nil {
		return nil, err
	}
	reader := &CiphertextReader{file: file}
	passHead(file.Stream, &reader.head)
	if err := file.failure(); err != nil {
		return nil, err
	}
	return reader, nil
}

// Reader returns a reader of c, whose slices share c's memory.
func (c *Ciphertexts) Reader() *CiphertextReader { return &CiphertextReader{head: *c} }

// Head describes the whole file. Its words and variances may be missing.
func (r *CiphertextReader) Head() *Ciphertexts { return &r.head }

// Left returns the number of sets that have not been read.
func (r *CiphertextReader) Left() int { return r.head.Sets - r.taken }

// Next returns the next sets, fewer at the end, and then io.EOF. Each slice states
// the noise of the file's noisiest set, so a circuit needs the same refreshes for all.
// A file under a block cipher can only be read whole.
func (r *CiphertextReader) Next(sets int) (slice *Ciphertexts, err error) {
	switch sets = min(sets, r.Left()); {
	case r.err != nil:
		return nil, r.err
	case r.Left() == 0:
		return nil, io.EOF
	case sets < 1:
		return nil, errors.New("a slice needs at least one input set")
	case sets == r.head.Sets:
		slice = r.whole()
	case r.head.Cipher != nil:
		return nil, errors.New("a file under a block cipher can only be read whole")
	default:
		slice = r.slice(sets)
	}
	if r.taken += sets; r.file != nil && r.Left() == 0 {
		r.err, r.last = r.file.close(), nil
	} else if r.file != nil {
		r.err = r.file.failure()
	}
	if r.err != nil {
		return nil, r.err
	}
	return slice, nil
}

func (r *CiphertextReader) whole() *Ciphertexts {
	all := r.head
	if r.file != nil {
		passBody(r.file.Stream, &all)
	}
	return &all
}

func (r *CiphertextReader) slice(sets int) *Ciphertexts {
	fileStart, fileEnd := r.head.wordRange()
	if r.taken == 0 {
		r.begin(fileStart, fileEnd)
	}
	slice, perSet := r.head, r.head.bitsPerSet()
	slice.Sets, slice.Bits.First, slice.Bits.Count = sets, r.head.Bits.First+r.taken*perSet, sets*perSet
	start, end := slice.wordRange()
	if r.file == nil {
		slice.Bits.Words = r.head.Bits.Words[start-fileStart : end-fileStart]
	} else {
		shared := slices.Clone(r.last[len(r.last)-(r.lastEnd-start):])
		r.last, r.lastEnd = r.words.Append(shared, end-start), end
		slice.Bits.Words = r.last
	}
	if slice.isResult() {
		slice.Bits.First = 0 // each of its bits stands alone
	}
	if r.file == nil || r.file.Err() == nil { // only now is it known that the file is as large as it claims
		slice.Variance = slices.Repeat(r.loudest, sets)
	}
	return &slice
}

// begin passes the variances, which come before the first word.
func (r *CiphertextReader) begin(start, end int) {
	count, perSet := r.head.Bits.Count, r.head.bitsPerSet()
	if r.file == nil {
		r.loudest = loudest(r.head.Variance, perSet)
		return
	}
	if r.head.Bits.Form == gates.Full {
		fields.Int(r.file.Stream, "the number of variances", &count, count, count)
		for bit := 0; bit < count && r.file.Reading(); bit++ {
			var variance float64
			passVariance(r.file.Stream, bit, &variance)
			r.loudest = raise(r.loudest, bit%perSet, variance)
		}
	}
	r.words, r.lastEnd = r.file.Run("the ciphertexts", end-start), start
}

// loudest returns, for each bit of a set, its largest variance in any set.
func loudest(variances []float64, perSet int) (most []float64) {
	for bit, variance := range variances {
		most = raise(most, bit%perSet, variance)
	}
	return most
}

func raise(most []float64, i int, variance float64) []float64 {
	if i == len(most) {
		return append(most, variance)
	}
	most[i] = max(most[i], variance)
	return most
}
