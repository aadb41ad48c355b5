package bitblast

import (
	"maps"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// Pin does backward constant propagation from a condition, before anything is encoded: a sum
// that has its least value, say, fixes all of its terms. The nodes so fixed become constants
// to their readers, and what is older than all of them is abstracted. It reports whether
// the condition has fixed a sum.
func (e *Encoding) Pin(condition graph.Value) (useful bool) {
	const most = 4000 // nodes
	e.pinned = map[int32]u128.Int{}
	oldest := condition.ID
	var pin func(v graph.Value, k u128.Int)
	pin = func(v graph.Value, k u128.Int) {
		if _, seen := e.pinned[v.ID]; seen || v.IsConstant() || len(e.pinned) > most {
			return
		}
		n := e.graph.Node(v)
		e.pinned[v.ID], oldest = k.Low(v.Width()), min(oldest, v.ID)
		before := len(e.pinned)
		e.pinOperands(n, k.Low(v.Width()), pin)
		useful = useful || len(e.pinned) > before && v.Width() > 1
	}
	pin(condition, u128.One)
	e.oldest = oldest
	return useful
}

// pinOperands finds the operands that have only one way to give a node the value k.
func (e *Encoding) pinOperands(n *graph.Node, k u128.Int, pin func(graph.Value, u128.Int)) {
	a, b, w := e.graph.Facts(n.A), e.graph.Facts(n.B), int(n.Width)
	switch n.Op {
	case graph.OpEqual:
		if k == u128.One && n.B.IsConstant() {
			pin(n.A, n.B.K)
		}
	case graph.OpNot:
		pin(n.A, k.Not())
	case graph.OpSignExtend:
		pin(n.A, k)
	case graph.OpConcat:
		pin(n.A, k)
		pin(n.B, k.Shr(n.A.Width()))
	case graph.OpExtract:
		if n.N == 0 && a.Span.Length() <= w {
			pin(n.A, a.Start.Add(k.Sub(a.Start).Low(w)))
		}
	case graph.OpAdd:
		above, span := k.Sub(a.Start).Sub(b.Start).Low(w), a.Span.Add(b.Span)
		switch fits := w < graph.MaxWidth && span.Length() <= w; {
		case n.B.IsConstant():
			pin(n.A, k.Sub(n.B.K))
		case fits && above == u128.Zero:
			pin(n.A, a.Start)
			pin(n.B, b.Start)
		case fits && above == span:
			pin(n.A, a.Start.Add(a.Span))
			pin(n.B, b.Start.Add(b.Span))
		}
	case graph.OpSelect:
		if !a.MayBe(k) {
			pin(n.C, u128.Zero)
			pin(n.B, k)
		} else if !b.MayBe(k) {
			pin(n.C, u128.One)
			pin(n.A, k)
		}
	case graph.OpOneHot:
		list := e.graph.Lists[n.N]
		var possible []graph.Value
		for i, v := range list[len(list)/2:] {
			if e.graph.Facts(v).MayBe(k) {
				possible = append(possible, v)
			} else {
				pin(list[i], u128.Zero)
			}
		}
		if len(possible) == 1 && k != u128.Zero {
			pin(possible[0], k)
		}
	}
}

// pinnedValues returns the nodes that Pin has fixed, oldest first.
func (e *Encoding) pinnedValues() (values []graph.Value) {
	for _, id := range slices.Sorted(maps.Keys(e.pinned)) {
		values = append(values, e.graph.Value(id))
	}
	return values
}

// remember stores the bits of a node. A pinned one must have its value, and is read as that.
func (e *Encoding) remember(id int32, bits vector) {
	if k, ok := e.pinned[id]; ok {
		fixed := constant(k, len(bits))
		e.Require(e.equal(bits, fixed))
		bits = fixed
	}
	e.words[id] = bits
}
