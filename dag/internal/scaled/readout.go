package scaled

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/gates"
)

// A read-out takes one bootstrap for each digit of a heap's sum T, from the lowest up.
// On the torus, (T - its digits below j) / 2^(j+1) is 0 or 1/2, as digit j is. So digit j
// is the sign of that linear step plus 1/4. For example, with T = 13 and j = 2 the step is
// (13 - 1)/8 = 1/2 modulo 1.
//
// A bit has only so fine a scale, so each factor is rounded, and the errors come off the
// margin. The addends under one guard are a select for each column. Doubling column j's
// sum gives column j-1's, so one sum can serve a few columns, with more noise and error.

const (
	// maxStride is the most columns that one sum serves.
	maxStride = 4
	// maxTerms is the most products that one linear gate adds; they hold slots until it runs.
	maxTerms = 16
	// leastMargin is the smallest margin that is worth checking, as a point of the torus.
	leastMargin = 1 << 28
)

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

// A division is a heap as one read-out, or as parts whose sums are then added.
type division struct {
	*plan
	parts []*plan
	cost  float64
}

func (p *program) split(addends []logic.Addend, uses []digitUse, g grade) division {
	if whole := p.bestPlan(addends, uses, g); whole != nil {
		return division{plan: whole, cost: whole.cost}
	}
	// Plain addends go by column, so that each part's sum is short; rows of products stay whole.
	addends = slices.Clone(addends)
	slices.SortStableFunc(addends, func(a, b logic.Addend) int {
		if a.Guard == logic.True && b.Guard == logic.True {
			return cmp.Compare(a.Column, b.Column)
		}
		return cmp.Compare(a.Guard, b.Guard)
	})
	d := division{plan: &plan{}, cost: quickCost * float64(len(uses))}
	var divide func(addends []logic.Addend, try bool)
	divide = func(addends []logic.Addend, try bool) {
		heights := make([]int, len(uses))
		for _, a := range addends {
			heights[a.Column]++
		}
		width := min(len(uses), logic.Length(heights))
		if try && slices.Max(heights) <= 2 && addends[len(addends)-1].Guard == logic.True {
			d.parts = append(d.parts, &plan{addends: addends}) // adding these would not make them fewer
			return
		}
		if try {
			if part := p.bestPlan(normalised(slices.Clone(addends)), slices.Repeat([]digitUse{{read: true}}, width), g); part != nil {
				d.parts, d.cost = append(d.parts, part), d.cost+part.cost+float64(width-part.low)*(fineCost-quickCost)
				return
			}
		}
		// One less than a power of two is the most that some number of digits can count.
		at := len(addends) / 2
		if full := 1<<quickScale - 1; g == quick && len(addends) > full && len(addends) <= 2*full {
			at = full
		} else if g == quick && len(addends) > full {
			at = (len(addends)/full + 1) / 2 * full
		}
		divide(addends[:at], true)
		divide(addends[at:], true)
	}
	divide(addends, false)
	return d
}

// bestPlan returns the cheapest plan that meets the failure bound, or nil.
func (p *program) bestPlan(addends []logic.Addend, uses []digitUse, g grade) (best *plan) {
	// The plan that is likeliest to hold goes first, since most heaps that fail it fail all.
	for _, stride := range [...]int{1, maxStride, 3, 2} {
		if stride > 1 && (best == nil || len(addends) < 4*len(uses) && addends[len(addends)-1].Guard == logic.True) {
			break
		}
		next := p.planWith(addends, uses, g, stride)
		if next != nil && (best == nil || next.cost <= best.cost) {
			if best = next; stride > 1 {
				break
			}
		}
	}
	return best
}

// A plan is a read-out that meets the failure bound.
type plan struct {
	addends    []logic.Addend
	grade      grade
	low        int      // the lowest column that has an addend
	columns    []column // from low up
	cost       float64
	unliftable int // the digits that steer, and need a lift after them
}

// A column is the step of one digit: a multiple of a sum, less the nearest lower digits.
type column struct {
	sum      *columnSum
	doubling int
	lower    int    // the digit below which all are subtracted
	bias     uint32 // centres the errors
	margin   uint8
	liftable bool
	skipped  bool
}

// A columnSum is a heap's sum over 2^(j+1), with its factors rounded.
type columnSum struct {
	plain      step
	rows       []row
	low, high  int64 // bound the error of rounding, in points of the torus
	noise      gates.Noise
	total      step // once built
	totalBuilt bool
}

// A row is the addends under one selector.
type row struct {
	selector        uint32
	ifTrue, ifFalse step
}

// chunks divides a row into selects of so few terms that the checker follows each term.
func (r row) chunks() (parts []row) {
	for len(r.ifTrue.terms)+len(r.ifFalse.terms) > 0 {
		x, y := min(len(r.ifTrue.terms), maxListed/2), min(len(r.ifFalse.terms), maxListed/2)
		parts = append(parts, row{r.selector, step{r.ifTrue.terms[:x], r.ifTrue.constant}, step{r.ifFalse.terms[:y], r.ifFalse.constant}})
		r.ifTrue, r.ifFalse = step{terms: r.ifTrue.terms[x:]}, step{terms: r.ifFalse.terms[y:]}
	}
	return parts
}

func (p *program) planWith(addends []logic.Addend, uses []digitUse, g grade, stride int) *plan {
	top := len(uses) - 1
	pl := &plan{addends: addends, grade: g, low: top}
	for _, a := range addends {
		pl.low = min(pl.low, int(a.Column))
	}
	pl.columns = make([]column, top+1-pl.low)
	var sum *columnSum
	// The highest columns are the likeliest to fail.
	for j := top; j >= pl.low; j-- {
		c := &pl.columns[j-pl.low]
		if (top-j)%stride == 0 {
			sum = p.columnSum(addends, j, g, stride)
			pl.cost += selectCost * float64(len(sum.rows))
		}
		c.sum, c.doubling, c.lower = sum, (top-j)%stride, j
		if c.skipped {
			continue
		}
		// The top digit has half the margin if the one below it is left in, and that saves a bootstrap.
		if j == top && j > pl.low && !uses[j-1].read {
			if c.lower--; p.fit(c, j, pl.low) {
				pl.columns[j-1-pl.low].skipped = true
			} else {
				c.lower++
			}
		}
		if c.lower == j && !p.fit(c, j, pl.low) {
			return nil
		}
		if pl.cost += quickCost; uses[j].steers && !c.liftable {
			pl.cost += quickCost
			pl.unliftable++
		}
	}
	if last := len(pl.columns) - 1; last > 0 && pl.columns[last-1].skipped && uses[top].steers {
		// That bootstrap is better spent below the top digit, which can then be the lift.
		whole := slices.Clone(uses)
		whole[top-1].read = true
		if other := p.planWith(addends, whole, g, stride); other != nil && other.cost <= pl.cost {
			return other
		}
	}
	return pl
}

// fit finds a column's bias and margin, and reports whether its noise is within them.
func (p *program) fit(c *column, j, lowest int) bool {
	gain := 1 << c.doubling
	low, high := c.sum.low*int64(gain), c.sum.high*int64(gain)
	// The step holds what it should, plus the errors. Digits that are not subtracted are errors too.
	var own float64
	for k := lowest; k < j; k++ {
		if factor := digitFactor(j, k); k < c.lower && factor != 0 {
			deviation := p.deviation(quick, factor)
			own += deviation * deviation
		} else {
			high += int64(half)>>min(j-k, 32) + 1
		}
	}
	margin := int64(quarter) - (high-low+1)/2 - 1
	if margin < leastMargin {
		return false
	}
	// An exact step keeps the whole quarter.
	if high == low {
		margin++
	}
	c.bias, c.margin = quarter-uint32((high+low)/2), uint8(margin/int64(marginUnit))
	noise := func() gates.Noise {
		square := float64(gain * gain)
		n := gates.Noise{Normal: square*c.sum.noise.Normal + own, Tied: square * c.sum.noise.Tied, Heavy: slices.Clone(c.sum.noise.Heavy)}
		for i := range n.Heavy {
			n.Heavy[i] *= square
		}
		return n
	}
	c.liftable = p.passes(gates.Lift, c.margin, noise())
	return c.liftable || p.passes(gates.Quick, c.margin, noise())
}

// digitFactor is what digit k weighs in the step of digit j, or 0 if that is too fine for it.
func digitFactor(j, k int) uint32 {
	if j-k >= quickScale {
		return 0
	}
	return half >> (j - k)
}

// columnSum rounds the heap's sum over 2^(j+1) to what the grades of its bits can express.
func (p *program) columnSum(addends []logic.Addend, j int, g grade, stride int) *columnSum {
	sum := &columnSum{}
	scales := gates.LiftScales()
	// A lift has scales to spare. Terms below this one would take time and hardly change the margin.
	liftScale := min(int(scales[len(scales)-1]), bits.Len(uint(len(addends)/(j+1)))+stride+8)
	deviations := map[uint32]float64{}
	var order []uint32
	// side rounds the addends under one guard, and bounds its error.
	side := func(addends []logic.Addend) (s step, low, high int64) {
		var constant uint64
		var inexact bool
		for len(addends) > 0 {
			bit := addends[0].Bit.Node()
			var factor uint64 // of 2^64
			for ; len(addends) > 0 && addends[0].Bit.Node() == bit; addends = addends[1:] {
				var weight uint64
				if depth := j - int(addends[0].Column); depth >= 0 {
					weight, inexact = 1<<63>>min(depth, 64), inexact || depth >= 32
				}
				if addends[0].Bit.Negated() {
					constant, weight = constant+weight, -weight
				}
				factor += weight
			}
			if bit == 0 || factor == 0 {
				continue
			}
			own := max(g, p.nodes[bit].grade)
			unit := uint64(1) << (64 - [...]int{quick: quickScale, fine: fineScale, lifted: liftScale}[own])
			// A tie goes toward zero, and so drops a term.
			rounded := (factor + unit/2 - 1 + factor>>63) &^ (unit - 1)
			if err := int64(rounded - factor); err < 0 {
				low += err >> 32
			} else {
				high += (err + 1<<32 - 1) >> 32
			}
			if rounded != 0 {
				s.terms = append(s.terms, term{bit, uint32(rounded >> 32)})
				if _, seen := deviations[bit]; !seen {
					order = append(order, bit)
				}
				deviations[bit] += p.deviation(own, uint32(rounded>>32))
			}
		}
		if s.constant = uint32(constant >> 32); inexact {
			low, high = low-2, high+2
		}
		return s, low, high
	}
	take := func(guard logic.Lit) (taken []logic.Addend) {
		count := 0
		for count < len(addends) && addends[count].Guard == guard {
			count++
		}
		taken, addends = addends[:count], addends[count:]
		return taken
	}
	sum.plain, sum.low, sum.high = side(take(logic.True))
	for len(addends) > 0 {
		r := row{selector: addends[0].Guard.Node()}
		var low, high [2]int64
		r.ifTrue, low[0], high[0] = side(take(logic.Of(r.selector)))
		r.ifFalse, low[1], high[1] = side(take(logic.Of(r.selector).Not()))
		sum.low, sum.high = sum.low+min(low[0], low[1]), sum.high+max(high[0], high[1])
		if len(r.ifTrue.terms)+len(r.ifFalse.terms) > 0 {
			parts := r.chunks()
			deviation := float64(len(parts)) * p.selectorNoise
			sum.rows, sum.noise.Heavy = append(sum.rows, parts...), append(sum.noise.Heavy, deviation*deviation)
			continue
		}
		// What is left is too small for a select: the constants of bits that rounded away.
		spread := int64(int32(r.ifTrue.constant - r.ifFalse.constant))
		sum.plain.constant += r.ifFalse.constant
		sum.low, sum.high = sum.low+min(-spread, 0), sum.high+max(-spread, 0)
	}
	for _, bit := range order {
		if variance := deviations[bit] * deviations[bit]; p.nodes[bit].grade == lifted {
			sum.noise.Tied += variance
		} else {
			sum.noise.Normal += variance
		}
	}
	return sum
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
