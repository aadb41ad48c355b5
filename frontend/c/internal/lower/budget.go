package lower

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
)

// The limits that docs/c-language.md states.
const (
	maxSteps        = 8_000_000
	maxCountedSteps = 64_000_000
	maxSecretTurns  = 4096
	maxCalls        = 2000    // nested
	maxDepth        = 100_000 // of statements and expressions, through all open calls
	maxMemory       = 8 << 20
	maxPortBits     = 1 << 22
)

// How many steps take as long as making one node of the graph, and as finding one again.
const nodeSteps, reuseSteps = 24, 3

// A budget stops a program early that would unroll for too long, or that is no longer wanted.
type budget struct {
	ctx        context.Context
	pollAt     int64 // the step at which ctx is next asked
	allowed    int64 // steps
	depth      int
	loops      []*openLoop
	gap        float64 // between the public numbers that a loop's test compared last, plus one
	inLoopTest bool
}

func (m *machine) descend() {
	if m.depth++; m.depth > maxDepth {
		m.here().FailAtLimit("calls, statements and expressions nest more than %d deep", maxDepth)
	}
}

func (m *machine) ascend() {
	m.depth--
	m.spend(0)
}

func (m *machine) used() int64 {
	return m.steps + nodeSteps*int64(m.Len()) + reuseSteps*int64(m.Reused())
}

// spend accounts for work, and refuses a program that takes too much.
func (m *machine) spend(steps int64) {
	if m.steps += steps; m.steps >= m.pollAt {
		diag.StopIfDone(m.ctx)
		m.pollAt = m.steps + 1024
	}
	// The estimate of the cost includes bits that nothing will read, hence the allowance.
	if m.used() > m.allowed || m.Cost() > 8*word.MaxCost {
		m.raiseLimitOrRefuse()
	}
}

func (m *machine) raiseLimitOrRefuse() {
	if m.Cost() > 8*word.MaxCost {
		m.refuse(fmt.Sprintf("the circuit would take more than %d bootstraps", word.MaxCost))
	}
	if !m.willEndWithinLimits() {
		m.refuse(fmt.Sprintf("unrolling takes more than %d million steps", m.allowed/1e6))
	}
	m.allowed = min((m.used()/1e6+5)*1e6, maxCountedSteps)
}

// noteGap watches the integers that a loop's test compares.
func (m *machine) noteGap(x, y word.Value) {
	a, publicX := m.Constant(x)
	b, publicY := m.Constant(y)
	if unused := max(64-m.Width(x), 0); m.inLoopTest && publicX && publicY {
		m.gap = 1 + math.Abs(float64(int64(a-b)<<unused>>unused))
	}
}

// willEndWithinLimits reports whether the outermost loop, at its pace so far, will end
// within the limits. So a large program goes on, and a runaway is refused at once.
func (m *machine) willEndWithinLimits() bool {
	i := slices.IndexFunc(m.loops, func(l *openLoop) bool { return l.turns > 0 })
	if i < 0 || !m.loops[i].nearsPublicLimit() || m.used() >= maxCountedSteps {
		return false
	}
	l := m.loops[i]
	left := l.gap / (l.firstGap - l.gap)
	return float64(m.used())+left*float64(m.used()-l.stepsBefore) < maxCountedSteps &&
		float64(m.Cost())+left*float64(m.Cost()-l.costBefore) < word.MaxCost
}

// refuse blames a limit on the loop that has turned most often.
func (m *machine) refuse(cause string) {
	if len(m.loops) == 0 {
		m.here().FailAtLimit("%s\nsplit the work into smaller circuits", cause)
	}
	l := slices.MaxFunc(m.loops, func(a, b *openLoop) int { return cmp.Compare(a.turns, b.turns) })
	if l.looksUnbounded() && !m.takesDefaultBound(l) {
		m.unbounded(l)
	}
	l.site.FailAtLimit("%s, after %d turns of this loop\ncheck that it ends, or split the work into smaller circuits", cause, l.turns)
}
