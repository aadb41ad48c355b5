// Package refute proves that conditions on words cannot all hold. It shares out the work
// among three methods, the cheapest first: satisfiability of a coarse encoding, linear
// arithmetic, and satisfiability of a fine encoding. None of them ever proves a falsehood.
package refute

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/bitblast"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/linear"
	"github.com/arctyrex/arctyrex/dag/word/internal/sat"
)

var (
	coarse = bitblast.Detail{Node: 250, Step: 2000, Total: 120_000}
	fine   = bitblast.Detail{Node: 20_000, Step: 60_000, Total: 200_000}
)

// stepWork is the search that each step may do without being offered any.
const stepWork = 3000

// quickWork is enough for a search that meets few conflicts.
const quickWork = 200_000

// A Conjunction is a list of conditions that grows in steps. The zero value is empty.
type Conjunction struct {
	steps        [][]graph.Value
	coarse, fine *bitblast.Encoding
	linear       *linear.System
	linearSteps  int
	linearWork   int64
	saved        int64 // work that earlier steps were allowed and did not need
	reserve      int64 // a share of the first effort: all that linear arithmetic gets, and what the fine encoding must leave
	refuted      bool
}

// Refute adds conditions, and reports whether it has proved that no input meets all so far.
// The effort is the most work to spend beyond a small amount for each gate.
func (c *Conjunction) Refute(g *graph.Graph, effort int64, conditions []graph.Value) (refuted bool, work int64) {
	if c.refuted {
		return true, 0
	}
	if c.coarse == nil {
		c.coarse, c.fine, c.linear = bitblast.New(g, coarse), bitblast.New(g, fine), linear.New(g)
	}
	c.steps, c.reserve = append(c.steps, conditions), max(c.reserve, effort/6)
	solve := func(e *bitblast.Encoding, allowed int64) sat.Verdict {
		before := e.Work()
		e.CatchUp(c.steps)
		verdict := e.Solve(allowed)
		work += e.Work() - before
		return verdict
	}
	work = -c.coarse.Work()
	c.coarse.CatchUp(c.steps)
	work += c.coarse.Work()
	c.saved += stepWork + 5*work

	// No method takes all that is left, because the last question is the one that matters.
	verdict := solve(c.coarse, c.saved/2)
	c.saved = max(c.saved-work, 0)
	trivial := verdict == sat.Satisfiable // in the coarse encoding, which then needs no more work
	refines := func() bool { return !c.coarse.IsExact() && effort-work > c.reserve }
	if trivial && refines() {
		verdict = solve(c.fine, quickWork)
	}
	for verdict == sat.Unknown && c.linearSteps < len(c.steps) && c.linearWork < c.reserve {
		proved, spent := c.linear.Refute(c.steps[c.linearSteps], c.reserve-c.linearWork)
		if c.linearSteps, c.linearWork, work = c.linearSteps+1, c.linearWork+spent, work+spent; proved {
			verdict = sat.Unsatisfiable
		}
	}
	if verdict == sat.Unknown && !trivial && effort > work {
		verdict = solve(c.coarse, (effort-work)*2/3)
	}
	if verdict != sat.Unsatisfiable && refines() {
		verdict = solve(c.fine, (effort-work-c.reserve)*7/8)
	}
	c.refuted = verdict == sat.Unsatisfiable
	return c.refuted, work
}
