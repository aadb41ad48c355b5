package resub

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// maxVisits limits the terms that one noise estimate may meet.
const maxVisits = 768

// A status is what the editor knows of a node.
type status struct {
	readers []uint32
	// level never falls from a node to its readers, and rises into each bootstrap.
	// deadline is the highest level that keeps the circuit within its depth.
	level, deadline int32
	output          bool
}

func (s *status) uses() int {
	if s.output {
		return len(s.readers) + 1
	}
	return len(s.readers)
}

// An editor rewrites nodes of a network in place, within its noise and depth.
type editor struct {
	net        *network.Network
	budget     network.Budget
	feedback   bool
	status     []status
	flat       network.Flattener
	stack      []uint32
	undo       []change
	depth      int32 // the most that the network may have
	bootstraps int
	work       int // steps taken, each a few nanoseconds
}

func newEditor(net *network.Network, o Options) *editor {
	return &editor{net: net, budget: o.Budget, feedback: o.Feedback, depth: o.Depth, flat: network.Flattener{Net: net}, bootstraps: net.Bootstraps()}
}

// load starts afresh on the network, which must be tidy.
func (e *editor) load() {
	levels, _ := e.net.Levels()
	deadlines, counts := e.net.Deadlines(e.depth), e.net.Readers()
	total := 0
	for _, count := range counts {
		total += int(count)
	}
	storage := make([]uint32, total)
	e.status = slices.Grow(e.status[:0], len(counts))
	for i, count := range counts {
		e.status = append(e.status, status{readers: storage[:0:count], level: levels[i], deadline: max(levels[i], deadlines[i])})
		storage = storage[count:]
		for _, t := range e.net.Nodes[i].Terms {
			e.status[t.Node].readers = append(e.status[t.Node].readers, uint32(i))
		}
	}
	for _, root := range e.net.Roots {
		e.status[root.Node()].output = true
	}
	e.bootstraps = e.net.Bootstraps()
	e.work += 60 * total
}

func (e *editor) levelOf(n network.Node) int32 {
	var level int32
	for _, t := range n.Terms {
		level = max(level, e.status[t.Node].level)
	}
	return level + int32(n.Kind&1)
}

// add appends a node that nothing reads yet.
func (e *editor) add(n network.Node) uint32 {
	node := uint32(len(e.net.Nodes))
	e.net.Nodes = append(e.net.Nodes, network.Node{})
	e.net.Set(node, n.Kind, n.Form)
	e.status = append(e.status, status{level: e.levelOf(n), deadline: 1 << 30})
	return node
}

// A change gives a node a new, normal form.
type change struct {
	node uint32
	network.Node
}

// rewrite makes all the changes, or none if that would put a node over its noise
// budget or past its deadline. It returns whether it made them.
func (e *editor) rewrite(changes ...change) bool {
	e.undo = e.undo[:0]
	for _, c := range changes {
		e.undo = append(e.undo, change{c.node, e.net.Nodes[c.node]})
		e.net.Nodes[c.node] = c.Node
	}
	for _, c := range changes {
		if e.levelAfter(c.Node, changes) > e.status[c.node].deadline || !e.withinNoise(c.node) {
			for _, old := range e.undo {
				e.net.Nodes[old.node] = old.Node
			}
			return false
		}
	}
	for _, c := range changes {
		e.net.Set(c.node, c.Kind, c.Form)
		e.link(c.node)
	}
	for _, old := range e.undo {
		e.unlink(old.node, old.Node)
	}
	for _, c := range changes {
		e.status[c.node].level = e.levelOf(c.Node)
		e.raiseLevels(c.node)
		e.tightenDeadlines(c.node)
	}
	return true
}

// levelAfter is levelOf for a node that may read changed ones.
func (e *editor) levelAfter(n network.Node, changes []change) int32 {
	var level int32
	for _, t := range n.Terms {
		own := e.status[t.Node].level
		for _, c := range changes {
			if c.node == t.Node {
				own = e.levelOf(c.Node)
			}
		}
		level = max(level, own)
	}
	return level + int32(n.Kind)
}

// withinNoise checks the noise of a node, and of all that its noise reaches.
func (e *editor) withinNoise(node uint32) bool {
	const maxReached = 1024
	e.stack = append(e.stack[:0], node)
	for i := 0; i < len(e.stack); i++ {
		n := e.net.Nodes[e.stack[i]]
		if !e.fits(n) || len(e.stack) > maxReached {
			return false
		}
		if n.Kind == network.Sum {
			e.stack = append(e.stack, e.status[e.stack[i]].readers...)
		}
	}
	return true
}

// fits reports whether a node is within budget once its flat weights are reduced,
// which is left to the refresh pass.
func (e *editor) fits(n network.Node) bool {
	flat := e.flat.Of(n.Form)
	e.work += 8 * e.flat.Visits
	for i, t := range flat.Terms {
		flat.Terms[i].Weight = network.Reduce(t.Weight)
	}
	return e.flat.Visits <= maxVisits && flat.Noise() <= e.budget.Allows(n)
}

// link records a node as a reader of its operands, and of theirs if they are new.
func (e *editor) link(node uint32) {
	n := &e.net.Nodes[node]
	e.bootstraps += int(n.Kind & 1)
	for _, t := range n.Terms {
		s := &e.status[t.Node]
		if s.uses() == 0 {
			e.link(t.Node)
		}
		s.readers = append(s.readers, node)
	}
}

// unlink forgets a node's old form, and all that only that form read.
func (e *editor) unlink(node uint32, n network.Node) {
	for e.stack = e.stack[:0]; ; {
		e.bootstraps -= int(n.Kind & 1)
		for _, t := range n.Terms {
			s := &e.status[t.Node]
			at, last := slices.Index(s.readers, node), len(s.readers)-1
			s.readers[at], s.readers = s.readers[last], s.readers[:last]
			if e.work += at; s.uses() == 0 {
				e.stack = append(e.stack, t.Node)
			}
		}
		if len(e.stack) == 0 {
			return
		}
		node = e.pop()
		n = e.net.Nodes[node]
	}
}

func (e *editor) pop() uint32 {
	node := e.stack[len(e.stack)-1]
	e.stack = e.stack[:len(e.stack)-1]
	e.work += 20
	return node
}

func (e *editor) raiseLevels(node uint32) {
	for e.stack = append(e.stack[:0], node); len(e.stack) > 0; {
		s := &e.status[e.pop()]
		for _, reader := range s.readers {
			if level := s.level + int32(e.net.Nodes[reader].Kind); level > e.status[reader].level {
				e.status[reader].level = level
				e.stack = append(e.stack, reader)
			}
		}
	}
}

func (e *editor) tightenDeadlines(node uint32) {
	for e.stack = append(e.stack[:0], node); len(e.stack) > 0; {
		node = e.pop()
		n := &e.net.Nodes[node]
		for _, t := range n.Terms {
			if deadline := e.status[node].deadline - int32(n.Kind); deadline < e.status[t.Node].deadline {
				e.status[t.Node].deadline = deadline
				e.stack = append(e.stack, t.Node)
			}
		}
	}
}
