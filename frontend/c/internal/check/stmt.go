package check

import (
	"cmp"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// body is the checker's place within a function.
type body struct {
	name     string
	result   *ir.Type
	labels   map[string]*label
	block    *ir.Stmt // gets the locals
	backward []*label // of the gotos that no Repeat holds yet

	breakTo, continueTo *ir.Label
	inSwitch            *openSwitch
	inExpression        bool // which no jump may enter

	marks, caseMarks int // counts so far, to tell what a statement holds
}

type openSwitch struct {
	*ir.Stmt
	ranges []caseRange
}

// A caseRange holds a case's values in an order that suits the switch's type.
type caseRange struct {
	low, high int64
	pos       diag.Pos
}

// tracked notes on a statement whether jumps may enter it.
func (c *checker) tracked(build func() *ir.Stmt) *ir.Stmt {
	marks := c.marks + c.caseMarks
	s := build()
	s.Entered = c.marks+c.caseMarks > marks
	return s
}

// inBlock builds a block with its own locals, in the current scope.
func (c *checker) inBlock(at diag.Pos, fill func() []*ir.Stmt) *ir.Stmt {
	return c.tracked(func() *ir.Stmt {
		outer, s := c.block, &ir.Stmt{Kind: ir.Block, Pos: at}
		c.block = s
		s.Body = fill()
		c.block = outer
		return s
	})
}

func (c *checker) items(n *cc.CompoundStatement) *ir.Stmt {
	return c.inBlock(c.pos(n.Token), func() (all []*ir.Stmt) {
		var items []item
		for list := n.BlockItemList; list != nil; list = list.BlockItemList {
			marks, gotos := c.marks, len(c.backward)
			switch next := list.BlockItem; next.Case {
			case cc.BlockItemDecl:
				for _, s := range c.declaration(next.Declaration) {
					items = append(items, item{s, marks})
				}
			case cc.BlockItemStmt:
				items = append(items, item{c.statement(next.Statement), marks})
			default:
				c.pos(next).Fail("nested functions and local labels are not supported")
			}
			items = c.closeLoops(items, gotos)
		}
		for _, it := range items {
			all = append(all, it.Stmt)
		}
		return all
	})
}

func (c *checker) compound(n *cc.CompoundStatement) *ir.Stmt {
	c.enter()
	defer c.leave()
	return c.items(n)
}

func (c *checker) statementExpression(n *cc.CompoundStatement) *ir.Expr {
	if c.block == nil {
		c.pos(n.Token).Fail("statements cannot stand here")
	}
	outer := c.body
	c.inSwitch, c.inExpression = nil, true
	e := &ir.Expr{Op: ir.Statements, Type: ir.VoidType, Pos: c.pos(n.Token), Extra: &ir.Extra{Body: c.compound(n)}}
	c.inSwitch, c.inExpression = outer.inSwitch, outer.inExpression
	if all := e.Body.Body; len(all) > 0 && all[len(all)-1].Kind == ir.Evaluate {
		e.X, e.Body.Body = all[len(all)-1].X, all[:len(all)-1]
		e.Type = e.X.Type
	}
	return e
}

func evaluate(e *ir.Expr) *ir.Stmt { return &ir.Stmt{Kind: ir.Evaluate, Pos: e.Pos, X: e} }

func (c *checker) statement(n *cc.Statement) *ir.Stmt {
	return c.tracked(func() *ir.Stmt {
		switch n.Case {
		case cc.StatementCompound:
			return c.compound(n.CompoundStatement)
		case cc.StatementLabeled:
			return c.labeled(n.LabeledStatement)
		case cc.StatementSelection:
			return c.selection(n.SelectionStatement)
		case cc.StatementIteration:
			return c.loop(n.IterationStatement)
		case cc.StatementJump:
			return c.jump(n.JumpStatement)
		case cc.StatementAsm:
			return c.assembly(n.AsmStatement)
		}
		if e := n.ExpressionStatement.ExpressionList; e != nil {
			return evaluate(c.value(e))
		}
		return &ir.Stmt{Kind: ir.Block, Pos: c.pos(n.ExpressionStatement.Token)}
	})
}

// assembly accepts only an optimisation barrier, which has no instructions and changes no value.
func (c *checker) assembly(n *cc.AsmStatement) *ir.Stmt {
	tokens := c.tokens[c.index(n.Asm.Token2):c.index(n.Token)]
	barrier := strings.Trim(n.Asm.Token3.SrcStr(), `" `) == ""
	for i, t := range tokens[1:] {
		assigns := t.Kind == cpp.Punctuator && strings.HasSuffix(t.Text, "=") || t.Text == "++" || t.Text == "--"
		barrier = barrier && !assigns && !strings.HasPrefix(t.Text, `"=`) && (t.Text != "(" || !c.endsInCallee(tokens[:i+1]))
	}
	if barrier {
		return &ir.Stmt{Kind: ir.Block, Pos: c.pos(n)}
	}
	return evaluate(unsupported(ir.VoidType, c.pos(n), "assembly cannot be part of a circuit\nwrite it in C"))
}

// endsInCallee reports whether a ( after these tokens may begin the arguments of a call.
func (c *checker) endsInCallee(tokens []cpp.Token) bool {
	last := len(tokens) - 1
	if tokens[last].Text != ")" {
		return tokens[last].Kind == cpp.Name || tokens[last].Text == "]"
	}
	// The parentheses are a cast's, unless they name a variable or a function.
	for i, depth := last-1, 1; i > 0 && depth > 0; i-- {
		switch tokens[i].Text {
		case ")":
			depth++
		case "(":
			depth--
		}
		if e, _ := c.find(tokens[i].Text); depth == 1 && tokens[i-1].Text != "[" && (e.variable != nil || e.function != nil) {
			return true
		}
	}
	return false
}

func (c *checker) selection(n *cc.SelectionStatement) *ir.Stmt {
	s := &ir.Stmt{Kind: ir.If, Pos: c.pos(n.Token), X: c.value(n.ExpressionList)}
	if n.Case != cc.SelectionStatementSwitch {
		s.X, s.Then = truth(s.X), c.statement(n.Statement)
		if n.Statement2 != nil {
			s.Else = c.statement(n.Statement2)
		}
		return s
	}
	if !s.X.Type.IsInteger() || s.X.Type.Bits > 64 {
		s.X.Pos.Fail("cannot switch on %s", s.X.Type)
	}
	s.Kind, s.X, s.Break = ir.Switch, promote(s.X), &ir.Label{}
	outer, open := c.body, &openSwitch{Stmt: s}
	c.breakTo, c.inSwitch = s.Break, open
	s.Then = c.statement(n.Statement)
	c.breakTo, c.inSwitch, c.caseMarks = outer.breakTo, outer.inSwitch, outer.caseMarks
	s.Label = cmp.Or(s.Label, s.Break)

	slices.SortStableFunc(open.ranges, func(a, b caseRange) int { return cmp.Compare(a.low, b.low) })
	for i := 1; i < len(open.ranges); i++ {
		if r := open.ranges[i]; r.low <= open.ranges[i-1].high {
			r.pos.Fail("this value already has a case")
		}
	}
	return s
}

func (c *checker) labeled(n *cc.LabeledStatement) *ir.Stmt {
	mark := &ir.Stmt{Kind: ir.Mark, Pos: c.pos(n.Token), Label: &ir.Label{}, Entered: true}
	switch {
	case n.Case == cc.LabeledStatementLabel && c.inExpression:
		mark.Pos.Fail("a label is not supported within an expression")
	case n.Case == cc.LabeledStatementLabel:
		l := c.label(n.Token)
		if l.number > 0 {
			mark.Pos.Fail("there is already a label %s", l.Name)
		}
		c.marks++
		l.number, l.token, l.pos, mark.Label = c.marks, n.Token, mark.Pos, &l.Label
	case c.inSwitch == nil:
		mark.Pos.Fail("%s outside a switch", n.Token.SrcStr())
	case n.Case == cc.LabeledStatementDefault:
		if c.inSwitch.Label != nil {
			mark.Pos.Fail("this switch already has a default")
		}
		c.inSwitch.Label = mark.Label
		c.caseMarks++
	default:
		c.addCase(n, mark)
		c.caseMarks++
	}
	return &ir.Stmt{Kind: ir.Block, Pos: mark.Pos, Body: []*ir.Stmt{mark, c.statement(n.Statement)}}
}

func (c *checker) addCase(n *cc.LabeledStatement, mark *ir.Stmt) {
	s := c.inSwitch
	read := func(n cc.ExpressionNode) (value *ir.Expr, rank int64) {
		bits := constant(ir.Long, uint64(c.integer(n, "a case")), mark.Pos)
		if rank = c.valueOf(convert(bits, s.X.Type), ""); !s.X.Type.Signed {
			rank ^= -1 << 63
		}
		return constant(s.X.Type, bits.Value, mark.Pos), rank
	}
	entry, r := ir.Case{Label: mark.Label}, caseRange{pos: mark.Pos}
	entry.Low, r.low = read(n.ConstantExpression)
	if entry.High, r.high = entry.Low, r.low; n.ConstantExpression2 != nil {
		entry.High, r.high = read(n.ConstantExpression2)
	}
	if r.low <= r.high {
		s.Cases, s.ranges = append(s.Cases, entry), append(s.ranges, r)
	}
}

func (c *checker) loop(n *cc.IterationStatement) *ir.Stmt {
	c.enter()
	defer c.leave()
	s := &ir.Stmt{Kind: ir.Loop, Pos: c.pos(n.Token), Bound: c.bound(n.Token), Break: &ir.Label{}, Continue: &ir.Label{}}
	s.TestLast = n.Case == cc.IterationStatementDo
	return c.inBlock(s.Pos, func() (start []*ir.Stmt) {
		test, step := n.ExpressionList, n.ExpressionList2
		switch n.Case {
		case cc.IterationStatementForDecl:
			start = c.declaration(n.Declaration)
		case cc.IterationStatementFor:
			if test, step = n.ExpressionList2, n.ExpressionList3; n.ExpressionList != nil {
				start = append(start, evaluate(c.value(n.ExpressionList)))
			}
		}
		return append(start, c.tracked(func() *ir.Stmt {
			if test != nil {
				s.X = truth(c.value(test))
			}
			if step != nil {
				s.Step = c.value(step)
			}
			outer := c.body
			c.breakTo, c.continueTo = s.Break, s.Continue
			s.Then = c.statement(n.Statement)
			c.breakTo, c.continueTo = outer.breakTo, outer.continueTo
			return s
		}))
	})
}

func (c *checker) jump(n *cc.JumpStatement) *ir.Stmt {
	s := &ir.Stmt{Kind: ir.Jump, Pos: c.pos(n.Token)}
	switch n.Case {
	case cc.JumpStatementContinue:
		if s.Label = c.continueTo; s.Label == nil {
			s.Pos.Fail("continue outside a loop")
		}
		s.Label.Used = true
	case cc.JumpStatementBreak:
		if s.Label = c.breakTo; s.Label == nil {
			s.Pos.Fail("break outside a loop or a switch")
		}
	case cc.JumpStatementGoto:
		l := c.label(n.Token2)
		if s.Label = &l.Label; l.number > 0 {
			c.backward = append(c.backward, l)
		}
	case cc.JumpStatementReturn:
		s.Kind, s.X = ir.Return, c.returned(n.ExpressionList, s.Pos)
	default:
		s.Pos.Fail("a computed goto is not supported\nuse a switch")
	}
	return s
}

func (c *checker) returned(n cc.ExpressionNode, at diag.Pos) *ir.Expr {
	switch {
	case n == nil && c.result.Kind != ir.Void:
		at.Fail("return needs a value of type %s", c.result)
	case n == nil:
		return nil
	}
	e := c.value(n)
	if c.result.Kind != ir.Void {
		return c.assignable(e, c.result)
	}
	if e.Type.Kind != ir.Void {
		at.Fail("a void function cannot return a value")
	}
	return e
}
