package scaled

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// Adder tree extraction. Every half or full adder says that
//
//	the sum of its operands = 2·carry + sum
//
// Take adders that feed only one another, and weigh each by ±2^column so that the wires
// between them cancel. What is left says that the tree's outputs, weighted, equal its
// inputs, weighted. If no two outputs share a column, they are the digits of a heap.

// An adder's outputs are literals, or False where nothing computes them.
type adder struct {
	operands   []logic.Lit
	sum, carry logic.Lit
	tree       int32 // its place among the trees, plus one
	column     int32
	negative   bool
}

// A tree is a heap that some adders compute.
type tree struct {
	addends []logic.Addend
	// outputs holds for each column the literal that equals its digit. In the last, the
	// digit may be the parity of several, which are only XORed together.
	outputs [][]logic.Lit
	dropped bool
}

type extractor struct {
	*logic.Graph
	readers []readers
	adders  []adder
	// maker and taker give the adder that yields a node, and the one that alone reads it, plus one.
	maker, taker []int32
	parity       []uint32 // the last of the XORs through which alone a node is read, or the node
	trees        []tree
	treeOf       []int32 // of each output, plus one
}

// extractCounters replaces trees of adders, such as a netlist's multipliers and counters, with heaps.
func extractCounters(g *logic.Graph, roots []logic.Lit) (*logic.Graph, []logic.Lit) {
	x := &extractor{Graph: g, treeOf: make([]int32, len(g.Nodes))}
	x.findAdders(roots)
	for i := range x.adders {
		if x.adders[i].tree == 0 {
			x.grow(int32(i))
		}
	}
	if !slices.ContainsFunc(x.trees, func(t tree) bool { return !t.dropped }) {
		return g, roots
	}
	// A tree whose early outputs lead back to its own inputs cannot be one heap.
	const maxRounds = 4
	for range maxRounds {
		if out, moved, ok := x.rebuild(roots); ok {
			return out, moved
		}
	}
	return g, roots
}

func (x *extractor) findAdders(roots []logic.Lit) {
	var live []bool
	x.readers, live = readersOf(x.Graph, roots)
	x.maker, x.taker, x.parity = make([]int32, len(x.Nodes)), make([]int32, len(x.Nodes)), make([]uint32, len(x.Nodes))
	parities := map[[3]logic.Lit]uint32{}
	for i, n := range slices.Backward(x.Nodes) {
		x.parity[i] = cmp.Or(x.parity[i], uint32(i))
		if live[i] && isXor(n.Op) {
			parities[n.In] = uint32(i)
			for _, in := range n.Operands() {
				if x.readers[in.Node()].only(1) {
					x.parity[in.Node()] = x.parity[i]
				}
			}
		}
	}
	for i := range x.Nodes {
		n := &x.Nodes[i]
		if !live[i] || n.Op != logic.Maj && n.Op != logic.And {
			continue
		}
		a, gates := adder{operands: n.Operands(), carry: logic.Of(uint32(i))}, int32(1)
		if sum := parities[[3]logic.Lit{n.In[0] &^ 1, n.In[1] &^ 1, n.In[2] &^ 1}]; sum != 0 && x.maker[sum] == 0 {
			a.sum, gates = logic.Of(sum).NotIf((n.In[0]^n.In[1]^n.In[2])&1 != 0), 2
			x.maker[sum] = int32(len(x.adders) + 1)
		} else if n.Op == logic.And {
			continue
		}
		x.adders = append(x.adders, a)
		x.maker[i] = int32(len(x.adders))
		for _, in := range a.operands {
			if x.readers[in.Node()].only(gates) {
				x.taker[in.Node()] = int32(len(x.adders))
			}
		}
	}
}

// grow gathers the adders that are joined to one, and records their heap if it is worth it.
func (x *extractor) grow(seed int32) {
	x.trees = append(x.trees, tree{})
	id, members, sound := int32(len(x.trees)), []int32{seed}, true
	x.adders[seed].tree = id
	place := func(at, column int32, negative bool) {
		if a := &x.adders[at]; a.tree == 0 {
			a.tree, a.column, a.negative, members = id, column, negative, append(members, at)
		} else if a.column != column || a.negative != negative {
			sound = false
		}
	}
	inner := func(lit logic.Lit) bool { return x.maker[lit.Node()] != 0 && x.taker[lit.Node()] != 0 }
	lowest := int32(0)
	for i := 0; i < len(members); i++ {
		a := x.adders[members[i]]
		lowest = min(lowest, a.column)
		for _, in := range a.operands {
			if inner(in) {
				at := x.maker[in.Node()] - 1
				if made := x.adders[at]; made.carry.Node() == in.Node() {
					place(at, a.column-1, a.negative != (in != made.carry))
				} else {
					place(at, a.column, a.negative != (in != made.sum))
				}
			}
		}
		for up, out := range [...]logic.Lit{a.sum, a.carry} {
			if inner(out) {
				at := x.taker[out.Node()] - 1
				place(at, a.column+int32(up), a.negative != !slices.Contains(x.adders[at].operands, out))
			}
		}
	}

	// A negative weight is the complement at a positive one, less a constant. Each adder
	// has as much weight on both sides, so the constants cancel, but for a half adder's
	// missing operand: its complement is true.
	t := &x.trees[id-1]
	for _, at := range members {
		a := x.adders[at]
		column := a.column - lowest
		for _, in := range append(slices.Clip(a.operands), logic.False)[:3] {
			if !inner(in) {
				t.addends = append(t.addends, logic.Addend{Bit: in.NotIf(a.negative), Guard: logic.True, Column: column})
			}
		}
		for up, out := range [...]logic.Lit{a.sum, a.carry} {
			if !inner(out) {
				t.outputs = append(t.outputs, make([][]logic.Lit, max(0, int(column)+up+1-len(t.outputs)))...)
				t.outputs[int(column)+up] = append(t.outputs[int(column)+up], out.NotIf(a.negative))
			}
		}
	}
	t.dropped = !sound || 2*len(members) < 3*len(t.outputs) || !x.areDigits(t.outputs)
	x.mark(id)
}

// areDigits reports whether a tree's outputs, by column, can stand for the digits of its sum.
func (x *extractor) areDigits(outputs [][]logic.Lit) bool {
	last := len(outputs) - 1
	if slices.ContainsFunc(outputs[:last], func(column []logic.Lit) bool { return len(column) > 1 }) {
		return false
	}
	parity := x.parity[outputs[last][0].Node()]
	return !slices.ContainsFunc(outputs[last], func(lit logic.Lit) bool { return x.parity[lit.Node()] != parity })
}

// mark notes which nodes a tree yields.
func (x *extractor) mark(id int32) {
	t := &x.trees[id-1]
	for _, out := range slices.Concat(t.outputs...) {
		if x.treeOf[out.Node()] = id; t.dropped || out.Node() == 0 {
			x.treeOf[out.Node()] = 0
		}
	}
}

// rebuild copies the logic depth first, with heaps for the trees. If it meets cycles, it
// drops a tree of each, and reports failure.
func (x *extractor) rebuild(roots []logic.Lit) (_ *logic.Graph, _ []logic.Lit, ok bool) {
	const unseen, open, done = 0, 1, 2
	out, table := logic.New(len(x.Nodes)), make([]logic.Lit, len(x.Nodes))
	state := make([]uint8, len(x.Nodes)+len(x.trees)) // trees follow the nodes
	state[0], ok = done, true
	for _, node := range x.Inputs {
		table[node], state[node] = out.Input(), done
	}
	var stack, openTrees, cyclic []int
	push := func(lit logic.Lit) {
		item := int(lit.Node())
		if id := x.treeOf[item]; id != 0 {
			item = len(x.Nodes) + int(id) - 1
		} else if x.Nodes[item].Op == logic.Digit {
			item = int(x.HeapOf(uint32(item)).First)
		}
		switch state[item] {
		case unseen:
			stack = append(stack, item)
		case open:
			ok, cyclic = false, append(cyclic, openTrees[len(openTrees)-1])
		}
	}
	sum := func(width int, addends []logic.Addend) []logic.Lit {
		addends = slices.Clone(addends)
		for i, a := range addends {
			addends[i].Bit, addends[i].Guard = a.Bit.Through(table), a.Guard.Through(table)
		}
		return out.Sum(width, addends)
	}
	for _, root := range slices.Backward(roots) {
		push(root)
	}
	for len(stack) > 0 {
		item := stack[len(stack)-1]
		isTree := item >= len(x.Nodes)
		if state[item] == unseen {
			if state[item] = open; isTree {
				openTrees = append(openTrees, item-len(x.Nodes))
				for _, a := range x.trees[item-len(x.Nodes)].addends {
					push(a.Bit)
				}
				continue
			}
			for in := range x.Reads(uint32(item)) {
				push(in)
			}
			continue
		}
		stack = stack[:len(stack)-1]
		switch {
		case state[item] == done:
		case isTree:
			t := x.trees[item-len(x.Nodes)]
			openTrees = openTrees[:len(openTrees)-1]
			for column, digit := range sum(len(t.outputs), t.addends) {
				for _, lit := range t.outputs[column] {
					if lit.Node() != 0 {
						table[lit.Node()], digit = digit.NotIf(lit.Negated()), logic.False
					}
				}
			}
		case x.Nodes[item].Op == logic.Digit:
			h := x.HeapOf(uint32(item))
			copy(table[item:], sum(h.Width, h.Addends))
		default:
			n := x.Nodes[item]
			table[item] = out.Add(n.Op, n.In[0].Through(table), n.In[1].Through(table), n.In[2].Through(table))
		}
		state[item] = done
	}
	for _, i := range cyclic {
		x.trees[i].dropped = true
		x.mark(int32(i + 1))
	}
	return out, logic.AllThrough(table, roots), ok
}
