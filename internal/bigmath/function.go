package bigmath

import (
	"math"
	"math/big"
	"slices"
)

// A Function is one of math.h's, on doubles.
type Function struct {
	// plain gives the results that IEEE 754 spells out: those of zeros, infinities,
	// NaNs and poles. It gives all results if there is no precise.
	plain   func(x []float64) float64
	precise func(x []Real) Real
}

func unary(plain func(float64) float64, precise func(Real) Real) Function {
	return Function{func(x []float64) float64 { return plain(x[0]) }, func(x []Real) Real { return precise(x[0]) }}
}

func binary(plain func(x, y float64) float64, precise func(x, y Real) Real) Function {
	return Function{func(x []float64) float64 { return plain(x[0], x[1]) }, func(x []Real) Real { return precise(x[0], x[1]) }}
}

func plainOnly(f Function) Function { return Function{plain: f.plain} }

func bessel(of func(int, float64) float64) Function {
	return Function{plain: func(x []float64) float64 { return of(int(x[0]), x[1]) }}
}

// Functions are keyed by their names for double. The Bessel functions, which C does
// not require, are Go's, and not always the nearest.
var Functions = map[string]Function{
	"exp":   unary(math.Exp, Exp),
	"exp2":  unary(math.Exp2, func(x Real) Real { return pow(two, x) }),
	"exp10": unary(func(x float64) float64 { return math.Pow(10, x) }, func(x Real) Real { return pow(Of(10), x) }),
	"expm1": unary(math.Expm1, expm1),
	"log":   unary(math.Log, Log),
	"log2":  unary(math.Log2, func(x Real) Real { return Log(x).Div(ln2()) }),
	"log10": unary(math.Log10, func(x Real) Real { return Log(x).Div(Log(Of(10))) }),
	"log1p": unary(math.Log1p, log1p),
	"pow":   binary(math.Pow, pow),
	"cbrt":  unary(math.Cbrt, func(x Real) Real { return pow(x.abs(), one.Div(Of(3))).withSign(x) }),
	"hypot": binary(math.Hypot, hypot),

	"sin":   unary(math.Sin, func(x Real) Real { return sine(x, zero) }),
	"cos":   unary(math.Cos, func(x Real) Real { return sine(x, half) }),
	"tan":   unary(math.Tan, func(x Real) Real { return sine(x, zero).Div(sine(x, half)) }),
	"asin":  unary(math.Asin, func(x Real) Real { return atan2(x, otherSide(x)) }),
	"acos":  unary(math.Acos, func(x Real) Real { return atan2(otherSide(x), x) }),
	"atan":  unary(math.Atan, atan),
	"atan2": binary(math.Atan2, atan2),

	"sinh": unary(math.Sinh, func(x Real) Real { return expm1(x).Sub(expm1(x.neg())).Scale(-1) }),
	"cosh": unary(math.Cosh, func(x Real) Real { return Exp(x).Add(Exp(x.neg())).Scale(-1) }),
	"tanh": unary(math.Tanh, Tanh),
	"asinh": unary(math.Asinh, func(x Real) Real {
		return log1p(x.abs().Add(x.Mul(x).Div(hypot(x, one).Add(one)))).withSign(x)
	}),
	"acosh": unary(math.Acosh, func(x Real) Real { return log1p(x.Sub(one).Add(x.Mul(x).Sub(one).sqrt())) }),
	"atanh": unary(math.Atanh, func(x Real) Real { return log1p(x.Scale(1).Div(one.Sub(x))).Scale(-1) }),

	"erf":    unary(math.Erf, erf),
	"erfc":   unary(math.Erfc, erfc),
	"tgamma": unary(math.Gamma, gamma),
	"lgamma": unary(func(x float64) float64 { y, _ := math.Lgamma(math.Abs(x) * finiteSign(x)); return y }, logGamma),

	"fma": {func(x []float64) float64 { return math.FMA(x[0], x[1], x[2]) }, nil},

	"fmod":      plainOnly(binary(math.Mod, nil)),
	"remainder": plainOnly(binary(math.Remainder, nil)),
	"j0":        plainOnly(unary(math.J0, nil)),
	"j1":        plainOnly(unary(math.J1, nil)),
	"y0":        plainOnly(unary(math.Y0, nil)),
	"y1":        plainOnly(unary(math.Y1, nil)),
	"jn":        bessel(math.Jn),
	"yn":        bessel(math.Yn),
}

// finiteSign is -1 only for a finite negative number: C's lgamma of -Inf is +Inf, unlike Go's.
func finiteSign(x float64) float64 {
	if x < 0 && !math.IsInf(x, 0) {
		return -1
	}
	return 1
}

// Round returns the function's value, rounded to a float of 32 or 64 bits.
func (f Function) Round(width int, x ...float64) float64 {
	y := f.plain(x)
	isSpecial := func(x float64) bool { return x == 0 || math.IsInf(x, 0) || math.IsNaN(x) }
	atPole := math.IsInf(y, 0) && len(x) == 1 && x[0] <= 1 && x[0] == math.Trunc(x[0])
	var exact *big.Float
	switch {
	case math.IsNaN(y) || math.IsInf(y, 0) && f.precise == nil || atPole || slices.ContainsFunc(x, isSpecial):
	case f.precise != nil:
		args := make([]Real, len(x))
		for i := range x {
			args[i] = Of(x[i])
		}
		// Dropping the last bits, which are in doubt, lets an exact tie such as pow(10, 23) be seen as one.
		exact = new(big.Float).SetPrec(precision - 40).Set(f.precise(args).f)
	case len(x) == 3 && y != 0: // fma, which must not round twice on the way to a float
		exact = new(big.Float).SetPrec(4096).Add(Of(x[0]).Mul(Of(x[1])).f, Of(x[2]).f)
	}
	switch {
	case exact == nil && width == 32:
		return float64(float32(y))
	case exact == nil:
		return y
	case width == 32:
		narrow, _ := exact.Float32()
		return float64(narrow)
	}
	return Real{exact}.Float64()
}
