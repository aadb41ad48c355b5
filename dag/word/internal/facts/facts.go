// Package facts says what is known of a word whatever the inputs are. It is abstract
// interpretation over two domains that refine each other: known bits, and wrapped
// intervals.
//
// A wrapped interval may run past the largest word and on from zero. In 8 bits, the one
// from 254 to 1 holds 254, 255, 0 and 1, which as signed numbers are -2 to 1. So one
// interval serves both readings, and survives arithmetic that wraps.
package facts

import "github.com/arctyrex/arctyrex/dag/word/internal/u128"

// Facts are the bits of a word that are known to be zero or one, and the wrapped
// interval from Start to Start+Span, modulo 2^Width, in which it lies.
type Facts struct {
	Zeros, Ones u128.Int
	Start, Span u128.Int
	Width       int
}

// An Interval holds the numbers from lo to hi, signed or not as its maker says.
type Interval struct{ Lo, Hi u128.Int }

func Unknown(width int) Facts { return Facts{Span: u128.LowMask(width), Width: width} }

// Possible returns the bits that may be set.
func (f Facts) Possible() u128.Int { return f.Zeros.Not().Low(f.Width) }

func (f Facts) Known() u128.Int { return f.Zeros.Or(f.Ones) }

func (f Facts) Unsigned() Interval {
	r := Interval{f.Ones, f.Possible()}
	if end := f.Start.Add(f.Span).Low(f.Width); !end.Less(f.Start) {
		r = Interval{r.Lo.Max(f.Start), r.Hi.Min(end)}
	}
	return r
}

func (f Facts) Signed() Interval {
	// Flipping the top bit turns the signed order into the unsigned one.
	top := u128.Power(f.Width - 1)
	flip := f.Known().And(top)
	f.Zeros, f.Ones, f.Start = f.Zeros.Xor(flip), f.Ones.Xor(flip), f.Start.Xor(top)
	r := f.Unsigned()
	return Interval{r.Lo.Sub(top), r.Hi.Sub(top)}
}

func (f Facts) Bounds(signed bool) Interval {
	if signed {
		return f.Signed()
	}
	return f.Unsigned()
}

// Length returns the number of low bits whose extension gives the word.
func (f Facts) Length(signed bool) int {
	r := f.Bounds(signed)
	if signed {
		return max(r.Lo.SignedLength(), r.Hi.SignedLength())
	}
	return max(r.Hi.Length(), 1)
}

// Significant returns the shorter of the two lengths, and which one it is.
func (f Facts) Significant() (length int, signed bool) {
	u, s := f.Length(false), f.Length(true)
	return min(u, s), s < u
}

func (f Facts) NonNegative() bool { return f.Zeros.Bit(f.Width - 1) }

// MayBe is false only if the word never equals k.
func (f Facts) MayBe(k u128.Int) bool {
	return k.And(f.Zeros) == u128.Zero && k.And(f.Ones) == f.Ones && !f.Span.Less(k.Sub(f.Start).Low(f.Width))
}

// Within adds that the word is a number of r, modulo 2^width.
func (f Facts) Within(r Interval) Facts {
	if span := r.Hi.Sub(r.Lo); span.Less(f.Span) {
		f.Start, f.Span = r.Lo.Low(f.Width), span
	}
	return f
}

// Tightened lets the known bits and the interval inform each other.
func (f Facts) Tightened() Facts {
	r := f.Unsigned()
	common := u128.LowMask(r.Lo.Xor(r.Hi).Length()).Not().Low(f.Width)
	f.Ones = f.Ones.Or(r.Lo.And(common))
	f.Zeros = f.Zeros.Or(r.Lo.Not().And(common))
	return f.Within(r).Within(f.Signed())
}

// Intersect combines facts about the same word.
func (f Facts) Intersect(h Facts) Facts {
	a, b := f.Unsigned(), h.Unsigned()
	f.Zeros, f.Ones = f.Zeros.Or(h.Zeros), f.Ones.Or(h.Ones)
	return f.Within(Interval{h.Start, h.Start.Add(h.Span)}).Within(Interval{a.Lo.Max(b.Lo), a.Hi.Min(b.Hi)})
}

// Union returns what holds for a word that is one or the other.
func (f Facts) Union(h Facts) Facts {
	j := Unknown(f.Width)
	j.Zeros, j.Ones = f.Zeros.And(h.Zeros), f.Ones.And(h.Ones)
	a, b := f.Unsigned(), h.Unsigned()
	return j.Within(Interval{a.Lo.Min(b.Lo), a.Hi.Max(b.Hi)}).Within(f.Signed().Hull(h.Signed()))
}

func (f Facts) Not() Facts {
	f.Zeros, f.Ones = f.Ones, f.Zeros
	f.Start = f.Start.Add(f.Span).Not().Low(f.Width)
	return f
}

// Plus describes f + h + carry.
func (f Facts) Plus(h Facts, carry u128.Int) Facts {
	// A bit is known where both operands are, and the smallest and the largest sum carry alike.
	least, most := f.Ones.Add(h.Ones).Add(carry), f.Possible().Add(h.Possible()).Add(carry)
	known := f.Known().And(h.Known()).And(least.Xor(most).Not())
	sum := Unknown(f.Width)
	sum.Ones, sum.Zeros = least.And(known), least.Not().And(known)
	if span := f.Span.Add(h.Span); !span.Less(f.Span) {
		start := f.Start.Add(h.Start).Add(carry)
		sum = sum.Within(Interval{start, start.Add(span)})
	}
	return sum
}

// Hull returns the least signed interval that holds both.
func (r Interval) Hull(s Interval) Interval {
	if s.Lo.SignedLess(r.Lo) {
		r.Lo = s.Lo
	}
	if r.Hi.SignedLess(s.Hi) {
		r.Hi = s.Hi
	}
	return r
}

// Magnitude returns the bits of the largest absolute value of a signed interval.
func (r Interval) Magnitude() int { return r.Lo.Abs().Max(r.Hi.Abs()).Length() }

// Times multiplies signed intervals, unless that could overflow.
func (r Interval) Times(s Interval) (Interval, bool) {
	a, b, c, d := r.Lo.Mul(s.Lo), r.Lo.Mul(s.Hi), r.Hi.Mul(s.Lo), r.Hi.Mul(s.Hi)
	return Interval{a, a}.Hull(Interval{b, b}).Hull(Interval{c, c}).Hull(Interval{d, d}), r.Magnitude()+s.Magnitude() < 127
}

// Fits reports whether every number of a signed interval is a value of the type.
func (r Interval) Fits(width int, signed bool) bool {
	if signed {
		return r.Lo.SignedLength() <= width && r.Hi.SignedLength() <= width
	}
	return !r.Lo.Negative() && r.Hi.Length() <= width
}

func Between(lo, hi int) Interval {
	return Interval{u128.Int{Lo: uint64(lo)}, u128.Int{Lo: uint64(hi)}}
}
