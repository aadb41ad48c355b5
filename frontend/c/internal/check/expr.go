package check

import (
	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// An operand is an expression before arrays and functions decay. An lvalue is a Load.
type operand struct {
	*ir.Expr
	lvalue bool
}

func rvalue(e *ir.Expr) operand { return operand{Expr: e} }

// value checks an expression that is used for its value.
func (c *checker) value(n cc.ExpressionNode) *ir.Expr { return decay(c.expr(n)) }

func decay(e operand) *ir.Expr {
	switch t := e.Type; {
	case t.Kind == ir.Array:
		return convert(unconfined(confined(e.X)), decayed(t))
	case t.Kind == ir.Func:
		return e.X
	case t.Kind == ir.Void && e.Op == ir.Load:
		return convert(e.X, t)
	case t.Kind == ir.Struct && !t.IsComplete():
		e.Pos.Fail("cannot use the incomplete type %s", t)
	}
	return e.Expr
}

// confined keeps an index within the array that a pointer points to.
func confined(array *ir.Expr) *ir.Expr {
	if t := array.Type.Elem; array.Op == ir.Address || t.Len <= 0 && t.Length == nil {
		return array
	}
	return operation(ir.Confine, array.Type, array.Pos, array)
}

// unconfined lets a pointer into a row of a nested array reach the other rows,
// as programs that walk a matrix expect. A member of a struct stays closed.
func unconfined(p *ir.Expr) *ir.Expr {
	switch {
	case !p.InRow:
		return p
	case p.Op == ir.Confine:
		return unconfined(p.X)
	}
	freed := *p
	freed.X, freed.InRow = unconfined(p.X), false
	return &freed
}

func dereference(pointer *ir.Expr, at diag.Pos) operand {
	if pointer.Type.Kind != ir.Pointer {
		at.Fail("%s is not a pointer", pointer.Type)
	}
	return operand{&ir.Expr{Op: ir.Load, Type: pointer.Type.Elem, Pos: at, X: pointer}, true}
}

// unevaluated checks an expression of which only the type matters. If that type has a
// variable length, sizeof and typeof do run the expression, so what it names is kept.
func (c *checker) unevaluated(n cc.ExpressionNode) operand {
	owner, named := c.owner, &ir.Symbol{}
	c.owner = named
	defer func() { c.owner = owner }()
	e := c.expr(n)
	if isVariablyModified(e.Type) && hasEffects(e.Expr) {
		owner.Functions, owner.Statics = append(owner.Functions, named.Functions...), append(owner.Statics, named.Statics...)
	}
	return e
}

func isVariablyModified(t *ir.Type) bool {
	return t.IsVariable() || (t.Kind == ir.Pointer || t.Kind == ir.Array) && isVariablyModified(t.Elem)
}

func (c *checker) expr(n cc.ExpressionNode) operand {
	diag.StopIfDone(c.ctx)
	switch n := n.(type) {
	case *cc.PrimaryExpression:
		return c.primary(n)
	case *cc.PostfixExpression:
		return c.postfix(n)
	case *cc.UnaryExpression:
		return c.unary(n)
	case *cc.CastExpression:
		return rvalue(c.castExpression(n))
	case *cc.MultiplicativeExpression:
		return rvalue(c.infix(n.MultiplicativeExpression, n.Token, n.CastExpression))
	case *cc.AdditiveExpression:
		return rvalue(c.infix(n.AdditiveExpression, n.Token, n.MultiplicativeExpression))
	case *cc.ShiftExpression:
		return rvalue(c.infix(n.ShiftExpression, n.Token, n.AdditiveExpression))
	case *cc.RelationalExpression:
		return rvalue(c.infix(n.RelationalExpression, n.Token, n.ShiftExpression))
	case *cc.EqualityExpression:
		return rvalue(c.infix(n.EqualityExpression, n.Token, n.RelationalExpression))
	case *cc.AndExpression:
		return rvalue(c.infix(n.AndExpression, n.Token, n.EqualityExpression))
	case *cc.ExclusiveOrExpression:
		return rvalue(c.infix(n.ExclusiveOrExpression, n.Token, n.AndExpression))
	case *cc.InclusiveOrExpression:
		return rvalue(c.infix(n.InclusiveOrExpression, n.Token, n.ExclusiveOrExpression))
	case *cc.LogicalAndExpression:
		return rvalue(c.infix(n.LogicalAndExpression, n.Token, n.InclusiveOrExpression))
	case *cc.LogicalOrExpression:
		return rvalue(c.infix(n.LogicalOrExpression, n.Token, n.LogicalAndExpression))
	case *cc.ConditionalExpression:
		return rvalue(c.conditional(n))
	case *cc.AssignmentExpression:
		return rvalue(c.assignment(n))
	case *cc.ConstantExpression:
		return c.expr(n.ConditionalExpression)
	case *cc.ExpressionList:
		var all []*ir.Expr
		for ; n != nil; n = n.ExpressionList {
			all = append(all, c.value(n.AssignmentExpression))
		}
		last := all[len(all)-1]
		return rvalue(&ir.Expr{Op: ir.Comma, Type: last.Type, Pos: last.Pos, Extra: &ir.Extra{Args: all}})
	}
	c.pos(n).Fail("this expression is not supported")
	return operand{}
}

func (c *checker) castExpression(n *cc.CastExpression) *ir.Expr {
	t, e := c.typeName(n.TypeName), c.value(n.CastExpression)
	switch from := e.Type; {
	case t.Kind == ir.Struct && ir.Compatible(from, t):
		return e
	case t.Kind == ir.Void, t.IsNumber() && from.IsNumber():
	case !t.IsScalar() || !from.IsScalar() || t.Kind == ir.Float || from.Kind == ir.Float:
		c.pos(n.Token).Fail("cannot cast %s to %s", from, t)
	}
	return c.cast(e, t)
}

func (c *checker) primary(n *cc.PrimaryExpression) operand {
	switch n.Case {
	case cc.PrimaryExpressionIdent:
		return c.identifier(n.Token)
	case cc.PrimaryExpressionExpr:
		return c.expr(n.ExpressionList)
	case cc.PrimaryExpressionStmt:
		return rvalue(c.statementExpression(n.CompoundStatement))
	case cc.PrimaryExpressionGeneric:
		return c.generic(n.GenericSelection)
	}
	return c.literal(n)
}

func (c *checker) identifier(name cc.Token) operand {
	if name.SrcStr() == "__func__" {
		return c.stringObject([]byte(c.name), c.pos(name))
	}
	switch e, at := c.lookup(name), c.pos(name); {
	case e.variable != nil:
		return c.variable(e.variable, nil, at)
	case e.function != nil:
		c.owner.Functions = append(c.owner.Functions, e.function)
		return dereference(&ir.Expr{Op: ir.FuncAddress, Type: ir.PointerTo(e.function.Type), Pos: at, Extra: &ir.Extra{Func: e.function}}, at)
	case e.constant != nil:
		return rvalue(constant(e.constant.Type, e.constant.Value, at))
	default:
		at.Fail("%s is a type, not a value", name.SrcStr())
		return operand{}
	}
}

func (c *checker) variable(v *ir.Variable, init *ir.Init, at diag.Pos) operand {
	address := &ir.Expr{Op: ir.Address, Type: ir.PointerTo(v.Type), Pos: at, Var: v}
	if init != nil {
		address.Extra = &ir.Extra{Init: init}
	}
	if v.Static {
		c.owner.Statics = append(c.owner.Statics, v)
	}
	return dereference(address, at)
}

// temporary makes an object without a name. It lasts as long as the enclosing block.
func (c *checker) temporary(t *ir.Type, at diag.Pos, read func(*ir.Variable) *ir.Init) operand {
	v := c.newVariable("", at, t)
	if v.Static = c.block == nil; v.Static {
		c.staticInit(v, func() *ir.Init { return read(v) })
		return c.variable(v, nil, at)
	}
	c.block.Locals = append(c.block.Locals, v)
	return c.variable(v, read(v), at)
}

func (c *checker) generic(n *cc.GenericSelection) operand {
	t := decay(c.unevaluated(n.AssignmentExpression)).Type
	var chosen cc.ExpressionNode
	for list := n.GenericAssociationList; list != nil; list = list.GenericAssociationList {
		a := list.GenericAssociation
		if a.TypeName == nil && chosen == nil {
			chosen = a.AssignmentExpression
		} else if a.TypeName != nil {
			if option := c.typeName(a.TypeName); !option.Const && ir.Compatible(option, t) {
				chosen = a.AssignmentExpression
			}
		}
	}
	if chosen == nil {
		c.pos(n.Token).Fail("_Generic has no choice for %s", t)
	}
	return c.expr(chosen)
}

func (c *checker) postfix(n *cc.PostfixExpression) operand {
	at := c.pos(n.Token)
	switch n.Case {
	case cc.PostfixExpressionIndex:
		return c.element(c.expr(n.PostfixExpression), c.expr(n.ExpressionList), at)
	case cc.PostfixExpressionCall:
		if e := c.intrinsic(n); e != nil {
			return rvalue(e)
		}
		return rvalue(c.call(c.value(n.PostfixExpression), n.ArgumentExpressionList))
	case cc.PostfixExpressionSelect:
		return c.member(c.expr(n.PostfixExpression), n.Token2)
	case cc.PostfixExpressionPSelect:
		return c.member(dereference(c.value(n.PostfixExpression), at), n.Token2)
	case cc.PostfixExpressionInc, cc.PostfixExpressionDec:
		return rvalue(c.step(n.PostfixExpression, n.Token, true))
	case cc.PostfixExpressionComplit:
		return c.temporary(c.typeName(n.TypeName), at, func(v *ir.Variable) *ir.Init {
			return c.initializer(v, &cc.Initializer{Case: cc.InitializerInitList, Token: n.Token3, InitializerList: n.InitializerList})
		})
	}
	return c.expr(n.PrimaryExpression)
}

func (c *checker) element(array, index operand, at diag.Pos) operand {
	if array.Type.IsInteger() && !index.Type.IsNumber() {
		array, index = index, array
	}
	base := decay(array)
	switch {
	case base.Type.Kind != ir.Pointer:
		at.Fail("%s is not an array or a pointer", array.Type)
	case !index.Type.IsInteger():
		at.Fail("an index must be an integer, not %s", index.Type)
	case array.Type.Kind == ir.Array:
		base = convert(confined(array.X), base.Type)
	}
	return dereference(advance(base, convert(index.Expr, ir.Long), at), at)
}

func (c *checker) member(whole operand, name cc.Token) operand {
	path, at, lvalue := c.memberPath(whole.Type, name), c.pos(name), whole.lvalue
	if whole.Op != ir.Load {
		whole = c.temporary(whole.Type, at, func(*ir.Variable) *ir.Init { return initWith(whole.Expr) })
	}
	var f *ir.Field
	t, offset := whole.Type, int64(0)
	for _, i := range path {
		f = t.Record.Fields[i]
		t, offset = f.Type.WithConst(t.Const || f.Type.Const), offset+f.Offset
	}
	address := operation(ir.Member, ir.PointerTo(t), at, whole.X)
	address.Value = uint64(offset)
	e := dereference(address, at)
	if e.lvalue = lvalue || t.Kind == ir.Array; f.BitField {
		e.Field = f
	}
	return e
}

func (c *checker) call(callee *ir.Expr, list *cc.ArgumentExpressionList) *ir.Expr {
	if callee.Type.Kind != ir.Pointer || callee.Type.Elem.Kind != ir.Func {
		callee.Pos.Fail("%s is not a function", callee.Type)
	}
	t := callee.Type.Elem
	var args []*ir.Expr
	for ; list != nil; list = list.ArgumentExpressionList {
		switch arg := c.value(list.AssignmentExpression); {
		case len(args) < len(t.Params):
			args = append(args, c.assignable(arg, t.Params[len(args)]))
		case arg.Type.Kind == ir.Float:
			args = append(args, convert(arg, ir.Double))
		case arg.Type.IsInteger():
			args = append(args, promote(arg))
		default:
			args = append(args, arg)
		}
	}
	if len(args) < len(t.Params) || len(args) > len(t.Params) && !t.Variadic {
		name := "the function"
		if callee.Op == ir.FuncAddress {
			name = callee.Func.Name
		}
		callee.Pos.Fail("wrong number of arguments: %s takes %d, not %d", name, len(t.Params), len(args))
	}
	return &ir.Expr{Op: ir.Call, Type: t.Elem, Pos: callee.Pos, X: callee, Extra: &ir.Extra{Args: args}}
}
