// Package widekey stores the part of a scaled set's evaluation key that has 64-bit words.
// It is one list of rows: GLWE ciphertexts modulo 2^64, whose bodies are rounded to
// scaled.BodyBits. Package scaled says what they encrypt.
package widekey

import (
	"encoding/binary"

	"github.com/arctyrex/arctyrex/internal/sample"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

const (
	storedWordBytes = scaled.BodyBits / 8
	storedBodyBytes = scaled.Size * storedWordBytes
	droppedBits     = 64 - scaled.BodyBits
)

// Rows is the list. It has no exported method, so that gates.EvalKey can embed it: the
// devices then read a key through this package, and hosts see nothing of it.
type Rows struct {
	dimension int // of the small key
	masks     sample.Masks
	bodies    []byte
}

// A Key is Rows, or what embeds it.
type Key interface{ rows() *Rows }

func (r *Rows) rows() *Rows { return r }

// New returns the rows whose bodies are stored in the given bytes, which it does not copy.
func New(dimension int, masks sample.Masks, bodies []byte) Rows {
	return Rows{dimension, masks, bodies}
}

// Bytes returns the size of the stored bodies.
func Bytes(dimension int) int { return FirstRow(dimension, scaled.Parts, 0) * storedBodyBytes }

// FirstRow returns the place in the list of matrix i of a part.
func FirstRow(dimension int, part scaled.Part, i int) (row int) {
	for earlier := range part {
		row += earlier.RowsBefore(earlier.Matrices(dimension))
	}
	return row + part.RowsBefore(i)
}

// Matrix writes matrix i of a part to dst.
func Matrix(k Key, part scaled.Part, i int, dst []uint64) {
	first := FirstRow(k.rows().dimension, part, i)
	for row := range part.Rows(i) {
		Row(k, first+row, dst[row*scaled.GLWEWords:])
	}
}

// Row writes one row to dst, the body last.
func Row(k Key, row int, dst []uint64) {
	r := k.rows()
	r.masks.FillWide(dst[:scaled.MaskWords], sample.WideKey, row)
	stored, body := (*[storedBodyBytes]byte)(r.bodies[row*storedBodyBytes:]), (*[scaled.Size]uint64)(dst[scaled.MaskWords:])
	for j := range body {
		word := stored[j*storedWordBytes:][:storedWordBytes]
		body[j] = (uint64(binary.LittleEndian.Uint32(word)) | uint64(binary.LittleEndian.Uint16(word[4:]))<<32) << droppedBits
	}
}

// StoreBody rounds the body of a row, and stores it.
func StoreBody(k Key, row int, body []uint64) {
	bodies := k.rows().bodies[row*storedBodyBytes:]
	for j, word := range body {
		stored := bodies[j*storedWordBytes:]
		word = (word + 1<<(droppedBits-1)) >> droppedBits
		binary.LittleEndian.PutUint32(stored, uint32(word))
		binary.LittleEndian.PutUint16(stored[4:], uint16(word>>32))
	}
}
