package rewrite

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// updateInPlace rewrites index == k ? array[index] + x : array[k] so that it
// neither reads the array nor muxes: each element adds x or zero. Counting by a
// secret index so takes one heap for each counter. XOR and OR work alike.
func (g *Rewriter) updateInPlace(cond, updated, old Value) (Value, bool) {
	if old.IsConstant() {
		return Value{}, false
	}
	w := old.Width()
	var buffer [maxPartialSums]partialSum
	chain := g.partialSums(updated, buffer[:0])
	for i, s := range chain {
		if g.readsElement(cond, g.unextended(s.word, w), old) {
			return g.Add(old, g.Select(cond, g.addends(chain, i, w), graph.Const(w, u128.Zero))), true
		}
	}
	if n := g.Node(g.unextended(updated, w)); n.Op == graph.OpXor || n.Op == graph.OpOr {
		for _, pair := range [...][2]Value{{n.A, n.B}, {n.B, n.A}} {
			if g.readsElement(cond, g.unextended(pair[0], w), old) {
				return g.applyIf(cond, n.Op, old, g.Extract(pair[1], 0, w)), true
			}
		}
	}
	return Value{}, false
}

// readsElement reports whether v is an Index that gives the element whenever cond holds.
func (g *Rewriter) readsElement(cond, v, element Value) bool {
	n := g.Node(v)
	if n.Op != graph.OpIndex || v.Width() != element.Width() {
		return false
	}
	list := g.Lists[n.N]
	if g.places[n.N] == nil {
		g.places[n.N] = make(map[Value]int, len(list))
		for k, word := range list {
			g.places[n.N][word] = k
		}
	}
	picks := func(k int) bool {
		return g.implies(graph.True(cond), graph.True(g.Equal(n.A, g.Const(n.A.Width(), uint64(k)))))
	}
	if k, ok := g.places[n.N][element]; ok {
		return picks(k)
	}
	// The rows of a matrix are lists of their own.
	for k, row := range list[:min(len(list), maxSearchedRows)] {
		if inner := g.Node(row); inner.Op == graph.OpIndex && picks(k) {
			return g.readsElement(cond, row, element)
		}
	}
	return false
}

const maxSearchedRows = 32

// minSharedRead is the length of array from which a read saves a write more than a mux.
const minSharedRead = 4

// recentRead finds an Index that gives the element whenever cond holds.
func (g *Rewriter) recentRead(cond, element Value) (Value, bool) {
	if element.IsConstant() || g.Node(cond).Op != graph.OpEqual {
		return Value{}, false
	}
	for _, v := range g.recent {
		if g.readsElement(cond, v, element) {
			return v, true
		}
	}
	return Value{}, false
}
