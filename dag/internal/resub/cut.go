package resub

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// mayFollow reports whether a node might depend on the root.
func (w *window) mayFollow(node uint32) bool {
	own, root := w.status[node].level, w.status[w.root].level
	return own > root || own == root && w.net.Nodes[node].Kind == network.Sum && !w.feedsRoot(node)
}

// feedsRoot recognises some of the nodes that the root depends on.
func (w *window) feedsRoot(node uint32) bool { return w.seen(node) && w.marks[node].member == inFanin }

// Values of mark.member for nodes that are not members yet.
const (
	nonMember = -1
	inFanin   = -2
)

// cut finds a reconvergence-driven cut.
// It grows one from the root toward the inputs, each time through the leaf that
// adds the fewest others, and marks the nodes inside the last cut that was narrow enough.
func (w *window) cut(leaves, above int) bool {
	w.stamp++
	w.above, w.frontier, w.expanded = append(w.above[:0], w.root), w.frontier[:0], w.expanded[:0]
	w.marks[w.root] = mark{w.stamp, inFanin, true}
	for w.opened = 0; w.opened < len(w.above); w.opened++ {
		s := &w.status[w.above[w.opened]]
		if s.output || len(w.above)+len(s.readers) > above+1 {
			break
		}
		for _, reader := range s.readers {
			if !w.seen(reader) {
				w.marks[reader] = mark{w.stamp, nonMember, true}
				w.above = append(w.above, reader)
			}
		}
	}
	for _, node := range w.above {
		w.expand(node)
	}
	kept, width := -1, 0
	for len(w.frontier) <= leaves+overshoot {
		if len(w.frontier) <= leaves {
			kept, width = len(w.expanded), len(w.frontier)
		}
		best := w.cheapestLeaf()
		if best < 0 || len(w.expanded) == maxInner {
			break
		}
		node := w.frontier[best]
		w.frontier, w.expanded = slices.Delete(w.frontier, best, best+1), append(w.expanded, node)
		w.expand(node)
	}
	for _, node := range w.expanded[:max(kept, 0)] {
		w.marks[node].inner = true
	}
	w.words = 1 << max(width-6, 0)
	return kept >= 0
}

func (w *window) expand(node uint32) {
	for _, t := range w.net.Nodes[node].Terms {
		if !w.seen(t.Node) {
			w.marks[t.Node] = mark{w.stamp, nonMember, false}
			w.frontier = append(w.frontier, t.Node)
		}
		if w.marks[node].member == inFanin {
			w.marks[t.Node].member = inFanin
		}
	}
}

func (w *window) cheapestLeaf() int {
	best, least := -1, int32(1<<30)
	randomBits := w.next()
	for i, node := range w.frontier {
		n := &w.net.Nodes[node]
		if n.Kind == network.Input || w.mayFollow(node) {
			continue
		}
		// Nearness to the root and chance break ties between equally good leaves.
		cost := min(w.status[w.root].level-w.status[node].level, 12) + int32(randomBits>>(3*i&63)&7)*2
		for _, t := range n.Terms {
			if !w.seen(t.Node) {
				cost += 16
			}
		}
		if w.work += 8 + 3*len(n.Terms); cost < least {
			best, least = i, cost
		}
	}
	return best
}
