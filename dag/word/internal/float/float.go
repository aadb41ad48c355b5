// Package float makes IEEE 754 arithmetic out of integer operations, as a soft-float
// library does: it unpacks sign, exponent and significand, computes with a guard bit
// and a sticky bit, normalises, and rounds. Package word documents the methods that
// it passes on.
package float

import (
	"fmt"

	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/rewrite"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A Value is a word of the Graph.
type Value = graph.Value

// A Builder makes floating-point operations out of integer ones.
type Builder struct{ *rewrite.Rewriter }

// A format is one of IEEE 754's binary formats.
type format struct {
	width, exponent, precision int // the precision counts the hidden bit
}

func formatOf(width int) format {
	switch width {
	case 32:
		return format{32, 8, 24}
	case 64:
		return format{64, 11, 53}
	}
	panic(fmt.Sprintf("word: no floating-point format has width %d", width))
}

func (f format) bias() uint64 { return 1<<(f.exponent-1) - 1 }

// exponentWidth holds, as a signed number, any exponent that arises on the way.
const exponentWidth = 14

func (g Builder) exponentConst(e uint64) Value { return g.Const(exponentWidth, e) }

// An unpacked is a float taken apart. If it is finite, its magnitude is
// significand * 2^(exponent - bias), with the point below the significand's top bit.
type unpacked struct {
	sign, exponent, significand Value
	special                     Value // infinite or NaN
	infinite, nan, zero         Value
}

func (g Builder) unpack(a Value) unpacked {
	f := formatOf(a.Width())
	fraction, field := g.Extract(a, 0, f.precision-1), g.Extract(a, f.precision-1, f.exponent)
	subnormal, special, empty := g.IsZero(field), g.IsZero(g.Not(field)), g.IsZero(fraction)
	return unpacked{
		sign:        g.TopBit(a),
		exponent:    g.ZeroExtend(g.Or(field, g.ZeroExtend(subnormal, f.exponent)), exponentWidth),
		significand: g.Concat(fraction, g.Not(subnormal)),
		special:     special,
		infinite:    g.And(special, empty),
		nan:         g.And(special, g.Not(empty)),
		zero:        g.And(subnormal, empty),
	}
}

// normalised moves the highest set bit of the significand to its top.
func (g Builder) normalised(x unpacked) unpacked {
	moved, shift := g.Normalise(x.significand, g.Const(8, graph.MaxWidth-1))
	x.significand, x.exponent = moved, g.Sub(x.exponent, g.ZeroExtend(shift, exponentWidth))
	return x
}

// roundingBits fits a significand to the precision, a guard bit and a sticky bit.
func (g Builder) roundingBits(f format, significand Value) Value {
	excess := significand.Width() - f.precision - 2
	if excess < 0 {
		return g.Concat(graph.Const(-excess, u128.Zero), significand)
	}
	return g.Extract(g.StickyShr(significand, g.Const(8, uint64(excess))), 0, f.precision+2)
}

// pack rounds x to the nearest float, ties to even. Its significand is
// normalised, or its exponent is 1; its flags override both, NaN first.
// Every NaN becomes the positive quiet NaN without payload.
func (g Builder) pack(f format, x unpacked) Value {
	p := f.precision
	bits := g.roundingBits(f, x.significand)
	tiny := g.SLess(x.exponent, g.exponentConst(1))
	huge := g.And(g.Not(g.SLess(x.exponent, g.exponentConst(2*f.bias()+1))), g.Not(x.zero))
	special := g.Or(g.Or(x.nan, x.infinite), huge)
	ordinary := g.Not(g.Or(special, x.zero))
	if tiny.Is(u128.Zero) {
		bits = g.And(bits, g.SignExtend(ordinary, p+2))
	} else {
		// The shifter that makes subnormals also clears the fraction of what is not ordinary.
		shift, width := g.Sub(g.exponentConst(1), x.exponent), graph.ShiftWidth(p+2)
		gone := g.Or(g.Not(ordinary), g.And(tiny, g.NonZero(g.Extract(shift, width, exponentWidth-width))))
		shift = g.And(g.Extract(shift, 0, width), g.SignExtend(tiny, width))
		bits = g.StickyShr(bits, g.Concat(shift, gone))
	}
	// Without its hidden bit the result is subnormal, and its exponent field is zero.
	field := g.And(g.Extract(x.exponent, 0, f.exponent), g.SignExtend(g.TopBit(bits), f.exponent))
	field = g.Or(field, g.SignExtend(special, f.exponent))
	fraction := g.Or(g.Extract(bits, 2, p-1), g.ShiftLeft(g.ZeroExtend(x.nan, p-1), p-2))

	// A carry out of the fraction raises the exponent, up to infinity.
	up := g.And(g.Extract(bits, 1, 1), g.Or(g.Extract(bits, 0, 1), g.Extract(bits, 2, 1)))
	magnitude := g.Add(g.Concat(fraction, field), g.ZeroExtend(up, f.width-1))
	return g.Concat(magnitude, g.And(x.sign, g.Not(x.nan)))
}

func (g Builder) withoutSign(a Value) Value { return g.Extract(a, 0, a.Width()-1) }

func (g Builder) withHiddenBit(a Value) Value { return g.Concat(g.withoutSign(a), graph.Bool(true)) }

func (g Builder) FAdd(a, b Value) Value {
	f := formatOf(graph.SameWidth(a, b))
	if a.ID < b.ID {
		a, b = b, a
	}
	// Of equal magnitudes the positive one comes first, and gives a zero sum its sign.
	swap := g.ULess(g.Concat(graph.Bool(false), g.withoutSign(a)), g.Concat(g.TopBit(a), g.withoutSign(b)))
	x, y := g.unpack(g.Select(swap, b, a)), g.unpack(g.Select(swap, a, b))
	subtract := g.Xor(g.TopBit(a), g.TopBit(b))

	// Three bits below the significand are enough to round a difference; one above takes the carry.
	width := f.precision + 4
	widen := func(v Value) Value { return g.Concat(graph.Const(3, u128.Zero), v) }
	gap := g.Extract(g.Sub(x.exponent, y.exponent), 0, f.exponent)
	aligned := g.ZeroExtend(g.StickyShr(widen(y.significand), gap), width)
	sum := g.Add(g.ZeroExtend(widen(x.significand), width), g.NegateIf(subtract, aligned))

	// Normalising stops at exponent 1, so nothing has to be shifted back.
	normal, shift := g.Normalise(sum, x.exponent)
	exponent := g.Sub(g.Add(x.exponent, g.exponentConst(1)), g.ZeroExtend(shift, exponentWidth))
	exponent = g.Refine(exponent, facts.Unknown(exponentWidth).Within(facts.Between(1, 1<<f.exponent)))
	return g.pack(f, unpacked{
		sign:        x.sign,
		exponent:    exponent,
		significand: normal,
		infinite:    x.special,
		nan:         g.Or(x.nan, g.And(y.special, subtract)),
		zero:        graph.Bool(false),
	})
}

func (g Builder) FSub(a, b Value) Value {
	return g.FAdd(a, g.Concat(g.withoutSign(b), g.Not(g.TopBit(b))))
}

func (g Builder) FMul(a, b Value) Value {
	f := formatOf(graph.SameWidth(a, b))
	if a.ID < b.ID {
		a, b = b, a
	}
	x, y := g.unpack(a), g.unpack(b)
	// Two subnormals underflow to zero, so only one factor ever has to be normalised.
	if a != b {
		swap := g.Not(g.TopBit(y.significand))
		x.significand, y.significand = g.Select(swap, y.significand, x.significand), g.Select(swap, x.significand, y.significand)
		x = g.normalised(x)
	}
	y.significand = g.withHiddenBit(y.significand)
	if a == b {
		x = y
	}
	width := 2 * f.precision
	product := g.Mul(g.ZeroExtend(x.significand, width), g.ZeroExtend(y.significand, width))
	return g.packNearlyNormal(f, unpacked{
		sign:        g.Xor(x.sign, y.sign),
		exponent:    g.Sub(g.Add(x.exponent, y.exponent), g.exponentConst(f.bias()-1)),
		significand: g.Extract(g.StickyShr(product, g.Const(8, uint64(f.precision-3))), 0, f.precision+3),
		infinite:    g.Or(x.special, y.special),
		nan:         g.Or(g.Or(x.nan, y.nan), g.Or(g.And(x.special, y.zero), g.And(x.zero, y.special))),
		zero:        g.Or(x.zero, y.zero),
	})
}

func (g Builder) FDiv(a, b Value) Value {
	f := formatOf(graph.SameWidth(a, b))
	x, y := g.normalised(g.unpack(a)), g.normalised(g.unpack(b))
	// The divisor's top bit is set unless it is zero. Saying so halves the divider.
	p := f.precision
	dividend := g.Concat(graph.Const(p+1, u128.Zero), x.significand)
	divisor := g.ZeroExtend(g.withHiddenBit(y.significand), dividend.Width())
	return g.packNearlyNormal(f, unpacked{
		sign:        g.Xor(x.sign, y.sign),
		exponent:    g.Add(g.Sub(x.exponent, y.exponent), g.exponentConst(f.bias())),
		significand: g.Concat(g.NonZero(g.URem(dividend, divisor)), g.Extract(g.UDiv(dividend, divisor), 0, p+2)),
		infinite:    g.Or(x.special, y.zero),
		nan:         g.Or(g.Or(x.nan, y.nan), g.Or(g.And(x.special, y.special), g.And(x.zero, y.zero))),
		zero:        g.Or(x.zero, y.special),
	})
}

// packNearlyNormal is pack for a significand with one of its top two bits set.
func (g Builder) packNearlyNormal(f format, x unpacked) Value {
	low := g.Not(g.TopBit(x.significand))
	x.significand = g.Shl(x.significand, low)
	x.exponent = g.Sub(x.exponent, g.ZeroExtend(low, exponentWidth))
	return g.pack(f, x)
}

func (g Builder) FEqual(a, b Value) Value {
	x := g.unpack(a)
	signs := g.Or(g.Equal(g.TopBit(a), g.TopBit(b)), x.zero)
	return g.And(g.Equal(g.withoutSign(a), g.withoutSign(b)), g.And(signs, g.Not(x.nan)))
}

func (g Builder) FLess(a, b Value) Value { return g.And(g.floatBelow(a, b), g.ordered(a, b)) }

func (g Builder) FLessEqual(a, b Value) Value {
	return g.And(g.Not(g.floatBelow(b, a)), g.ordered(a, b))
}

func (g Builder) ordered(a, b Value) Value { return g.Not(g.Or(g.unpack(a).nan, g.unpack(b).nan)) }

// floatBelow compares two floats that are not NaN.
func (g Builder) floatBelow(a, b Value) Value {
	graph.SameWidth(a, b)
	x, y := g.unpack(a), g.unpack(b)
	// With a's sign as the lowest bit, one chain finds |a| < |b| or |a| <= |b|.
	smaller := g.ULess(g.Concat(graph.Bool(false), g.withoutSign(a)), g.Concat(x.sign, g.withoutSign(b)))
	opposite := g.And(x.sign, g.Not(g.And(x.zero, y.zero)))
	return g.Select(g.Xor(x.sign, y.sign), opposite, g.Xor(smaller, x.sign))
}

func (g Builder) FloatToFloat(a Value, width int) Value {
	if width == a.Width() {
		return a
	}
	from, to := formatOf(a.Width()), formatOf(width)
	x := g.unpack(a)
	if width > a.Width() {
		x = g.normalised(x)
	}
	x.exponent = g.Add(x.exponent, g.exponentConst(to.bias()-from.bias()))
	return g.pack(to, x)
}

func (g Builder) IntToFloat(a Value, signed bool, width int) Value {
	f, sign := formatOf(width), graph.Bool(false)
	if signed {
		sign, a = g.TopBit(a), g.Magnitude(a)
	}
	a = g.Extract(a, 0, g.Facts(a).Length(false))
	return g.pack(f, g.normalised(unpacked{
		sign:        sign,
		exponent:    g.exponentConst(f.bias() + uint64(a.Width()) - 1),
		significand: a,
		infinite:    graph.Bool(false),
		nan:         graph.Bool(false),
		zero:        graph.Bool(false), // a significand of zero packs to zero by itself
	}))
}

func (g Builder) FloatToInt(a Value, signed bool, width int) Value {
	f, x := formatOf(a.Width()), g.unpack(a)
	bits := width // of the magnitude
	if signed {
		bits--
	}
	if bits == 0 {
		return g.TopBit(g.FloatToInt(a, true, 2))
	}
	// The significand's top bit starts at the top of the magnitude, and moves down.
	aligned := g.Extract(x.significand, max(f.precision-bits, 0), min(f.precision, bits))
	aligned = g.ShiftLeft(g.ZeroExtend(aligned, bits), bits-aligned.Width())
	shift := g.Sub(g.exponentConst(f.bias()+uint64(bits)-1), x.exponent)
	tooLarge := g.Or(g.TopBit(shift), x.special)
	magnitude := g.Or(g.LShr(aligned, shift), g.SignExtend(tooLarge, bits))
	if !signed {
		return g.And(magnitude, g.SignExtend(g.Not(g.Or(x.sign, x.nan)), width))
	}
	// The least value is the complement of the greatest, not its negation.
	result := g.Xor(g.ZeroExtend(magnitude, width), g.SignExtend(x.sign, width))
	result = g.Add(result, g.ZeroExtend(g.And(x.sign, g.Not(tooLarge)), width))
	return g.And(result, g.SignExtend(g.Not(x.nan), width))
}
