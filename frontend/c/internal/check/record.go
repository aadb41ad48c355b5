package check

import (
	"cmp"
	"strings"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// maxMembers bounds a struct, whose members are found by a linear search, and a list of parameters.
const maxMembers = 1024

// A placement is what attributes ask of a struct or a member.
type placement struct {
	packed bool
	align  int64
}

func (c *checker) attributes(p *placement, list *cc.AttributeSpecifierList) {
	for ; list != nil; list = list.AttributeSpecifierList {
		for v := list.AttributeSpecifier.AttributeValueList; v != nil; v = v.AttributeValueList {
			switch name, args := strings.Trim(v.AttributeValue.Token.SrcStr(), "_"), v.AttributeValue.ArgumentExpressionList; {
			case name == "packed":
				p.packed = true
			case name == "aligned" && args == nil:
				p.align = max(p.align, 16)
			case name == "aligned":
				p.align = max(p.align, c.alignment(args.AssignmentExpression))
			}
		}
	}
}

func (c *checker) alignment(n cc.ExpressionNode) int64 {
	align := c.integer(n, "an alignment")
	if align < 0 || align > 1<<28 || align&(align-1) != 0 {
		c.pos(n).Fail("an alignment must be a power of two")
	}
	return align
}

// tagged finds a tag, in the current scope alone when it is being defined.
func (c *checker) tagged(tag string, defining bool) *ir.Type {
	for s := c.scope; s != nil; s = s.parent {
		if t := s.tags[tag]; t != nil || defining {
			return t
		}
	}
	return nil
}

func (c *checker) setTag(tag string, t *ir.Type) {
	if c.scope.tags == nil {
		c.scope.tags = map[string]*ir.Type{}
	}
	if tag != "" {
		c.scope.tags[tag] = t
	}
}

func (c *checker) record(n *cc.StructOrUnionSpecifier) *ir.Type {
	tag, keyword := n.Token.SrcStr(), n.StructOrUnion.Token.SrcStr()
	defining, union := n.Case == cc.StructOrUnionSpecifierDef, keyword == "union"
	t := c.tagged(tag, defining)
	switch {
	case t == nil:
		t = &ir.Type{Kind: ir.Struct, Name: keyword + " " + cmp.Or(tag, "{...}"), Record: &ir.Record{Union: union, Align: 1}}
		c.setTag(tag, t)
	case t.Kind != ir.Struct || t.Record.Union != union:
		c.pos(n.Token).Fail("%s is not a %s", tag, keyword)
	}
	if !defining {
		return t
	}
	l := layout{Record: ir.Record{Union: union, Complete: true, Align: 1}, names: map[string]bool{}, pack: c.packs[c.index(n.Token3)]}
	c.attributes(&l.placement, n.AttributeSpecifierList)
	c.attributes(&l.placement, n.AttributeSpecifierList2)
	for list := n.StructDeclarationList; list != nil; list = list.StructDeclarationList {
		c.members(&l, list.StructDeclaration)
	}
	if t.Record.Complete {
		c.pos(n).Fail("%s is already defined", t)
	}
	l.Align = max(l.Align, l.align)
	l.Size = roundUp(roundUp(l.end, 8)/8, l.Align)
	*t.Record = l.Record
	return t
}

// A layout is a record in the making.
type layout struct {
	ir.Record
	placement
	pack  int64 // from #pragma pack, or 0
	end   int64 // in bits
	names map[string]bool
}

func roundUp(n, unit int64) int64 { return (n + unit - 1) / unit * unit }

func (c *checker) members(l *layout, n *cc.StructDeclaration) {
	if n.StaticAssertDeclaration != nil {
		c.staticAssert(n.StaticAssertDeclaration)
		return
	}
	if n.SpecifierQualifierList == nil && n.StructDeclaratorList == nil {
		return
	}
	s := c.memberSpecifiers(n.SpecifierQualifierList, n.Token)
	c.attributes(&s.placement, n.AttributeSpecifierList)
	if inner := s.written[0].StructOrUnionSpecifier; n.StructDeclaratorList == nil && inner != nil && inner.Token.SrcStr() == "" {
		l.add(declarator{typ: s.base, pos: c.pos(inner)}, s.placement, -1)
	}
	for list := n.StructDeclaratorList; list != nil; list = list.StructDeclaratorList {
		member, width := list.StructDeclarator, int64(-1)
		d := declarator{typ: s.base, pos: c.pos(member.Token)}
		if member.Declarator != nil {
			d = c.declarator(s.base, member.Declarator)
		}
		if member.Case == cc.StructDeclaratorBitField {
			width = c.integer(member.ConstantExpression, "the width of a bit-field")
			if !d.typ.IsInteger() || width < 0 || width > int64(min(d.typ.Bits, 64)) || width == 0 && d.name != "" {
				d.pos.Fail("a bit-field of type %s cannot be %d bits wide", d.typ, width)
			}
		}
		l.add(d, s.placement, width)
	}
}

// add places a member, which is a bit-field unless width is negative.
func (l *layout) add(d declarator, p placement, width int64) {
	if d.typ.IsVariable() || !d.typ.IsComplete() && d.typ.Kind != ir.Array {
		d.pos.Fail("the member %s has no fixed size", d.name)
	}
	packed, align := l.packed || p.packed, d.typ.Align()
	if packed {
		align = 1
	}
	if align = max(align, p.align); l.pack > 0 {
		align = min(align, l.pack)
	}
	start, length, unit := l.end, width, 8*d.typ.Size()
	if l.Union {
		start = 0
	}
	field := &ir.Field{Name: d.name, Type: d.typ, BitField: width >= 0}
	switch {
	case width < 0:
		start, length = roundUp(start, 8*align), unit
	case width == 0 || !packed && l.pack == 0 && start%unit+width > unit:
		start = roundUp(start, unit)
	}
	if l.end = max(l.end, start+length); l.end/8 >= ir.MaxSize {
		d.pos.Fail("this struct is too large")
	}
	if field.BitField {
		if d.name == "" {
			return
		}
		narrow := *d.typ
		narrow.Bits, field.Type = int(width), &narrow
	}
	field.Offset, field.Shift = start/8, int(start%8)
	l.Fields, l.Align = append(l.Fields, field), max(l.Align, align)
	l.reserveNames(field, d)

	inner := d.typ
	for inner.Kind == ir.Array {
		inner = inner.Elem
	}
	l.HasConst = l.HasConst || inner.Const
	if inner.Kind == ir.Struct {
		l.HasConst = l.HasConst || inner.Record.HasConst
		if l.Depth = max(l.Depth, inner.Record.Depth+d.typ.Depth+1); l.Depth > maxTypeDepth {
			d.pos.Fail("types nest more than %d deep", maxTypeDepth)
		}
	}
}

// reserveNames reserves the names that a member brings.
func (l *layout) reserveNames(f *ir.Field, d declarator) {
	switch {
	case len(l.names) >= maxMembers || len(l.Fields) > maxMembers:
		d.pos.Fail("a struct has more than %d members", maxMembers)
	case f.Name == "":
		for _, inner := range f.Type.Record.Fields {
			l.reserveNames(inner, d)
		}
	case l.names[f.Name]:
		d.pos.Fail("there is already a member %s", f.Name)
	default:
		l.names[f.Name] = true
	}
}

// findMember returns the indices that lead to a member, through anonymous ones.
func findMember(r *ir.Record, name string) []int {
	for i, f := range r.Fields {
		if f.Name == name {
			return []int{i}
		}
		if f.Name == "" {
			if path := findMember(f.Type.Record, name); path != nil {
				return append([]int{i}, path...)
			}
		}
	}
	return nil
}

func (c *checker) memberPath(t *ir.Type, name cc.Token) []int {
	if t.Kind != ir.Struct {
		hint := ""
		if t.Kind == ir.Pointer && t.Elem.Kind == ir.Struct {
			hint = "use -> with a pointer"
		}
		c.pos(name).Fail("%s has no members\n%s", t, hint)
	}
	path := findMember(t.Record, name.SrcStr())
	if path == nil {
		var known []string
		for _, f := range t.Record.Fields {
			known = append(known, f.Name)
		}
		c.pos(name).Fail("%s has no member %s\n%s", t, name.SrcStr(), suggest(name.SrcStr(), known))
	}
	return path
}
