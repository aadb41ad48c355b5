package lower

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// A port is a parameter or the result of the top function, with its place in memory.
type port struct {
	dag.Port
	*object
	numbers []leaf
}

// A leaf is one number of a port.
type leaf struct {
	offset int64
	slot
}

// newPort makes an object that values files can describe.
func (m *machine) newPort(name string, t *ir.Type) *port {
	p := &port{object: m.allocate(name, m.sizeOf(t))}
	m.erase(p.address, p.size)
	p.Port = dag.Port{Name: name, Type: m.describe(p, t, nil, 0)}
	return p
}

// describe returns the port type of a C type at an offset, and lists its numbers.
func (m *machine) describe(p *port, t *ir.Type, f *ir.Field, offset int64) dag.Type {
	m.spend(8)
	switch {
	case t.Kind == ir.Array:
		n, size := m.lengthOf(t), m.sizeOf(t.Elem)
		if n <= 0 {
			m.at.Fail("%s holds an array without elements", p.name)
		}
		var elem dag.Type
		for i := range n {
			elem = m.describe(p, t.Elem, nil, offset+i*size)
		}
		return dag.Type{Kind: dag.Array, Len: int(n), Elem: &elem}
	case t.Kind == ir.Struct:
		var fields []dag.Field
		for _, f := range portMembers(t.Record) {
			if inner := m.describe(p, f.Type, f, offset+f.Offset); f.Name == "" {
				fields = append(fields, inner.Fields...)
			} else {
				fields = append(fields, dag.Field{Name: f.Name, Type: inner})
			}
		}
		if fields == nil {
			m.at.Fail("%s holds a struct without members", p.name)
		}
		return dag.Type{Kind: dag.Struct, Fields: fields}
	case t.Kind == ir.Pointer:
		m.at.Fail("%s holds a pointer, which cannot enter or leave a circuit\nuse an array of a fixed size, or an index", p.name)
	case !t.IsNumber() || ir.Compatible(t, ir.LongDouble):
		m.at.Fail("%s has the type %s, which cannot enter or leave a circuit", p.name, t)
	}
	if m.portBits += max(t.Bits, 8); m.portBits > maxPortBits {
		m.at.Fail("the parameters and the result take more than %d bits", maxPortBits)
	}
	m.allowed += 2 * nodeSteps // ports have the limit above instead
	p.numbers = append(p.numbers, leaf{offset, slotOf(t, f)})
	return dag.Type{Kind: portKind(t), Width: t.Bits}
}

// portMembers lets the first of its widest members stand for a union.
func portMembers(r *ir.Record) []*ir.Field {
	if !r.Union || len(r.Fields) == 0 {
		return r.Fields
	}
	width := func(f *ir.Field) int64 {
		if f.Type.IsNumber() {
			return int64(f.Type.Bits)
		}
		return 8 * f.Type.Size()
	}
	return []*ir.Field{slices.MaxFunc(r.Fields, func(a, b *ir.Field) int { return int(width(a) - width(b)) })}
}

func portKind(t *ir.Type) dag.Kind {
	switch {
	case t.Kind == ir.Bool:
		return dag.Bool
	case t.Kind == ir.Float:
		return dag.Float
	case t.Name == ir.Char.Name && t.Bits == 8:
		return dag.Char
	case t.Signed:
		return dag.Signed
	}
	return dag.Unsigned
}

// input fills a port from the circuit's inputs, or from the constants that stand in for them.
func (m *machine) input(p *port, b *dag.Builder, fixed dag.Fixed) error {
	bits, err := b.InputOrFixed(p.Name, p.Type, fixed)
	if err != nil {
		return err
	}
	for _, n := range p.numbers {
		m.spend(1)
		m.put(p.address+n.offset, n.slot, number(m.FromBits(bits[:n.Bits])))
		bits = bits[n.Bits:]
	}
	return nil
}

// parameterPort makes the object that a parameter of the top function stands for.
func (m *machine) parameterPort(p ir.Param) *port {
	t := p.Declared
	switch m.at = p.Pos; {
	case p.Name == "":
		p.Pos.Fail("a parameter of the top function needs a name")
	case t.Kind == ir.Array && !t.IsComplete():
		m.newPort(p.Name, t.Elem) // a length is no remedy for elements that cannot enter
		p.Pos.Fail("%s needs a length, since a circuit has a fixed size\nwrite %[1]s[16], for example", p.Name)
	case t.Kind == ir.Pointer:
		if t = t.Elem; !t.IsComplete() {
			p.Pos.Fail("%s has the type %s, which cannot enter a circuit\npoint to a number or a struct, or use an array", p.Name, p.Declared)
		}
	}
	port := m.newPort(p.Name, t)
	port.single = p.Declared.Kind == ir.Pointer
	return port
}

// words returns the numbers that a port holds now.
func (m *machine) words(p *port) (words []word.Value) {
	for _, n := range p.numbers {
		m.spend(1)
		words = append(words, m.get(p.address+n.offset, n.slot).bits)
	}
	return words
}
