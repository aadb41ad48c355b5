package sat

import (
	"math/bits"
	"slices"
)

// A solver does conflict-driven clause learning (CDCL), with the usual parts: two watched
// literals, learning at the first unique implication point, decisions by activity with
// saved phases, and restarts in Luby's sequence. Clauses may be added between searches.
type solver struct {
	arena    []Lit     // each clause as its length, then its literals
	watches  [][]watch // by the literal whose falsity wakes them
	values   []int8    // by literal: 1, -1, or 0 while unassigned
	vars     []variable
	order    []int32 // a heap of variables, the most active first
	trail    []Lit
	levels   []int // where each decision stands in the trail
	head     int   // the first of the trail that is not yet propagated
	learnt   []learntClause
	bump     float64
	restarts int
	keep     int // learnt clauses, beyond which the worse half goes
	refuted  bool
	work     int64
}

type variable struct {
	activity float64
	level    int32
	reason   int32 // the clause that implied it, or 0
	place    int32 // in order, or -1
	phase    bool
	seen     bool
}

// A watch need not open its clause if the blocker, another literal of it, is true.
type watch struct {
	clause  int32
	blocker Lit
}

type learntClause struct{ at, levels int32 }

func newSolver() *solver { return &solver{arena: []Lit{0}, bump: 1, keep: 4000} }

// newVariable makes the most active variable, since the newest condition is the one in doubt.
func (s *solver) newVariable(phase bool) Lit {
	v := int32(len(s.vars))
	s.bump *= 1.00001
	s.vars = append(s.vars, variable{activity: s.bump, place: -1, phase: phase})
	s.values, s.watches = append(s.values, 0, 0), append(s.watches, nil, nil)
	s.enqueue(v)
	return Lit(2 * v)
}

func (s *solver) literals(clause int32) []Lit {
	return s.arena[clause+1 : clause+1+int32(s.arena[clause])]
}

// add takes a clause of distinct variables, while no decision stands.
func (s *solver) add(clause ...Lit) {
	if slices.ContainsFunc(clause, func(l Lit) bool { return s.values[l] > 0 }) {
		return
	}
	switch clause = slices.DeleteFunc(clause, func(l Lit) bool { return s.values[l] < 0 }); len(clause) {
	case 0:
		s.refuted = true
	case 1:
		s.assign(clause[0], 0)
	default:
		s.attach(clause)
	}
}

func (s *solver) attach(clause []Lit) int32 {
	at := int32(len(s.arena))
	s.arena = append(append(s.arena, Lit(len(clause))), clause...)
	for i, l := range clause[:2] {
		if s.watches[l] == nil {
			s.watches[l] = make([]watch, 0, 4)
		}
		s.watches[l] = append(s.watches[l], watch{at, clause[1-i]})
	}
	s.work += 8
	return at
}

func (s *solver) assign(l Lit, reason int32) {
	s.values[l], s.values[l.Not()] = 1, -1
	v := &s.vars[l.index()]
	v.level, v.reason, v.phase = int32(len(s.levels)), reason, !l.negated()
	s.trail = append(s.trail, l)
}

// propagate assigns what the clauses imply. It returns a clause that became false, or 0.
func (s *solver) propagate() (conflict int32) {
	for ; s.head < len(s.trail) && conflict == 0; s.head++ {
		falsified := s.trail[s.head].Not()
		list := s.watches[falsified]
		kept := list[:0]
		s.work += 2 + int64(len(list))/2
	watching:
		for _, w := range list {
			if conflict != 0 || s.values[w.blocker] > 0 {
				kept = append(kept, w)
				continue
			}
			c := s.literals(w.clause)
			if len(c) == 0 { // forgotten
				continue
			}
			if s.work++; c[0] == falsified {
				c[0], c[1] = c[1], c[0]
			}
			if w.blocker = c[0]; s.values[c[0]] <= 0 {
				for i := 2; i < len(c); i++ {
					if s.values[c[i]] >= 0 {
						c[1], c[i] = c[i], c[1]
						s.watches[c[1]] = append(s.watches[c[1]], w)
						continue watching
					}
				}
				if s.values[c[0]] < 0 {
					conflict = w.clause
				} else {
					s.assign(c[0], w.clause)
				}
			}
			kept = append(kept, w)
		}
		s.watches[falsified] = kept
	}
	return conflict
}

// settle propagates while no decision stands, and reports whether the clauses may still hold.
func (s *solver) settle() bool {
	s.refuted = s.refuted || s.propagate() != 0
	return !s.refuted
}

// search stops once its work reaches a limit. After Satisfiable, the phases are a solution.
func (s *solver) search(limit int64) Verdict {
	const restartUnit = 64 // conflicts
	defer s.backtrack(0)
	for conflicts := 0; !s.refuted; {
		switch conflict := s.propagate(); {
		case conflict != 0 && len(s.levels) == 0:
			s.refuted = true
		case conflict != 0:
			s.learn(conflict)
			conflicts++
		case s.work >= limit:
			return Unknown
		case conflicts >= restartUnit*luby(s.restarts+1):
			s.backtrack(0)
			s.forget()
			conflicts, s.restarts = 0, s.restarts+1
		case !s.decide():
			return Satisfiable
		}
	}
	return Unsatisfiable
}

// luby returns the nth of 1, 1, 2, 1, 1, 2, 4, ..., counting from 1.
func luby(n int) int {
	for n&(n+1) != 0 {
		n -= 1<<(bits.Len(uint(n))-1) - 1
	}
	return (n + 1) / 2
}

func (s *solver) decide() bool {
	for len(s.trail) < len(s.vars) {
		v := s.dequeue()
		if l := Lit(2 * v); s.values[l] == 0 {
			s.levels = append(s.levels, len(s.trail))
			s.assign(l.NotIf(!s.vars[v].phase), 0)
			return true
		}
	}
	return false
}

func (s *solver) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	s.head = s.levels[level]
	for _, l := range s.trail[s.head:] {
		s.values[l], s.values[l.Not()] = 0, 0
		s.enqueue(l.index())
	}
	s.trail, s.levels = s.trail[:s.head], s.levels[:level]
}

// learn resolves a conflict until one literal of the last decision's level is left.
// It then goes back to where the resulting clause implies that literal's complement.
func (s *solver) learn(conflict int32) {
	clause, open, next := []Lit{0}, 0, len(s.trail)
	for reason := s.literals(conflict); ; reason = s.literals(s.vars[clause[0].index()].reason)[1:] {
		s.work += 2 * int64(len(reason))
		for _, l := range reason {
			if v := &s.vars[l.index()]; !v.seen && v.level > 0 {
				v.seen = true
				if s.raise(l.index()); int(v.level) == len(s.levels) {
					open++
				} else {
					clause = append(clause, l)
				}
			}
		}
		for next--; !s.vars[s.trail[next].index()].seen; {
			next--
		}
		clause[0] = s.trail[next].Not()
		s.vars[clause[0].index()].seen = false
		if open--; open == 0 {
			break
		}
	}
	marked := slices.Clone(clause[1:])
	clause = clause[:1+len(slices.DeleteFunc(clause[1:], func(l Lit) bool { return s.implied(l, 0, &marked) }))]
	for _, l := range marked {
		s.vars[l.index()].seen = false
	}
	s.bump *= 1.05
	if len(clause) == 1 {
		s.backtrack(0)
		s.assign(clause[0], 0)
		return
	}
	level := func(l Lit) int32 { return s.vars[l.index()].level }
	slices.SortFunc(clause[1:], func(a, b Lit) int { return int(level(b) - level(a)) })
	levels := int32(1)
	for i := 1; i < len(clause); i++ {
		if level(clause[i]) != level(clause[i-1]) {
			levels++
		}
	}
	s.backtrack(int(level(clause[1])))
	at := s.attach(clause)
	s.learnt = append(s.learnt, learntClause{at, levels})
	s.assign(clause[0], at)
}

// implied reports whether the rest of a learnt clause makes one of its literals redundant.
func (s *solver) implied(l Lit, depth int, marked *[]Lit) bool {
	reason := s.vars[l.index()].reason
	if s.work += 2; reason == 0 || depth > 6 {
		return false
	}
	for _, cause := range s.literals(reason)[1:] {
		if v := &s.vars[cause.index()]; !v.seen && v.level > 0 {
			if !s.implied(cause, depth+1, marked) {
				return false
			}
			v.seen, *marked = true, append(*marked, cause)
		}
	}
	return true
}

// forget drops the learnt clauses that span the most levels, while no decision stands.
func (s *solver) forget() {
	if len(s.learnt) < s.keep {
		return
	}
	slices.SortStableFunc(s.learnt, func(a, b learntClause) int { return int(a.levels - b.levels) })
	for _, c := range s.learnt[len(s.learnt)/2:] {
		s.arena[c.at] = 0
	}
	s.learnt, s.keep = s.learnt[:len(s.learnt)/2], s.keep+300
}
