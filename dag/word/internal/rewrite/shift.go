package rewrite

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

func (g *Rewriter) Shl(a, amount Value) Value {
	if amount.IsConstant() {
		return g.ShiftLeft(a, amount.K.Clamp(a.Width()))
	}
	return g.shift(graph.OpShl, a, amount)
}

func (g *Rewriter) ShiftLeft(a Value, n int) Value {
	switch {
	case n == 0:
		return a
	case n >= a.Width():
		return graph.Const(a.Width(), u128.Zero)
	}
	return g.concat(graph.Const(n, u128.Zero), g.Extract(a, 0, a.Width()-n))
}

func (g *Rewriter) LShr(a, amount Value) Value {
	if !amount.IsConstant() {
		return g.shift(graph.OpLShr, a, amount)
	}
	n := amount.K.Clamp(a.Width())
	if n == a.Width() {
		return graph.Const(n, u128.Zero)
	}
	return g.ZeroExtend(g.Extract(a, n, a.Width()-n), a.Width())
}

func (g *Rewriter) AShr(a, amount Value) Value {
	switch {
	case amount.IsConstant():
		n := amount.K.Clamp(a.Width() - 1)
		return g.SignExtend(g.Extract(a, n, a.Width()-n), a.Width())
	case g.Facts(a).NonNegative():
		return g.LShr(a, amount)
	}
	return g.shift(graph.OpAShr, a, amount)
}

// StickyShr shifts right, and sets the lowest bit if a set bit was lost.
func (g *Rewriter) StickyShr(a, amount Value) Value {
	if !amount.IsConstant() {
		return g.shift(graph.OpStickyShr, a, amount)
	}
	n := amount.K.Clamp(a.Width())
	if n == 0 {
		return a
	}
	return g.Or(g.LShr(a, amount), g.ZeroExtend(g.NonZero(g.Extract(a, 0, n)), a.Width()))
}

func (g *Rewriter) shift(o graph.Op, a, amount Value) Value {
	if a.Is(u128.Zero) {
		return a
	}
	return g.Make(a.Width(), graph.Expr{Op: o, A: a, B: g.Extract(amount, 0, g.Facts(amount).Length(false))})
}

// rotation recognises the OR of x << n and x >> -n, with both amounts modulo x's width.
func (g *Rewriter) rotation(a, b Value) (Value, bool) {
	left, right, bits := g.Node(a), g.Node(b), graph.ShiftWidth(a.Width())
	if right.Op == graph.OpShl {
		left, right = right, left
	}
	if left.Op != graph.OpShl || right.Op != graph.OpLShr || left.A != right.A || a.Width() != 1<<bits || max(left.B.Width(), right.B.Width()) > bits {
		return Value{}, false
	}
	up, down := g.ZeroExtend(left.B, bits), g.ZeroExtend(right.B, bits)
	if !g.negates(up, down) && !g.negates(down, up) {
		return Value{}, false
	}
	return g.shift(graph.OpRotate, left.A, up), true
}

// Normalise moves a up until its top bit is set, but by at most limit, and says how far.
func (g *Rewriter) Normalise(a, limit Value) (moved, shift Value) {
	bits := graph.ShiftWidth(a.Width())
	if g.Facts(a).Ones.Bit(a.Width() - 1) {
		return a, graph.Const(bits, u128.Zero)
	}
	if !a.IsConstant() || !limit.IsConstant() {
		return g.Make(a.Width(), graph.Expr{Op: graph.OpNormalise, A: a, B: limit}), g.Make(bits, graph.Expr{Op: graph.OpNormalShift, A: a, B: limit})
	}
	distance := limit.K.Min(u128.LowMask(bits))
	if !a.Is(u128.Zero) {
		distance = distance.Min(u128.Int{Lo: uint64(a.Width() - a.K.Length())})
	}
	shift = graph.Const(bits, distance)
	return g.Shl(a, shift), shift
}
