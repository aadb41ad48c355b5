// Package noise bounds the noise of every gate of a finished circuit. It is the
// mapper's judge, so it shares no code with it: it sees only gates, and it does
// not trust them.
//
// Each linear step is expanded down to its sources: inputs and bootstraps. The
// weights of one source add before they are squared. Sources that may share noise
// form a family, in which absolute weights add, as the worst correlation demands.
// Bootstraps are a family when their steps are equal, negated or half a turn
// apart: their outputs may be identical, or on two devices independent. Steps are
// compared by fingerprint, so that two spellings of one ciphertext are one step.
//
// Circuits of a scaled set have other gates, and scaled.go has their rules.
package noise

import (
	"fmt"
	"math"

	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
)

// maxExpansion limits the terms met in expanding one gate, and with them the
// time that a circuit takes to check.
const maxExpansion = 2048

// A source is a wire whose noise is not a combination of other wires'.
type source struct {
	fingerprint
	family    uint64
	deviation float64 // in deviations of a bootstrap's output
}

// A step describes an expanded linear step.
type step struct {
	fingerprint
	variance float64 // in variances of a bootstrap's output
}

// A checker follows a circuit gate by gate. It keeps nothing per input, whose
// number an untrusted circuit merely claims.
type checker struct {
	inputs       int
	input        func(wire uint32) source
	gates        []gates.Gate
	outputs      []source // of the bootstrapped gates, by index
	narrow, wide float64  // the budgets at margins 1/8 and 1/4
	wires        tally[int64]
	related      tally[float64]
	stack        []weighted
}

type weighted struct {
	wire   uint32
	weight int64 // exact modulo 2^64, and so on the torus
}

func newChecker(p gates.Params, inputs, gateCount int) *checker {
	return &checker{
		inputs:  inputs,
		input:   func(wire uint32) source { return inputSource(wire, 1) },
		outputs: make([]source, 0, gateCount),
		narrow:  p.Budget(1.0 / 8),
		wide:    p.Budget(1.0 / 4),
	}
}

func inputSource(wire uint32, deviation float64) source {
	family := scramble(uint64(wire) + 1)
	return source{fingerprintOf(family), family, deviation}
}

func (c *checker) source(wire uint32) source {
	if int(wire) < c.inputs {
		return c.input(wire)
	}
	return c.outputs[int(wire)-c.inputs]
}

// linear returns the gate that drives a wire, unless the wire is a source.
func (c *checker) linear(wire uint32) *gates.Gate {
	if i := int(wire) - c.inputs; i >= 0 && !c.gates[i].Op.Bootstrapped() {
		return &c.gates[i]
	}
	return nil
}

// expand follows a gate's terms down to their sources. Until its next call,
// c.related holds the deviation that each family contributes.
func (c *checker) expand(g *gates.Gate) (step, error) {
	c.wires.reset()
	c.related.reset()
	c.stack = c.stack[:0]
	s, met := step{}, 0
	for scale := int64(1); ; {
		if g != nil {
			if met += len(g.Terms); met > maxExpansion {
				return s, fmt.Errorf("its linear step expands to more than %d terms", maxExpansion)
			}
			s.offset += uint32(scale*int64(g.Offset)) * torus.Eighth
			for _, t := range g.Terms {
				c.stack = append(c.stack, weighted{t.Wire, scale * int64(t.Weight)})
			}
		}
		if len(c.stack) == 0 {
			break
		}
		next := c.stack[len(c.stack)-1]
		c.stack = c.stack[:len(c.stack)-1]
		if g, scale = c.linear(next.wire), next.weight; g == nil {
			c.wires.add(uint64(next.wire), scale)
		}
	}
	for _, e := range c.wires.entries {
		src := c.source(uint32(e.key))
		s.add(src.fingerprint, e.sum)
		c.related.add(src.family, math.Abs(float64(e.sum))*src.deviation)
	}
	s.variance = c.related.squares()
	return s, nil
}

// bootstrapped describes the output of a bootstrap of the step.
func (c *checker) bootstrapped(s step) source {
	f, negated := s.canonical()
	out := source{deviation: 1}
	if f.mask == 0 {
		// A bootstrap of a constant is again a constant, and hides no later step from
		// its equals. It keeps its deviation, since the masks may only seem to cancel.
		out.offset = torus.Eighth
	} else {
		// A quarter turn reads a coefficient whose noise is uncorrelated. Even weights
		// allow an eighth of a turn too, of which that is not true.
		turn := uint64(f.offset / torus.Eighth)
		if f.parity == 0 {
			turn = 0
		}
		out.family = scramble(scramble(f.mask) + turn + 1)
		out.fingerprint = fingerprintOf(out.family)
	}
	if negated {
		out.fingerprint = out.negated()
	}
	return out
}

// fits reports whether a gate's step is within budget. A linear gate is held to
// the budget of a refresh, so that any wire can get one.
func (c *checker) fits(op gates.Opcode, variance float64) bool {
	return variance <= c.budget(op)*(1+1e-9)
}

func (c *checker) budget(op gates.Opcode) float64 {
	if op.Margin() > 1.0/8 {
		return c.wide
	}
	return c.narrow
}

// hasMargin reports whether every phase that the gate can take is as far from a
// change of sign as its opcode claims. Each wire is an odd number of eighths.
func hasMargin(g *gates.Gate) bool {
	phase, odd := int32(g.Offset), int32(0)
	for _, t := range g.Terms {
		phase += t.Weight
		odd |= t.Weight & 1
	}
	onQuarters := odd == 0 && phase&3 == 2
	if g.Op.Margin() > 1.0/8 {
		return onQuarters
	}
	return phase&1 == 1 || onQuarters && g.Op.Bootstrapped()
}

// Walk calls visit with each gate's index and the variance of its linear step,
// in variances of a bootstrap's output, for inputs that are independent and as
// noisy as that. It returns the first gate's fault, having visited all it could.
// The gates must read only earlier wires.
func Walk(p gates.Params, inputs int, list []gates.Gate, visit func(gate int, variance float64)) error {
	c := newChecker(p, inputs, len(list))
	c.gates = list
	var fault error
	for i := range list {
		g := &list[i]
		s, err := c.expand(g)
		switch {
		case err != nil:
			return fmt.Errorf("gate %d (%s): %w", i, g.Op, err)
		case !hasMargin(g):
			return fmt.Errorf("gate %d (%s): its weights and offset do not give the margin of its opcode", i, g.Op)
		case fault == nil && !c.fits(g.Op, s.variance):
			fault = fmt.Errorf("gate %d (%s): its noise is %.4g times a bootstrap's, over the budget of %g",
				i, g.Op, s.variance, c.budget(g.Op))
		}
		visit(i, s.variance)
		c.outputs = append(c.outputs, c.bootstrapped(s))
	}
	return fault
}
