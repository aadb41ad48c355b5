package gates

import (
	"fmt"
	"iter"
)

// tasks yields each task of a list, with its wires. The assembly trusts its caller, so this
// panics on a malformed one.
func (p Params) tasks(list []Gate, out []Ciphertext) iter.Seq2[[]Gate, []Ciphertext] {
	return func(yield func([]Gate, []Ciphertext) bool) {
		for from, to := 0, 0; from < len(list); from = to {
			for to++; to < len(list) && list[to].Op.Follows(); {
				to++
			}
			if !p.runs(list[from:to]) {
				panic(fmt.Sprintf("gates: gate %d, a %s, does not begin a whole task of parameter set %q", from, list[from].Op, p.Literal().Name))
			}
			for i := from; i < to; i++ {
				if list[i].Op != Selector {
					p.checkWire(out[i])
				}
			}
			if !yield(list[from:to], out[from:to]) {
				return
			}
		}
	}
}

func (p Params) runs(task []Gate) bool {
	first := task[0]
	for _, g := range task[1:] {
		if tap, selects := g.Op == Tap && first.Op == Lift, g.Op == Select && first.Op == Selector; !tap && (!selects || len(g.Terms) != 2) {
			return false
		}
	}
	switch first.Op {
	case Quick, Fine:
		return p.Scaled() && first.Scale >= 1 && first.Scale <= 31
	case Lift:
		return p.Scaled() && len(task) == len(LiftScales())
	case Selector:
		return p.Scaled() && len(first.Terms) == len(LiftScales())
	default:
		return !first.Op.scaled()
	}
}

func (p Params) checkWire(ct Ciphertext) {
	if len(ct) != p.Words() {
		panic(fmt.Sprintf("gates: ciphertext of %d words for a key that takes %d", len(ct), p.Words()))
	}
}

func selectorWires(g Gate, wire func(uint32) Ciphertext) (wires [4]Ciphertext) {
	for i := range wires {
		wires[i] = wire(g.Terms[i].Wire)
	}
	return wires
}
