package scaled

import "github.com/arctyrex/arctyrex/dag/internal/logic"

// readers says how a node is read by what the roots depend on.
type readers struct {
	gates  int32
	heaps  int32 // that add it
	root   bool
	guards bool // in some heap
	wired  bool // by a root or a gate that is no XOR, and so cannot take it as a list of wires
}

func (r readers) only(gates int32) bool { return r == readers{gates: gates, wired: r.wired} }

func isXor(op logic.Op) bool { return op == logic.Xor || op == logic.Xor3 }

func readersOf(g *logic.Graph, roots []logic.Lit) (all []readers, live []bool) {
	all, live = make([]readers, len(g.Nodes)), g.Live(roots)
	for _, root := range roots {
		all[root.Node()].root, all[root.Node()].wired = true, true
	}
	lastHeap := make([]uint32, len(g.Nodes))
	for i, n := range g.Nodes {
		if !live[i] {
			continue
		}
		for _, in := range n.Operands() {
			r := &all[in.Node()]
			r.gates, r.wired = r.gates+1, r.wired || !isXor(n.Op)
		}
		if h := g.Opens(uint32(i)); h != nil {
			for _, a := range h.Addends {
				if node := a.Bit.Node(); lastHeap[node] != h.First {
					lastHeap[node] = h.First
					all[node].heaps++
				}
				all[a.Guard.Node()].guards = true
			}
		}
	}
	return all, live
}

// addendCost estimates the bootstraps that make a node fit to be added in a read-out.
// Most nodes are bootstraps anyway; a free sum or a select needs one.
func addendCost(g *logic.Graph, node uint32) float64 {
	switch g.Nodes[node].Op {
	case logic.Join, logic.Mux, logic.Xor3:
		return quickCost
	}
	return 0
}

func isInput(g *logic.Graph, lit logic.Lit) bool { return g.Nodes[lit.Node()].Op == logic.Input }
