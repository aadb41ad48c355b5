package check

import (
	"cmp"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// maxTypeDepth is small because each use of a type may walk all of its levels.
const maxTypeDepth = 64

// specifiers is what comes before the declarators of a declaration.
type specifiers struct {
	base    *ir.Type
	storage string // typedef, static, extern, auto, register or none
	placement

	written  []*cc.TypeSpecifier
	constant bool
	inline   bool
}

// basicTypes is keyed by sorted keywords, without an int that adds nothing.
var basicTypes = map[string]*ir.Type{
	"void": ir.VoidType, "_Bool": ir.BoolType,
	"char": ir.Char, "char signed": ir.SChar, "char unsigned": ir.UChar,
	"short": ir.Short, "short signed": ir.Short, "short unsigned": ir.UShort,
	"int": ir.IntType, "signed": ir.IntType, "unsigned": ir.UInt,
	"long": ir.Long, "long signed": ir.Long, "long unsigned": ir.ULong,
	"long long": ir.LongLong, "long long signed": ir.LongLong, "long long unsigned": ir.ULongLong,
	"__int128": ir.Int128, "__int128 signed": ir.Int128, "__int128_t": ir.Int128,
	"__int128 unsigned": ir.UInt128, "__uint128_t": ir.UInt128,
	"float": ir.FloatType, "double": ir.Double, "double long": ir.LongDouble,
}

func (c *checker) declarationSpecifiers(list *cc.DeclarationSpecifiers, at cc.Node) specifiers {
	var s specifiers
	for ; list != nil; list = list.DeclarationSpecifiers {
		c.specifier(&s, list.TypeSpecifier, list.TypeQualifier, list.AlignmentSpecifier)
		c.attributes(&s.placement, list.AttributeSpecifierList)
		s.inline = s.inline || list.FunctionSpecifier != nil && list.FunctionSpecifier.Case == cc.FunctionSpecifierInline
		if class := list.StorageClassSpecifier; class != nil && class.Case != cc.StorageClassSpecifierThreadLocal {
			if s.storage != "" {
				c.pos(class).Fail("a declaration takes only one storage class")
			}
			s.storage = class.Token.SrcStr()
		}
	}
	return c.finish(s, at)
}

func (c *checker) memberSpecifiers(list *cc.SpecifierQualifierList, at cc.Node) specifiers {
	var s specifiers
	for ; list != nil; list = list.SpecifierQualifierList {
		c.specifier(&s, list.TypeSpecifier, list.TypeQualifier, list.AlignmentSpecifier)
	}
	return c.finish(s, at)
}

func (c *checker) specifier(s *specifiers, t *cc.TypeSpecifier, q *cc.TypeQualifier, a *cc.AlignmentSpecifier) {
	switch {
	case t != nil:
		s.written = append(s.written, t)
	case q != nil:
		s.constant = s.constant || q.Case == cc.TypeQualifierConst
		c.attributes(&s.placement, q.AttributeSpecifierList)
	case a != nil && a.TypeName != nil:
		s.align = max(s.align, c.typeName(a.TypeName).Align())
	case a != nil:
		s.align = max(s.align, c.alignment(a.ConstantExpression))
	}
}

func (c *checker) finish(s specifiers, at cc.Node) specifiers {
	if len(s.written) == 0 {
		c.pos(at).Fail("this declaration has no type")
	}
	switch t := s.written[0]; {
	case len(s.written) > 1 && (t.StructOrUnionSpecifier != nil || t.EnumSpecifier != nil):
		c.pos(s.written[1]).Fail("expected ; after the %s before this", c.tokens[c.index(t)].Text)
	case len(s.written) > 1:
		s.base = c.basicType(s.written)
	case t.StructOrUnionSpecifier != nil:
		s.base = c.record(t.StructOrUnionSpecifier)
	case t.EnumSpecifier != nil:
		s.base = c.enum(t.EnumSpecifier)
	case t.Case == cc.TypeSpecifierTypeName:
		if s.base = c.lookup(t.Token).typedef; s.base == nil {
			c.pos(t).Fail("%s is not a type here", t.Token.SrcStr())
		}
	case t.TypeName != nil:
		s.base = c.typeName(t.TypeName)
	case t.ExpressionList != nil:
		e := c.unevaluated(t.ExpressionList)
		if s.base = e.Type; isVariablyModified(e.Type) && hasEffects(e.Expr) {
			c.lengths = append(c.lengths, evaluate(e.Expr))
		}
	default:
		s.base = c.basicType(s.written)
	}
	plain := s.base
	if s.base = plain.WithConst(s.constant || plain.Const); c.forwardEnums[plain] != nil {
		c.forwardEnums[plain] = append(c.forwardEnums[plain], s.base)
	}
	return s
}

func (c *checker) basicType(written []*cc.TypeSpecifier) *ir.Type {
	var words []string
	for _, t := range written {
		words = append(words, c.tokens[c.index(t)].Text)
	}
	sorted := slices.Sorted(slices.Values(words))
	if len(sorted) > 1 && sorted[0] == "int" && sorted[1] != "int" && sorted[len(sorted)-1] != "void" {
		sorted = sorted[1:]
	}
	t := basicTypes[strings.Join(sorted, " ")]
	if t == nil {
		c.pos(written[0]).Fail("%.80s is not a supported type", strings.Join(words, " "))
	}
	return t
}

// typeName reads the type of a cast, a sizeof or the like.
func (c *checker) typeName(n *cc.TypeName) *ir.Type {
	before := len(c.lengths)
	d := declarator{typ: c.memberSpecifiers(n.SpecifierQualifierList, n).base, pos: c.pos(n)}
	if c.abstract(&d, n.AbstractDeclarator); len(c.lengths) > before {
		d.pos.Fail("a variable length is supported only in a declaration\nname the type with typedef first")
	}
	return d.typ
}

// A declarator is a name with its type, which is built from the outside in.
type declarator struct {
	name string
	pos  diag.Pos
	typ  *ir.Type
	// Of the function type that was applied last.
	params []ir.Param
	scope  *scope
}

func (c *checker) declarator(base *ir.Type, n *cc.Declarator) declarator {
	d := declarator{name: n.Name(), pos: c.pos(n.NameTok()), typ: base}
	c.pointers(&d, n.Pointer)
	for part := n.DirectDeclarator; part.Case != cc.DirectDeclaratorIdent; {
		switch part.Case {
		case cc.DirectDeclaratorDecl:
			c.pointers(&d, part.Declarator.Pointer)
			part = part.Declarator.DirectDeclarator
			continue
		case cc.DirectDeclaratorFuncIdent:
			first := part.IdentifierList.Token2
			hint := cmp.Or(includeHint(first.SrcStr()), "write each parameter's type within the parentheses")
			c.pos(first).Fail("the parameter %s has no type\n%s", first.SrcStr(), hint)
		case cc.DirectDeclaratorFuncParam:
			c.function(&d, part.ParameterTypeList)
		default:
			c.array(&d, part.AssignmentExpression)
		}
		part = part.DirectDeclarator
	}
	return d
}

func (c *checker) abstract(d *declarator, n *cc.AbstractDeclarator) {
	if n == nil {
		return
	}
	c.pointers(d, n.Pointer)
	for part := n.DirectAbstractDeclarator; part != nil; part = part.DirectAbstractDeclarator {
		switch part.Case {
		case cc.DirectAbstractDeclaratorDecl:
			c.abstract(d, part.AbstractDeclarator)
		case cc.DirectAbstractDeclaratorFunc:
			c.function(d, part.ParameterTypeList)
		default:
			c.array(d, part.AssignmentExpression)
		}
	}
}

func (d *declarator) become(t *ir.Type) {
	if d.typ = t; t.Depth > maxTypeDepth {
		d.pos.Fail("types nest more than %d deep", maxTypeDepth)
	}
}

func (c *checker) pointers(d *declarator, n *cc.Pointer) {
	for ; n != nil; n = n.Pointer {
		if n.Case == cc.PointerBlock {
			c.pos(n).Fail("syntax error at \"^\"")
		}
		t := ir.PointerTo(d.typ)
		for q := n.TypeQualifiers; q != nil; q = q.TypeQualifiers {
			t.Const = t.Const || q.TypeQualifier.Case == cc.TypeQualifierConst
		}
		d.become(t)
	}
}

func (c *checker) array(d *declarator, length cc.ExpressionNode) {
	if !d.typ.IsComplete() {
		d.pos.Fail("an array cannot hold the incomplete type %s", d.typ)
	}
	t := ir.ArrayOf(d.typ, -1)
	if length != nil {
		if n := c.value(length); n.Fixed || c.scope == c.file || !n.Type.IsInteger() {
			if t = ir.ArrayOf(d.typ, c.valueOf(n, "the length of an array")); t.Len < 0 || t.Len >= ir.MaxSize || t.Size() >= ir.MaxSize {
				n.Pos.Fail("an array cannot have %d elements", t.Len)
			}
		} else {
			t.Length = c.newVariable("", n.Pos, ir.Long)
			t.Length.Late = true
			c.lengths = append(c.lengths, &ir.Stmt{Kind: ir.Declare, Pos: n.Pos, Var: t.Length, Init: initWith(convert(n, ir.Long))})
		}
	}
	d.become(t)
}

func (c *checker) function(d *declarator, list *cc.ParameterTypeList) {
	if d.typ.Kind == ir.Array || d.typ.Kind == ir.Func {
		d.pos.Fail("a function cannot return %s\nreturn a struct, or write to an array parameter", d.typ)
	}
	t := &ir.Type{Kind: ir.Func, Elem: d.typ.WithConst(false), Depth: d.typ.Depth + 1}
	t.Variadic = list == nil || list.Case == cc.ParameterTypeListVar
	outerLengths := c.lengths
	c.enter()
	d.params, d.scope = nil, c.scope
	if list != nil {
		for n := list.ParameterList; n != nil; n = n.ParameterList {
			p := c.parameter(n.ParameterDeclaration)
			if p.Type.Kind == ir.Void {
				if p.Name == "" && n == list.ParameterList && n.ParameterList == nil && !t.Variadic {
					break
				}
				p.Pos.Fail("a parameter cannot be void")
			}
			if len(d.params) == maxMembers {
				p.Pos.Fail("a function has more than %d parameters\npass them as an array", maxMembers)
			}
			d.params, t.Params = append(d.params, p), append(t.Params, p.Type.WithConst(false))
			t.Depth = max(t.Depth, p.Type.Depth+1)
		}
	}
	c.leave()
	c.lengths = outerLengths
	d.become(t)
}

func (c *checker) parameter(n *cc.ParameterDeclaration) ir.Param {
	c.lengths = nil
	d := declarator{typ: c.declarationSpecifiers(n.DeclarationSpecifiers, n).base, pos: c.pos(n)}
	if n.Declarator != nil {
		d = c.declarator(d.typ, n.Declarator)
	} else {
		c.abstract(&d, n.AbstractDeclarator)
	}
	p := ir.Param{Variable: c.newVariable(d.name, d.pos, decayed(d.typ)), Declared: d.typ, Lengths: c.lengths}
	if d.name != "" {
		c.declare(d.name, d.pos, entity{variable: p.Variable})
	}
	return p
}

// decayed returns the pointer that an array or a function turns into.
func decayed(t *ir.Type) *ir.Type {
	switch t.Kind {
	case ir.Array:
		return ir.PointerTo(t.Elem)
	case ir.Func:
		return ir.PointerTo(t)
	}
	return t
}
