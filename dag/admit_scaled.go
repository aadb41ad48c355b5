package dag

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/noise"
	"github.com/arctyrex/arctyrex/dag/internal/rebind"
	"github.com/arctyrex/arctyrex/dag/internal/torus"
)

// admitScaled is Admit on a scaled set. It spares earlier results as many lifts as it can. If the
// checker refuses that, it lifts them all, which gives the inputs that the circuit was compiled for.
func (c *Circuit) admitScaled(inputs []noise.Input) (*Circuit, []float64, error) {
	if err := noise.CheckScaledInputs(c.Params, inputs); err != nil {
		return nil, nil, err
	}
	safe, saved := c, 0
	if slices.ContainsFunc(inputs, func(in noise.Input) bool { return in.Correlated }) {
		safe, saved = c.rebound(inputs, true)
	}
	report, err := noise.WalkBound(c.Params, inputs, safe.Gates, safe.Results)
	switch {
	case saved == 0:
	case err != nil:
		safe, _ = c.rebound(inputs, false)
		report, err = noise.WalkBound(c.Params, inputs, safe.Gates, safe.Results)
	default:
		if err = c.compareRebound(safe, inputs); err != nil {
			err = fmt.Errorf("internal error: the circuit for earlier results differs from its source: %w", err)
		}
	}
	if err != nil {
		return nil, nil, cmp.Or(c.Verify(), err) // which names a gate of the user's circuit
	}
	return safe, report.Variance, nil
}

// rebound adapts c to its earlier results, and counts the lifts that it has saved.
func (c *Circuit) rebound(inputs []noise.Input, spare bool) (*Circuit, int) {
	kinds := make([]rebind.Input, len(inputs))
	for i, in := range inputs {
		if in.Correlated && spare && noise.Pairable(c.Params, in.Variance) {
			kinds[i] = rebind.Quiet
		} else if in.Correlated {
			kinds[i] = rebind.Noisy
		}
	}
	adapted, saved := rebind.Rewrite(rebind.Circuit{Gates: c.Gates, Results: c.Results}, kinds)
	changed := *c
	changed.Gates, changed.Results = adapted.Gates, adapted.Results
	return &changed, saved
}

// compareRebound tries both circuits on a few inputs, as a guard against a fault in the rewriting.
func (c *Circuit) compareRebound(adapted *Circuit, inputs []noise.Input) error {
	phases := make([]uint32, max(len(c.Gates), len(adapted.Gates)))
	for trial := range uint64(trials) {
		want, err := c.simulateScaled(trialInput(trial), phases)
		if err != nil {
			return err
		}
		got, err := adapted.simulateBound(trialInput(trial), inputs, phases)
		if err != nil || !slices.Equal(got, want) {
			return cmp.Or(err, errors.New("a result is wrong"))
		}
	}
	return nil
}

// simulateBound is simulateScaled for an admitted circuit.
func (c *Circuit) simulateBound(input func(bit uint32) bool, inputs []noise.Input, phases []uint32) ([]bool, error) {
	perBit := uint32(c.Params.InputWires())
	return c.followPhases(func(wire uint32) uint32 {
		if inputs[wire/perBit].Correlated {
			return encode(input(wire/perBit), 2) - torus.Eighth
		}
		return freshPhase(wire, input)
	}, phases)
}
