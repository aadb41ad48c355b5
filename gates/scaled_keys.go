package gates

import (
	"encoding/binary"

	"github.com/arctyrex/arctyrex/gates/internal/sample"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// The evaluation key of a scaled set is one list of rows: GLWE ciphertexts modulo 2^64, whose
// bodies are rounded to scaled.BodyBits. Package scaled says what they encrypt.

const (
	storedWordBytes = scaled.BodyBits / 8
	storedBodyBytes = scaled.Size * storedWordBytes
	droppedBits     = 64 - scaled.BodyBits
)

// firstRow returns the place in the list of matrix i of a part.
func (p Params) firstRow(part scaled.Part, i int) (row int) {
	for earlier := range part {
		row += earlier.RowsBefore(earlier.Matrices(p.lit.LWEDimension))
	}
	return row + part.RowsBefore(i)
}

// Matrix writes matrix i of a part of a scaled set's key to dst. It is for this module's devices.
func (k *EvalKey) Matrix(part scaled.Part, i int, dst []uint64) {
	first := k.params.firstRow(part, i)
	for row := range part.Rows(i) {
		k.wideRow(first+row, dst[row*scaled.GLWEWords:])
	}
}

func (k *EvalKey) wideRow(row int, dst []uint64) {
	k.masks.FillWide(dst[:scaled.MaskWords], sample.WideKey, row)
	stored, body := (*[storedBodyBytes]byte)(k.wide[row*storedBodyBytes:]), (*[scaled.Size]uint64)(dst[scaled.MaskWords:])
	for j := range body {
		word := stored[j*storedWordBytes:][:storedWordBytes]
		body[j] = (uint64(binary.LittleEndian.Uint32(word)) | uint64(binary.LittleEndian.Uint16(word[4:]))<<32) << droppedBits
	}
}

func (k *EvalKey) storeBody(row int, body []uint64) {
	for j, word := range body {
		stored := k.wide[row*storedBodyBytes+j*storedWordBytes:]
		word = (word + 1<<(droppedBits-1)) >> droppedBits
		binary.LittleEndian.PutUint32(stored, uint32(word))
		binary.LittleEndian.PutUint16(stored[4:], uint16(word>>32))
	}
}

// encryptMatrices makes every row, on all cores.
func (k *EvalKey) encryptMatrices(secret *SecretKey, seed sample.Seed) {
	p, reflected := k.params, make([]uint32, scaled.MaskWords)
	substitute(reflected, secret.big(), 2*scaled.Size-1)
	for part := range scaled.Parts {
		key := secret.big()
		if part == scaled.TraceKey || part == scaled.SquareKey {
			key = reflected
		}
		under := p.newMultiplier(key)
		forEach(part.Matrices(p.lit.LWEDimension), func(i int) {
			messages, gadget, first := secret.messages(part, i, key), part.Gadget(i), p.firstRow(part, i)
			glwe, noise := make([]uint64, scaled.GLWEWords), sample.NewSecrets(seed, sample.WideKey, first)
			for row := range part.Rows(i) {
				k.masks.FillWide(glwe[:scaled.MaskWords], sample.WideKey, first+row)
				under.encryptZero(glwe, noise)
				body, shift := glwe[scaled.MaskWords:], 64-(row%gadget.Levels+1)*gadget.BaseLog
				for j, message := range messages[row/gadget.Levels*scaled.Size:][:scaled.Size] {
					body[j] += uint64(int32(message)) << shift
				}
				k.storeBody(first+row, body)
			}
		})
	}
}

// messages returns the signed polynomials that a matrix encrypts under the given form of the big key.
func (k *SecretKey) messages(part scaled.Part, i int, key []uint32) []uint32 {
	messages := make([]uint32, scaled.GLWEWords)
	switch part {
	case scaled.TraceKey:
		substitute(messages, key, scaled.Trace[i].Power())
		for j := range messages {
			messages[j] = -messages[j]
		}
	case scaled.SquareKey:
		factor, scratch := k.params.newMultiplier(key[i*scaled.Size:][:scaled.Size]), make([]uint64, 2*scaled.Size)
		for start := 0; start < len(key); start += scaled.Size {
			factor.addProduct(messages[start:][:scaled.Size], key[start:][:scaled.Size], scratch)
		}
	default: // as in encryptBootstrapRow
		for j, bit := range key {
			messages[j] = -bit * k.small()[i]
		}
		messages[scaled.MaskWords] = k.small()[i]
	}
	return messages
}

// substitute writes each polynomial of src, with X^power in the place of X, to dst. The power is odd.
func substitute[W uint32 | uint64](dst, src []W, power int) {
	for i, word := range src {
		j := i % scaled.Size
		if j*power&scaled.Size != 0 {
			word = -word
		}
		dst[i-j+j*power%scaled.Size] = word
	}
}
