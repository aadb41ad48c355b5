package scaled

import (
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// countConjunctions rewrites wide ANDs, and so ORs, as counts. The AND of n bits is the
// top digit of their sum plus 2^k - n, where 2^k >= n. That takes k bootstraps, not n - 1.
func countConjunctions(g *logic.Graph, roots []logic.Lit) (*logic.Graph, []logic.Lit) {
	all, live := readersOf(g, roots)
	inner := make([]bool, len(g.Nodes)) // an AND that is only a part of its reader's
	for i, n := range g.Nodes {
		if live[i] && n.Op == logic.And {
			for _, in := range n.Operands() {
				inner[in.Node()] = !in.Negated() && g.Nodes[in.Node()].Op == logic.And && all[in.Node()].only(1)
			}
		}
	}
	var leaves, stack []logic.Lit
	return g.Rewrite(roots, func(out *logic.Graph, node uint32, table []logic.Lit) (logic.Lit, bool) {
		if g.Nodes[node].Op != logic.And || inner[node] {
			return 0, false
		}
		leaves, stack = leaves[:0], append(stack[:0], g.Nodes[node].Operands()...)
		for len(stack) > 0 {
			top := stack[len(stack)-1]
			if stack = stack[:len(stack)-1]; inner[top.Node()] {
				stack = append(stack, g.Nodes[top.Node()].Operands()...)
			} else {
				leaves = append(leaves, top)
			}
		}
		slices.Sort(leaves)
		leaves = slices.Compact(leaves)
		top := bits.Len(uint(len(leaves) - 1))
		if countingSaves(g, leaves) < quickCost*(float64(top)+1.5) {
			return 0, false
		}
		var addends []logic.Addend
		for _, leaf := range leaves {
			addends = append(addends, logic.Addend{Bit: leaf.Through(table), Guard: logic.True})
		}
		for rest := uint(1<<top - len(leaves)); rest != 0; rest &= rest - 1 {
			addends = append(addends, logic.Addend{Bit: logic.True, Guard: logic.True, Column: int32(bits.TrailingZeros(rest))})
		}
		return out.Sum(top+1, addends)[top], true
	}, nil)
}

// countingSaves estimates what the leaves cost in a tree of ANDs, less what they cost in a heap.
func countingSaves(g *logic.Graph, leaves []logic.Lit) (saved float64) {
	for _, leaf := range leaves {
		n := &g.Nodes[leaf.Node()]
		switch {
		case n.Op == logic.Input:
			saved += selectorCost
		case n.Op == logic.Xor && isInput(g, n.In[0]) && isInput(g, n.In[1]):
			// A tree of selects needs both as selectors, and a bootstrap for every few.
			saved += selectorCost + quickCost/8
		default:
			saved += quickCost - addendCost(g, leaf.Node())
		}
	}
	return saved
}
