package dag

import (
	"fmt"
	"math/bits"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/scaled"
	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
)

// maxBLIFAddends bounds the logic that models a scaled circuit: each addend is an adder.
const maxBLIFAddends = 1 << 22

// A point is a point of the torus as logic, lowest bit first.
type point []logic.Lit

// A scaledModel builds each wire of a scaled circuit as the 32 bits of its phase.
type scaledModel struct {
	*logic.Graph
	wires   []point
	addends int
}

func pointOf(bit logic.Lit, scale uint8) point { return append(make(point, 32-scale, 33-scale), bit) }

func (m *scaledModel) step(constant uint32, terms []gates.Term) point {
	var addends []logic.Addend
	add := func(bit logic.Lit, factor uint32) {
		for ; factor != 0; factor &= factor - 1 {
			addends = append(addends, logic.Addend{Bit: bit, Guard: logic.True, Column: int32(bits.TrailingZeros32(factor))})
		}
	}
	for _, t := range terms {
		for i, bit := range m.wires[t.Wire] {
			switch factor := uint32(t.Weight) << i; {
			case bit == logic.False:
			case t.Weight < 0: // -b is NOT b - 1, and takes fewer addends
				add(bit.Not(), -factor)
				constant += factor
			default:
				add(bit, factor)
			}
		}
	}
	add(logic.True, constant)
	m.addends += len(addends)
	return m.Sum(32, addends)
}

// scaledAsLogic is asLogic for a scaled circuit. It returns a new graph with the same inputs.
func (c *Circuit) scaledAsLogic(g *logic.Graph, inputs []logic.Lit) (*logic.Graph, []logic.Lit, error) {
	m, scales := scaledModel{Graph: g}, gates.LiftScales()
	for _, bit := range inputs {
		for _, scale := range scales {
			m.wires = append(m.wires, pointOf(bit, scale))
		}
	}
	var head int      // of the current task
	var bit logic.Lit // that it lifts, or selects by
	for i, gate := range c.Gates {
		var out point
		switch constant := gate.Bias + uint32(gate.Offset)*torus.Eighth; gate.Op {
		case gates.Tap:
			out = pointOf(bit, scales[i-head])
		case gates.Selector:
			bit = m.wires[gate.Terms[0].Wire][32-scales[0]]
		case gates.Select:
			out = m.step(constant, gate.Terms[:1])
			for k, other := range m.step(0, gate.Terms[1:]) {
				out[k] = g.Mux(bit, out[k], other)
			}
		case gates.Lift:
			head, bit = i, m.step(constant, gate.Terms)[31]
			out = pointOf(bit, scales[0])
		default:
			if out = m.step(constant, gate.Terms); gate.Op.Bootstrapped() {
				out = pointOf(out[31], gate.Scale)
			}
		}
		if m.wires = append(m.wires, out); m.addends > maxBLIFAddends {
			return nil, nil, fmt.Errorf("its linear steps take more than %d adders as BLIF; export a circuit of the default set", maxBLIFAddends)
		}
	}
	results := make([]logic.Lit, len(c.Results))
	for i, wire := range c.Results {
		results[i] = m.wires[wire][31].Not()
	}
	g, results = scaled.Expand(g, results)
	return g, results, nil
}
