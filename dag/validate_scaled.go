package dag

import (
	"errors"
	"fmt"

	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
)

// The limits of a scaled circuit.
const (
	maxScale   = 18   // of a bootstrap's output; a finer one would round away in the key's digits
	maxSelects = 1024 // in one task
)

// A taskValidator checks the gates of a scaled circuit, in order.
type taskValidator struct {
	gates  []gates.Gate
	inputs int
	head   int // the first gate of the current task
}

// op returns the opcode of a gate, or Constant beyond either end.
func (v *taskValidator) op(gate int) gates.Opcode {
	if gate < 0 || gate >= len(v.gates) {
		return gates.Constant
	}
	return v.gates[gate].Op
}

func (v *taskValidator) validate(g *gates.Gate, i int) error {
	if !g.Op.Follows() {
		v.head = i
	}
	for _, t := range g.Terms {
		if int(t.Wire) >= v.inputs+v.head || v.op(int(t.Wire)-v.inputs) == gates.Selector {
			return fmt.Errorf("it reads wire %d, which is a selector or belongs to its own task", t.Wire)
		}
	}
	if g.Op >= gates.Quick && g.Op.Bootstrapped() && (g.Margin == 0 || g.Margin > torus.WholeMargin) {
		return fmt.Errorf("its margin is %d/512, and must be from 1 to %d", g.Margin, torus.WholeMargin)
	}
	taps := len(gates.LiftScales()) - 1
	switch g.Op {
	case gates.Constant, gates.Linear:
	case gates.Quick, gates.Fine:
		if g.Scale == 0 || g.Scale > maxScale {
			return fmt.Errorf("its scale is %d, and must be from 1 to %d", g.Scale, maxScale)
		}
	case gates.Lift:
		if !v.isLift(i) {
			return fmt.Errorf("it must have %d taps after it", taps)
		}
	case gates.Tap:
		if v.op(v.head) != gates.Lift || i-v.head > taps {
			return errors.New("it belongs to no lift")
		}
		if g.Offset != 0 || g.Bias != 0 {
			return errors.New("it has a constant, and no linear step to add that to")
		}
	case gates.Selector:
		return v.validateSelector(g, i)
	case gates.Select:
		if v.op(v.head) != gates.Selector || i-v.head > maxSelects || len(g.Terms) != 2 || g.Offset != 0 {
			return fmt.Errorf("it must have two operands and no offset, and be one of at most %d after a selector", maxSelects)
		}
	default:
		return errors.New("a scaled parameter set has no such gate")
	}
	return nil
}

func (v *taskValidator) isLift(gate int) bool {
	return v.op(gate) == gates.Lift && v.op(gate+1) == gates.Tap && v.op(gate+2) == gates.Tap && v.op(gate+3) == gates.Tap
}

func (v *taskValidator) validateSelector(g *gates.Gate, i int) error {
	wires, first := len(gates.LiftScales()), int(g.Terms[0].Wire)
	sound := len(g.Terms) == wires && g.Offset == 0 && g.Bias == 0 && (first < v.inputs && first%wires == 0 || v.isLift(first-v.inputs))
	for k, t := range g.Terms {
		sound = sound && t == gates.Term{Wire: uint32(first + k), Weight: 1}
	}
	if !sound || v.op(i+1) != gates.Select {
		return errors.New("it must read the wires of one lift or one input bit, and have a select after it")
	}
	return nil
}
