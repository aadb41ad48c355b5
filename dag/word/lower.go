package word

import (
	"context"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
)

// MaxCost is the size of the largest circuit that Lower builds, in estimated
// bootstraps. Mapping that many takes several gigabytes.
const MaxCost = 4_000_000

// A lowering carries out a plan, from the inputs forwards.
type lowering struct {
	*plan
	logic
	blender *blender
	windows map[int32]int // windowBits of each index
	lowered [][]dag.Bit   // the needed bits of each node
}

// Lower builds the logic for the roots, and returns the bits of each, lowest
// first. Call it once, with everything that is read. If ctx ends first, Lower soon
// returns its error.
func (g *Graph) Lower(ctx context.Context, roots ...Value) ([][]dag.Bit, error) {
	p := g.newPlan(roots)
	if p.work > MaxCost {
		return nil, fmt.Errorf("the circuit would take about %d bootstraps, and the limit is %d", p.work, MaxCost)
	}
	l := &lowering{plan: p, logic: logic{g.builder, g.goal == dag.Depth, ctx}, lowered: make([][]dag.Bit, g.count)}
	l.blender, l.windows = newBlender(l.logic), map[int32]int{}
	for order := p.order(); len(order) > 0; {
		batch := 0
		for batch < len(order) && p.sums[order[batch]] != nil && p.uses[order[batch]].stage == p.uses[order[0]].stage {
			batch++
		}
		if batch > 0 {
			l.lowerSums(order[:batch])
		} else {
			v := g.value(order[0])
			l.store(v, l.lowerNode(v, p.computed(v)))
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		order = order[max(batch, 1):]
	}
	results := make([][]dag.Bit, len(roots))
	for i, v := range roots {
		results[i] = slices.Clone(l.all(v))
	}
	return results, nil
}

// store keeps v's bits, with what its facts say in place of the logic for them.
func (l *lowering) store(v Value, bits []dag.Bit) {
	f := l.facts(v)
	_, signed := f.significant()
	bits = extended(bits[:min(len(bits), l.computed(v))], int(l.uses[v.id].need), signed && len(bits) >= l.computed(v))
	for i := range f.known().low(len(bits)).setBits() {
		bits[i] = bitOf(f.ones.bit(i))
	}
	l.lowered[v.id] = bits
}

// bits returns the low bits of v, or all if it has fewer. They must not be changed.
func (l *lowering) bits(v Value, count int) []dag.Bit {
	count = max(0, min(count, v.w()))
	if !v.isConstant() {
		return l.lowered[v.id][:count:count]
	}
	return constantBits(v.k, count)
}

func (l *lowering) all(v Value) []dag.Bit { return l.bits(v, v.w()) }

func (l *lowering) each(values []Value, count int) [][]dag.Bit {
	words := make([][]dag.Bit, len(values))
	for i, v := range values {
		words[i] = l.bits(v, count)
	}
	return words
}

// lowerNode returns the low bits of a node that is not a sum. Missing ones are zero.
func (l *lowering) lowerNode(v Value, count int) []dag.Bit {
	n := l.node(v)
	switch n.op {
	case opBits:
		return l.bitLists[n.n]
	case opExtract:
		return l.bits(n.a, int(n.n)+count)[n.n:]
	case opConcat:
		return slices.Concat(l.bits(n.a, count), l.bits(n.b, count-n.a.w()))
	case opSignExtend:
		return extended(l.bits(n.a, count), count, true)
	case opNot:
		return complement(l.bits(n.a, count))
	case opAnd, opOr, opXor:
		return l.bitwiseChain(n.op, l.each(l.chains[v.id], count))
	case opDiv, opRem:
		quotient, remainder := l.lowerDivision(n.expr)
		if n.op == opDiv {
			return quotient
		}
		return remainder
	case opEqual:
		if n.b.isConstant() {
			return []dag.Bit{l.equalKey(l.all(n.a), n.b.k, int(l.uses[n.a.id].keys))}
		}
		return []dag.Bit{l.equal(l.all(n.a), l.all(n.b))}
	case opULess, opSLess:
		if l.uses[v.id].steers {
			return []dag.Bit{l.blender.below(l.all(n.a), l.all(n.b), n.op == opSLess)}
		}
		return []dag.Bit{l.below(l.all(n.a), l.all(n.b), n.op == opSLess)}
	case opShl:
		return l.shiftUp(l.bits(n.a, count), l.all(n.b))
	case opLShr, opAShr, opJam:
		return l.shiftDown(n.op, l.all(n.a), l.all(n.b))
	case opRotate:
		return l.rotate(l.all(n.a), l.all(n.b))
	case opNormalise, opNormalShift:
		moved, shift := l.normalise(l.all(n.a), l.all(n.b))
		if n.op == opNormalise {
			return moved
		}
		return shift
	case opLeadingZeros:
		return l.firstSet(reversed(l.all(n.a)), count)
	case opTrailingZeros:
		return l.firstSet(l.all(n.a), count)
	case opIndex:
		return l.lowerIndex(n.a, l.each(l.lists[n.n], count))
	case opOneHot:
		list := l.each(l.lists[n.n], count)
		return l.pick(slices.Concat(list[:len(list)/2]...), list[len(list)/2:])
	default:
		return l.lowerSelect(v, count)
	}
}

func (l *lowering) lowerIndex(index Value, words [][]dag.Bit) []dag.Bit {
	stages, ok := l.windows[index.id]
	if !ok {
		stages = windowBits(l.indexed[index.id])
		l.windows[index.id] = stages
	}
	if stages > 0 {
		return l.slide(l.all(index), words, stages)
	}
	return l.lookUp(l.all(index), words, l.uses[index.id].keys > 0)
}

// lowerDivision builds the same logic for a quotient and for its remainder.
func (l *lowering) lowerDivision(e expr) (quotient, remainder []dag.Bit) {
	if !e.b.isConstant() {
		return l.divide(l.all(e.a), l.all(e.b))
	}
	wanted := func(o op) bool {
		e.op = o
		return l.isRead(e)
	}
	return l.divideByConstant(l.all(e.a), e.b.k, wanted(opDiv), wanted(opRem))
}

func (l *lowering) lowerSelect(v Value, count int) []dag.Bit {
	if leaves := l.chains[v.id]; leaves != nil {
		kind, _ := l.extremumOf(v)
		return l.blender.tournament(kind, l.each(leaves, v.w()), l.uses[v.id].wired)
	}
	n, tree := l.node(v), l.trees[v.id]
	if tree == nil {
		s, x, y := l.all(n.c)[0], l.bits(n.a, count), l.bits(n.b, count)
		if l.passesOn(v) || isShifted(x, y) {
			return l.move(s, y, x)
		}
		return l.blender.mux(s, x, y, l.uses[v.id].wired)
	}
	var selectors []dag.Bit
	var words [][]dag.Bit
	path := conjunction{logic: l.logic}
	for _, b := range tree {
		taken := path.set(b.depth, l.truth(b.cond))
		if b.leaf.width != 0 {
			selectors, words = append(selectors, taken), append(words, l.bits(b.leaf, count))
		}
	}
	return l.pickOne(selectors, words)
}

// lowerSums builds sums of which none reads another.
func (l *lowering) lowerSums(ids []int32) {
	drafts := make([]*draft, len(ids))
	for i, id := range ids {
		drafts[i] = l.draftOf(l.sums[id])
	}
	for i, bits := range l.addUp(drafts) {
		if l.sums[ids[i]].signOnly {
			bits = bits[len(bits)-1:]
		}
		l.store(l.value(ids[i]), bits)
	}
}

func (l *lowering) draftOf(s *sum) *draft {
	d := newDraft(s.width)
	d.constant = s.constant
	// operand takes all bits that exist, so that a word looks the same in every sum.
	operand := func(x number, scale u128) (factor, int) {
		bits := l.lowered[x.v.id]
		if x.v.isConstant() {
			bits = l.all(x.v)
		}
		return newFactor(extended(bits, max(len(bits), s.matters(scale)), x.signed), int(l.uses[x.v.id].readers))
	}
	for _, t := range s.terms {
		x, shift := operand(t.number, t.scale)
		d.rows = append(d.rows, row{x, t.scale.shl(shift)})
	}
	for _, t := range s.counts {
		for _, bit := range l.all(t.v) {
			d.add(bit, t.scale)
		}
	}
	for _, p := range s.products {
		x, xShift := operand(p.a, p.scale)
		y, yShift := operand(p.b, p.scale)
		d.addProduct(x, y, p.scale.shl(xShift+yShift))
	}
	for _, t := range s.guarded {
		x, shift := operand(t.number, t.scale)
		d.addProduct(x, factor{bits: []dag.Bit{l.truth(t.guard)}}, t.scale.shl(shift))
	}
	return d
}

func (l *lowering) truth(cond literal) dag.Bit { return flipped(l.all(cond.v)[0], !cond.holds) }
