package network

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/gates"
)

// maxMergedTerms limits the gates made by merging a sum into its only reader.
const maxMergedTerms = 16

// An emitter writes a network as gates.
type emitter struct {
	net     *Network
	classic bool
	inputs  uint32
	gates   []gates.Gate
	terms   []gates.Term
	// wires holds one more than the wire of each literal, or 0 if it has none yet.
	wires []uint32
}

// Emit turns a tidy network into gates, with the same noise, and returns them with
// the wire of each root. Only the inputs marked as kept get a wire. A classic
// circuit spells every negation as a gate, and keeps sums apart.
func (n *Network) Emit(kept []bool, budget Budget, classic bool) ([]gates.Gate, []uint32) {
	e := emitter{net: n, classic: classic, wires: make([]uint32, 2*len(n.Nodes))}
	for i, keep := range kept {
		if keep {
			e.inputs++
			e.wires[logic.Of(uint32(1+i))] = e.inputs
		}
	}
	readers, wanted := n.Readers(), make([]bool, len(e.wires))
	for _, root := range n.Roots {
		wanted[root] = true
	}
	if !classic {
		n.mergeSums(readers, wanted, budget)
	}
	e.gates = make([]gates.Gate, 0, len(n.Nodes)-n.Inputs)
	for i := 1 + n.Inputs; i < len(n.Nodes); i++ {
		if lit := logic.Of(uint32(i)); readers[i] > 0 {
			// The paper has no inverting multiplexer.
			e.node(lit.NotIf(wanted[lit.Not()] && !wanted[lit] && (!classic || n.Nodes[i].Kind == Sign)))
		}
	}
	results := make([]uint32, len(n.Roots))
	for i, root := range n.Roots {
		if results[i] = e.wire(root); results[i] < e.inputs {
			results[i] = e.add(root, gates.Copy, 0, gates.Term{Wire: results[i], Weight: 1})
		}
	}
	return e.gates, results
}

// mergeSums folds sums into their only readers, and clears their reader counts.
// Terms that would merge or need reducing are left alone: that changes the noise.
// So are those that fit the budget only by cancelling, which refreshed operands do not.
func (n *Network) mergeSums(readers []int32, wanted []bool, budget Budget) {
	var f Form
	for i := range n.Nodes {
		for _, t := range n.Nodes[i].Terms {
			reader, sum, lit := n.Nodes[i], n.Nodes[t.Node], logic.Of(t.Node)
			size := len(reader.Terms) + len(sum.Terms) - 1
			if sum.Kind != Sum || readers[t.Node] != 1 || wanted[lit] || wanted[lit.Not()] || size > maxMergedTerms ||
				!t.Odd() && sum.OddTerms() < len(sum.Terms) {
				continue
			}
			f.Reset()
			f.AddForm(reader.Form, 1)
			f.Add(lit, -t.Weight)
			f.AddForm(sum.Form, t.Weight)
			if f.Normalize(); len(f.Terms) == size && f.Noise() <= budget.Allows(reader) {
				n.Set(uint32(i), reader.Kind, f)
				readers[t.Node] = 0
			}
		}
	}
}

// wire returns a literal's wire, adding a constant or a negation if it has none.
func (e *emitter) wire(lit logic.Lit) uint32 {
	switch {
	case e.wires[lit] != 0:
		return e.wires[lit] - 1
	case lit.Node() == 0:
		return e.add(lit, gates.Constant, 2*int32(lit)-1)
	}
	return e.add(lit, gates.Not, 0, gates.Term{Wire: e.wires[lit.Not()] - 1, Weight: -1})
}

func (e *emitter) add(lit logic.Lit, op gates.Opcode, offset int32, terms ...gates.Term) uint32 {
	if cap(e.terms)-len(e.terms) < len(terms) {
		e.terms = make([]gates.Term, 0, len(terms)+min(2*len(e.net.Nodes), 1<<14))
	}
	start := len(e.terms)
	e.terms = append(e.terms, terms...)
	e.gates = append(e.gates, gates.Gate{Op: op, Offset: int8(offset), Terms: slices.Clip(e.terms[start:])})
	e.wires[lit] = e.inputs + uint32(len(e.gates))
	return e.wires[lit] - 1
}

// node emits the gate that computes a literal. A wire is 2·bit - 1 eighths, so a
// sum S goes to phase 2S - 1; its high bit is the sign of 2S - 3, or for a parity,
// whose S is even, of 2S - 2.
func (e *emitter) node(lit logic.Lit) {
	node := e.net.Nodes[lit.Node()]
	odd := node.OddTerms()
	offset := 2*node.Const - 1
	if node.Kind == Sign && odd == 0 {
		offset = 2*(node.Const&2) - 2
	} else if node.Kind == Sign {
		offset -= 2
	}
	var room [maxMergedTerms]gates.Term
	terms := room[:0]
	for _, t := range node.Terms {
		offset += t.Weight
		if operand := logic.Of(t.Node); e.wires[operand] != 0 {
			terms = append(terms, gates.Term{Wire: e.wires[operand] - 1, Weight: t.Weight})
		} else {
			terms = append(terms, gates.Term{Wire: e.wires[operand.Not()] - 1, Weight: -t.Weight})
		}
	}
	negate := lit.Negated()
	if negate {
		offset = -offset
	}
	// Reflecting a phase about the quarter turn keeps its sign.
	if offset = (offset+3)&7 - 3; node.Kind == Sign && (offset > 2 || offset < -2) {
		offset, negate = (7-offset)&7-3, !negate
	}
	if negate {
		for i := range terms {
			terms[i].Weight = -terms[i].Weight
		}
	}
	if e.classic && len(terms) == 2 {
		e.spellOut(node, terms)
	}
	e.add(lit, opcode(node.Kind, odd, terms, offset), offset, terms...)
}

// spellOut gives the two terms of a classic gate the weights of the paper's gates,
// through NOT gates.
func (e *emitter) spellOut(node Node, terms []gates.Term) {
	sign := int32(1)
	if node.Kind == Sign && terms[0].Weight < 0 && terms[1].Weight < 0 {
		sign = -1
	}
	for i, t := range terms {
		if t.Weight*sign < 0 {
			operand := logic.Of(node.Terms[i].Node)
			terms[i] = gates.Term{Wire: e.wire(operand.NotIf(e.wires[operand] == t.Wire+1)), Weight: -t.Weight}
		}
	}
}

// opcode names a gate, by the paper's name if it is one of the paper's gates with
// or without negated operands.
func opcode(kind Kind, odd int, terms []gates.Term, offset int32) gates.Opcode {
	pair := len(terms) == 2
	switch {
	case kind == Sum && pair && odd == 2:
		return gates.Mux
	case kind == Sum:
		return gates.Linear
	case odd == 0 && pair && (offset > 0) == (terms[0].Weight == terms[1].Weight):
		return gates.Xor
	case odd == 0 && pair:
		return gates.Xnor
	case odd == 0:
		return gates.Parity
	case !pair || odd != 2:
		return gates.Majority
	}
	inverting := terms[0].Weight < 0 && terms[1].Weight < 0
	switch {
	case inverting && offset > 0:
		return gates.Nand
	case inverting:
		return gates.Nor
	case offset > 0:
		return gates.Or
	}
	return gates.And
}
