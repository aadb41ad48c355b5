package lower

import "slices"

// Memory is a tree of pages, in which versions share what they have in common.
// So a snapshot is free, and comparing two costs as much as they differ.
const (
	pageBits = 4
	pageSize = 1 << pageBits // cells in a leaf, and children of any other page
	rootBits = 6 * pageBits
	rootSpan = 1 << rootBits
	// copySteps keeps the pages of all versions within a few hundred megabytes.
	copySteps = 12
)

// A page covers a range of addresses. A nil page is all zeros.
type page struct {
	version  int // which alone may change it
	children []*page
	cells    []cell
}

var zeroCells = make([]cell, pageSize)

func (p *page) child(i int64) *page {
	if p == nil {
		return nil
	}
	return p.children[i]
}

func (p *page) content() []cell {
	if p == nil {
		return zeroCells
	}
	return p.cells
}

type memory struct {
	root    *page
	version int
	steps   int64
}

// snapshot returns the present content, which later writes leave alone.
func (m *memory) snapshot() *page {
	m.version++
	return m.root
}

// leaf returns the cells from an address to the end of its page, for reading.
func (m *memory) leaf(address int64) []cell {
	p := m.root
	for shift := rootBits - pageBits; shift > 0; shift -= pageBits {
		p = p.child(address >> shift % pageSize)
	}
	return p.content()[address%pageSize:]
}

// own makes a page of the given span writable.
func (m *memory) own(link **page, span int64) *page {
	switch p := *link; {
	case p != nil && p.version == m.version:
		return p
	case p != nil:
		*link = &page{m.version, slices.Clone(p.children), slices.Clone(p.cells)}
	case span == pageSize:
		*link = &page{version: m.version, cells: make([]cell, pageSize)}
	default:
		*link = &page{version: m.version, children: make([]*page, pageSize)}
	}
	m.steps += copySteps
	return *link
}

// writable is leaf for writing.
func (m *memory) writable(address int64) []cell {
	p := m.own(&m.root, rootSpan)
	for shift := rootBits - pageBits; shift > 0; shift -= pageBits {
		p = m.own(&p.children[address>>shift%pageSize], 1<<shift)
	}
	return p.cells[address%pageSize:]
}

// read returns cells that are valid until the next write.
func (m *memory) read(address, size int64) []cell {
	first := m.leaf(address)
	if size <= int64(len(first)) {
		return first[:size]
	}
	cells := make([]cell, size)
	for done := int64(0); done < size; {
		done += int64(copy(cells[done:], m.leaf(address+done)))
	}
	return cells
}

func (m *memory) write(address int64, cells []cell) {
	for done := 0; done < len(cells); {
		done += copy(m.writable(address+int64(done)), cells[done:])
	}
}

// erase sets a range to zero.
func (m *memory) erase(address, size int64) { m.eraseIn(&m.root, rootSpan, address, address+size) }

func (m *memory) eraseIn(link **page, span, from, to int64) {
	switch {
	case *link == nil || from >= to:
	case from <= 0 && to >= span:
		*link = nil
	case span == pageSize:
		clear(m.own(link, span).cells[max(from, 0):min(to, span)])
	default:
		p, part := m.own(link, span), span/pageSize
		for i := max(from, 0) / part; i < pageSize && i*part < to; i++ {
			m.eraseIn(&p.children[i], part, from-i*part, to-i*part)
		}
	}
}

// compare visits the leaves of the heap, and those of the stack below an address, in which two versions may differ.
func (m *memory) compare(a, b *page, below int64, visit func(address int64, a, b []cell)) {
	var descend func(a, b *page, address, span int64)
	descend = func(a, b *page, address, span int64) {
		if a == b || address >= below && address < heapStart {
			return
		}
		if m.steps += 2; span == pageSize {
			visit(address, a.content(), b.content())
			return
		}
		for i := range int64(pageSize) {
			descend(a.child(i), b.child(i), address+i*span/pageSize, span/pageSize)
		}
	}
	descend(a, b, 0, rootSpan)
}
