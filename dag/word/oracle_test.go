package word

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
	"github.com/arctyrex/arctyrex/gates"
)

// A target is what logic is lowered for.
type target struct {
	goal   dag.Goal
	params gates.Params
}

var (
	forSize = target{goal: dag.Size}
	targets = map[string]target{"size": forSize, "depth": {goal: dag.Depth}, "scaled": {dag.Size, gates.Precise()}}
)

// A fixture is a Graph with a Builder of its own.
type fixture struct {
	*Graph
	widths   []int // of the inputs
	computed bool  // the inputs stand for results of sums
}

func newFixture(to target) *fixture {
	return &fixture{Graph: New(dag.NewBuilderFor(to.params), to.goal)}
}

func (v Value) w() int { return v.v.Width() }

// resize truncates or extends a.
func (g *Graph) resize(a Value, width int, signed bool) Value {
	return Value{g.words.Resize(a.v, width, signed)}
}

func unsigned(width int) dag.Type { return dag.Type{Kind: dag.Unsigned, Width: width} }

func (b *fixture) input(width int) Value {
	b.widths = append(b.widths, width)
	name := "in" + strconv.Itoa(len(b.widths))
	if !b.computed {
		return b.FromBits(b.builder.Input(name, unsigned(width)))
	}
	// The digits of a sum of eight words, but for its lowest, which would be a mere parity.
	var addends []dag.Addend
	for i, bit := range b.builder.Input(name, unsigned(8*(width+1))) {
		addends = append(addends, dag.Addend{Bit: bit, Guard: dag.True, Column: i / 8})
	}
	return b.FromBits(b.builder.Sum(width+1, addends)[1:])
}

func (b *fixture) inputs(n, width int) []Value {
	values := make([]Value, n)
	for i := range values {
		values[i] = b.input(width)
	}
	return values
}

// finish lowers the roots, and returns the function that the logic computes.
func (b *fixture) finish(t testing.TB, roots ...Value) func(inputs ...*big.Int) []*big.Int {
	t.Helper()
	lowered, err := b.Lower(t.Context(), roots...)
	if err != nil {
		t.Fatal(err)
	}
	for i, bits := range lowered {
		b.builder.Output("out"+strconv.Itoa(i), unsigned(roots[i].w()), bits)
	}
	return func(inputs ...*big.Int) []*big.Int {
		var bits []bool
		for i, x := range inputs {
			for k := range b.widths[i] {
				bits = append(bits, x.Bit(k) == 1)
			}
		}
		bits = b.builder.Evaluate(bits)
		results := make([]*big.Int, len(roots))
		for i, root := range roots {
			results[i] = new(big.Int)
			for k, bit := range bits[:root.w()] {
				if bit {
					results[i].SetBit(results[i], k, 1)
				}
			}
			bits = bits[root.w():]
		}
		return results
	}
}

func integer(n int) *big.Int { return big.NewInt(int64(n)) }

func twoTo(n int) *big.Int { return new(big.Int).Lsh(integer(1), uint(n)) }

func wrap(x *big.Int, width int) *big.Int { return new(big.Int).Mod(x, twoTo(width)) }

func asSigned(x *big.Int, width int) *big.Int {
	if x.Bit(width-1) == 1 {
		return new(big.Int).Sub(x, twoTo(width))
	}
	return x
}

func boolean(t bool) *big.Int {
	if t {
		return integer(1)
	}
	return integer(0)
}

func fromBig(x *big.Int) u128.Int {
	return u128.Int{Lo: wrap(x, 64).Uint64(), Hi: new(big.Int).Rsh(x, 64).Uint64()}
}

// randomWord favours the values at which arithmetic changes its behaviour.
func randomWord(r *rand.Rand, width int) *big.Int {
	low, x := new(big.Int).SetUint64(r.Uint64()), new(big.Int).SetUint64(r.Uint64())
	x.Or(x.Lsh(x, 64), low)
	switch r.IntN(6) {
	case 0:
		x = integer(r.IntN(7) - 3)
	case 1:
		x.Add(twoTo(r.IntN(width)), integer(r.IntN(3)-1))
	case 2:
		x = wrap(x, 1+r.IntN(width))
	case 3:
		x.Add(twoTo(width-1), integer(r.IntN(3)-1))
	}
	return wrap(x, width)
}

// An operator is a method of Graph with its meaning on exact integers.
type operator struct {
	name  string
	build func(g *Graph, a, b Value) Value
	exact func(a, b *big.Int, width int) *big.Int
}

func ring(f func(z, a, b *big.Int) *big.Int) func(a, b *big.Int, _ int) *big.Int {
	return func(a, b *big.Int, _ int) *big.Int { return f(new(big.Int), a, b) }
}

func division(signed, remainder bool) func(a, b *big.Int, width int) *big.Int {
	return func(a, b *big.Int, width int) *big.Int {
		if signed {
			a, b = asSigned(a, width), asSigned(b, width)
		}
		q, r := integer(-1), a
		if b.Sign() != 0 {
			q, r = q.QuoRem(a, b, new(big.Int))
		}
		if remainder {
			return r
		}
		return q
	}
}

func distance(b *big.Int) uint {
	if b.BitLen() > 8 {
		return 256
	}
	return uint(b.Uint64())
}

func unary(f func(g *Graph, a Value) Value) func(g *Graph, a, _ Value) Value {
	return func(g *Graph, a, _ Value) Value { return f(g, a) }
}

// rotate is written as in C. It is a rotation if the width is a power of two.
func rotate(g *Graph, x, n Value) Value {
	bits := graph.ShiftWidth(x.w())
	return g.Or(g.Shl(x, g.Extract(n, 0, bits)), g.LShr(x, g.Extract(g.Sub(g.Const(x.w(), 1<<bits), n), 0, bits)))
}

var operators = []operator{
	{"Add", (*Graph).Add, ring((*big.Int).Add)},
	{"Sub", (*Graph).Sub, ring((*big.Int).Sub)},
	{"Mul", (*Graph).Mul, ring((*big.Int).Mul)},
	{"And", (*Graph).And, ring((*big.Int).And)},
	{"Or", (*Graph).Or, ring((*big.Int).Or)},
	{"Xor", (*Graph).Xor, ring((*big.Int).Xor)},
	{"UDiv", (*Graph).UDiv, division(false, false)},
	{"URem", (*Graph).URem, division(false, true)},
	{"SDiv", (*Graph).SDiv, division(true, false)},
	{"SRem", (*Graph).SRem, division(true, true)},
	{"Shl", (*Graph).Shl, func(a, b *big.Int, _ int) *big.Int { return new(big.Int).Lsh(a, distance(b)) }},
	{"LShr", (*Graph).LShr, func(a, b *big.Int, _ int) *big.Int { return new(big.Int).Rsh(a, distance(b)) }},
	{"AShr", (*Graph).AShr, func(a, b *big.Int, w int) *big.Int { return new(big.Int).Rsh(asSigned(a, w), distance(b)) }},
	{"stickyShr", func(g *Graph, a, b Value) Value { return Value{g.words.StickyShr(a.v, b.v)} }, func(a, b *big.Int, _ int) *big.Int {
		x := new(big.Int).Rsh(a, distance(b))
		return x.Or(x, boolean(a.Sign() != 0 && a.TrailingZeroBits() < distance(b)))
	}},
	{"Neg", unary((*Graph).Neg), func(a, _ *big.Int, _ int) *big.Int { return new(big.Int).Neg(a) }},
	{"Not", unary((*Graph).Not), func(a, _ *big.Int, _ int) *big.Int { return new(big.Int).Not(a) }},
	{"Popcount", unary((*Graph).Popcount), func(a, _ *big.Int, w int) *big.Int {
		count := 0
		for i := range w {
			count += int(a.Bit(i))
		}
		return integer(count)
	}},
	{"LeadingZeros", unary((*Graph).LeadingZeros), func(a, _ *big.Int, w int) *big.Int { return integer(w - a.BitLen()) }},
	{"TrailingZeros", unary((*Graph).TrailingZeros), func(a, _ *big.Int, w int) *big.Int {
		return integer(int(new(big.Int).Or(a, twoTo(w)).TrailingZeroBits()))
	}},
	{"normalise", func(g *Graph, a, b Value) Value {
		moved, shift := g.words.Normalise(a.v, b.v)
		return g.Xor(Value{moved}, g.ZeroExtend(Value{shift}, a.w()))
	}, func(a, b *big.Int, w int) *big.Int {
		shift := min(distance(b), 1<<graph.ShiftWidth(w)-1)
		if a.Sign() != 0 {
			shift = min(shift, uint(w-a.BitLen()))
		}
		x := new(big.Int).Lsh(a, shift)
		return x.Xor(x, integer(int(shift)))
	}},
	{"rotate", rotate, func(a, b *big.Int, w int) *big.Int {
		size := uint(1) << graph.ShiftWidth(w)
		n := uint(wrap(b, graph.ShiftWidth(w)).Uint64())
		x := new(big.Int).Lsh(a, n)
		return x.Or(x, new(big.Int).Rsh(a, (size-n)%size))
	}},
	{"Equal", (*Graph).Equal, func(a, b *big.Int, _ int) *big.Int { return boolean(a.Cmp(b) == 0) }},
	{"ULess", (*Graph).ULess, func(a, b *big.Int, _ int) *big.Int { return boolean(a.Cmp(b) < 0) }},
	{"SLess", (*Graph).SLess, func(a, b *big.Int, w int) *big.Int { return boolean(asSigned(a, w).Cmp(asSigned(b, w)) < 0) }},
}

func operatorNamed(name string) operator {
	return operators[slices.IndexFunc(operators, func(o operator) bool { return o.name == name })]
}

// comparisons are the last operators.
var comparisons = operators[len(operators)-3:]
