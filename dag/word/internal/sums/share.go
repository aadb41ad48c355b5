package sums

import (
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// minSharedRow is the number of different bits from which a row is shared whole.
const minSharedRow = 3

// shareRows finds two words that several sums add at the same distance and with
// the same relative sign, or that one product with a constant does, and adds
// them once.
func (c Builder) shareRows(stage []*Sum) {
	var words []Factor
	p := eliminator{cells: len(stage), groupSize: 2, span: 32}
	items := map[string]int32{}
	for cell, d := range stage {
		rows := d.Rows
		d.Rows = nil
		for _, same := range groupBy(rows, func(r Row) string { return r.X.key() }) {
			r := same[0]
			for _, other := range same[1:] {
				r.Scale = r.Scale.Add(other.Scale)
			}
			if !r.X.isWord() {
				d.Rows = append(d.Rows, r)
				continue
			}
			key := r.X.key()
			if _, ok := items[key]; !ok {
				items[key], words = int32(len(words)), append(words, r.X)
			}
			plus, minus := r.Scale.SignedDigits(d.width)
			for shift := range plus.Or(minus).SetBits() {
				p.put(entry{item: items[key], cell: int32(cell), shift: int32(shift), negative: signBit(minus.Bit(shift))})
			}
		}
	}

	liveBits := func(e entry) int { return stage[e.cell].width - int(e.shift) }
	p.savings = func(low, high entry) (saving, price int) {
		a, gap, top := len(words[low.item].Bits), int(high.shift-low.shift), liveBits(low)-1
		b := gap + len(words[high.item].Bits)
		sum := min(max(a, b)+1, top)
		return min(a, top) + max(0, min(b, top)-gap) - sum, min(max(a, b), top) - gap + 1
	}
	p.combine = func(groups []group) {
		width := 0
		for _, g := range groups {
			width = max(width, liveBits(g[0]))
		}
		low, high := groups[0][0], groups[0][1]
		scale := u128.Sign(low.negative != high.negative).Shl(int(high.shift - low.shift))
		words = append(words, c.AddRows(width, Row{words[low.item], u128.One}, Row{words[high.item], scale}))
		for _, g := range groups {
			g[0].item = int32(len(words) - 1)
			p.put(g[0])
		}
	}
	for _, e := range p.run(c.Ctx) {
		d := stage[e.cell]
		d.Rows = append(d.Rows, Row{words[e.item], u128.Sign(e.negative == 1).Shl(int(e.shift))})
	}
}

// isWord is false for a factor that is mostly constants or copies of one bit,
// which a BitSum does better with.
func (f Factor) isWord() bool {
	different := map[dag.Bit]bool{dag.False: true}
	for _, bit := range f.Bits {
		bit, _ = bitvec.Positive(bit)
		different[bit] = true
	}
	return len(different) > max(minSharedRow, len(f.Bits)*3/4)
}

// shareBits finds three bits that meet in several columns, of one heap or of
// many, and gives them one full adder. Complementing all three keeps them a match.
func (c Builder) shareBits(heaps []*Heap) {
	var columns []*[]dag.Bit
	var cheap []bool // the top two columns take almost no adders anyway
	for _, h := range heaps {
		for i := range h.Columns {
			columns, cheap = append(columns, &h.Columns[i]), append(cheap, i >= len(h.Columns)-2)
		}
	}
	const many = 2
	seen := map[dag.Bit]int8{}
	for _, column := range columns {
		for _, bit := range *column {
			bit, _ = bitvec.Positive(bit)
			seen[bit] = min(seen[bit]+1, many)
		}
	}

	var bits []dag.Bit
	items := map[dag.Bit]int32{}
	p := eliminator{cells: len(columns), groupSize: 3, span: 1}
	put := func(cell int32, bit dag.Bit, shared bool) {
		plain, negative := bitvec.Positive(bit)
		if !shared || cheap[cell] {
			*columns[cell] = append(*columns[cell], bit)
			return
		}
		if _, ok := items[plain]; !ok {
			items[plain], bits = int32(len(bits)), append(bits, plain)
		}
		p.put(entry{item: items[plain], cell: cell, negative: signBit(negative)})
	}
	for cell, column := range columns {
		all := *column
		*column = nil
		for _, bit := range all {
			plain, _ := bitvec.Positive(bit)
			put(int32(cell), bit, seen[plain] == many)
		}
	}

	bitOf := func(e entry) dag.Bit { return bitvec.Flipped(bits[e.item], e.negative == 1) }
	p.savings = func(entry, entry) (saving, price int) { return 1, 1 }
	p.combine = func(groups []group) {
		for _, g := range groups {
			sum, carry := c.Gates.FullAdder(bitOf(g[0]), bitOf(g[1]), bitOf(g[2]))
			put(g[0].cell, sum, true)
			put(g[0].cell+1, carry, true)
		}
	}
	for _, e := range p.run(c.Ctx) {
		*columns[e.cell] = append(*columns[e.cell], bitOf(e))
	}
}
