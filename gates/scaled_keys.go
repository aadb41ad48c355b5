package gates

import (
	"github.com/arctyrex/arctyrex/internal/sample"
	"github.com/arctyrex/arctyrex/internal/scaled"
	"github.com/arctyrex/arctyrex/internal/widekey"
)

// kernelKey gives the kernel the matrices of a scaled set's key.
type kernelKey struct{ *EvalKey }

func (k kernelKey) Matrix(part scaled.Part, i int, dst []uint64) { widekey.Matrix(k, part, i, dst) }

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
		forEach(part.Matrices(p.Literal().LWEDimension), func(i int) {
			messages, gadget, first := secret.messages(part, i, key), part.Gadget(i), widekey.FirstRow(p.Literal().LWEDimension, part, i)
			glwe, noise := make([]uint64, scaled.GLWEWords), sample.NewSecrets(seed, sample.WideKey, first)
			for row := range part.Rows(i) {
				k.masks.FillWide(glwe[:scaled.MaskWords], sample.WideKey, first+row)
				under.encryptZero(glwe, noise)
				body, shift := glwe[scaled.MaskWords:], 64-(row%gadget.Levels+1)*gadget.BaseLog
				for j, message := range messages[row/gadget.Levels*scaled.Size:][:scaled.Size] {
					body[j] += uint64(int32(message)) << shift
				}
				widekey.StoreBody(k, first+row, body)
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
