// Package logic is a hashed graph of plain Boolean operations: what frontends
// build and what the mapper reads. It knows nothing of encryption.
package logic

import "sync"

// A Lit is a node's index, times two, plus one if it is complemented.
type Lit uint32

// Node 0 is the constant false.
const (
	False Lit = iota
	True
)

// Of returns the plain literal of a node.
func Of(node uint32) Lit { return Lit(node << 1) }

// Node returns the index of the literal's node.
func (l Lit) Node() uint32 { return uint32(l >> 1) }

// Negated reports whether the literal is the complement of its node.
func (l Lit) Negated() bool { return l&1 != 0 }

// Not returns the complement.
func (l Lit) Not() Lit { return l ^ 1 }

// NotIf returns the complement if flip is set.
func (l Lit) NotIf(flip bool) Lit {
	if flip {
		return l ^ 1
	}
	return l
}

// Through translates a literal by a table of what each node has become.
func (l Lit) Through(table []Lit) Lit { return table[l.Node()].NotIf(l.Negated()) }

// AllThrough translates each of some literals.
func AllThrough(table, lits []Lit) []Lit {
	translated := make([]Lit, len(lits))
	for i, lit := range lits {
		translated[i] = lit.Through(table)
	}
	return translated
}

// An Op is what a node computes.
type Op uint8

// The operations. Operands that an operation does not have are False.
const (
	Const Op = iota
	Input
	And
	Xor
	Join // the OR of two operands that are never true together
	Maj
	Xor3
	Mux // the second operand if the first is true, else the third
	// Digit is a bit of the sum of a Heap, and has no operands of its own. The passes that
	// make networks never meet one: package scaled has replaced them all by then.
	Digit
)

// Arity returns the number of operands.
func (o Op) Arity() int {
	switch {
	case o == Digit:
		return 0
	case o >= Maj:
		return 3
	case o >= And:
		return 2
	}
	return 0
}

// Apply computes the operation on 64 sets of operands at once.
func (o Op) Apply(a, b, c uint64) uint64 {
	switch o {
	case And:
		return a & b
	case Xor, Xor3:
		return a ^ b ^ c
	case Join:
		return a | b
	case Maj:
		return a&b | c&(a|b)
	case Mux:
		return a&b | ^a&c
	}
	return 0
}

// A Node is one operation on earlier nodes.
type Node struct {
	In [3]Lit
	Op Op
}

// Operands returns the literals that the node reads.
func (n *Node) Operands() []Lit { return n.In[:n.Op.Arity()] }

// A Graph holds nodes in topological order, each operation at most once.
type Graph struct {
	Nodes  []Node
	Inputs []uint32 // the input nodes, in order of creation
	Heaps  []Heap
	table  []uint32       // open addressing over Nodes; 0 is empty
	heapAt map[uint64]int // by hash
}

// New returns a graph with room for the given number of nodes.
func New(capacity int) *Graph {
	size := 64
	for size < 2*capacity {
		size *= 2
	}
	return &Graph{Nodes: make([]Node, 1, capacity+1), table: make([]uint32, size)}
}

// Input adds an input.
func (g *Graph) Input() Lit {
	index := uint32(len(g.Nodes))
	g.Nodes = append(g.Nodes, Node{Op: Input})
	g.Inputs = append(g.Inputs, index)
	return Of(index)
}

func (g *Graph) slot(n Node) *uint32 {
	h := (uint64(n.In[0])<<32 | uint64(n.In[1])) * 0x9e3779b97f4a7c15
	h = (h ^ h>>29 ^ uint64(n.In[2])<<8 ^ uint64(n.Op)) * 0xbf58476d1ce4e5b9
	for i := int(h >> 33); ; i++ {
		slot := &g.table[i&(len(g.table)-1)]
		if *slot == 0 || g.Nodes[*slot] == n {
			return slot
		}
	}
}

func (g *Graph) intern(op Op, a, b, c Lit) Lit {
	if 2*len(g.Nodes) > len(g.table) {
		g.grow()
	}
	n := Node{Op: op, In: [3]Lit{a, b, c}}
	slot := g.slot(n)
	if *slot == 0 {
		*slot = uint32(len(g.Nodes))
		g.Nodes = append(g.Nodes, n)
	}
	return Of(*slot)
}

func (g *Graph) grow() {
	size := 2 * len(g.table)
	for size < 2*len(g.Nodes) {
		size *= 2
	}
	g.table = make([]uint32, size)
	for i, n := range g.Nodes {
		if n.Op > Input {
			*g.slot(n) = uint32(i)
		}
	}
}

// Simulate returns the value of every node for 64 sets of inputs at once.
func (g *Graph) Simulate(input func(i int) uint64) []uint64 {
	values := make([]uint64, len(g.Nodes))
	for i, node := range g.Inputs {
		values[node] = input(i)
	}
	for i, n := range g.Nodes {
		if h := g.Opens(uint32(i)); h != nil {
			h.simulate(values)
		} else if n.Op.Arity() > 0 {
			values[i] = n.Op.Apply(n.In[0].In(values), n.In[1].In(values), n.In[2].In(values))
		}
	}
	return values
}

// BreaksJoin reports whether, given the values of the nodes, the roots depend on a
// Join whose operands are both true.
func (g *Graph) BreaksJoin(values []uint64, roots []Lit) bool {
	live := sync.OnceValue(func() []bool { return g.Live(roots) })
	for i, n := range g.Nodes {
		if n.Op == Join && n.In[0].In(values)&n.In[1].In(values) != 0 && live()[i] {
			return true
		}
	}
	return false
}

// In returns the literal's value, given those of the nodes.
func (l Lit) In(values []uint64) uint64 { return values[l>>1] ^ -uint64(l&1) }

// Live marks the nodes that the roots depend on. The first digit of a heap stands for its
// addends, and so is live whenever another is.
func (g *Graph) Live(roots []Lit) []bool {
	live := make([]bool, len(g.Nodes))
	for _, root := range roots {
		live[root.Node()] = true
	}
	for i := len(g.Nodes) - 1; i > 0; i-- {
		if !live[i] {
			continue
		}
		if g.Nodes[i].Op == Digit {
			live[g.HeapOf(uint32(i)).First] = true
		}
		for in := range g.Reads(uint32(i)) {
			live[in.Node()] = true
		}
	}
	return live
}

// Size counts the operations that the roots depend on.
func (g *Graph) Size(roots []Lit) (count int) {
	for i, live := range g.Live(roots) {
		if live && g.Nodes[i].Op > Input {
			count++
		}
	}
	return count
}
