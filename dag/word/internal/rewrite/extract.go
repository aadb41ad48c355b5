package rewrite

import (
	"fmt"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

func (g *Rewriter) Extract(a Value, low, width int) Value {
	if low < 0 || width < 1 || low+width > a.Width() {
		panic(fmt.Sprintf("word: %d bits from bit %d of a word of width %d", width, low, a.Width()))
	}
	if a.IsConstant() {
		return graph.Const(width, a.K.Shr(low))
	}
	if width == a.Width() {
		return a
	}
	switch n := g.Node(a); n.Op {
	case graph.OpExtract:
		return g.Extract(n.A, int(n.N)+low, width)
	case graph.OpConcat:
		switch split := n.A.Width(); {
		case low+width <= split:
			return g.Extract(n.A, low, width)
		case low >= split:
			return g.Extract(n.B, low-split, width)
		default:
			return g.concat(g.Extract(n.A, low, split-low), g.Extract(n.B, 0, low+width-split))
		}
	case graph.OpSignExtend:
		from := min(low, n.A.Width()-1)
		return g.SignExtend(g.Extract(n.A, from, min(width, n.A.Width()-from)), width)
	case graph.OpNot:
		return g.Not(g.Extract(n.A, low, width))
	}
	return g.Make(width, graph.Expr{Op: graph.OpExtract, A: a, N: int32(low)})
}

func (g *Rewriter) Concat(low Value, high ...Value) Value {
	for _, v := range high {
		low = g.concat(low, v)
	}
	return low
}

func (g *Rewriter) concat(a, b Value) Value {
	if v, ok := g.fuse(a, b); ok {
		return v
	}
	if n := g.Node(a); n.Op == graph.OpConcat {
		if v, ok := g.fuse(n.B, b); ok {
			return g.concat(n.A, v)
		}
	}
	if n := g.Node(b); n.Op == graph.OpConcat {
		return g.concat(g.concat(a, n.A), n.B)
	}
	return g.Make(a.Width()+b.Width(), graph.Expr{Op: graph.OpConcat, A: a, B: b})
}

// fuse joins a and b if they are constants, or adjacent pieces of one word.
func (g *Rewriter) fuse(a, b Value) (Value, bool) {
	width := a.Width() + b.Width()
	if a.IsConstant() && b.IsConstant() {
		return graph.Const(width, a.K.Or(b.K.Shl(a.Width()))), true
	}
	x, y := g.Node(a), g.Node(b)
	// covers reports whether piece is whole's bits from low up.
	covers := func(piece, whole Value, low int) bool {
		if low < 0 || low+piece.Width() > whole.Width() {
			return false
		}
		if n := g.Node(piece); !piece.IsConstant() {
			return n.Op == graph.OpExtract && n.A == whole && int(n.N) == low
		}
		f := g.Facts(whole)
		return f.Ones.Shr(low).Low(piece.Width()) == piece.K && f.Possible().Shr(low).Low(piece.Width()) == piece.K
	}
	switch {
	case x.Op == graph.OpExtract && covers(b, x.A, int(x.N)+a.Width()):
		return g.Extract(x.A, int(x.N), width), true
	case y.Op == graph.OpExtract && covers(a, y.A, int(y.N)-a.Width()):
		return g.Extract(y.A, int(y.N)-a.Width(), width), true
	case x.Op == graph.OpNot && y.Op == graph.OpNot:
		if v, ok := g.fuse(x.A, y.A); ok {
			return g.Not(v), true
		}
	}
	return Value{}, false
}

func (g *Rewriter) ZeroExtend(a Value, width int) Value {
	if width == a.Width() {
		return a
	}
	return g.concat(a, graph.Const(width-a.Width(), u128.Zero))
}

func (g *Rewriter) SignExtend(a Value, width int) Value {
	graph.CheckWidth(width - a.Width() + 1)
	n := g.Node(a)
	switch {
	case width == a.Width():
		return a
	case a.IsConstant():
		return graph.Const(width, a.K.Extend(a.Width()))
	case n.Facts.NonNegative():
		return g.ZeroExtend(a, width)
	case n.Op == graph.OpSignExtend:
		return g.SignExtend(n.A, width)
	case n.Op == graph.OpExtract && n.N == 0 && n.A.Width() >= width && g.Facts(n.A).Length(true) <= a.Width():
		return g.Extract(n.A, 0, width)
	}
	return g.Make(width, graph.Expr{Op: graph.OpSignExtend, A: a})
}

// Resize truncates or extends a.
func (g *Rewriter) Resize(a Value, width int, signed bool) Value {
	switch {
	case width <= a.Width():
		return g.Extract(a, 0, width)
	case signed:
		return g.SignExtend(a, width)
	default:
		return g.ZeroExtend(a, width)
	}
}

func (g *Rewriter) TopBit(a Value) Value { return g.Extract(a, a.Width()-1, 1) }

// narrow strips the extension that a and b have in common. Undoing C's
// promotions at once lets the same operation at two widths be one node.
func (g *Rewriter) narrow(a, b Value) (x, y Value, signed bool) {
	fa, fb := g.Facts(a), g.Facts(b)
	u, s := max(fa.Length(false), fb.Length(false)), max(fa.Length(true), fb.Length(true))
	return g.Extract(a, 0, min(u, s)), g.Extract(b, 0, min(u, s)), s < u
}
