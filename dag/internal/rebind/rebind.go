// Package rebind adapts a scaled circuit to inputs that are earlier results.
//
// The circuit was compiled for inputs at four scales. An earlier result is one ciphertext
// of ±1/8, in the first wire of its bit, and a lift makes the four from it. That is a fine
// bootstrap for each bit, so two kinds of input are spared it: one that is only read in
// quarters, and one of a pair that steer together, as a column of an adder does (see pair).
//
// The noise checker judges the outcome, and shares no code with this package.
package rebind

import (
	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/scaled"
	"github.com/arctyrex/arctyrex/internal/task"
)

// An Input says what is bound to an input bit.
type Input uint8

const (
	Fresh Input = iota
	Noisy       // an earlier result that has to be lifted
	Quiet       // an earlier result that can be used as it is, or XORed with another and lifted
)

const (
	perBit   = uint32(len(scaled.Scales))
	bitScale = 2 // of an earlier result, once it has had 1/8 added
)

// A Circuit is valid gates, after the wires of some input bits.
type Circuit struct {
	Gates   []gates.Gate
	Results []uint32
}

type rewriter struct {
	Circuit
	inputs []Input
	wires  uint32 // of the inputs
	uses   []use  // of each input bit

	pairs   map[int]*pair // by the selector of the outer task
	dropped []bool        // of each gate

	out   []gates.Gate
	moved []uint32 // the new wire of each gate
}

// A use says how the circuit reads an input bit.
type use struct {
	read, finely bool
	tasks        int // that it steers
	paired       bool

	inQuarters, lift uint32 // its new wires, or 0
}

// Rewrite returns the adapted circuit, and the number of lifts that it has saved.
func Rewrite(c Circuit, inputs []Input) (_ Circuit, saved int) {
	r := &rewriter{
		Circuit: c, inputs: inputs, wires: perBit * uint32(len(inputs)), uses: make([]use, len(inputs)),
		pairs: map[int]*pair{}, dropped: make([]bool, len(c.Gates)), moved: make([]uint32, len(c.Gates)),
	}
	r.findUses()
	r.findPairs()
	for bit := range r.uses {
		u := &r.uses[bit]
		if inputs[bit] == Fresh || !u.read {
			continue
		}
		raw := uint32(bit) * perBit
		if inputs[bit] == Noisy || (u.finely || u.tasks > 0) && !u.paired {
			u.lift = r.liftParity(torus.Half, gates.Term{Wire: raw, Weight: 2})
		} else {
			u.inQuarters = r.write(gates.Gate{Op: gates.Linear, Bias: torus.Eighth, Terms: []gates.Term{{Wire: raw, Weight: 1}}})
			saved++
		}
	}
	// All lifts come first, so that they fill batches even when gates are taken in order.
	for i := range c.Gates {
		if p := r.pairs[i]; p != nil {
			p.lift = r.liftParity(torus.Quarter, gates.Term{Wire: r.uses[p.outer].inQuarters, Weight: 2}, gates.Term{Wire: r.uses[p.inner].inQuarters, Weight: 2})
			saved--
		}
	}
	for i, g := range c.Gates {
		if p := r.pairs[i]; p != nil {
			r.writePair(i, p)
		} else if !r.dropped[i] {
			g.Terms = r.move(g.Terms)
			r.moved[i] = r.write(g)
		}
	}
	results := make([]uint32, len(c.Results))
	for i, wire := range c.Results {
		results[i] = r.moved[wire-r.wires]
	}
	return Circuit{r.out, results}, saved
}

func (r *rewriter) findUses() {
	for _, g := range r.Gates {
		for k, t := range g.Terms {
			if t.Wire >= r.wires {
				continue
			}
			u := &r.uses[t.Wire/perBit]
			switch u.read = true; {
			case g.Op != gates.Selector:
				u.finely = u.finely || factor(t)%torus.Quarter != 0
			case k == 0:
				u.tasks++
			}
		}
	}
}

// factor is the point of the torus that a term on an input's wire adds, if the bit is true.
func factor(t gates.Term) uint32 {
	return uint32(t.Weight) << (32 - gates.LiftScales()[t.Wire%perBit])
}

// move respells terms on the new wires.
func (r *rewriter) move(terms []gates.Term) []gates.Term {
	moved := make([]gates.Term, len(terms))
	for i, t := range terms {
		if t.Wire >= r.wires {
			t.Wire = r.moved[t.Wire-r.wires]
		} else if u := r.uses[t.Wire/perBit]; u.lift != 0 {
			t.Wire = u.lift + t.Wire%perBit
		} else if u.inQuarters != 0 {
			t = gates.Term{Wire: u.inQuarters, Weight: t.Weight >> (gates.LiftScales()[t.Wire%perBit] - bitScale)}
		}
		moved[i] = t
	}
	return moved
}

// write appends some gates, and returns the wire of the first.
func (r *rewriter) write(list ...gates.Gate) uint32 {
	first := r.wires + uint32(len(r.out))
	r.out = append(r.out, list...)
	return first
}

// liftParity writes the lift of a step that is 1/4 or 3/4, and returns its first wire.
func (r *rewriter) liftParity(bias uint32, terms ...gates.Term) uint32 {
	return r.write(task.Lift(gates.Gate{Margin: torus.WholeMargin, Bias: bias, Terms: terms})...)
}
