//go:build cuda

package devices

import (
	"fmt"

	"github.com/arctyrex/arctyrex/gates"
)

// countTasks returns how many of a group's gates start a task.
func countTasks(g Group) (tasks int) {
	for _, gate := range g.Gates {
		if !gate.Op.Follows() {
			tasks++
		}
	}
	return tasks
}

// splitGroup cuts a group between tasks, as soon as a piece has that many terms.
func splitGroup(g Group, terms int) (pieces []Group) {
	start, held := 0, 0
	for i, gate := range g.Gates {
		if held >= terms && !gate.Op.Follows() {
			pieces, start, held = append(pieces, Group{g.Op, g.Gates[start:i], g.Out[start:i]}), i, 0
		}
		held += len(gate.Terms)
	}
	return append(pieces, Group{g.Op, g.Gates[start:], g.Out[start:]})
}

// describeGroup lays out an opcode group as descriptor.cuh reads it. What a kernel could not
// follow, such as a slot outside the arena, is refused here: on the device it would fault.
func describeGroup(g Group, slots uint32) ([]uint32, error) {
	const recordWords = 5
	tasks, terms := countTasks(g), 0
	for _, gate := range g.Gates {
		terms += len(gate.Terms)
	}
	records := 2 + tasks
	words := make([]uint32, records+recordWords*len(g.Gates), records+recordWords*len(g.Gates)+2*terms)
	words[0], words[records-1] = uint32(tasks), uint32(len(words))

	task, place := 0, 0 // of a gate within its task
	for i, gate := range g.Gates {
		record := records + recordWords*i
		if place++; !gate.Op.Follows() {
			task, place = task+1, 0
			words[task] = uint32(record)
		}
		last := i+1 == len(g.Gates) || !g.Gates[i+1].Op.Follows()
		if task == 0 || !fitsTask(g.Op, gate, place, last) {
			return nil, fmt.Errorf("gate %d of a group of %s gates is malformed or out of place", i, g.Op)
		}
		start, out, scale := len(words), g.Out[i], gate.Scale
		if g.Op == gates.Lift {
			scale = gates.LiftScales()[place]
		} else if g.Op == gates.Selector && place == 0 {
			out = 0 // it writes nothing
		}
		highest := out
		for _, term := range gate.Terms {
			words = append(words, term.Wire, uint32(term.Weight))
			highest = max(highest, term.Wire)
		}
		if highest >= slots {
			return nil, fmt.Errorf("a gate names slot %d of an arena of %d", highest, slots)
		}
		copy(words[record:], []uint32{out, gate.Bias + uint32(gate.Offset)<<29, uint32(scale), uint32(start), uint32(len(words))})
	}
	return words, nil
}

// fitsTask reports whether a gate may have this place in a task of the opcode, and be its last or not.
func fitsTask(op gates.Opcode, gate gates.Gate, place int, last bool) bool {
	wires := len(gates.LiftScales())
	switch op {
	case gates.Lift:
		return (place == 0 || gate.Op == gates.Tap) && last == (place == wires-1)
	case gates.Selector:
		return place == 0 && len(gate.Terms) == wires || gate.Op == gates.Select && len(gate.Terms) == 2
	case gates.Quick, gates.Fine:
		return place == 0 && gate.Scale >= 1 && gate.Scale <= 31
	}
	return place == 0
}

// runsOn reports whether a group of this opcode can be evaluated with a key of the set.
func runsOn(op gates.Opcode, p gates.Params) bool {
	switch op {
	case gates.Quick, gates.Fine, gates.Lift, gates.Selector:
		return p.Scaled()
	}
	return op.Valid() && !op.Follows() && (!op.Bootstrapped() || !p.Scaled())
}
