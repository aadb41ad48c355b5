package rewrite

import (
	"cmp"

	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

func (g *Rewriter) Select(cond, ifTrue, ifFalse Value) Value {
	graph.SameWidth(cond, graph.Bool(true))
	w := graph.SameWidth(ifTrue, ifFalse)
	if n := g.Node(cond); n.Op == graph.OpNot {
		cond, ifTrue, ifFalse = n.A, ifFalse, ifTrue
	}
	switch {
	case cond.Is(u128.One) || ifTrue == ifFalse:
		return ifTrue
	case cond.Is(u128.Zero):
		return ifFalse
	}
	a, b := g.given(graph.True(cond), ifTrue), g.given(graph.False(cond), ifFalse)
	switch {
	case a == b:
		return a
	case w > 1:
	case a.Is(u128.One):
		return g.Or(cond, b)
	case a.Is(u128.Zero):
		return g.And(g.Not(cond), b)
	case b.Is(u128.One):
		return g.Or(g.Not(cond), a)
	case b.Is(u128.Zero):
		return g.And(cond, a)
	}
	return g.Refine(g.choose(cond, a, b), g.factsGiven(graph.True(cond), a).Union(g.factsGiven(graph.False(cond), b)))
}

// choose finds the cheapest form of a choice between different words.
func (g *Rewriter) choose(cond, a, b Value) Value {
	w := a.Width()
	if v, ok := g.updateInPlace(cond, a, b); ok {
		return v
	}
	x, y, signed := g.narrow(a, b)
	test := g.Node(cond)
	compared := test.Compares(x, y)
	if compared && test.Op == graph.OpEqual {
		return b
	}
	if v, ok := g.chooseSign(cond, a, b); ok {
		return v
	}
	if !compared {
		if v, ok := g.chooseAddend(cond, a, b); ok {
			if n := g.Node(v); n.A == b || n.B == b {
				g.substitutes[guardedWord{graph.True(cond), a}] = v
			} else if n.A == a || n.B == a {
				g.substitutes[guardedWord{graph.False(cond), b}] = v
			}
			return v
		}
		a, b = g.substitute(guardedWord{graph.True(cond), a}), g.substitute(guardedWord{graph.False(cond), b})
		x, y, signed = g.narrow(a, b)
	}
	if x.Width() < w {
		return g.Resize(g.Select(cond, x, y), w, signed)
	}
	for i, arm := range [...]Value{a, b} {
		other, takesArm := b, cond
		if i == 1 {
			other, takesArm = a, g.Not(cond)
		}
		switch n := g.Node(arm); {
		case n.Op == graph.OpSelect && n.A == other:
			return g.Select(g.And(takesArm, g.Not(n.C)), n.B, other)
		case n.Op == graph.OpSelect && n.B == other:
			// A write costs half if it has the selectors of a read, so the condition
			// chooses between the new element and the one that was read.
			if old, ok := g.recentRead(n.C, other); ok {
				return g.Select(n.C, g.Select(takesArm, n.A, old), other)
			}
			return g.Select(g.And(takesArm, n.C), n.A, other)
		case n.Op == graph.OpNot && n.A == other:
			return g.Xor(other, g.SignExtend(takesArm, w))
		case (n.Op == graph.OpXor || n.Op == graph.OpOr) && (n.A == other || n.B == other):
			change := n.A
			if change == other {
				change = n.B
			}
			return g.applyIf(takesArm, n.Op, other, change)
		case n.Op == graph.OpSub && n.A.Is(u128.Zero) && other.Is(u128.Zero):
			return g.Neg(g.Select(takesArm, n.B, other))
		}
	}
	return g.Make(w, graph.Expr{Op: graph.OpSelect, A: a, B: b, C: cond})
}

// A guardedWord is read only when a condition holds.
type guardedWord struct {
	cond graph.Literal
	v    Value
}

// substitute spares the second adder in `if (c) { s += x; t = s; }`: where c holds,
// s + x equals the s + (c ? x : 0) that was made for s.
func (g *Rewriter) substitute(w guardedWord) Value {
	return cmp.Or(g.substitutes[w], w.v)
}

// applyIf returns a XOR change or a OR change if the bit cond is set, else a.
func (g *Rewriter) applyIf(cond Value, o graph.Op, a, change Value) Value {
	change = g.And(change, g.SignExtend(cond, a.Width()))
	if o == graph.OpOr {
		return g.Or(a, change)
	}
	return g.Xor(a, change)
}

// chooseSign recognises a choice between a word and its negative.
func (g *Rewriter) chooseSign(cond, a, b Value) (Value, bool) {
	// With x < y at hand, x - y is free and y - x is not.
	test, x := g.Node(cond), g.Node(g.unextended(a, a.Width()))
	free := x.Op == graph.OpSub && test.A.Width() > 0 && g.unextended(x.A, test.A.Width()) == g.unextended(test.A, test.A.Width())
	switch {
	case g.negates(b, a) && (free || !g.negates(a, b)):
		return g.NegateIf(g.Not(cond), a), true
	case g.negates(a, b):
		return g.NegateIf(cond, b), true
	}
	return Value{}, false
}

// negates reports whether a is written as the negative of b.
func (g *Rewriter) negates(a, b Value) bool {
	x, y := g.Node(g.unextended(a, a.Width())), g.Node(g.unextended(b, b.Width()))
	switch {
	case x.Op != graph.OpSub || b.IsConstant():
		return false
	case x.A.IsConstant() && x.A.K.Low(a.Width()) == u128.Zero:
		return g.Extract(x.B, 0, b.Width()) == b
	}
	return y.Op == graph.OpSub && x.A == y.B && x.B == y.A
}

// given simplifies v, which is read only when the condition holds.
func (g *Rewriter) given(cond graph.Literal, v Value) Value {
	if v.Width() == 1 {
		for _, holds := range [...]bool{true, false} {
			if !v.IsConstant() && g.implies(cond, graph.Literal{V: v, Holds: holds}) {
				return graph.Bool(holds)
			}
		}
	}
	for {
		inner, signed := v, false
		if n := g.Node(v); n.Op == graph.OpSignExtend || n.Op == graph.OpConcat && n.B.Is(u128.Zero) {
			inner, signed = n.A, n.Op == graph.OpSignExtend
		}
		switch n := g.Node(inner); {
		case n.Op == graph.OpSelect && g.implies(cond, graph.True(n.C)):
			v = g.Resize(n.A, v.Width(), signed)
		case n.Op == graph.OpSelect && g.implies(cond, graph.False(n.C)):
			v = g.Resize(n.B, v.Width(), signed)
		default:
			return v
		}
	}
}

// factsGiven describes v when the condition holds, so that clamping narrows a word.
func (g *Rewriter) factsGiven(cond graph.Literal, v Value) facts.Facts {
	f, n := g.Facts(v), g.Node(cond.V)
	if v.IsConstant() || n.Op != graph.OpULess && n.Op != graph.OpSLess {
		return f
	}
	signed := n.Op == graph.OpSLess
	if v != n.A && v != n.B {
		return f.Intersect(g.derivedFactsGiven(cond, v))
	}
	r, other := f.Bounds(signed), n.A
	if v == n.A {
		other = n.B
	}
	limit, strict := g.Facts(other).Bounds(signed), u128.Zero
	if cond.Holds {
		strict = u128.One
	}
	before := u128.Int.Less
	if signed {
		before = u128.Int.SignedLess
	}
	// A bound that would empty the interval says only that this arm is never taken.
	if cond.Holds == (v == n.A) {
		if hi := limit.Hi.Sub(strict); before(hi, r.Hi) && !before(hi, r.Lo) {
			r.Hi = hi
		}
	} else if lo := limit.Lo.Add(strict); before(r.Lo, lo) && !before(r.Hi, lo) {
		r.Lo = lo
	}
	return f.Within(r)
}

// derivedFactsGiven describes an extension of a word that cond compares, or the
// difference of the two.
func (g *Rewriter) derivedFactsGiven(cond graph.Literal, v Value) facts.Facts {
	test, n, f := g.Node(cond.V), g.Node(v), facts.Unknown(v.Width())
	signed := test.Op == graph.OpSLess
	extends := func(wide, x Value) bool {
		return wide.Width() > x.Width() && g.unextended(wide, x.Width()) == g.unextended(x, x.Width()) && g.Resize(x, wide.Width(), signed) == wide
	}
	for _, pair := range [...][2]Value{{test.A, test.B}, {test.B, test.A}} {
		x, y := pair[0], pair[1]
		if extends(v, x) {
			return f.Within(g.factsGiven(cond, x).Bounds(signed))
		}
		if n.Op == graph.OpSub && extends(n.A, x) && extends(n.B, y) && x.Width() < graph.MaxWidth-2 {
			r := facts.Interval{Hi: u128.LowMask(x.Width())}
			if cond.Holds == (x == test.A) {
				r = facts.Interval{Lo: r.Hi.Neg()}
			}
			if cond.Holds && r.Hi == u128.Zero {
				r.Hi = u128.One.Neg()
			}
			return f.Within(r)
		}
	}
	return f
}
