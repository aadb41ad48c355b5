// Package ripple turns carry trees back into chains. A netlist that was built for
// speed spends three bootstraps a bit where a chain spends one, and the way back is
// too long for a local search.
//
// Every rewrite is an identity, whatever its operands are. None is sure to pay, so
// the caller maps both versions.
package ripple

import (
	"iter"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// stepsPerNode bounds the work: trees that share their branches can have
// exponentially many leaves.
const stepsPerNode = 8

// A stage maps a carry c to generate OR (propagate AND c), or to the same with XOR.
type stage struct {
	generate, propagate logic.Lit
	xor                 bool
}

// A link is a stage with the carry that enters it.
type link struct {
	stage
	carry logic.Lit
}

type rewriter struct {
	from, to *logic.Graph
	copies   []logic.Lit        // of each node of from
	chains   map[link]logic.Lit // by a stage of from and a carry of to
	steps    int                // that are left
}

// Rewrite returns equal logic with the same inputs, in which carry trees are chains.
func Rewrite(g *logic.Graph, roots []logic.Lit) (*logic.Graph, []logic.Lit) {
	r := rewriter{
		from: g, to: logic.New(len(g.Nodes)), copies: make([]logic.Lit, len(g.Nodes)),
		chains: map[link]logic.Lit{}, steps: stepsPerNode * len(g.Nodes),
	}
	for _, node := range g.Inputs {
		r.copies[node] = r.to.Input()
	}
	for i, live := range g.Live(roots) {
		if live && g.Nodes[i].Op > logic.Input {
			r.copies[i] = r.node(uint32(i))
		}
	}
	return r.to, logic.AllThrough(r.copies, roots)
}

func (r *rewriter) copy(lit logic.Lit) logic.Lit { return lit.Through(r.copies) }

func (r *rewriter) node(node uint32) logic.Lit {
	n := r.from.Nodes[node]
	lit := logic.Of(node).NotIf(n.Op == logic.And)
	for l := range links(r.from, lit) {
		if _, _, ok := r.split(l.stage); ok {
			return r.chain(l.stage, r.copy(l.carry)).NotIf(lit.Negated())
		}
	}
	a, b := r.copy(n.In[0]), r.copy(n.In[1])
	if n.Op == logic.And {
		for _, pair := range [...][2]logic.Lit{{a, b}, {b, a}} {
			if joined, ok := r.joinEquality(pair[0], pair[1].Not()); ok {
				return joined
			}
		}
	}
	return r.to.Add(n.Op, a, b, r.copy(n.In[2]))
}

// links yields each way to read a literal as the carry out of a stage.
func links(g *logic.Graph, lit logic.Lit) iter.Seq[link] {
	return func(yield func(link) bool) {
		n := g.Nodes[lit.Node()]
		xor := n.Op == logic.Xor
		if !xor && !isAnd(g, lit.Not()) {
			return
		}
		for i := range 2 {
			generate, product := n.In[i].Not(), n.In[1-i].Not()
			if xor {
				generate, product = n.In[i].NotIf(lit.Negated()), n.In[1-i]
			}
			in := g.Nodes[product.Node()].In
			for j := 0; j < 2 && isAnd(g, product); j++ {
				if !yield(link{stage{generate, in[j], xor}, in[1-j]}) {
					return
				}
			}
		}
	}
}

func isAnd(g *logic.Graph, lit logic.Lit) bool {
	return g.Nodes[lit.Node()].Op == logic.And && !lit.Negated()
}

// split finds the two stages that a stage of a tree was composed from.
func (r *rewriter) split(s stage) (high, low stage, ok bool) {
	if r.steps > 0 && isAnd(r.from, s.propagate) {
		factors := r.from.Nodes[s.propagate.Node()].Operands()
		for l := range links(r.from, s.generate) {
			if at := slices.Index(factors, l.propagate); at >= 0 && l.xor == s.xor {
				return l.stage, stage{l.carry, factors[1-at], s.xor}, true
			}
		}
	}
	return stage{}, stage{}, false
}

// chain passes a carry through each leaf of a stage in turn.
func (r *rewriter) chain(s stage, carry logic.Lit) logic.Lit {
	out, ok := r.chains[link{s, carry}]
	if ok {
		return out
	}
	r.steps--
	if high, low, ok := r.split(s); ok {
		out = r.chain(high, r.chain(low, carry))
	} else {
		out = r.apply(stage{r.copy(s.generate), r.copy(s.propagate), s.xor}, carry)
	}
	r.chains[link{s, carry}] = out
	return out
}

func (r *rewriter) apply(s stage, carry logic.Lit) logic.Lit {
	if s.xor {
		return r.to.Xor(s.generate, r.to.And(s.propagate, carry))
	}
	return r.to.Or(s.generate, r.to.And(s.propagate, carry))
}
