package noise

// A tally sums values by key, in order of first appearance. Unlike a map it is
// emptied in time proportional to its use, which happens once per gate.
type tally[T int64 | float64] struct {
	entries []entry[T]
	slots   [2 * maxExpansion]uint16 // an index into entries, plus one
}

type entry[T any] struct {
	key  uint64
	sum  T
	slot uint16
}

func (t *tally[T]) reset() {
	for _, e := range t.entries {
		t.slots[e.slot] = 0
	}
	t.entries = t.entries[:0]
}

func (t *tally[T]) find(key uint64) int {
	slot := int(key*0x9e3779b97f4a7c15>>40) % len(t.slots)
	for t.slots[slot] != 0 && t.entries[t.slots[slot]-1].key != key {
		slot = (slot + 1) % len(t.slots)
	}
	return slot
}

// add takes at most maxExpansion different keys between resets.
func (t *tally[T]) add(key uint64, value T) {
	slot := t.find(key)
	if t.slots[slot] == 0 {
		t.entries = append(t.entries, entry[T]{key: key, slot: uint16(slot)})
		t.slots[slot] = uint16(len(t.entries))
	}
	t.entries[t.slots[slot]-1].sum += value
}

func (t *tally[T]) sum(key uint64) T {
	if i := t.slots[t.find(key)]; i != 0 {
		return t.entries[i-1].sum
	}
	return 0
}
