package plan

import (
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/selection"
)

// ExtremumOf recognises a minimum or maximum whose comparison nothing else reads.
func (p *Plan) ExtremumOf(v graph.Value) (selection.Extremum, bool) {
	n := p.Node(v)
	test := p.Node(n.C)
	ok := n.Op == graph.OpSelect && test.Op != graph.OpEqual && test.Compares(n.A, n.B) && p.singleUse(n.C)
	return selection.Extremum{Signed: test.Op == graph.OpSLess, Greatest: test.A == n.B}, ok
}

// A branch is one node of a tree of Selects, in preorder. It is taken when its
// parent is and its condition holds.
type branch struct {
	Depth int
	Cond  graph.Literal
	Leaf  graph.Value // invalid for an inner node
}

func (p *Plan) planSelect(v graph.Value, bits int) {
	n := p.Node(v)
	if kind, ok := p.ExtremumOf(v); ok {
		// An inner node is read by its parent and by the parent's comparison.
		inner := func(arm graph.Value) bool {
			k, ok := p.ExtremumOf(arm)
			return ok && k == kind && p.Uses[arm.ID].Readers == 2
		}
		if inner(n.A) || inner(n.B) {
			p.planChain(v, v.Width(), inner)
			return
		}
	}
	// A tree with k leaves takes k ANDs a bit as a one-hot choice, and 2(k-1) as muxes.
	inner := func(arm graph.Value) bool {
		return p.singleUse(arm) && p.Node(arm).Op == graph.OpSelect && !p.halfOfSwap(arm) && (bits > 1 || p.Goal == dag.Depth)
	}
	if !inner(n.A) && !inner(n.B) {
		variable := !n.A.IsConstant() && !n.B.IsConstant() && !p.SharesArm(v)
		p.demandAs(n.A, bits, !variable)
		p.demandAs(n.B, bits, !variable)
		p.demandAll(n.C)
		if variable && bits == v.Width() && p.Node(n.C).Compares(n.A, n.B) {
			p.Uses[n.C.ID].ControlsMux = true
		}
		return
	}
	var tree []branch
	var stack []branch
	open := func(n *graph.Node, depth int) {
		p.demandAll(n.C)
		stack = append(stack, branch{depth, graph.True(n.C), n.A}, branch{depth, graph.False(n.C), n.B})
	}
	for open(n, 0); len(stack) > 0; {
		b := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if inner(b.Leaf) {
			open(p.Node(b.Leaf), b.Depth+1)
			b.Leaf = graph.Value{}
		} else {
			p.Work += bits
			p.demand(b.Leaf, bits)
		}
		tree = append(tree, b)
	}
	p.Trees[v.ID] = tree
}

// SharesArm reports whether a Select shares an arm with another on the same
// condition, as in a queue that moves on, without being half of a swap.
func (p *Plan) SharesArm(v graph.Value) bool {
	n := p.Node(v)
	return (p.arms[[2]int32{n.C.ID, n.A.ID}] > 1 || p.arms[[2]int32{n.C.ID, n.B.ID}] > 1) && !p.halfOfSwap(v)
}

// halfOfSwap reports whether the opposite choice is made too. The two together
// cost no more than one.
func (p *Plan) halfOfSwap(v graph.Value) bool {
	e := p.Node(v).Expr
	e.A, e.B = e.B, e.A
	return p.IsRead(e)
}

// IsRead reports whether there is a node for e that a root depends on.
func (p *Plan) IsRead(e graph.Expr) bool {
	id := *p.Slot(e)
	return id != 0 && p.Uses[id].Readers > 0
}
