package check

import (
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

const longDoubleHint = "long double is not supported\nuse double"

func constant(t *ir.Type, bits uint64, at diag.Pos) *ir.Expr {
	return &ir.Expr{Op: ir.Const, Type: t, Pos: at, Value: bits, Fixed: true}
}

// unsupported stands for valid C that is an error only if the circuit reaches it.
func unsupported(t *ir.Type, at diag.Pos, why string) *ir.Expr {
	return &ir.Expr{Op: ir.Unsupported, Type: t, Pos: at, Extra: &ir.Extra{Why: why}}
}

// operation makes an expression without side effects, from one to three operands.
func operation(op ir.Op, t *ir.Type, at diag.Pos, operands ...*ir.Expr) *ir.Expr {
	e := &ir.Expr{Op: op, Type: t, Pos: at, Fixed: true}
	for i, x := range operands {
		*[]**ir.Expr{&e.X, &e.Y, &e.Z}[i] = x
		e.Fixed = e.Fixed && x.Fixed
	}
	e.InRow = op == ir.Confine && e.X.Op != ir.Member || (op == ir.Advance || op == ir.Convert) && e.X.InRow
	if ir.Compatible(t, ir.LongDouble) || ir.Compatible(e.X.Type, ir.LongDouble) {
		return unsupported(t, at, longDoubleHint)
	}
	return e
}

// convert changes the type of a scalar, or discards a value.
func convert(e *ir.Expr, t *ir.Type) *ir.Expr {
	switch t = t.WithConst(false); {
	case e.Type == t:
		return e
	case t.Kind == ir.Pointer && e.Type.Kind != ir.Pointer:
		return unsupported(t, e.Pos, "a number cannot become a pointer: a circuit has no addresses")
	case t.Kind == ir.Int && e.Type.Kind == ir.Pointer:
		if e.Fixed {
			return convert(offsetFromNull(e), t)
		}
		return unsupported(t, e.Pos, "a pointer cannot become a number: a circuit has no addresses\nsubtract two pointers, or use an index")
	}
	return operation(ir.Convert, t, e.Pos, e)
}

// offsetFromNull computes an address that was derived from a null pointer, as offsetof does.
func offsetFromNull(p *ir.Expr) *ir.Expr {
	switch p.Op {
	case ir.Member:
		return operation(ir.Add, ir.Long, p.Pos, offsetFromNull(p.X), constant(ir.Long, p.Value, p.Pos))
	case ir.Advance:
		step := operation(ir.Mul, ir.Long, p.Pos, p.Y, constant(ir.Long, uint64(p.Type.Elem.Size()), p.Pos))
		return operation(ir.Add, ir.Long, p.Pos, offsetFromNull(p.X), step)
	case ir.Convert, ir.Confine:
		return offsetFromNull(p.X)
	}
	return constant(ir.Long, 0, p.Pos)
}

func promoted(t *ir.Type) *ir.Type {
	switch {
	case !t.IsInteger() || t.Bits > 32:
		return t.WithConst(false)
	case t.Bits == 32 && !t.Signed:
		return ir.UInt
	}
	return ir.IntType
}

func promote(e *ir.Expr) *ir.Expr { return convert(e, promoted(e.Type)) }

// common applies the usual arithmetic conversions.
func common(a, b *ir.Type) *ir.Type {
	a, b = promoted(a), promoted(b)
	switch {
	case a.Kind != b.Kind:
		if a.Kind == ir.Float {
			return a
		}
		return b
	case a.Bits > b.Bits:
		return a
	case a.Bits < b.Bits:
		return b
	case a.Rank != b.Rank && a.Signed && b.Signed:
		return ir.LongLong
	case a.Rank != b.Rank:
		return ir.ULongLong
	case a.Signed:
		return b
	}
	return a
}

// isNull reports whether e is an integer constant zero.
func (c *checker) isNull(e *ir.Expr) bool {
	return e.Fixed && e.Type.IsInteger() && c.valueOf(e, "") == 0
}

// cast converts a scalar, of which a constant zero may become a null pointer.
func (c *checker) cast(e *ir.Expr, t *ir.Type) *ir.Expr {
	if t.Kind == ir.Pointer && c.isNull(e) {
		return constant(t, 0, e.Pos)
	}
	return convert(e, t)
}

// pointersAgree reports whether two pointers mix without a cast. As in gcc,
// they may differ in qualifiers and in the sign of what they point to.
func pointersAgree(a, b *ir.Type) bool {
	x, y := a.Elem, b.Elem
	if x.Kind == ir.Pointer && y.Kind == ir.Pointer {
		return pointersAgree(x, y)
	}
	return x.Kind == ir.Void || y.Kind == ir.Void || ir.Compatible(x, y) || x.Kind == ir.Int && y.Kind == ir.Int && x.Bits == y.Bits
}

// assignable converts a value as assignment, passing and returning do.
func (c *checker) assignable(e *ir.Expr, t *ir.Type) *ir.Expr {
	switch from := e.Type; {
	case t.Kind == ir.Struct && ir.Compatible(from, t):
		return e
	case t.IsNumber() && from.IsNumber(), t.Kind == ir.Bool && from.Kind == ir.Pointer:
	case t.Kind == ir.Pointer && (c.isNull(e) || from.Kind == ir.Pointer && pointersAgree(from, t)):
	default:
		e.Pos.Fail("cannot use %s as %s", from, t)
	}
	return c.cast(e, t)
}

// truth turns a scalar into a Bool.
func truth(e *ir.Expr) *ir.Expr {
	if !e.Type.IsScalar() {
		e.Pos.Fail("cannot use %s as a condition", e.Type)
	}
	if e.Op == ir.Convert && e.Type.Kind == ir.Int && e.X.Type.Kind == ir.Bool {
		return e.X
	}
	return convert(e, ir.BoolType)
}
