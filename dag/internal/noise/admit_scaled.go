package noise

import (
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/tailbound"
)

// AdmitScaled checks a scaled circuit, and puts a lift after each correlated input that
// it reads. That leaves every input as the circuit was compiled to expect: independent,
// at four scales, and no noisier than a lift's output.
func AdmitScaled(p gates.Params, inputs []Input, list []gates.Gate, results []uint32) (Admission, error) {
	perBit := uint32(len(gates.LiftScales()))
	wires := perBit * uint32(len(inputs))
	report, err := WalkScaled(p, int(wires), list, results)
	if err != nil {
		return Admission{}, err
	}
	for i, in := range inputs {
		fits := in.Variance <= p.OutputVariance(gates.Lift)
		if in.Correlated {
			fits = tailbound.Noise{Normal: 4*in.Variance + p.SwitchVariance(gates.Lift)}.FailureLog2(1.0/4) <= p.Literal().FailureLog2
		}
		if !fits || !(in.Variance >= 0) {
			return Admission{}, fmt.Errorf("input bit %d has noise of variance %.3g, which is too much", i, in.Variance)
		}
	}

	var lifts []gates.Gate
	lifted := make([]uint32, len(inputs)) // the first wire of each bit's lift, or 0
	for _, g := range list {
		for _, t := range g.Terms {
			if bit := t.Wire / perBit; t.Wire < wires && inputs[bit].Correlated && lifted[bit] == 0 {
				lifted[bit] = wires + uint32(len(lifts))
				lifts = append(lifts, gates.Gate{
					Op: gates.Lift, Scale: gates.LiftScales()[0], Margin: 128, Bias: half, Terms: []gates.Term{{Wire: bit * perBit, Weight: 2}},
				})
				for _, scale := range gates.LiftScales() {
					if scale != gates.LiftScales()[0] {
						lifts = append(lifts, gates.Gate{Op: gates.Tap, Scale: scale})
					}
				}
			}
		}
	}
	if len(lifts) == 0 {
		return Admission{list, results, report.Variance}, nil
	}
	moved := func(wire uint32) uint32 {
		switch {
		case wire >= wires:
			return wire + uint32(len(lifts))
		case lifted[wire/perBit] != 0:
			return lifted[wire/perBit] + wire%perBit
		}
		return wire
	}
	safe := Admission{Gates: slices.Concat(lifts, list), Results: slices.Clone(results), Variance: report.Variance}
	for i := len(lifts); i < len(safe.Gates); i++ {
		g := &safe.Gates[i]
		g.Terms = slices.Clone(g.Terms)
		for k := range g.Terms {
			g.Terms[k].Wire = moved(g.Terms[k].Wire)
		}
	}
	for i, wire := range results {
		safe.Results[i] = moved(wire)
	}
	return safe, nil
}
