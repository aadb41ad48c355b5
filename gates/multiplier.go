package gates

import (
	"sync"

	"github.com/arctyrex/arctyrex/gates/internal/ntt"
	"github.com/arctyrex/arctyrex/internal/sample"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A multiplier takes exact inner products with a vector of small polynomials: a key, or digits.
type multiplier struct {
	ring   *ntt.Ring
	vector ntt.Poly
}

// newMultiplier reads the words as signed.
func (p Params) newMultiplier(words []uint32) multiplier {
	m := multiplier{scaledRing(), make(ntt.Poly, len(words))}
	if p.Literal().PolynomialSize != scaled.Size {
		m.ring = ntt.NewRing(p.Literal().PolynomialSize)
	}
	m.ring.Forward(m.vector, words)
	return m
}

var scaledRing = sync.OnceValue(func() *ntt.Ring { return ntt.NewRing(scaled.Size) })

// addProduct adds the inner product with k polynomials to the polynomial dst. The
// scratch space has (k+1)N values, and is new or was last used here.
func (m multiplier) addProduct(dst, polynomials []uint32, scratch ntt.Poly) {
	sum, transformed := scratch[:len(dst)], scratch[len(dst):]
	m.ring.Forward(transformed, polynomials)
	for start := 0; start < len(polynomials); start += len(dst) {
		sum.AddProduct(transformed[start:], m.vector[start:])
	}
	m.ring.AddInverse(dst, sum)
}

// addWideProduct is addProduct modulo 2^64, for polynomials of a scaled set that start a stride
// apart. It multiplies their signed halves in turn. A key's products cannot wrap the transform's
// modulus, and those of a Quick gate's digits with uniform words are 30 deviations from doing so.
func (m multiplier) addWideProduct(dst, polynomials []uint64, stride int) {
	var halves [scaled.Size]uint32
	var sum, transformed [scaled.Size]uint64
	for _, shift := range []int{0, 32} {
		for i := range len(m.vector) / scaled.Size {
			for j, word := range polynomials[i*stride:][:scaled.Size] {
				halves[j] = uint32((word + 1<<shift>>1) >> shift)
			}
			m.ring.Forward(transformed[:], halves[:])
			ntt.Poly(sum[:]).AddProduct(transformed[:], m.vector[i*scaled.Size:])
		}
		m.ring.AddInverseWide(dst, sum[:], shift)
	}
}

// addMatrixProduct adds to a GLWE ciphertext each polynomial of m times its row of a matrix.
func (m multiplier) addMatrixProduct(glwe, matrix []uint64) {
	for start := 0; start < scaled.GLWEWords; start += scaled.Size {
		m.addWideProduct(glwe[start:], matrix[start:], scaled.GLWEWords)
	}
}

// encryptZero sets the body of a 64-bit GLWE ciphertext, under the key m, from its mask.
func (m multiplier) encryptZero(glwe []uint64, noise sample.Secrets) {
	body := glwe[scaled.MaskWords:]
	clear(body)
	m.addWideProduct(body, glwe, scaled.Size)
	noise.AddWideNoise(body, preciseSet.GLWEStdDev)
}

// addRounded adds the nearest point of the 32-bit torus to each word of dst.
func addRounded(dst []uint32, wide []uint64) {
	for i, word := range wide {
		dst[i] += uint32((word + 1<<31) >> 32)
	}
}
