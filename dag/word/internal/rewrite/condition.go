package rewrite

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// plain strips a complement from l's word.
func (g *Rewriter) plain(l graph.Literal) graph.Literal {
	if n := g.Node(l.V); n.Op == graph.OpNot {
		return graph.Literal{V: n.A, Holds: !l.Holds}
	}
	return l
}

// implicationSteps bounds the nodes that one question about conditions may visit.
const implicationSteps = 24

// implies is true only if, in each bit position, q holds wherever p does.
func (g *Rewriter) implies(p, q graph.Literal) bool {
	steps := implicationSteps
	return g.prove(p, q, &steps)
}

func (g *Rewriter) prove(p, q graph.Literal, steps *int) bool {
	p, q = g.plain(p), g.plain(q)
	if p.V == q.V {
		return p.Holds == q.Holds
	}
	if *steps--; *steps < 0 {
		return false
	}
	x, y := g.Node(p.V), g.Node(q.V)
	if x.Op == graph.OpEqual && p.Holds && y.Op == graph.OpEqual && x.A == y.A && x.B.IsConstant() && y.B.IsConstant() {
		return !q.Holds // one word, two different constants
	}
	// Only the newer of the two can contain the other, so it is opened first.
	openP := func() bool {
		if x.Op != graph.OpAnd {
			return false
		}
		if p.Holds {
			return g.prove(graph.True(x.B), q, steps) || g.prove(graph.True(x.A), q, steps)
		}
		return g.prove(graph.False(x.B), q, steps) && g.prove(graph.False(x.A), q, steps)
	}
	if p.V.ID < q.V.ID {
		return g.prove(q.Not(), p.Not(), steps)
	}
	return openP() || y.Op == graph.OpAnd && x.Op == graph.OpEqual && p.Holds && !q.Holds &&
		(g.prove(p, graph.False(y.B), steps) || g.prove(p, graph.False(y.A), steps))
}

// either returns the OR of two conditions. The two sides of a branch, g AND c
// and g AND NOT c, rejoin to g.
func (g *Rewriter) either(a, b Value) Value {
	if x, y := g.Node(a), g.Node(b); x.Op == graph.OpAnd && y.Op == graph.OpAnd {
		for _, p := range [...][2]Value{{x.A, x.B}, {x.B, x.A}} {
			if p[0] == y.A && g.complementary(p[1], y.B) || p[0] == y.B && g.complementary(p[1], y.A) {
				return p[0]
			}
		}
	}
	return g.Not(g.And(g.Not(a), g.Not(b)))
}

func (g *Rewriter) NonZero(a Value) Value { return g.Not(g.IsZero(a)) }
func (g *Rewriter) IsZero(a Value) Value  { return g.Equal(a, graph.Const(a.Width(), u128.Zero)) }

func (g *Rewriter) Equal(a, b Value) Value {
	w := graph.SameWidth(a, b)
	if a.ID < b.ID {
		a, b = b, a
	}
	if a == b || a.IsConstant() {
		return graph.Bool(a == b)
	}
	if w == 1 {
		return g.Not(g.Xor(a, b))
	}
	fa, fb := g.Facts(a), g.Facts(b)
	if !fa.Plus(fb.Not(), u128.One).MayBe(u128.Zero) || fa.Ones.And(fb.Zeros).Or(fb.Ones.And(fa.Zeros)) != u128.Zero {
		return graph.Bool(false)
	}
	if x, y, _ := g.narrow(a, b); x.Width() < w {
		return g.Equal(x, y)
	}
	if b.IsConstant() {
		if o, ok := g.offsetOf(a); ok {
			return g.Equal(o.base, graph.Const(w, b.K.Sub(o.k).Mul(u128.Sign(o.negative))))
		}
		switch n := g.Node(a); {
		case n.Op == graph.OpNot:
			return g.Equal(n.A, g.Not(b))
		case (n.Op == graph.OpSub || n.Op == graph.OpXor) && b.Is(u128.Zero):
			return g.Equal(n.A, n.B)
		case n.Op == graph.OpSelect && n.A.IsConstant() && n.B.IsConstant():
			return g.Select(n.C, g.Equal(n.A, b), g.Equal(n.B, b))
		}
	}
	return g.Commutative(1, graph.OpEqual, a, b)
}

func (g *Rewriter) ULess(a, b Value) Value { return g.less(a, b, false) }

func (g *Rewriter) SLess(a, b Value) Value { return g.less(a, b, true) }

func (g *Rewriter) less(a, b Value, signed bool) Value {
	w := graph.SameWidth(a, b)
	before, o := u128.Int.Less, graph.OpULess
	if signed {
		before, o = u128.Int.SignedLess, graph.OpSLess
	}
	if a.IsConstant() && b.IsConstant() {
		if signed {
			return graph.Bool(before(a.K.Extend(w), b.K.Extend(w)))
		}
		return graph.Bool(before(a.K, b.K))
	}
	fa, fb := g.Facts(a), g.Facts(b)
	switch x, y := fa.Bounds(signed), fb.Bounds(signed); {
	case before(x.Hi, y.Lo):
		return graph.Bool(true)
	case a == b || !before(x.Lo, y.Hi):
		return graph.Bool(false)
	}
	// Sign extension keeps both orders; zero extension leaves only the unsigned one.
	if x, y, extended := g.narrow(a, b); x.Width() < w {
		return g.less(x, y, signed && extended)
	}
	return g.Make(1, graph.Expr{Op: o, A: a, B: b})
}
