package transcipher

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// A signal is a wire of the whole circuit, or its complement.
type signal struct {
	wire    uint32
	negated bool
}

func (s signal) notIf(negate bool) signal { return signal{s.wire, s.negated != negate} }

func (s signal) times(weight int32) gates.Term {
	if s.negated {
		weight = -weight
	}
	return gates.Term{Wire: s.wire, Weight: weight}
}

// A copier lays out copies of a group's circuit, all on one key and each with its
// number as a constant. A gate that an earlier copy has computed is not repeated.
// That shares the key schedule, and what the number has not reached in the first rounds.
type copier struct {
	group, whole *dag.Circuit
	keyBits      int
	one          signal     // the constant true
	copies       [][]signal // of each copy, by the group's wire
}

// newCopier takes a circuit whose first input is the key, and whose others are the number.
func newCopier(group *dag.Circuit) *copier {
	c := &copier{
		group:   group,
		whole:   &dag.Circuit{Name: group.Name, Params: group.Params, Inputs: group.Inputs[:1]},
		keyBits: group.Inputs[0].Bits(),
	}
	c.one = c.add(gates.Gate{Op: gates.Constant, Offset: 1})
	return c
}

func (c *copier) add(g gates.Gate) signal {
	c.whole.Gates = append(c.whole.Gates, g)
	return signal{wire: uint32(c.keyBits + len(c.whole.Gates) - 1)}
}

func (c *copier) addResult(s signal) {
	if s.negated {
		s = c.add(gates.Gate{Op: gates.Not, Terms: []gates.Term{s.times(1)}})
	}
	c.whole.Results = append(c.whole.Results, s.wire)
}

func (c *copier) circuit() *dag.Circuit { return c.whole }

func (c *copier) addCopy(negate []bool) {
	inputs := dag.CountBits(c.group.Inputs)
	wires := make([]signal, inputs+len(c.group.Gates))
	for i := range inputs {
		if wires[i].wire = uint32(i); i >= c.keyBits {
			wires[i] = c.one.notIf(len(c.copies)>>(i-c.keyBits)&1 == 0)
		}
	}
	needed := neededWires(c.group, len(negate))
	for i, g := range c.group.Gates {
		if needed[inputs+i] {
			wires[inputs+i] = c.copyGate(g, inputs+i, wires)
		}
	}
	c.copies = append(c.copies, wires)
	for i, negated := range negate {
		c.addResult(wires[c.group.Results[i]].notIf(negated))
	}
}

// copyGate returns the signal of g, which drives the given wire of the group.
func (c *copier) copyGate(g gates.Gate, wire int, wires []signal) signal {
	if !slices.ContainsFunc(g.Terms, func(t gates.Term) bool { return wires[t.Wire].wire != c.one.wire }) {
		return c.one.notIf(g.Phase(func(w uint32) bool { return !wires[w].negated }) > 4)
	}
	for _, earlier := range c.copies {
		if same, negated := compare(g, earlier, wires); same {
			return earlier[wire].notIf(negated)
		}
	}
	terms := make([]gates.Term, len(g.Terms))
	for i, t := range g.Terms {
		terms[i] = wires[t.Wire].times(t.Weight)
	}
	g.Terms = terms
	return c.add(g)
}

// compare reports whether g gives the same bit in two copies, or the same but negated.
// Negating an operand of weight 2 moves the phase by half a turn, which negates a bootstrap.
func compare(g gates.Gate, a, b []signal) (same, negated bool) {
	for _, t := range g.Terms {
		switch x, y := a[t.Wire], b[t.Wire]; {
		case x == y:
		case x.wire == y.wire && t.Weight&3 == 2 && g.Op.Bootstrapped():
			negated = !negated
		default:
			return false, false
		}
	}
	return true, negated
}
