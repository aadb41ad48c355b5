package rewrite

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// An offset says that a word is ±base + k in its low bits.
type offset struct {
	base     Value
	k        u128.Int
	negative bool
}

// lowBits stands for the low bits of a node.
type lowBits struct {
	id    int32
	width int
}

// offsetOf strips the constants that are added to a word, if there are any.
func (g *Rewriter) offsetOf(v Value) (o offset, ok bool) {
	// Remembering each step keeps this linear on a counter that a long loop raises.
	key := func(word Value) lowBits { return lowBits{word.ID, v.Width()} }
	var path []Value
	for o.base = g.unextended(v, v.Width()); ; {
		n := g.Node(o.base)
		inner := n.A
		if n.Op == graph.OpSub && n.A.IsConstant() {
			inner = n.B
		} else if n.Op != graph.OpAdd || !n.B.IsConstant() {
			break
		}
		path, o.base = append(path, o.base), g.unextended(inner, v.Width())
		if known, ok := g.offsets[key(o.base)]; ok {
			o = known
			break
		}
	}
	if len(path) == 0 {
		return offset{}, false
	}
	o.base = g.Extract(o.base, 0, v.Width())
	for _, word := range slices.Backward(path) {
		if n := g.Node(word); n.Op == graph.OpAdd {
			o.k = o.k.Add(n.B.K)
		} else {
			o.k, o.negative = n.A.K.Sub(o.k), !o.negative
		}
		g.offsets[key(word)] = o
	}
	return o, true
}

// rebased turns a[i + 3] into a read at i of a shifted list. That spares the adder,
// and reads at several offsets can share their logic.
func (g *Rewriter) rebased(index Value, elements []Value) (base Value, shifted []Value, ok bool) {
	length, signed := g.Facts(index).Significant()
	o, ok := g.offsetOf(g.Extract(index, 0, length))
	if !ok {
		return Value{}, nil, false
	}
	limit := 4*len(elements) + 256
	last := g.Facts(o.base).Unsigned().Hi.Clamp(limit)
	if last == limit {
		return Value{}, nil, false
	}
	none := graph.Const(elements[0].Width(), u128.Zero)
	shifted = make([]Value, last+1)
	for i := range shifted {
		at := graph.Const(length, u128.Int{Lo: uint64(i)}.Mul(u128.Sign(o.negative)).Add(o.k))
		shifted[i] = none
		if k := g.Resize(at, index.Width(), signed).K.Clamp(len(elements)); k < len(elements) {
			shifted[i] = elements[k]
		}
	}
	for len(shifted) > 1 && shifted[len(shifted)-1] == none {
		shifted = shifted[:len(shifted)-1]
	}
	return o.base, shifted, true
}
