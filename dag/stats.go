package dag

import "github.com/arctyrex/arctyrex/dag/internal/noise"

// Stats is what a circuit costs.
type Stats struct {
	Bootstraps int            // blind rotations, refreshes included
	Depth      int            // bootstraps on the longest path
	Gates      int            // linear ones included
	Widths     []int          // bootstraps at each depth, from the first
	Opcodes    map[string]int // gates by opcode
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
	s.Depth = len(s.Widths)
	s.FailureLog2 = c.worstFailure()
	return s
}

func (c *Circuit) worstFailure() float64 {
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
