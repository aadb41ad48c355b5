package noise

import "math/rand/v2"

// salt keeps a circuit from choosing wires that crowd a tally's slots, which would take
// quadratic time. No result depends on it.
var salt = rand.Uint64()

// A tally sums values by key, in order of first appearance. Unlike a map it is
// emptied in time proportional to its use, which happens once per gate.
type tally[T int32 | int64 | float64] struct {
	entries []entry[T]
	slots   []uint32 // open addressing: an index into entries, plus one
}

type entry[T any] struct {
	key  uint64
	sum  T
	slot uint32
}

func (t *tally[T]) reset() {
	for _, e := range t.entries {
		t.slots[e.slot] = 0
	}
	t.entries = t.entries[:0]
}

func (t *tally[T]) find(key uint64) uint32 {
	if 2*len(t.entries) >= len(t.slots) {
		t.grow()
	}
	last := uint32(len(t.slots) - 1)
	slot := uint32(scramble(key^salt)) & last
	for t.slots[slot] != 0 && t.entries[t.slots[slot]-1].key != key {
		slot = (slot + 1) & last
	}
	return slot
}

func (t *tally[T]) grow() {
	t.slots = make([]uint32, max(1024, 4*len(t.slots)))
	for i := range t.entries {
		e := &t.entries[i]
		e.slot = t.find(e.key)
		t.slots[e.slot] = uint32(i + 1)
	}
}

func (t *tally[T]) add(key uint64, value T) {
	slot := t.find(key)
	if t.slots[slot] == 0 {
		t.entries = append(t.entries, entry[T]{key: key, slot: slot})
		t.slots[slot] = uint32(len(t.entries))
	}
	t.entries[t.slots[slot]-1].sum += value
}

func (t *tally[T]) sum(key uint64) T {
	if slot := t.find(key); t.slots[slot] != 0 {
		return t.entries[t.slots[slot]-1].sum
	}
	return 0
}

// squares returns the sum of the squares of the sums.
func (t *tally[T]) squares() (total T) {
	for _, e := range t.entries {
		total += e.sum * e.sum
	}
	return total
}
