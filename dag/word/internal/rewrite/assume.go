package rewrite

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A Narrowing does interval constraint propagation. After x + 1 < 10 and x > 3, it
// holds 4 to 8 for an x that is small enough not to wrap.
type Narrowing struct{ left map[reading]facts.Interval }

// A reading is a word taken as signed or as unsigned.
type reading struct {
	v      Value
	signed bool
}

func (g *Rewriter) Assume(n *Narrowing, cond Value) bool {
	const conjunctions = 3 // how deep they are opened
	return g.assume(n, graph.True(cond), conjunctions)
}

func (g *Rewriter) assume(n *Narrowing, cond graph.Literal, depth int) bool {
	cond = g.plain(cond)
	test := g.Node(cond.V)
	if test.Op == graph.OpAnd && cond.Holds && depth > 0 {
		return g.assume(n, graph.True(test.A), depth-1) && g.assume(n, graph.True(test.B), depth-1)
	}
	v, start, span, ok := ruledOut(test, cond.Holds)
	if !ok || v.Width() > 64 {
		return true
	}
	w := v.Width()
	if o, ok := g.offsetOf(v); ok && o.negative {
		v, start = o.base, o.k.Sub(start).Sub(span)
	} else if ok {
		v, start = o.base, start.Sub(o.k)
	}
	// Comparisons take a word at various widths, but its number stays the same.
	f := g.Facts(v)
	length, signed := f.Significant()
	key := reading{g.Extract(v, 0, length), signed}
	r, seen := n.left[key]
	if !seen {
		r = f.Bounds(signed)
	}
	if into := r.Lo.Sub(start).Low(w); !span.Less(into) {
		r.Lo = r.Lo.Add(span.Sub(into)).Add(u128.One)
	}
	if into := r.Hi.Sub(start).Low(w); !span.Less(into) {
		r.Hi = r.Hi.Sub(into).Sub(u128.One)
	}
	if n.left == nil {
		n.left = map[reading]facts.Interval{}
	}
	n.left[key] = r
	return !r.Hi.SignedLess(r.Lo)
}

// ruledOut returns the word that a test compares with a constant, and the wrapped interval in
// which it cannot lie given the outcome.
func ruledOut(test *graph.Node, holds bool) (v Value, start, span u128.Int, ok bool) {
	if test.Op != graph.OpEqual && test.Op != graph.OpULess && test.Op != graph.OpSLess || test.A.IsConstant() == test.B.IsConstant() {
		return v, start, span, false
	}
	v, k := test.A, test.B.K
	if v.IsConstant() {
		v, k = test.B, test.A.K
	}
	least := u128.Zero
	if test.Op == graph.OpSLess {
		least = u128.Power(v.Width() - 1)
	}
	// The test is true from start up to before end. One that is always or never true has no node.
	start, end := k, k.Add(u128.One)
	if test.Op != graph.OpEqual && v == test.A {
		start, end = least, k
	} else if test.Op != graph.OpEqual {
		start, end = end, least
	}
	if holds {
		start, end = end, start
	}
	return v, start, end.Sub(start).Sub(u128.One).Low(v.Width()), true
}
