package dag

import (
	"fmt"
	"math/rand/v2"

	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
)

// simulateScaled follows the noiseless phase of every gate, in room for one each.
func (c *Circuit) simulateScaled(input func(bit uint32) bool, phases []uint32) ([]bool, error) {
	return c.followPhases(func(wire uint32) uint32 { return freshPhase(wire, input) }, phases)
}

func encode(bit bool, scale uint8) uint32 {
	if bit {
		return 1 << (32 - scale)
	}
	return 0
}

// freshPhase is that of one of the wires of a fresh input bit.
func freshPhase(wire uint32, input func(bit uint32) bool) uint32 {
	scales := gates.LiftScales()
	return encode(input(wire/uint32(len(scales))), scales[wire%uint32(len(scales))])
}

// followPhases is simulateScaled, given the phase of each input wire.
func (c *Circuit) followPhases(input func(wire uint32) uint32, phases []uint32) ([]bool, error) {
	inputs, scales := uint32(c.InputWires()), gates.LiftScales()
	term := func(t gates.Term) uint32 {
		if t.Wire < inputs {
			return uint32(t.Weight) * input(t.Wire)
		}
		return uint32(t.Weight) * phases[t.Wire-inputs]
	}
	var head int // of the current task
	var bit bool // that it lifts, or selects by
	for i := range c.Gates {
		g := &c.Gates[i]
		phase := g.Bias + uint32(g.Offset)*torus.Eighth
		switch g.Op {
		case gates.Tap:
			phase = encode(bit, scales[i-head])
		case gates.Selector:
			bit = term(g.Terms[0]) != 0
		case gates.Select:
			if phase += term(g.Terms[0]); !bit {
				phase = term(g.Terms[1])
			}
		default:
			for _, t := range g.Terms {
				phase += term(t)
			}
		}
		if g.Op.Bootstrapped() {
			if distance := min(phase%torus.Half, torus.Half-phase%torus.Half); distance < uint32(g.Margin)*torus.MarginUnit {
				return nil, fmt.Errorf("gate %d (%s) takes the phase %.6f, which is inside its margin of %d/512", i, g.Op, float64(phase)*0x1p-32, g.Margin)
			}
			scale := g.Scale
			if g.Op == gates.Lift {
				head, scale = i, scales[0]
			}
			bit = phase >= torus.Half
			phase = encode(bit, scale)
		}
		phases[i] = phase
	}
	results := make([]bool, len(c.Results))
	for i, wire := range c.Results {
		phase := phases[wire-inputs]
		if results[i] = phase == torus.Eighth; !results[i] && -phase != torus.Eighth {
			return nil, fmt.Errorf("result %d takes a phase that is not a bit", i)
		}
	}
	return results, nil
}

const trials = 6

// trialInput is all zeros, then all ones, and then random. The bits are not stored, since an
// untrusted circuit merely claims their number.
func trialInput(trial uint64) func(bit uint32) bool {
	return func(bit uint32) bool {
		return trial == 1 || trial > 1 && rand.NewPCG(trial, uint64(bit)).Uint64()&1 != 0
	}
}

// tryMargins simulates a scaled circuit on a few inputs.
func (c *Circuit) tryMargins() error {
	phases := make([]uint32, len(c.Gates))
	for trial := range uint64(trials) {
		if _, err := c.simulateScaled(trialInput(trial), phases); err != nil {
			return err
		}
	}
	return nil
}
