package sums

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A bit heap, compressed by columns as in a Wallace or Dadda multiplier. Column i holds
// bits of weight 2^i. A full adder takes three bits from a column, puts one back, and
// carries one to the next. For 3a + b, with a and b of two bits each:
//
//	column 2:  a1
//	column 1:  a0 a1 b1
//	column 0:  a0 b0

// A BitSum is a weighted sum of bits, modulo 2^width. A bit that comes again only
// changes its weight, so a sign extension is one negative weight, and a choice
// between two constants is one bit.
type BitSum struct {
	width    int
	Constant u128.Int
	bits     []dag.Bit
	weights  []u128.Int
	place    map[dag.Bit]int
}

func NewBitSum(width int) *BitSum { return &BitSum{width: width, place: map[dag.Bit]int{}} }

func (t *BitSum) Add(bit dag.Bit, weight u128.Int) {
	bit, complemented := bitvec.Positive(bit)
	if complemented {
		t.Constant, weight = t.Constant.Add(weight), weight.Neg()
	}
	if bit == dag.False {
		return
	}
	if i, ok := t.place[bit]; ok {
		t.weights[i] = t.weights[i].Add(weight)
		return
	}
	t.place[bit] = len(t.bits)
	t.bits, t.weights = append(t.bits, bit), append(t.weights, weight)
}

func (t *BitSum) AddRow(r Row) {
	for i := range min(len(r.X.Bits), t.liveBits(r.Scale)) {
		t.Add(r.X.Bits[i], r.X.weight(i, r.Scale))
	}
}

// liveBits returns how many low bits of a number reach the sum through a scale.
func (t *BitSum) liveBits(scale u128.Int) int { return t.width - scale.TrailingZeros() }

// same reports whether two scales have the same effect.
func (t *BitSum) same(a, b u128.Int) bool { return t.liveBits(a.Sub(b)) <= 0 }

// A Heap is a sum of bits in columns, where column i has the weight 2^i.
type Heap struct {
	Columns  [][]dag.Bit
	Constant u128.Int
}

// Heap spells each weight in signed digits. A negative digit takes the
// complement, since -b = NOT b - 1.
func (t *BitSum) Heap() *Heap {
	h := &Heap{Columns: make([][]dag.Bit, t.width), Constant: t.Constant}
	put := func(bit dag.Bit, digits u128.Int) {
		for i := range digits.SetBits() {
			h.Columns[i] = append(h.Columns[i], bit)
		}
	}
	for i, bit := range t.bits {
		plus, minus := t.weights[i].SignedDigits(t.width)
		put(bit, plus)
		put(bit.Not(), minus)
		h.Constant = h.Constant.Sub(minus)
	}
	return h
}

// Compress adds up a heap. Each full adder takes one bit out of it for one
// bootstrap. For size every column is reduced to one bit, which includes the
// ripple of the carries; for depth two rows are left to a fast adder.
func (c Builder) Compress(h *Heap) []dag.Bit {
	if c.Gates.Scaled() {
		return c.readOut(h, nil)
	}
	width, keep := len(h.Columns), 1
	if c.Shallow {
		keep = 2
	}
	rows := [2][]dag.Bit{make([]dag.Bit, width), make([]dag.Bit, width)}
	carryIn := dag.False
	var carries []dag.Bit
	for i, column := range h.Columns {
		if c.Ctx.Err() != nil {
			break
		}
		column = slices.Concat(column, carries)
		if h.Constant.Bit(i) {
			column = append(column, dag.True)
		}
		column = c.ByArrival(column)
		if i == width-1 {
			rows[0][i] = c.Parity(column)
			break
		}
		if i == 0 && c.Shallow && len(column)%2 == 1 && len(column) > 1 {
			carryIn, column = column[len(column)-1], column[:len(column)-1]
		}
		column, carries = c.CompressColumn(column, keep)
		for k, bit := range column {
			rows[k][i] = bit
		}
	}
	if !c.Shallow {
		return rows[0]
	}
	return c.Add(rows[0], rows[1], carryIn)
}

// ByArrival sorts a column in place, and drops its zeros.
func (c Builder) ByArrival(column []dag.Bit) []dag.Bit {
	column = slices.DeleteFunc(column, func(bit dag.Bit) bool { return bit == dag.False })
	slices.SortStableFunc(column, func(a, b dag.Bit) int { return cmp.Compare(c.Arrival(a), c.Arrival(b)) })
	return column
}

// CompressColumn reduces a column, sorted by arrival, to keep bits. Each adder takes
// the earliest bits; the one half adder that the count may call for goes first.
func (c Builder) CompressColumn(waiting []dag.Bit, keep int) (rest, carries []dag.Bit) {
	var made []dag.Bit
	next := func() (bit dag.Bit) {
		if len(made) == 0 || len(waiting) > 0 && c.Arrival(waiting[0]) <= c.Arrival(made[0]) {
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
		sum, carry := c.Gates.FullAdder(x, y, z)
		made = append(made, sum)
		if carry != dag.False {
			carries = append(carries, carry)
		}
	}
	return append(made, waiting...), carries
}
