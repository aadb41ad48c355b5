package lower

import (
	"maps"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
)

// flow says which inputs get to the place being run.
//
// Conditions are relative to a region: a call, a loop, a switch or one side of a
// branch. What a region computes need only be right if the region is entered, so
// its choices do not pay for the conditions around it.
type flow struct {
	guard   word.Value   // within the innermost region
	outer   []word.Value // the other conditions on the way here
	pending int          // jumps that have not arrived
	settled int          // of those, the ones from before the innermost region
}

// A join is a place that jumps lead to.
type join struct {
	depth int // len(outer) there
	jumps []jump
}

type jump struct {
	memory  *page
	objects int64      // how many had been made
	taken   word.Value // this jump
	own     word.Value // the same, given that no earlier one was taken
	missed  word.Value // this jump and all earlier ones
}

func (m *machine) alive() bool { return m.guard != m.no }

func (m *machine) newJoin() *join { return &join{depth: len(m.outer)} }

// missedBefore returns the condition that none of the first n jumps is taken.
func (m *machine) missedBefore(j *join, n int) word.Value {
	if n == 0 {
		return m.yes
	}
	return j.jumps[n-1].missed
}

// region runs body where a condition holds. It returns the relative condition of
// not having jumped out, and whether any path is left.
func (m *machine) region(condition word.Value, body func()) (stays word.Value, alive bool) {
	depth, settled := len(m.outer), m.settled
	m.outer, m.guard, m.settled = append(m.outer, m.guard, condition), m.yes, m.pending
	body()
	if stays, alive = m.guard, m.alive(); m.pending == m.settled {
		stays = m.yes // only faults ended paths, and after those nothing matters
	}
	m.guard, m.outer, m.settled = m.outer[depth], m.outer[:depth], settled
	return stays, alive
}

// enclose runs body as a region, unless jumps may enter it from outside.
func (m *machine) enclose(entered bool, body func()) {
	if entered {
		body()
	} else if !m.alive() {
		return
	} else if stays, alive := m.region(m.yes, body); alive {
		m.guard = m.And(m.guard, stays)
	} else {
		m.guard = m.no
	}
}

// branch runs the sides of a choice, which no jump enters, and merges their effects.
func (m *machine) branch(condition word.Value, ifTrue, ifFalse func() value) value {
	switch {
	case condition == m.yes:
		return ifTrue()
	case condition == m.no || !m.alive():
		return ifFalse()
	}
	var a, b value
	before := m.snapshot()
	staysA, aliveA := m.region(condition, func() { a = ifTrue() })
	afterA := m.snapshot()
	m.root = before
	staysB, aliveB := m.region(m.Not(condition), func() { b = ifFalse() })
	m.guard = m.And(m.guard, m.Select(condition, staysA, staysB))
	switch {
	case !aliveA && !aliveB:
		m.guard = m.no
		return b
	case !aliveA:
		return b
	case !aliveB:
		m.root = afterA
		return a
	}
	choose := m.by(condition)
	m.compare(afterA, m.snapshot(), m.top, func(address int64, x, y []cell) { m.mergePage(choose, address, x, y) })
	return m.merge(choose, a, b)
}

func (m *machine) mergePage(choose chooser, address int64, versions ...[]cell) {
	cells := m.writable(address)
	if address < heapStart {
		cells = cells[:min(pageSize, m.top-address)]
	}
	m.mergeCells(choose, cells, versions)
}

// jumpIf sends the paths on which a condition holds to a join.
func (m *machine) jumpIf(condition word.Value, j *join) {
	if condition == m.no || !m.alive() {
		return
	}
	m.spend(int64(len(m.outer)-j.depth) + 8)
	missed := m.missedBefore(j, len(j.jumps))
	taken, own := m.yes, m.yes
	for _, c := range append(m.outer[j.depth:], m.guard, condition) {
		if taken, own = m.And(taken, c), m.And(own, c); taken == missed {
			own = m.yes
		}
	}
	if m.guard = m.And(m.guard, m.Not(condition)); taken == m.no {
		return
	}
	if taken != m.yes {
		m.snapshot() // otherwise only variables made since can change before the arrival
	}
	j.jumps = append(j.jumps, jump{m.root, m.objects, taken, own, m.And(missed, m.Not(own))})
	m.pending++
}

// arrive unites the paths at hand with those that jumped here.
func (m *machine) arrive(j *join) {
	if j == nil || len(j.jumps) == 0 {
		return
	}
	m.jumpIf(m.yes, j)
	for i := range j.jumps {
		// A variable that came into being since holds zero.
		m.root = j.jumps[i].memory
		for k := len(m.stack) - 1; k >= 0 && m.stack[k].serial > j.jumps[i].objects; k-- {
			m.spend(2)
			m.erase(m.stack[k].address, m.stack[k].size)
		}
		if j.jumps[i].memory = m.root; len(j.jumps) > 1 {
			m.snapshot()
		}
	}
	m.mergeJumps(j)
	m.guard = m.Not(m.missedBefore(j, len(j.jumps)))
	if m.pending -= len(j.jumps); m.pending == m.settled {
		m.guard = m.yes
	}
	j.jumps = nil
}

// mergeJumps looks only at what changed from each jump to the next, so a loop
// with an exit in every turn takes linear time.
func (m *machine) mergeJumps(j *join) {
	type history struct {
		since    []int // the first jump with each version
		versions [][]cell
	}
	if len(j.jumps) == 1 {
		return
	}
	pages := map[int64]history{}
	for i := 1; i < len(j.jumps); i++ {
		m.compare(j.jumps[i-1].memory, j.jumps[i].memory, m.top, func(address int64, before, after []cell) {
			h, seen := pages[address]
			if !seen {
				h = history{[]int{0}, [][]cell{before}}
			}
			pages[address] = history{append(h.since, i), append(h.versions, after)}
		})
		m.spend(1)
	}
	for _, address := range slices.Sorted(maps.Keys(pages)) {
		h := pages[address]
		m.mergePage(func(w []word.Value) word.Value { return m.atJoin(j, h.since, w) }, address, h.versions...)
	}
}

// atJoin picks the word of the jump that was taken. Each word holds from a jump on.
func (m *machine) atJoin(j *join, since []int, words []word.Value) word.Value {
	var starts []int
	var values []word.Value
	secrets := 0
	for i, w := range words {
		if i == 0 || w != words[i-1] {
			if starts, values = append(starts, since[i]), append(values, w); !m.isPublic(w) {
				secrets++
			}
		}
	}
	switch {
	case len(values) == 1:
		return values[0]
	case len(values) == 2:
		return m.Select(m.missedBefore(j, starts[1]), values[1], values[0])
	case len(j.jumps) == 3 && secrets == 1:
		// A clamp: with the tests as they were written, the graph sees its range.
		return m.Select(j.jumps[0].own, values[0], m.Select(j.jumps[1].own, values[1], values[2]))
	}
	if secrets > 1 {
		if sum, ok := m.runningSum(j, starts, values); ok {
			return sum
		}
	}
	selectors := make([]word.Value, len(values))
	for i, start := range starts {
		switch selectors[i] = m.missedBefore(j, start); {
		case i == len(starts)-1:
		case starts[i+1] == start+1:
			selectors[i] = j.jumps[start].taken
		default:
			selectors[i] = m.And(selectors[i], m.Not(m.missedBefore(j, starts[i+1])))
		}
	}
	return m.OneHot(selectors, values)
}

// runningSum adds up the terms that were reached, if each value adds to the one
// before. That is one heap of bits, where a choice would need every partial sum.
func (m *machine) runningSum(j *join, starts []int, values []word.Value) (sum word.Value, ok bool) {
	terms := make([]word.Value, len(values))
	for i := 1; i < len(values); i++ {
		if i > 1 && m.isPublic(values[i-1]) && !m.isPublic(values[i]) {
			return sum, false
		}
		if terms[i], ok = m.Difference(values[i], values[i-1]); !ok {
			return sum, false
		}
	}
	sum = values[0]
	for i := 1; i < len(values); i++ {
		sum = m.Add(sum, m.Select(m.missedBefore(j, starts[i]), terms[i], m.Const(m.Width(sum), 0)))
	}
	return sum, true
}
