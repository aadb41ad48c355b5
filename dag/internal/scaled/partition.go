package scaled

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// A partition is logic with its selects and heaps taken out. What they yield are further
// inputs of the plain logic that is left, and what they read are further roots of it.
type partition struct {
	plain   *logic.Graph
	roots   []logic.Lit // the results, then the operands of the live macros
	inputs  int         // the true ones, which come first
	results int
	macros  []macro
	macroOf []int32 // of each further input
}

// A macro is a select, or a heap if it has a width.
type macro struct {
	// operands are a select's condition and its two arms, or the bit and the guard of each addend.
	operands []logic.Lit
	columns  []int32 // of the addends
	width    int
	output   int // the place of its first among the inputs
	root     int // the place of its first operand among the roots
}

type partitioner struct {
	*choices
	*partition
	table   []logic.Lit
	selects map[[3]logic.Lit]logic.Lit
}

func partitionOf(c *choices) *partition {
	p := partitioner{
		choices: c, partition: &partition{plain: logic.New(len(c.Nodes)), inputs: len(c.Inputs), results: len(c.roots)},
		table: make([]logic.Lit, len(c.Nodes)), selects: map[[3]logic.Lit]logic.Lit{},
	}
	for _, node := range c.Inputs {
		p.table[node] = p.plain.Input()
	}
	for i, n := range c.Nodes {
		switch h := c.Opens(uint32(i)); {
		case !c.live[i]:
		case h != nil:
			p.addHeap(h)
		case c.of[i].selected:
			p.table[i] = p.expand(n, c.of[i].data)
		case n.Op.Arity() > 0:
			p.table[i] = p.plain.Add(n.Op, n.In[0].Through(p.table), n.In[1].Through(p.table), n.In[2].Through(p.table))
		}
	}
	p.findRoots(logic.AllThrough(p.table, c.roots))
	return p.partition
}

// addMacro returns the first of a new macro's outputs.
func (p *partitioner) addMacro(m macro) logic.Lit {
	m.output = len(p.plain.Inputs)
	for range max(m.width, 1) {
		p.plain.Input()
		p.macroOf = append(p.macroOf, int32(len(p.macros)))
	}
	p.macros = append(p.macros, m)
	return logic.Of(p.plain.Inputs[m.output])
}

func (p *partitioner) addHeap(h *logic.Heap) {
	m := macro{width: h.Width}
	add := func(bit, guard logic.Lit, column int32) {
		m.operands, m.columns = append(m.operands, bit.Through(p.table), guard.Through(p.table)), append(m.columns, column)
	}
	for _, a := range h.Addends {
		chosen, n, flip := p.of[a.Bit.Node()], p.Nodes[a.Bit.Node()], a.Bit.Negated()
		if !chosen.absorbed || a.Guard != logic.True {
			add(a.Bit, a.Guard, a.Column)
			continue
		}
		control, ifTrue, ifFalse := n.In[0], n.In[1], n.In[2]
		if n.Op != logic.Mux {
			control, ifTrue, ifFalse = n.In[1-chosen.data], n.In[chosen.data], logic.False
		}
		if n.Op == logic.Xor {
			ifTrue, ifFalse = ifTrue.Not(), ifTrue
		}
		add(ifTrue.NotIf(flip), control, a.Column)
		add(ifFalse.NotIf(flip), control.Not(), a.Column)
	}
	first := p.addMacro(m).Node()
	for i := range uint32(h.Width) {
		p.table[h.First+i] = logic.Of(first + i)
	}
}

// expand makes a gate of selects.
func (p *partitioner) expand(n logic.Node, data int8) logic.Lit {
	if data == bothArms {
		return p.branch(n.In[0], n.In[1].Through(p.table), n.In[2].Through(p.table))
	}
	operands := slices.Clone(n.Operands())
	var cofactor func(k int) logic.Lit
	cofactor = func(k int) logic.Lit {
		switch {
		case k == len(operands): // constants and one literal, which fold
			in := append(slices.Clone(operands), logic.False)
			return p.plain.Add(n.Op, in[0].Through(p.table), in[1].Through(p.table), in[2].Through(p.table))
		case k == int(data):
			return cofactor(k + 1)
		}
		operands[k] = logic.True
		ifTrue := cofactor(k + 1)
		operands[k] = logic.False
		return p.branch(n.In[k], ifTrue, cofactor(k+1))
	}
	return cofactor(0)
}

// branch returns control ? x : y in selects. The control is a literal of the source, which steers.
func (p *partitioner) branch(control, x, y logic.Lit) logic.Lit {
	if control.Negated() {
		x, y = y, x
	}
	n := &p.Nodes[control.Node()]
	a, b, c := n.In[0], n.In[1], n.In[2]
	switch {
	case x == y:
		return x
	case p.of[control.Node()].selects == 1:
		return p.choose(p.table[control.Node()], x, y)
	case n.Op == logic.And:
		return p.branch(a, p.branch(b, x, y), y)
	case n.Op == logic.Join:
		return p.branch(a, x, p.branch(b, x, y))
	case n.Op == logic.Mux:
		return p.branch(a, p.branch(b, x, y), p.branch(c, x, y))
	case n.Op == logic.Maj:
		tie := p.branch(c, x, y)
		return p.branch(a, p.branch(b, x, tie), p.branch(b, tie, y))
	case n.Op == logic.Xor3:
		x, y = p.branch(c, y, x), p.branch(c, x, y)
	}
	return p.branch(a, p.branch(b, y, x), p.branch(b, x, y))
}

// choose returns one select, or a literal that equals it.
func (p *partitioner) choose(s, x, y logic.Lit) logic.Lit {
	if s.Negated() {
		s, x, y = s.Not(), y, x
	}
	// Within an arm, the condition is known.
	if x.Node() == s.Node() {
		x = logic.True.NotIf(x.Negated())
	}
	if y.Node() == s.Node() {
		y = logic.False.NotIf(y.Negated())
	}
	flip := y.Negated()
	key := [3]logic.Lit{s, x.NotIf(flip), y.NotIf(flip)}
	switch {
	case s == logic.False || x == y:
		return y
	case key[1] == logic.True && key[2] == logic.False:
		return s.NotIf(flip)
	}
	lit, ok := p.selects[key]
	if !ok {
		lit = p.addMacro(macro{operands: key[:]})
		p.selects[key] = lit
	}
	return lit.NotIf(flip)
}

// findRoots lists the results, and the operands of the macros that they depend on.
func (p *partitioner) findRoots(results []logic.Lit) {
	p.partition.roots = results
	live, input := make([]bool, len(p.plain.Nodes)), len(p.plain.Inputs)
	mark := func(lits []logic.Lit) {
		for _, lit := range lits {
			live[lit.Node()] = true
		}
	}
	mark(results)
	for i, n := range slices.Backward(p.plain.Nodes) {
		if n.Op == logic.Input {
			input--
		}
		if !live[i] {
			continue
		}
		if mark(n.Operands()); n.Op != logic.Input || input < p.inputs {
			continue
		}
		if m := &p.macros[p.macroOf[input-p.inputs]]; m.root == 0 {
			m.root, p.partition.roots = len(p.partition.roots), append(p.partition.roots, m.operands...)
			mark(m.operands)
		}
	}
}

// plainCost is about the most that the plain logic costs.
func (p *partition) plainCost() float64 { return quickCost * float64(p.plain.Size(p.roots)) }

// leastCost is about the least that it costs.
func (p *partition) leastCost() float64 {
	products := 0
	for i, live := range p.plain.Live(p.roots) {
		if op := p.plain.Nodes[i].Op; live && (op == logic.And || op == logic.Maj || op == logic.Mux) {
			products++
		}
	}
	return quickCost * float64(products) / (4 * searchGain)
}
