package lower

import (
	"cmp"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// An openLoop is a loop being unrolled.
type openLoop struct {
	*ir.Stmt
	site                       diag.Pos
	turns                      int
	secretTurns                int  // in which some paths left and others stayed
	publicTest                 bool // the last test compared public values alone
	stepsBefore                int64
	costBefore                 int
	firstGap, gap              float64
	reached                    word.Narrowing // the conditions for getting to this turn
	effortKept                 int64          // from this loop, for one around it
	holdsSecretLoop, tightened bool
	indices                    []*index // nil until they are looked for
	asked, proved              bool     // whether the solver was asked, and found the last turn
}

// nearsPublicLimit reports whether the loop counts towards a public limit.
func (l *openLoop) nearsPublicLimit() bool { return l.gap > 0 && l.gap < l.firstGap }

func (l *openLoop) looksUnbounded() bool {
	return l.secretTurns > 0 && l.Bound == 0 && !l.nearsPublicLimit()
}

func (l *openLoop) mayNotEnd() bool { return l.turns > 0 && l.Bound == 0 && !l.nearsPublicLimit() }

func (m *machine) beginLoop(s *ir.Stmt) *openLoop {
	l := &openLoop{Stmt: s, site: m.here(), stepsBefore: m.used(), costBefore: m.Cost()}
	m.loops = append(m.loops, l)
	return l
}

func (m *machine) endLoop(l *openLoop) {
	m.loops = m.loops[:len(m.loops)-1]
	m.recordLoop(l)
}

func (m *machine) loop(s *ir.Stmt) {
	l, end := m.beginLoop(s), m.open(s.Break)
	for ; ; l.turns++ {
		if l.holdsSecretLoop && m.alive() && (l.tightened || m.needsProof(l)) {
			m.tighten(l)
		}
		pending, goesOn := m.pending, m.yes
		if s.X != nil && (l.turns > 0 || !s.TestLast) && m.alive() {
			m.inLoopTest, m.gap = true, 0
			goesOn = m.eval(s.X).bits
			m.inLoopTest, l.firstGap, l.gap = false, cmp.Or(l.firstGap, m.gap), m.gap
			l.publicTest = !s.X.Fixed && goesOn == m.yes
		}
		secret := l.secretTurns > 0 || !m.isPublic(goesOn)
		if secret && m.alive() && goesOn != m.no && m.isLastTurn(l, goesOn) {
			goesOn = m.no
		}
		m.jumpIf(m.Not(goesOn), end)
		if m.at = s.Pos; m.isPastBound(l, secret) {
			m.exceedBound(l)
		}
		if !m.alive() && (l.turns > 0 || !s.Entered) {
			break
		}
		if m.turn(s); m.pending > pending {
			// A test that is public, or may have a public part, may yet end the loop.
			m.countSecretTurn(l, l.publicTest || s.X != nil && !s.X.Fixed && s.X.Op == ir.AndThen)
		}
	}
	m.arrive(end)
	m.endLoop(l)
}

func (m *machine) turn(s *ir.Stmt) {
	if s.Continue.Used {
		m.enclose(s.Then.Entered, func() {
			next := m.open(s.Continue)
			m.exec(s.Then)
			m.arrive(next)
		})
	} else {
		m.exec(s.Then)
	}
	if m.spend(1); s.Step != nil && m.alive() {
		m.discard(s.Step)
	}
}

// repeat runs a loop of gotos. A jump backward waits at its label as any other does,
// and the statements are walked again, with no path alive at first, while one waits.
func (m *machine) repeat(s *ir.Stmt) {
	l, end, before := m.beginLoop(s), m.newJoin(), m.guard
	for {
		for _, inner := range s.Body {
			m.exec(inner)
		}
		m.jumpIf(m.yes, end)
		again := m.no
		var waiting []*join
		for _, label := range s.Targets {
			if j := m.frame.joins[label]; j != nil && len(j.jumps) > 0 {
				again, waiting = m.Or(again, m.Not(m.missedBefore(j, len(j.jumps)))), append(waiting, j)
			}
		}
		if m.at, l.turns = s.Pos, l.turns+1; waiting == nil {
			break
		}
		if again != before && again != m.yes {
			m.countSecretTurn(l, false)
		}
		before = again
		last := l.secretTurns > 0 && m.isLastTurn(l, again)
		if m.spend(4); !last && !m.isPastBound(l, l.secretTurns > 0) {
			continue
		}
		for _, j := range waiting {
			if m.arrive(j); !last {
				m.exceedBound(l)
			}
			m.guard = m.no
		}
		break
	}
	m.arrive(end)
	m.endLoop(l)
}

func (m *machine) countSecretTurn(l *openLoop, counted bool) {
	if l.secretTurns++; l.secretTurns > maxSecretTurns && l.Bound == 0 && !counted && !m.takesDefaultBound(l) {
		m.unbounded(l)
	}
}

// takesDefaultBound reports whether Options.Bound applies to a loop that a secret may end. It spares
// those that a public test will end, unless one has proved not to, and those of the library.
func (m *machine) takesDefaultBound(l *openLoop) bool {
	spared := l.publicTest || l.nearsPublicLimit() || l.Pos.File.Builtin
	return m.Bound > 0 && l.Bound == 0 && (!spared || m.endless[l.Stmt])
}

func (m *machine) isPastBound(l *openLoop, secret bool) bool {
	return l.Bound > 0 && l.turns == l.Bound || secret && l.turns >= m.Bound && m.takesDefaultBound(l)
}

func (m *machine) exceedBound(l *openLoop) {
	m.fault("the loop takes more turns than its bound of %d\nraise the bound", cmp.Or(l.Bound, m.Bound))
}

// needsBound is raised to start again, with Options.Bound applied to a loop that was spared.
type needsBound struct{ loop *ir.Stmt }

func (m *machine) unbounded(l *openLoop) {
	hint := "put #pragma arctyrex bound N on the line before it, with N the most turns that it takes, or bound all such loops with CompileOptions.Bound"
	if m.Bound > 0 && !m.endless[l.Stmt] {
		panic(needsBound{l.Stmt})
	} else if l.Pos.File.Builtin {
		hint = "limit the count before this call, as by assert(n <= 16), or bound all such loops with CompileOptions.Bound"
	}
	l.site.FailAtLimit("only a secret ends this loop, and it is unbounded as far as the compiler can tell\n%s", hint)
}
