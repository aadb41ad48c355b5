package rewrite

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// Reassociation across a branch. Both arms of a Select often add to the same word, as
// after `if (c) s += x`. Moving the Select onto the addends, s + (c ? x : 0), keeps a
// whole loop of such steps in one sum.

// maxPartialSums bounds the search for a sum that both arms of a Select add to.
const maxPartialSums = 32

// A partialSum is a word inside a tree of additions: its parent is word ± addend.
type partialSum struct {
	word, addend Value
	parent       int
	subtract     bool
}

// partialSums lists words that v adds to, modulo 2^width of v, with v itself first.
func (g *Rewriter) partialSums(v Value, chain []partialSum) []partialSum {
	chain = append(chain, partialSum{word: v})
	for i := 0; i < len(chain) && len(chain)+2 <= maxPartialSums; i++ {
		n := g.Node(chain[i].word)
		if n.Op == graph.OpExtract && n.N == 0 {
			chain = append(chain, partialSum{word: n.A, parent: i})
		}
		if n.Op == graph.OpAdd || n.Op == graph.OpSub {
			chain = append(chain, partialSum{n.A, n.B, i, n.Op == graph.OpSub})
		}
		if n.Op == graph.OpAdd {
			chain = append(chain, partialSum{n.B, n.A, i, false})
		}
	}
	return chain
}

// chooseAddend rewrites c ? t+x : t+y as t + (c ? x : y), so that a sum stays
// one heap through the branches of a loop.
func (g *Rewriter) chooseAddend(cond, a, b Value) (Value, bool) {
	var bufferA, bufferB [maxPartialSums]partialSum
	if a.IsConstant() || b.IsConstant() {
		return Value{}, false
	}
	w := a.Width()
	left, right := g.partialSums(a, bufferA[:0]), g.partialSums(b, bufferB[:0])
	if len(left) == 1 && len(right) == 1 {
		return Value{}, false
	}
	// The newest common word leaves the least to choose between.
	var base Value
	var atA, atB int
	for i, p := range left {
		word := g.unextended(p.word, w)
		for j, q := range right {
			if word.ID > base.ID && word == g.unextended(q.word, w) {
				base, atA, atB = word, i, j
			}
		}
	}
	if base.IsConstant() {
		return Value{}, false
	}
	x, y := g.addends(left, atA, w), g.addends(right, atB, w)
	return g.Add(g.Extract(base, 0, w), g.Select(cond, x, y)), true
}

func (g *Rewriter) Difference(a, b Value) (d Value, ok bool) {
	w := graph.SameWidth(a, b)
	if b.IsConstant() {
		return g.Sub(a, b), true
	}
	var buffer [maxPartialSums]partialSum
	chain, base := g.partialSums(a, buffer[:0]), g.unextended(b, w)
	for i, s := range chain {
		if g.unextended(s.word, w) == base {
			return g.addends(chain, i, w), true
		}
	}
	// Constants merge, so t + 2 does not read the t + 1 that it came from.
	if n := g.Node(base); n.Op == graph.OpAdd && n.B.IsConstant() {
		if d, ok := g.Difference(a, g.Extract(n.A, 0, w)); ok {
			return g.Sub(d, g.Extract(n.B, 0, w)), true
		}
	}
	return Value{}, false
}

// unextended strips what does not change the low bits of v.
func (g *Rewriter) unextended(v Value, bits int) Value {
	for {
		n := g.Node(v)
		switch {
		case n.Op != graph.OpSignExtend && n.Op != graph.OpConcat && (n.Op != graph.OpExtract || n.N != 0):
			return v
		case n.A.Width() < bits:
			return g.Extract(v, 0, min(bits, v.Width()))
		}
		v = n.A
	}
}

// addends sums all that is added to one partial sum to give the first.
func (g *Rewriter) addends(chain []partialSum, at, width int) Value {
	sum := graph.Const(width, u128.Zero)
	for ; at != 0; at = chain[at].parent {
		switch s := chain[at]; {
		case s.addend.Width() == 0:
		case s.subtract:
			sum = g.Sub(sum, g.Extract(s.addend, 0, width))
		default:
			sum = g.Add(sum, g.Extract(s.addend, 0, width))
		}
	}
	return sum
}
