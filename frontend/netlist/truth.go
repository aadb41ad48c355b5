package netlist

import (
	"math/bits"
	"slices"
)

// searchCost is what decomposing a new function counts against maxNodes, for its time.
const searchCost = 64

// A decomposition is the logic for a function, in a module whose first nets are its inputs.
type decomposition struct {
	nodes  []node
	result signal
}

// A tableKey is a truth table of at most maxDecomposed inputs.
type tableKey struct {
	inputs  int
	entries uint64
}

// decompositionOf decomposes each function once: a mapped netlist has few, and uses them often.
func (m *module) decompositionOf(key tableKey) decomposition {
	r, ok := m.decompositions[key]
	if !ok {
		scratch, table := newModule(), make(truthTable, 1<<key.inputs)
		for i := range table {
			table[i] = key.entries>>i&1 != 0
		}
		inputs := make([]signal, key.inputs)
		for i := range inputs {
			inputs[i] = scratch.newNet()
		}
		r.result = scratch.function(table, inputs)
		r.nodes = scratch.nodes[1+key.inputs:]
		m.decompositions[key] = r
		m.overhead += searchCost
	}
	return r
}

// insert adds a decomposition's logic.
func (m *module) insert(r decomposition, inputs []signal) signal {
	shift := signalOf(len(m.nodes)) - signalOf(1+len(inputs))
	actual := func(s signal) signal {
		switch net := s.net(); {
		case net == 0:
			return s
		case net <= len(inputs):
			return inputs[net-1].notIf(s.negated())
		}
		return s + shift
	}
	for _, n := range r.nodes {
		m.add(node{op: n.op, in: [3]signal{actual(n.in[0]), actual(n.in[1]), actual(n.in[2])}})
	}
	return actual(r.result)
}

// A truthTable has an entry for each value of its inputs, the first of them lowest.
type truthTable []bool

// maxDecomposed is the most inputs whose subsets are all tried.
const maxDecomposed = 6

// part returns the table that is left when the inputs in the mask fixed have the
// values that they have in value.
func (t truthTable) part(fixed, value int) truthTable {
	part := make(truthTable, 0, len(t)>>bits.OnesCount(uint(fixed)))
	for i, entry := range t {
		if i&fixed == value {
			part = append(part, entry)
		}
	}
	return part
}

func (t truthTable) dependsOn(input int) bool {
	for i, entry := range t {
		if entry != t[i^1<<input] {
			return true
		}
	}
	return false
}

// choose returns the signals whose bits are set in mask.
func choose(signals []signal, mask int) (chosen []signal) {
	for i, s := range signals {
		if mask>>i&1 != 0 {
			chosen = append(chosen, s)
		}
	}
	return chosen
}

// function adds logic for a truth table.
func (m *module) function(t truthTable, inputs []signal) signal {
	for i := range inputs {
		if !t.dependsOn(i) {
			return m.function(t.part(1<<i, 0), choose(inputs, ^(1<<i)))
		}
	}
	if s, ok := m.singleGate(t, inputs); ok {
		return s
	}
	for size := 2; size < len(inputs); size++ {
		for subset := range len(t) {
			if bits.OnesCount(uint(subset)) != size {
				continue
			}
			if inner, outer, ok := t.factor(subset); ok {
				return m.function(outer, append(choose(inputs, ^subset), m.function(inner, choose(inputs, subset))))
			}
		}
	}
	i := t.bestSplit(len(inputs))
	rest := choose(inputs, ^(1 << i))
	return m.mux(inputs[i], m.function(t.part(1<<i, 1<<i), rest), m.function(t.part(1<<i, 0), rest))
}

// singleGate recognises the functions that need one node at most. All inputs matter.
func (m *module) singleGate(t truthTable, in []signal) (signal, bool) {
	switch len(in) {
	case 0:
		return low.notIf(t[0]), true
	case 1:
		return in[0].notIf(t[0]), true
	case 2:
		if t[0] == t[3] && t[1] == t[2] {
			return m.xor(in[0], in[1]).notIf(t[0]), true
		}
		usual := t[0] && t[1] || t[2] && t[3]
		odd := slices.Index(t, !usual)
		return m.and(in[0].notIf(odd&1 == 0), in[1].notIf(odd&2 == 0)).notIf(usual), true
	case 3:
		for flips := range t {
			matches := true
			for i, entry := range t {
				matches = matches && entry == (bits.OnesCount(uint(i^flips)) >= 2)
			}
			if matches {
				return m.majority(in[0].notIf(flips&1 != 0), in[1].notIf(flips&2 != 0), in[2].notIf(flips&4 != 0)), true
			}
		}
	}
	return low, false
}

// factor writes t, if it can, as outer(other inputs..., inner(subset)). That takes
// the subset's values to leave only two different tables.
func (t truthTable) factor(subset int) (inner, outer truthTable, ok bool) {
	others := (len(t) - 1) &^ subset
	same := func(a, b int) bool {
		for i := others; t[i|a] == t[i|b]; i = (i - 1) & others {
			if i == 0 {
				return true
			}
		}
		return false
	}
	second := 0
	for value := range t {
		if value&others != 0 {
			continue
		}
		differs := !same(value, 0)
		if differs && second != 0 && !same(value, second) {
			return nil, nil, false
		} else if differs {
			second = value
		}
		inner = append(inner, differs)
	}
	return inner, append(t.part(subset, 0), t.part(subset, second)...), true
}

// bestSplit returns the input whose two values leave the fewest others mattering.
func (t truthTable) bestSplit(inputs int) (best int) {
	fewest := 2 * inputs
	for i := range inputs {
		count := 0
		for _, half := range []truthTable{t.part(1<<i, 0), t.part(1<<i, 1<<i)} {
			for j := range inputs - 1 {
				if half.dependsOn(j) {
					count++
				}
			}
		}
		if count < fewest {
			best, fewest = i, count
		}
	}
	return best
}
