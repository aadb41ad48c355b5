package lower

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// A scalar is a number or a pointer. In memory a pointer has bits too, and its
// first byte carries where it points, so it survives being copied as bytes.
type scalar struct {
	bits word.Value
	ptr  *pointer
}

// A value is the result of an expression: a scalar, the bytes of a struct, or nothing.
type value struct {
	scalar
	cells []cell
}

func number(bits word.Value) value { return value{scalar: scalar{bits: bits}} }
func pointing(p *pointer) value    { return value{scalar: scalar{ptr: p}} }

// A cell is a byte of memory: one part of a scalar, or zero if there is none.
type cell struct {
	*scalar
	part int
}

func (m *machine) zero(t *ir.Type) value {
	switch {
	case t.IsNumber():
		return number(m.Const(t.Bits, 0))
	case t.Kind == ir.Struct:
		m.spend(2 * t.Size())
		return value{cells: make([]cell, t.Size())}
	}
	return value{}
}

// run counts the leading cells that belong together.
func run(cells []cell) int {
	first, n := cells[0], 1
	for n < len(cells) && cells[n].scalar == first.scalar && (first.scalar == nil || cells[n].part == first.part+n) {
		n++
	}
	return n
}

// assemble joins at most 16 cells.
func (m *machine) assemble(cells []cell) (s scalar) {
	if first := cells[0]; first.scalar != nil && first.part == 0 {
		s.ptr = first.ptr
	}
	for done := 0; done < len(cells); {
		c, n := cells[done], run(cells[done:])
		var piece word.Value
		if c.scalar == nil {
			piece = m.Const(8*n, 0)
		} else {
			piece = m.Extract(c.bits, 8*c.part, 8*n)
		}
		if done > 0 {
			piece = m.Concat(s.bits, piece)
		}
		s.bits, done = piece, done+n
	}
	return s
}

func fillCells(cells []cell, s scalar) []cell {
	for i := range cells {
		cells[i] = cell{&s, i}
	}
	return cells
}

// A slot says how a value lies in memory.
type slot struct {
	*ir.Type
	shift int   // of a bit-field
	size  int64 // in bytes
	field bool
}

func slotOf(t *ir.Type, f *ir.Field) slot {
	if f == nil || !f.BitField {
		return slot{Type: t, size: t.Size()}
	}
	return slot{t, f.Shift, int64(f.Shift+t.Bits+7) / 8, true}
}

// block is the slot of so many bytes of any type.
func block(size int64) slot {
	return slotOf(&ir.Type{Kind: ir.Struct, Record: &ir.Record{Size: size}}, nil)
}

// get reads a value at a known address.
func (m *machine) get(address int64, s slot) value {
	if s.Kind == ir.Struct {
		m.spend(2 * s.size)
		return value{cells: slices.Clone(m.read(address, s.size))}
	}
	v := m.assemble(m.read(address, s.size))
	if s.Kind == ir.Pointer {
		return pointing(v.ptr)
	}
	v.bits = m.Extract(v.bits, s.shift, s.Bits)
	return value{scalar: v}
}

// put writes a value at a known address.
func (m *machine) put(address int64, s slot, v value) {
	width := 8 * int(s.size)
	switch {
	case !m.alive():
		return
	case s.Kind == ir.Struct:
		m.spend(s.size)
		m.write(address, v.cells)
		return
	case s.Kind == ir.Pointer:
		v.bits = m.address(v.ptr)
	case s.field:
		around := m.assemble(m.read(address, s.size)).bits
		if s.shift > 0 {
			v.bits = m.Concat(m.Extract(around, 0, s.shift), v.bits)
		}
		if end := s.shift + s.Bits; end < width {
			v.bits = m.Concat(v.bits, m.Extract(around, end, width-end))
		}
	default:
		v.bits = m.ZeroExtend(v.bits, width)
	}
	var buffer [word.MaxWidth / 8]cell
	m.write(address, fillCells(buffer[:s.size], v.scalar))
}

// A chooser picks one of several words, by conditions of its own.
type chooser func([]word.Value) word.Value

func (m *machine) by(condition word.Value) chooser {
	return func(w []word.Value) word.Value { return m.Select(condition, w[0], w[1]) }
}

// merge picks one of several values of one type.
func (m *machine) merge(choose chooser, values ...value) value {
	if size := len(values[0].cells); size > 0 {
		versions := make([][]cell, len(values))
		for i, v := range values {
			versions[i] = v.cells
		}
		out := make([]cell, size)
		m.mergeCells(choose, out, versions)
		return value{cells: out}
	}
	return value{scalar: m.mergeScalars(choose, len(values), func(i int) scalar { return values[i].scalar })}
}

func (m *machine) mergeScalars(choose chooser, count int, version func(int) scalar) (s scalar) {
	m.spend(2 * int64(count))
	words := make([]word.Value, count)
	var pointers []*pointer
	for i := range words {
		v := version(i)
		if words[i] = v.bits; v.ptr != nil {
			if pointers == nil {
				pointers = make([]*pointer, count)
			}
			pointers[i] = v.ptr
		}
	}
	if words[0] != (word.Value{}) {
		s.bits = choose(words)
	}
	if pointers != nil {
		s.ptr = m.mergePointers(choose, pointers)
	}
	return s
}

// mergeCells fills out from versions of the same bytes, a scalar at a time.
func (m *machine) mergeCells(choose chooser, out []cell, versions [][]cell) {
	for at := 0; at < len(out); {
		end, same := min(len(out), at+word.MaxWidth/8), true
		for _, v := range versions {
			end, same = at+run(v[at:end]), same && v[at] == versions[0][at]
		}
		if m.spend(int64(len(versions)) / 2); same {
			copy(out[at:end], versions[0][at:end])
		} else {
			fillCells(out[at:end], m.mergeScalars(choose, len(versions), func(i int) scalar { return m.assemble(versions[i][at:end]) }))
		}
		at = end
	}
}
