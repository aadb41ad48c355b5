package sums

import (
	"cmp"
	"context"
	"slices"
)

// Greedy common subexpression elimination, as for multiple constant multiplication. A
// cell is a sum, and an item is something that sums add, shifted or negated. In
//
//	s = a + 2b + c
//	t = 4a + 8b - d
//
// the pattern "a, with b one place higher and of the same sign" occurs twice. One adder
// makes the new item u = a + 2b, which leaves s = u + c and t = 4u - d. The search then
// goes on, with u among the items. It serves pairs of words in sums, and triples of bits
// in the columns of heaps.

// An entry says that a cell, which is a sum or a column, adds ±item·2^shift.
type entry struct {
	item, cell, shift int32
	negative          int32 // 1 or 0, which keeps the search free of branches
}

func signBit(negative bool) int32 {
	if negative {
		return 1
	}
	return 0
}

// A group is up to three entries of one cell.
type group [3]entry

// An eliminator finds groups of items that occur together again and again, and has each
// added up once. It is greedy: the group that saves most goes first.
type eliminator struct {
	cells     int
	groupSize int
	span      int32 // a partner lies fewer than this many places above the first entry
	// worth gives what a group with these two saves, and what adding it up costs.
	savings func(first, partner entry) (saving, price int)
	// combine adds up groups of one pattern, and puts the results in their cells.
	combine func([]group)

	// effort is how many of an item's partners get a closer look. It also says how
	// close to the best gain a group has to be.
	effort  int
	byItem  [][]entry
	byCell  [][]entry // of the block being searched
	filled  []int32   // the cells that the block has touched
	queue   [][]int32 // items by what their best group last saved
	scores  []int32   // by pattern
	touched []int32
}

// Searching takes time in the square of a cell's size, so many items are searched
// in blocks. These bound the steps for each entry.
const (
	searchSteps   = 10_000_000
	minEntrySteps = 200
	searchRounds  = 3
	maxEffort     = 4
	// maxGain is the gain from which all groups are equally urgent.
	maxGain = 4096
)

func (p *eliminator) put(e entry) {
	for int(e.item) >= len(p.byItem) {
		p.byItem = append(p.byItem, nil)
	}
	p.byItem[e.item] = append(p.byItem[e.item], e)
	if p.byCell != nil {
		p.indexByCell(e)
	}
}

func (p *eliminator) indexByCell(e entry) {
	if len(p.byCell[e.cell]) == 0 {
		p.filled = append(p.filled, e.cell)
	}
	p.byCell[e.cell] = append(p.byCell[e.cell], e)
}

func without(entries []entry, e entry) []entry {
	at := slices.Index(entries, e)
	return slices.Delete(entries, at, at+1)
}

// run combines what pays, and returns the entries that are left.
func (p *eliminator) run(ctx context.Context) []entry {
	for range searchRounds {
		blocks := p.blocks()
		for _, block := range blocks {
			if ctx.Err() != nil {
				return nil
			}
			p.search(block)
		}
		if len(blocks) < 2 {
			break
		}
	}
	return slices.Concat(p.byItem...)
}

// blocks splits the items that occur more than once.
func (p *eliminator) blocks() (blocks [][]int32) {
	entries := 1
	for _, list := range p.byItem {
		entries += len(list)
	}
	limit := max(minEntrySteps, searchSteps/entries)
	p.effort = max(1, min(maxEffort, limit/minEntrySteps/2))
	var block []int32
	sizes, pairs := map[int32]int{}, 0
	for item, list := range p.byItem {
		if len(list) < 2 {
			continue
		}
		for _, e := range list {
			pairs += 2*sizes[e.cell] + 1
			sizes[e.cell]++
		}
		if block = append(block, int32(item)); len(block) > p.groupSize && pairs > limit*len(block) {
			blocks, block, sizes, pairs = append(blocks, block), nil, map[int32]int{}, 0
		}
	}
	if len(block) > 0 {
		blocks = append(blocks, block)
	}
	return blocks
}

func (p *eliminator) search(block []int32) {
	if p.byCell == nil {
		p.byCell = make([][]entry, p.cells)
	}
	for _, item := range block {
		for _, e := range p.byItem[item] {
			p.indexByCell(e)
		}
	}
	for _, item := range block {
		gain, _ := p.best(item)
		p.enqueue(item, gain)
	}
	// Gains mostly fall as others take entries away, so each is checked when its turn comes.
	for len(p.queue) > 0 {
		top := len(p.queue) - 1
		if len(p.queue[top]) == 0 {
			p.queue = p.queue[:top]
			continue
		}
		item := p.queue[top][0]
		p.queue[top] = p.queue[top][1:]
		gain, groups := p.best(item)
		if p.enqueue(item, gain); gain == 0 || gain < top-top/(2*p.effort*p.effort) {
			continue
		}
		for _, g := range groups {
			for _, e := range g[:p.groupSize] {
				p.byItem[e.item], p.byCell[e.cell] = without(p.byItem[e.item], e), without(p.byCell[e.cell], e)
			}
		}
		known := len(p.byItem)
		p.combine(groups)
		for made := known; made < len(p.byItem); made++ {
			p.enqueue(int32(made), gain)
		}
	}
	for _, cell := range p.filled {
		p.byCell[cell] = p.byCell[cell][:0]
	}
	p.filled = p.filled[:0]
}

func (p *eliminator) enqueue(item int32, gain int) {
	if gain = min(gain, maxGain); gain > 0 {
		for len(p.queue) <= gain {
			p.queue = append(p.queue, nil)
		}
		p.queue[gain] = append(p.queue[gain], item)
	}
}

// best returns the groups, all of one pattern and led by the item, that save most.
func (p *eliminator) best(item int32) (gain int, groups []group) {
	if len(p.byItem[item]) < 2 {
		return 0, nil
	}
	slices.SortStableFunc(p.byItem[item], func(a, b entry) int { return cmp.Compare(a.cell, b.cell) })
	alone := make([]group, len(p.byItem[item]))
	for i, e := range p.byItem[item] {
		alone[i][0] = e
	}
	for _, pattern := range p.partners(alone, 1, p.effort) {
		grown := p.grow(alone, 1, pattern)
		for size := 2; size < p.groupSize; size++ {
			if next := p.partners(grown, size, 1); len(next) > 0 {
				grown = p.grow(grown, size, next[0])
			} else {
				grown = nil
			}
		}
		saved, paid := 0, 0
		for _, g := range grown {
			saving, price := p.savings(g[0], g[1])
			saved, paid = saved+saving, max(paid, price)
		}
		if len(grown) > 1 && saved-paid > gain {
			gain, groups = saved-paid, grown
		}
	}
	return gain, groups
}

// partners ranks the patterns that could join groups of the given size. A pattern
// is an item, with its distance and sign relative to a group's first entry.
func (p *eliminator) partners(groups []group, size, count int) (patterns []int32) {
	if need := 2 * int(p.span) * len(p.byItem); need > len(p.scores) {
		p.scores = make([]int32, 2*need)
	}
	scores, touched := p.scores, p.touched[:0]
	for i := range groups {
		first, last := groups[i][0], groups[i][size-1]
		for _, e := range p.byCell[first.cell] {
			gap, saving := e.shift-first.shift, 1
			if uint32(gap) >= uint32(p.span) || gap == 0 && (e.item == first.item || e.item == last.item) {
				continue
			}
			if p.span > 1 {
				if saving, _ = p.savings(first, e); saving <= 0 {
					continue
				}
			}
			pattern := 2*(e.item*p.span+gap) + (e.negative ^ first.negative)
			if scores[pattern] == 0 {
				touched = append(touched, pattern)
			}
			scores[pattern] += int32(saving)
		}
	}
	for _, pattern := range touched {
		at := len(patterns)
		for at > 0 && scores[patterns[at-1]] < scores[pattern] {
			at--
		}
		if at < count {
			patterns = slices.Insert(patterns[:min(len(patterns), count-1)], at, pattern)
		}
	}
	for _, pattern := range touched {
		scores[pattern] = 0
	}
	p.touched = touched
	return patterns
}

// grow adds a partner to each group that has it. No entry ends up in two groups.
// Those of one cell lie together.
func (p *eliminator) grow(groups []group, size int, pattern int32) []group {
	grown := make([]group, 0, len(groups))
	cellStart := 0
	for _, g := range groups {
		first := g[0]
		g[size] = entry{pattern / 2 / p.span, first.cell, first.shift + pattern/2%p.span, first.negative ^ pattern%2}
		if slices.Contains(g[:size], g[size]) || !slices.Contains(p.byCell[first.cell], g[size]) {
			continue
		}
		if cellStart < len(grown) && grown[cellStart][0].cell != first.cell {
			cellStart = len(grown)
		}
		overlaps := func(other group) bool {
			return slices.ContainsFunc(g[:size+1], func(e entry) bool { return slices.Contains(other[:size+1], e) })
		}
		if saving, _ := p.savings(first, g[size]); saving > 0 && !slices.ContainsFunc(grown[cellStart:], overlaps) {
			grown = append(grown, g)
		}
	}
	return grown
}
