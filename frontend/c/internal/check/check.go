// Package check parses preprocessed C and turns it into the typed form of package ir.
//
// Only the parser comes from modernc.org/cc. Types, layout, constants and
// initialisers are worked out here, by gcc's rules for x86-64.
package check

import (
	"context"
	"maps"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/internal/text"
)

// Fold computes an expression that is Fixed and of a 64-bit integer type.
type Fold func(*ir.Expr) uint64

// Options adjust Program.
type Options struct {
	Top     string // the function that is asked for, if any
	Fold    Fold
	Library func(name string) *ir.Function // declares what __builtin_NAME stands for; may be nil
}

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
	Options
	ir.File
	scope, file  *scope
	linked       map[string]entity       // functions and globals, wherever they were declared
	provided     map[string]bool         // names that only a built-in header has declared
	forwardEnums map[*ir.Type][]*ir.Type // that await their definition, with their qualified copies
	all          []*cc.ExternalDeclaration

	owner   *ir.Symbol // whose body or initialiser this is
	slots   int
	statics int        // initialised so far
	lengths []*ir.Stmt // of variable-length arrays, to run before the declaration at hand
	parts   int        // made by ranges in initialisers
	body
}

// Program checks the translation units of a program. Unless main may be the top function,
// it is a test harness that may use anything of the host's, so it is passed over.
func Program(ctx context.Context, sources [][]cpp.Token, o Options) (files []*ir.File) {
	checkers := make([]*checker, len(sources))
	skipMain, marked := o.Top != "" && o.Top != "main", map[string]bool{}
	for i, tokens := range sources {
		checkers[i] = newChecker(ctx, tokens, o)
		for _, d := range checkers[i].all {
			if f := d.FunctionDefinition; f != nil && o.Top == "" && f.Declarator.Name() != "main" && !isStatic(f) {
				skipMain = true
			}
		}
		for _, name := range checkers[i].markedTops() {
			marked[name], skipMain = true, skipMain || o.Top == ""
		}
	}
	for _, c := range checkers {
		c.checkFile(skipMain && (!marked["main"] || o.Top != ""))
		for _, f := range c.Functions {
			f.Top = marked[f.Name] && (!f.Static || slices.Contains(c.markedTops(), f.Name))
		}
		files = append(files, new(c.File)) // a copy, so that the syntax tree can be freed
	}
	return files
}

func newChecker(ctx context.Context, tokens []cpp.Token, o Options) *checker {
	defer explainCPlusPlus(tokens)
	c := &checker{unit: newUnit(ctx, tokens), Options: o, owner: &ir.Symbol{}}
	c.linked, c.provided, c.forwardEnums = map[string]entity{}, map[string]bool{}, map[*ir.Type][]*ir.Type{}
	c.enter()
	c.file = c.scope
	c.all = c.parse()
	return c
}

// markedTops returns the name of the first function after each #pragma hls_top.
func (c *checker) markedTops() (names []string) {
	for i, tops := 0, c.tops; i < len(c.all) && len(tops) > 0; i++ {
		var d *cc.Declarator
		if n := c.all[i]; n.FunctionDefinition != nil {
			d = n.FunctionDefinition.Declarator
		} else if n.Declaration != nil && n.Declaration.InitDeclaratorList != nil {
			d = n.Declaration.InitDeclaratorList.InitDeclarator.Declarator
		}
		for d != nil && d.DirectDeclarator.Case == cc.DirectDeclaratorFuncParam && len(tops) > 0 && tops[0] <= c.index(d.NameTok()) {
			names, tops = append(names, d.Name()), tops[1:]
		}
	}
	return names
}

func (c *checker) checkFile(skipMain bool) {
	defer explainCPlusPlus(c.tokens)
	for _, d := range c.all {
		diag.StopIfDone(c.ctx)
		switch f := d.FunctionDefinition; {
		case d.Declaration != nil && d.Declaration.Case == cc.DeclarationDecl && d.Declaration.DeclarationSpecifiers == nil && d.Declaration.InitDeclaratorList == nil:
			// A semicolon too many.
		case d.Declaration != nil:
			c.declaration(d.Declaration)
		case f == nil:
		case skipMain && f.Declarator.Name() == "main":
			first, last := c.index(f.Declarator), c.index(f.CompoundStatement.Token2)
			maps.DeleteFunc(c.bounds, func(i int, _ cpp.Token) bool { return first < i && i < last })
		default:
			c.definition(f)
		}
	}
	if len(c.bounds) > 0 {
		c.bounds[slices.Min(slices.Collect(maps.Keys(c.bounds)))].Pos.Fail("a bound must stand right before a loop or a function")
	}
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
	// The program may use for itself any name of a built-in header, before or after including it.
	if c.scope == c.file {
		if taken && at.File.Builtin {
			return
		}
		taken, c.provided[name] = taken && !c.provided[name], at.File.Builtin
	}
	if taken && old != e && (old.typedef == nil || e.typedef == nil || !ir.Compatible(old.typedef, e.typedef)) {
		at.Fail("%s is already declared", name)
	}
	if c.scope.names == nil {
		c.scope.names = map[string]entity{}
	}
	c.scope.names[name] = e
}

func (c *checker) find(name string) (entity, bool) {
	for s := c.scope; s != nil; s = s.parent {
		if e, ok := s.names[name]; ok {
			return e, true
		}
	}
	return entity{}, false
}

func (c *checker) lookup(t cc.Token) entity {
	name := t.SrcStr()
	if e, ok := c.find(name); ok {
		return e
	}
	if e, ok := c.implicit(name, c.pos(t)); ok {
		return e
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

// implicit knows the names that need no declaration: C23's constants, and gcc's
// __builtin_ form of each standard function.
func (c *checker) implicit(name string, at diag.Pos) (e entity, ok bool) {
	switch standard, builtin := strings.CutPrefix(name, "__builtin_"); {
	case name == "true":
		e.constant = constant(ir.BoolType, 1, at)
	case name == "false":
		e.constant = constant(ir.BoolType, 0, at)
	case name == "nullptr":
		e.constant = constant(ir.PointerTo(ir.VoidType), 0, at)
	case builtin && c.Library != nil && c.Library(standard) != nil:
		declared := c.Library(standard)
		e.function = &ir.Function{Symbol: ir.Symbol{Name: name, Pos: declared.Pos, Type: declared.Type}}
	}
	return e, e != entity{}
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
	return int64(c.Fold(convert(e, ir.Long)))
}
