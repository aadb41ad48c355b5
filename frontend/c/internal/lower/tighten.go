package lower

import (
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// A loop whose inner loops move an index, as a tokeniser's do, has too many paths for the
// solver to follow through all turns. And since each inner loop may take no turn, the index's
// range does not move. So before each turn the solver is asked whether the index can still
// have its least value, which is a question about one turn. If it cannot, the index is clamped
// above it. That changes no result, but moves the range, until the loop's test or array ends it.

// An index is a local integer or pointer, with its range before the last turn.
type index struct {
	*object
	lo, hi int64
	failed bool // to be tightened
}

// indices returns the variables of the function at hand that could be an index.
func (m *machine) indices() []*index {
	const most = 16
	all := []*index{}
	for _, o := range slices.Backward(m.frame.slots) {
		if m.spend(1); o != nil && !o.dead && o.scalar != nil && len(all) < most {
			all = append(all, &index{object: o, lo: math.MinInt64, hi: math.MaxInt64})
		}
	}
	return all
}

// tighten moves the end of each index's range that has stayed behind.
func (m *machine) tighten(l *openLoop) {
	const widest = 1 << 14
	if l.tightened = false; l.indices == nil {
		l.indices = m.indices()
	}
	for _, x := range l.indices {
		s := slotOf(x.scalar, nil)
		v := m.get(x.address, s)
		position, origin, step := v.bits, int64(0), int64(1)
		if p := v.ptr; s.Kind == ir.Pointer {
			if p == nil || p.other != nil || p.step == 0 {
				continue
			}
			position, origin, step = p.index, p.offset, p.step
		}
		lo, hi := m.SignedRange(position)
		if lo < -widest || hi > widest || x.failed {
			continue
		}
		rises := origin+lo*step == x.lo && origin+hi*step > x.hi
		falls := origin+hi*step == x.hi && origin+lo*step < x.lo
		if rises || falls {
			if position, x.failed = m.withoutEnd(position, falls); x.failed {
				continue
			}
			if v = number(position); s.Kind == ir.Pointer {
				v = pointing(m.each(m.get(x.address, s).ptr, func(t *pointer) { t.index = position }))
			}
			m.put(x.address, s, v)
			lo, hi = m.SignedRange(position)
			l.tightened = true
		}
		x.lo, x.hi = origin+lo*step, origin+hi*step
	}
}

// withoutEnd clamps a signed word off the least value of its range, or the greatest, unless it may have that value here.
func (m *machine) withoutEnd(v word.Value, greatest bool) (clamped word.Value, failed bool) {
	lo, hi := m.SignedRange(v)
	at := func(k int64) word.Value { return m.Const(m.Width(v), uint64(k)) }
	end, next, beyond := at(lo), at(lo+1), m.SLess(v, at(lo+1))
	if greatest {
		end, next, beyond = at(hi), at(hi-1), m.SLess(at(hi-1), v)
	}
	if lo == hi || !m.refute(&word.Narrowing{}, 0, m.Equal(v, end), m.guard) {
		return v, true
	}
	return m.Select(beyond, next, v), false
}
