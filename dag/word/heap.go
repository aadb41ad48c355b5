package word

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
)

// A tally is a weighted sum of bits, modulo 2^width. A bit that comes again only
// changes its weight, so a sign extension is one negative weight, and a choice
// between two constants is one bit.
type tally struct {
	width    int
	constant u128
	bits     []dag.Bit
	weights  []u128
	place    map[dag.Bit]int
}

func newTally(width int) *tally { return &tally{width: width, place: map[dag.Bit]int{}} }

func (t *tally) add(bit dag.Bit, weight u128) {
	bit, complemented := positive(bit)
	if complemented {
		t.constant, weight = t.constant.add(weight), weight.neg()
	}
	if bit == dag.False {
		return
	}
	if i, ok := t.place[bit]; ok {
		t.weights[i] = t.weights[i].add(weight)
		return
	}
	t.place[bit] = len(t.bits)
	t.bits, t.weights = append(t.bits, bit), append(t.weights, weight)
}

func (t *tally) addRow(r row) {
	for i := range min(len(r.x.bits), t.room(r.scale)) {
		t.add(r.x.bits[i], r.x.weight(i, r.scale))
	}
}

// room returns how many low bits of a number reach the sum through a scale.
func (t *tally) room(scale u128) int { return t.width - scale.trailingZeros() }

// same reports whether two scales have the same effect.
func (t *tally) same(a, b u128) bool { return t.room(a.sub(b)) <= 0 }

// A heap is a sum of bits in columns, where column i has the weight 2^i.
type heap struct {
	columns  [][]dag.Bit
	constant u128
}

// heap spells each weight in signed digits. A negative digit takes the
// complement, since -b = NOT b - 1.
func (t *tally) heap() *heap {
	h := &heap{columns: make([][]dag.Bit, t.width), constant: t.constant}
	put := func(bit dag.Bit, digits u128) {
		for i := range digits.setBits() {
			h.columns[i] = append(h.columns[i], bit)
		}
	}
	for i, bit := range t.bits {
		plus, minus := t.weights[i].signedDigits(t.width)
		put(bit, plus)
		put(bit.Not(), minus)
		h.constant = h.constant.sub(minus)
	}
	return h
}

// reduce adds up a heap. Each full adder takes one bit out of it for one
// bootstrap. For size every column is reduced to one bit, which includes the
// ripple of the carries; for depth two rows are left to a fast adder.
func (c logic) reduce(h *heap) []dag.Bit {
	width, keep := len(h.columns), 1
	if c.shallow {
		keep = 2
	}
	rows := [2][]dag.Bit{make([]dag.Bit, width), make([]dag.Bit, width)}
	carryIn := dag.False
	var carries []dag.Bit
	for i, column := range h.columns {
		if c.ctx.Err() != nil {
			break
		}
		column = slices.Concat(column, carries)
		if h.constant.bit(i) {
			column = append(column, dag.True)
		}
		column = c.byArrival(column)
		if i == width-1 {
			rows[0][i] = c.parity(column)
			break
		}
		if i == 0 && c.shallow && len(column)%2 == 1 && len(column) > 1 {
			carryIn, column = column[len(column)-1], column[:len(column)-1]
		}
		column, carries = c.compress(column, keep)
		for k, bit := range column {
			rows[k][i] = bit
		}
	}
	if !c.shallow {
		return rows[0]
	}
	return c.add(rows[0], rows[1], carryIn)
}

// byArrival sorts a column in place, and drops its zeros.
func (c logic) byArrival(column []dag.Bit) []dag.Bit {
	column = slices.DeleteFunc(column, func(bit dag.Bit) bool { return bit == dag.False })
	slices.SortStableFunc(column, func(a, b dag.Bit) int { return cmp.Compare(c.arrival(a), c.arrival(b)) })
	return column
}

// compress reduces a column, sorted by arrival, to keep bits. Each adder takes
// the earliest bits; the one half adder that the count may call for goes first.
func (c logic) compress(waiting []dag.Bit, keep int) (rest, carries []dag.Bit) {
	var made []dag.Bit
	next := func() (bit dag.Bit) {
		if len(made) == 0 || len(waiting) > 0 && c.arrival(waiting[0]) <= c.arrival(made[0]) {
			bit, waiting = waiting[0], waiting[1:]
		} else {
			bit, made = made[0], made[1:]
		}
		return bit
	}
	for excess := len(waiting) - keep; excess > 0; excess = len(waiting) + len(made) - keep {
		x, y, z := next(), next(), dag.False
		if excess%2 == 0 {
			z = next()
		}
		sum, carry := c.b.FullAdder(x, y, z)
		made = append(made, sum)
		if carry != dag.False {
			carries = append(carries, carry)
		}
	}
	return append(made, waiting...), carries
}
