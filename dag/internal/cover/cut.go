package cover

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// A cut gives a node as a function of up to three earlier nodes, in rising order,
// on each of which it really depends.
type cut struct {
	leaves [3]uint32
	size   uint8
	table  uint8
}

// literalCut gives a literal as a function of its own node.
func literalCut(lit logic.Lit) cut {
	c := cut{}
	if lit.Node() != 0 {
		c = cut{leaves: [3]uint32{lit.Node()}, size: 1, table: leafTables[0]}
	}
	return c.notIf(lit.Negated())
}

func (c cut) notIf(flip bool) cut {
	if flip {
		c.table = ^c.table
	}
	return c
}

// with adds the leaves of another cut, or reports that they are too many.
func (c *cut) with(other *cut) bool {
	for _, leaf := range other.leaves[:other.size] {
		at := uint8(0)
		for at < c.size && c.leaves[at] < leaf {
			at++
		}
		if at < c.size && c.leaves[at] == leaf {
			continue
		}
		if c.size == 3 {
			return false
		}
		for i := c.size; i > at; i-- {
			c.leaves[i] = c.leaves[i-1]
		}
		c.leaves[at] = leaf
		c.size++
	}
	return true
}

// over returns the cut's table over other leaves. Leaves that those lack are
// taken as false.
func (c *cut) over(other *cut) uint8 {
	if c.leaves == other.leaves {
		return c.table
	}
	var in [3]uint8
	for i, leaf := range c.leaves[:c.size] {
		if at := slices.Index(other.leaves[:other.size], leaf); at >= 0 {
			in[i] = leafTables[at]
		}
	}
	pick := func(s, ifTrue, ifFalse uint8) uint8 { return s&ifTrue | ^s&ifFalse }
	pair := func(row int) uint8 { return pick(in[0], -(c.table >> (row + 1) & 1), -(c.table >> row & 1)) }
	return pick(in[2], pick(in[1], pair(6), pair(4)), pick(in[1], pair(2), pair(0)))
}

// trimmed drops the leaves that the table does not depend on.
func (c cut) trimmed() cut {
	mask := support(c.table)
	if mask == 1<<c.size-1 {
		return c
	}
	var less cut
	for i, leaf := range c.leaves {
		if mask>>i&1 != 0 {
			less.leaves[less.size] = leaf
			less.size++
		}
	}
	less.table = c.over(&less)
	return less
}

// An enumerator finds the cuts of each node in turn.
type enumerator struct {
	limit int      // cuts kept for a node
	cuts  []cut    // of all nodes, one after the other
	ends  []uint32 // where each node's cuts end
	found []cut
	sets  [3][]cut
}

// enumerate returns the cuts of a node over the given operands. The first is the
// cut of the operands themselves. They are valid until the next call.
func (e *enumerator) enumerate(op logic.Op, in [3]logic.Lit) []cut {
	for i, lit := range in {
		set := append(e.sets[i][:0], literalCut(lit))
		if node := lit.Node(); node != 0 {
			for _, c := range e.cuts[e.ends[node-1]:e.ends[node]] {
				set = append(set, c.notIf(lit.Negated()))
			}
		}
		e.sets[i] = set
	}
	e.found = e.found[:0]
	for i := range e.sets[0] {
		for j := range e.sets[1] {
			a, b := &e.sets[0][i], &e.sets[1][j]
			pair := *a
			if !pair.with(b) {
				continue
			}
			for k := range e.sets[2] {
				if c, all := &e.sets[2][k], pair; all.with(c) {
					all.table = uint8(op.Apply(uint64(a.over(&all)), uint64(b.over(&all)), uint64(c.over(&all))))
					e.note(all.trimmed())
				}
			}
		}
	}
	return e.found
}

func (e *enumerator) note(c cut) {
	for i := range e.found {
		if e.found[i].leaves == c.leaves {
			return
		}
	}
	e.found = append(e.found, c)
}

// keep records the most promising cuts as those of the next node, and returns them.
func (e *enumerator) keep(cuts []cut, library *formulaLibrary) []cut {
	if len(cuts) > e.limit {
		rank := func(c cut) int {
			if c.size == 3 {
				return library.rank[c.table]
			}
			return 0
		}
		slices.SortStableFunc(cuts[1:], func(a, b cut) int { return rank(a) - rank(b) })
		cuts = cuts[:e.limit]
	}
	e.cuts = append(e.cuts, cuts...)
	e.ends = append(e.ends, uint32(len(e.cuts)))
	return cuts
}
