// Package noise bounds the noise of every gate of a finished circuit. It is the
// mapper's judge, so it shares no code with it: it sees only gates, and it does
// not trust them.
//
// Each linear step is expanded down to its sources: inputs and bootstraps. The
// weights of one source add before they are squared. Sources that may share noise
// form a family, in which absolute weights add, as the worst correlation demands.
// Bootstraps are a family when their steps are equal, negated or half a turn
// apart: their outputs may be identical, or on two devices independent.
package noise

import (
	"fmt"
	"math"

	"github.com/arctyrex/arctyrex/gates"
)

// maxExpansion limits the terms met in expanding one gate, and with them the
// time that a circuit takes to check.
const maxExpansion = 2048

// A source is a wire whose noise is not a combination of other wires'.
type source struct {
	family    uint64
	print     uint64  // stands for the mask: linear steps combine prints as they do masks
	deviation float64 // in deviations of a bootstrap's output
}

// A step describes an expanded linear step.
type step struct {
	variance float64 // in variances of a bootstrap's output
	print    uint64
	offset   int64
	even     bool // every source has an even weight
}

// A checker follows a circuit gate by gate. It keeps nothing per input, whose
// number an untrusted circuit merely claims.
type checker struct {
	inputs         int
	input          func(wire uint32) source
	gates          []gates.Gate
	outputs        []source // of the bootstrapped gates, by index
	narrow, wide   float64  // the budgets at margins 1/8 and 1/4
	wires, related tally
	stack          []weighted
}

type weighted struct {
	wire   uint32
	weight int64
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
	return source{family: family, print: family, deviation: deviation}
}

// scramble is a bijection that leaves no linear relation standing. A collision
// of prints only joins two families, which overstates the noise.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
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
	const maxWeight = 1 << 30 // keeps products and sums exact
	c.wires.reset()
	c.related.reset()
	c.stack = c.stack[:0]
	s, met := step{even: true}, 0
	for scale := int64(1); ; {
		if g != nil {
			if met += len(g.Terms); met > maxExpansion || max(scale, -scale) > maxWeight {
				return s, fmt.Errorf("its linear step expands to more than %d terms, or to a weight over 2^30", maxExpansion)
			}
			s.offset += scale * int64(g.Offset)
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
			c.wires.add(uint64(next.wire), float64(scale))
		}
	}
	for _, e := range c.wires.entries {
		src, weight := c.source(uint32(e.key)), int64(e.sum)
		s.print += uint64(weight) * src.print
		s.even = s.even && weight%2 == 0
		c.related.add(src.family, math.Abs(e.sum)*src.deviation)
	}
	for _, e := range c.related.entries {
		s.variance += e.sum * e.sum
	}
	return s, nil
}

// bootstrapped describes the output of a bootstrap of the step.
func (c *checker) bootstrapped(s step) source {
	sign := uint64(1)
	if -s.print < s.print {
		s.print, s.offset, sign = -s.print, -s.offset, -sign
	}
	if s.offset&4 != 0 {
		sign = -sign
	}
	// A quarter turn reads a coefficient whose noise is uncorrelated. Even weights
	// allow an eighth of a turn too, of which that is not true.
	turn := uint64(s.offset & 3)
	if s.even {
		turn = 0
	}
	family := scramble(scramble(s.print) + turn + 1)
	return source{family: family, print: sign * family, deviation: 1}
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
