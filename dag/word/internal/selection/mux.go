package selection

import (
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
)

// Multiplexers in XOR form (the Davio expansion): s ? x : y is y XOR (s AND (x XOR y)).
// A bootstrap XORs any wires into its result at no cost, but the operands of its AND
// have to be wires. So a mux takes two bootstraps a bit: the difference x XOR y, and the AND.
//
// If a result goes only into further muxes, it never has to be a wire. Take m = s ? x : y
// and then t ? m : z. The second mux needs only the difference
//
//	m XOR z = (s AND (x XOR y)) XOR y XOR z
//
// which is the first mux's AND with z XORed in for free. Such a chain takes one bootstrap
// a bit for each further mux. A scaled set needs none of this, since its muxes are selects.

// An Extremum is a Select that takes the least or the greatest of its arms.
type Extremum struct{ Signed, Greatest bool }

// A Muxer builds muxes and the comparisons that control them.
type Muxer struct {
	bitvec.Builder
	pending     map[dag.Bit]muxResult     // results that need not be wires
	fused       map[dag.Bit]fusedResult   // by the change that a bootstrap has computed
	differences map[[2]dag.Bit]difference // by their two bits
}

// A muxResult is the result of a mux. The opposite choice has the same change, and the
// other base.
type muxResult struct {
	bitvec.DeferredXor
	other, differs dag.Bit
}

// A fusedResult gives the result of a mux as an XOR of wires.
type fusedResult struct {
	muxResult
	value dag.Bit
}

// A difference is x XOR y, with each of the two as a wire or an XOR of wires.
type difference struct {
	differs, x, y dag.Bit
	wires         bool // both are wires
}

func NewMuxer(c bitvec.Builder) *Muxer {
	return &Muxer{c, map[dag.Bit]muxResult{}, map[dag.Bit]fusedResult{}, map[[2]dag.Bit]difference{}}
}

// cheapestForm returns the cheapest form of a bit, or its mux if no bootstrap has computed that yet.
func (c *Muxer) cheapestForm(bit dag.Bit) (value dag.Bit, deferred *muxResult) {
	m, ok := c.pending[bit]
	if !ok {
		return bit, nil
	}
	fused, ok := c.fused[m.Change]
	switch {
	case !ok:
		return bit, &m
	case m.Base == fused.other:
		return c.Gates.Xor(fused.value, fused.differs), nil
	}
	return c.Gates.Xor(fused.value, c.Gates.Xor(fused.Base, m.Base)), nil
}

func (c *Muxer) difference(x, y dag.Bit) difference {
	if x < y {
		d := c.difference(y, x)
		d.x, d.y = d.y, d.x
		return d
	}
	if d, ok := c.differences[[2]dag.Bit{x, y}]; ok {
		return d
	}
	_, xPending := c.pending[x]
	_, yPending := c.pending[y]
	d := difference{wires: !xPending && !yPending}
	var first, second *muxResult
	d.x, first = c.cheapestForm(x)
	d.y, second = c.cheapestForm(y)
	// fuse computes a deferred mux in the bootstrap that makes the difference.
	fuse := func(b *muxResult, other dag.Bit) dag.Bit {
		d.differs = c.Resolve(b.DeferredXor, other)
		c.fused[b.Change] = fusedResult{*b, c.Gates.Xor(d.differs, other)}
		return c.fused[b.Change].value
	}
	switch {
	case first != nil && x != y:
		d.x = fuse(first, d.y)
	case second != nil && x != y:
		d.y = fuse(second, d.x)
	default:
		d.differs = c.Gates.Xor(d.x, d.y)
	}
	c.differences[[2]dag.Bit{x, y}] = d
	return d
}

// Mux returns s ? x : y. Unless wired is set, the result is expected to go only to
// this Muxer.
func (c *Muxer) Mux(s dag.Bit, x, y []dag.Bit, wired bool) []dag.Bit {
	out := make([]dag.Bit, len(x))
	for i := range out {
		if c.Shallow || c.Gates.Scaled() || bitvec.IsFixed(x[i]) || bitvec.IsFixed(y[i]) || bitvec.SameWire(x[i], y[i]) {
			out[i] = c.Gates.Mux(s, x[i], y[i])
			continue
		}
		d := c.difference(x[i], y[i])
		if d.wires && wired {
			out[i] = c.Gates.Mux(s, x[i], y[i])
			continue
		}
		// Both choices of a swap take the plain condition, and so the same AND.
		plain, flip := bitvec.Positive(s)
		m := muxResult{bitvec.DeferredXor{Base: d.y, Change: c.Gates.And(plain, d.differs)}, d.x, d.differs}
		if flip {
			m.Base, m.other = d.x, d.y
		}
		if out[i] = c.Resolve(m.DeferredXor, dag.False); !wired && !bitvec.IsFixed(m.Change) {
			c.pending[out[i]] = m
		}
	}
	return out
}

// Less returns x < y, for words that a mux will choose between.
func (c *Muxer) Less(x, y []dag.Bit, signed bool) dag.Bit {
	differs, bases := make([]dag.Bit, len(x)), make([]dag.Bit, len(x)+1)
	wires := true
	for i := range x {
		d := c.difference(x[i], y[i])
		differs[i], bases[i], wires = d.differs, d.y, wires && d.wires
	}
	if wires {
		return c.Builder.Less(x, y, signed)
	}
	bases[len(x)-1] = bitvec.Flipped(bases[len(x)-1], signed)
	borrow := bases[0]
	for i := range x {
		borrow = c.BorrowStep(differs[i], borrow, bases[i], bases[i+1])
	}
	return borrow
}

// ParallelChains is how many independent chains keep a few cores busy.
const ParallelChains = 16

// Tournament finds the least or greatest of several words. A chain is cheaper
// than a tree, so only the winners of the chains meet in one.
func (c *Muxer) Tournament(kind Extremum, words [][]dag.Bit, wired bool) []dag.Bit {
	matches := len(words) - 1
	better := func(x, y []dag.Bit) []dag.Bit {
		matches--
		return c.Mux(bitvec.Flipped(c.Less(x, y, kind.Signed), kind.Greatest), x, y, wired && matches == 0)
	}
	if !c.Shallow && !c.Gates.Scaled() && len(words) > ParallelChains {
		for i, word := range words[ParallelChains:] {
			words[i%ParallelChains] = better(words[i%ParallelChains], word)
		}
		words = words[:ParallelChains]
	}
	latest := func(word []dag.Bit) (level int) {
		for _, bit := range word {
			level = max(level, c.Gates.Level(bit))
		}
		return level
	}
	return bitvec.Balance(words, latest, better)
}
