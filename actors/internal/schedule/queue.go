package schedule

import (
	"math"
	"math/bits"
)

// A queue is a set of positions that gives up the lowest first. It is a bitmap
// under bitmaps of its non-empty words, so each operation takes a few steps.
type queue struct {
	levels [][]uint64 // the last has one word
	size   int
	cost   int      // of the members
	costs  []uint32 // by position
}

func newQueue(costs []uint32) *queue {
	q := &queue{costs: costs}
	for n := max(len(costs), 2); n > 1; {
		n = (n + 63) / 64
		q.levels = append(q.levels, make([]uint64, n))
	}
	return q
}

func (q *queue) has(p uint32) bool { return q.levels[0][p/64]>>(p%64)&1 != 0 }

func (q *queue) add(p uint32) {
	if q.has(p) {
		return
	}
	q.size++
	q.cost += int(q.costs[p])
	for _, level := range q.levels {
		level[p/64] |= 1 << (p % 64)
		p /= 64
	}
}

func (q *queue) remove(p uint32) {
	if !q.has(p) {
		return
	}
	q.size--
	q.cost -= int(q.costs[p])
	for _, level := range q.levels {
		if level[p/64] &^= 1 << (p % 64); level[p/64] != 0 {
			return
		}
		p /= 64
	}
}

// next returns the lowest member from p on.
func (q *queue) next(p uint32) (uint32, bool) {
	for height, level := range q.levels {
		if int(p/64) >= len(level) {
			break
		}
		if rest := level[p/64] >> (p % 64); rest != 0 {
			p += uint32(bits.TrailingZeros64(rest))
			for ; height > 0; height-- {
				p = p*64 + uint32(bits.TrailingZeros64(q.levels[height-1][p]))
			}
			return p, true
		}
		p = p/64 + 1
	}
	return 0, false
}

// first returns the lowest member, or a number above all positions if there is none.
func (q *queue) first() uint32 {
	if p, ok := q.next(0); ok {
		return p
	}
	return math.MaxUint32
}

// moveTo empties q into other.
func (q *queue) moveTo(other *queue) {
	for p, ok := q.next(0); ok; p, ok = q.next(p) {
		q.remove(p)
		other.add(p)
	}
}
