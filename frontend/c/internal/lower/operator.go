package lower

import (
	"math/bits"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

func (m *machine) convert(v value, from, to *ir.Type) value {
	switch {
	case to.Kind == from.Kind && to.Bits == from.Bits:
		return v
	case from.Kind == ir.Pointer:
		return number(m.nonNull(v.ptr))
	case to.Kind == ir.Bool:
		return number(m.Not(m.equal(v.bits, m.Const(from.Bits, 0), from)))
	case from.Kind != ir.Float && to.Kind != ir.Float:
		return number(m.resize(v.bits, to.Bits, from.Signed))
	}
	switch m.spend(floatSteps); {
	case from.Kind != ir.Float:
		return number(m.IntToFloat(v.bits, from.Signed, to.Bits))
	case to.Kind != ir.Float:
		return number(m.FloatToInt(v.bits, to.Signed, to.Bits))
	}
	return number(m.FloatToFloat(v.bits, to.Bits))
}

// floatSteps is about how many steps take as long as arithmetic on public floats.
const floatSteps = 80

func (m *machine) resize(v word.Value, width int, signed bool) word.Value {
	switch {
	case width <= m.Width(v):
		return m.Extract(v, 0, width)
	case signed:
		return m.SignExtend(v, width)
	}
	return m.ZeroExtend(v, width)
}

// operate computes an operator that gives a number and has no effects of its own.
func (m *machine) operate(e *ir.Expr) word.Value {
	left, t := m.eval(e.X), e.X.Type
	switch {
	case e.Op == ir.Not:
		return m.Not(left.bits)
	case e.Op == ir.Neg && t.Kind == ir.Float:
		return m.Xor(left.bits, m.Const(t.Bits, 1<<(t.Bits-1)))
	case e.Op == ir.Neg:
		return m.Neg(left.bits)
	}
	right := m.eval(e.Y)
	x, y := left.bits, right.bits
	switch m.at = e.Pos; {
	case e.Op == ir.Distance:
		return m.distance(left.ptr, right.ptr, m.sizeOf(t.Elem))
	case t.Kind != ir.Pointer:
	case e.Op == ir.Equal && (left.ptr == nil || right.ptr == nil):
		return m.Not(m.Or(m.nonNull(left.ptr), m.nonNull(right.ptr)))
	default:
		x, y, _ = m.align(left.ptr, right.ptr)
		t = ir.Long
	}
	switch e.Op {
	case ir.Equal:
		return m.equal(x, y, t)
	case ir.Less:
		return m.less(x, y, t)
	case ir.Greater:
		return m.less(y, x, t)
	case ir.LessEqual:
		return m.lessEqual(x, y, t)
	case ir.GreaterEqual:
		return m.lessEqual(y, x, t)
	}
	if t.Kind == ir.Float {
		m.spend(floatSteps)
		return floatOps[e.Op](m.Graph, x, y)
	}
	return m.integerOp(e, x, y)
}

var floatOps = map[ir.Op]func(*word.Graph, word.Value, word.Value) word.Value{
	ir.Add: (*word.Graph).FAdd, ir.Sub: (*word.Graph).FSub, ir.Mul: (*word.Graph).FMul, ir.Div: (*word.Graph).FDiv,
}

func (m *machine) equal(x, y word.Value, t *ir.Type) word.Value {
	if t.Kind == ir.Float {
		m.spend(floatSteps / 4)
		return m.FEqual(x, y)
	}
	m.noteGap(x, y)
	return m.Equal(x, y)
}

func (m *machine) less(x, y word.Value, t *ir.Type) word.Value {
	if t.Kind == ir.Float {
		m.spend(floatSteps / 4)
		return m.FLess(x, y)
	}
	if m.noteGap(x, y); t.Signed {
		return m.SLess(x, y)
	}
	return m.ULess(x, y)
}

func (m *machine) lessEqual(x, y word.Value, t *ir.Type) word.Value {
	if t.Kind == ir.Float {
		m.spend(floatSteps / 4)
		return m.FLessEqual(x, y)
	}
	return m.Not(m.less(y, x, t))
}

func (m *machine) integerOp(e *ir.Expr, x, y word.Value) word.Value {
	switch e.Op {
	case ir.Add:
		return m.Add(x, y)
	case ir.Sub:
		return m.Sub(x, y)
	case ir.Mul:
		return m.Mul(x, y)
	case ir.And:
		return m.And(x, y)
	case ir.Or:
		return m.Or(x, y)
	case ir.Xor:
		return m.Xor(x, y)
	case ir.Shl, ir.Shr:
		return m.shift(e, x, y)
	}
	if m.spend(4); y == m.Const(e.Type.Bits, 0) {
		m.badOperand(e.Y, "division by zero")
	}
	switch {
	case e.Op == ir.Div && e.Type.Signed:
		return m.signedQuotient(x, y)
	case e.Op == ir.Div:
		return m.UDiv(x, y)
	case e.Type.Signed:
		return m.SRem(x, y)
	}
	return m.URem(x, y)
}

// signedQuotient keeps a quotient by a constant as narrow as its range, in a loop
// that can end only when a range runs out, such as while (n) n /= 10.
func (m *machine) signedQuotient(x, y word.Value) word.Value {
	q, width := m.SDiv(x, y), m.Width(x)
	divisor, most := m.SignedRange(y)
	if divisor != most || divisor < 2 || width > 64 || len(m.loops) == 0 || !m.loops[len(m.loops)-1].looksUnbounded() {
		return q
	}
	low, high := m.SignedRange(x)
	if low, high = low/divisor, high/divisor; low == high {
		return m.Const(width, uint64(low))
	}
	if needed := signedBits(low, high); needed < signedBits(m.SignedRange(q)) {
		return m.SignExtend(m.Extract(q, 0, needed), width)
	}
	return q
}

func signedBits(low, high int64) int { return 1 + bits.Len64(uint64(max(^low, high))) }

// shift takes a secret amount modulo the width, as the processor does.
func (m *machine) shift(e *ir.Expr, x, amount word.Value) word.Value {
	if least, _ := m.Range(amount); least >= uint64(e.Type.Bits) {
		m.badOperand(e.Y, "the amount of this shift is negative, or not less than the width of "+e.Type.String())
	}
	switch amount = m.Extract(amount, 0, bits.Len(uint(e.Type.Bits-1))); {
	case e.Op == ir.Shl:
		return m.Shl(x, amount)
	case e.Type.Signed:
		return m.AShr(x, amount)
	}
	return m.LShr(x, amount)
}

// badOperand faults on an operand that is wrong for all inputs. A literal one
// cannot have been meant, even where a secret might pass it by.
func (m *machine) badOperand(operand *ir.Expr, cause string) {
	if operand.Fixed {
		m.reject("%s", cause)
	}
	m.fault("%s", cause)
}
