package word

import "github.com/arctyrex/arctyrex/dag"

// minSharedRow is the number of different bits from which a row is shared whole.
const minSharedRow = 3

// shareRows finds two words that several sums add at the same distance and with
// the same relative sign, or that one product with a constant does, and adds
// them once.
func (c logic) shareRows(drafts []*draft) {
	var words []factor
	p := pool{cells: len(drafts), groupSize: 2, span: 32}
	items := map[string]int32{}
	for cell, d := range drafts {
		rows := d.rows
		d.rows = nil
		for _, same := range groupBy(rows, func(r row) string { return r.x.key() }) {
			r := same[0]
			for _, other := range same[1:] {
				r.scale = r.scale.add(other.scale)
			}
			if !r.x.isWord() {
				d.rows = append(d.rows, r)
				continue
			}
			key := r.x.key()
			if _, ok := items[key]; !ok {
				items[key], words = int32(len(words)), append(words, r.x)
			}
			plus, minus := r.scale.signedDigits(d.width)
			for shift := range plus.or(minus).setBits() {
				p.put(entry{item: items[key], cell: int32(cell), shift: int32(shift), negative: signBit(minus.bit(shift))})
			}
		}
	}

	room := func(e entry) int { return drafts[e.cell].width - int(e.shift) }
	p.worth = func(low, high entry) (saving, price int) {
		a, gap, top := len(words[low.item].bits), int(high.shift-low.shift), room(low)-1
		b := gap + len(words[high.item].bits)
		sum := min(max(a, b)+1, top)
		return min(a, top) + max(0, min(b, top)-gap) - sum, min(max(a, b), top) - gap + 1
	}
	p.combine = func(groups []group) {
		width := 0
		for _, g := range groups {
			width = max(width, room(g[0]))
		}
		low, high := groups[0][0], groups[0][1]
		scale := signOf(low.negative != high.negative).shl(int(high.shift - low.shift))
		words = append(words, c.addRows(width, row{words[low.item], one}, row{words[high.item], scale}))
		for _, g := range groups {
			g[0].item = int32(len(words) - 1)
			p.put(g[0])
		}
	}
	for _, e := range p.share(c.ctx) {
		d := drafts[e.cell]
		d.rows = append(d.rows, row{words[e.item], signOf(e.negative == 1).shl(int(e.shift))})
	}
}

// isWord is false for a factor that is mostly constants or copies of one bit,
// which a tally does better with.
func (f factor) isWord() bool {
	different := map[dag.Bit]bool{dag.False: true}
	for _, bit := range f.bits {
		bit, _ = positive(bit)
		different[bit] = true
	}
	return len(different) > max(minSharedRow, len(f.bits)*3/4)
}

// shareBits finds three bits that meet in several columns, of one heap or of
// many, and gives them one full adder. Complementing all three keeps them a match.
func (c logic) shareBits(heaps []*heap) {
	var columns []*[]dag.Bit
	var cheap []bool // the top two columns take almost no adders anyway
	for _, h := range heaps {
		for i := range h.columns {
			columns, cheap = append(columns, &h.columns[i]), append(cheap, i >= len(h.columns)-2)
		}
	}
	const many = 2
	seen := map[dag.Bit]int8{}
	for _, column := range columns {
		for _, bit := range *column {
			bit, _ = positive(bit)
			seen[bit] = min(seen[bit]+1, many)
		}
	}

	var bits []dag.Bit
	items := map[dag.Bit]int32{}
	p := pool{cells: len(columns), groupSize: 3, span: 1}
	put := func(cell int32, bit dag.Bit, shared bool) {
		plain, negative := positive(bit)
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
			plain, _ := positive(bit)
			put(int32(cell), bit, seen[plain] == many)
		}
	}

	bitOf := func(e entry) dag.Bit { return flipped(bits[e.item], e.negative == 1) }
	p.worth = func(entry, entry) (saving, price int) { return 1, 1 }
	p.combine = func(groups []group) {
		for _, g := range groups {
			sum, carry := c.b.FullAdder(bitOf(g[0]), bitOf(g[1]), bitOf(g[2]))
			put(g[0].cell, sum, true)
			put(g[0].cell+1, carry, true)
		}
	}
	for _, e := range p.share(c.ctx) {
		*columns[e.cell] = append(*columns[e.cell], bitOf(e))
	}
}
