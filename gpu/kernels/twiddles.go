package kernels

import (
	"math"
	"math/bits"
)

const (
	modulus = 1<<64 - 1<<32 + 1
	// generator has order 2^32, and its power of order 64 is 8: multiplying by a
	// 64th root of unity is a shift.
	generator = 12037493425763644479
)

// Twiddles returns the forward and inverse tables that transform.cuh describes.
// With ψ of order 2N and M points, both transforms start from X^M - ψ^M.
func (p Plan) Twiddles() []uint64 {
	order, pointsLog := 2*p.PolynomialSize, p.Transform.pointsLog(p.logSize())
	points := 1 << pointsLog

	// split takes the e of each factor X^L - ψ^e to those of its factors.
	split := func(factors []int, radix int) (next []int) {
		for _, e := range factors {
			for q := range radix {
				next = append(next, (e+q*order)/radix)
			}
		}
		return next
	}
	exponents := make([]int, points)
	for factors := split([]int{points}, 4<<((pointsLog-2)%3)); len(factors) < points; factors = split(factors, 8) {
		for j := 1; j < 8; j++ {
			for block, e := range factors {
				exponents[j*len(factors)+block] = j * e / 8
			}
		}
	}

	root, scale := modularRoots(order), []uint64{power(uint64(points), modulus-2)}
	if p.Transform.isComplex() {
		root, scale = complexRoots(order), []uint64{math.Float64bits(1 / float64(points)), 0}
	}
	var table []uint64
	for _, direction := range []int{+1, -1} {
		for _, e := range exponents {
			table = append(table, root((direction*e)&(order-1))...)
		}
	}
	copy(table, scale)
	return table
}

func modularRoots(order int) func(exponent int) []uint64 {
	psi := power(generator, 1<<32/uint64(order))
	return func(exponent int) []uint64 { return []uint64{power(psi, uint64(exponent))} }
}

// complexRoots turns by whole quarters exactly, since the error of an angle grows with its size.
func complexRoots(order int) func(exponent int) []uint64 {
	return func(exponent int) []uint64 {
		quarters := (4*exponent + order/2) / order
		im, re := math.Sincos(2 * math.Pi * float64(exponent-quarters*order/4) / float64(order))
		for range quarters {
			re, im = -im, re
		}
		return []uint64{math.Float64bits(re), math.Float64bits(im)}
	}
}

func power(base, exponent uint64) uint64 {
	multiply := func(a, b uint64) uint64 {
		high, low := bits.Mul64(a, b)
		return bits.Rem64(high, low, modulus)
	}
	result := uint64(1)
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 != 0 {
			result = multiply(result, base)
		}
		base = multiply(base, base)
	}
	return result
}
