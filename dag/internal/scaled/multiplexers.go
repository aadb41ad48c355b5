package scaled

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// extractMultiplexers finds the multiplexers that are spelt as sums of products. If x implies
// s and y implies NOT s, then x OR y is s ? x : y. That pays where many share their s.
func extractMultiplexers(g *logic.Graph, roots []logic.Lit) (*logic.Graph, []logic.Lit) {
	const minShared = 4
	controls, shared := make([]logic.Lit, len(g.Nodes)), map[uint32]int{}
	for i, live := range g.Live(roots) {
		n := g.Nodes[i]
		if !live || n.Op != logic.And || !n.In[0].Negated() || !n.In[1].Negated() {
			continue
		}
		others := implied(g, n.In[1].Not(), maxImplied)
		for _, s := range implied(g, n.In[0].Not(), maxImplied) {
			if slices.Contains(others, s.Not()) {
				controls[i] = s
				shared[s.Node()]++
				break
			}
		}
	}
	if len(shared) == 0 {
		return g, roots
	}
	return g.Rewrite(roots, func(out *logic.Graph, node uint32, table []logic.Lit) (logic.Lit, bool) {
		s, in := controls[node], g.Nodes[node].In
		if s == logic.False || shared[s.Node()] < minShared {
			return 0, false
		}
		return out.Mux(s.Through(table), in[0].Through(table), in[1].Through(table)), true
	}, nil)
}

// maxImplied is how many gates deep implied looks.
const maxImplied = 4

// implied lists literals that are true whenever lit is.
func implied(g *logic.Graph, lit logic.Lit, depth int) []logic.Lit {
	n := &g.Nodes[lit.Node()]
	if depth == 0 || n.Op != logic.And {
		return []logic.Lit{lit}
	}
	x, y := implied(g, n.In[0].NotIf(lit.Negated()), depth-1), implied(g, n.In[1].NotIf(lit.Negated()), depth-1)
	if lit.Negated() { // an OR implies what both its operands do
		return append(slices.DeleteFunc(x, func(s logic.Lit) bool { return !slices.Contains(y, s) }), lit)
	}
	return append(append(x, y...), lit)
}
