// Package bitvec builds small circuits on lists of bits, lowest first: trees of gates,
// adders and comparators.
package bitvec

import (
	"cmp"
	"context"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A Builder is where logic goes, and what it is chosen for.
type Builder struct {
	Gates   *dag.Builder
	Shallow bool // depth matters more than size
	// Once ctx has ended, long loops stop short, and the caller drops what they made.
	Ctx context.Context
}

func BitOf(t bool) dag.Bit { return Flipped(dag.False, t) }

func ConstantBits(k u128.Int, count int) []dag.Bit {
	bits := make([]dag.Bit, count)
	for i := range bits {
		bits[i] = BitOf(k.Bit(i))
	}
	return bits
}

func Flipped(bit dag.Bit, flip bool) dag.Bit {
	if flip {
		return bit.Not()
	}
	return bit
}

func IsFixed(bit dag.Bit) bool { return bit == dag.False || bit == dag.True }

// Positive splits a bit into its uncomplemented form and its complement flag.
func Positive(bit dag.Bit) (dag.Bit, bool) { return min(bit, bit.Not()), bit.Not() < bit }

func Complement(bits []dag.Bit) []dag.Bit {
	out := make([]dag.Bit, len(bits))
	for i, bit := range bits {
		out[i] = bit.Not()
	}
	return out
}

func Reversed(bits []dag.Bit) []dag.Bit {
	out := slices.Clone(bits)
	slices.Reverse(out)
	return out
}

// Extended returns a copy of bits, cut or extended to width.
func Extended(bits []dag.Bit, width int, signed bool) []dag.Bit {
	out := make([]dag.Bit, width)
	for i := copy(out, bits); signed && i < width; i++ {
		out[i] = bits[len(bits)-1]
	}
	return out
}

// Trimmed drops the zeros at the top.
func Trimmed(bits []dag.Bit) []dag.Bit {
	for len(bits) > 0 && bits[len(bits)-1] == dag.False {
		bits = bits[:len(bits)-1]
	}
	return bits
}

// Balance combines items in the tree of least depth. As in Huffman's algorithm, it
// always joins the two earliest.
func Balance[T any](items []T, level func(T) int, combine func(a, b T) T) T {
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

// AllOf is the AND of any number of bits.
func (c Builder) AllOf(bits []dag.Bit) dag.Bit {
	bits = slices.Compact(slices.Sorted(slices.Values(bits)))
	return Balance(append(bits, dag.True), c.Arrival, c.Gates.And)
}

func (c Builder) AnyOf(bits []dag.Bit) dag.Bit { return c.AllOf(Complement(bits)).Not() }

// Without returns whole AND NOT part, as a free difference. The part implies the whole.
func (c Builder) Without(whole, part dag.Bit) dag.Bit {
	return c.Gates.Exclusive(whole.Not(), part).Not()
}

func (c Builder) Parity(bits []dag.Bit) dag.Bit {
	return Balance(append(bits[:len(bits):len(bits)], dag.False), c.Arrival, c.Gates.Xor)
}

// Arrival is a bit's level, with constants before all else.
func (c Builder) Arrival(bit dag.Bit) int {
	if IsFixed(bit) {
		return -1 << 20
	}
	return c.Gates.Level(bit)
}

// IsSelector reports whether a bit is an input of a scaled set, which can steer selects
// without a bootstrap.
func (c Builder) IsSelector(bit dag.Bit) bool { return c.Gates.Scaled() && c.Arrival(bit) == 0 }

// A Conjunction is a stack of conditions that knows the AND of each prefix.
type Conjunction struct {
	Builder
	prefixes []dag.Bit
	segments []dag.Bit // as in a Fenwick tree, for logarithmic depth
}

// Set cuts the stack to depth conditions, pushes one, and returns the AND of all.
func (c *Conjunction) Set(depth int, bit dag.Bit) dag.Bit {
	span := 1
	for ; c.Shallow && (depth+1)&span == 0; span *= 2 {
		bit = c.Gates.And(c.segments[depth-span], bit)
	}
	c.segments = append(c.segments[:depth], bit)
	if span <= depth {
		bit = c.Gates.And(c.prefixes[depth-span], bit)
	}
	c.prefixes = append(c.prefixes[:depth], bit)
	return bit
}

// SameWire reports whether two bits are equal or complementary.
func SameWire(a, b dag.Bit) bool { return a == b || a == b.Not() }

// CountVariable counts the bits that are not constant.
func CountVariable(bits []dag.Bit) (count int) {
	for _, bit := range bits {
		if !IsFixed(bit) {
			count++
		}
	}
	return count
}

func (c Builder) Masked(bits []dag.Bit, keep dag.Bit) []dag.Bit {
	out := make([]dag.Bit, len(bits))
	for i, bit := range bits {
		out[i] = c.Gates.And(bit, keep)
	}
	return out
}
