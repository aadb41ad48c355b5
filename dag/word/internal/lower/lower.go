// Package lower turns each planned node into logic. sum.go hands sums and products to
// package sums, and select.go chooses the circuit for each Select and Index.
package lower

import (
	"context"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/division"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/plan"
	"github.com/arctyrex/arctyrex/dag/word/internal/selection"
	"github.com/arctyrex/arctyrex/dag/word/internal/sums"
)

// MaxCost bounds the estimated bootstraps of a circuit.
const MaxCost = 4_000_000

// A lowering carries out a plan, from the inputs forwards.
type lowering struct {
	*plan.Plan
	bitvec.Builder
	summer        sums.Builder
	divider       division.Builder
	selector      selection.Builder
	muxer         *selection.Muxer
	shifterStages map[int32]int // by the id of an index
	lowered       [][]dag.Bit   // the needed bits of each node
}

// Lower builds in b the logic for the roots, and returns the bits of each.
func Lower(ctx context.Context, g *graph.Graph, b *dag.Builder, roots []graph.Value) ([][]dag.Bit, error) {
	p := plan.New(g, roots, b.Scaled())
	if p.Work > MaxCost {
		return nil, fmt.Errorf("the circuit would take about %d bootstraps, and the limit is %d", p.Work, MaxCost)
	}
	l := &lowering{Plan: p, Builder: bitvec.Builder{Gates: b, Shallow: g.Goal == dag.Depth, Ctx: ctx}, lowered: make([][]dag.Bit, g.Count)}
	l.summer, l.selector = sums.Builder{Builder: l.Builder}, selection.Builder{Builder: l.Builder}
	l.divider = division.Builder{Builder: l.Builder}
	l.muxer, l.shifterStages = selection.NewMuxer(l.Builder), map[int32]int{}
	for order := p.Order(); len(order) > 0; {
		batch, before := 0, b.Len()
		for batch < len(order) && p.Sums[order[batch]] != nil && p.Uses[order[batch]].Stage == p.Uses[order[0]].Stage {
			batch++
		}
		if batch > 0 {
			l.lowerSums(order[:batch])
		} else {
			v := g.Value(order[0])
			l.store(v, l.lowerNode(v, p.Computed(v)))
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		l.attribute(before, order[:max(batch, 1)])
		order = order[max(batch, 1):]
	}
	results := make([][]dag.Bit, len(roots))
	for i, v := range roots {
		results[i] = slices.Clone(l.all(v))
	}
	return results, nil
}

// store keeps v's bits, with what its facts say in place of the logic for them.
func (l *lowering) store(v graph.Value, bits []dag.Bit) {
	f := l.Facts(v)
	_, signed := f.Significant()
	bits = bitvec.Extended(bits[:min(len(bits), l.Computed(v))], int(l.Uses[v.ID].Need), signed && len(bits) >= l.Computed(v))
	for i := range f.Known().Low(len(bits)).SetBits() {
		bits[i] = bitvec.BitOf(f.Ones.Bit(i))
	}
	l.lowered[v.ID] = bits
}

// bits returns the low bits of v, or all if it has fewer. They must not be changed.
func (l *lowering) bits(v graph.Value, count int) []dag.Bit {
	count = max(0, min(count, v.Width()))
	if !v.IsConstant() {
		return l.lowered[v.ID][:count:count]
	}
	return bitvec.ConstantBits(v.K, count)
}

func (l *lowering) all(v graph.Value) []dag.Bit { return l.bits(v, v.Width()) }

func (l *lowering) each(values []graph.Value, count int) [][]dag.Bit {
	words := make([][]dag.Bit, len(values))
	for i, v := range values {
		words[i] = l.bits(v, count)
	}
	return words
}

// lowerNode returns the low bits of a node that is not a sum. Missing ones are zero.
func (l *lowering) lowerNode(v graph.Value, count int) []dag.Bit {
	n := l.Node(v)
	switch n.Op {
	case graph.OpBits:
		return l.BitLists[n.N]
	case graph.OpExtract:
		return l.bits(n.A, int(n.N)+count)[n.N:]
	case graph.OpConcat:
		return slices.Concat(l.bits(n.A, count), l.bits(n.B, count-n.A.Width()))
	case graph.OpSignExtend:
		return bitvec.Extended(l.bits(n.A, count), count, true)
	case graph.OpNot:
		return bitvec.Complement(l.bits(n.A, count))
	case graph.OpAnd, graph.OpOr, graph.OpXor:
		return l.bitwiseChain(n.Op, l.each(l.Chains[v.ID], count))
	case graph.OpDiv, graph.OpRem:
		quotient, remainder := l.lowerDivision(n.Expr)
		if n.Op == graph.OpDiv {
			return quotient
		}
		return remainder
	case graph.OpEqual:
		if n.B.IsConstant() {
			return []dag.Bit{l.selector.EqualKey(l.all(n.A), n.B.K, int(l.Uses[n.A.ID].KeyBits))}
		}
		// A word that is compared with many others is worth making selectors of.
		const manyComparisons = 4
		shared := l.Gates.Scaled() && max(l.Uses[n.A.ID].Readers, l.Uses[n.B.ID].Readers) >= manyComparisons
		return []dag.Bit{l.Equal(l.all(n.A), l.all(n.B), shared)}
	case graph.OpULess, graph.OpSLess:
		if l.Uses[v.ID].ControlsMux {
			return []dag.Bit{l.muxer.Less(l.all(n.A), l.all(n.B), n.Op == graph.OpSLess)}
		}
		return []dag.Bit{l.Less(l.all(n.A), l.all(n.B), n.Op == graph.OpSLess)}
	case graph.OpShl:
		return l.selector.ShiftUp(l.bits(n.A, count), l.all(n.B))
	case graph.OpLShr, graph.OpAShr, graph.OpStickyShr:
		return l.selector.ShiftDown(n.Op, l.all(n.A), l.all(n.B))
	case graph.OpRotate:
		return l.selector.Rotate(l.all(n.A), l.all(n.B))
	case graph.OpNormalise, graph.OpNormalShift:
		moved, shift := l.selector.Normalise(l.all(n.A), l.all(n.B))
		if n.Op == graph.OpNormalise {
			return moved
		}
		return shift
	case graph.OpLeadingZeros:
		return l.selector.FirstSet(bitvec.Reversed(l.all(n.A)), count)
	case graph.OpTrailingZeros:
		return l.selector.FirstSet(l.all(n.A), count)
	case graph.OpIndex:
		return l.lowerIndex(n.A, l.each(l.Lists[n.N], count))
	case graph.OpOneHot:
		list := l.each(l.Lists[n.N], count)
		return l.selector.OneHot(slices.Concat(list[:len(list)/2]...), list[len(list)/2:])
	default:
		return l.lowerSelect(v, count)
	}
}

// lowerDivision builds the same logic for a quotient and for its remainder.
func (l *lowering) lowerDivision(e graph.Expr) (quotient, remainder []dag.Bit) {
	if !e.B.IsConstant() {
		return l.divider.Divide(l.all(e.A), l.all(e.B))
	}
	wanted := func(o graph.Op) bool {
		e.Op = o
		return l.IsRead(e)
	}
	return l.divider.DivideByConstant(l.all(e.A), e.B.K, wanted(graph.OpDiv), wanted(graph.OpRem))
}

func (l *lowering) truth(cond graph.Literal) dag.Bit {
	return bitvec.Flipped(l.all(cond.V)[0], !cond.Holds)
}

func (l *lowering) bitwiseChain(o graph.Op, words [][]dag.Bit) []dag.Bit {
	gate, tree := l.Gates.Xor, l.Parity
	switch o {
	case graph.OpAnd:
		gate, tree = l.Gates.And, l.AllOf
	case graph.OpOr:
		gate, tree = l.Gates.Or, l.AnyOf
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
