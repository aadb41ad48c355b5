package scaled

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// A gate becomes selects by Shannon expansion, when all its operands but one can steer
// them; a multiplexer needs only its condition to. A selector steers with one select. A
// small function of selectors steers with several, as a binary decision diagram does:
//
//	(a AND b) ? x : y  =  a ? (b ? x : y) : y

const (
	// maxSelects is the most selects through which one function may steer.
	maxSelects = 12
	// maxAbsorbers is the most heaps that may each compute one gate as a product.
	maxAbsorbers = 24
)

// A choice is what becomes of one node.
type choice struct {
	// selects is how many it takes to steer by the node: 1 for a selector, and more than
	// maxSelects if it is no small function of selectors.
	selects  uint8
	steers   bool // that is worth its cost
	selected bool // the node is made of selects
	absorbed bool // the heaps that add it take it as a product
	data     int8 // the operand that does not steer, or bothArms
}

// bothArms stands for the data of a multiplexer that its condition steers.
const bothArms = -1

// choices are those of a whole graph.
type choices struct {
	*logic.Graph
	roots   []logic.Lit
	readers []readers
	live    []bool
	of      []choice
}

func (c *choices) equal(other *choices) bool {
	return c.Graph == other.Graph && slices.EqualFunc(c.of, other.of, func(a, b choice) bool {
		return a.selected == b.selected && a.absorbed == b.absorbed && (!a.selected || a.data == b.data)
	})
}

// liftPrice estimates what it adds to make a node a selector. A parity or a digit has the
// margin to be a lift itself; any other node needs one after it.
func liftPrice(g *logic.Graph, node uint32) float64 {
	switch g.Nodes[node].Op {
	case logic.Input:
		return selectorCost
	case logic.Xor, logic.Digit:
		return selectorCost + liftCost - quickCost
	}
	return selectorCost + liftCost
}

// A saving is what a node could save by steering.
type saving struct {
	gates int32
	gain  float64
}

func chooseSelectors(g *logic.Graph, roots []logic.Lit, s style) *choices {
	c := &choices{Graph: g, roots: roots, of: make([]choice, len(g.Nodes))}
	c.readers, c.live = readersOf(g, roots)
	savings, passed := c.savings(s)
	for i, n := range g.Nodes {
		node, self := uint32(i), &c.of[i]
		if !c.live[i] || n.Op == logic.Const {
			continue
		}
		hope, price := savings[i], liftPrice(g, node)
		self.selects = c.selectsThrough(n)
		// Each further select also brings the next refresh nearer.
		nesting := 3*selectCost*float64(hope.gates)*float64(self.selects-1) + selectorCost*float64(self.selects)/2
		switch {
		case n.Op == logic.Input || c.readers[i].guards:
			self.selects, self.steers = 1, true
		case s == nested && self.selects <= maxSelects && nesting < min(price, hope.gain):
			self.steers = true
		case s != noGates && price < hope.gain:
			self.selects, self.steers = 1, true
		}
		if s == noGates || n.Op.Arity() == 0 || n.Op == logic.Join {
			continue
		}
		var steered bool
		if self.data, steered = c.steering(n); !steered {
			continue
		}
		self.absorbed = c.readers[i].heaps > 0 && self.selects != 1 && c.absorbable(node)
		r := c.readers[i]
		switch bootstrapped := r.heaps > 0 && !self.absorbed; {
		case n.Op == logic.Mux:
			self.selected = true
		case isXor(n.Op):
			// A bootstrap or a lift takes a parity for nothing.
			self.selected = !bootstrapped && self.selects != 1 && (r.wired || passed[i]) && c.isWire(n.In[self.data].Node())
		default:
			self.selected = !bootstrapped && (r.wired || passed[i] || self.selects == 1)
		}
	}
	return c
}

// savings credits each gate to the operand that is likeliest to steer it. It also marks
// the nodes that are worth a select although only XORs read them.
func (c *choices) savings(s style) (savings []saving, passed []bool) {
	savings, passed = make([]saving, len(c.Nodes)), c.crowdedProducts()
	for i, n := range slices.Backward(c.Nodes) {
		if !c.live[i] || n.Op.Arity() == 0 {
			continue
		}
		r, computed := c.readers[i], slices.DeleteFunc(slices.Clone(n.Operands()), func(in logic.Lit) bool { return isInput(c.Graph, in) })
		if isXor(n.Op) && len(computed) == 1 && (r.wired || passed[i]) { // inputs can steer the XOR too
			passed[computed[0].Node()] = true
		}
		control := n.In[0].Node()
		var gain float64
		switch {
		case n.Op == logic.Mux:
			gain = 1.5 * quickCost
		case n.Op.Arity() > 2 || n.Op == logic.Join || len(computed) == 0 || !r.wired && !passed[i] && r.heaps == 0:
			continue
		case len(computed) == 1:
			// The input can steer, but one condition over a word of inputs is fewer selectors.
			if input := (n.In[0] ^ n.In[1] ^ computed[0]).Node(); n.Op == logic.And && c.readers[input].gates == 1 {
				savings[computed[0].Node()].gates++
				savings[computed[0].Node()].gain += selectorCost
			}
			continue
		case n.Op == logic.And:
			gain = quickCost
		default:
			gain = quickCost / 2
		}
		if other := n.In[1].Node(); n.Op != logic.Mux {
			if c.readers[other].gates > c.readers[control].gates {
				control, other = other, control
			}
			// If both operands steer, as the halves of a decoder do, the gate needs no lift of its own.
			if price := liftPrice(c.Graph, uint32(i)); s == nested && savings[i].gain > price {
				savings[other].gain += price / 2
				savings[other].gates += savings[i].gates
				savings[control].gates += savings[i].gates
			}
		}
		savings[control].gates++
		savings[control].gain += gain - selectCost
	}
	return savings, passed
}

// crowdedProducts marks the ANDs in parities that have several. A parity's bootstrap takes one
// AND for nothing, and each of the others would be a bootstrap of its own.
func (c *choices) crowdedProducts() []bool {
	const several = 3
	parity, products := make([]uint32, len(c.Nodes)), map[uint32]int{}
	for i, n := range slices.Backward(c.Nodes) {
		if !c.live[i] || !isXor(n.Op) {
			continue
		}
		root := cmp.Or(parity[i], uint32(i))
		for _, in := range n.Operands() {
			if c.readers[in.Node()].only(1) {
				if parity[in.Node()] = root; c.Nodes[in.Node()].Op == logic.And {
					products[root]++
				}
			}
		}
	}
	crowded := make([]bool, len(c.Nodes))
	for i, n := range c.Nodes {
		crowded[i] = n.Op == logic.And && products[parity[i]] >= several
	}
	return crowded
}

// selectsThrough counts the selects that partitioner.branch would make for a node.
func (c *choices) selectsThrough(n logic.Node) uint8 {
	if n.Op.Arity() == 0 {
		return maxSelects + 1
	}
	total := 0
	for k, in := range n.Operands() {
		copies := 1
		if k > 0 && isXor(n.Op) || k == 1 && n.Op == logic.Maj {
			copies = 2
		}
		total += copies * int(c.of[in.Node()].selects)
	}
	return uint8(min(total, maxSelects+1))
}

// steering finds the operand that is left as data, if the others can steer.
func (c *choices) steering(n logic.Node) (data int8, ok bool) {
	if n.Op == logic.Mux && c.of[n.In[0].Node()].steers {
		return bothArms, true
	}
	// The data is the operand that cannot steer, or would need the most selects, or else
	// the one whose selector would be shared the least.
	worst := slices.MaxFunc(n.Operands(), func(a, b logic.Lit) int {
		x, y := c.of[a.Node()], c.of[b.Node()]
		if x.steers != y.steers {
			if x.steers {
				return -1
			}
			return 1
		}
		return cmp.Or(cmp.Compare(x.selects, y.selects), cmp.Compare(c.readers[b.Node()].gates, c.readers[a.Node()].gates))
	})
	for _, in := range n.Operands() {
		if in != worst && !c.of[in.Node()].steers {
			return 0, false
		}
	}
	return int8(slices.Index(n.Operands(), worst)), true
}

// isWire reports whether a node will be a wire, whoever reads it.
func (c *choices) isWire(node uint32) bool {
	op := c.Nodes[node].Op
	return op.Arity() == 0 || op == logic.Mux || op == logic.Join || c.of[node].selected || c.readers[node].wired || c.readers[node].heaps > 0
}

// absorbable reports whether a steered gate is a choice, by one selector, between bits
// that a heap can add at no cost.
func (c *choices) absorbable(node uint32) bool {
	n, data := c.Nodes[node], c.of[node].data
	if c.readers[node].heaps > maxAbsorbers || n.Op.Arity() == 3 && data != bothArms {
		return false
	}
	control, arms := n.In[0], n.In[1:]
	if data != bothArms {
		control, arms = n.In[1-data], n.In[data:data+1]
	}
	return c.of[control.Node()].selects == 1 && !slices.ContainsFunc(arms, func(arm logic.Lit) bool {
		return c.Nodes[arm.Node()].Op.Arity() > 0 && c.readers[arm.Node()].heaps == 0 || c.of[arm.Node()].absorbed
	})
}
