package sums

import (
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/gates"
)

// readOutEach builds sums for a scaled set. A heap's height costs next to nothing there,
// so nothing is recoded or shared: a product is its plain rows, each under a guard.
func (c Builder) readOutEach(stage []*Sum) [][]dag.Bit {
	results := make([][]dag.Bit, len(stage))
	for i, d := range stage {
		var rows []dag.Addend
		for _, p := range d.products {
			if c.Ctx.Err() != nil {
				break
			}
			rows = c.appendRows(rows, d, p)
		}
		for _, r := range d.Rows {
			d.AddRow(r)
		}
		results[i] = c.readOut(d.Heap(), rows)
		*d = Sum{}
	}
	return results
}

// appendRows appends the addends of a product. The bits of one factor are the guards.
func (c Builder) appendRows(rows []dag.Addend, d *Sum, p bitProduct) []dag.Addend {
	if c.guardCost(p.x) < c.guardCost(p.y) {
		p = p.swapped()
	}
	for j, guard := range p.y.Bits {
		scale := p.y.weight(j, p.scale)
		for i, bit := range p.x.Bits[:max(0, min(len(p.x.Bits), d.liveBits(scale)))] {
			weight := p.x.weight(i, scale)
			column := weight.TrailingZeros()
			// A negative weight takes the complement, since -gb = g(NOT b) - g.
			if weight.Bit(column+1) && column+1 < d.width {
				d.Add(guard, weight)
				bit = bit.Not()
			}
			rows = append(rows, dag.Addend{Bit: bit, Guard: guard, Column: column})
		}
	}
	return rows
}

// guardCost estimates what it costs to make selectors of a factor's bits.
func (c Builder) guardCost(f Factor) (cost float64) {
	for _, bit := range f.Bits {
		switch {
		case c.IsSelector(bit):
			cost += gates.Selector.Cost()
		case !bitvec.IsFixed(bit):
			cost += gates.Selector.Cost() + gates.Lift.Cost() - gates.Quick.Cost()
		}
	}
	return cost
}

// readOut adds up a heap and further addends.
func (c Builder) readOut(h *Heap, addends []dag.Addend) []dag.Bit {
	for column, bits := range h.Columns {
		for _, bit := range append(bits, bitvec.BitOf(h.Constant.Bit(column))) {
			addends = append(addends, dag.Addend{Bit: bit, Guard: dag.True, Column: column})
		}
	}
	return c.Gates.Sum(len(h.Columns), addends)
}
