// Package ntt multiplies polynomials modulo X^N+1 exactly, by the number-theoretic
// transform over the prime 2^64-2^32+1. A sum of products is exact while its
// coefficients stay below 2^62 in size. No value steers a branch or an index, so
// the operands may be secret.
package ntt

import "math/bits"

const (
	prime     = 1<<64 - 1<<32 + 1
	wrap      = 1<<32 - 1 // 2^64 modulo the prime
	generator = 7         // of the multiplicative group
)

// A Poly is a transformed polynomial. Its values are below the prime.
type Poly []uint64

// A Ring holds the tables for one polynomial size. It is safe for concurrent use.
type Ring struct {
	// Powers of a primitive 2N-th root of unity and of its inverse, in bit-reversed order.
	roots, inverseRoots []uint64
	inverseSize         uint64
}

// NewRing returns the ring of polynomials with size coefficients, a power of two.
func NewRing(size int) *Ring {
	root := power(generator, (prime-1)/uint64(2*size))
	return &Ring{
		roots:        reversedPowers(root, size),
		inverseRoots: reversedPowers(power(root, prime-2), size),
		inverseSize:  power(uint64(size), prime-2),
	}
}

func reversedPowers(base uint64, size int) []uint64 {
	powers, value := make([]uint64, size), uint64(1)
	for i := range uint64(size) {
		powers[bits.Reverse64(i)>>(65-bits.Len(uint(size)))] = value
		value = mul(value, base)
	}
	return powers
}

// Forward transforms each polynomial of src, whose words are read as signed, to
// the same place in dst.
func (r *Ring) Forward(dst Poly, src []uint32) {
	for i, word := range src {
		signed := int64(int32(word))
		dst[i] = uint64(signed) + prime&uint64(signed>>63)
	}
	size := len(r.roots)
	for start := 0; start < len(src); start += size {
		r.forward(dst[start : start+size])
	}
}

func (r *Ring) forward(p Poly) {
	for blocks, half := 1, len(p)/2; half > 0; blocks, half = 2*blocks, half/2 {
		for block, root := range r.roots[blocks : 2*blocks] {
			low, high := p[2*block*half:][:half], p[(2*block+1)*half:][:half]
			for i, a := range low {
				b := mul(high[i], root)
				low[i], high[i] = add(a, b), sub(a, b)
			}
		}
	}
}

// AddInverse adds the polynomial that p stands for to dst, modulo 2^32, and leaves
// p zero for the next sum.
func (r *Ring) AddInverse(dst []uint32, p Poly) {
	r.inverse(p)
	for i, value := range p {
		dst[i] += uint32(value)
	}
	clear(p)
}

// AddInverseWide is AddInverse modulo 2^64, of the polynomial times 2^shift.
func (r *Ring) AddInverseWide(dst []uint64, p Poly, shift int) {
	r.inverse(p)
	for i, value := range p {
		dst[i] += value << (shift & 63)
	}
	clear(p)
}

// inverse leaves signed coefficients, in two's complement.
func (r *Ring) inverse(p Poly) {
	for blocks, half := len(p)/2, 1; blocks > 0; blocks, half = blocks/2, 2*half {
		for block, root := range r.inverseRoots[blocks : 2*blocks] {
			low, high := p[2*block*half:][:half], p[(2*block+1)*half:][:half]
			for i, a := range low {
				b := high[i]
				low[i], high[i] = add(a, b), mul(sub(a, b), root)
			}
		}
	}
	for i, value := range p {
		value = mul(value, r.inverseSize)
		p[i] = value - prime&-(value>>63) // the upper half stands for negative numbers
	}
}

// AddProduct adds a·b to p. It reads the first len(p) values of each.
func (p Poly) AddProduct(a, b Poly) {
	a, b = a[:len(p)], b[:len(p)]
	for i := range p {
		p[i] = add(p[i], mul(a[i], b[i]))
	}
}

func add(a, b uint64) uint64 { return sub(a, prime-b) }

func sub(a, b uint64) uint64 {
	difference, borrow := bits.Sub64(a, b, 0)
	return difference - wrap&-borrow
}

// mul reduces by 2^64 = 2^32-1 and 2^96 = -1.
func mul(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	sum, carry := bits.Add64(sub(low, high>>32), high&wrap*wrap, 0)
	return sub(sum+wrap&-carry, prime)
}

func power(base, exponent uint64) uint64 {
	result := uint64(1)
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			result = mul(result, base)
		}
		base = mul(base, base)
	}
	return result
}
