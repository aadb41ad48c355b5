package kernel

import (
	"sync"
	"unsafe"
)

const cacheLine = 64

// A memory owns zeroed blocks that are given back together.
type memory struct {
	lock     sync.Mutex
	mappings [][]byte
}

// allocate returns a block that starts on a cache line.
func (m *memory) allocate(size int) ([]byte, error) {
	mapping, block, err := mapBlock(size)
	if mapping != nil {
		m.lock.Lock()
		defer m.lock.Unlock()
		m.mappings = append(m.mappings, mapping)
	}
	return block, err
}

// workspace is allocate, but falls back on the heap.
func (m *memory) workspace(size int) []byte {
	block, err := m.allocate(size)
	if err != nil {
		return heapBlock(size)
	}
	return block
}

func (m *memory) release() {
	m.lock.Lock()
	defer m.lock.Unlock()
	for _, mapping := range m.mappings {
		unmap(mapping)
	}
	m.mappings = nil
}

func heapBlock(size int) []byte { return align(make([]byte, size+cacheLine), cacheLine)[:size] }

func alignedValues(count int) []float64 {
	block := heapBlock(roundUp(8*count, cacheLine))
	return carve[float64](&block, count)
}

func align(block []byte, boundary uintptr) []byte {
	return block[-address(block)&(boundary-1):]
}

// address does not keep the slice alive, which must be on the heap or mapped.
func address[T any](s []T) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(s))) }

// carve takes count values, and the rest of their last cache line, from a block.
func carve[T float64 | uint32](block *[]byte, count int) []T {
	size := roundUp(count*int(unsafe.Sizeof(T(0))), cacheLine)
	part := (*block)[:size]
	*block = (*block)[size:]
	return unsafe.Slice((*T)(unsafe.Pointer(&part[0])), count)
}

// asWords views doubles as twice as many words.
func asWords(values []float64) []uint32 {
	return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(values))), 2*len(values))
}

// asBits views doubles as their representations.
func asBits(values []float64) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}
