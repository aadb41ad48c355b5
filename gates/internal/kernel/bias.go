package kernel

import "math"

// The portable and vector engines hold a coefficient as bias + x for an integer x, whose
// low 32 bits are a point of the torus. Doubles of this size are one apart, so adding to
// one rounds the sum, and the low bits of its mantissa are those of x.
const bias = 3 << 51

func toTorus(coefficient float64) uint32 { return uint32(math.Float64bits(coefficient)) }
func fromTorus(word uint32) float64 {
	return math.Float64frombits(math.Float64bits(bias) | uint64(word))
}

func (l *layout) load(acc []float64, glwe []uint32) {
	for i := range l.Polynomials {
		coefficients := acc[i*l.stride:][:l.Size]
		for j, word := range glwe[i*l.Size:][:len(coefficients)] {
			coefficients[j] = fromTorus(word)
		}
	}
}

func (l *layout) unload(glwe []uint32, acc []float64) {
	for i := range l.Polynomials {
		words := glwe[i*l.Size:][:l.Size]
		for j, coefficient := range acc[i*l.stride:][:len(words)] {
			words[j] = toTorus(coefficient)
		}
	}
}
