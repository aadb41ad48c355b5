package word

// A Narrowing follows conditions that all hold, and keeps the interval that they
// leave to each word which they compare, give or take a constant, with a constant.
// The zero value has assumed nothing.
type Narrowing struct{ left map[reading]interval }

// A reading is a word taken as signed or as unsigned.
type reading struct {
	v      Value
	signed bool
}

// Assume adds a condition to n. It returns false only if no input meets them all.
func (g *Graph) Assume(n *Narrowing, cond Value) bool {
	const conjunctions = 3 // how deep they are opened
	return g.assume(n, literal{cond, true}, conjunctions)
}

func (g *Graph) assume(n *Narrowing, cond literal, depth int) bool {
	cond = g.plain(cond)
	test := g.node(cond.v)
	if test.op == opAnd && cond.holds && depth > 0 {
		return g.assume(n, literal{test.a, true}, depth-1) && g.assume(n, literal{test.b, true}, depth-1)
	}
	v, start, span, ok := ruledOut(test, cond.holds)
	if !ok || v.w() > 64 {
		return true
	}
	w := v.w()
	if o, ok := g.offsetOf(v); ok && o.negative {
		v, start = o.base, o.k.sub(start).sub(span)
	} else if ok {
		v, start = o.base, start.sub(o.k)
	}
	// Comparisons take a word at various widths, but its number stays the same.
	f := g.facts(v)
	length, signed := f.significant()
	key := reading{g.Extract(v, 0, length), signed}
	r, seen := n.left[key]
	if !seen {
		r = f.bounds(signed)
	}
	if into := r.lo.sub(start).low(w); !span.less(into) {
		r.lo = r.lo.add(span.sub(into)).add(one)
	}
	if into := r.hi.sub(start).low(w); !span.less(into) {
		r.hi = r.hi.sub(into).sub(one)
	}
	if n.left == nil {
		n.left = map[reading]interval{}
	}
	n.left[key] = r
	return !r.hi.signedLess(r.lo)
}

// ruledOut returns the word that a test compares with a constant, and the arc on
// which it cannot lie given the outcome.
func ruledOut(test *node, holds bool) (v Value, start, span u128, ok bool) {
	if test.op != opEqual && test.op != opULess && test.op != opSLess || test.a.isConstant() == test.b.isConstant() {
		return v, start, span, false
	}
	v, k := test.a, test.b.k
	if v.isConstant() {
		v, k = test.b, test.a.k
	}
	least := zero
	if test.op == opSLess {
		least = power(v.w() - 1)
	}
	// The test is true from start up to before end. One that is always or never true has no node.
	start, end := k, k.add(one)
	if test.op != opEqual && v == test.a {
		start, end = least, k
	} else if test.op != opEqual {
		start, end = end, least
	}
	if holds {
		start, end = end, start
	}
	return v, start, end.sub(start).sub(one).low(v.w()), true
}
