package word

import (
	"cmp"
	"context"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
)

// logic builds circuits on bits. It is apart from the Graph's own And, Or and
// Xor, which work on words.
type logic struct {
	b       *dag.Builder
	shallow bool // depth matters more than size
	// Once ctx has ended, long loops stop short, and Lower drops what they made.
	ctx context.Context
}

func bitOf(t bool) dag.Bit { return flipped(dag.False, t) }

func constantBits(k u128, count int) []dag.Bit {
	bits := make([]dag.Bit, count)
	for i := range bits {
		bits[i] = bitOf(k.bit(i))
	}
	return bits
}

func flipped(bit dag.Bit, flip bool) dag.Bit {
	if flip {
		return bit.Not()
	}
	return bit
}

func isFixed(bit dag.Bit) bool { return bit == dag.False || bit == dag.True }

// positive splits a bit into its uncomplemented form and its complement flag.
func positive(bit dag.Bit) (dag.Bit, bool) { return min(bit, bit.Not()), bit.Not() < bit }

func complement(bits []dag.Bit) []dag.Bit {
	out := make([]dag.Bit, len(bits))
	for i, bit := range bits {
		out[i] = bit.Not()
	}
	return out
}

func reversed(bits []dag.Bit) []dag.Bit {
	out := slices.Clone(bits)
	slices.Reverse(out)
	return out
}

// extended returns a copy of bits, cut or extended to width.
func extended(bits []dag.Bit, width int, signed bool) []dag.Bit {
	out := make([]dag.Bit, width)
	for i := copy(out, bits); signed && i < width; i++ {
		out[i] = bits[len(bits)-1]
	}
	return out
}

// trimmed drops the zeros at the top.
func trimmed(bits []dag.Bit) []dag.Bit {
	for len(bits) > 0 && bits[len(bits)-1] == dag.False {
		bits = bits[:len(bits)-1]
	}
	return bits
}

// balance combines items in the tree of least depth: always the two earliest.
func balance[T any](items []T, level func(T) int, combine func(a, b T) T) T {
	waiting := slices.Clone(items)
	slices.SortStableFunc(waiting, func(a, b T) int { return cmp.Compare(level(a), level(b)) })
	var made []T // in order of level too, or nearly
	next := func() (item T) {
		if len(made) == 0 || len(waiting) > 0 && level(waiting[0]) <= level(made[0]) {
			item, waiting = waiting[0], waiting[1:]
		} else {
			item, made = made[0], made[1:]
		}
		return item
	}
	for len(waiting)+len(made) > 1 {
		a, b := next(), next()
		made = append(made, combine(a, b))
	}
	return next()
}

// allOf is the AND of any number of bits.
func (c logic) allOf(bits []dag.Bit) dag.Bit {
	bits = slices.Compact(slices.Sorted(slices.Values(bits)))
	return balance(append(bits, dag.True), c.arrival, c.b.And)
}

func (c logic) anyOf(bits []dag.Bit) dag.Bit { return c.allOf(complement(bits)).Not() }

// without returns whole AND NOT part, as a free difference. The part implies the whole.
func (c logic) without(whole, part dag.Bit) dag.Bit { return c.b.Exclusive(whole.Not(), part).Not() }

func (c logic) parity(bits []dag.Bit) dag.Bit {
	return balance(append(bits[:len(bits):len(bits)], dag.False), c.arrival, c.b.Xor)
}

// arrival is a bit's level, with constants before all else.
func (c logic) arrival(bit dag.Bit) int {
	if isFixed(bit) {
		return -1 << 20
	}
	return c.b.Level(bit)
}

func (c logic) bitwiseChain(o op, words [][]dag.Bit) []dag.Bit {
	gate, tree := c.b.Xor, c.parity
	switch o {
	case opAnd:
		gate, tree = c.b.And, c.allOf
	case opOr:
		gate, tree = c.b.Or, c.anyOf
	}
	out, column := make([]dag.Bit, len(words[0])), make([]dag.Bit, len(words))
	for i := range out {
		for k, word := range words {
			column[k] = word[i]
		}
		if len(column) == 2 {
			out[i] = gate(column[0], column[1])
		} else {
			out[i] = tree(column)
		}
	}
	return out
}

// A conjunction is a stack of conditions that knows the AND of each prefix.
type conjunction struct {
	logic
	prefixes []dag.Bit
	segments []dag.Bit // as in a Fenwick tree, for logarithmic depth
}

// set cuts the stack to depth conditions, pushes one, and returns the AND of all.
func (c *conjunction) set(depth int, bit dag.Bit) dag.Bit {
	span := 1
	for ; c.shallow && (depth+1)&span == 0; span *= 2 {
		bit = c.b.And(c.segments[depth-span], bit)
	}
	c.segments = append(c.segments[:depth], bit)
	if span <= depth {
		bit = c.b.And(c.prefixes[depth-span], bit)
	}
	c.prefixes = append(c.prefixes[:depth], bit)
	return bit
}
