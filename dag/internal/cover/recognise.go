package cover

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// A pattern is one operation on a cut's leaves, in some order and polarity.
type pattern struct {
	op     logic.Op
	order  [3]uint8
	flips  uint8 // of the operands, from bit 0
	negate bool
}

// patterns gives the operation that each truth table is, if it is more than an AND.
var patterns = func() (byTable [256]pattern) {
	for _, op := range []logic.Op{logic.Xor, logic.Xor3, logic.Maj, logic.Mux} {
		for _, order := range [][3]uint8{{0, 1, 2}, {1, 0, 2}, {2, 0, 1}} {
			for flips := range uint8(1 << op.Arity()) {
				var in [3]uint64
				for i, leaf := range order[:op.Arity()] {
					in[i] = uint64(leafTables[leaf] ^ -(flips >> i & 1))
				}
				table := uint8(op.Apply(in[0], in[1], in[2]))
				byTable[table], byTable[^table] = pattern{op, order, flips, false}, pattern{op, order, flips, true}
			}
		}
	}
	return byTable
}()

// Recognise returns equal logic in which full adders, majorities, XORs and multiplexers
// are single nodes, however they were written.
func Recognise(g *logic.Graph, roots []logic.Lit) (*logic.Graph, []logic.Lit) {
	const hasSum, hasCarry = 1, 2
	e, library, adders := enumerator{limit: 10}, formulas(), map[[3]uint32]uint8{}
	for i, live := range g.Live(roots) {
		n := g.Nodes[i]
		var cuts []cut
		switch {
		case !live || n.Op == logic.Join || n.Op == logic.Mux || n.Op.Arity() == 0:
		case n.Op.Arity() == 3:
			cuts = e.enumerate(n.Op, n.In)[:1]
		default:
			cuts = e.enumerate(n.Op, n.In)
		}
		for _, c := range e.keep(cuts, library) {
			switch patterns[c.table].op {
			case logic.Xor3:
				adders[c.leaves] |= hasSum
			case logic.Maj:
				adders[c.leaves] |= hasCarry
			}
		}
	}
	worth := func(c cut) int {
		switch op := patterns[c.table].op; {
		case (op == logic.Xor3 || op == logic.Maj) && adders[c.leaves] == hasSum|hasCarry:
			return 4
		case op == logic.Xor:
			return 3
		case op == logic.Maj:
			return 2
		case op == logic.Mux:
			return 1
		}
		return 0
	}
	return g.Rewrite(roots, func(out *logic.Graph, node uint32, table []logic.Lit) (logic.Lit, bool) {
		cuts := e.cuts[e.ends[node-1]:e.ends[node]]
		if len(cuts) == 0 || g.Nodes[node].Op.Arity() == 3 {
			return 0, false
		}
		best := slices.MaxFunc(cuts, func(a, b cut) int { return worth(a) - worth(b) })
		if worth(best) == 0 {
			return 0, false
		}
		p := patterns[best.table]
		var in [3]logic.Lit
		for i, leaf := range p.order[:p.op.Arity()] {
			in[i] = table[best.leaves[leaf]].NotIf(p.flips>>i&1 != 0)
		}
		return out.Add(p.op, in[0], in[1], in[2]).NotIf(p.negate), true
	}, nil)
}
