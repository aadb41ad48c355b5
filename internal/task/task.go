// Package task finds and makes the tasks of a list of gates. A task is what one thread runs at
// once: a Lift with its Taps, a Selector with its Selects, or any other gate alone.
package task

import (
	"iter"

	"github.com/arctyrex/arctyrex/gates"
)

// Lift returns the task that lifts a gate's linear step, at the gate's margin.
func Lift(g gates.Gate) []gates.Gate {
	scales := gates.LiftScales()
	g.Op, g.Scale = gates.Lift, scales[0]
	members := []gates.Gate{g}
	for _, scale := range scales[1:] {
		members = append(members, gates.Gate{Op: gates.Tap, Scale: scale})
	}
	return members
}

// Selector returns the gate that begins a task on the lift, or the input bit, with this first wire.
func Selector(first uint32) gates.Gate {
	g := gates.Gate{Op: gates.Selector}
	for k := range gates.LiftScales() {
		g.Terms = append(g.Terms, gates.Term{Wire: first + uint32(k), Weight: 1})
	}
	return g
}

// At returns the task that begins at a gate.
func At(list []gates.Gate, first uint32) []gates.Gate {
	end := int(first) + 1
	for end < len(list) && list[end].Op.Follows() {
		end++
	}
	return list[first:end]
}

// Firsts lists the first gate of each task.
func Firsts(list []gates.Gate) []uint32 {
	firsts := make([]uint32, 0, len(list))
	for i := range list {
		if !list[i].Op.Follows() {
			firsts = append(firsts, uint32(i))
		}
	}
	return firsts
}

// Outputs returns the range of a task's gates that have a value: all but a Selector.
func Outputs(list []gates.Gate, first uint32) (from, to uint32) {
	from, to = first, first+uint32(len(At(list, first)))
	if list[first].Op == gates.Selector {
		from++
	}
	return from, to
}

// Operands yields the wire of each term of some gates.
func Operands(list []gates.Gate) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i := range list {
			for _, t := range list[i].Terms {
				if !yield(t.Wire) {
					return
				}
			}
		}
	}
}
