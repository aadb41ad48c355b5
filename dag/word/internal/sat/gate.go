package sat

import "slices"

// A Lit is a gate's index, times two, plus one if it is complemented.
type Lit int32

// Gate 0 is the constant false.
const (
	False Lit = iota
	True
)

// Not returns the complement.
func (l Lit) Not() Lit { return l ^ 1 }

// NotIf returns the complement if flip is set.
func (l Lit) NotIf(flip bool) Lit {
	if flip {
		return l ^ 1
	}
	return l
}

func (l Lit) index() int32  { return int32(l >> 1) }
func (l Lit) negated() bool { return l&1 != 0 }

type op int32

const (
	opInput op = iota
	opAnd
	opXor
	opMux // b if a, else c
	opMajority
)

// The operands of a gate are distinct gates, and False where it has none.
type gate struct {
	op      op
	a, b, c Lit
}

func (p *Problem) lanes(l Lit) uint64 { return p.simulated[l>>1] ^ -uint64(l&1) }

func (p *Problem) evaluate(g gate) uint64 {
	a, b := p.lanes(g.a), p.lanes(g.b)
	switch g.op {
	case opAnd:
		return a & b
	case opXor:
		return a ^ b
	case opMux:
		return a&b | ^a&p.lanes(g.c)
	}
	return a&b | p.lanes(g.c)&(a|b)
}

// encode gives the solver the clauses of Tseitin's transformation, which say that y is g.
func (s *solver) encode(y Lit, g gate) {
	switch a, b, c := g.a, g.b, g.c; g.op {
	case opAnd:
		s.add(y.Not(), a)
		s.add(y.Not(), b)
		s.add(y, a.Not(), b.Not())
	case opXor:
		for flip := range Lit(4) {
			s.add(y^1^flip&1^flip>>1, a^flip&1, b^flip>>1)
		}
	case opMux:
		for flip := range Lit(2) {
			s.add(y^1^flip, a.Not(), b^flip)
			s.add(y^1^flip, a, c^flip)
			s.add(y^1^flip, b^flip, c^flip)
		}
	case opMajority:
		for flip := range Lit(2) {
			s.add(y^1^flip, a^flip, b^flip)
			s.add(y^1^flip, a^flip, c^flip)
			s.add(y^1^flip, b^flip, c^flip)
		}
	}
}

func (p *Problem) push(g gate, lanes uint64) Lit {
	p.gates, p.simulated, p.encoded = append(p.gates, g), append(p.simulated, lanes), append(p.encoded, -1)
	p.work += gateWork
	return Lit(2 * (len(p.gates) - 1))
}

func (p *Problem) intern(g gate) Lit {
	l, ok := p.known[g]
	if p.work++; !ok {
		l = p.push(g, p.evaluate(g))
		p.known[g] = l
	}
	return l
}

// sparse returns random bits, of which one in 2^n is set.
func (p *Problem) sparse(n int) uint64 {
	bits := ^uint64(0)
	for range n {
		bits &= p.random.Uint64()
	}
	return bits
}

// Input returns a new bit that may have either value.
func (p *Problem) Input() Lit {
	// Loops run longest on extreme values, so some lanes have few ones, or many, or only one kind.
	const few, many = 0xffff << 48, 0xffff << 32
	sparse := p.sparse(3)
	return p.push(gate{}, (p.random.Uint64()&^(few|many)|sparse&few|^sparse&many)&^2|1)
}

// And returns a AND b.
func (p *Problem) And(a, b Lit) Lit {
	switch a, b = min(a, b), max(a, b); {
	case a == False || a == b.Not():
		return False
	case a == True || a == b:
		return b
	}
	return p.intern(gate{op: opAnd, a: a, b: b})
}

// Or returns a OR b.
func (p *Problem) Or(a, b Lit) Lit { return p.And(a.Not(), b.Not()).Not() }

// Xor returns a XOR b.
func (p *Problem) Xor(a, b Lit) Lit {
	if x, y := min(a, b)&^1, max(a, b)&^1; x != False && x != y {
		return p.intern(gate{op: opXor, a: x, b: y}) ^ (a^b)&1
	}
	return a ^ b
}

// Mux returns ifTrue when s is true, else ifFalse.
func (p *Problem) Mux(s, ifTrue, ifFalse Lit) Lit {
	switch x, y := ifTrue.index(), ifFalse.index(); {
	case ifTrue == ifFalse:
		return ifTrue
	case x == y:
		return p.Xor(s, ifFalse)
	case ifTrue == True || ifFalse == True:
		return p.Mux(s, ifTrue.Not(), ifFalse.Not()).Not()
	case min(x, y, s.index()) == 0 || s.index() == x || s.index() == y:
		return p.Or(p.And(s, ifTrue), p.And(s.Not(), ifFalse))
	}
	return p.intern(gate{opMux, s, ifTrue, ifFalse})
}

// Majority returns the value that at least two of its operands have.
func (p *Problem) Majority(a, b, c Lit) Lit {
	in := [...]Lit{a, b, c}
	slices.Sort(in[:])
	switch a, b, c = in[0], in[1], in[2]; {
	case a == b || b == c:
		return b
	case a == b.Not():
		return c
	case b == c.Not():
		return a
	case a <= True:
		return p.And(b^a, c^a) ^ a
	}
	return p.intern(gate{opMajority, a, b, c})
}
