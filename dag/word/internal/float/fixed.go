package float

import (
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
	"github.com/arctyrex/arctyrex/internal/bigmath"
)

// A fixed is a signed fixed-point number, with so many bits below its point.
// The weight of its lowest bit is called a unit.
type fixed struct {
	Value
	point int
}

func (g Builder) unsigned(v Value, point int) fixed {
	return fixed{g.ZeroExtend(v, v.Width()+1), point}
}

func bigConst(width int, n *big.Int) Value {
	limb := func(shift uint) uint64 {
		return new(big.Int).And(new(big.Int).Rsh(n, shift), new(big.Int).SetUint64(math.MaxUint64)).Uint64()
	}
	return graph.Const(width, u128.Int{Lo: limb(0), Hi: limb(64)})
}

func fixedConst(x bigmath.Real, point int) fixed {
	n := x.Scale(point).Round()
	return fixed{bigConst(n.BitLen()+1, n), point}
}

// complementIf negates a number, less one unit, which takes no adder.
func (g Builder) complementIf(c, v Value) Value { return g.Xor(v, g.SignExtend(c, v.Width())) }

// multiplyAdd returns a*b + c at c's point, for a b that is not negative. It is a truncated
// multiplier: b is cut into digits, and each digit meets only the bits of a that can reach
// the result, which halves the partial products. The error is within a unit, and a quarter for each digit.
func (g Builder) multiplyAdd(a, b, c fixed) fixed {
	const digit, spare = 8, 2
	a.Value, b.Value = g.Extract(a.Value, 0, g.Facts(a.Value).Length(true)), g.Extract(b.Value, 0, g.Facts(b.Value).Length(false))
	dropped := max(a.point+b.point-c.point-digit-spare, 0)
	below := a.point + b.point - dropped - c.point // bits of the sum that the result loses
	width := max(a.Width()+b.Width()-dropped, c.Width()+below) + 1
	sum := g.ShiftLeft(g.SignExtend(c.Value, width), max(below, 0))
	if below > 0 {
		sum = g.Add(sum, g.Const(width, 1<<below-1)) // every truncation rounds down
	}
	for low := 0; low < b.Width(); low += digit {
		if cut := max(dropped-low, 0); cut < a.Width() {
			x, y := g.Extract(a.Value, cut, a.Width()-cut), g.Extract(b.Value, low, min(digit, b.Width()-low))
			sum = g.Add(sum, g.ShiftLeft(g.Mul(g.SignExtend(x, width), g.ZeroExtend(y, width)), low+cut-dropped))
		}
	}
	return fixed{g.Extract(sum, below, width-below), c.point}
}

func (g Builder) multiply(a, b fixed, point int) fixed {
	return g.multiplyAdd(a, b, fixed{g.Const(1, 0), point})
}

// A curve is a function on [0, 1), cut into 2^segments equal parts, with its result at a point.
type curve struct {
	name            string
	segments, point int
}

// evaluate computes a curve as a piecewise polynomial: the top bits of t look up the
// coefficients in constant tables, and Horner's rule does the rest.
func (g Builder) evaluate(c curve, f func(bigmath.Real) bigmath.Real, t Value) fixed {
	rest := t.Width() - c.segments
	segment, offset := g.Extract(t, rest, c.segments), g.unsigned(g.Extract(t, 0, rest), rest)
	var y fixed
	for _, table := range slices.Backward(c.tables(f)) {
		coefficient := fixed{g.Index(segment, table), c.point}
		if y.Width() > 0 {
			coefficient = g.multiplyAdd(y, offset, coefficient)
		}
		y = coefficient
	}
	return y
}

var fitted sync.Map // the tables of each curve

// tables returns, for each power of the offset within a segment, its coefficient in every
// segment. The degree is the lowest that misses by at most a unit.
func (c curve) tables(f func(bigmath.Real) bigmath.Real) [][]Value {
	if tables, ok := fitted.Load(c); ok {
		return tables.([][]Value)
	}
	var all [][]*big.Int
	for degree := 1; len(all) < 1<<c.segments; {
		start := bigmath.Of(float64(len(all)))
		coefficients, miss := interpolate(func(x bigmath.Real) bigmath.Real { return f(start.Add(x).Scale(-c.segments)).Scale(c.point) }, degree)
		if miss > 1 {
			degree++
		} else {
			all = append(all, coefficients)
		}
	}
	tables := make([][]Value, len(all[len(all)-1]))
	for power := range tables {
		width, column := 1, make([]*big.Int, len(all))
		for i, coefficients := range all {
			if column[i] = new(big.Int); power < len(coefficients) {
				column[i] = coefficients[power]
			}
			width = max(width, column[i].BitLen()+1)
		}
		for _, n := range column {
			tables[power] = append(tables[power], bigConst(width, n))
		}
	}
	fitted.Store(c, tables)
	return tables
}

// interpolate fits a polynomial on [0, 1] at the Chebyshev nodes, by Newton's divided
// differences. It also returns the error next to the ends, which is where that peaks.
func interpolate(f func(bigmath.Real) bigmath.Real, degree int) (coefficients []*big.Int, miss float64) {
	nodes, differences := make([]bigmath.Real, degree+1), make([]bigmath.Real, degree+1)
	for i := range nodes {
		s := bigmath.SinPi(bigmath.Of(float64(2*i + 1)).Div(bigmath.Of(float64(4*degree + 4))))
		nodes[i] = s.Mul(s)
		differences[i] = f(nodes[i])
	}
	for step := 1; step <= degree; step++ {
		for i := degree; i >= step; i-- {
			differences[i] = differences[i].Sub(differences[i-1]).Div(nodes[i].Sub(nodes[i-step]))
		}
	}
	// Multiplying out the nested form leaves the coefficient of x^i in differences[i].
	for i := degree - 1; i >= 0; i-- {
		for k := i; k < degree; k++ {
			differences[k] = differences[k].Sub(nodes[i].Mul(differences[k+1]))
		}
	}
	for _, x := range []bigmath.Real{bigmath.Of(0x1p-20), bigmath.Of(1 - 0x1p-20)} {
		y := bigmath.Of(0)
		for _, d := range slices.Backward(differences) {
			y = y.Mul(x).Add(d)
		}
		miss = max(miss, math.Abs(y.Sub(f(x)).Float64()))
	}
	for _, d := range differences {
		coefficients = append(coefficients, d.Round())
	}
	return coefficients, miss
}
