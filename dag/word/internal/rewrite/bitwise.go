package rewrite

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

func (g *Rewriter) Not(a Value) Value {
	if a.IsConstant() {
		return graph.Const(a.Width(), a.K.Not())
	}
	if n := g.Node(a); n.Op == graph.OpNot {
		return n.A
	}
	return g.Make(a.Width(), graph.Expr{Op: graph.OpNot, A: a})
}

func (g *Rewriter) And(a, b Value) Value {
	w := graph.SameWidth(a, b)
	if a.IsConstant() && b.IsConstant() {
		return graph.Const(w, a.K.And(b.K))
	}
	if a.IsConstant() {
		a, b = b, a
	}
	fa, fb := g.Facts(a), g.Facts(b)
	switch {
	case fa.Possible().And(fb.Ones) == fa.Possible() || g.implies(graph.True(a), graph.True(b)):
		return a
	case fb.Possible().And(fa.Ones) == fb.Possible() || g.implies(graph.True(b), graph.True(a)):
		return b
	case b.Is(u128.Zero) || g.implies(graph.True(a), graph.False(b)) || g.implies(graph.True(b), graph.False(a)):
		return graph.Const(w, u128.Zero)
	}
	if low := b.K.TrailingZeros(); b.IsConstant() && b.K.OnesCount() == b.K.Length()-low {
		// A run of ones only picks a field.
		return g.ShiftLeft(g.ZeroExtend(g.Extract(a, low, b.K.OnesCount()), w), low)
	}
	and := g.bitwise(graph.OpAnd, g.And, a, b)
	for _, p := range [...][2]Value{{a, b}, {b, a}} {
		if x := p[0]; w > 1 && g.isOneLess(p[1], x) {
			// x & (x - 1) clears the lowest bit of x that may be set.
			f := facts.Unknown(w)
			f.Zeros = u128.LowMask(min(w, g.Facts(x).Possible().TrailingZeros()+1))
			return g.Refine(and, f)
		}
	}
	return and
}

// isOneLess is true only if a is x - 1.
func (g *Rewriter) isOneLess(a, x Value) bool {
	n := g.Node(g.unextended(a, a.Width()))
	return n.Op == graph.OpAdd && n.B.IsConstant() && n.B.K.Low(a.Width()) == u128.LowMask(a.Width()) &&
		g.unextended(n.A, a.Width()) == g.unextended(x, a.Width())
}

func (g *Rewriter) Or(a, b Value) Value {
	w := graph.SameWidth(a, b)
	if a.IsConstant() && b.IsConstant() {
		return graph.Const(w, a.K.Or(b.K))
	}
	if w == 1 {
		// Conditions have one form, so that De Morgan's laws hide nothing.
		return g.either(a, b)
	}
	if v, ok := g.rotation(a, b); ok {
		return v
	}
	pa, pb := g.Facts(a).Possible(), g.Facts(b).Possible()
	if pb.Length() < pa.Length() {
		a, b, pa, pb = b, a, pb, pa
	}
	switch split := pb.TrailingZeros(); {
	case a == b || pb.And(g.Facts(a).Ones) == pb:
		return a
	case pa.And(g.Facts(b).Ones) == pa:
		return b
	case g.complementary(a, b):
		return graph.Const(w, u128.LowMask(w))
	case pa.Length() <= split:
		return g.concat(g.Extract(a, 0, split), g.Extract(b, split, w-split))
	}
	return g.bitwise(graph.OpOr, g.Or, a, b)
}

func (g *Rewriter) Xor(a, b Value) Value {
	w := graph.SameWidth(a, b)
	if a.ID < b.ID {
		a, b = b, a
	}
	x, y := g.Node(a), g.Node(b)
	switch {
	case a.IsConstant():
		return graph.Const(w, a.K.Xor(b.K))
	case a == b:
		return graph.Const(w, u128.Zero)
	case b.Is(u128.Zero):
		return a
	case b.IsAllOnes():
		return g.Not(a)
	case x.Op == graph.OpNot:
		return g.Not(g.Xor(x.A, b))
	case y.Op == graph.OpNot:
		return g.Not(g.Xor(a, y.A))
	case x.Op == graph.OpXor && x.A == b:
		return x.B
	case x.Op == graph.OpXor && x.B == b:
		return x.A
	case x.Op == graph.OpXor && x.B.IsConstant() && b.IsConstant():
		return g.Xor(x.A, g.Xor(x.B, b))
	}
	return g.bitwise(graph.OpXor, g.Xor, a, b)
}

// bitwise makes the node for o at the least width, through build if that is narrower.
func (g *Rewriter) bitwise(o graph.Op, build func(a, b Value) Value, a, b Value) Value {
	if x, y, signed := g.narrow(a, b); x.Width() < a.Width() {
		return g.Resize(build(x, y), a.Width(), signed)
	}
	return g.Commutative(a.Width(), o, a, b)
}

func (g *Rewriter) complementary(a, b Value) bool {
	x, y := g.Node(a), g.Node(b)
	return x.Op == graph.OpNot && x.A == b || y.Op == graph.OpNot && y.A == a
}

func (g *Rewriter) Popcount(a Value) Value {
	return g.Make(a.Width(), graph.Expr{Op: graph.OpPopcount, A: a})
}

func (g *Rewriter) LeadingZeros(a Value) Value {
	return g.Make(a.Width(), graph.Expr{Op: graph.OpLeadingZeros, A: a})
}

func (g *Rewriter) TrailingZeros(a Value) Value {
	if a.Is(u128.Zero) {
		return g.Const(a.Width(), uint64(a.Width()))
	}
	return g.Make(a.Width(), graph.Expr{Op: graph.OpTrailingZeros, A: a})
}
