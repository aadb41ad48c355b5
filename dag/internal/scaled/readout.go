package scaled

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// A read-out takes one bootstrap for each digit of a heap's sum T, from the lowest up.
// On the torus, (T - its digits below j) / 2^(j+1) is 0 or 1/2, as digit j is. So digit j
// is the sign of that linear step plus 1/4. For example, with T = 13 and j = 2 the step is
// (13 - 1)/8 = 1/2 modulo 1.
//
// A bit has only so fine a scale, so each factor is rounded, and the errors come off the
// margin. The addends under one guard are a select for each column. Doubling column j's
// sum gives column j-1's, so one sum can serve a few columns, with more noise and error.

// maxTerms is the most products that one linear gate adds; they hold slots until it runs.
const maxTerms = 16

// A digitUse says how a digit of a heap is read.
type digitUse struct{ read, steers bool }

// readOut returns the digits of a heap over the program's bits.
func (p *program) readOut(addends []logic.Addend, uses []digitUse) []logic.Lit {
	addends = normalised(addends)
	digits := make([]logic.Lit, len(uses))
	for len(uses) > 0 && !uses[len(uses)-1].read {
		uses = uses[:len(uses)-1]
	}
	addends = slices.DeleteFunc(addends, func(a logic.Addend) bool { return int(a.Column) >= len(uses) })
	if len(addends) == 0 {
		return digits
	}
	// Quick operands cost least, but a high heap of them has to be split.
	best := p.split(addends, uses, quick)
	if upgrades := p.upgrades(addends); len(best.parts) > 0 && upgrades > 0 || len(best.parts) == 0 && best.unliftable > 0 {
		if other := p.split(addends, uses, fine); other.cost+upgrades < best.cost {
			best = other
		}
	}
	if len(best.parts) == 0 {
		copy(digits, p.build(best.plan))
		return digits
	}
	var sums []logic.Addend
	for _, part := range best.parts {
		if part.columns == nil {
			sums = append(sums, part.addends...)
			continue
		}
		for column, digit := range p.build(part) {
			sums = append(sums, logic.Addend{Bit: digit, Guard: logic.True, Column: int32(column)})
		}
	}
	copy(digits, p.readOut(sums, uses))
	return digits
}

// normalised folds constant guards and bits, and sorts by selector, side and bit.
func normalised(addends []logic.Addend) []logic.Addend {
	for i, a := range addends {
		if a.Bit == logic.True || a.Bit == a.Guard {
			addends[i].Bit, addends[i].Guard = a.Guard, logic.True
		}
	}
	addends = slices.DeleteFunc(addends, func(a logic.Addend) bool {
		return a.Bit == logic.False || a.Guard == logic.False || a.Bit == a.Guard.Not()
	})
	slices.SortStableFunc(addends, func(a, b logic.Addend) int { return cmp.Or(cmp.Compare(a.Guard, b.Guard), cmp.Compare(a.Bit, b.Bit)) })
	return addends
}

// upgrades is a heap's share of what it costs to make its operands fine.
func (p *program) upgrades(addends []logic.Addend) (cost float64) {
	coarse := map[uint32]bool{}
	for _, a := range addends {
		if n := &p.nodes[a.Bit.Node()]; n.grade < fine && !coarse[a.Bit.Node()] {
			coarse[a.Bit.Node()] = true
			cost += (fineCost - quickCost) / float64(max(n.heaps, 1))
		}
	}
	return cost
}

// build adds the nodes of a plan, and returns its digits.
func (p *program) build(pl *plan) []logic.Lit {
	for _, a := range pl.addends {
		p.demand(a.Bit, pl.grade)
		p.demand(a.Guard, lifted)
	}
	digits := make([]logic.Lit, pl.low+len(pl.columns))
	for i, c := range pl.columns {
		if c.skipped {
			continue
		}
		j, total := pl.low+i, p.total(c.sum)
		n := node{step: step{constant: total.constant<<c.doubling + c.bias}, margin: c.margin, planned: true, liftable: c.liftable}
		for _, t := range total.terms {
			n.terms = append(n.terms, term{t.node, t.factor << c.doubling})
		}
		for k := pl.low; k < c.lower; k++ {
			if factor := digitFactor(j, k); factor != 0 {
				n.add(digits[k], -factor)
				p.demand(digits[k], quick)
			}
		}
		n.tidy()
		digits[j] = p.sign(n)
	}
	return digits
}

// total adds the products of a column's sum, and returns the sum in a few terms.
func (p *program) total(sum *columnSum) step {
	if sum.totalBuilt {
		return sum.total
	}
	gather := func(terms []term) term {
		s := step{terms: slices.Clone(terms)}
		s.tidy()
		return term{p.addPartial(s), 1}
	}
	var terms []term
	for _, r := range sum.rows {
		terms = append(terms, term{p.add(node{kind: product, selector: r.selector, step: r.ifTrue, other: r.ifFalse}), 1})
	}
	for len(terms) > maxTerms {
		var sums []term
		for chunk := range slices.Chunk(terms, maxTerms) {
			sums = append(sums, gather(chunk))
		}
		terms = sums
	}
	if len(sum.plain.terms) <= maxTerms {
		terms = append(terms, sum.plain.terms...)
	} else {
		for chunk := range slices.Chunk(sum.plain.terms, maxTerms*maxTerms) {
			terms = append(terms, gather(chunk))
		}
	}
	sum.total, sum.totalBuilt = step{terms, sum.plain.constant}, true
	return sum.total
}
