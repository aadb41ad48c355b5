// Package check parses preprocessed C and turns it into the typed form of package ir.
//
// Only the parser comes from modernc.org/cc. Types, layout, constants and
// initialisers are worked out here, by gcc's rules for x86-64.
package check

import (
	"context"
	"maps"
	"slices"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/internal/text"
)

// Fold computes an expression that is Fixed and of a 64-bit integer type.
type Fold func(*ir.Expr) uint64

// An entity is what an ordinary identifier stands for. One field is set.
type entity struct {
	variable *ir.Variable
	function *ir.Function
	typedef  *ir.Type
	constant *ir.Expr
}

type scope struct {
	parent *scope
	names  map[string]entity
	tags   map[string]*ir.Type
}

type checker struct {
	*unit
	fold        Fold
	scope, file *scope
	linked      map[string]entity // functions and globals, wherever they were declared
	defined     []*ir.Function
	all         []*cc.ExternalDeclaration

	owner   *ir.Symbol // whose body or initialiser this is
	slots   int
	statics int        // initialised so far
	lengths []*ir.Stmt // of variable-length arrays, to run before the declaration at hand
	parts   int        // made by ranges in initialisers
	body
}

// Program checks a translation unit and returns the functions that it defines,
// in order. Unless main may be the top function, it is a test harness that may use
// anything of the host's, so it is passed over.
func Program(ctx context.Context, tokens []cpp.Token, top string, fold Fold) []*ir.Function {
	c := &checker{unit: newUnit(ctx, tokens), fold: fold, linked: map[string]entity{}, owner: &ir.Symbol{}}
	c.enter()
	c.file = c.scope
	c.all = c.parse()
	harness := top != "" && top != "main"
	for _, d := range c.all {
		if f := d.FunctionDefinition; f != nil && top == "" && f.Declarator.Name() != "main" && !isStatic(f) {
			harness = true
		}
	}
	for _, d := range c.all {
		diag.StopIfDone(ctx)
		switch f := d.FunctionDefinition; {
		case d.Declaration != nil && d.Declaration.Case == cc.DeclarationDecl && d.Declaration.DeclarationSpecifiers == nil && d.Declaration.InitDeclaratorList == nil:
			// A semicolon too many.
		case d.Declaration != nil:
			c.declaration(d.Declaration)
		case f == nil:
		case harness && f.Declarator.Name() == "main":
			first, last := c.index(f.Declarator), c.index(f.CompoundStatement.Token2)
			maps.DeleteFunc(c.bounds, func(i int, _ cpp.Token) bool { return first < i && i < last })
		default:
			c.definition(f)
		}
	}
	if len(c.bounds) > 0 {
		c.bounds[slices.Min(slices.Collect(maps.Keys(c.bounds)))].Pos.Fail("a bound must stand right before a loop or a function")
	}
	return c.defined
}

func isStatic(f *cc.FunctionDefinition) bool {
	for list := f.DeclarationSpecifiers; list != nil; list = list.DeclarationSpecifiers {
		if class := list.StorageClassSpecifier; class != nil && class.Case == cc.StorageClassSpecifierStatic {
			return true
		}
	}
	return false
}

func (c *checker) enter() { c.scope = &scope{parent: c.scope} }
func (c *checker) leave() { c.scope = c.scope.parent }

func (c *checker) declare(name string, at diag.Pos, e entity) {
	old, taken := c.scope.names[name]
	if taken && old != e && (old.typedef == nil || e.typedef == nil || !ir.Compatible(old.typedef, e.typedef)) {
		at.Fail("%s is already declared", name)
	}
	if c.scope.names == nil {
		c.scope.names = map[string]entity{}
	}
	c.scope.names[name] = e
}

func (c *checker) lookup(t cc.Token) entity {
	name := t.SrcStr()
	for s := c.scope; s != nil; s = s.parent {
		if e, ok := s.names[name]; ok {
			return e
		}
	}
	var known []string
	for s := c.scope; s != nil; s = s.parent {
		known = slices.AppendSeq(known, maps.Keys(s.names))
	}
	hint := includeHint(name)
	if slices.ContainsFunc(c.all, func(d *cc.ExternalDeclaration) bool {
		return d.FunctionDefinition != nil && d.FunctionDefinition.Declarator.Name() == name
	}) {
		hint = "it is defined further down; move it up, or declare it before this function"
	} else if hint == "" {
		hint = suggest(name, known)
	}
	c.pos(t).Fail("%s is not declared\n%s", name, hint)
	return entity{}
}

func suggest(name string, known []string) string {
	slices.Sort(known)
	if closest, ok := text.Closest(name, known); ok {
		return "did you mean " + closest + "?"
	}
	return ""
}

// integer computes an integer constant expression.
func (c *checker) integer(n cc.ExpressionNode, what string) int64 {
	return c.valueOf(c.value(n), what)
}

func (c *checker) valueOf(e *ir.Expr, what string) int64 {
	if !e.Fixed || !e.Type.IsInteger() {
		e.Pos.Fail("%s must be an integer constant\nuse #define or enum for named constants", what)
	}
	return int64(c.fold(convert(e, ir.Long)))
}
