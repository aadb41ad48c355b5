// Package bigmath computes the functions of math.h with 160 bits, from series. Rounded to
// a float or a double, a result is the nearest one, and the same on every machine.
package bigmath

import (
	"math/big"
	"sync"
)

const precision = 160

// A Real is a number that no method changes.
type Real struct{ f *big.Float }

func fresh() *big.Float { return new(big.Float).SetPrec(precision) }

// Of returns a number that is not NaN.
func Of(x float64) Real { return Real{fresh().SetFloat64(x)} }

var zero, half, one, two = Of(0), Of(0.5), Of(1), Of(2)

// Add returns x + y.
func (x Real) Add(y Real) Real { return Real{fresh().Add(x.f, y.f)} }

// Sub returns x - y.
func (x Real) Sub(y Real) Real { return Real{fresh().Sub(x.f, y.f)} }

// Mul returns x * y.
func (x Real) Mul(y Real) Real { return Real{fresh().Mul(x.f, y.f)} }

// Div returns x / y.
func (x Real) Div(y Real) Real { return Real{fresh().Quo(x.f, y.f)} }

// Scale returns x * 2^n.
func (x Real) Scale(n int) Real { return Real{fresh().SetMantExp(x.f, n)} }

// Float64 returns the nearest double.
func (x Real) Float64() float64 {
	f, _ := x.f.Float64()
	return f
}

// Round returns the nearest integer.
func (x Real) Round() *big.Int {
	n, _ := x.Add(half.withSign(x)).f.Int(nil)
	return n
}

func (x Real) neg() Real        { return Real{fresh().Neg(x.f)} }
func (x Real) abs() Real        { return Real{fresh().Abs(x.f)} }
func (x Real) sqrt() Real       { return Real{fresh().Sqrt(x.f)} }
func (x Real) less(y Real) bool { return x.f.Cmp(y.f) < 0 }
func (x Real) exponent() int    { return x.f.MantExp(nil) }

// withSign returns x, negated if y is negative.
func (x Real) withSign(y Real) Real {
	if y.f.Signbit() {
		return x.neg()
	}
	return x
}

// series adds terms until they no longer count. Term n is term n-1 times x times a ratio of integers.
func series(first, x Real, ratio func(n int64) (above, below int64)) Real {
	sum, term, k, spare := fresh().Set(first.f), fresh().Set(first.f), new(big.Float), fresh()
	for n := int64(1); term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-precision; n++ {
		above, below := ratio(n)
		spare.Mul(term, x.f)
		term.Mul(spare, k.SetInt64(above))
		term, spare = spare.Quo(term, k.SetInt64(below)), term
		sum, spare = spare.Add(sum, term), sum
	}
	return Real{sum}
}

// oddPowers returns x + s x^3/3 + x^5/5 + s x^7/7 ..., which is atanh for s = 1 and atan for s = -1.
func oddPowers(x Real, s int64) Real {
	return series(x, x.Mul(x), func(n int64) (int64, int64) { return s * (2*n - 1), 2*n + 1 })
}

// piBits suffices to reduce the largest double.
const piBits = 1400

// longPi is pi * 2^piBits, by Machin's formula: pi = 16 atan(1/5) - 4 atan(1/239).
var longPi = sync.OnceValue(func() *big.Int {
	sum := new(big.Int)
	for _, part := range [][2]int64{{16, 5}, {-4, 239}} {
		power := new(big.Int).Lsh(big.NewInt(part[0]), piBits)
		power.Quo(power, big.NewInt(part[1]))
		for n := int64(1); power.Sign() != 0; n += 2 {
			sum.Add(sum, new(big.Int).Quo(power, big.NewInt(n)))
			power.Quo(power, big.NewInt(-part[1]*part[1]))
		}
	}
	return sum
})

// Pi returns 3.14...
func Pi() Real { return Real{fresh().SetInt(longPi())}.Scale(-piBits) }

// OverPi returns the integer part of 2^n / pi, for n up to 1300.
func OverPi(n int) *big.Int {
	power := new(big.Int).Lsh(big.NewInt(1), uint(piBits+n))
	return power.Quo(power, longPi())
}
