package check

import (
	"strings"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

var binaryOps = map[string]ir.Op{
	"+": ir.Add, "-": ir.Sub, "*": ir.Mul, "/": ir.Div, "%": ir.Rem, "&": ir.And, "|": ir.Or, "^": ir.Xor,
	"<<": ir.Shl, ">>": ir.Shr, "&&": ir.AndThen, "||": ir.OrElse,
	"==": ir.Equal, "!=": ir.Equal, "<": ir.Less, "<=": ir.LessEqual, ">": ir.Greater, ">=": ir.GreaterEqual,
}

func (c *checker) infix(left cc.ExpressionNode, op cc.Token, right cc.ExpressionNode) *ir.Expr {
	return c.binary(op.SrcStr(), c.pos(op), c.value(left), c.value(right))
}

func (c *checker) binary(symbol string, at diag.Pos, x, y *ir.Expr) *ir.Expr {
	integers, numbers := x.Type.IsInteger() && y.Type.IsInteger(), x.Type.IsNumber() && y.Type.IsNumber()
	switch op := binaryOps[symbol]; op {
	case ir.AndThen, ir.OrElse:
		return convert(operation(op, ir.BoolType, at, truth(x), truth(y)), ir.IntType)
	case ir.Equal, ir.Less, ir.LessEqual, ir.Greater, ir.GreaterEqual:
		if t := c.meet(x, y); t != nil {
			e := operation(op, ir.BoolType, at, c.cast(x, t), c.cast(y, t))
			if symbol == "!=" {
				e = operation(ir.Not, ir.BoolType, at, e)
			}
			return convert(e, ir.IntType)
		}
	case ir.Shl, ir.Shr:
		if integers {
			return operation(op, promoted(x.Type), at, promote(x), promote(y))
		}
	default:
		switch {
		case integers || numbers && (op == ir.Add || op == ir.Sub || op == ir.Mul || op == ir.Div):
			t := common(x.Type, y.Type)
			return operation(op, t, at, convert(x, t), convert(y, t))
		case op == ir.Add && x.Type.Kind == ir.Pointer && y.Type.IsInteger():
			return advance(x, convert(y, ir.Long), at)
		case op == ir.Add && y.Type.Kind == ir.Pointer && x.Type.IsInteger():
			return advance(y, convert(x, ir.Long), at)
		case op == ir.Sub && x.Type.Kind == ir.Pointer && y.Type.IsInteger():
			return advance(x, operation(ir.Neg, ir.Long, at, convert(y, ir.Long)), at)
		case op == ir.Sub && x.Type.Kind == ir.Pointer && y.Type.Kind == ir.Pointer && ir.Compatible(x.Type.Elem, y.Type.Elem):
			requireStride(x.Type, at)
			return operation(ir.Distance, ir.Long, at, x, y)
		}
	}
	at.Fail("%s does not apply to %s and %s", symbol, x.Type, y.Type)
	return nil
}

// meet returns the type in which two scalars are compared or chosen between, or nil.
func (c *checker) meet(x, y *ir.Expr) *ir.Type {
	switch a, b := x.Type, y.Type; {
	case a.IsNumber() && b.IsNumber():
		return common(a, b)
	case a.Kind == ir.Pointer && (c.isNull(y) || b.Kind == ir.Pointer && y.Op == ir.Const):
		return a
	case b.Kind == ir.Pointer && (c.isNull(x) || a.Kind == ir.Pointer && x.Op == ir.Const):
		return b
	case a.Kind != ir.Pointer || b.Kind != ir.Pointer || !pointersAgree(a, b):
		return nil
	case b.Elem.Kind == ir.Void || b.Elem.Const && a.Elem.Kind != ir.Void:
		return b
	}
	return x.Type
}

func requireStride(pointer *ir.Type, at diag.Pos) {
	if t := pointer.Elem; t.Kind != ir.Void && !t.IsComplete() {
		at.Fail("cannot move a pointer to the incomplete type %s", t)
	}
}

func advance(pointer, count *ir.Expr, at diag.Pos) *ir.Expr {
	requireStride(pointer.Type, at)
	e := operation(ir.Advance, pointer.Type.WithConst(false), at, pointer, count)
	e.Fixed = e.Fixed && !pointer.Type.Elem.IsVariable()
	return e
}

func (c *checker) conditional(n *cc.ConditionalExpression) *ir.Expr {
	at := c.pos(n.Token)
	test := c.value(n.LogicalOrExpression)
	yes := test
	if n.ExpressionList != nil {
		yes = c.value(n.ExpressionList)
	} else if !test.Fixed { // x ?: y computes x once
		test, yes = c.once(test)
	}
	test, no := truth(test), c.value(n.ConditionalExpression)
	if yes.Type.Kind == ir.Struct && ir.Compatible(yes.Type, no.Type) {
		return operation(ir.Choose, yes.Type, at, test, yes, no)
	}
	t := c.meet(yes, no)
	if yes.Type.Kind == ir.Void || no.Type.Kind == ir.Void {
		t = ir.VoidType
	} else if t == nil {
		at.Fail("?: cannot choose between %s and %s", yes.Type, no.Type)
	}
	e := operation(ir.Choose, t, at, test, c.cast(yes, t), c.cast(no, t))
	e.Fixed = e.Fixed && t.IsNumber()
	return e
}

// target checks that an expression can be assigned to.
func (c *checker) target(n cc.ExpressionNode) *ir.Expr {
	e := c.expr(n)
	switch t := e.Type; {
	case !e.lvalue || t.Kind == ir.Func:
		e.Pos.Fail("cannot assign to this expression")
	case t.Kind == ir.Array:
		e.Pos.Fail("cannot assign to an array\ncopy it with a loop or memcpy")
	case t.Const || t.Kind == ir.Struct && t.Record.HasConst:
		e.Pos.Fail("cannot assign to something const")
	case !t.IsComplete():
		e.Pos.Fail("cannot assign to the incomplete type %s", t)
	}
	return e.Expr
}

func (c *checker) assignment(n *cc.AssignmentExpression) *ir.Expr {
	to, from, at := c.target(n.UnaryExpression), c.value(n.AssignmentExpression), c.pos(n.Token)
	if symbol := strings.TrimSuffix(n.Token.SrcStr(), "="); symbol != "" {
		return c.update(to, symbol, from, at)
	}
	return &ir.Expr{Op: ir.Store, Type: to.Type, Pos: at, X: to, Y: c.assignable(from, to.Type)}
}

func (c *checker) update(to *ir.Expr, symbol string, operand *ir.Expr, at diag.Pos) *ir.Expr {
	result := c.binary(symbol, at, &ir.Expr{Op: ir.Old, Type: to.Type, Pos: at}, &ir.Expr{Op: ir.Operand, Type: operand.Type, Pos: at})
	return &ir.Expr{Op: ir.Update, Type: to.Type, Pos: at, X: to, Y: c.assignable(result, to.Type), Z: operand}
}

// step checks ++ and --.
func (c *checker) step(n cc.ExpressionNode, op cc.Token, postfix bool) *ir.Expr {
	at := c.pos(op)
	e := c.update(c.target(n), op.SrcStr()[:1], constant(ir.IntType, 1, at), at)
	e.Postfix = postfix
	return e
}

func (c *checker) unary(n *cc.UnaryExpression) operand {
	at := c.pos(n.Token)
	switch n.Case {
	case cc.UnaryExpressionInc, cc.UnaryExpressionDec:
		return rvalue(c.step(n.UnaryExpression, n.Token, false))
	case cc.UnaryExpressionAddrof:
		e := c.expr(n.CastExpression)
		if !e.lvalue || e.Field != nil || e.X.Op == ir.Address && e.X.Var.Register {
			at.Fail("cannot take the address of this expression")
		}
		return rvalue(convert(unconfined(e.X), ir.PointerTo(e.Type)))
	case cc.UnaryExpressionDeref:
		return dereference(c.value(n.CastExpression), at)
	case cc.UnaryExpressionNot:
		return rvalue(convert(operation(ir.Not, ir.BoolType, at, truth(c.value(n.CastExpression))), ir.IntType))
	case cc.UnaryExpressionPlus, cc.UnaryExpressionMinus, cc.UnaryExpressionCpl:
		e := c.value(n.CastExpression)
		if !e.Type.IsInteger() && (e.Type.Kind != ir.Float || n.Case == cc.UnaryExpressionCpl) {
			at.Fail("%s does not apply to %s", n.Token.SrcStr(), e.Type)
		}
		switch e = promote(e); n.Case {
		case cc.UnaryExpressionMinus:
			e = operation(ir.Neg, e.Type, at, e)
		case cc.UnaryExpressionCpl:
			e = operation(ir.Not, e.Type, at, e)
		}
		return rvalue(e)
	case cc.UnaryExpressionSizeofExpr, cc.UnaryExpressionSizeofType, cc.UnaryExpressionAlignofExpr, cc.UnaryExpressionAlignofType:
		return rvalue(c.measure(n, at))
	}
	at.Fail("the operator %s is not supported here", n.Token.SrcStr())
	return operand{}
}

// measure checks sizeof and _Alignof.
func (c *checker) measure(n *cc.UnaryExpression, at diag.Pos) *ir.Expr {
	var t *ir.Type
	var e operand
	if n.TypeName != nil {
		t = c.typeName(n.TypeName)
	} else if e = c.unevaluated(n.UnaryExpression); e.lvalue && e.Field != nil {
		at.Fail("a bit-field has no size in bytes")
	} else {
		t = e.Type
	}
	switch {
	case t.Kind != ir.Void && !t.IsComplete():
		at.Fail("the incomplete type %s has no size", t)
	case n.Token.SrcStr() != "sizeof":
		return constant(ir.ULong, uint64(t.Align()), at)
	case t.IsVariable():
		return after(e.Expr, &ir.Expr{Op: ir.SizeOf, Type: ir.ULong, Pos: at, Extra: &ir.Extra{Of: t}})
	}
	return constant(ir.ULong, uint64(t.Size()), at)
}
