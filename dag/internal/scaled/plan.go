package scaled

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/tailbound"
)

const (
	// maxStride is the most columns that one sum serves.
	maxStride = 4
	// leastMargin is the smallest margin that is worth checking, as a point of the torus.
	leastMargin = 1 << 28
)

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
			pl.columns[j-1-pl.low].skipped = p.fitLeavingIn(c, j, pl.low)
		}
		if c.lower == j && !p.fitInPairs(pl, j, uses[j]) {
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

// fitInPairs is fit, but leaves the digit below in every other step if the noise allows. The
// two digits are then bootstrapped side by side, which halves the depth and costs nothing.
// A digit that steers needs the whole margin, to be a lift.
func (p *program) fitInPairs(pl *plan, j int, use digitUse) bool {
	i := j - pl.low
	c := &pl.columns[i]
	pairs := i > 0 && !use.steers && (i+1 == len(pl.columns) || pl.columns[i+1].lower > j)
	return pairs && p.fitLeavingIn(c, j, pl.low) || p.fit(c, j, pl.low)
}

// fitLeavingIn is fit with the digit below left in the step. If that fails, the digit is subtracted again.
func (p *program) fitLeavingIn(c *column, j, lowest int) bool {
	if c.lower--; p.fit(c, j, lowest) {
		return true
	}
	c.lower++
	return false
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
			high += int64(torus.Half)>>min(j-k, 32) + 1
		}
	}
	margin := int64(torus.Quarter) - (high-low+1)/2 - 1
	if margin < leastMargin {
		return false
	}
	// An exact step keeps the whole quarter.
	if high == low {
		margin++
	}
	c.bias, c.margin = torus.Quarter-uint32((high+low)/2), uint8(margin/int64(torus.MarginUnit))
	noise := func() tailbound.Noise {
		square := float64(gain * gain)
		n := tailbound.Noise{Normal: square*c.sum.noise.Normal + own, Tied: square * c.sum.noise.Tied, Heavy: slices.Clone(c.sum.noise.Heavy)}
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
	return torus.Half >> (j - k)
}
