package check

import (
	"math/bits"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// enum declares the constants of an enumeration and returns its integer type.
func (c *checker) enum(n *cc.EnumSpecifier) *ir.Type {
	tag, defining := n.Token2.SrcStr(), n.Case == cc.EnumSpecifierDef
	t := c.tagged(tag, defining)
	switch {
	case t != nil && (t.Kind != ir.Int || defining && c.forwardEnums[t] == nil):
		c.pos(n.Token2).Fail("%s is already defined", tag)
	case t == nil:
		t = new(*ir.UInt)
		c.setTag(tag, t)
		c.forwardEnums[t] = []*ir.Type{t}
	}
	var chosen *ir.Type
	if n.EnumTypeSpecifier != nil {
		if chosen = c.memberSpecifiers(n.EnumTypeSpecifier.SpecifierQualifierList, n).base; chosen.Kind != ir.Int {
			c.pos(n).Fail("an enum cannot have the type %s", chosen)
		}
	}
	if defining {
		chosen = c.enumerators(n, chosen)
	}
	if chosen != nil {
		for _, early := range c.forwardEnums[t] {
			*early = *chosen.WithConst(early.Const)
		}
	}
	if defining {
		delete(c.forwardEnums, t)
	}
	return t
}

// enumerators returns the type that holds an enumeration's values, unless the program has chosen one.
func (c *checker) enumerators(n *cc.EnumSpecifier, chosen *ir.Type) *ir.Type {
	var next, lowest, highest int64
	var wide []*ir.Expr // the constants that have the enumeration's type, and not int
	for list := n.EnumeratorList; list != nil; list = list.EnumeratorList {
		e := list.Enumerator
		if e.ConstantExpression != nil {
			given := c.value(e.ConstantExpression)
			if next = c.valueOf(given, "the value of an enumerator"); next < 0 && !promoted(given.Type).Signed {
				given.Pos.Fail("the value of an enumerator must fit in a long")
			}
		}
		value := constant(ir.IntType, uint64(next), c.pos(e.Token))
		if next != int64(int32(next)) || chosen != nil {
			value.Type, wide = ir.Long, append(wide, value)
		}
		c.declare(e.Token.SrcStr(), value.Pos, entity{constant: value})
		lowest, highest, next = min(lowest, next), max(highest, next), next+1
	}
	candidates := []*ir.Type{ir.UChar, ir.SChar, ir.UShort, ir.Short, ir.UInt, ir.IntType, ir.ULong, ir.Long}
	if chosen != nil {
		candidates = []*ir.Type{chosen}
	} else if !c.packedEnums[c.index(n.Token)] {
		candidates = candidates[4:]
	}
	for _, t := range candidates {
		if needed := bits.Len64(uint64(max(^lowest, highest))); t.Signed && needed < t.Bits || !t.Signed && lowest == 0 && needed <= t.Bits {
			for _, value := range wide {
				value.Type = t
			}
			return t
		}
	}
	c.pos(n).Fail("the values of this enum do not fit in %s", chosen)
	return nil
}
