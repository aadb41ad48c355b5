package scaled

import "github.com/arctyrex/arctyrex/dag/internal/logic"

// EstimateNodes guesses what each node adds to the cost of the circuit, without mapping it.
func EstimateNodes(g *logic.Graph, roots []logic.Lit) []float64 {
	c, costs := chooseSelectors(g, roots, nested), make([]float64, len(g.Nodes))
	// The first reader of a selector pays for it.
	paid := make([]bool, len(g.Nodes))
	steer := func(lit logic.Lit) float64 {
		if paid[lit.Node()] || lit.Node() == 0 || c.of[lit.Node()].selects != 1 {
			return 0
		}
		paid[lit.Node()] = true
		return liftPrice(g, lit.Node())
	}
	for i, n := range g.Nodes {
		switch h, chosen := g.Opens(uint32(i)), c.of[i]; {
		case !c.live[i]:
		case h != nil:
			costs[i] = quickCost * float64(h.Width)
			for k, a := range h.Addends {
				if a.Guard != logic.True && (k == 0 || h.Addends[k-1].Guard != a.Guard) {
					costs[i] += steer(a.Guard) + selectCost*float64(h.Width)/2
				}
			}
			costs[i] = min(costs[i], adderCost(g, h.Width, h.Addends))
		case chosen.selected || chosen.absorbed:
			costs[i] = selectCost
			for k, in := range n.Operands() {
				if k == 0 && chosen.data == bothArms || chosen.data != bothArms && k != int(chosen.data) {
					costs[i] += steer(in)
				}
			}
		case n.Op == logic.Mux:
			costs[i] = 2 * quickCost
		case n.Op == logic.And || n.Op == logic.Maj || n.Op == logic.Xor && (c.readers[i].wired || c.readers[i].heaps > 0):
			costs[i] = quickCost
		}
	}
	return costs
}
