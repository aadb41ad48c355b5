package graph

import "github.com/arctyrex/arctyrex/dag"

// Estimate guesses the bootstraps that the low bits of n take.
func (g *Graph) Estimate(n *Node, bits int) int {
	length := func(v Value) int {
		k, _ := g.Facts(v).Significant()
		return k
	}
	own, _ := n.Facts.Significant()
	bits = min(bits, own)
	switch n.Op {
	case OpBits, OpExtract, OpConcat, OpSignExtend, OpNot:
		return 0
	case OpMul:
		a, b := min(bits, length(n.A)), min(bits, length(n.B))
		if n.B.IsConstant() {
			return a * n.B.K.Extend(n.B.Width()).Digits() * 3 / 4
		}
		cost := min(2*a*b, bits*bits)
		if g.Goal != dag.Depth {
			cost = min(cost, cost/2+3*min(a, b))
		}
		return cost
	case OpDiv, OpRem:
		return length(n.A) * length(n.B) * 5 / 4
	case OpEqual, OpULess, OpSLess, OpPopcount, OpLeadingZeros, OpTrailingZeros:
		return length(n.A)
	case OpShl, OpLShr, OpAShr, OpStickyShr, OpRotate, OpNormalise:
		return bits * min(7, length(n.B))
	case OpSelect:
		return 2 * bits
	case OpIndex, OpOneHot:
		cost := 0
		for _, v := range g.Lists[n.N] {
			// A constant takes next to no bootstraps, but the logic for it takes memory.
			if cost += 1 + bits/8; !v.IsConstant() {
				cost += bits
			}
		}
		return cost
	default:
		return bits
	}
}
