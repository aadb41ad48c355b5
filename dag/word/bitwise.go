package word

// Not complements each bit.
func (g *Graph) Not(a Value) Value {
	if a.isConstant() {
		return constant(a.w(), a.k.not())
	}
	if n := g.node(a); n.op == opNot {
		return n.a
	}
	return g.make(a.w(), expr{op: opNot, a: a})
}

// And returns the bitwise AND.
func (g *Graph) And(a, b Value) Value {
	w := sameWidth(a, b)
	if a.isConstant() && b.isConstant() {
		return constant(w, a.k.and(b.k))
	}
	if a.isConstant() {
		a, b = b, a
	}
	fa, fb := g.facts(a), g.facts(b)
	switch {
	case fa.possible().and(fb.ones) == fa.possible() || g.implies(literal{a, true}, literal{b, true}):
		return a
	case fb.possible().and(fa.ones) == fb.possible() || g.implies(literal{b, true}, literal{a, true}):
		return b
	case b.is(zero) || g.implies(literal{a, true}, literal{b, false}) || g.implies(literal{b, true}, literal{a, false}):
		return constant(w, zero)
	}
	if low := b.k.trailingZeros(); b.isConstant() && b.k.ones() == b.k.length()-low {
		// A run of ones only picks a field.
		return g.shiftLeft(g.ZeroExtend(g.Extract(a, low, b.k.ones()), w), low)
	}
	and := g.bitwise(opAnd, g.And, a, b)
	for _, p := range [...][2]Value{{a, b}, {b, a}} {
		if x := p[0]; w > 1 && g.isOneLess(p[1], x) {
			// x & (x - 1) clears the lowest bit of x that may be set.
			f := unknown(w)
			f.zeros = lowMask(min(w, g.facts(x).possible().trailingZeros()+1))
			return g.refine(and, f)
		}
	}
	return and
}

// isOneLess is true only if a is x - 1.
func (g *Graph) isOneLess(a, x Value) bool {
	n := g.node(g.unextended(a, a.w()))
	return n.op == opAdd && n.b.isConstant() && n.b.k.low(a.w()) == lowMask(a.w()) && g.unextended(n.a, a.w()) == g.unextended(x, a.w())
}

// Or returns the bitwise OR.
func (g *Graph) Or(a, b Value) Value {
	w := sameWidth(a, b)
	if a.isConstant() && b.isConstant() {
		return constant(w, a.k.or(b.k))
	}
	if w == 1 {
		// Conditions have one form, so that De Morgan's laws hide nothing.
		return g.either(a, b)
	}
	if v, ok := g.rotation(a, b); ok {
		return v
	}
	pa, pb := g.facts(a).possible(), g.facts(b).possible()
	if pb.length() < pa.length() {
		a, b, pa, pb = b, a, pb, pa
	}
	switch split := pb.trailingZeros(); {
	case a == b || pb.and(g.facts(a).ones) == pb:
		return a
	case pa.and(g.facts(b).ones) == pa:
		return b
	case g.complementary(a, b):
		return constant(w, lowMask(w))
	case pa.length() <= split:
		return g.concat(g.Extract(a, 0, split), g.Extract(b, split, w-split))
	}
	return g.bitwise(opOr, g.Or, a, b)
}

// Xor returns the bitwise exclusive OR.
func (g *Graph) Xor(a, b Value) Value {
	w := sameWidth(a, b)
	if a.id < b.id {
		a, b = b, a
	}
	x, y := g.node(a), g.node(b)
	switch {
	case a.isConstant():
		return constant(w, a.k.xor(b.k))
	case a == b:
		return constant(w, zero)
	case b.is(zero):
		return a
	case b.isAllOnes():
		return g.Not(a)
	case x.op == opNot:
		return g.Not(g.Xor(x.a, b))
	case y.op == opNot:
		return g.Not(g.Xor(a, y.a))
	case x.op == opXor && x.a == b:
		return x.b
	case x.op == opXor && x.b == b:
		return x.a
	case x.op == opXor && x.b.isConstant() && b.isConstant():
		return g.Xor(x.a, g.Xor(x.b, b))
	}
	return g.bitwise(opXor, g.Xor, a, b)
}

// bitwise makes the node for o at the least width, through build if that is narrower.
func (g *Graph) bitwise(o op, build func(a, b Value) Value, a, b Value) Value {
	if x, y, signed := g.narrow(a, b); x.width < a.width {
		return g.resize(build(x, y), a.w(), signed)
	}
	return g.commutative(a.w(), o, a, b)
}

func (g *Graph) complementary(a, b Value) bool {
	x, y := g.node(a), g.node(b)
	return x.op == opNot && x.a == b || y.op == opNot && y.a == a
}

// Shl shifts a left. The amount has any width; from a's width on it gives zero.
func (g *Graph) Shl(a, amount Value) Value {
	if amount.isConstant() {
		return g.shiftLeft(a, amount.k.clamp(a.w()))
	}
	return g.shift(opShl, a, amount)
}

func (g *Graph) shiftLeft(a Value, n int) Value {
	switch {
	case n == 0:
		return a
	case n >= a.w():
		return constant(a.w(), zero)
	}
	return g.concat(constant(n, zero), g.Extract(a, 0, a.w()-n))
}

// LShr shifts a right, with zeros. The amount has any width.
func (g *Graph) LShr(a, amount Value) Value {
	if !amount.isConstant() {
		return g.shift(opLShr, a, amount)
	}
	n := amount.k.clamp(a.w())
	if n == a.w() {
		return constant(n, zero)
	}
	return g.ZeroExtend(g.Extract(a, n, a.w()-n), a.w())
}

// AShr shifts a right, with copies of its top bit. The amount has any width.
func (g *Graph) AShr(a, amount Value) Value {
	switch {
	case amount.isConstant():
		n := amount.k.clamp(a.w() - 1)
		return g.SignExtend(g.Extract(a, n, a.w()-n), a.w())
	case g.facts(a).nonNegative():
		return g.LShr(a, amount)
	}
	return g.shift(opAShr, a, amount)
}

// jam shifts right, and sets the lowest bit if a set bit was lost.
func (g *Graph) jam(a, amount Value) Value {
	if !amount.isConstant() {
		return g.shift(opJam, a, amount)
	}
	n := amount.k.clamp(a.w())
	if n == 0 {
		return a
	}
	return g.Or(g.LShr(a, amount), g.ZeroExtend(g.nonZero(g.Extract(a, 0, n)), a.w()))
}

func (g *Graph) shift(o op, a, amount Value) Value {
	if a.is(zero) {
		return a
	}
	return g.make(a.w(), expr{op: o, a: a, b: g.Extract(amount, 0, g.facts(amount).length(false))})
}

// rotation recognises the OR of x << n and x >> -n, with both amounts modulo x's width.
func (g *Graph) rotation(a, b Value) (Value, bool) {
	left, right, bits := g.node(a), g.node(b), shiftWidth(a.w())
	if right.op == opShl {
		left, right = right, left
	}
	if left.op != opShl || right.op != opLShr || left.a != right.a || a.w() != 1<<bits || max(left.b.w(), right.b.w()) > bits {
		return Value{}, false
	}
	up, down := g.ZeroExtend(left.b, bits), g.ZeroExtend(right.b, bits)
	if !g.negates(up, down) && !g.negates(down, up) {
		return Value{}, false
	}
	return g.shift(opRotate, left.a, up), true
}

// normalise moves a up until its top bit is set, but by at most limit, and says how far.
func (g *Graph) normalise(a, limit Value) (moved, shift Value) {
	bits := shiftWidth(a.w())
	if g.facts(a).ones.bit(a.w() - 1) {
		return a, constant(bits, zero)
	}
	if !a.isConstant() || !limit.isConstant() {
		return g.make(a.w(), expr{op: opNormalise, a: a, b: limit}), g.make(bits, expr{op: opNormalShift, a: a, b: limit})
	}
	distance := limit.k.min(lowMask(bits))
	if !a.is(zero) {
		distance = distance.min(u128{lo: uint64(a.w() - a.k.length())})
	}
	shift = constant(bits, distance)
	return g.Shl(a, shift), shift
}

// Popcount returns the number of set bits, in a word of a's width.
func (g *Graph) Popcount(a Value) Value { return g.make(a.w(), expr{op: opPopcount, a: a}) }

// LeadingZeros counts the zeros above the highest set bit: the width for zero.
func (g *Graph) LeadingZeros(a Value) Value { return g.make(a.w(), expr{op: opLeadingZeros, a: a}) }

// TrailingZeros counts the zeros below the lowest set bit: the width for zero.
func (g *Graph) TrailingZeros(a Value) Value {
	if a.is(zero) {
		return g.Const(a.w(), uint64(a.width))
	}
	return g.make(a.w(), expr{op: opTrailingZeros, a: a})
}
