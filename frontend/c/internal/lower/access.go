package lower

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// A site is one target of an access: an address, and the strides from it.
type site struct {
	*pointer
	spans []span
}

// direct returns the address of an access that no secret steers and that is in bounds.
func (m *machine) direct(p *pointer, size int64) (address int64, ok bool) {
	if p == nil || p.when != m.yes || p.step != 0 || p.rows != nil || p.dead || p.offset < p.low || p.offset+size > p.high {
		return 0, false
	}
	return p.address + p.offset, true
}

// sites returns the targets at which an access can be in bounds.
func (m *machine) sites(p *pointer, size int64) (sites []site) {
	for t := p; t != nil; t = t.other {
		m.spend(2)
		spans, fits := t.rows, t.offset >= t.low && t.offset+size <= t.high
		if t.step != 0 {
			spans, fits = append(slices.Clip(spans), m.reach(t, size)), true
		}
		if t.single && (!fits && (t.offset < 0 || t.offset+size > t.size) || len(spans) > 0 && spans[0].step >= t.size) {
			m.reject("%s is a pointer parameter, so it points to one object\ngive it a length, as in %[1]s[16]", t.name)
		}
		if fits && !t.dead && !slices.ContainsFunc(spans, func(s span) bool { return s.first > s.last }) {
			sites = append(sites, site{t, spans})
		}
	}
	return sites
}

// validate faults on an access that is undefined whatever the secrets.
func (m *machine) validate(p *pointer, size int64, place *ir.Expr) {
	if _, ok := m.direct(p, size); ok || len(m.sites(p, size)) > 0 {
		return
	}
	switch {
	case p == nil:
		m.fault("this pointer is null")
	case p.dead:
		m.fault("%s no longer exists here", p.title())
	case place != nil && hasLiteralIndex(place):
		m.reject("this access is outside %s", p.title())
	default:
		m.fault("this access is outside %s", p.title())
	}
}

func (o *object) title() string { return cmp.Or(o.name, "the object") }

// hasLiteralIndex reports whether a place is a constant index into a variable.
func hasLiteralIndex(place *ir.Expr) bool {
	for ; place.Op != ir.Address; place = place.X {
		if place.Op != ir.Convert && place.Op != ir.Confine && place.Op != ir.Member && (place.Op != ir.Advance || !place.Y.Fixed) {
			return false
		}
	}
	return true
}

// load reads through a pointer. Out of bounds there is zero.
func (m *machine) load(p *pointer, s slot) value {
	if address, ok := m.direct(p, s.size); ok {
		return m.get(address, s)
	}
	zero := m.zero(s.Type)
	var read func(address int64, spans []span) value
	read = func(address int64, spans []span) value {
		if len(spans) == 0 {
			return m.get(address, s)
		}
		// Elements count from zero where they can, which spares an adder.
		here, origin := spans[0], min(spans[0].first, 0)
		m.spend(6 * (here.last - origin + 1))
		elements := make([]value, here.last-origin+1)
		for i := range elements {
			if elements[i] = zero; origin+int64(i) >= here.first {
				elements[i] = read(address+(origin+int64(i))*here.step, spans[1:])
			}
		}
		index := m.Sub(here.index, m.long(origin))
		// The last element tells the merge that even equal elements may give zero.
		return m.merge(func(w []word.Value) word.Value { return m.Index(index, w[:len(w)-1]) }, append(elements, zero)...)
	}
	var whens []word.Value
	var found []value
	for _, t := range m.sites(p, s.size) {
		whens, found = append(whens, t.when), append(found, read(t.address+t.offset, t.spans))
	}
	switch {
	case len(found) == 0:
		return zero
	case len(found) == 2 && whens[0] == m.Not(whens[1]):
		return m.merge(m.by(whens[0]), found...)
	}
	return m.merge(func(w []word.Value) word.Value { return m.OneHot(whens, w[:len(whens)]) }, append(found, zero)...)
}

// store writes through a pointer. Out of bounds it does nothing.
func (m *machine) store(p *pointer, s slot, v value) {
	if address, ok := m.direct(p, s.size); ok && !p.readOnly {
		p.written = true
		m.put(address, s, v)
		return
	}
	m.modify(p, s, m.yes, func(value) value { return v })
}

// modify changes what a pointer points to, if a condition holds.
func (m *machine) modify(p *pointer, s slot, condition word.Value, change func(old value) value) {
	var write func(address int64, spans []span, when word.Value)
	write = func(address int64, spans []span, when word.Value) {
		switch m.spend(6); {
		case when == m.no:
		case len(spans) > 0:
			for here, i := spans[0], spans[0].first; i <= here.last; i++ {
				write(address+i*here.step, spans[1:], m.And(when, m.Equal(here.index, m.long(i))))
			}
		case s.Kind == ir.Pointer:
			// The bytes may hold a number, which must survive if another place is meant.
			bytes := block(s.size)
			old := m.get(address, bytes)
			m.put(address, s, change(m.get(address, s)))
			m.put(address, bytes, m.merge(m.by(when), m.get(address, bytes), old))
		default:
			old := m.get(address, s)
			m.put(address, s, m.merge(m.by(when), change(old), old))
		}
	}
	sites := m.sites(p, s.size)
	if len(sites) > 0 && !slices.ContainsFunc(sites, func(t site) bool { return !t.readOnly }) {
		m.fault("%s cannot be changed", cmp.Or(sites[0].name, "a literal"))
	}
	for _, t := range sites {
		if !t.readOnly {
			t.written = true
			write(t.address+t.offset, t.spans, m.And(condition, t.when))
		}
	}
}

// sizeOf returns the size of a type, variable or not.
func (m *machine) sizeOf(t *ir.Type) int64 {
	if !t.IsVariable() {
		return t.Size()
	}
	return ir.Times(m.lengthOf(t), m.sizeOf(t.Elem))
}

func (m *machine) lengthOf(array *ir.Type) int64 {
	if array.Length == nil {
		return array.Len
	}
	length := m.load(m.variable(array.Length), slotOf(ir.Long, nil)).bits
	n := m.public(length, "the length of this array")
	if n < 0 {
		m.fault("an array cannot have %d elements", n)
	}
	return max(n, 0)
}

// variable returns a pointer to a variable.
func (m *machine) variable(v *ir.Variable) *pointer {
	if v.Static {
		if v = v.Resolved(); !v.Defined {
			m.reject("%s is declared, but not defined\ndefine it, compile the file that does with this one, or make it a parameter", v.Name)
			return nil
		}
		return m.statics[v].start
	}
	if v.Slot >= len(m.frame.slots) || m.frame.slots[v.Slot] == nil {
		m.reject("a jump has passed the declaration of this array of variable length")
		return nil
	}
	return m.frame.slots[v.Slot].start
}

// create gives a local variable its storage.
func (m *machine) create(v *ir.Variable) *object {
	m.at = v.Pos
	o := m.allocate(v.Name, m.sizeOf(v.Type))
	m.erase(o.address, o.size)
	if m.frame.slots[v.Slot] = o; v.Type.Kind == ir.Int || v.Type.Kind == ir.Pointer {
		o.scalar = v.Type
	}
	return o
}

// initialise gives an object that is all zeros its first value.
func (m *machine) initialise(o *object, init *ir.Init) {
	o.unset, o.initialised = false, true
	for _, part := range init.Parts {
		address := o.address + part.Offset
		if part.Value != nil {
			t := part.Value.Type
			if part.Field != nil {
				t = part.Field.Type
			}
			m.put(address, slotOf(t, part.Field), m.eval(part.Value))
			continue
		}
		m.spend(2*int64(len(part.Text)) + 4)
		m.erase(address, part.Size)
		for i, c := range part.Text {
			m.put(address+int64(i), byteSlot, number(m.Const(8, uint64(c))))
		}
	}
}

var byteSlot = slotOf(ir.UChar, nil)
