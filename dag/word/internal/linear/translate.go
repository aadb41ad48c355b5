package linear

import (
	"math/big"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
)

const (
	maxDepth = 100 // of operands, beyond which a word is unknown
	maxTerms = 24  // in the form of a word
	maxArms  = 40  // of a choice
)

type reading struct {
	node   int32
	signed bool
}

func (s *System) newAtom(v graph.Value, lo, hi *big.Rat) *atom {
	s.atoms++
	return &atom{serial: s.atoms, node: v.ID, lo: lo, hi: hi}
}

// unknown returns a word as an atom of which only the facts are known.
func (s *System) unknown(v graph.Value, signed bool) form {
	key := reading{v.ID, signed}
	if s.unknowns[key] == nil {
		r := s.graph.Facts(v).Bounds(signed)
		s.unknowns[key] = s.newAtom(v, number(r.Lo, signed), number(r.Hi, signed))
	}
	return single(s.unknowns[key])
}

// read returns the number that a word holds. Its form will do if that is shown not to wrap.
func (s *System) read(v graph.Value, signed bool) form {
	if v.Width() == 1 && signed {
		return s.read(v, false).times(minusOne)
	}
	f, span, start := s.congruent(v, signed), power(v.Width()), zero
	if signed {
		start = neg(power(v.Width() - 1))
	}
	for _, deep := range []bool{false, s.unknowns[reading{v.ID, signed}] == nil} {
		lo, hi := s.bounds(f.offset(neg(start)), deep)
		if wraps := floor(quo(lo, span)); wraps.Cmp(floor(quo(hi, span))) == 0 {
			return f.offset(neg(mul(wraps, span)))
		}
	}
	return s.unknown(v, signed)
}

// congruent returns an integer that equals a word modulo 2^width. The sign is a guess at how it will be read.
func (s *System) congruent(v graph.Value, signed bool) form {
	if v.IsConstant() {
		if signed {
			return constant(number(v.K.Extend(v.Width()), true))
		}
		return constant(number(v.K, false))
	}
	f, ok := s.forms[v.ID]
	if !ok && s.depth < maxDepth && s.work < s.limit {
		s.depth++
		f, ok = s.translate(v, signed)
		if s.depth--; ok {
			f = s.shorten(v, f)
			s.forms[v.ID] = f
		}
	}
	if !ok {
		return s.unknown(v, signed)
	}
	return f
}

// shorten gives a sum an atom of its own if a choice has just entered it, as in i += c.
// The variables of a loop then stay one atom each, however many turns have added to them.
func (s *System) shorten(v graph.Value, f form) form {
	if len(f.terms) < 2 {
		return f
	}
	stage := s.stageOf(v.ID)
	if len(f.terms) < maxTerms && !slices.ContainsFunc(f.terms, func(t term) bool { return t.arms != nil && t.node > stage }) {
		return f
	}
	a := s.newAtom(v, nil, nil)
	a.arms = []form{f}
	within := func(f form) *big.Rat {
		s.stop = min(s.work+maxBoundWork/16, s.limit)
		return floor(least(s.upper(f, false), s.expand(f, &split{stage: stage, cases: map[int32]bool{}})))
	}
	a.lo, a.hi = neg(within(f.times(minusOne))), within(f)
	return single(a)
}

func (s *System) translate(v graph.Value, signed bool) (f form, ok bool) {
	n := s.graph.Node(v)
	s.work += nodeWork
	switch n.Op {
	case graph.OpAdd:
		return s.addend(n.A, signed).plus(one, s.addend(n.B, signed)), true
	case graph.OpSub:
		return s.addend(n.A, signed).plus(minusOne, s.addend(n.B, signed)), true
	case graph.OpNot:
		return constant(minusOne).plus(minusOne, s.congruent(n.A, signed)), true
	case graph.OpMul:
		if n.B.IsConstant() {
			return s.congruent(n.A, signed).times(s.addend(n.B, signed).constant), true
		}
	case graph.OpSignExtend:
		return s.read(n.A, true), true
	case graph.OpConcat:
		return s.read(n.A, false).plus(power(n.A.Width()), s.congruent(n.B, signed)), true
	case graph.OpExtract:
		if f = s.quotient(v, s.congruent(n.A, signed), power(int(n.N))); v.Width() > 1 || len(f.terms) == 0 {
			return f, true
		}
	case graph.OpDiv:
		if k := number(n.B.K, false); n.B.IsConstant() && k.Sign() > 0 {
			return s.quotient(v, s.read(n.A, false), k), true
		}
	case graph.OpSelect:
		return s.choice(v, []graph.Value{n.C}, []graph.Value{n.A, n.B}, signed), true
	case graph.OpOneHot:
		if list := s.graph.Lists[n.N]; len(list) <= 2*maxArms {
			arms := append(list[len(list)/2:len(list):len(list)], s.graph.Const(v.Width(), 0))
			return s.choice(v, list[:len(list)/2], arms, signed), true
		}
	case graph.OpXor:
		// The sign masks of a signed division are zero where its operand is known not to be negative.
		for _, pair := range [][2]graph.Value{{n.A, n.B}, {n.B, n.A}} {
			if lo, hi := s.bounds(s.congruent(pair[0], signed), false); lo.Sign() == 0 && hi.Sign() == 0 {
				return s.congruent(pair[1], signed), true
			}
		}
	}
	if v.Width() == 1 { // a choice, so that all readers of the bit agree in each case
		if holds, decided := s.compare(v); decided {
			return s.congruent(graph.Bool(holds), false), true
		}
		return s.choice(v, []graph.Value{v}, []graph.Value{graph.Bool(true), graph.Bool(false)}, false), true
	}
	return f, false
}

// addend takes a constant as signed, since adding one with its top bit set is how a graph subtracts.
func (s *System) addend(v graph.Value, signed bool) form {
	return s.congruent(v, signed || v.IsConstant())
}

// quotient rounds f / k down, by taking away a remainder that is unknown.
func (s *System) quotient(v graph.Value, f form, k *big.Rat) form {
	if k.Cmp(one) == 0 {
		return f
	}
	if lo, hi := s.bounds(f, false); floor(quo(lo, k)).Cmp(floor(quo(hi, k))) == 0 {
		return constant(floor(quo(lo, k)))
	}
	return f.plus(minusOne, single(s.newAtom(v, zero, sub(k, one)))).times(quo(one, k))
}

func (s *System) choice(v graph.Value, conditions, arms []graph.Value, signed bool) form {
	if length, narrowSigned := s.graph.Facts(v).Significant(); length < v.Width() {
		signed = narrowSigned
	}
	if len(conditions) == 1 && conditions[0] != v {
		if lo, hi := s.bounds(s.read(conditions[0], false), false); lo.Cmp(hi) == 0 {
			return s.congruent(arms[1-lo.Sign()], signed)
		}
	}
	a := s.newAtom(v, nil, nil)
	a.conditions = conditions
	for _, arm := range arms {
		f := s.congruent(arm, signed)
		lo, hi := s.bounds(f, false)
		if a.arms = append(a.arms, f); a.lo == nil {
			a.lo, a.hi = lo, hi
		}
		a.lo, a.hi = least(a.lo, lo), most(a.hi, hi)
	}
	return single(a)
}

// difference returns a - b for a comparison of a with b.
func (s *System) difference(n *graph.Node) form {
	signed := n.Op == graph.OpSLess
	if n.Op == graph.OpEqual {
		lo, _ := s.bounds(s.congruent(n.A, false), false)
		signed = lo.Sign() < 0
	}
	return s.read(n.A, signed).plus(minusOne, s.read(n.B, signed))
}

// compare decides a bit that was assumed, or a comparison whose sides have ranges apart.
func (s *System) compare(v graph.Value) (holds, decided bool) {
	n := s.graph.Node(v)
	if holds, decided = s.assumed[v.ID]; decided || n.Op != graph.OpULess && n.Op != graph.OpSLess {
		return holds, decided
	}
	lo, hi := s.bounds(s.difference(n), false)
	return hi.Sign() < 0, hi.Sign() < 0 || lo.Sign() >= 0
}
