package lower

import (
	"slices"
)

// The heap lies above the stack. An object on it has one address on all paths, so its
// memory is used again only if every input frees it.
const heapStart = maxMemory

// maxSecretSize bounds an allocation whose size is secret, which takes the most that it can be.
const maxSecretSize = 1 << 16

func (m *machine) malloc(args []argument) value {
	size, bounded := m.upperBound(args[len(args)-1].bits, maxSecretSize)
	if !bounded {
		m.reject("the size of this allocation depends on a secret\nallocate the most that is needed, or fix the parameter with CompileOptions.Const")
		return value{}
	}
	address := int64(heapStart)
	if len(m.heap) > 0 {
		last := m.heap[len(m.heap)-1]
		address = (last.address + last.size + pageSize - 1) / pageSize * pageSize
	}
	if size > uint64(heapStart+maxMemory-address) {
		m.here().FailAtLimit("the allocations take more than %d MB", maxMemory>>20)
	}
	o := m.newObject("the allocation", int64(size))
	o.address, o.onHeap, m.heap = address, true, append(m.heap, o)
	return pointing(o.start)
}

func (m *machine) free(args []argument) value {
	p := args[0].ptr
	if p == nil || p.when != m.yes {
		return value{}
	}
	if !p.onHeap || p.dead || p.step == 0 && p.offset != 0 {
		m.fault("this pointer is not to an allocation, or it was freed before")
	} else if m.pending == 0 && m.guard == m.yes && !slices.ContainsFunc(m.outer, m.isSecret) {
		p.dead = true
		m.erase(p.address, p.size)
		for len(m.heap) > 0 && m.heap[len(m.heap)-1].dead {
			m.heap = m.heap[:len(m.heap)-1]
		}
	}
	return value{}
}

func (m *machine) realloc(args []argument) value {
	to, from := m.malloc(args).ptr, args[0].ptr
	for t := from; t != nil && to != nil; t = t.other {
		if s := block(min(t.size, to.size)); s.size > 0 && !t.dead {
			m.modify(to, s, t.when, func(value) value { return m.get(t.address, s) })
		}
	}
	m.free(args)
	return pointing(to)
}
