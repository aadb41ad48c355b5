package rebind

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/task"
)

// A pair is two input bits, x and y. The outer one, x, steers one task. The inner one, y, either
// steers one task whose selects only x's read, or is itself read only by them. Each outer
// select then chooses among four cofactors d(x, y), and by Shannon expansion about x XOR y it equals
//
//	x XOR y  ?  d(0,1) + x·(d(1,0) - d(0,1))  :  d(0,0) + x·(d(1,1) - d(0,0))
//
// If both differences are constants, each side is linear, and only x XOR y needs a lift.
// For example, a carry x ? (y ? 1 : c) : (y ? c : 0) becomes x XOR y ? c : x.
type pair struct {
	outer, inner uint32    // the bits
	first, end   int       // the gates of the inner task, if there is one
	sides        [][2]form // of each outer select: where the bits differ, and where they agree
	lift         uint32
}

// A form is a linear step on the old wires.
type form struct {
	terms    []gates.Term
	constant uint32
}

// maxVisits is the most terms that are followed to find one cofactor.
const maxVisits = 64

// findPairs takes the pairs greedily, and drops the gates that they replace.
func (r *rewriter) findPairs() {
	if !slices.Contains(r.inputs, Quiet) {
		return
	}
	owners, inputOwners := r.owners()
	for first := range r.Gates {
		if bit, ok := r.unpaired(first); ok {
			r.tryPair(owners[first]-1, &pair{inner: bit, first: first, end: r.taskEnd(first)})
		}
	}
	for bit, owner := range inputOwners {
		if r.inputs[bit] == Quiet && r.uses[bit] == (use{read: true, finely: true}) {
			r.tryPair(owner-1, &pair{inner: uint32(bit)})
		}
	}
	for i, g := range r.Gates {
		if g.Op == gates.Linear && owners[i] > 0 && r.dropped[owners[i]-1] {
			r.dropped[i] = true
		}
	}
}

// tryPair completes a pair, if its inner bit's only reader is a suitable task.
func (r *rewriter) tryPair(head int, p *pair) {
	var ok bool
	if p.outer, ok = r.unpaired(head); !ok || !r.expand(p, head) {
		return
	}
	r.pairs[head], r.uses[p.outer].paired, r.uses[p.inner].paired = p, true, true
	for _, dropped := range [...][]bool{r.dropped[head:r.taskEnd(head)], r.dropped[p.first:p.end]} {
		for i := range dropped {
			dropped[i] = true
		}
	}
}

// unpaired returns the bit of a selector, if that could join a pair.
func (r *rewriter) unpaired(gate int) (bit uint32, ok bool) {
	if gate < 0 || r.Gates[gate].Op != gates.Selector || r.Gates[gate].Terms[0].Wire >= r.wires {
		return 0, false
	}
	bit = r.Gates[gate].Terms[0].Wire / perBit
	return bit, r.inputs[bit] == Quiet && r.uses[bit] == use{read: true, tasks: 1}
}

func (r *rewriter) taskEnd(head int) int { return head + len(task.At(r.Gates, uint32(head))) }

// owners returns, for the first gate of each task and for each input bit, one more than the
// first gate of the only task that reads it, directly or through linear gates. That is 0 if
// none does, and negative if several do or it is a result.
func (r *rewriter) owners() (owners, inputOwners []int) {
	const shared = -1
	heads := make([]int, len(r.Gates))
	owners, inputOwners = make([]int, len(r.Gates)), make([]int, len(r.inputs))
	for i, g := range r.Gates {
		if heads[i] = i; g.Op.Follows() {
			heads[i] = heads[i-1]
		}
	}
	read := func(wire uint32, by int) {
		var owner *int
		if wire < r.wires {
			owner = &inputOwners[wire/perBit]
		} else {
			owner = &owners[heads[wire-r.wires]]
		}
		if *owner == 0 {
			*owner = by
		} else if *owner != by {
			*owner = shared
		}
	}
	for _, wire := range r.Results {
		read(wire, shared)
	}
	for i, g := range slices.Backward(r.Gates) {
		by := heads[i] + 1
		if g.Op == gates.Linear {
			by = cmp.Or(owners[i], shared)
		}
		for _, t := range g.Terms {
			read(t.Wire, by)
		}
	}
	return owners, inputOwners
}

// expand finds the sides of a pair's selects, and reports whether they are linear.
func (r *rewriter) expand(p *pair, head int) bool {
	for _, g := range r.Gates[head+1 : r.taskEnd(head)] {
		var sides [2]form
		for k, y := range [...]bool{true, false} {
			low, okLow := r.cofactor(p, g, false, y)
			high, okHigh := r.cofactor(p, g, true, !y)
			gap := high.constant - low.constant
			if !okLow || !okHigh || !slices.Equal(low.terms, high.terms) || gap%torus.Quarter != 0 {
				return false
			}
			if sides[k] = low; gap != 0 {
				sides[k].terms = append(low.terms, gates.Term{Wire: p.outer * perBit, Weight: int32(gap) >> (32 - gates.LiftScales()[0])})
			}
		}
		p.sides = append(p.sides, sides)
	}
	return true
}

// cofactor returns what an outer select yields for given bits. Its terms are tidy, and none
// is on a linear gate or on the pair.
func (r *rewriter) cofactor(p *pair, outer gates.Gate, x, y bool) (f form, ok bool) {
	var stack []gates.Term
	push := func(weight int32, constant uint32, terms ...gates.Term) {
		f.constant += uint32(weight) * constant
		for _, t := range terms {
			stack = append(stack, gates.Term{Wire: t.Wire, Weight: weight * t.Weight})
		}
	}
	choose := func(weight int32, g gates.Gate, bit bool) {
		if bit {
			push(weight, g.Bias, g.Terms[0])
		} else {
			push(weight, 0, g.Terms[1])
		}
	}
	choose(1, outer, x)
	weights := map[uint32]int32{}
	for visits := 0; len(stack) > 0; visits++ {
		t := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch bit, gate := t.Wire/perBit, int(t.Wire)-int(r.wires); {
		case visits == maxVisits || gate >= 0 && len(r.Gates[gate].Terms) > maxVisits:
			return f, false
		case bit == p.outer && x || bit == p.inner && y:
			f.constant += factor(t)
		case bit == p.outer || bit == p.inner:
		case p.first < gate && gate < p.end:
			choose(t.Weight, r.Gates[gate], y)
		case gate >= 0 && r.Gates[gate].Op == gates.Linear:
			g := r.Gates[gate]
			push(t.Weight, g.Bias+uint32(g.Offset)*torus.Eighth, g.Terms...)
		default:
			weights[t.Wire] += t.Weight
		}
	}
	for wire, weight := range weights {
		if weight != 0 {
			f.terms = append(f.terms, gates.Term{Wire: wire, Weight: weight})
		}
	}
	slices.SortFunc(f.terms, func(a, b gates.Term) int { return cmp.Compare(a.Wire, b.Wire) })
	return f, true
}

// writePair writes one task in place of the two.
func (r *rewriter) writePair(head int, p *pair) {
	operand := func(terms []gates.Term, constant uint32) gates.Term {
		switch terms = r.move(terms); {
		case len(terms) == 0 && constant == 0:
			return gates.Term{Wire: p.lift}
		case len(terms) == 1 && constant == 0:
			return terms[0]
		case len(terms) == 0:
			return gates.Term{Wire: r.write(gates.Gate{Op: gates.Constant, Bias: constant}), Weight: 1}
		}
		return gates.Term{Wire: r.write(gates.Gate{Op: gates.Linear, Bias: constant, Terms: terms}), Weight: 1}
	}
	var selects []gates.Gate
	var replaced []int
	for i, s := range p.sides {
		if term, ok := onLift(p.lift, s[0].constant-s[1].constant); ok && slices.Equal(s[0].terms, s[1].terms) {
			r.moved[head+1+i] = r.write(gates.Gate{Op: gates.Linear, Bias: s[1].constant, Terms: append(r.move(s[1].terms), term)})
			continue
		}
		sides := []gates.Term{operand(s[0].terms, 0), operand(s[1].terms, s[1].constant)}
		selects, replaced = append(selects, gates.Gate{Op: gates.Select, Bias: s[0].constant, Terms: sides}), append(replaced, head+1+i)
	}
	if len(selects) == 0 {
		return
	}
	r.write(task.Selector(p.lift))
	for i, g := range selects {
		r.moved[replaced[i]] = r.write(g)
	}
}

// onLift spells a lifted bit times a point of the torus, on the coarsest wire that can.
func onLift(lift, point uint32) (gates.Term, bool) {
	for k, scale := range gates.LiftScales() {
		if point<<scale == 0 {
			return gates.Term{Wire: lift + uint32(k), Weight: int32(point) >> (32 - scale)}, true
		}
	}
	return gates.Term{}, false
}
