package word

// Extract returns width bits of a, from bit low up.
func (g *Graph) Extract(a Value, low, width int) Value {
	return Value{g.words.Extract(a.v, low, width)}
}

// Concat joins words, the lowest first.
func (g *Graph) Concat(low Value, high ...Value) Value {
	return Value{g.words.Concat(low.v, unwrap(high)...)}
}

// ZeroExtend widens a with zeros.
func (g *Graph) ZeroExtend(a Value, width int) Value { return Value{g.words.ZeroExtend(a.v, width)} }

// SignExtend widens a with copies of its top bit.
func (g *Graph) SignExtend(a Value, width int) Value { return Value{g.words.SignExtend(a.v, width)} }

// Not complements each bit.
func (g *Graph) Not(a Value) Value { return Value{g.words.Not(a.v)} }

// And returns the bitwise AND.
func (g *Graph) And(a, b Value) Value { return Value{g.words.And(a.v, b.v)} }

// Or returns the bitwise OR.
func (g *Graph) Or(a, b Value) Value { return Value{g.words.Or(a.v, b.v)} }

// Xor returns the bitwise exclusive OR.
func (g *Graph) Xor(a, b Value) Value { return Value{g.words.Xor(a.v, b.v)} }

// Shl shifts a left. The amount has any width; from a's width on it gives zero.
func (g *Graph) Shl(a, amount Value) Value { return Value{g.words.Shl(a.v, amount.v)} }

// LShr shifts a right, with zeros. The amount has any width.
func (g *Graph) LShr(a, amount Value) Value { return Value{g.words.LShr(a.v, amount.v)} }

// AShr shifts a right, with copies of its top bit. The amount has any width.
func (g *Graph) AShr(a, amount Value) Value { return Value{g.words.AShr(a.v, amount.v)} }

// Popcount returns the number of set bits, in a word of a's width.
func (g *Graph) Popcount(a Value) Value { return Value{g.words.Popcount(a.v)} }

// LeadingZeros counts the zeros above the highest set bit: the width for zero.
func (g *Graph) LeadingZeros(a Value) Value { return Value{g.words.LeadingZeros(a.v)} }

// TrailingZeros counts the zeros below the lowest set bit: the width for zero.
func (g *Graph) TrailingZeros(a Value) Value { return Value{g.words.TrailingZeros(a.v)} }

// Add returns a + b.
func (g *Graph) Add(a, b Value) Value { return Value{g.words.Add(a.v, b.v)} }

// Sub returns a - b.
func (g *Graph) Sub(a, b Value) Value { return Value{g.words.Sub(a.v, b.v)} }

// Neg returns -a.
func (g *Graph) Neg(a Value) Value { return Value{g.words.Neg(a.v)} }

// Mul returns the low half of a * b.
func (g *Graph) Mul(a, b Value) Value { return Value{g.words.Mul(a.v, b.v)} }

// UDiv returns the unsigned quotient. Division by zero gives all ones.
func (g *Graph) UDiv(a, b Value) Value { return Value{g.words.UDiv(a.v, b.v)} }

// URem returns the unsigned remainder. Division by zero leaves a.
func (g *Graph) URem(a, b Value) Value { return Value{g.words.URem(a.v, b.v)} }

// SDiv returns the signed quotient, rounded towards zero. Division by zero gives
// -1, and the least value divided by -1 wraps to itself.
func (g *Graph) SDiv(a, b Value) Value { return Value{g.words.SDiv(a.v, b.v)} }

// SRem returns the remainder of SDiv, which has a's sign. Division by zero leaves a.
func (g *Graph) SRem(a, b Value) Value { return Value{g.words.SRem(a.v, b.v)} }

// Difference returns a - b if a was made by adding to b and subtracting from it,
// so that the difference does not read b. Everything is made so from a constant.
func (g *Graph) Difference(a, b Value) (d Value, ok bool) {
	v, ok := g.words.Difference(a.v, b.v)
	return Value{v}, ok
}

// Equal returns the bit a == b.
func (g *Graph) Equal(a, b Value) Value { return Value{g.words.Equal(a.v, b.v)} }

// ULess returns the bit a < b, for unsigned words.
func (g *Graph) ULess(a, b Value) Value { return Value{g.words.ULess(a.v, b.v)} }

// SLess returns the bit a < b, for signed words.
func (g *Graph) SLess(a, b Value) Value { return Value{g.words.SLess(a.v, b.v)} }

// Select returns ifTrue if the bit cond is set, else ifFalse.
func (g *Graph) Select(cond, ifTrue, ifFalse Value) Value {
	return Value{g.words.Select(cond.v, ifTrue.v, ifFalse.v)}
}

// Index returns elements[index], or zero when the index is out of range. There
// must be at least one element. Constant elements become plain logic.
func (g *Graph) Index(index Value, elements []Value) Value {
	return Value{g.words.Index(index.v, unwrap(elements))}
}

// OneHot returns the value whose selector bit is set, or zero if none is. The
// caller guarantees that no input sets two. There must be at least one value.
func (g *Graph) OneHot(selectors, values []Value) Value {
	return Value{g.words.OneHot(unwrap(selectors), unwrap(values))}
}
