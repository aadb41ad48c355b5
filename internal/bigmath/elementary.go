package bigmath

import (
	"math"
	"math/big"
	"sync"
)

var ln2 = sync.OnceValue(func() Real { return oddPowers(one.Div(Of(3)), 1).Scale(1) })

// Exp returns e^x. Far beyond the range of a double, it is only as large or as small as that.
func Exp(x Real) Real {
	const far = 1 << 16
	if Of(far).less(x.abs()) {
		x = Of(far).withSign(x)
	}
	n := math.Round(x.Float64() / math.Ln2)
	return expm1(x.Sub(ln2().Mul(Of(n)))).Add(one).Scale(int(n))
}

func expm1(x Real) Real {
	if half.less(x.abs()) {
		return Exp(x).Sub(one)
	}
	return series(x, x, func(n int64) (int64, int64) { return 1, n + 1 })
}

// Log returns the natural logarithm of a positive number.
func Log(x Real) Real {
	n := x.Mul(Of(math.Sqrt2 / 2)).exponent()
	m := x.Scale(-n) // between the roots of 1/2 and 2
	return oddPowers(m.Sub(one).Div(m.Add(one)), 1).Scale(1).Add(ln2().Mul(Of(float64(n))))
}

func log1p(x Real) Real {
	if Of(0.25).less(x.abs()) {
		return Log(x.Add(one))
	}
	return oddPowers(x.Div(x.Add(two)), 1).Scale(1)
}

// SinPi returns sin(pi x).
func SinPi(x Real) Real { return sinPi(x.f) }

// sinPi takes an argument of any precision, so that its fraction is exact.
func sinPi(x *big.Float) Real {
	n, _ := new(big.Float).SetPrec(piBits).Add(x, half.withSign(Real{x}).f).Int(nil)
	r := Real{fresh().Sub(x, new(big.Float).SetInt(n))}.Mul(Pi())
	if n.Bit(0) == 1 {
		r = r.neg()
	}
	return series(r, r.Mul(r), func(n int64) (int64, int64) { return -1, 2 * n * (2*n + 1) })
}

// sine returns sin(x + pi * turn).
func sine(x, turn Real) Real {
	t := new(big.Float).SetPrec(uint(2*precision+max(x.exponent(), 0))).Quo(x.Scale(piBits).f, new(big.Float).SetInt(longPi()))
	return sinPi(t.Add(t, turn.f))
}

// Tanh returns the hyperbolic tangent.
func Tanh(x Real) Real {
	e := expm1(x.Scale(1))
	return e.Div(e.Add(two))
}

func hypot(x, y Real) Real { return x.Mul(x).Add(y.Mul(y)).sqrt() }

// atan halves the angle three times, to shorten the series.
func atan(x Real) Real {
	for range 3 {
		x = x.Div(hypot(x, one).Add(one))
	}
	return oddPowers(x, -1).Scale(3)
}

// atan2 needs one of its arguments not to be zero.
func atan2(y, x Real) Real {
	switch x.f.Sign() {
	case 0:
		return Pi().Scale(-1).withSign(y)
	case -1:
		return atan(y.Div(x)).Add(Pi().withSign(y))
	}
	return atan(y.Div(x))
}

// otherSide returns the root of 1 - x^2.
func otherSide(x Real) Real { return one.Sub(x).Mul(one.Add(x)).sqrt() }

// erfSplit is where the series for erf gives way to the continued fraction for erfc.
var erfSplit = Of(5)

func gaussian(x Real) Real { return Exp(x.Mul(x).neg()).Div(Pi().sqrt()) }

func erf(x Real) Real {
	if erfSplit.less(x.abs()) {
		return one.Sub(erfc(x.abs())).withSign(x)
	}
	return series(x, x.Mul(x), func(n int64) (int64, int64) { return 2, 2*n + 1 }).Mul(gaussian(x)).Scale(1)
}

func erfc(x Real) Real {
	if !erfSplit.less(x) {
		return one.Sub(erf(x))
	}
	fraction := x
	for n := 80.0; n > 0; n-- {
		fraction = x.Add(Of(n / 2).Div(fraction))
	}
	return gaussian(x).Div(fraction)
}

// stirling holds B(2n) / (2n (2n-1)) for the first Bernoulli numbers.
var stirling = [][2]float64{
	{1, 12}, {-1, 360}, {1, 1260}, {-1, 1680}, {1, 1188}, {-691, 360360}, {1, 156}, {-3617, 122400}, {43867, 244188}, {-174611, 125400},
}

// logGamma returns log |Gamma(x)| by Stirling's series, after moving x up to where that is precise.
func logGamma(x Real) Real {
	switch {
	case x.less(zero): // Euler's reflection formula
		return Log(Pi().Div(SinPi(x).abs())).Sub(logGamma(one.Sub(x)))
	case x.f.Cmp(one.f) == 0 || x.f.Cmp(two.f) == 0:
		return zero
	}
	skipped := one
	for far := Of(80); x.less(far); x = x.Add(one) {
		skipped = skipped.Mul(x)
	}
	sum, power := x.Sub(half).Mul(Log(x)).Sub(x).Add(Log(Pi().Scale(1).sqrt().Div(skipped))), x
	for _, c := range stirling {
		sum, power = sum.Add(Of(c[0]).Div(Of(c[1]).Mul(power))), power.Mul(x).Mul(x)
	}
	return sum
}

func gamma(x Real) Real {
	if x.less(zero) {
		return Exp(logGamma(x)).withSign(SinPi(x))
	}
	return Exp(logGamma(x))
}

// pow needs a whole y if x is negative.
func pow(x, y Real) Real {
	magnitude := Exp(Log(x.abs()).Mul(y))
	if y.f.IsInt() && !y.Scale(-1).f.IsInt() {
		return magnitude.withSign(x)
	}
	return magnitude
}
