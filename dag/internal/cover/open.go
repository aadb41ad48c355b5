package cover

import "github.com/arctyrex/arctyrex/dag/internal/logic"

// maxOpenHops limits the XORs that an open goal passes through, each of which
// copies its form.
const maxOpenHops = 16

// An openGoal is a node's open goal, if it has one.
type openGoal struct {
	goal uint32
	hops uint8
}

// onlyXored marks the live nodes that nothing but XORs read.
func onlyXored(g *logic.Graph, live []bool, roots []logic.Lit) []bool {
	only := append([]bool(nil), live...)
	for _, root := range roots {
		only[root.Node()] = false
	}
	for i := range g.Nodes {
		if n := &g.Nodes[i]; live[i] && n.Op != logic.Xor && n.Op != logic.Xor3 {
			for _, in := range n.Operands() {
				only[in.Node()] = false
			}
		}
	}
	return only
}

// addOpen adds the goal of a sum whose high bit is the node, and which has not been
// bootstrapped yet. Any number of XORs can still join it, where a cut has room for two.
func (c *coverer) addOpen(node uint32, n logic.Node) uint32 {
	var room [3]option
	options, hops := room[:0], uint8(0)
	var o option
	switch {
	case n.Op == logic.Xor || n.Op == logic.Xor3:
		for i, in := range n.Operands() {
			o.needs[i], o.flips = c.doubles[in.Node()], o.flips^uint8(in&1)
		}
		o.formula = xorOpen
		for i, in := range n.Operands() {
			if inner := c.opens[in.Node()]; inner.goal != 0 && inner.hops < maxOpenHops {
				options, hops = append(options, o), max(hops, inner.hops+1)
				options[len(options)-1].needs[i] = inner.goal
			}
		}
	case (n.Op == logic.And || n.Op == logic.Maj) && c.xored[node]:
		for i, in := range n.Operands() {
			o.needs[i], o.flips = c.bits[in.Node()], o.flips|uint8(in&1)<<i
		}
		options = append(options, o)
	}
	if len(options) > 0 {
		c.opens[node] = openGoal{c.addGoal(open, options...), hops}
	}
	return c.opens[node].goal
}

// xorOpen, as the formula of an open goal, marks an XOR.
const xorOpen = 1

// open writes the form of an open goal.
func (b *builder) open(g uint32, o *option) {
	if o.formula == xorOpen {
		b.form.Const = 2 * int32(o.flips)
		for _, need := range o.needs[:3] {
			b.add(need, 2)
		}
	} else {
		b.addOperands(o)
	}
	b.keepForm(g)
}
