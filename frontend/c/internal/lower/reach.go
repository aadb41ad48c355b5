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
	maxEffort   = 24_000_000 // for one loop, with those in it
	totalEffort = 30 * maxEffort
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

// path returns conditions that hold for every input that gets here without failing a check.
// It leaves out those of the regions outside a depth.
func (m *machine) path(depth int) []word.Value {
	m.spend(int64(len(m.outer)-depth) / 4)
	return slices.DeleteFunc(slices.Concat(m.outer[depth:], m.assumed, []word.Value{m.guard}), m.isPublic)
}

// refute asks the solver, if the allowance lasts. An effort of 0 is for easy questions.
func (m *machine) refute(n *word.Narrowing, effort int64, conditions ...word.Value) bool {
	if m.solverWork > maxEffort+maxEffort/4+m.earned+workPerStep*m.used() {
		return false
	}
	refuted, work := m.Refute(n, effort, conditions...)
	m.solverWork, m.effort, m.pollAt = m.solverWork+work, m.effort-min(effort, work), 0
	return refuted
}

// nearby is the distance within which a public limit ends a loop soon enough.
const nearby = 256

// needsProof reports whether nothing but the solver is known to end a loop.
func (m *machine) needsProof(l *openLoop) bool {
	return l.Bound == 0 && (!l.nearsPublicLimit() || l.gap > nearby) && !m.takesDefaultBound(l) && l.turns > m.unaided[l.Stmt]
}

// isLastTurn reports whether no input goes on to another turn.
func (m *machine) isLastTurn(l *openLoop, goesOn word.Value) bool {
	if l.turns == 0 || l.publicTest && l.nearsPublicLimit() && l.gap <= nearby {
		return false
	}
	if outer := len(m.loops) - 2; outer >= 0 && m.loops[outer].tightened && l.turns <= m.unaided[l.Stmt] {
		return false
	}
	conditions := []word.Value{goesOn}
	if m.alive() {
		conditions = append(conditions, m.guard)
	}
	if !l.asked {
		l.asked, conditions = true, append(conditions, m.path(0)...)
		if slices.ContainsFunc(m.loops[:len(m.loops)-1], (*openLoop).mayNotEnd) {
			l.effortKept = m.effort - m.effort/16
		}
	} else if last := len(m.assumed) - 1; last >= 0 {
		conditions = append(conditions, m.assumed[last])
	}
	var effort int64
	if m.needsProof(l) && !l.tightened {
		effort = max(m.effort-l.effortKept, 0)
	}
	l.proved = m.refute(&l.reached, effort, conditions...)
	return l.proved
}

func (m *machine) recordLoop(l *openLoop) {
	if outer := len(m.loops) - 1; outer >= 0 && l.secretTurns > 0 {
		m.loops[outer].holdsSecretLoop = true
	}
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
	if m.earned < totalEffort && !slices.ContainsFunc(m.loops, (*openLoop).mayNotEnd) {
		m.earned, m.effort, m.recursed = min(m.solverWork, totalEffort), maxEffort, false
	}
}

// isUnreachable reports whether no input makes a recursive call. The first that a function
// makes takes over what the solver knows, since it only adds conditions, as a turn does.
func (m *machine) isUnreachable(c *frame) bool {
	c.reached, c.previous.reached = c.previous.reached, nil
	from := c.previous.exit.depth
	if c.reached == nil {
		c.reached, from = &word.Narrowing{}, 0
	}
	effort := m.effort
	if c.function.Bound > 0 || m.Bound > 0 {
		effort = 0
	}
	return m.refute(c.reached, effort, m.path(from)...)
}

// upperBound returns a number that an unsigned word does not exceed here, and false
// if none was found up to a limit.
func (m *machine) upperBound(v word.Value, limit uint64) (uint64, bool) {
	least, most := m.Range(v)
	atMost := func(k uint64) bool {
		return k >= most || m.refute(&word.Narrowing{}, 0, append(m.path(0), m.ULess(m.Const(m.Width(v), k), v))...)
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
