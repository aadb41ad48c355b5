package cover

import (
	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// Classic maps logic to the paper's gates, one bootstrap for each AND and XOR. The
// only free sum is the one that joins the halves of a multiplexer.
func Classic(source *logic.Graph, roots []logic.Lit) *network.Network {
	g, roots := twoInputGates(source, roots)
	net := network.New(len(g.Inputs), len(g.Nodes))
	lits := inputLits(g)
	var f network.Form
	for i, live := range g.Live(roots) {
		n := g.Nodes[i]
		if !live || n.Op <= logic.Input {
			continue
		}
		kind, weight := network.Sign, int32(1)
		switch n.Op {
		case logic.Xor:
			weight = 2
		case logic.Join:
			kind = network.Sum
		}
		f.Reset()
		f.Add(n.In[0].Through(lits), weight)
		f.Add(n.In[1].Through(lits), weight)
		lits[i] = net.Append(kind, &f)
	}
	net.Roots = logic.AllThrough(lits, roots)
	net.Tidy()
	return net
}

// twoInputGates rewrites logic to AND, XOR and the joins of multiplexers. A full
// adder's sum and carry share their first XOR, so that they cost the usual five.
func twoInputGates(source *logic.Graph, roots []logic.Lit) (*logic.Graph, []logic.Lit) {
	g := logic.New(len(source.Nodes))
	lits := make([]logic.Lit, len(source.Nodes))
	for _, node := range source.Inputs {
		lits[node] = g.Input()
	}
	for i, live := range source.Live(roots) {
		n := source.Nodes[i]
		if !live || n.Op <= logic.Input {
			continue
		}
		a, b, c := n.In[0].Through(lits), n.In[1].Through(lits), n.In[2].Through(lits)
		switch n.Op {
		case logic.Join:
			lits[i] = g.Or(a, b)
		case logic.Xor3:
			lits[i] = g.Xor(g.Xor(a, b), c)
		case logic.Maj:
			lits[i] = g.Or(g.And(a, b), g.And(g.Xor(a, b), c))
		case logic.Mux:
			lits[i] = g.Join(g.And(a, b), g.And(a.Not(), c))
		default:
			lits[i] = g.Add(n.Op, a, b, c)
		}
	}
	return g, logic.AllThrough(lits, roots)
}

// inputLits starts a table from a graph's nodes to a network's literals.
func inputLits(g *logic.Graph) []logic.Lit {
	lits := make([]logic.Lit, len(g.Nodes))
	for i, node := range g.Inputs {
		lits[node] = logic.Of(uint32(1 + i))
	}
	return lits
}
