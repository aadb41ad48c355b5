package rewrite

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

func (g *Rewriter) Add(a, b Value) Value {
	w := graph.SameWidth(a, b)
	if a.ID < b.ID {
		a, b = b, a
	}
	switch n := g.Node(a); {
	case a.IsConstant():
		return graph.Const(w, a.K.Add(b.K))
	case b.Is(u128.Zero):
		return a
	case a == b:
		return g.ShiftLeft(a, 1)
	case n.Op == graph.OpAdd && n.B.IsConstant() && b.IsConstant():
		return g.Add(n.A, g.Add(n.B, b))
	case n.Op == graph.OpSub && n.B == b:
		return n.A
	}
	return g.Commutative(w, graph.OpAdd, a, b)
}

func (g *Rewriter) Sub(a, b Value) Value {
	w := graph.SameWidth(a, b)
	switch x, y := g.Node(a), g.Node(b); {
	case b.IsConstant():
		return g.Add(a, graph.Const(w, b.K.Neg()))
	case a == b:
		return graph.Const(w, u128.Zero)
	case x.Op == graph.OpAdd && x.A == b:
		return x.B
	case x.Op == graph.OpAdd && x.B == b:
		return x.A
	case y.Op == graph.OpSub && y.A == a:
		return y.B
	case x.Op == graph.OpAdd && y.Op == graph.OpAdd && x.A == y.A && x.B.IsConstant() && y.B.IsConstant():
		return g.Sub(x.B, y.B)
	case y.Op == graph.OpMul && g.isQuotient(y.A, a, y.B):
		return g.URem(a, y.B)
	}
	return g.Make(w, graph.Expr{Op: graph.OpSub, A: a, B: b})
}

func (g *Rewriter) isQuotient(q, a, b Value) bool {
	n := g.Node(q)
	return n.Op == graph.OpDiv && n.A == a && n.B == b
}

func (g *Rewriter) Neg(a Value) Value { return g.Sub(graph.Const(a.Width(), u128.Zero), a) }

func (g *Rewriter) Mul(a, b Value) Value {
	w := graph.SameWidth(a, b)
	if a.ID < b.ID {
		a, b = b, a
	}
	n := g.Node(a)
	switch {
	case a.IsConstant():
		return graph.Const(w, a.K.Mul(b.K))
	case b.Is(u128.Zero):
		return b
	case b.IsConstant() && b.K.OnesCount() == 1:
		return g.ShiftLeft(a, b.K.TrailingZeros())
	case b.IsAllOnes():
		return g.Neg(a)
	case b.IsConstant() && n.Op == graph.OpMul && n.B.IsConstant():
		return g.Mul(n.A, g.Mul(n.B, b))
	}
	for _, pair := range [...][2]Value{{a, b}, {b, a}} {
		if v, ok := g.mulByChoice(pair[0], pair[1]); ok {
			return v
		}
	}
	return g.Commutative(w, graph.OpMul, a, b)
}

// mulByChoice multiplies a by a word that is one of two constants, where that
// takes no multiplier.
func (g *Rewriter) mulByChoice(a, choice Value) (Value, bool) {
	n := g.Node(choice)
	if n.Op == graph.OpSignExtend {
		n = g.Node(n.A)
	}
	if n.Op != graph.OpSelect || !n.A.IsConstant() || !n.B.IsConstant() {
		return Value{}, false
	}
	x, y := g.SignExtend(n.A, a.Width()), g.SignExtend(n.B, a.Width())
	switch {
	case a.IsConstant():
		return g.Select(n.C, g.Mul(a, x), g.Mul(a, y)), true
	case x == g.Neg(y):
		return g.Mul(g.NegateIf(n.C, a), y), true
	}
	return Value{}, false
}

// NegateIf returns -a if the bit c is set, else a.
func (g *Rewriter) NegateIf(c, a Value) Value {
	w := a.Width()
	cond := g.plain(graph.True(c))
	kept, flipped := g.factsGiven(cond.Not(), a), g.factsGiven(cond, a).Not()
	ones := g.Refine(g.Xor(a, g.SignExtend(c, w)), kept.Union(flipped))
	return g.Refine(g.Add(ones, g.ZeroExtend(c, w)), kept.Union(flipped.Plus(g.Facts(graph.Const(w, u128.Zero)), u128.One)))
}
