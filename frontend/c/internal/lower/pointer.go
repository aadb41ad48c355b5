package lower

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// An object is a variable in memory, or a function.
type object struct {
	name          string
	serial        int64
	address, size int64
	start         *pointer
	function      *ir.Function
	scalar        *ir.Type // of a local integer or pointer

	readOnly, written, dead bool
	initialised, onHeap     bool
	unset                   bool // a scalar that began without a value
	single                  bool // what a pointer parameter of the top function points to
}

// A stride moves a pointer by a secret number of equal steps.
type stride struct {
	index word.Value // signed, of 64 bits
	step  int64      // in bytes; 0 for no stride
}

// A span is a stride with the indices that are within bounds.
type span struct {
	stride
	first, last int64
}

// A pointer is a list of targets, of which at most one is meant. If none is, it
// is null. Strides stay apart from the offset, so that an index goes to a decoder
// as it is, and not through a multiplier.
type pointer struct {
	when word.Value
	*object
	offset int64
	stride
	rows      []span // the strides that led to the array at hand
	low, high int64  // the bounds of that array, in its first row
	other     *pointer
}

// allocate makes an object on top of the stack. Its content is stale.
func (m *machine) allocate(name string, size int64) *object {
	align := int64(1)
	for align < min(size, pageSize) {
		align *= 2
	}
	o := m.newObject(name, size)
	o.address = (m.top + align - 1) / align * align
	if m.top = o.address + size; m.top > maxMemory {
		m.here().FailAtLimit("the variables take more than %d MB", maxMemory>>20)
	}
	m.stack = append(m.stack, o)
	return o
}

func (m *machine) newObject(name string, size int64) *object {
	m.objects++
	m.spend(8)
	o := &object{name: name, serial: m.objects, size: size}
	o.start = &pointer{when: m.yes, object: o, high: size}
	return o
}

// release ends the life of all but the first objects of the stack.
func (m *machine) release(kept int) {
	for _, o := range m.stack[kept:] {
		o.dead = true
	}
	if m.stack, m.top = m.stack[:kept], 0; kept > 0 {
		m.top = m.stack[kept-1].address + m.stack[kept-1].size
	}
}

// each returns a pointer with every target changed.
func (m *machine) each(p *pointer, change func(*pointer)) (changed *pointer) {
	for link := &changed; p != nil; p = p.other {
		m.spend(2)
		target := *p
		change(&target)
		*link, link = &target, &target.other
	}
	return changed
}

// moved adds a public number of steps. An absurd offset stays out of all bounds.
func (m *machine) moved(p *pointer, count, step int64) *pointer {
	if count == 0 {
		return p
	}
	distance := ir.Times(max(count, 0), step)
	if count < 0 {
		distance = -ir.Times(-max(count, -ir.MaxSize), step)
	}
	return m.each(p, func(t *pointer) { t.offset = max(-ir.MaxSize, min(t.offset+distance, ir.MaxSize)) })
}

func (m *machine) advance(p *pointer, count word.Value, step int64) *pointer {
	if n, public := m.Constant(count); public || step == 0 {
		return m.moved(p, int64(n), step)
	}
	return m.each(p, func(t *pointer) {
		common := gcd(t.step, step)
		t.stride = stride{m.Add(m.position(t, t.offset, common), m.Mul(count, m.long(step/common))), common}
	})
}

// position counts the steps from an origin to a target, leaving out its rows.
func (m *machine) position(t *pointer, origin, step int64) word.Value {
	steps := m.long((t.offset - origin) / step)
	if t.step == 0 {
		return steps
	}
	return m.Add(m.Mul(t.index, m.long(t.step/step)), steps)
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// confine keeps a pointer within the array that it points to. On the heap, a member with
// one element is the old way to write a flexible array, so it may reach further.
func (m *machine) confine(p *pointer, array *ir.Type, member bool) *pointer {
	size := m.sizeOf(array)
	return m.each(p, func(t *pointer) {
		if t.onHeap && member && array.Len == 1 {
			return
		}
		if t.step == 0 {
			t.low, t.high = max(t.low, t.offset), min(t.high, t.offset+size)
			return
		}
		m.spend(int64(len(t.rows)))
		t.rows = append(slices.Clip(t.rows), m.reach(t, size))
		t.stride, t.low, t.high = stride{}, t.offset, t.offset+size
	})
}

// reach returns the indices that a target may have, and at which size bytes fit.
func (m *machine) reach(t *pointer, size int64) span {
	floor := func(n int64) int64 { return (n - (n%t.step+t.step)%t.step) / t.step }
	least, most := m.SignedRange(t.index)
	return span{t.stride, max(least, -floor(t.offset-t.low)), min(most, floor(t.high-size-t.offset))}
}

// mergePointers picks one of several pointers. Targets in one array become one target.
func (m *machine) mergePointers(choose chooser, pointers []*pointer) (merged *pointer) {
	type group struct {
		model   *pointer
		targets []*pointer // one of each pointer, or nil
	}
	var groups []group
	for i, p := range pointers {
		for t := p; t != nil; t = t.other {
			m.spend(int64(len(groups))/4 + 1)
			k := slices.IndexFunc(groups, func(g group) bool { return g.targets[i] == nil && sameArray(g.model, t) })
			if k < 0 {
				m.spend(int64(len(pointers)))
				k, groups = len(groups), append(groups, group{t, make([]*pointer, len(pointers))})
			}
			groups[k].targets[i] = t
		}
	}
	for _, g := range slices.Backward(groups) {
		target := *g.model
		if m.mergeTargets(choose, &target, g.targets); target.when != m.no {
			target.other, merged = merged, &target
		}
	}
	return merged
}

func sameArray(a, b *pointer) bool {
	return a.object == b.object && a.low == b.low && a.high == b.high && slices.Equal(a.rows, b.rows)
}

// mergeTargets turns out, which is one of the targets, into the choice among them.
func (m *machine) mergeTargets(choose chooser, out *pointer, targets []*pointer) {
	model, words := *out, make([]word.Value, len(targets))
	for i, t := range targets {
		if words[i] = m.no; t != nil {
			words[i] = t.when
			out.step, out.offset = gcd(gcd(out.step, t.step), t.offset-model.offset), min(out.offset, t.offset)
		}
	}
	if out.when = choose(words); out.step == 0 {
		return
	}
	// Where the array is not meant any index will do, and the last one costs least.
	index := m.position(&model, out.offset, out.step)
	for i, t := range targets {
		if t != nil {
			index = m.position(t, out.offset, out.step)
		}
		words[i] = index
	}
	out.index = choose(words)
}

func (m *machine) nonNull(p *pointer) word.Value {
	some := m.no
	for ; p != nil; p = p.other {
		m.spend(1)
		some = m.Or(some, p.when)
	}
	return some
}

// address gives a pointer a number, by which objects lie far apart.
func (m *machine) address(p *pointer) word.Value {
	address := m.long(0)
	for ; p != nil; p = p.other {
		m.spend(1 + int64(len(p.rows)))
		own := m.Add(m.position(p, 0, 1), m.long(p.serial*2*maxMemory))
		for _, row := range p.rows {
			own = m.Add(own, m.Mul(row.index, m.long(row.step)))
		}
		address = m.Select(p.when, own, address)
	}
	return address
}

// align returns numbers that order two pointers, and the bytes in a unit of them.
func (m *machine) align(p, q *pointer) (x, y word.Value, unit int64) {
	if p == nil || q == nil || p.when != m.yes || q.when != m.yes || p.object != q.object || !slices.Equal(p.rows, q.rows) {
		return m.address(p), m.address(q), 1
	}
	origin := min(p.offset, q.offset)
	unit = max(gcd(gcd(p.step, q.step), p.offset-q.offset), 1)
	return m.position(p, origin, unit), m.position(q, origin, unit), unit
}

// distance returns p - q in elements of the given size.
func (m *machine) distance(p, q *pointer, size int64) word.Value {
	if p != nil && q != nil && p.other == nil && q.other == nil {
		if p.object != q.object {
			m.fault("these pointers are into different objects, so they have no distance")
		}
		// Were either null, the distance would mean nothing.
		certain := func(t *pointer) { t.when = m.yes }
		if p.when != q.when {
			p, q = m.each(p, certain), m.each(q, certain)
		}
	}
	x, y, unit := m.align(p, q)
	common := gcd(unit, size)
	return m.SDiv(m.Mul(m.Sub(x, y), m.long(unit/common)), m.long(max(size/common, 1)))
}
