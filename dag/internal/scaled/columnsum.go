package scaled

import (
	"math/bits"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/tailbound"
)

// A columnSum is a heap's sum over 2^(j+1), with its factors rounded.
type columnSum struct {
	plain      step
	rows       []row
	low, high  int64 // bound the error of rounding, in points of the torus
	noise      tailbound.Noise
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
		r = row{r.selector, step{terms: r.ifTrue.terms[x:]}, step{terms: r.ifFalse.terms[y:]}}
	}
	return parts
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
