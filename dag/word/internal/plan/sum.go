package plan

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A Number is a word read as a signed or an unsigned integer.
type Number struct {
	V      graph.Value
	Signed bool
}

// A term is a multiple of a number.
type term struct {
	Number
	Scale u128.Int
}

// A product is a multiple of two numbers; its scale is plus or minus a power of two.
type product struct {
	A, B  Number
	Scale u128.Int
}

// A guardedTerm counts only if its guard holds.
type guardedTerm struct {
	term
	Guard graph.Literal
}

// A Sum is a whole tree of additions and multiplications, modulo 2^width.
type Sum struct {
	Width    int
	Constant u128.Int
	Terms    []term
	Counts   []term // of the set bits in a word
	Products []product
	Guarded  []guardedTerm
	SignOnly bool // the node is a comparison, and wants just the top bit
}

// Matters returns how many low bits of a number reach the sum through a scale.
func (s *Sum) Matters(scale u128.Int) int { return s.Width - scale.TrailingZeros() }

func (p *Plan) planSum(v graph.Value, bits int) {
	s := &Sum{Width: bits}
	pending, _ := p.expand(s, term{Number{V: v}, u128.One}, nil)
	p.gather(s, pending)
}

// planComparison takes a < b as the sign of a - b, if one of them is a sum that
// nothing else reads.
func (p *Plan) planComparison(n *graph.Node) bool {
	isSum := func(v graph.Value) bool {
		for p.singleUse(v) && p.Node(v).Op == graph.OpExtract && p.Node(v).N == 0 {
			v = p.Node(v).A
		}
		o := p.Node(v).Op
		return p.singleUse(v) && (o == graph.OpAdd || o == graph.OpSub || o == graph.OpMul || o == graph.OpPopcount)
	}
	a, b := Number{n.A, n.Op == graph.OpSLess}, Number{n.B, n.Op == graph.OpSLess}
	x, okA := p.interval(a)
	y, okB := p.interval(b)
	if !okA || !okB || !isSum(n.A) && !isSum(n.B) {
		return false
	}
	width := max(x.Lo.Sub(y.Hi).SignedLength(), x.Hi.Sub(y.Lo).SignedLength())
	p.gather(&Sum{Width: width, SignOnly: true}, []term{{a, u128.One}, {b, u128.One.Neg()}})
	return true
}

// gather expands the pending terms as far as it pays, and makes s the plan of
// the current node. A word with other readers is computed once, apart.
// So is one with a scale of several digits, which would repeat its whole tree.
func (p *Plan) gather(s *Sum, pending []term) {
	for len(pending) > 0 {
		t := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		t.Scale = t.Scale.Extend(s.Width)
		if t.Scale == u128.Zero {
			continue
		}
		if p.singleUse(t.V) && t.Scale.Abs().OnesCount() == 1 {
			var opened bool
			if pending, opened = p.expand(s, t, pending); opened {
				p.merge(t.V, p.Estimate(p.Node(t.V), s.Matters(t.Scale)))
				continue
			}
		}
		p.addTerm(s, t, 0)
	}
	p.Sums[p.reader] = s
}

// addTerm adds a word that is computed apart. On a scaled set any weight is free, so a word
// that is only another one times or plus a constant is never worth computing, whoever reads it.
func (p *Plan) addTerm(s *Sum, t term, depth int) {
	const maxDepth = 6
	if t.Scale = t.Scale.Extend(s.Width); t.Scale == u128.Zero {
		return
	}
	if p.scaled && depth < maxDepth && p.isAffine(t.V) {
		if inner, opened := p.expand(s, t, nil); opened {
			for _, t := range inner {
				p.addTerm(s, t, depth+1)
			}
			return
		}
	}
	p.demand(t.V, s.Matters(t.Scale))
	s.Terms = append(s.Terms, t)
}

// isAffine reports whether expand would turn a word into one other word and constants.
func (p *Plan) isAffine(v graph.Value) bool {
	switch n := p.Node(v); n.Op {
	case graph.OpNot, graph.OpSignExtend, graph.OpExtract:
		return true
	case graph.OpAdd, graph.OpSub, graph.OpConcat:
		return n.A.IsConstant() || n.B.IsConstant()
	case graph.OpMul:
		return n.B.IsConstant()
	}
	return false
}

// interval bounds a number as a signed integer, with room to add two of them.
func (p *Plan) interval(x Number) (facts.Interval, bool) {
	f := p.Facts(x.V)
	return f.Bounds(x.Signed), f.Length(x.Signed) < graph.MaxWidth-2
}

// expand replaces t with terms of its operands, if their integers add up to its own.
func (p *Plan) expand(s *Sum, t term, pending []term) ([]term, bool) {
	n, k := p.Node(t.V), t.Scale
	signed, exact := t.Signed, true
	if s.Matters(k) > t.V.Width() {
		signed, exact = p.exactReading(n, t.Signed)
	}
	a, b := Number{n.A, signed}, Number{n.B, signed}
	switch {
	case !exact:
		return pending, false
	case n.Op == graph.OpAdd:
		return append(pending, term{a, k}, term{b, k}), true
	case n.Op == graph.OpSub:
		return append(pending, term{a, k}, term{b, k.Neg()}), true
	case n.Op == graph.OpMul && n.B.IsConstant():
		if signed {
			return append(pending, term{a, k.Mul(n.B.K.Extend(n.B.Width()))}), true
		}
		return append(pending, term{a, k.Mul(n.B.K)}), true
	case n.Op == graph.OpMul:
		p.demand(n.A, s.Matters(k))
		p.demand(n.B, s.Matters(k))
		s.Products = append(s.Products, product{a, b, k})
		return pending, true
	case n.Op == graph.OpSelect && n.A.IsConstant() != n.B.IsConstant() && (n.A.Is(u128.Zero) || n.B.Is(u128.Zero)):
		if n.A.Is(u128.Zero) {
			a = b
		}
		p.demand(a.V, s.Matters(k))
		p.demandAll(n.C)
		s.Guarded = append(s.Guarded, guardedTerm{term{a, k}, graph.Literal{V: n.C, Holds: n.B.Is(u128.Zero)}})
		return pending, true
	case n.Op == graph.OpPopcount:
		p.demandAll(n.A)
		s.Counts = append(s.Counts, term{a, k})
		return pending, true
	case n.Op == graph.OpNot:
		s.Constant = s.Constant.Sub(k)
		if !signed {
			s.Constant = s.Constant.Add(k.Shl(t.V.Width()))
		}
		return append(pending, term{a, k.Neg()}), true
	case n.Op == graph.OpConcat:
		return append(pending, term{Number{V: n.A}, k}, term{b, k.Shl(n.A.Width())}), true
	case n.Op == graph.OpSignExtend:
		return append(pending, term{Number{n.A, true}, k}), true
	case n.Op == graph.OpExtract && n.N == 0:
		return append(pending, term{a, k}), true
	}
	return pending, false
}

// exactReading finds how to read n's operands so that the operation on integers,
// without wrapping, gives n's value as a signed or an unsigned number.
func (p *Plan) exactReading(n *graph.Node, asSigned bool) (signed, ok bool) {
	switch n.Op {
	case graph.OpNot, graph.OpConcat, graph.OpSelect:
		return asSigned, true
	case graph.OpSignExtend:
		return true, asSigned
	case graph.OpPopcount:
		return false, !asSigned || n.Facts.NonNegative()
	case graph.OpAdd, graph.OpSub, graph.OpMul, graph.OpExtract:
	default:
		return false, false
	}
	for _, signed := range [...]bool{false, true} {
		r, ok := p.interval(Number{n.A, signed})
		if ok && n.Op != graph.OpExtract {
			var y facts.Interval
			switch y, ok = p.interval(Number{n.B, signed}); {
			case !ok:
			case n.Op == graph.OpAdd:
				r = facts.Interval{Lo: r.Lo.Add(y.Lo), Hi: r.Hi.Add(y.Hi)}
			case n.Op == graph.OpSub:
				r = facts.Interval{Lo: r.Lo.Sub(y.Hi), Hi: r.Hi.Sub(y.Lo)}
			default:
				r, ok = r.Times(y)
			}
		}
		if ok && r.Fits(int(n.Width), asSigned) {
			return signed, true
		}
	}
	return false, false
}
