package dag

import (
	"fmt"

	"github.com/arctyrex/arctyrex/dag/internal/noise"
	"github.com/arctyrex/arctyrex/gates"
)

// Verify proves that each bootstrap meets the failure bound of c.Params, and that
// each wire can be refreshed, when the inputs are independent and no noisier than
// a bootstrap's output. It shares no logic with Map. It is safe on an untrusted
// circuit, and takes time in proportion to the number of gates.
//
// On a scaled set the proof starts from the margin that each gate claims. Verify
// tries those claims on a few inputs, and Simulate on any that it is given.
func (c *Circuit) Verify() error { return c.verify(c.Params) }

func (c *Circuit) verify(p gates.Params) error {
	if err := c.Validate(); err != nil {
		return err
	}
	if p.Scaled() {
		if _, err := noise.WalkScaled(p, c.InputWires(), c.Gates, c.Results); err != nil {
			return err
		}
		return c.tryMargins()
	}
	return noise.Walk(p, CountBits(c.Inputs), c.Gates, func(int, float64) {})
}

// InputNoise describes the ciphertext that is bound to an input bit.
type InputNoise struct {
	Variance float64 // in squared shares of the torus
	// Correlated marks a ciphertext that may share noise with any other so marked:
	// a result of an earlier circuit, or one that is bound to several wires.
	Correlated bool
}

// Admit checks the circuit against the parameters of the keys and the noise of
// the actual inputs, one for each input bit. It returns a circuit that meets the
// failure bound, with refreshes added only where a gate needs them, and the
// variance of each result. The circuit is c itself if nothing had to change.
//
// Correlated inputs must each be re-randomised before they are evaluated: equal
// ciphertexts would bootstrap to equal noise, which Admit takes to be independent.
// On a scaled set such an input is one ciphertext of ±1/8, in the first of its bit's
// wires. The returned circuit lifts it if need be, so it suits those inputs and no others.
func (c *Circuit) Admit(p gates.Params, inputs []InputNoise) (safe *Circuit, resultVariance []float64, err error) {
	if err := c.checkInputs(len(inputs)); err != nil {
		return nil, nil, err
	}
	if p != c.Params && (p.Scaled() || c.Params.Scaled()) {
		return nil, nil, fmt.Errorf("the circuit was compiled for parameters %q, and the keys are of %q; compile it with the keys' parameters, or make keys of %[1]q",
			c.Params.Literal().Name, p.Literal().Name)
	}
	if p != c.Params {
		if err := c.verify(p); err != nil {
			return nil, nil, fmt.Errorf("the circuit was compiled for parameters %q and is too noisy for %q: %w; compile it with the keys' parameters",
				c.Params.Literal().Name, p.Literal().Name, err)
		}
	}
	described := make([]noise.Input, len(inputs))
	for i, in := range inputs {
		described[i] = noise.Input(in)
	}
	if p.Scaled() {
		return c.admitScaled(described)
	}
	admitted, err := noise.Admit(p, described, c.Gates, c.Results)
	if err != nil {
		return nil, nil, err
	}
	changed := *c
	changed.Params = p
	if len(admitted.Gates) != len(c.Gates) {
		changed.Gates, changed.Results = admitted.Gates, admitted.Results
	} else if p == c.Params {
		return c, admitted.Variance, nil
	}
	return &changed, admitted.Variance, nil
}
