package ripple

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// The lengths of chain that are joined with an equality.
const minJoined, maxJoined = 3, 1024

// joinEquality returns x AND NOT equal, if x is the end of a chain or its complement,
// and equal is the AND of that chain's propagates and of a rest. That is how a > b is
// made of a >= b and a == b. If all stages propagate and none of them then generates,
// the carry passes unchanged, so the rest can join it before the chain.
func (r *rewriter) joinEquality(x, equal logic.Lit) (logic.Lit, bool) {
	if !isAnd(r.to, equal) {
		return 0, false
	}
	for _, flip := range [...]bool{false, true} {
		var stages []stage
		var factors []logic.Lit
		carry := x.NotIf(flip)
		for found := true; found && r.steps > 0; {
			found = false
			for l := range links(r.to, carry) {
				if !r.exclusive(l.stage) {
					continue
				}
				if len(stages) == 0 {
					factors = r.factors(equal)
				}
				if at := slices.Index(factors, l.propagate); at >= 0 {
					stages, factors = append(stages, l.stage), slices.Delete(factors, at, at+1)
					carry, found = l.carry, true
					break
				}
			}
		}
		if len(stages) < max(minJoined, len(factors)) {
			continue
		}
		rest := logic.True
		for _, factor := range factors {
			rest = r.to.And(rest, factor)
		}
		carry = r.to.And(carry.NotIf(flip), rest.Not()).NotIf(flip)
		for _, s := range slices.Backward(stages) {
			carry = r.apply(s, carry)
		}
		return carry.NotIf(flip), true
	}
	return 0, false
}

// factors lists literals whose AND is the given one.
func (r *rewriter) factors(lit logic.Lit) []logic.Lit {
	factors := []logic.Lit{lit}
	for i := 0; i < len(factors) && len(factors) < maxJoined; r.steps-- {
		in := r.to.Nodes[factors[i].Node()].In
		// The AND of two ORs is how an XOR is spelled without XORs.
		if isAnd(r.to, factors[i]) && !r.spellsXor(in[0], in[1]) {
			factors = append(factors, in[1])
			factors[i] = in[0]
		} else {
			i++
		}
	}
	return factors
}

func (r *rewriter) spellsXor(a, b logic.Lit) bool {
	x, y := r.to.Nodes[a.Node()].In, r.to.Nodes[b.Node()].In
	return isAnd(r.to, a.Not()) && isAnd(r.to, b.Not()) && x[0] == y[0].Not() && x[1] == y[1].Not()
}

// exclusive reports whether a stage generates on the AND of two literals, and then
// surely does not propagate.
func (r *rewriter) exclusive(s stage) bool {
	if !isAnd(r.to, s.generate) {
		return false
	}
	given := r.to.Nodes[s.generate.Node()].In
	var value func(lit logic.Lit, depth int) (result uint64, known bool)
	value = func(lit logic.Lit, depth int) (uint64, bool) {
		for _, truth := range given[:2] {
			if lit.Node() == truth.Node() {
				return uint64(^(lit ^ truth) & 1), true
			}
		}
		n := r.to.Nodes[lit.Node()]
		if n.Op.Arity() != 2 || depth == 0 {
			return 0, false
		}
		a, knownA := value(n.In[0], depth-1)
		b, knownB := value(n.In[1], depth-1)
		return n.Op.Apply(a, b, 0) ^ uint64(lit&1), knownA && knownB
	}
	propagates, known := value(s.propagate, 2)
	return known && propagates == 0
}
