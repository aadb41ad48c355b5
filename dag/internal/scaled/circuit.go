package scaled

import (
	"slices"

	"github.com/arctyrex/arctyrex/gates"
)

// wiresPerInput is the number of scales at which an input bit arrives.
var wiresPerInput = uint32(len(gates.LiftScales()))

// A Circuit is mapped logic.
type Circuit struct {
	Gates      []gates.Gate
	Results    []uint32
	inputWires uint32
	cost       float64
	depth      int32
}

func (w *writer) finish(results []uint32) *Circuit {
	c := &Circuit{Gates: slices.Clip(w.gates), Results: results, inputWires: w.inputWires}
	levels := make([]int32, len(w.masks))
	var head int32 // the level of the current task's first gate
	for i, g := range w.gates {
		level := &levels[int(w.inputWires)+i]
		for _, t := range g.Terms {
			*level = max(*level, levels[t.Wire])
		}
		switch {
		case g.Op.Bootstrapped():
			*level++
		case g.Op.Follows():
			*level = max(*level, head)
		}
		if !g.Op.Follows() {
			head = *level
		}
		c.cost, c.depth = c.cost+g.Op.Cost(), max(c.depth, *level)
	}
	return c
}

// InputsRead reports for each input bit whether a gate reads it.
func (c *Circuit) InputsRead() []bool {
	read := make([]bool, c.inputWires/wiresPerInput)
	for _, g := range c.Gates {
		for _, t := range g.Terms {
			if t.Wire < c.inputWires {
				read[t.Wire/wiresPerInput] = true
			}
		}
	}
	return read
}

// KeepInputs renumbers the wires, without those of the input bits that are not kept.
func (c *Circuit) KeepInputs(kept []bool) {
	first, count := make([]uint32, len(kept)), uint32(0)
	for bit, keep := range kept {
		if first[bit] = count; keep {
			count += wiresPerInput
		}
	}
	move := func(wire *uint32) {
		if *wire < c.inputWires {
			*wire = first[*wire/wiresPerInput] + *wire%wiresPerInput
		} else {
			*wire -= c.inputWires - count
		}
	}
	for _, g := range c.Gates {
		for i := range g.Terms {
			move(&g.Terms[i].Wire)
		}
	}
	for i := range c.Results {
		move(&c.Results[i])
	}
	c.inputWires = count
}
