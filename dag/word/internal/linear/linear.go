// Package linear refutes comparisons of words by linear arithmetic, with case splits.
//
// It bounds a linear form by substituting the definitions of its words, newest first,
// and remembers the bound of each form. In a binary search, high - low after a turn is
// one of two forms, each about half of high - low before it, whose bound is known by then.
// So a turn takes constant time, where clause learning would visit every pair of bounds.
package linear

import (
	"math/big"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
)

// Work is in the units of package sat.
const (
	nodeWork, termWork = 200, 40
	maxBoundWork       = 150_000 // for the case splits of one bound
)

// A System holds conditions that are all true.
type System struct {
	graph    *graph.Graph
	assumed  map[int32]bool // bits
	stages   []int32        // the comparisons among them, in order
	forms    map[int32]form
	unknowns map[reading]*atom
	known    map[string]bound // by the key of a primitive form
	atoms    int

	depth             int
	work, limit, stop int64
}

// A bound is the most that a form can be.
type bound struct {
	most     *big.Rat
	expanded bool
}

// New returns a system without conditions.
func New(g *graph.Graph) *System {
	return &System{graph: g, assumed: map[int32]bool{}, forms: map[int32]form{}, unknowns: map[reading]*atom{}, known: map[string]bound{}}
}

// Refute adds conditions, and reports whether it has proved that they cannot all hold.
// It stops soon after it has done the given work.
func (s *System) Refute(conditions []graph.Value, allowed int64) (refuted bool, work int64) {
	s.work, s.limit = 0, allowed
	var tests []int32
	for _, c := range conditions {
		s.open(graph.True(c), &tests)
	}
	// An early comparison gives the ranges by which later words are shown not to wrap.
	slices.Sort(tests)
	var recent []form // each is at most zero
	for _, id := range tests {
		if at, found := slices.BinarySearch(s.stages, id); !found {
			s.stages = slices.Insert(s.stages, at, id)
		}
		for _, f := range s.inequalities(id) {
			if s.isPositive(f) {
				return true, s.work
			}
			s.learn(f)
			recent = append(recent[max(len(recent)-3, 0):], f)
		}
	}
	// Neither of i < m and j < n ends a merge, but their sum does.
	for i, f := range recent {
		for k, g := range recent[:i] {
			sum := f.plus(one, g)
			if s.isPositive(sum) || k > 0 && s.isPositive(sum.plus(one, recent[k-1])) {
				return true, s.work
			}
		}
	}
	return false, s.work
}

// open notes the bits that a condition fixes, and lists the comparisons among them.
func (s *System) open(first graph.Literal, tests *[]int32) {
	for stack := []graph.Literal{first}; len(stack) > 0 && s.work < s.limit; s.work += termWork {
		l := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if _, seen := s.assumed[l.V.ID]; seen || l.V.IsConstant() {
			continue
		}
		s.assumed[l.V.ID] = l.Holds
		switch n := s.graph.Node(l.V); {
		case n.Op == graph.OpNot:
			stack = append(stack, graph.Literal{V: n.A, Holds: !l.Holds})
		case n.Op == graph.OpAnd && l.Holds:
			stack = append(stack, graph.True(n.A), graph.True(n.B))
		case n.Op == graph.OpEqual || n.Op == graph.OpULess || n.Op == graph.OpSLess:
			*tests = append(*tests, l.V.ID)
		}
	}
}

// inequalities returns forms that an assumed comparison makes at most zero.
func (s *System) inequalities(id int32) []form {
	n, holds := s.graph.At(id), s.assumed[id]
	d := s.difference(n)
	switch {
	case n.Op != graph.OpEqual && holds:
		return []form{d.offset(one)}
	case n.Op != graph.OpEqual:
		return []form{d.times(minusOne)}
	case holds:
		return []form{d, d.times(minusOne)}
	}
	// Two words that differ are in order if they could not be in the other order.
	switch lo, hi := s.bounds(d, true); {
	case lo.Sign() >= 0:
		return []form{constant(one).plus(minusOne, d)}
	case hi.Sign() <= 0:
		return []form{d.offset(one)}
	}
	return nil
}

func (s *System) isPositive(f form) bool {
	s.stop = min(s.work+maxBoundWork, s.limit)
	return s.upper(f.times(minusOne), true).Sign() < 0
}

// learn records that f is at most zero, and what that leaves to each of its atoms.
func (s *System) learn(f form) {
	if len(f.terms) == 0 {
		return
	}
	g, k := f.primitive()
	b := s.known[g.key()]
	b.most = least(s.upper(g, false), floor(quo(neg(f.constant), k)))
	s.known[g.key()] = b
	for _, t := range f.terms[max(len(f.terms)-4, 0):] {
		room := s.upper(single(t.atom).times(t.weight).plus(minusOne, f), false)
		if t.weight.Sign() > 0 {
			t.hi = least(t.hi, floor(quo(room, t.weight)))
		} else {
			t.lo = most(t.lo, neg(floor(quo(room, neg(t.weight)))))
		}
	}
}

// bounds returns the range of a form that is an integer.
func (s *System) bounds(f form, deep bool) (lo, hi *big.Rat) {
	s.stop = min(s.work+maxBoundWork, s.limit)
	return neg(floor(s.upper(f.times(minusOne), deep))), floor(s.upper(f, deep))
}

// upper bounds a form by the ranges of its atoms, by what is known of it, and if deep is set, by its cases.
func (s *System) upper(f form, deep bool) *big.Rat {
	if len(f.terms) == 0 {
		return f.constant
	}
	s.work += termWork * int64(2+len(f.terms))
	g, k := f.primitive()
	best, key := zero, g.key()
	for _, t := range g.terms {
		best = add(best, t.upper())
	}
	b := s.known[key]
	if b.most != nil {
		best = least(best, b.most)
	}
	if deep && !b.expanded && s.work < s.stop {
		newest := g.terms[len(g.terms)-1].node
		best = least(best, floor(s.expand(g, &split{stage: s.stageOf(newest), deep: true, start: newest, cases: map[int32]bool{}})))
		s.known[key] = bound{best, true}
	}
	return add(mul(best, k), f.constant)
}

func (t term) upper() *big.Rat {
	if t.weight.Sign() > 0 {
		return mul(t.weight, t.hi)
	}
	return mul(t.weight, t.lo)
}

// stageOf returns the last assumed comparison before a node, or 0.
func (s *System) stageOf(node int32) int32 {
	if at, _ := slices.BinarySearch(s.stages, node); at > 0 {
		return s.stages[at-1]
	}
	return 0
}

// A split is the state of one expansion.
type split struct {
	stage, start int32
	deep         bool           // what is left at the stage is expanded in turn
	cases        map[int32]bool // the bits that have been decided
	oldest       int32          // of those
}

// expand eliminates the atoms that are newer than a stage, in each case of the bits that they
// depend on. The cases are then forgotten, so that what is left meets a bound already known.
func (s *System) expand(f form, at *split) *big.Rat {
	last := len(f.terms) - 1
	if s.work += 3 * termWork; last < 0 || s.work >= s.stop {
		return s.upper(f, false)
	}
	t, rest := f.terms[last], form{f.terms[:last], f.constant}
	if t.node <= at.stage || t.node < at.start && (len(at.cases) == 0 || t.node < at.oldest) {
		return s.upper(f, at.deep)
	}
	if t.arms == nil {
		return s.expand(rest.offset(t.upper()), at)
	}
	for i, c := range t.conditions {
		holds, open := s.evaluate(c, at.cases, 0)
		if open != 0 {
			inner := *at
			if len(at.cases) == 0 || open < at.oldest {
				inner.oldest = open
			}
			defer delete(at.cases, open)
			at.cases[open] = true
			ifTrue := s.expand(f, &inner)
			at.cases[open] = false
			return most(ifTrue, s.expand(f, &inner))
		}
		if holds {
			return s.expand(rest.plus(t.weight, t.arms[i]), at)
		}
	}
	return s.expand(rest.plus(t.weight, t.arms[len(t.conditions)]), at)
}

// evaluate returns the value of a bit in the given cases, or a node that has to be decided first.
func (s *System) evaluate(v graph.Value, cases map[int32]bool, depth int) (holds bool, open int32) {
	const deepest = 8
	if s.work += 3; v.IsConstant() {
		return v.IsAllOnes(), 0
	}
	if holds, ok := s.assumed[v.ID]; ok {
		return holds, 0
	}
	if holds, ok := cases[v.ID]; ok {
		return holds, 0
	}
	switch n := s.graph.Node(v); {
	case depth > deepest:
	case n.Op == graph.OpNot:
		holds, open = s.evaluate(n.A, cases, depth+1)
		return !holds, open
	case n.Op == graph.OpAnd:
		if holds, open = s.evaluate(n.B, cases, depth+1); open != 0 || !holds {
			return holds, open
		}
		return s.evaluate(n.A, cases, depth+1)
	case n.Op == graph.OpSelect:
		if holds, open = s.evaluate(n.C, cases, depth+1); open != 0 {
			return holds, open
		} else if holds {
			return s.evaluate(n.A, cases, depth+1)
		}
		return s.evaluate(n.B, cases, depth+1)
	}
	return false, v.ID
}
