package word

// FAdd returns a + b for IEEE 754 words of width 32 or 64. Like all operations
// on floats it rounds to nearest, ties to even, and supports subnormals.
func (g *Graph) FAdd(a, b Value) Value { return Value{g.floats.FAdd(a.v, b.v)} }

// FSub returns a - b.
func (g *Graph) FSub(a, b Value) Value { return Value{g.floats.FSub(a.v, b.v)} }

// FMul returns a * b.
func (g *Graph) FMul(a, b Value) Value { return Value{g.floats.FMul(a.v, b.v)} }

// FDiv returns a / b.
func (g *Graph) FDiv(a, b Value) Value { return Value{g.floats.FDiv(a.v, b.v)} }

// FEqual returns the bit a == b: false for a NaN, and true for zeros of any sign.
func (g *Graph) FEqual(a, b Value) Value { return Value{g.floats.FEqual(a.v, b.v)} }

// FLess returns the bit a < b, which is false for a NaN.
func (g *Graph) FLess(a, b Value) Value { return Value{g.floats.FLess(a.v, b.v)} }

// FLessEqual returns the bit a <= b, which is false for a NaN.
func (g *Graph) FLessEqual(a, b Value) Value { return Value{g.floats.FLessEqual(a.v, b.v)} }

// FloatToFloat converts between the widths 32 and 64.
func (g *Graph) FloatToFloat(a Value, width int) Value {
	return Value{g.floats.FloatToFloat(a.v, width)}
}

// IntToFloat converts an integer of any width to the nearest float.
func (g *Graph) IntToFloat(a Value, signed bool, width int) Value {
	return Value{g.floats.IntToFloat(a.v, signed, width)}
}

// FloatToInt rounds towards zero. Where C leaves the result undefined, it is the
// nearest value of the type, and zero for a NaN.
func (g *Graph) FloatToInt(a Value, signed bool, width int) Value {
	return Value{g.floats.FloatToInt(a.v, signed, width)}
}

// FFunction computes the function that C's math.h has under a name, and returns false if it
// is none of exp, exp2, exp10, log, log2, log10, pow, sin, cos, tanh and ldexp. The error is
// less than one unit in the last place. The second operand of ldexp is a signed integer.
func (g *Graph) FFunction(name string, operands ...Value) (Value, bool) {
	v, ok := g.floats.Function(name, unwrap(operands)...)
	return Value{v}, ok
}
