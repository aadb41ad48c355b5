package scaled

import (
	"context"
	"errors"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
	"github.com/arctyrex/arctyrex/dag/internal/torus"
)

// A linker joins the network of the plain logic and the macros in one program. The
// network's free sums get no node: each reader adds up their sources itself.
type linker struct {
	*program
	part   *partition
	net    *network.Network
	flat   network.Flattener
	lits   []logic.Lit // in the program, of each node of the network but its sums
	steers []bool      // of each node of the network: it is a selector
	read   []bool      // of each node of the network
	heaps  []int32     // that add each node of the network
}

func link(ctx context.Context, part *partition, net *network.Network, e *estimator) (*program, error) {
	l := &linker{
		program: &program{estimator: e, inputs: part.inputs, nodes: make([]node, 1+part.inputs), known: map[string]uint32{}},
		part:    part, net: net, flat: network.Flattener{Net: net},
		lits: make([]logic.Lit, len(net.Nodes)), steers: make([]bool, len(net.Nodes)), read: make([]bool, len(net.Nodes)), heaps: make([]int32, len(net.Nodes)),
	}
	for i := range 1 + part.inputs {
		l.lits[i], l.nodes[i].grade = logic.Of(uint32(i)), lifted
	}
	order, err := l.order()
	if err != nil {
		return nil, err
	}
	for _, at := range order {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		switch m := l.macroAt(at); {
		case m != nil && m.width > 0:
			l.linkHeap(m)
		case m != nil:
			l.linkSelect(m)
		default:
			l.lits[at] = l.highBit(l.sources(net.Nodes[at].Form))
		}
	}
	for _, root := range net.Roots[:part.results] {
		l.results = append(l.results, l.bit(root))
	}
	l.prune()
	return l.program, nil
}

// macroAt returns the macro that yields a node of the network, or nil.
func (l *linker) macroAt(node uint32) *macro {
	if i := int(node) - 1 - l.part.inputs; i >= 0 && i < len(l.part.macroOf) {
		return &l.part.macros[l.part.macroOf[i]]
	}
	return nil
}

func (l *linker) operands(m *macro) []logic.Lit { return l.net.Roots[m.root:][:len(m.operands)] }

// order lists the bootstraps and macros that the results depend on, each after its operands.
// A macro stands there as its first output.
func (l *linker) order() (order []uint32, _ error) {
	const unseen, open, placed = 0, 1, 2
	state := make([]uint8, len(l.net.Nodes))
	lastHeap := make([]uint32, len(l.net.Nodes))
	var stack []uint32
	cycle := false
	push := func(node uint32) {
		l.read[node] = true
		if m := l.macroAt(node); m != nil {
			node = uint32(1 + m.output)
		}
		if cycle = cycle || state[node] == open; state[node] == unseen && int(node) > l.part.inputs {
			stack = append(stack, node)
		}
	}
	pushSources := func(terms ...network.Term) {
		for _, t := range l.flat.Of(network.Form{Terms: terms}).Terms {
			if t.Weight&3 != 0 {
				push(t.Node)
			}
		}
	}
	for _, root := range slices.Backward(l.net.Roots[:l.part.results]) {
		pushSources(network.Term{Node: root.Node(), Weight: 1})
	}
	for len(stack) > 0 {
		top := stack[len(stack)-1]
		if state[top] != unseen {
			if stack = stack[:len(stack)-1]; state[top] == open {
				state[top], order = placed, append(order, top)
			}
			continue
		}
		state[top] = open
		pushSources(l.net.Nodes[top].Terms...)
		if m := l.macroAt(top); m != nil {
			for k, lit := range slices.Backward(l.operands(m)) {
				pushSources(network.Term{Node: lit.Node(), Weight: 1})
				l.steers[lit.Node()] = l.steers[lit.Node()] || m.width == 0 && k == 0 || m.width > 0 && k%2 == 1
				if m.width > 0 && lastHeap[lit.Node()] != top {
					lastHeap[lit.Node()] = top
					l.heaps[lit.Node()]++
				}
			}
		}
	}
	if cycle {
		return nil, errors.New("internal error: the mapped logic has a cycle through a sum or a select")
	}
	return order, nil
}

// sources rewrites a form of the network over the program's nodes, still modulo 4.
func (l *linker) sources(form network.Form) network.Form {
	flat := l.flat.Of(form)
	over := network.Form{Const: flat.Const, Terms: make([]network.Term, 0, len(flat.Terms))}
	for _, t := range flat.Terms {
		over.Add(l.lits[t.Node], t.Weight)
	}
	over.Normalize()
	return over
}

func (l *linker) sourcesOf(lit logic.Lit, weight int32) network.Form {
	var form network.Form
	form.Add(lit, weight)
	return l.sources(form)
}

func inQuarters(form network.Form) step {
	s := step{constant: uint32(form.Const) * torus.Quarter, terms: make([]term, len(form.Terms))}
	for i, t := range form.Terms {
		s.terms[i] = term{t.Node, uint32(t.Weight) * torus.Quarter}
	}
	return s
}

// bit returns a literal of the network as a step, at gateScale.
func (l *linker) bit(lit logic.Lit) step {
	form := l.sourcesOf(lit, 1)
	if same, ok := (network.Node{Form: form, Kind: network.Sum}).Trivial(); ok {
		var s step
		s.add(same, torus.Quarter)
		return s
	}
	return inQuarters(form)
}

// highBit returns the high bit of a form over the program's nodes.
func (l *linker) highBit(form network.Form) logic.Lit {
	if same, ok := (network.Node{Form: form, Kind: network.Sign}).Trivial(); ok {
		return same
	}
	n := node{step: inQuarters(form), margin: uint8(torus.Eighth / torus.MarginUnit)}
	if n.constant += torus.Eighth; form.OddTerms() == 0 {
		n.constant, n.margin = n.constant&torus.Half+torus.Quarter, torus.WholeMargin
	}
	return l.sign(n)
}

// single returns a literal of the network as one of the program, which can have any grade.
// For a free sum that is a bootstrap of its parity.
func (l *linker) single(lit logic.Lit) logic.Lit {
	same := l.highBit(l.sourcesOf(lit, 2))
	l.nodes[same.Node()].heaps = max(l.nodes[same.Node()].heaps, l.heaps[lit.Node()])
	if l.steers[lit.Node()] {
		l.demand(same, lifted)
	}
	return same
}

// arm is bit for a side of a select. The checker reads a side once for each of its selects,
// so a long sum is bootstrapped.
func (l *linker) arm(lit logic.Lit) step {
	s := l.bit(lit)
	if len(s.terms) > maxListed {
		s = step{}
		s.add(l.single(lit), torus.Quarter)
	}
	return s
}

func (l *linker) linkSelect(m *macro) {
	operands := l.operands(m)
	s, x, y := l.single(operands[0]), l.arm(operands[1]), l.arm(operands[2])
	if s.Negated() {
		x, y = y, x
	}
	out := &l.lits[1+m.output]
	switch {
	case s.Node() == 0:
		*out = l.single(operands[2-s])
	case len(x.terms)+len(y.terms) > 0:
		*out = logic.Of(l.add(node{kind: multiplex, selector: s.Node(), step: x, other: y}))
	case x.constant == y.constant:
		*out = logic.False.NotIf(x.constant != 0)
	default:
		*out = logic.Of(s.Node()).NotIf(y.constant != 0)
	}
}

func (l *linker) linkHeap(m *macro) {
	operands, singles := l.operands(m), map[logic.Lit]logic.Lit{}
	single := func(lit logic.Lit) logic.Lit {
		if _, ok := singles[lit]; !ok {
			singles[lit] = l.single(lit)
		}
		return singles[lit]
	}
	addends := make([]logic.Addend, len(m.columns))
	for i, column := range m.columns {
		addends[i] = logic.Addend{Bit: single(operands[2*i]), Guard: single(operands[2*i+1]), Column: column}
	}
	first, uses := 1+m.output, make([]digitUse, m.width)
	for i := range uses {
		uses[i] = digitUse{read: l.read[first+i], steers: l.steers[first+i]}
	}
	copy(l.lits[first:], l.readOut(addends, uses))
}
