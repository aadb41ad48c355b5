package resub

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// Limits on a window.
const (
	maxLeaves  = 12
	maxInner   = 64 // nodes between the leaves and the root
	maxMembers = 160
	maxScanned = 24 // readers of one member that are tried as members
	overshoot  = 6  // leaves that a cut may have in excess on its way to a narrow place
)

// A table holds one bit for each combination of a window's leaves.
type table []uint64

// A member is a node whose function of the window's leaves is known.
type member struct {
	node uint32
	// downstream marks the root, and what may depend on it: no operand for the root.
	downstream bool
	leaf       bool
	lost       int32 // of its readers, those that would go with the root
	// retains marks the bootstraps that would go with the root, but that it needs.
	retains uint64
	own     uint64 // its own mark there
	exposed bool   // a banned node reads it
}

// A mark places a node in the current window, if its stamp is the window's.
type mark struct {
	stamp  uint32
	member int16 // or -1
	inner  bool
}

// A window is a root with its surroundings, as functions of a few leaves.
type window struct {
	*editor
	random
	root     uint32
	marks    []mark
	stamp    uint32
	above    []uint32 // the root, then the nodes through which it is observed
	opened   int      // how many of those have all their readers among them
	frontier []uint32
	expanded []uint32

	members       []member // in topological order; the first is the constant true
	cone          int      // how many members lie between the leaves and the nodes above
	leaves, words int
	tables        [maxMembers + 2][1 << (maxLeaves - 6)]uint64
	possible      [1 << (maxLeaves - 6)]uint64 // rows in which every sum is a bit
	care          [1 << (maxLeaves - 6)]uint64 // possible rows in which the root matters
	removable     int                          // bootstraps that go if the root needs no member
}

func (w *window) table(member int) table { return w.tables[member][:w.words] }

func (w *window) seen(node uint32) bool { return w.marks[node].stamp == w.stamp }

func (w *window) memberOf(node uint32) int { return int(w.marks[node].member) }

// open builds a window of at most some leaves, in which up to some nodes above the
// root may mask its value.
func (w *window) open(root uint32, leaves, above int) bool {
	if missing := len(w.net.Nodes) - len(w.marks); missing > 0 {
		w.marks = append(w.marks, make([]mark, missing)...)
	}
	w.root = root
	if !w.cut(leaves, above) && (len(w.above) == 1 || !w.cut(leaves, 0)) {
		return false
	}
	w.members, w.leaves = append(w.members[:0], member{leaf: true}), 0
	for i := range w.words {
		w.tables[0][i], w.possible[i] = ^uint64(0), ^uint64(0)
	}
	for _, node := range w.above {
		w.enter(node)
	}
	w.cone = len(w.members)
	w.findRemovable()
	return true
}

// enter makes a member of a node inside the cut, after its operands.
func (w *window) enter(node uint32) {
	if w.marks[node].member >= 0 {
		return
	}
	m := member{node: node, downstream: node == w.root, leaf: !w.marks[node].inner}
	if m.leaf {
		m.downstream = w.mayFollow(node) || w.feedback && w.marks[node].member != inFanin
		for i := range w.words {
			w.tables[len(w.members)][i] = column(w.leaves, i)
		}
		w.leaves++
	} else {
		for _, t := range w.net.Nodes[node].Terms {
			w.enter(t.Node)
			m.downstream = m.downstream || w.members[w.memberOf(t.Node)].downstream
		}
	}
	w.admit(m)
}

// column returns a word of a leaf's table.
func column(leaf, word int) uint64 {
	if leaf < 6 {
		return ^(^uint64(0) / (1<<(1<<leaf) + 1))
	}
	return -uint64(word >> (leaf - 6) & 1)
}

func (w *window) admit(m member) {
	if !m.leaf {
		overflow := w.evaluate(&w.net.Nodes[m.node], w.table(len(w.members)))
		for i, word := range overflow {
			w.possible[i] &^= word
		}
	}
	w.marks[m.node] = mark{w.stamp, int16(len(w.members)), !m.leaf}
	w.members = append(w.members, m)
}

// evaluate writes the table of a node over members. For a sum it returns the rows
// in which that is not a bit, until the next call.
func (w *window) evaluate(n *network.Node, out table) (overflow table) {
	low, high := out, w.table(len(w.tables)-1)
	if n.Kind == network.Sign {
		low, high = high, low
	}
	high = high[:len(low)]
	for i := range low {
		low[i], high[i] = -uint64(n.Const&1), -uint64(n.Const>>1&1)
	}
	for _, t := range n.Terms {
		one, two := -uint64(t.Weight&1), -uint64(t.Weight>>1&1)
		for i, word := range w.tables[w.memberOf(t.Node)][:len(low)] {
			high[i] ^= word & (two ^ one&low[i])
			low[i] ^= word & one
		}
	}
	w.work += (len(n.Terms) + 1) * (10 + 2*len(low))
	if n.Kind == network.Sign {
		return nil
	}
	return high
}

// findRemovable numbers the bootstraps inside the window that only the root needs: its
// maximum fanout-free cone.
func (w *window) findRemovable() {
	root := w.memberOf(w.root)
	w.removable = 0
	for i := root; i > 0; i-- {
		m := &w.members[i]
		if i != root && !w.isRemovable(m) {
			continue
		}
		n := &w.net.Nodes[m.node]
		if n.Kind == network.Sign && w.removable < 64 {
			m.own, m.retains = 1<<w.removable, 1<<w.removable
			w.removable++
		}
		if !m.leaf {
			for _, t := range n.Terms {
				w.members[w.memberOf(t.Node)].lost++
			}
		}
	}
	for i := range w.members[:root] {
		if m := &w.members[i]; !m.leaf && w.isRemovable(m) {
			for _, t := range w.net.Nodes[m.node].Terms {
				m.retains |= w.members[w.memberOf(t.Node)].retains
			}
		}
	}
}

func (w *window) isRemovable(m *member) bool { return int(m.lost) == w.status[m.node].uses() }

// widen adds nodes that lie beside the root's cone, up to a number of members.
func (w *window) widen(limit int) {
	start := w.below(w.cone)
	for i := 0; i < len(w.members) && len(w.members) < limit; i++ {
		m := w.members[i]
		if i < w.cone {
			m = w.members[(start+i)%w.cone]
		}
		if m.downstream || m.node == 0 {
			continue
		}
		readers := w.status[m.node].readers
		at := w.below(len(readers))
		for range min(len(readers), maxScanned) {
			if at++; at >= len(readers) {
				at = 0
			}
			if w.work += 15; len(w.members) < limit && w.joins(readers[at]) {
				w.admit(member{node: readers[at]})
			}
		}
	}
}

// joins reports whether a node is no member, but reads only members that the root may read.
func (w *window) joins(node uint32) bool {
	if w.seen(node) && w.memberOf(node) >= 0 {
		return false
	}
	for _, t := range w.net.Nodes[node].Terms {
		if m := w.marks[t.Node]; m.stamp != w.stamp || m.member < 0 || w.members[m.member].downstream {
			return false
		}
	}
	return true
}

// findCare finds the observability don't-cares. It flips the root, and notes the rows
// in which the rest of the circuit could tell:
// an observed node changes, or a sum stops being a bit. It spoils the tables
// of the nodes above the root.
func (w *window) findCare() {
	care := w.care[:w.words]
	if w.opened == 0 {
		copy(care, w.possible[:])
		return
	}
	clear(care)
	root, flipped := w.memberOf(w.root), w.table(len(w.tables)-2)
	w.table(root).xor(w.table(0))
	for i := root + 1; i < w.cone; i++ {
		m := w.members[i]
		if !m.downstream || m.leaf {
			continue
		}
		for j, word := range w.evaluate(&w.net.Nodes[m.node], flipped) {
			care[j] |= word
		}
		if !slices.Contains(w.above[:w.opened], m.node) {
			for j, word := range w.table(i) {
				care[j] |= word ^ flipped[j]
			}
		}
		copy(w.table(i), flipped)
	}
	w.table(root).xor(w.table(0))
	for j := range care {
		care[j] &= w.possible[j]
	}
}
