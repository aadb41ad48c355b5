package bitvec

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
)

// Add returns x + y + carry, as wide as x. It is a ripple-carry adder for size, and a
// parallel-prefix adder for depth. For a scaled set, the mapper chooses.
func (c Builder) Add(x, y []dag.Bit, carry dag.Bit) []dag.Bit {
	if c.Gates.Scaled() {
		addends := []dag.Addend{{Bit: carry, Guard: dag.True}}
		for i := range x {
			addends = append(addends, dag.Addend{Bit: x[i], Guard: dag.True, Column: i}, dag.Addend{Bit: y[i], Guard: dag.True, Column: i})
		}
		return c.Gates.Sum(len(x), addends)
	}
	out := make([]dag.Bit, len(x))
	if !c.Shallow {
		for i := range out {
			out[i], carry = c.Gates.FullAdder(x[i], y[i], carry)
		}
		return out
	}
	for i, carry := range c.carries(x[:len(x)-1], y, carry) {
		out[i] = c.Gates.Xor(c.Gates.Xor(x[i], y[i]), carry)
	}
	return out
}

// A carrySpan of an adder turns its carry in into the carry out MAJ(span[0], span[1], in).
// One position's span is just its two operand bits.
type carrySpan [2]dag.Bit

// chain chains two spans in one level, since a majority distributes over another.
func (c Builder) chain(high, low carrySpan) carrySpan {
	return carrySpan{c.Gates.Maj(high[0], high[1], low[0]), c.Gates.Maj(high[0], high[1], low[1])}
}

// carries returns the carry into each position and out of the last, by a
// parallel prefix. What nobody reads of it leaves a plain tree.
func (c Builder) carries(x, y []dag.Bit, carry dag.Bit) []dag.Bit {
	spans := []carrySpan{{carry, carry}}
	for i := range x {
		spans = append(spans, carrySpan{x[i], y[i]})
	}
	// Low positions whose carry takes no logic need no place in the tree.
	first := 0
	for ; first+1 < len(spans); first++ {
		in, next := spans[first][0], spans[first+1]
		if SameWire(next[0], next[1]) || SameWire(next[0], in) || SameWire(next[1], in) {
			spans[first+1] = c.chain(next, spans[first])
			continue
		}
		break
	}
	c.prefix(spans[first:])
	out := make([]dag.Bit, len(spans))
	for i, s := range spans {
		out[i] = s[0]
	}
	return out
}

// prefix is Sklansky's prefix network. It replaces each span with the chain of all up to it.
func (c Builder) prefix(spans []carrySpan) {
	if len(spans) < 2 {
		return
	}
	half := (len(spans) + 1) / 2
	c.prefix(spans[:half])
	c.prefix(spans[half:])
	for i := half; i < len(spans); i++ {
		spans[i] = c.chain(spans[i], spans[half-1])
	}
}

// Less returns x < y: the carry out of y + NOT x.
func (c Builder) Less(x, y []dag.Bit, signed bool) dag.Bit {
	x, y = Complement(x), slices.Clone(y)
	if top := len(x) - 1; signed {
		x[top], y[top] = x[top].Not(), y[top].Not()
	}
	if c.Gates.Scaled() {
		return c.Add(append(x, dag.False), append(y, dag.False), dag.False)[len(x)]
	}
	if c.Shallow {
		return c.carries(x, y, dag.False)[len(x)]
	}
	carry := dag.False
	for i := range x {
		carry = c.Gates.Maj(x[i], y[i], carry)
	}
	return carry
}

// Equal returns x == y, at one bootstrap a bit. With z = ok XOR y, the step
// ok AND (x == y) is MAJ(NOT x, y, z) XOR y, and the XOR that prepares the next
// z joins the same bootstrap. If byXor is set, it is the AND of each position's XNOR.
func (c Builder) Equal(x, y []dag.Bit, byXor bool) dag.Bit {
	var matches []dag.Bit
	var chained []int
	for i := range x {
		if byXor || c.Shallow || c.IsSelector(x[i]) || c.IsSelector(y[i]) || IsFixed(x[i]) || IsFixed(y[i]) || SameWire(x[i], y[i]) {
			matches = append(matches, c.Gates.Xor(x[i], y[i]).Not())
		} else {
			chained = append(chained, i)
		}
	}
	ok := DeferredXor{Change: c.AllOf(matches)}
	for _, i := range chained {
		if ok == (DeferredXor{Change: dag.True}) {
			ok = DeferredXor{y[i], x[i].Not()}
			continue
		}
		ok = DeferredXor{y[i], c.Gates.Maj(x[i].Not(), y[i], c.Resolve(ok, y[i]))}
	}
	return c.Resolve(ok, dag.False)
}
