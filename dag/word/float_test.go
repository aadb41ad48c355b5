package word

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// randomFloat favours zeros, subnormals, infinities, NaNs, near exponents and
// the sparse or dense fractions that make ties.
func randomFloat(r *rand.Rand, width int, near uint64) uint64 {
	precision := map[int]int{32: 24, 64: 53}[width]
	bits, top := uint64(precision-1), uint64(1)<<(width-precision)-1
	bias := top / 2
	jitter := uint64(r.IntN(2*precision+9) - precision - 4)
	nearby := near >> bits & top
	exponent := [...]uint64{0, 1, top, top - 1, r.Uint64(), bias + jitter, nearby, nearby + 1, nearby + jitter,
		bias - nearby + jitter, bias + nearby + jitter, 3*bias - nearby, 896 + jitter, 1150}[r.IntN(14)]
	single := uint64(1) << r.Uint64N(bits)
	fraction := [...]uint64{0, ^uint64(0), single, -single, single - 1, r.Uint64(), r.Uint64(), r.Uint64() & -single,
		r.Uint64() & (single - 1), near ^ single, near}[r.IntN(11)]
	return r.Uint64N(2)<<(width-1) | exponent&top<<bits | fraction&(1<<bits-1)
}

func decode(x uint64, width int) float64 {
	if width == 32 {
		return float64(math.Float32frombits(uint32(x)))
	}
	return math.Float64frombits(x)
}

func encode[F float32 | float64](x F) uint64 {
	if narrow, ok := any(x).(float32); ok {
		if math.IsNaN(float64(x)) {
			return 0x7fc00000
		}
		return uint64(math.Float32bits(narrow))
	}
	if math.IsNaN(float64(x)) {
		return 0x7ff8 << 48
	}
	return math.Float64bits(float64(x))
}

func saturated(x float64, signed bool, width int) uint64 {
	lo, hi := integer(0), twoTo(width)
	if signed {
		lo, hi = new(big.Int).Neg(twoTo(width-1)), twoTo(width-1)
	}
	if math.IsNaN(x) {
		return 0
	}
	n, _ := big.NewFloat(max(-1e30, min(x, 1e30))).Int(nil)
	switch {
	case n.Cmp(lo) < 0:
		n = lo
	case n.Cmp(hi) >= 0:
		n.Sub(hi, integer(1))
	}
	return wrap(n, width).Uint64()
}

type floatCase struct {
	name  string
	build func(g *Graph, a, b Value) Value
	want  func(a, b uint64) uint64
}

// floatCases takes its expectations from the hardware.
func floatCases[F, Other float32 | float64](width int) []floatCase {
	arithmetic := func(f func(a, b F) F) func(a, b uint64) uint64 {
		return func(a, b uint64) uint64 { return encode(f(F(decode(a, width)), F(decode(b, width)))) }
	}
	relation := func(f func(a, b float64) bool) func(a, b uint64) uint64 {
		return func(a, b uint64) uint64 { return boolean(f(decode(a, width), decode(b, width))).Uint64() }
	}
	cases := []floatCase{
		{"FAdd", (*Graph).FAdd, arithmetic(func(a, b F) F { return a + b })},
		{"FSub", (*Graph).FSub, arithmetic(func(a, b F) F { return a - b })},
		{"FMul", (*Graph).FMul, arithmetic(func(a, b F) F { return a * b })},
		{"square", func(g *Graph, a, _ Value) Value { return g.FMul(a, a) }, arithmetic(func(a, _ F) F { return a * a })},
		{"FDiv", (*Graph).FDiv, arithmetic(func(a, b F) F { return a / b })},
		{"FLess", (*Graph).FLess, relation(func(a, b float64) bool { return a < b })},
		{"FLessEqual", (*Graph).FLessEqual, relation(func(a, b float64) bool { return a <= b })},
		{"FEqual", (*Graph).FEqual, relation(func(a, b float64) bool { return a == b })},
		{"FloatToFloat", func(g *Graph, a, _ Value) Value { return g.FloatToFloat(a, 96-width) },
			func(a, _ uint64) uint64 { return encode(Other(decode(a, width))) }},
	}
	for _, bits := range []int{1, 8, 32, 64} {
		for _, signed := range []bool{false, true} {
			// An integer of every size, from the bits of both operands.
			integerOf := func(g *Graph, a, b Value) Value {
				return g.Extract(g.AShr(g.Concat(g.Extract(b, 0, 32), g.Extract(a, 0, 32)), g.Extract(b, 0, 6)), 0, bits)
			}
			cases = append(cases,
				floatCase{"FloatToInt", func(g *Graph, a, _ Value) Value { return g.FloatToInt(a, signed, bits) },
					func(a, _ uint64) uint64 { return saturated(decode(a, width), signed, bits) }},
				floatCase{"IntToFloat", func(g *Graph, a, b Value) Value { return g.IntToFloat(integerOf(g, a, b), signed, width) },
					func(a, b uint64) uint64 {
						n := int64(a<<32|b&math.MaxUint32) >> (b & 63) << (64 - bits)
						if signed {
							return encode(F(n >> (64 - bits)))
						}
						return encode(F(uint64(n) >> (64 - bits)))
					}})
		}
	}
	return cases
}

func TestFloatsMatchTheHardware(t *testing.T) {
	for width, cases := range map[int][]floatCase{32: floatCases[float32, float64](32), 64: floatCases[float64, float32](64)} {
		for _, c := range cases {
			r := rand.New(rand.NewPCG(5, uint64(width)))
			operands := func() (a, b uint64) {
				a = randomFloat(r, width, r.Uint64())
				return a, randomFloat(r, width, a)
			}
			// Folding runs the same formulas as the circuit, and is quick enough for many more cases.
			g := newFixture(forSize).Graph
			for range rounds(4000) {
				a, b := operands()
				if got := c.build(g, g.Const(width, a), g.Const(width, b)); got != g.Const(got.w(), c.want(a, b)) {
					t.Fatalf("%s of %#x and %#x folds to %#x at width %d, want %#x", c.name, a, b, got.v.K.Lo, got.w(), c.want(a, b))
				}
			}
			for name, goal := range targets {
				for round := range 1 + rounds(8) {
					// After the first round one operand is fixed, which simplifies the circuit.
					fixture := newFixture(goal)
					fixed, _ := operands()
					args, count := [2]Value{fixture.input(width), fixture.input(width)}, rounds(200)
					if round > 0 {
						args[round%2], count = fixture.Const(width, fixed), 12
					}
					run := fixture.finish(t, c.build(fixture.Graph, args[0], args[1]))
					for range count {
						var x [2]uint64
						if x[0], x[1] = operands(); round > 0 {
							x[round%2], x[1-round%2] = fixed, randomFloat(r, width, fixed)
						}
						if got := run(new(big.Int).SetUint64(x[0]), new(big.Int).SetUint64(x[1]))[0].Uint64(); got != c.want(x[0], x[1]) {
							t.Fatalf("%s of %#x and %#x for %s is %#x, want %#x", c.name, x[0], x[1], name, got, c.want(x[0], x[1]))
						}
					}
				}
			}
		}
	}
}
