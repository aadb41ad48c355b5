// Package plan decides how to lower a graph, before any logic is made. It does
// demanded-bits analysis, from the outputs backwards: if only the low byte of a sum is
// read, only the low bytes of its operands are. On the way it merges nodes that have one
// reader into that reader: additions and products into one Sum, Selects into one tree,
// and ANDs, ORs, XORs, minima or maxima into one chain.
package plan

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
)

// A Plan says how many bits of each node to compute, and which nodes vanish
// into their only reader. It is made from the roots backwards.
type Plan struct {
	*graph.Graph
	Uses   []use
	scaled bool   // the logic is for a scaled parameter set
	edges  []edge // readers in descending order
	reader int32  // the node being planned
	Work   int    // estimated bootstraps

	Merged  map[int32][]merged // the nodes that have no logic of their own, by their reader
	Sums    map[int32]*Sum
	Chains  map[int32][]graph.Value // the leaves of a tree of one associative operation
	Trees   map[int32][]branch
	arms    map[[2]int32]int32        // Selects, by their condition and an arm
	Indexed map[int32][][]graph.Value // the lists that are read at an index
}

type use struct {
	Readers     int32
	Stage       int32 // heaps on the longest path to the node, itself included
	Need        uint8 // low bits that are read
	Wired       bool  // something other than a mux reads it
	ControlsMux bool  // a comparison whose operands a mux chooses between
	KeyBits     uint8 // bits of the largest constant that the node is tested against
}

type merged struct {
	ID   int32
	Work int
}

// merge counts the work of a node that becomes a part of the one being planned.
func (p *Plan) merge(v graph.Value, work int) {
	if p.Work += work; work > 0 && len(p.Lines) > 0 {
		p.Merged[p.reader] = append(p.Merged[p.reader], merged{v.ID, work})
	}
}

type edge struct{ reader, operand int32 }

// New plans the lowering of all that the roots depend on.
func New(g *graph.Graph, roots []graph.Value, scaled bool) *Plan {
	p := &Plan{
		Graph:   g,
		scaled:  scaled,
		Uses:    make([]use, g.Count),
		Merged:  map[int32][]merged{},
		Sums:    map[int32]*Sum{},
		Chains:  map[int32][]graph.Value{},
		arms:    map[[2]int32]int32{},
		Indexed: map[int32][][]graph.Value{},
		Trees:   map[int32][]branch{},
	}
	read := func(v graph.Value) { p.Uses[v.ID].Readers++ }
	for _, v := range roots {
		read(v)
		p.demandAll(v)
	}
	for id := g.Count - 1; id > 0; id-- {
		if p.Uses[id].Readers > 0 {
			n := g.At(id)
			g.Operands(n, read)
			for _, arm := range [...]graph.Value{n.A, n.B} {
				if n.Op == graph.OpSelect && !arm.IsConstant() {
					p.arms[[2]int32{n.C.ID, arm.ID}]++
				}
			}
		}
	}
	for p.reader = g.Count - 1; p.reader > 0; p.reader-- {
		if p.Uses[p.reader].Need > 0 {
			p.planNode(g.Value(p.reader))
		}
	}
	return p
}

// Order lists the nodes to compute, by stage. The sums of a stage come first,
// and none of them reads another, so they can share their adders.
func (p *Plan) Order() []int32 {
	for _, e := range slices.Backward(p.edges) {
		stage := p.Uses[e.operand].Stage
		if p.Sums[e.reader] != nil {
			stage++
		}
		p.Uses[e.reader].Stage = max(p.Uses[e.reader].Stage, stage)
	}
	var sums, others []int32
	for id := int32(1); id < p.Count; id++ {
		switch {
		case p.Sums[id] != nil:
			sums = append(sums, id)
		case p.Uses[id].Need > 0:
			others = append(others, id)
		}
	}
	order := append(sums, others...)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(p.Uses[a].Stage, p.Uses[b].Stage) })
	return order
}

func (p *Plan) demand(v graph.Value, bits int) { p.demandAs(v, bits, true) }

func (p *Plan) demandAs(v graph.Value, bits int, wired bool) {
	if !v.IsConstant() && bits > 0 {
		p.Uses[v.ID].Wired = p.Uses[v.ID].Wired || wired
		p.Uses[v.ID].Need = max(p.Uses[v.ID].Need, uint8(min(bits, v.Width())))
		p.edges = append(p.edges, edge{p.reader, v.ID})
	}
}

func (p *Plan) demandAll(v graph.Value) { p.demand(v, v.Width()) }

// Computed returns how many bits of v take logic: the rest are not read, or extend these.
func (p *Plan) Computed(v graph.Value) int {
	length, _ := p.Facts(v).Significant()
	return min(length, int(p.Uses[v.ID].Need))
}

// singleUse reports whether v is a node with a single reader.
func (p *Plan) singleUse(v graph.Value) bool { return !v.IsConstant() && p.Uses[v.ID].Readers == 1 }

func (p *Plan) planNode(v graph.Value) {
	n, bits, wired := p.Node(v), p.Computed(v), p.Uses[v.ID].Wired
	p.Work += p.Estimate(n, bits)
	switch n.Op {
	case graph.OpExtract:
		p.demandAs(n.A, int(n.N)+bits, wired)
	case graph.OpConcat:
		p.demandAs(n.A, bits, wired)
		p.demandAs(n.B, bits-n.A.Width(), wired)
	case graph.OpSignExtend:
		p.demandAs(n.A, bits, wired)
	case graph.OpNot:
		p.demand(n.A, bits)
	case graph.OpAnd, graph.OpOr, graph.OpXor:
		p.planChain(v, bits, func(leaf graph.Value) bool { return p.singleUse(leaf) && p.Node(leaf).Op == n.Op })
	case graph.OpAdd, graph.OpSub, graph.OpMul, graph.OpPopcount:
		p.planSum(v, bits)
	case graph.OpULess, graph.OpSLess:
		if !p.planComparison(n) {
			p.Operands(n, func(x graph.Value) { p.demandAs(x, x.Width(), !p.Uses[v.ID].ControlsMux) })
		}
	case graph.OpEqual:
		if n.B.IsConstant() {
			p.Uses[n.A.ID].KeyBits = max(p.Uses[n.A.ID].KeyBits, uint8(n.B.K.Length()))
		}
		p.Operands(n, p.demandAll)
	case graph.OpShl:
		p.demand(n.A, bits)
		p.demandAll(n.B)
	case graph.OpSelect:
		p.planSelect(v, bits)
	case graph.OpIndex, graph.OpOneHot:
		if n.Op == graph.OpIndex {
			p.Indexed[n.A.ID] = append(p.Indexed[n.A.ID], p.Lists[n.N])
		}
		p.demandAll(n.A)
		for _, element := range p.Lists[n.N] {
			p.demand(element, bits)
		}
	default:
		p.Operands(n, p.demandAll)
	}
}

// planChain gathers the leaves under v, through the nodes that inner accepts.
func (p *Plan) planChain(v graph.Value, bits int, inner func(graph.Value) bool) {
	var leaves []graph.Value
	for stack := []graph.Value{p.Node(v).A, p.Node(v).B}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if n := p.Node(top); inner(top) {
			p.merge(top, p.Estimate(n, bits))
			stack = append(stack, n.A, n.B)
			continue
		}
		p.demand(top, bits)
		leaves = append(leaves, top)
	}
	p.Chains[v.ID] = leaves
}
