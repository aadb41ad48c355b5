package dag

import (
	"github.com/arctyrex/arctyrex/dag/internal/noise"
	"github.com/arctyrex/arctyrex/gates"
)

// Stats is what a circuit costs.
type Stats struct {
	Bootstraps int            // blind rotations, refreshes included
	Depth      int            // bootstraps on the longest path
	Gates      int            // linear ones included
	Widths     []int          // bootstraps at each depth, from the first
	Opcodes    map[string]int // gates by opcode
	// Cost is the time of all operations on one thread, in bootstraps of the default set.
	Cost float64
	// FailureLog2 is log2 of the chance that the worst single bootstrap fails. It
	// is 0 for a circuit whose noise cannot be bounded.
	FailureLog2 float64
}

// Stats measures a valid circuit.
func (c *Circuit) Stats() Stats {
	s := Stats{Gates: len(c.Gates), Widths: []int{}, Opcodes: map[string]int{}}
	for i, wave := range c.Waves() {
		op := c.Gates[i].Op
		s.Opcodes[op.String()]++
		if op.Bootstrapped() {
			if int(wave) > len(s.Widths) {
				s.Widths = append(s.Widths, 0)
			}
			s.Widths[wave-1]++
			s.Bootstraps++
		}
	}
	s.Depth, s.Cost = len(s.Widths), cost(c.Gates)
	s.FailureLog2 = c.worstFailure()
	return s
}

func cost(list []gates.Gate) (total float64) {
	for i := range list {
		total += list[i].Op.Cost()
	}
	return total
}

func (c *Circuit) worstFailure() float64 {
	if c.Params.Scaled() {
		// As below, a gate over the bound is no obstacle.
		report, _ := noise.WalkScaled(c.Params, c.InputWires(), c.Gates, c.Results)
		return report.FailureLog2
	}
	var narrow, wide float64
	visited := 0
	// A gate over budget is no obstacle here: its chance is the answer.
	_ = noise.Walk(c.Params, CountBits(c.Inputs), c.Gates, func(i int, variance float64) {
		visited++
		if op := c.Gates[i].Op; op.Margin() > 1.0/8 {
			wide = max(wide, variance)
		} else if op.Bootstrapped() {
			narrow = max(narrow, variance)
		}
	})
	if visited < len(c.Gates) {
		return 0
	}
	unit := c.Params.BootstrapVariance()
	return max(c.Params.FailureLog2(1.0/8, narrow*unit), c.Params.FailureLog2(1.0/4, wide*unit))
}
