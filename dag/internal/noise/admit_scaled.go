package noise

import (
	"fmt"
	"math"

	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/tailbound"
)

// CheckScaledInputs refuses a fresh input that is noisier than a lift's output, and an
// earlier result that is too noisy to lift. The job that made a result has seen to its tail.
func CheckScaledInputs(p gates.Params, inputs []Input) error {
	lift := p.OutputVariance(gates.Lift)
	for i, in := range inputs {
		fits := in.Variance <= lift
		if in.Correlated {
			fits = liftable(p, tailbound.Noise{Normal: 4 * in.Variance})
		}
		if !fits || !(in.Variance >= 0) {
			return fmt.Errorf("input bit %d has noise of variance %.3g, which is too much", i, in.Variance)
		}
	}
	return nil
}

// Pairable reports whether the XOR of two earlier results, each with this variance, can be lifted.
func Pairable(p gates.Params, variance float64) bool {
	return liftable(p, tailbound.Noise{Heavy: []float64{16 * headroom * variance}})
}

func liftable(p gates.Params, n tailbound.Noise) bool {
	n.Normal += p.SwitchVariance(gates.Lift)
	return n.FailureLog2(1.0/4) <= p.Literal().FailureLog2
}

// WalkBound is WalkScaled for actual inputs, which have passed CheckScaledInputs. A correlated
// one is an earlier result, and the circuit must read only its first wire.
func WalkBound(p gates.Params, inputs []Input, list []gates.Gate, results []uint32) (Report, error) {
	perBit := len(gates.LiftScales())
	for i, g := range list {
		for _, t := range g.Terms {
			if bit := int(t.Wire) / perBit; bit < len(inputs) && inputs[bit].Correlated && int(t.Wire)%perBit != 0 {
				return Report{}, fmt.Errorf("gate %d (%s): it reads input bit %d at a scale that an earlier result lacks", i, g.Op, bit)
			}
		}
	}
	return walkScaled(p, perBit*len(inputs), inputs, list, results, func(int, tailbound.Noise) {})
}

// input describes the bit of a wire, if that is an actual input's.
func (c *scaledChecker) input(wire uint32) *Input {
	if wire >= c.inputs || c.given == nil {
		return nil
	}
	return &c.given[int(wire)/len(gates.LiftScales())]
}

// choiceBy is the deviation that a select adds. Its variance is linear in that of the selector's wires.
func (c *scaledChecker) choiceBy(selector uint32) float64 {
	if in := c.input(selector); in != nil {
		return math.Sqrt(c.making + (c.choice*c.choice-c.making)*in.Variance/(c.lift*c.lift))
	}
	return c.choice
}

// liftsOneResult reports whether a gate is the lift that CheckScaledInputs has judged.
func (c *scaledChecker) liftsOneResult(g *gates.Gate) bool {
	return c.earlier && g.Op == gates.Lift && g.Margin == torus.WholeMargin && len(g.Terms) == 1 && g.Terms[0].Weight == 2 && g.Terms[0].Wire < c.inputs
}
