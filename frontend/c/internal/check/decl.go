package check

import (
	"strings"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// declaration returns what a declaration does when it is reached.
func (c *checker) declaration(n *cc.Declaration) (run []*ir.Stmt) {
	switch n.Case {
	case cc.DeclarationAssert:
		c.staticAssert(n.StaticAssertDeclaration)
		return nil
	case cc.DeclarationAuto:
		return []*ir.Stmt{c.inferred(n)}
	}
	outer := c.lengths
	c.lengths = nil
	s := c.declarationSpecifiers(n.DeclarationSpecifiers, n.Token)
	for list := n.InitDeclaratorList; list != nil; list = list.InitDeclaratorList {
		item := list.InitDeclarator
		d := c.declarator(s.base, item.Declarator)
		run, c.lengths = append(run, c.lengths...), nil
		switch {
		case s.storage == "typedef":
			c.typedef(d, s.placement, item, n)
		case d.typ.Kind == ir.Func:
			if item.Initializer != nil {
				d.pos.Fail("a function cannot have an initialiser")
			}
			c.declareFunction(d, s, n.DeclarationSpecifiers)
		case c.scope == c.file || s.storage == "static" || s.storage == "extern":
			c.static(d, s.storage, item.Initializer)
		default:
			run = append(run, c.local(d, item.Initializer))
			run[len(run)-1].Var.Register = s.storage == "register"
		}
	}
	c.lengths = outer
	return run
}

func (c *checker) typedef(d declarator, p placement, item *cc.InitDeclarator, n *cc.Declaration) {
	c.attributes(&p, item.AttributeSpecifierList)
	c.attributes(&p, n.AttributeSpecifierList)
	if p.align > 0 && p.align != d.typ.Align() {
		d.typ = new(*d.typ)
		d.typ.Aligned = p.align
	}
	if d.typ.Kind == ir.Struct && d.typ.Name[len(d.typ.Name)-1] == '}' {
		named := *d.typ
		named.Name, d.typ = d.name, &named
	}
	c.declare(d.name, d.pos, entity{typedef: d.typ})
}

func (c *checker) staticAssert(n *cc.StaticAssertDeclaration) {
	if c.integer(n.ConstantExpression, "a static assertion") == 0 {
		c.pos(n.Token).Fail("static assertion failed: %.200s", n.Token4.SrcStr())
	}
}

func (c *checker) newVariable(name string, at diag.Pos, t *ir.Type) *ir.Variable {
	c.slots++
	return &ir.Variable{Symbol: ir.Symbol{Name: name, Pos: at, Type: t, Defined: true}, Slot: c.slots - 1}
}

func (c *checker) local(d declarator, init *cc.Initializer) *ir.Stmt {
	v := c.newVariable(d.name, d.pos, d.typ)
	c.declare(d.name, d.pos, entity{variable: v})
	s := &ir.Stmt{Kind: ir.Declare, Pos: d.pos, Var: v}
	if init != nil {
		s.Init = c.initializer(v, init)
	}
	requireSize(v)
	if v.Late = v.Type.IsVariable(); !v.Late {
		c.block.Locals = append(c.block.Locals, v)
	}
	return s
}

// inferred checks a declaration with __auto_type.
func (c *checker) inferred(n *cc.Declaration) *ir.Stmt {
	if c.block == nil || n.Initializer.AssignmentExpression == nil || n.Declarator.Pointer != nil {
		c.pos(n.Token).Fail("__auto_type needs a plain local name and one value")
	}
	e := c.value(n.Initializer.AssignmentExpression)
	s := c.local(declarator{name: n.Declarator.Name(), pos: c.pos(n.Declarator.NameTok()), typ: e.Type.WithConst(false)}, nil)
	s.Init = initWith(e)
	return s
}

func requireSize(v *ir.Variable) {
	if !v.Type.IsComplete() {
		v.Pos.Fail("%s has the incomplete type %s", v.Name, v.Type)
	}
}

// static declares a variable that lasts as long as the program.
func (c *checker) static(d declarator, storage string, init *cc.Initializer) {
	if d.typ.IsVariable() {
		d.pos.Fail("the length of a static array must be an integer constant\nuse #define or enum for named constants")
	}
	v := &ir.Variable{Symbol: ir.Symbol{Name: d.name, Pos: d.pos, Type: d.typ}, Static: true}
	if c.scope == c.file || storage == "extern" {
		fresh := v
		if v = c.link(d, entity{variable: v}).variable; v == fresh && storage != "static" {
			c.Globals = append(c.Globals, v)
		}
	}
	c.declare(d.name, d.pos, entity{variable: v})
	if init != nil {
		if v.Init != nil {
			d.pos.Fail("%s is already defined", d.name)
		}
		c.staticInit(v, func() *ir.Init { return c.initializer(v, init) })
	}
	if c.scope == c.file && init == nil && v.Type.Kind == ir.Array && !v.Type.IsComplete() {
		return // a later declaration may give the length
	}
	if init != nil || storage != "extern" {
		requireSize(v)
		if v.Defined = true; v.Pos.File.Builtin {
			v.Pos = d.pos
		}
	}
}

func (c *checker) staticInit(v *ir.Variable, read func() *ir.Init) {
	owner, block := c.owner, c.block
	c.owner, c.block = &v.Symbol, nil
	v.Init = read()
	c.owner, c.block = owner, block
	c.statics++
	v.Order = c.statics
	for _, part := range v.Init.Parts {
		requireStatic(part.Value)
	}
}

// requireStatic refuses an initialiser that needs a running program.
func requireStatic(e *ir.Expr) {
	if e == nil || e.Fixed {
		return
	}
	switch {
	case e.Op == ir.Call && e.X.Op == ir.FuncAddress && isFolded(e.X.Func):
		for _, arg := range e.Args {
			requireStatic(arg)
		}
	case e.Op == ir.Load && !e.Type.Const && e.Type.Kind != ir.Struct, e.Op == ir.Address && !e.Var.Static,
		e.Op == ir.Call, e.Op == ir.Comma, e.Op == ir.Store, e.Op == ir.Update, e.Op == ir.SizeOf:
		e.Pos.Fail("the initialiser of a global or static variable must be constant")
	}
	requireStatic(e.X)
	requireStatic(e.Y)
	requireStatic(e.Z)
}

// isFolded reports whether gcc computes a call of f on constants as it compiles.
func isFolded(f *ir.Function) bool {
	name, builtin := strings.CutPrefix(f.Name, "__builtin_")
	header, _ := cpp.HeaderFor(name)
	return f.Pos.File.Builtin && (builtin && header == "" || header == "math.h" || name == "strlen" || strings.HasSuffix(name, "abs"))
}

// link joins a declaration with earlier ones of the same function or global.
func (c *checker) link(d declarator, fresh entity) entity {
	old, seen := c.linked[d.name]
	if !seen {
		c.linked[d.name] = fresh
		return fresh
	}
	var s *ir.Symbol
	if old.function != nil {
		s = &old.function.Symbol
	} else {
		s = &old.variable.Symbol
	}
	if !ir.Compatible(s.Type, d.typ) || s.Type.Const != d.typ.Const {
		if d.pos.File.Builtin {
			return fresh
		}
		if s.Pos.File.Builtin {
			c.linked[d.name] = fresh
			return fresh
		}
		d.pos.Fail("%s was declared with another type at %s", d.name, s.Pos.Brief())
	}
	if s.Type.Unprototyped() || s.Type.Kind == ir.Array && !s.Type.IsComplete() {
		s.Type = d.typ
	}
	return old
}

func (c *checker) declareFunction(d declarator, s specifiers, first cc.Node) *ir.Function {
	fresh := &ir.Function{Symbol: ir.Symbol{Name: d.name, Pos: d.pos, Type: d.typ}}
	f := c.link(d, entity{function: fresh}).function
	if f.Inline = f.Inline || s.inline; f == fresh {
		c.Declared = append(c.Declared, f)
	}
	f.Static, f.Bound = f.Static || s.storage == "static", max(f.Bound, c.bound(first))
	c.declare(d.name, d.pos, entity{function: f})
	return f
}

func (c *checker) definition(n *cc.FunctionDefinition) {
	c.slots, c.owner = 0, &ir.Symbol{}
	s := c.declarationSpecifiers(n.DeclarationSpecifiers, n.Declarator)
	d := c.declarator(s.base, n.Declarator)
	if d.typ.Kind != ir.Func || d.scope == nil || n.DeclarationList != nil || s.storage == "typedef" {
		d.pos.Fail("expected ; after the declaration of %s", d.name)
	}
	if d.typ.Unprototyped() {
		d.typ.Variadic = false
	}
	f := c.declareFunction(d, s, n.DeclarationSpecifiers)
	if f.Defined {
		d.pos.Fail("%s is already defined", d.name)
	}
	if result := d.typ.Elem; result.Kind != ir.Void && !result.IsComplete() {
		d.pos.Fail("%s returns the incomplete type %s", d.name, result)
	}
	for _, p := range d.params {
		requireSize(p.Variable)
	}
	f.Defined, f.Pos, f.Type, f.Params = true, d.pos, d.typ, d.params
	c.Functions = append(c.Functions, f)

	f.Functions, f.Statics = c.owner.Functions, c.owner.Statics // named in the lengths of parameters
	c.owner, c.scope = &f.Symbol, d.scope
	c.body = body{name: d.name, result: d.typ.Elem, labels: map[string]*label{}}
	n.CompoundStatement.BlockItemList = n.CompoundStatement.BlockItemList.BlockItemList // the parser's own __func__
	f.Body = c.items(n.CompoundStatement)
	f.Slots = c.slots
	c.owner, c.scope, c.body = &ir.Symbol{}, c.file, body{}
}
