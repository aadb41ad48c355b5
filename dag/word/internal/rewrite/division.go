package rewrite

import (
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

func (g *Rewriter) UDiv(a, b Value) Value {
	w := graph.SameWidth(a, b)
	switch {
	case b.Is(u128.Zero):
		return g.Not(b)
	case a.IsConstant() && b.IsConstant():
		q, _ := a.K.DivMod(b.K)
		return graph.Const(w, q)
	case b.IsConstant() && b.K.OnesCount() == 1:
		return g.LShr(a, g.Const(8, uint64(b.K.TrailingZeros())))
	case g.usesReciprocal(a, b):
		return g.Refine(g.timesReciprocal(a, b.K), g.Infer(&graph.Expr{Op: graph.OpDiv, A: a, B: b, Width: uint8(w)}))
	}
	return g.Make(w, graph.Expr{Op: graph.OpDiv, A: a, B: b})
}

func (g *Rewriter) URem(a, b Value) Value {
	w := graph.SameWidth(a, b)
	switch {
	case b.Is(u128.Zero) || g.Facts(a).Unsigned().Hi.Less(g.Facts(b).Unsigned().Lo):
		return a
	case a.IsConstant() && b.IsConstant():
		_, r := a.K.DivMod(b.K)
		return graph.Const(w, r)
	case b.IsConstant() && b.K.OnesCount() == 1:
		return g.And(a, graph.Const(w, b.K.Sub(u128.One)))
	}
	return g.Make(w, graph.Expr{Op: graph.OpRem, A: a, B: b})
}

// usesReciprocal chooses how to divide by a constant. Long division takes about
// one bootstrap for each bit of the divisor in each bit of the quotient, which
// is several times fewer than a product, but one after the other.
func (g *Rewriter) usesReciprocal(a, b Value) bool {
	n := g.Facts(a).Length(false)
	return g.Goal == dag.Depth && b.IsConstant() && 2*n+1 <= graph.MaxWidth && n > b.K.Length()+2
}

// timesReciprocal divides as Granlund and Montgomery do: with d < 2^l and
// m = ceil(2^(n+l) / d), the quotient of any n-bit a is a*m >> (n+l).
func (g *Rewriter) timesReciprocal(a Value, d u128.Int) Value {
	n, l := g.Facts(a).Length(false), d.Length()
	m, _ := u128.LowMask(n + l).DivMod(d)
	product := g.Mul(g.Resize(a, 2*n+1, false), graph.Const(2*n+1, m.Add(u128.One)))
	return g.ZeroExtend(g.Extract(product, n+l, n+1-l), a.Width())
}

func (g *Rewriter) SDiv(a, b Value) Value {
	w := graph.SameWidth(a, b)
	switch {
	case b.Is(u128.Zero):
		return g.Not(b)
	case g.Facts(a).NonNegative() && g.Facts(b).NonNegative():
		return g.UDiv(a, b)
	case g.dividesByBias(a, b):
		q, _ := g.divideBiased(a, b.K.Extend(w).Abs())
		return g.NegateIf(g.TopBit(b), q)
	}
	x, y := g.magnitudes(a, b)
	// One more bit makes room for the sign; all ones, from a zero divisor, stay.
	width := min(w, x.Width()+1)
	spare := min(x.Width()+1, graph.MaxWidth)
	q := g.UDiv(g.ZeroExtend(x, spare), g.ZeroExtend(y, spare))
	byZero := g.TopBit(q)
	if spare == x.Width() {
		byZero = g.IsZero(y)
	}
	q = g.Extract(q, 0, width)
	negative := g.And(g.Xor(g.TopBit(a), g.TopBit(b)), g.Not(byZero))
	return g.SignExtend(g.NegateIf(negative, q), w)
}

func (g *Rewriter) SRem(a, b Value) Value {
	w := graph.SameWidth(a, b)
	switch {
	case b.Is(u128.Zero):
		return a
	case g.Facts(a).NonNegative() && g.Facts(b).NonNegative():
		return g.URem(a, b)
	case g.dividesByBias(a, b):
		_, r := g.divideBiased(a, b.K.Extend(w).Abs())
		return r
	}
	return g.NegateIf(g.TopBit(a), g.ZeroExtend(g.URem(g.magnitudes(a, b)), w))
}

// magnitudes returns |a| and |b| as unsigned words that are no wider than needed.
func (g *Rewriter) magnitudes(a, b Value) (x, y Value) {
	x, y = g.Magnitude(a), g.Magnitude(b)
	width := max(x.Width(), y.Width())
	return g.ZeroExtend(x, width), g.ZeroExtend(y, width)
}

func (g *Rewriter) Magnitude(a Value) Value {
	bits := g.Facts(a).Signed().Magnitude()
	return g.NegateIf(g.TopBit(a), g.Extract(a, 0, max(bits, 1)))
}

func (g *Rewriter) dividesByBias(a, b Value) bool {
	return b.IsConstant() && !a.IsConstant() && !g.Facts(a).NonNegative() && a.Width()+2 <= graph.MaxWidth
}

// divideBiased divides a signed word by a positive constant without negating
// it. Adding d-1 to a negative dividend turns rounding towards zero into
// rounding down, and adding a multiple of d then makes it unsigned.
func (g *Rewriter) divideBiased(a Value, d u128.Int) (quotient, remainder Value) {
	n := max(g.Facts(a).Length(true), d.Length())
	width := n + 2
	bias := g.Select(g.TopBit(a), graph.Const(width, d.Sub(u128.One)), graph.Const(width, u128.Zero))
	shift := n - d.Length()
	x := g.Add(g.Add(g.Resize(a, width, true), bias), graph.Const(width, d.Shl(shift)))
	x = g.ZeroExtend(g.Extract(x, 0, n+1), width)
	quotient = g.Sub(g.UDiv(x, graph.Const(width, d)), graph.Const(width, u128.Power(shift)))
	remainder = g.Sub(g.URem(x, graph.Const(width, d)), bias)
	return g.Resize(quotient, a.Width(), true), g.Resize(remainder, a.Width(), true)
}
