package float

import (
	"fmt"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/internal/bigmath"
)

// The elementary functions reduce their argument to a fraction, evaluate a piecewise
// polynomial in fixed point, and round once. Before that rounding the error is under half
// a unit in the last place (ulp), so the result is within one, and exact if it can be.

// Function computes the function that math.h has under a name, if there is a circuit for it.
func (g Builder) Function(name string, x ...Value) (Value, bool) {
	bases := map[string]float64{"": 0, "2": 2, "10": 10}
	switch name {
	case "exp", "exp2", "exp10":
		return g.exp(x[0], bases[name[3:]]), true
	case "log", "log2", "log10":
		return g.log(x[0], bases[name[3:]]), true
	case "pow":
		return g.pow(x[0], x[1]), true
	case "sin", "cos":
		return g.sine(x[0], name == "cos"), true
	case "tanh":
		return g.tanh(x[0]), true
	case "ldexp":
		return g.ldexp(x[0], x[1]), true
	}
	return Value{}, false
}

// working is the number of bits below the point of a significand on the way to a result.
// Half an ulp is then 16 units for a float, and 32 for a double, whose polynomials are longer.
func (f format) working() int { return f.precision + 3 + f.width/32 }

// segments is the number of bits that index a table. More would cost as much as the lower degree saves.
func (f format) segments() int { return 7 + f.width/64 }

var one = bigmath.Of(1)

// logOf returns the natural logarithm of a base, where 0 stands for e.
func logOf(base float64) bigmath.Real {
	if base == 0 {
		return one
	}
	return bigmath.Log(bigmath.Of(base))
}

// ordinary returns a number that has no flag set.
func ordinary(sign, exponent, significand Value) unpacked {
	no := graph.Bool(false)
	return unpacked{sign: sign, exponent: exponent, significand: significand, infinite: no, nan: no, zero: no}
}

// toFixed returns the magnitude of x with so many bits above and below the point, and
// whether the top bit of its significand lies beyond them.
func (g Builder) toFixed(f format, x unpacked, above, below int) (magnitude, tooLarge Value) {
	width, length := above+below, x.significand.Width()
	kept := g.Extract(x.significand, max(length-width, 0), min(length, width))
	shift := g.Sub(g.exponentConst(f.bias()+uint64(above)-1), x.exponent)
	return g.LShr(g.ShiftLeft(g.ZeroExtend(kept, width), width-kept.Width()), g.Extract(shift, 0, exponentWidth-1)), g.TopBit(shift)
}

// powerOfTwo returns 2^t for a t that has the working precision, or 0 or infinity if saturated is set.
func (g Builder) powerOfTwo(f format, t fixed, negative, saturated Value) unpacked {
	// With n the integer nearest to t, 2^(t - n) lies between 0.7 and 1.5 whatever the error.
	n := g.Extract(g.Add(g.SignExtend(g.Extract(t.Value, t.point-1, t.Width()-t.point+1), exponentWidth+1), g.Const(exponentWidth+1, 1)), 1, exponentWidth)
	fraction := g.Concat(g.Extract(t.Value, 0, t.point-1), g.Not(g.Extract(t.Value, t.point-1, 1)))
	y := g.evaluate(curve{"exp", f.segments(), t.point}, func(x bigmath.Real) bigmath.Real {
		return bigmath.Exp(x.Sub(one.Scale(-1)).Mul(logOf(2)))
	}, fraction)
	result := ordinary(graph.Bool(false), g.Add(n, g.exponentConst(f.bias())), g.Extract(y.Value, 0, y.point+1))
	result.zero, result.infinite = g.And(saturated, negative), g.And(saturated, g.Not(negative))
	return result
}

func (g Builder) exp(a Value, base float64) Value {
	f, x := formatOf(a.Width()), g.unpack(a)
	point, above := f.working(), f.exponent
	if base != 2 {
		above--
	}
	magnitude, tooLarge := g.toFixed(f, x, above, point+int(base)/10)
	t := g.unsigned(magnitude, point+int(base)/10)
	if base != 2 {
		t = g.multiply(t, fixedConst(logOf(base).Div(logOf(2)), point+above), point)
		t.Value = g.Extract(t.Value, 0, point+above+3)
	}
	t.Value = g.complementIf(x.sign, t.Value)
	y := g.powerOfTwo(f, t, x.sign, tooLarge)
	y.nan = x.nan
	return g.packNearlyNormal(f, y)
}

// logarithm returns that of x's magnitude, to a relative precision. For x = 2^e (1 + u) with
// u between -1/4 and 1/2, it is e log 2 + u h(u). Since h is close to a constant, a u that is
// tiny keeps all of its precision.
func (g Builder) logarithm(f format, x unpacked, base float64, precision int) unpacked {
	p, unit := f.precision, logOf(base)
	precision += 2 * (int(base) / 10) // its results are smaller
	x = g.normalised(x)
	fraction := g.Extract(x.significand, 0, p-1)
	halved := g.TopBit(fraction)
	e := g.Add(g.Sub(x.exponent, g.exponentConst(f.bias())), g.ZeroExtend(halved, exponentWidth))
	e = g.Extract(e, 0, f.exponent+1)
	u := g.Select(halved, g.Neg(fraction), g.ShiftLeft(fraction, 1)) // its magnitude, with p bits below the point
	u, shift := g.Normalise(u, g.SignExtend(g.IsZero(e), graph.ShiftWidth(p-1)))

	h := g.evaluate(curve{fmt.Sprint("log", base), f.segments(), precision}, func(u bigmath.Real) bigmath.Real {
		if u.Float64() > 0.5 {
			u = u.Sub(one).Scale(-1)
		}
		return bigmath.Log(one.Add(u)).Div(u.Mul(unit))
	}, fraction)
	point := precision + 2
	width := point + f.exponent + 1
	product := g.Resize(g.multiply(h, g.unsigned(u, p), point).Value, width, true)
	whole := g.multiply(fixed{e, 0}, fixedConst(logOf(2).Div(unit), point+f.exponent), point)
	sum := g.Add(g.Resize(whole.Value, width, true), g.complementIf(halved, product))

	sign := g.TopBit(sum)
	magnitude, more := g.Normalise(g.Extract(g.complementIf(sign, sum), 0, width-1), g.Const(4, 15))
	exponent := g.Sub(g.exponentConst(f.bias()+uint64(f.exponent)-1), g.Add(g.ZeroExtend(shift, exponentWidth), g.ZeroExtend(more, exponentWidth)))
	y := ordinary(sign, exponent, g.Extract(magnitude, width-2-precision, precision+1))
	y.zero = g.And(g.IsZero(e), g.IsZero(fraction))
	return y
}

func (g Builder) log(a Value, base float64) Value {
	f, x := formatOf(a.Width()), g.unpack(a)
	y := g.logarithm(f, x, base, f.working())
	y.infinite, y.nan = g.Or(x.zero, x.infinite), g.Or(x.nan, g.And(x.sign, g.Not(x.zero)))
	return g.pack(f, y)
}

// pow is 2^(y log2 x). The integer part of that product takes bits too, so the logarithm has as many more.
func (g Builder) pow(a, b Value) Value {
	f, x, y := formatOf(graph.SameWidth(a, b)), g.unpack(a), g.unpack(b)
	precision := f.working() + f.exponent
	l := g.logarithm(f, x, 2, precision)
	product := g.multiply(g.unsigned(l.significand, precision), g.unsigned(y.significand, f.precision-1), precision)
	negative := g.Xor(l.sign, y.sign)
	exponent := g.Sub(g.Add(l.exponent, y.exponent), g.exponentConst(f.bias()-1))
	magnitude, tooLarge := g.toFixed(f, ordinary(negative, exponent, g.Extract(product.Value, 0, precision+2)), f.exponent+1, f.working())
	t := g.unsigned(magnitude, f.working())
	t.Value = g.complementIf(negative, t.Value)
	extreme := g.Or(g.Or(tooLarge, y.infinite), g.Or(x.zero, x.infinite))
	z := g.powerOfTwo(f, t, negative, g.And(extreme, g.Not(g.Or(l.zero, y.zero))))

	// The lowest set bit of y says whether it is whole, and odd.
	lowest := g.Add(y.exponent, g.ZeroExtend(g.Extract(g.TrailingZeros(y.significand), 0, 6), exponentWidth))
	units := g.exponentConst(f.bias() + uint64(f.precision) - 1)
	fractional := g.And(g.SLess(lowest, units), g.Not(y.zero))
	noRoot := g.And(g.And(x.sign, fractional), g.Not(g.Or(x.zero, x.special)))
	isOne := g.And(l.zero, g.Not(x.sign))
	z.sign = g.And(x.sign, g.Equal(lowest, units))
	z.nan = g.Or(noRoot, g.Or(g.And(x.nan, g.Not(y.zero)), g.And(y.nan, g.Not(isOne))))
	return g.packNearlyNormal(f, z)
}

// isTiny reports whether the square of x is lost beside 1.
func (g Builder) isTiny(f format, x unpacked) Value {
	return g.SLess(x.exponent, g.exponentConst(f.bias()-uint64(f.precision+1)/2))
}

// sine writes x as pi (n + r) with r at most 1/2, and then multiplies r by sin(pi r) / r.
func (g Builder) sine(a Value, cosine bool) Value {
	f, x := formatOf(a.Width()), g.unpack(a)
	turns, sign := g.overPi(f, a), x.sign
	point := turns.Width() - 1
	if cosine {
		turns, sign = g.Add(turns, g.ShiftLeft(g.Const(point+1, 1), point-1)), graph.Bool(false)
	}
	r := g.complementIf(g.Extract(turns, point-1, 1), g.Extract(turns, 0, point-1))
	kept := f.working() + 1
	h := g.evaluate(curve{"sin", f.segments(), f.working()}, func(x bigmath.Real) bigmath.Real {
		return bigmath.SinPi(x.Scale(-1)).Div(x)
	}, g.Extract(r, point-1-kept, kept))
	r, shift := g.Normalise(r, g.Const(6, uint64(f.width-1)))
	product := g.multiply(h, g.unsigned(g.Extract(r, point-1-kept, kept), kept-1), f.working())

	exponent := g.Sub(g.exponentConst(f.bias()), g.ZeroExtend(shift, exponentWidth))
	y := ordinary(g.Xor(sign, g.TopBit(turns)), exponent, g.Extract(product.Value, 0, f.working()+2))
	y.nan = x.special
	if cosine {
		a = g.Const(f.width, f.bias()<<(f.precision-1))
	}
	return g.Select(g.isTiny(f, x), a, g.packNearlyNormal(f, y))
}

// overPi returns |a| / pi modulo 2, by Payne and Hanek's reduction: the exponent chooses the
// only bits of 1/pi that matter. No float comes within 2^-31 pi of a multiple of pi/2, and no
// double within 2^-63 pi, so these widths leave enough bits after they cancel.
func (g Builder) overPi(f format, a Value) Value {
	const limb = 64
	digit, width, stages := 12, 72, f.exponent/2 // each digit of the significand adds up to its value in error
	if f.width == 64 {
		digit, width = 4, graph.MaxWidth
	}
	top := (f.precision - 1) / digit * digit // where the highest digit of the significand begins
	field := g.Extract(a, f.precision-1, f.exponent)

	// A table holds a long window for the high bits of the exponent, and the low bits slide it.
	window := make([]Value, (width+top+1<<stages)/limb+1)
	for i := range window {
		table := make([]Value, 1<<(f.exponent-stages))
		for high := range table {
			power := (high+1)<<stages - 1 - int(f.bias()) - f.precision + width + top
			table[high] = bigConst(limb, bigmath.OverPi(power-i*limb))
		}
		window[i] = g.Index(g.Extract(field, stages, f.exponent-stages), table)
	}
	var slice func(low, n int) Value
	slice = func(low, n int) Value {
		if low/limb >= len(window) {
			return g.Const(n, 0)
		}
		first := g.Extract(window[low/limb], low%limb, min(n, limb-low%limb))
		if first.Width() == n {
			return first
		}
		return g.Concat(first, slice(low+first.Width(), n-first.Width()))
	}
	for stage := stages - 1; stage >= 0; stage-- {
		for i := range window {
			window[i] = g.Select(g.Extract(field, stage, 1), window[i], slice(i*limb+1<<stage, limb))
		}
	}
	significand, sum := g.withHiddenBit(g.unpack(a).significand), g.Const(width, 0)
	for low := 0; low <= top; low += digit {
		d := g.Extract(significand, low, min(digit, f.precision-low))
		sum = g.Add(sum, g.Mul(slice(top-low, width), g.ZeroExtend(d, width)))
	}
	return sum
}

// tanh looks up tanh(x) from 1 on. Below 1 it looks up tanh(x) / x, and multiplies.
func (g Builder) tanh(a Value) Value {
	f, x := formatOf(a.Width()), g.unpack(a)
	above, point := 3+f.width/32, f.working() // from 16 or 32 on the result is 1
	magnitude, tooLarge := g.toFixed(f, x, above, point)
	h := g.evaluate(curve{"tanh", above + 5, point + 1}, func(t bigmath.Real) bigmath.Real {
		x := t.Scale(above)
		if x.Float64() < 1 {
			return bigmath.Tanh(x).Div(x)
		}
		return bigmath.Tanh(x)
	}, g.Or(magnitude, g.SignExtend(tooLarge, above+point)))
	small := g.SLess(x.exponent, g.exponentConst(f.bias()))
	factor := g.withHiddenBit(g.And(x.significand, g.SignExtend(small, f.precision)))
	product := g.multiply(h, g.unsigned(factor, f.precision-1), point+1)
	// The exponent of a tiny x does not matter, so it keeps only the bits that tell the others apart.
	lack := g.And(g.Not(g.Extract(x.exponent, 0, 5)), g.SignExtend(small, 5))
	y := ordinary(x.sign, g.Sub(g.exponentConst(f.bias()), g.ZeroExtend(lack, exponentWidth)), g.Extract(product.Value, 0, point+2))
	y.nan = x.nan
	return g.Select(g.isTiny(f, x), a, g.packNearlyNormal(f, y))
}

// ldexp returns a times 2 to the power of a signed integer, rounded as IEEE 754 says.
func (g Builder) ldexp(a, n Value) Value {
	f, x := formatOf(a.Width()), g.normalised(g.unpack(a))
	bits := f.exponent + 2 // a larger n takes any number out of range
	n = g.SignExtend(n, max(n.Width(), bits))
	low := g.Extract(n, 0, bits)
	farthest := g.complementIf(g.TopBit(n), g.Const(bits, 1<<(bits-1)-1))
	x.exponent = g.Add(x.exponent, g.SignExtend(g.Select(g.Equal(n, g.SignExtend(low, n.Width())), low, farthest), exponentWidth))
	return g.pack(f, x)
}
