package rewrite

import (
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

func (g *Rewriter) Index(index Value, elements []Value) Value {
	none := graph.Const(elements[0].Width(), u128.Zero)
	r := g.Facts(index).Unsigned()
	first, last := r.Lo.Clamp(len(elements)), r.Hi.Clamp(len(elements))
	element := func(i int) Value {
		if i == len(elements) {
			return none
		}
		graph.SameWidth(elements[i], none)
		return elements[i]
	}
	same := true
	for i := first; i <= last; i++ {
		same = element(i) == element(first) && same
	}
	switch {
	case same:
		return element(first)
	case last == first+1 && last < len(elements):
		return g.Select(g.Equal(index, graph.Const(index.Width(), r.Hi)), element(last), element(first))
	}
	if base, shifted, ok := g.rebased(index, elements); ok {
		return g.Index(base, shifted)
	}
	if simpler, ok := g.forwardWrites(index, elements); ok {
		return g.Index(index, simpler)
	}
	key := g.readOf(index, elements)
	if _, ok := g.reads[key]; !ok {
		g.reads[key] = g.newRead(key)
	}
	return g.reads[key]
}

// forwardWrites does store-to-load forwarding: after a[i] = x, a read of a[i] is x.
// It resolves writes at the index that is being read, or at a fixed distance from it.
func (g *Rewriter) forwardWrites(index Value, elements []Value) (simpler []Value, ok bool) {
	base := g.Extract(index, 0, g.Facts(index).Length(false))
	for k, element := range elements[:g.Facts(base).Unsigned().Hi.Clamp(len(elements)-1)+1] {
		if test := g.Node(g.Node(element).C); test.Op != graph.OpEqual || test.A != base || !test.B.IsConstant() {
			continue
		}
		here := g.Equal(base, g.Const(base.Width(), uint64(k)))
		if here.IsConstant() {
			continue
		}
		if v := g.given(graph.True(here), element); v != element {
			if !ok {
				simpler, ok = slices.Clone(elements), true
			}
			simpler[k] = v
		}
	}
	return simpler, ok
}

// A read is an index, without its leading zeros, into one of the Graph's lists.
type read struct {
	index Value
	list  int32
}

func (g *Rewriter) readOf(index Value, elements []Value) read {
	last := g.Facts(index).Unsigned().Hi
	return read{g.Extract(index, 0, last.Length()), g.Intern(slices.Clone(elements[:last.Clamp(len(elements)-1)+1]))}
}

func (g *Rewriter) newRead(key read) Value {
	index, elements := key.index, g.Lists[key.list]
	// After `if (c) i = 5`, a[i] is a[5] or what it was before.
	known := func(arm Value) (Value, bool) {
		r := g.Facts(arm).Unsigned()
		if r.Hi.Sub(r.Lo).Clamp(2) < 2 {
			return g.Index(arm, elements), true
		}
		v, ok := g.reads[g.readOf(arm, elements)]
		return v, ok
	}
	if n := g.Node(index); n.Op == graph.OpSelect {
		if a, ok := known(n.A); ok {
			if b, ok := known(n.B); ok {
				return g.Select(n.C, a, b)
			}
		}
	}
	none, reachable := graph.Const(elements[0].Width(), u128.Zero), slices.Clone(elements)
	for i, f := 0, g.Facts(index); i < len(reachable); i++ {
		if !f.MayBe(u128.Int{Lo: uint64(i)}) {
			reachable[i] = none
		}
	}
	v := g.Make(none.Width(), graph.Expr{Op: graph.OpIndex, A: index, N: g.Intern(reachable)})
	if len(elements) >= minSharedRead {
		copy(g.recent[1:], g.recent[:])
		g.recent[0] = v
	}
	return v
}

func (g *Rewriter) OneHot(selectors, values []Value) Value {
	if len(selectors) != len(values) {
		panic(fmt.Sprintf("word: %d selectors for %d values", len(selectors), len(values)))
	}
	none := graph.Const(values[0].Width(), u128.Zero)
	var live, chosen []Value
	for i, s := range selectors {
		graph.SameWidth(s, graph.Bool(true))
		graph.SameWidth(values[i], none)
		if s.Is(u128.One) {
			return values[i]
		}
		if !s.Is(u128.Zero) && values[i] != none {
			live, chosen = append(live, s), append(chosen, values[i])
		}
	}
	g.flattenVersions(live, chosen)
	switch len(live) {
	case 0:
		return none
	case 1:
		return g.Select(live[0], chosen[0], none)
	}
	return g.Make(none.Width(), graph.Expr{Op: graph.OpOneHot, N: g.Intern(append(live, chosen...))})
}

// flattenVersions rewrites a choice among the successive versions of a word, each a Select
// that may keep the one before, as a choice among what they assign. After a loop
// with a secret exit, the versions themselves are then often unread.
func (g *Rewriter) flattenVersions(selectors, values []Value) {
	const minWidth = 4 // below it the new selectors cost more than they can save
	for i := len(values) - 1; i > 0; i-- {
		n := g.Node(values[i])
		if n.Op != graph.OpSelect || n.Width < minWidth || n.A != values[i-1] && n.B != values[i-1] {
			continue
		}
		assigns, assigned := n.C, n.A
		if n.A == values[i-1] {
			assigns, assigned = g.Not(n.C), n.B
		}
		either := []Value{selectors[i-1], g.And(selectors[i], g.Not(assigns))}
		selectors[i-1] = g.OneHot(either, []Value{graph.Bool(true), graph.Bool(true)})
		selectors[i], values[i] = g.And(selectors[i], assigns), assigned
	}
}
