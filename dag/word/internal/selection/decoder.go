package selection

import (
	"math/bits"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// maxTrieBits is the length up to which a decoder is a trie. There two minterms
// share their last bootstrap, at the price of a level for each bit.
const maxTrieBits = 6

// minterm returns x == k. The minterms of one word share all but their last AND.
func (c Builder) minterm(x []dag.Bit, k u128.Int) dag.Bit {
	half := len(x) / 2
	if !c.Shallow && !c.Gates.Scaled() && len(x) <= maxTrieBits {
		half = 1
	}
	switch len(x) {
	case 0:
		return dag.True
	case 1:
		return bitvec.Flipped(x[0], !k.Bit(0))
	}
	high := c.minterm(x[half:], k.Shr(half))
	if half == 1 && !k.Bit(0) && !c.Shallow {
		return c.Without(high, c.Gates.And(high, x[0]))
	}
	return c.Gates.And(c.minterm(x[:half], k), high)
}

// foldHighBits replaces the bits of x from keyBits up with their OR.
func (c Builder) foldHighBits(x []dag.Bit, keyBits int) []dag.Bit {
	return bitvec.Trimmed(append(x[:keyBits:keyBits], c.AnyOf(x[keyBits:])))
}

// EqualKey returns x == k, for a k of at most keyBits bits.
func (c Builder) EqualKey(x []dag.Bit, k u128.Int, keyBits int) dag.Bit {
	x = c.foldHighBits(x, keyBits)
	if k.Length() > len(x) {
		return dag.False
	}
	return c.minterm(x, k)
}

// OneHot returns the word whose selector is set, or zero. No two are set together.
func (c Builder) OneHot(selectors []dag.Bit, words [][]dag.Bit) []dag.Bit {
	return c.pickColumns(selectors, words, false)
}

// ExactlyOne is OneHot where exactly one selector is set.
func (c Builder) ExactlyOne(selectors []dag.Bit, words [][]dag.Bit) []dag.Bit {
	return c.pickColumns(selectors, words, true)
}

func (c Builder) pickColumns(selectors []dag.Bit, words [][]dag.Bit, exhaustive bool) []dag.Bit {
	out, column := make([]dag.Bit, len(words[0])), make([]dag.Bit, len(words))
	for i := range out {
		for k, word := range words {
			column[k] = word[i]
		}
		out[i] = c.pickBit(selectors, column, exhaustive)
	}
	return out
}

// pickBit takes one AND for each different bit that is not constant.
func (c Builder) pickBit(selectors, choices []dag.Bit, exhaustive bool) dag.Bit {
	var distinct []dag.Bit
	groups := map[dag.Bit][]dag.Bit{}
	for k, bit := range choices {
		if selectors[k] == dag.False {
			continue
		}
		if groups[bit] == nil {
			distinct = append(distinct, bit)
		}
		groups[bit] = append(groups[bit], selectors[k])
	}
	if exhaustive && len(distinct) == 1 {
		return distinct[0]
	}
	// The shorter sum has less noise.
	flip := exhaustive && len(groups[dag.True]) > len(groups[dag.False])
	terms := make([]dag.Bit, 0, len(distinct))
	for _, bit := range distinct {
		if choice := bitvec.Flipped(bit, flip); choice != dag.False {
			terms = append(terms, c.Gates.And(c.Gates.Exclusive(groups[bit]...), choice))
		}
	}
	return bitvec.Flipped(c.Gates.Exclusive(terms...), flip)
}

// maxRowBits keeps the free sum over a row of constants within the noise budget.
const maxRowBits = 6

// LookUp returns words[index], or zero. It sees the table as rows: the low bits
// of the index pick a word from each row, and the high bits pick a row. Within a
// row, constants cost nothing. If decoded is set, the index has a whole decoder anyway.
func (c Builder) LookUp(index []dag.Bit, words [][]dag.Bit, decoded bool) []dag.Bit {
	keyBits := min(len(index), bits.Len(uint(len(words)-1)))
	if c.Gates.Scaled() {
		// A tree of muxes takes a selector for each bit of the index, and equal subtrees are one.
		return c.ReadByShifting(index, words[:min(len(words), 1<<keyBits)], keyBits)
	}
	index = c.foldHighBits(index, keyBits)
	low := rowBits(len(index), words, decoded)
	decode := func(x []dag.Bit, n int) []dag.Bit {
		hot := make([]dag.Bit, min(n, 1<<len(x)))
		for k := range hot {
			hot[k] = c.minterm(x, u128.Int{Lo: uint64(k)})
		}
		return hot
	}
	columns := decode(index[:low], len(words))
	rowSelectors := decode(index[low:], (len(words)-1)>>low+1)
	rows := make([][]dag.Bit, len(rowSelectors))
	for r := range rows {
		row := words[r<<low : min((r+1)<<low, len(words))]
		rows[r] = c.pickColumns(columns[:len(row)], row, len(row) == 1<<low)
	}
	return c.pickColumns(rowSelectors, rows, len(rows) == 1<<(len(index)-low))
}

// rowBits chooses how many bits of the index pick within a row.
func rowBits(indexBits int, words [][]dag.Bit, decoded bool) int {
	variable := 0
	for _, word := range words {
		for _, bit := range word {
			if !bitvec.IsFixed(bit) {
				variable++
			}
		}
	}
	if decoded && variable >= len(words) {
		return indexBits // a single row shares its ANDs with a write to the same element
	}
	best, least := indexBits, len(words)
	if len(words) > 1<<maxRowBits && variable < len(words) {
		least = len(words) * (len(words[0]) + 2)
	}
	for low := min(indexBits-1, maxRowBits); low > 0; low-- {
		rows := (len(words)-1)>>low + 1
		if cost := 1<<low + rows*(len(words[0])+1); cost < least {
			best, least = low, cost
		}
	}
	return best
}
