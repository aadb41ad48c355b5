package selection

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
)

// ReadByShifting returns words[index], or zero, by halving the list once for each bit.
func (c Builder) ReadByShifting(index []dag.Bit, words [][]dag.Bit, stages int) []dag.Bit {
	index = bitvec.Extended(index, max(len(index), stages), false)
	out, column := make([]dag.Bit, len(words[0])), make([]dag.Bit, 1<<stages)
	inRange := c.AnyOf(index[stages:]).Not()
	for i := range out {
		clear(column)
		for k, word := range words {
			column[k] = word[i]
		}
		for s, bit := range slices.Backward(index[:stages]) {
			copy(column, c.Move(bit, column[:1<<s], column[1<<s:]))
		}
		out[i] = c.Gates.And(column[0], inRange)
	}
	return out
}

// A stage of a barrel shifter keeps its word, moves it by distance, or, when
// neither bit is set, shifts everything out.
type stage struct {
	keep, move dag.Bit
	distance   int
}

// stages splits a shift of width bits by amount, the shortest distance first.
func (c Builder) stages(width int, amount []dag.Bit) []stage {
	count := graph.ShiftWidth(width)
	amount = bitvec.Extended(amount, max(count, len(amount)), false)
	stages := make([]stage, count)
	inRange := c.AnyOf(amount[count:]).Not()
	if width < 1<<count {
		// All stages together shift everything out.
		for i := range stages {
			amount[i] = c.Gates.Or(amount[i], inRange.Not())
		}
		inRange = dag.True
	}
	for i := range stages {
		stages[i] = stage{amount[i].Not(), amount[i], 1 << i}
	}
	// The longest stage moves the fewest bits, so it is the cheapest one to clear the word.
	last := &stages[count-1]
	last.keep, last.move = c.Gates.And(last.keep, inRange), c.Gates.And(last.move, inRange)
	return stages
}

// step chooses one bit of a stage. Unlike a mux, this form shows that the AND
// which keeps a bit also gives the one which moves it: one bootstrap a bit.
func (c Builder) step(s stage, kept, moved dag.Bit) dag.Bit {
	if (kept == moved || c.Gates.Scaled()) && s.keep == s.move.Not() {
		return c.Gates.Mux(s.move, moved, kept)
	}
	return c.Gates.Exclusive(c.Gates.And(s.keep, kept), c.Gates.And(s.move, moved))
}

// Move chooses between two words as one stage does.
func (c Builder) Move(s dag.Bit, kept, moved []dag.Bit) []dag.Bit {
	out := make([]dag.Bit, len(kept))
	for i := range out {
		out[i] = c.step(stage{keep: s.Not(), move: s}, kept[i], moved[i])
	}
	return out
}

// IsShifted reports whether most bits of x lie at another place in y.
func IsShifted(x, y []dag.Bit) bool {
	count := 0
	for i, bit := range x {
		if !bitvec.IsFixed(bit) && bit != y[i] && slices.Contains(y, bit) {
			count++
		}
	}
	return count > 0 && 2*count >= bitvec.CountVariable(x)
}

func (c Builder) ShiftUp(x, amount []dag.Bit) []dag.Bit {
	for _, s := range c.stages(len(x), amount) {
		next := make([]dag.Bit, len(x))
		for i := range x {
			moved := dag.False
			if i >= s.distance {
				moved = x[i-s.distance]
			}
			next[i] = c.step(s, x[i], moved)
		}
		x = next
	}
	return x
}

// Rotate turns x to the left.
func (c Builder) Rotate(x, amount []dag.Bit) []dag.Bit {
	for k, bit := range amount {
		top := len(x) - 1<<k
		x = c.Move(bit, x, slices.Concat(x[top:], x[:top]))
	}
	return x
}

// Normalise moves x up past its leading zeros, but no further than limit. A
// stage moves only if the bits at the top are zero, so those take no gates.
func (c Builder) Normalise(x, limit []dag.Bit) (moved, shift []dag.Bit) {
	shift = make([]dag.Bit, graph.ShiftWidth(len(x)))
	limit = bitvec.Extended(limit, max(len(shift), len(limit)), false)
	slack := c.AnyOf(limit[len(shift):]) // the shift so far is less than those bits of the limit
	for k := len(shift) - 1; k >= 0; k-- {
		distance := 1 << k
		top := len(x) - distance
		topZero := c.AnyOf(x[top:]).Not()
		shift[k] = c.Gates.And(topZero, c.Gates.Or(slack, limit[k]))
		slack = c.Gates.Or(slack, c.Gates.And(limit[k], topZero.Not()))
		next := slices.Clone(x)
		for i := range x {
			if c.Gates.Scaled() && i >= distance {
				next[i] = c.Gates.Mux(shift[k], x[i-distance], x[i])
				continue
			}
			if i < top {
				next[i] = c.Gates.And(shift[k].Not(), x[i])
			}
			if i >= distance {
				next[i] = c.Gates.Exclusive(next[i], c.Gates.And(shift[k], x[i-distance]))
			}
		}
		x = next
	}
	return x, shift
}

// ShiftDown builds OpLShr, OpAShr or OpStickyShr. The longest stage comes first, so
// that few bits are left to move when only the low ones are read.
func (c Builder) ShiftDown(o graph.Op, x, amount []dag.Bit) []dag.Bit {
	fill := dag.False
	if o == graph.OpAShr {
		fill = x[len(x)-1]
	} else if x = bitvec.Trimmed(x); len(x) == 0 {
		return nil
	}
	var lost []dag.Bit
	stages := c.stages(len(x), amount)
	for k := len(stages) - 1; k >= 0; k-- {
		s := stages[k]
		out := c.Gates.Exclusive(s.keep, s.move).Not()
		if o == graph.OpStickyShr {
			low := c.AnyOf(x[:s.distance])
			lost = append(lost, c.Gates.And(s.move, low))
			if out != dag.False {
				lost = append(lost, c.Gates.And(out, c.Gates.Or(low, c.AnyOf(x[s.distance:]))))
			}
		}
		next := make([]dag.Bit, len(x))
		for i := range x {
			moved := fill
			if i+s.distance < len(x) {
				moved = x[i+s.distance]
			}
			next[i] = c.Gates.Exclusive(c.step(s, x[i], moved), c.Gates.And(out, fill))
		}
		x = next
	}
	x[0] = c.AnyOf(append(lost, x[0]))
	return x
}

// FirstSet is a priority encoder. It returns the position of the first set bit, or the
// number of bits.
// Each position is a free difference of two prefixes, and each result bit a
// free sum of positions.
func (c Builder) FirstSet(x []dag.Bit, width int) []dag.Bit {
	terms := make([][]dag.Bit, width)
	zeros, none := bitvec.Conjunction{Builder: c.Builder}, dag.True
	for i, bit := range append(x[:len(x):len(x)], dag.True) {
		here := c.Gates.And(none, bit)
		for k := range terms {
			if i>>k&1 != 0 {
				terms[k] = append(terms[k], here)
			}
		}
		none = zeros.Set(i, bit.Not())
	}
	out := make([]dag.Bit, width)
	for k := range out {
		out[k] = c.Gates.Exclusive(terms[k]...)
	}
	return out
}
