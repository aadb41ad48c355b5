// Package refute proves that conditions on words cannot all hold. It shares out the work
// among these methods, the cheapest first: satisfiability of a coarse encoding, linear
// arithmetic, and satisfiability of the choices alone and of a fine encoding.
// Any of them may give up, but none proves what is false.
package refute

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/bitblast"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/linear"
	"github.com/arctyrex/arctyrex/dag/word/internal/sat"
)

var (
	coarse  = bitblast.Detail{Node: 250, Step: 2000, Total: 120_000}
	control = bitblast.Detail{Node: 20_000, Step: 60_000, Total: 200_000, Control: true}
	fine    = bitblast.Detail{Node: 20_000, Step: 60_000, Total: 200_000}
)

// stepWork is the search that each step may do without being offered any.
const stepWork = 3000

// quickWork is enough for a search that meets few conflicts.
const quickWork = 200_000

// A Conjunction is a list of conditions that grows in steps. The zero value is empty.
type Conjunction struct {
	steps                 [][]graph.Value
	coarse, control, fine *bitblast.Encoding
	linear                *linear.System
	linearSteps           int
	linearWork            int64
	saved                 int64 // work that earlier steps were allowed and did not need
	reserve               int64 // a share of the first effort: all that linear arithmetic gets, and what the fine encoding must leave
	refuted               bool
}

// Refute adds conditions, and reports whether it has proved that no input meets all so far.
// The effort is the most work to spend beyond a small amount for each gate.
func (c *Conjunction) Refute(g *graph.Graph, effort int64, conditions []graph.Value) (refuted bool, work int64) {
	if c.refuted {
		return true, 0
	}
	if c.coarse == nil && len(conditions) > 0 && g.Node(conditions[0]).Op == graph.OpEqual {
		if e := bitblast.New(g, fine); e.Pin(conditions[0]) {
			e.CatchUp([][]graph.Value{conditions})
			c.refuted = e.Solve(quickWork) == sat.Unsatisfiable
			if work = e.Work(); c.refuted {
				return true, work
			}
		}
	}
	if c.coarse == nil {
		c.coarse, c.control, c.fine = bitblast.New(g, coarse), bitblast.New(g, control), bitblast.New(g, fine)
		c.linear = linear.New(g)
	}
	c.steps, c.reserve = append(c.steps, conditions), max(c.reserve, effort/6)
	solve := func(e *bitblast.Encoding, allowed int64) sat.Verdict {
		before := e.Work()
		e.CatchUp(c.steps)
		verdict := e.Solve(allowed)
		work += e.Work() - before
		return verdict
	}
	before := c.coarse.Work()
	c.coarse.CatchUp(c.steps)
	made := c.coarse.Work() - before
	work, c.saved = work+made, c.saved+stepWork+5*made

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
	if verdict == sat.Unknown && refines() && solve(c.control, (effort-work)/8) == sat.Unsatisfiable {
		verdict = sat.Unsatisfiable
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
