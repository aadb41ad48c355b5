package graph

import (
	"math"

	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

func (g *Graph) Facts(v Value) facts.Facts {
	if v.IsConstant() {
		return facts.Facts{Zeros: v.K.Not().Low(v.Width()), Ones: v.K, Start: v.K, Width: v.Width()}
	}
	return g.Node(v).Facts
}

// Refine adds to what is known about v.
func (g *Graph) Refine(v Value, f facts.Facts) Value {
	if v.IsConstant() {
		return v
	}
	f = g.Facts(v).Intersect(f).Tightened()
	if f.Span == u128.Zero {
		return Const(v.Width(), f.Start)
	}
	g.Node(v).Facts = f
	return v
}

func (g *Graph) Range(v Value) (lo, hi uint64) {
	r := g.Facts(v).Unsigned()
	return r.Lo.Min(u128.LowMask(64)).Lo, r.Hi.Min(u128.LowMask(64)).Lo
}

func (g *Graph) SignedRange(v Value) (lo, hi int64) {
	saturate := func(x u128.Int) int64 {
		switch {
		case x.SignedLength() <= 64:
			return int64(x.Lo)
		case x.Negative():
			return math.MinInt64
		default:
			return math.MaxInt64
		}
	}
	r := g.Facts(v).Signed()
	return saturate(r.Lo), saturate(r.Hi)
}

// Infer derives a new node's facts from those of its operands.
func (g *Graph) Infer(e *Expr) facts.Facts {
	w := int(e.Width)
	f, a, b := facts.Unknown(w), g.Facts(e.A), g.Facts(e.B)
	switch e.Op {
	case OpExtract:
		low := int(e.N)
		f.Zeros, f.Ones = a.Zeros.Shr(low).Low(w), a.Ones.Shr(low).Low(w)
		u, s := a.Unsigned(), a.Signed()
		return f.Within(facts.Interval{Lo: u.Lo.Shr(low), Hi: u.Hi.Shr(low)}).Within(facts.Interval{Lo: s.Lo.Sar(low), Hi: s.Hi.Sar(low)})
	case OpConcat:
		f.Zeros, f.Ones = a.Zeros.Or(b.Zeros.Shl(a.Width)), a.Ones.Or(b.Ones.Shl(a.Width))
		u := a.Unsigned()
		return f.Within(facts.Interval{Lo: b.Start.Shl(a.Width).Add(u.Lo), Hi: b.Start.Add(b.Span).Shl(a.Width).Add(u.Hi)})
	case OpSignExtend:
		f.Zeros, f.Ones = a.Zeros.Extend(a.Width).Low(w), a.Ones.Extend(a.Width).Low(w)
		return f.Within(a.Signed())
	case OpNot:
		return a.Not()
	case OpAnd, OpOr, OpXor:
		return inferBitwise(e.Op, a, b)
	case OpAdd:
		return a.Plus(b, u128.Zero)
	case OpSub:
		return a.Plus(b.Not(), u128.One)
	case OpMul:
		return inferProduct(a, b, e.A == e.B)
	case OpDiv:
		if x, y := a.Unsigned(), b.Unsigned(); y.Lo != u128.Zero {
			lo, _ := x.Lo.DivMod(y.Hi)
			hi, _ := x.Hi.DivMod(y.Lo)
			return f.Within(facts.Interval{Lo: lo, Hi: hi})
		}
	case OpRem:
		hi := a.Unsigned().Hi
		if y := b.Unsigned(); y.Lo != u128.Zero {
			hi = hi.Min(y.Hi.Sub(u128.One))
		}
		return f.Within(facts.Interval{Hi: hi})
	case OpShl, OpLShr, OpAShr, OpStickyShr:
		return inferShift(e.Op, a, b.Unsigned())
	case OpNormalShift:
		return f.Within(facts.Interval{Hi: b.Unsigned().Hi.Min(f.Span)})
	case OpPopcount:
		return f.Within(facts.Between(a.Ones.OnesCount(), a.Possible().OnesCount()))
	case OpLeadingZeros:
		u := a.Unsigned()
		return f.Within(facts.Between(w-u.Hi.Length(), w-u.Lo.Length()))
	case OpTrailingZeros:
		return f.Within(facts.Between(a.Possible().TrailingZeros(), min(w, a.Ones.TrailingZeros())))
	case OpSelect:
		return a.Union(b)
	case OpIndex:
		elements := g.Lists[e.N]
		return g.joinAll(elements, a.Unsigned().Hi.Clamp(len(elements)) == len(elements))
	case OpOneHot:
		list := g.Lists[e.N]
		return g.joinAll(list[len(list)/2:], true)
	}
	return f
}

func (g *Graph) joinAll(values []Value, orZero bool) facts.Facts {
	f := g.Facts(values[0])
	if orZero {
		f = f.Union(g.Facts(Const(f.Width, u128.Zero)))
	}
	for _, v := range values[1:] {
		f = f.Union(g.Facts(v))
	}
	return f
}

func inferBitwise(o Op, a, b facts.Facts) facts.Facts {
	f := facts.Unknown(a.Width)
	switch o {
	case OpAnd:
		f.Zeros, f.Ones = a.Zeros.Or(b.Zeros), a.Ones.And(b.Ones)
		return f.Within(facts.Interval{Hi: a.Unsigned().Hi.Min(b.Unsigned().Hi)})
	case OpOr:
		return inferBitwise(OpAnd, a.Not(), b.Not()).Not()
	default:
		known, bits := a.Known().And(b.Known()), a.Ones.Xor(b.Ones)
		f.Zeros, f.Ones = bits.Not().And(known), bits.And(known)
		return f
	}
}

func inferProduct(a, b facts.Facts, square bool) facts.Facts {
	f := facts.Unknown(a.Width)
	f.Zeros = u128.LowMask(min(f.Width, a.Possible().TrailingZeros()+b.Possible().TrailingZeros()))
	if x, y := a.Unsigned(), b.Unsigned(); x.Hi.Length()+y.Hi.Length() <= 128 {
		f = f.Within(facts.Interval{Lo: x.Lo.Mul(y.Lo), Hi: x.Hi.Mul(y.Hi)})
	}
	if r, ok := a.Signed().Times(b.Signed()); ok {
		if square && r.Lo.Negative() {
			r.Lo = u128.Zero
		}
		f = f.Within(r)
	}
	return f
}

func inferShift(o Op, a facts.Facts, amount facts.Interval) facts.Facts {
	f := facts.Unknown(a.Width)
	least, most := amount.Lo.Clamp(f.Width), amount.Hi.Clamp(f.Width)
	u, s := a.Unsigned(), a.Signed()
	switch o {
	case OpShl:
		f.Zeros = u128.LowMask(min(f.Width, a.Possible().TrailingZeros()+least))
		if u.Hi.Length()+most <= f.Width {
			return f.Within(facts.Interval{Lo: u.Lo.Shl(least), Hi: u.Hi.Shl(most)})
		}
		if a.Length(true)+most <= f.Width {
			return f.Within(facts.Interval{Lo: s.Lo.Shl(least), Hi: s.Hi.Shl(least)}.Hull(facts.Interval{Lo: s.Lo.Shl(most), Hi: s.Hi.Shl(most)}))
		}
		return f
	case OpAShr:
		return f.Within(facts.Interval{Lo: s.Lo.Sar(least), Hi: s.Hi.Sar(least)}.Hull(facts.Interval{Lo: s.Lo.Sar(most), Hi: s.Hi.Sar(most)}))
	case OpStickyShr:
		return f.Within(facts.Interval{Lo: u.Lo.Shr(most), Hi: u.Hi.Shr(least).Or(u128.One)})
	default:
		return f.Within(facts.Interval{Lo: u.Lo.Shr(most), Hi: u.Hi.Shr(least)})
	}
}
