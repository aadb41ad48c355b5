package bitblast

import (
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/sat"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A vector holds the bits of a word, lowest first. The circuits here are the textbook
// ones: a solver reasons best about those, and nothing is ever evaluated encrypted.
type vector = []sat.Lit

func generate(width int, bit func(i int) sat.Lit) vector {
	v := make(vector, width)
	for i := range v {
		v[i] = bit(i)
	}
	return v
}

func constant(k u128.Int, width int) vector {
	return generate(width, func(i int) sat.Lit { return sat.False.NotIf(k.Bit(i)) })
}

func number(n, width int) vector { return constant(u128.Int{Lo: uint64(n)}, width) }

// at returns a bit of v, which is zero below its start and fill past its end.
func at(v vector, i int, fill sat.Lit) sat.Lit {
	switch {
	case i < 0:
		return sat.False
	case i >= len(v):
		return fill
	}
	return v[i]
}

func resize(v vector, width int, signed bool) vector {
	fill := sat.False
	if signed {
		fill = v[len(v)-1]
	}
	return generate(width, func(i int) sat.Lit { return at(v, i, fill) })
}

func complement(v vector) vector {
	return generate(len(v), func(i int) sat.Lit { return v[i].Not() })
}

// operate returns at least the low bits of a node, given those of its operands.
func (e *Encoding) operate(n *graph.Node, width int) vector {
	a, b := e.bits(n.A), e.bits(n.B)
	each := func(op func(x, y sat.Lit) sat.Lit) vector {
		return generate(width, func(i int) sat.Lit { return op(a[i], b[i]) })
	}
	switch n.Op {
	case graph.OpExtract:
		return a[n.N:]
	case graph.OpConcat:
		return slices.Concat(a, b)
	case graph.OpSignExtend:
		return resize(a, width, true)
	case graph.OpNot:
		return complement(a)
	case graph.OpAnd:
		return each(e.And)
	case graph.OpOr:
		return each(e.Or)
	case graph.OpXor:
		return each(e.Xor)
	case graph.OpAdd:
		return e.add(a[:width], b, sat.False)
	case graph.OpSub:
		return e.add(a[:width], complement(b), sat.True)
	case graph.OpMul:
		return e.multiply(a[:width], b[:width])
	case graph.OpDiv:
		quotient, _ := e.divide(a, b)
		return quotient
	case graph.OpRem:
		_, remainder := e.divide(a, b)
		return remainder
	case graph.OpEqual:
		return vector{e.equal(a, b)}
	case graph.OpULess, graph.OpSLess:
		return vector{e.less(a, b, n.Op == graph.OpSLess)}
	case graph.OpShl, graph.OpLShr, graph.OpAShr, graph.OpStickyShr, graph.OpRotate:
		return e.shift(n.Op, a, b)
	case graph.OpNormalise:
		return e.shift(graph.OpShl, a, e.normalShift(a, b))
	case graph.OpNormalShift:
		return e.normalShift(a, b)
	case graph.OpPopcount:
		count := number(0, width)
		for _, bit := range a {
			count = e.add(count, number(0, width), bit)
		}
		return count
	case graph.OpLeadingZeros, graph.OpTrailingZeros:
		return e.zeros(a, n.Op == graph.OpLeadingZeros, width)
	case graph.OpSelect:
		return e.choose(e.bits(n.C)[0], a[:width], b)
	case graph.OpIndex:
		return e.index(a, e.graph.Lists[n.N], width)
	}
	list, chosen := e.graph.Lists[n.N], number(0, width)
	for i, v := range list[len(list)/2:] {
		chosen = e.choose(e.bits(list[i])[0], e.bits(v)[:width], chosen)
	}
	return chosen
}

// gates bounds the size of operate's circuit, roughly.
func (e *Encoding) gates(n *graph.Node) int {
	length := func(v graph.Value) int {
		k, _ := e.graph.Facts(v).Significant()
		return k
	}
	own, _ := n.Facts.Significant()
	switch n.Op {
	case graph.OpExtract, graph.OpConcat, graph.OpSignExtend, graph.OpNot:
		return 2
	case graph.OpMul:
		if n.B.IsConstant() {
			return 2 * own * min(n.B.K.OnesCount(), own)
		}
		return 2 * own * own
	case graph.OpDiv, graph.OpRem:
		return 4 * length(n.A) * length(n.B)
	case graph.OpEqual, graph.OpULess, graph.OpSLess:
		return 2 * length(n.A)
	case graph.OpIndex, graph.OpOneHot:
		total := 0
		for _, v := range e.graph.Lists[n.N] {
			if total++; !v.IsConstant() {
				total += own
			}
		}
		return total
	case graph.OpAnd, graph.OpOr, graph.OpXor, graph.OpSelect:
		return own
	case graph.OpAdd, graph.OpSub:
		return 3 * own
	}
	return 6 * n.A.Width()
}

func (e *Encoding) choose(s sat.Lit, ifTrue, ifFalse vector) vector {
	return generate(len(ifTrue), func(i int) sat.Lit { return e.Mux(s, ifTrue[i], ifFalse[i]) })
}

// add has the width of a.
func (e *Encoding) add(a, b vector, carry sat.Lit) vector {
	return generate(len(a), func(i int) sat.Lit {
		sum := e.Xor(e.Xor(a[i], b[i]), carry)
		carry = e.Majority(a[i], b[i], carry)
		return sum
	})
}

func (e *Encoding) multiply(a, b vector) vector {
	product := number(0, len(a))
	for i, bit := range b {
		if bit != sat.False {
			copy(product[i:], e.add(product[i:], generate(len(a)-i, func(k int) sat.Lit { return e.And(a[k], bit) }), sat.False))
		}
	}
	return product
}

// divide is restoring division, in which a divisor of zero fits at every step.
func (e *Encoding) divide(a, b vector) (quotient, remainder vector) {
	quotient, remainder = make(vector, len(a)), vector{}
	for i, bit := range slices.Backward(a) {
		if remainder = append(vector{bit}, remainder...); len(remainder) > 1 && remainder[len(remainder)-1] == sat.False {
			remainder = remainder[:len(remainder)-1]
		}
		quotient[i] = e.less(resize(remainder, len(b), false), b, false).Not()
		remainder = e.choose(quotient[i], e.add(remainder, complement(b), sat.True), remainder)
		// What is left is below a divisor that cannot be zero.
		for last := len(remainder) - 1; last > 0 && slices.Contains(b, sat.True) && slices.Max(b[last:]) == sat.False; last-- {
			remainder = remainder[:last]
		}
	}
	return quotient, resize(remainder, len(a), false)
}

// equal and less start from the top, so comparisons of a word with nearby constants share most gates.
func (e *Encoding) equal(a, b vector) sat.Lit {
	same := sat.True
	for i := range slices.Backward(a) {
		same = e.And(same, e.Xor(a[i], b[i]).Not())
	}
	return same
}

func (e *Encoding) less(a, b vector, signed bool) sat.Lit {
	below, above := sat.False, sat.False
	for i := range slices.Backward(a) {
		flip := signed && i == len(a)-1
		x, y := a[i].NotIf(flip), b[i].NotIf(flip)
		if i >= len(a)-2 || x != a[i+1] || y != b[i+1] { // a repeated pair decides nothing new
			below, above = e.Or(below, e.And(above.Not(), e.And(x.Not(), y))), e.Or(above, e.And(below.Not(), e.And(x, y.Not())))
		}
	}
	return below
}

// shift is a barrel shifter.
func (e *Encoding) shift(op graph.Op, v, amount vector) vector {
	w, fill := len(v), sat.False
	if op == graph.OpAShr {
		fill = v[w-1]
	}
	turn := 1 % w
	for stage, s := range amount {
		distance := min(w, 1<<min(stage, 8))
		moved := generate(w, func(i int) sat.Lit {
			switch op {
			case graph.OpShl:
				return at(v, i-distance, fill)
			case graph.OpRotate:
				return v[(i+w-turn)%w]
			}
			return at(v, i+distance, fill)
		})
		if op == graph.OpStickyShr && s != sat.False {
			moved[0] = e.Or(moved[0], e.equal(v[:distance], number(0, distance)).Not())
		}
		v, turn = e.choose(s, moved, v), 2*turn%w
	}
	return v
}

// zeros counts the zeros at one end of a word.
func (e *Encoding) zeros(v vector, leading bool, width int) vector {
	count := number(len(v), width)
	for n := len(v) - 1; n >= 0; n-- {
		bit := v[n]
		if leading {
			bit = v[len(v)-1-n]
		}
		count = e.choose(bit, number(n, width), count)
	}
	return count
}

// normalShift is the lesser of a limit and the leading zeros. A zero moves as far as the result can say.
func (e *Encoding) normalShift(v, limit vector) vector {
	width := graph.ShiftWidth(len(v))
	zeros := e.choose(e.equal(v, number(0, len(v))), number(1<<width-1, width), e.zeros(v, true, width))
	wide := max(width, len(limit))
	zeros, limit = resize(zeros, wide, false), resize(limit, wide, false)
	return e.choose(e.less(limit, zeros, false), limit, zeros)[:width]
}

// index is a tree of multiplexers, which gives zero past the end of the list.
func (e *Encoding) index(index vector, list []graph.Value, width int) vector {
	zero, depth := number(0, width), min(bits.Len(uint(len(list)-1)), len(index))
	var tree func(first, level int) vector
	tree = func(first, level int) vector {
		switch {
		case first >= len(list):
			return zero
		case level == 0:
			return e.bits(list[first])[:width]
		case index[level-1] <= sat.True:
			return tree(first+int(index[level-1])<<(level-1), level-1)
		}
		return e.choose(index[level-1], tree(first+1<<(level-1), level-1), tree(first, level-1))
	}
	return e.choose(e.equal(index[depth:], number(0, len(index)-depth)), tree(0, depth), zero)
}
