package check

import (
	"slices"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// hasEffects reports whether computing e may change anything.
func hasEffects(e *ir.Expr) bool {
	switch {
	case e == nil || e.Fixed:
		return false
	case e.Op == ir.Store, e.Op == ir.Update, e.Op == ir.Call, e.Op == ir.Statements:
		return true
	case e.Op == ir.Comma:
		return slices.ContainsFunc(e.Args, hasEffects)
	case e.Op == ir.Address && e.Extra != nil:
		return slices.ContainsFunc(e.Init.Parts, func(p ir.Part) bool { return hasEffects(p.Value) })
	}
	return hasEffects(e.X) || hasEffects(e.Y) || hasEffects(e.Z)
}

// after computes first for its effects, and then e. Without effects first is left out,
// so that e stays a constant if it is one, and a prefetch may look past an array.
func after(first, e *ir.Expr) *ir.Expr {
	if !hasEffects(first) {
		return e
	}
	return &ir.Expr{Op: ir.Comma, Type: e.Type, Pos: e.Pos, Extra: &ir.Extra{Args: []*ir.Expr{first, e}}}
}

// once returns two expressions for the value of e: the first computes it, and the second reads it again.
func (c *checker) once(e *ir.Expr) (first, again *ir.Expr) {
	first = c.temporary(e.Type, e.Pos, func(*ir.Variable) *ir.Init { return initWith(e) }).Expr
	return first, c.variable(first.X.Var, nil, e.Pos).Expr
}

// intrinsic checks a call of a builtin that no function can stand for. For any other call it returns nil.
func (c *checker) intrinsic(n *cc.PostfixExpression) *ir.Expr {
	callee, ok := n.PostfixExpression.(*cc.PrimaryExpression)
	args := n.ArgumentExpressionList
	if !ok || callee.Case != cc.PrimaryExpressionIdent || args == nil {
		return nil
	}
	switch name := callee.Token.SrcStr(); name {
	case "__builtin_constant_p":
		if e := c.unevaluated(args.AssignmentExpression); e.Fixed && e.Type.IsScalar() {
			return constant(ir.IntType, 1, c.pos(callee))
		}
		return constant(ir.IntType, 0, c.pos(callee))
	case "__builtin_expect", "__builtin_hinted":
		// The first argument is the result. The others are hints, of which only the effects matter.
		e := c.value(args.AssignmentExpression)
		if name == "__builtin_expect" && e.Fixed {
			return e // gcc folds this call, hint and all
		}
		for args = args.ArgumentExpressionList; args != nil; args = args.ArgumentExpressionList {
			e = after(c.value(args.AssignmentExpression), e)
		}
		return e
	}
	return nil
}
