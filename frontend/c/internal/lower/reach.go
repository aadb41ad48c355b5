package lower

import (
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// The last turn of a loop is found as in bounded model checking: before each turn, a
// solver is asked whether any input gets there. If it proves that none
// does, unrolling stops. If it finds one or gives up, unrolling goes on, which is always safe.

// The solver's allowance, in its units of work.
const (
	maxEffort   = 36_000_000 // for one loop, with those in it
	totalEffort = 20 * maxEffort
	workPerStep = 1 // beyond that, for the easy questions of a long program
)

// keptAssumptions is how many of the first and of the last checks the solver is told about.
const keptAssumptions = 8

// reachability holds what the solver is told, and what it may spend.
type reachability struct {
	assumed    []word.Value // conditions that hold unless a check fails
	effort     int64        // left for hard questions
	earned     int64        // by the questions that were worth it
	solverWork int64
	// unaided has the turns after which a loop ended by other means. Up to
	// there, its later runs are not worth hard questions. For a function's body it
	// has the depth of recursion, or -1 once the solver has been of use.
	unaided  map[*ir.Stmt]int
	recursed bool // under a secret condition, since the effort was renewed
}

func (m *machine) assume(condition word.Value) {
	if len(m.assumed) == 2*keptAssumptions {
		m.assumed = slices.Delete(m.assumed, keptAssumptions, keptAssumptions+1)
	}
	m.assumed = append(m.assumed, condition)
}

// path returns the conditions that hold for every input that gets here without failing a check.
func (m *machine) path() []word.Value {
	m.spend(int64(len(m.outer)) / 4)
	return slices.DeleteFunc(slices.Concat(m.outer, m.assumed, []word.Value{m.guard}), m.isPublic)
}

// refute asks the solver, if the allowance lasts.
func (m *machine) refute(n *word.Narrowing, hard bool, conditions ...word.Value) bool {
	if m.solverWork > maxEffort+maxEffort/4+m.earned+workPerStep*m.used() {
		return false
	}
	var effort int64
	if hard {
		effort = m.effort
	}
	refuted, work := m.Refute(n, effort, conditions...)
	m.solverWork, m.effort, m.pollAt = m.solverWork+work, m.effort-min(effort, work), 0
	return refuted
}

// isLastTurn reports whether no input goes on to another turn.
func (m *machine) isLastTurn(l *openLoop, goesOn word.Value) bool {
	const nearby = 256 // a public limit that makes asking pointless
	if l.turns == 0 || l.publicTest && l.nearsPublicLimit() && l.gap <= nearby {
		return false
	}
	conditions := []word.Value{goesOn}
	if m.alive() {
		conditions = append(conditions, m.guard)
	}
	if !l.asked {
		l.asked, conditions = true, append(conditions, m.path()...)
	} else if last := len(m.assumed) - 1; last >= 0 {
		conditions = append(conditions, m.assumed[last])
	}
	ends := l.Bound > 0 || l.nearsPublicLimit() && l.gap <= nearby || m.takesDefaultBound(l) || l.turns <= m.unaided[l.Stmt]
	l.proved = m.refute(&l.reached, !ends, conditions...)
	return l.proved
}

func (m *machine) recordLoop(l *openLoop) {
	if !l.asked {
		return
	}
	if !l.proved {
		m.unaided[l.Stmt] = max(m.unaided[l.Stmt], l.turns)
	}
	m.renewEffort()
}

func (m *machine) recordCall(c *frame) {
	if body := c.function.Body; c.secretDepth > 0 && m.unaided[body] >= 0 {
		m.unaided[body] = max(m.unaided[body], c.depth)
	} else if c.previous == nil && m.recursed {
		m.renewEffort()
	}
}

// renewEffort restores the allowance, unless something around may never end. So a
// program may hold many hard loops, and an endless one is still refused soon.
func (m *machine) renewEffort() {
	for c := m.frame; c != nil; c = c.caller {
		if m.steps++; c.previous != nil {
			return
		}
	}
	mayNotEnd := func(l *openLoop) bool { return l.turns > 0 && l.Bound == 0 && !l.nearsPublicLimit() }
	if m.earned < totalEffort && !slices.ContainsFunc(m.loops, mayNotEnd) {
		m.earned, m.effort, m.recursed = min(m.solverWork, totalEffort), maxEffort, false
	}
}

// isUnreachable reports whether no input gets here.
func (m *machine) isUnreachable(hard bool) bool {
	path := m.path()
	slices.Reverse(path)
	return len(path) > 0 && m.refute(&word.Narrowing{}, hard, path...)
}

// upperBound returns a number that an unsigned word does not exceed here, and false
// if none was found up to a limit.
func (m *machine) upperBound(v word.Value, limit uint64) (uint64, bool) {
	least, most := m.Range(v)
	atMost := func(k uint64) bool {
		return k >= most || m.refute(&word.Narrowing{}, false, append(m.path(), m.ULess(m.Const(m.Width(v), k), v))...)
	}
	if least == most || least > limit || !atMost(limit) {
		return most, least == most
	}
	bound := min(most, limit)
	for step := uint64(1) << bits.Len64(bound-least); step > 0; step /= 2 {
		if step <= bound-least && atMost(bound-step) {
			bound -= step
		}
	}
	return bound, true
}
