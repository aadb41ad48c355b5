package check

import (
	"slices"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// maxRangeParts bounds what the [a ... b] designators of a program expand to.
const maxRangeParts = 1 << 20

// A subobject is a part of the object being initialised.
type subobject struct {
	typ    *ir.Type
	offset int64
	field  *ir.Field // when a bit-field
}

// A cursor points at a member or element of an aggregate.
type cursor struct {
	subobject
	index int64
}

func (at cursor) exhausted() bool {
	if at.typ.Kind == ir.Struct {
		return at.index >= int64(len(at.typ.Record.Fields))
	}
	return at.typ.Len >= 0 && at.index >= at.typ.Len
}

func (at cursor) current() subobject {
	if at.typ.Kind == ir.Array {
		return subobject{typ: at.typ.Elem, offset: at.offset + ir.Times(at.index, at.typ.Elem.Size())}
	}
	f := at.typ.Record.Fields[at.index]
	sub := subobject{typ: f.Type, offset: at.offset + f.Offset}
	if f.BitField {
		sub.field = f
	}
	return sub
}

func (at *cursor) advance() {
	if at.index++; at.typ.Kind == ir.Struct && at.typ.Record.Union {
		at.index = int64(len(at.typ.Record.Fields))
	}
}

// An initBuilder flattens an initialiser into parts.
type initBuilder struct {
	*checker
	ir.Init
	designated bool                // so an earlier part may be overridden
	chosen     map[unionSite]int64 // the member of each union that has a value
}

type unionSite struct {
	record *ir.Record
	offset int64
}

func initWith(e *ir.Expr) *ir.Init { return &ir.Init{Parts: []ir.Part{{Value: e}}} }

// initializer reads the initialiser of v, and from it the length of an array that lacks one.
func (c *checker) initializer(v *ir.Variable, n *cc.Initializer) *ir.Init {
	if v.Type.IsVariable() {
		v.Pos.Fail("an array of variable length cannot have an initialiser\nuse #define or enum for its length")
	}
	if v.Type.Kind != ir.Array {
		requireSize(v)
	}
	b, whole := &initBuilder{checker: c, chosen: map[unionSite]int64{}}, subobject{typ: v.Type}
	var length int64
	switch {
	case n.Case == cc.InitializerInitList:
		length = b.list(whole, n.InitializerList)
	case isText(whole.typ, n):
		length = b.text(whole, n)
	case v.Type.Kind == ir.Array:
		c.pos(n).Fail("the initialiser of an array needs braces")
	default:
		b.set(whole, c.value(n.AssignmentExpression))
	}
	if !v.Type.IsComplete() {
		v.Type = ir.ArrayOf(v.Type.Elem, length)
	}
	return &b.Init
}

func stringLiteral(n *cc.Initializer) *cc.PrimaryExpression {
	p, _ := n.AssignmentExpression.(*cc.PrimaryExpression)
	for p != nil && p.Case == cc.PrimaryExpressionExpr {
		p, _ = p.ExpressionList.(*cc.PrimaryExpression)
	}
	if p == nil || p.Case != cc.PrimaryExpressionString {
		return nil
	}
	return p
}

// isText reports whether n is a string that fills an array of type t.
func isText(t *ir.Type, n *cc.Initializer) bool {
	return t.Kind == ir.Array && t.Elem.Kind == ir.Int && t.Elem.Bits == 8 && stringLiteral(n) != nil
}

func (b *initBuilder) text(sub subobject, n *cc.Initializer) (length int64) {
	chars := cpp.Unquote(stringLiteral(n).Token.SrcStr(), b.pos(n))
	if length = sub.typ.Len; length < 0 {
		length = int64(len(chars)) + 1
	} else if int64(len(chars)) > length {
		b.pos(n).Fail("a string of %d characters does not fit in %s", len(chars), sub.typ)
	}
	b.Parts = append(b.Parts, ir.Part{Offset: sub.offset, Text: chars, Size: length})
	return length
}

func (b *initBuilder) set(sub subobject, e *ir.Expr) {
	b.Parts = append(b.Parts, ir.Part{Offset: sub.offset, Field: sub.field, Value: b.assignable(e, sub.typ)})
}

func (b *initBuilder) clear(sub subobject) {
	b.Parts = append(b.Parts, ir.Part{Offset: sub.offset, Size: sub.typ.Size()})
}

// list reads what stands between braces, and returns how many elements it reaches.
func (b *initBuilder) list(whole subobject, items *cc.InitializerList) (length int64) {
	switch {
	case items == nil:
		return 0
	case whole.typ.IsScalar():
		if items.Designation != nil || items.InitializerList != nil || items.Initializer.AssignmentExpression == nil {
			b.pos(items).Fail("%s takes a single value", whole.typ)
		}
		b.set(whole, b.value(items.Initializer.AssignmentExpression))
		return 1
	case items.Designation == nil && items.InitializerList == nil && isText(whole.typ, items.Initializer):
		return b.text(whole, items.Initializer)
	}
	path := []cursor{{subobject: whole}}
	for ; items != nil; items = items.InitializerList {
		var repeats int64
		if items.Designation != nil {
			path, repeats = b.designate(path[:1], items.Designation.DesignatorList)
		}
		for path[len(path)-1].exhausted() {
			if path = path[:len(path)-1]; len(path) == 0 {
				b.pos(items.Initializer).Fail("too many values for %s", whole.typ)
			}
			path[len(path)-1].advance()
		}
		first, depth := len(b.Parts), len(path)
		if path = b.item(path, items.Initializer); repeats > 0 {
			b.repeat(&path[depth-1], first, repeats, items)
		}
		length = max(length, path[0].index+1)
		path[len(path)-1].advance()
	}
	return length
}

// item initialises the subobject at the end of path. Where braces were left
// out it goes further in, and returns the longer path.
func (b *initBuilder) item(path []cursor, n *cc.Initializer) []cursor {
	var e *ir.Expr
	if n.AssignmentExpression != nil {
		e = b.value(n.AssignmentExpression)
	}
	for {
		switch sub := b.descend(path[len(path)-1], n); {
		case e == nil:
			if b.designated && sub.field == nil {
				b.clear(sub)
			}
			b.list(sub, n.InitializerList)
		case isText(sub.typ, n):
			b.text(sub, n)
		case sub.typ.IsScalar() || sub.typ.Kind == ir.Struct && ir.Compatible(sub.typ, e.Type):
			b.set(sub, e)
		default:
			path = append(path, cursor{subobject: sub})
			continue
		}
		return path
	}
}

// descend returns the subobject at a cursor. Choosing another member of a union
// discards the one before.
func (b *initBuilder) descend(at cursor, n cc.Node) subobject {
	if at.exhausted() {
		b.pos(n).Fail("too many values for %s", at.typ)
	}
	if at.typ.Kind == ir.Struct && at.typ.Record.Union {
		site := unionSite{at.typ.Record, at.offset}
		if before, ok := b.chosen[site]; ok && before != at.index {
			b.clear(at.subobject)
		}
		b.chosen[site] = at.index
	}
	sub := at.current()
	if !sub.typ.IsComplete() {
		b.pos(n).Fail("a flexible array member cannot have an initialiser")
	}
	return sub
}

// designate points a path at what designators name. A last [a ... b] also gives b - a.
func (b *initBuilder) designate(path []cursor, list *cc.DesignatorList) (_ []cursor, repeats int64) {
	b.designated = true
	for ; ; list = list.DesignatorList {
		d, t := list.Designator, path[len(path)-1].typ
		var steps []int
		switch {
		case d.Case == cc.DesignatorField:
			steps = b.memberPath(t, d.Token2)
		case d.Case == cc.DesignatorField2:
			steps = b.memberPath(t, d.Token)
		case t.Kind != ir.Array:
			b.pos(d).Fail("%s is not an array", t)
		default:
			low := b.integer(d.ConstantExpression, "a designator")
			high := low
			if d.ConstantExpression2 != nil {
				high = b.integer(d.ConstantExpression2, "a designator")
			}
			if low < 0 || high < low || high >= ir.MaxSize || t.Len >= 0 && high >= t.Len {
				b.pos(d).Fail("this designator is outside %s", t)
			}
			if repeats = high - low; repeats > 0 && list.DesignatorList != nil {
				b.pos(d).Fail("a range must be the last designator")
			}
			path[len(path)-1].index = low
		}
		for i, index := range steps {
			if i > 0 {
				path = append(path, cursor{subobject: b.descend(path[len(path)-1], d)})
			}
			path[len(path)-1].index = int64(index)
		}
		if list.DesignatorList == nil {
			return path, repeats
		}
		path = append(path, cursor{subobject: b.descend(path[len(path)-1], d)})
	}
}

// repeat copies the parts from first on to the following elements of an array. Their effects happen once.
func (b *initBuilder) repeat(array *cursor, first int, times int64, n cc.Node) {
	parts := slices.Clone(b.Parts[first:])
	for i, part := range parts {
		if b.block != nil && hasEffects(part.Value) {
			b.Parts[first+i].Value, parts[i].Value = b.once(part.Value)
		}
	}
	if b.parts += (len(parts) + 1) * int(min(times, maxRangeParts)); b.parts > maxRangeParts {
		b.pos(n).Fail("ranges in initialisers cover too many elements\nfill the array with a loop")
	}
	for i := range times {
		for _, part := range parts {
			part.Offset += (i + 1) * array.typ.Elem.Size()
			b.Parts = append(b.Parts, part)
		}
	}
	array.index += times
}
