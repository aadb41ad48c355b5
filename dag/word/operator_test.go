package word

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
)

// A shape is how an operand arrives: secret bits extended to the operation's width.
type shape struct {
	bits   int
	signed bool
}

func (s shape) read(x *big.Int, width int) *big.Int {
	if s.signed {
		return wrap(asSigned(x, s.bits), width)
	}
	return x
}

// checkOperator compares o with exact arithmetic on the given pairs of operands.
func checkOperator(t *testing.T, o operator, goal target, width int, x, y shape, pairs [][2]*big.Int) {
	t.Helper()
	b := newFixture(goal)
	result := o.build(b.Graph, b.resize(b.input(x.bits), width, x.signed), b.resize(b.input(y.bits), width, y.signed))
	run := b.finish(t, result)
	for _, p := range pairs {
		want := wrap(o.exact(x.read(p[0], width), y.read(p[1], width), width), result.w())
		if got := run(p[0], p[1])[0]; got.Cmp(want) != 0 {
			t.Fatalf("%s at width %d of %v %v and %v %v is %v, want %v", o.name, width, x, p[0], y, p[1], got, want)
		}
	}
}

func TestOperatorsExhaustively(t *testing.T) {
	for name, goal := range targets {
		t.Run(name, func(t *testing.T) {
			for _, c := range [][3]int{{1, 1, 1}, {2, 2, 2}, {3, 3, 3}, {5, 5, 5}, {4, 2, 4}, {2, 4, 5}, {4, 3, 9}} {
				var pairs [][2]*big.Int
				for i := range 1 << (c[0] + c[1]) {
					pairs = append(pairs, [2]*big.Int{integer(i >> c[1]), integer(i % (1 << c[1]))})
				}
				for signs := range 4 {
					if signs > 0 && c[1] == c[2] {
						break
					}
					for _, o := range operators {
						checkOperator(t, o, goal, c[2], shape{c[0], signs&1 != 0}, shape{c[1], signs&2 != 0}, pairs)
					}
				}
			}
		})
	}
}

func TestOperatorsOnWideWords(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, goal := range targets {
		t.Run(name, func(t *testing.T) {
			for _, width := range []int{16, 31, 32, 64, 128} {
				for _, o := range operators {
					for round := range rounds(4) {
						x, y := shape{bits: width}, shape{bits: width}
						if round > 0 {
							x, y = shape{1 + r.IntN(width), r.IntN(2) == 0}, shape{1 + r.IntN(width), r.IntN(2) == 0}
						}
						pairs := make([][2]*big.Int, 16)
						for i := range pairs {
							pairs[i] = [2]*big.Int{randomWord(r, x.bits), randomWord(r, y.bits)}
						}
						checkOperator(t, o, goal, width, x, y, pairs)
					}
				}
			}
		})
	}
}

// Each length and signedness of the factors takes another mix of rows.
func TestProductsOfEveryShape(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range rounds(600) {
		x, y := shape{6 + r.IntN(16), r.IntN(2) == 0}, shape{3 + r.IntN(19), r.IntN(2) == 0}
		pairs := make([][2]*big.Int, 12)
		for i := range pairs {
			pairs[i] = [2]*big.Int{randomWord(r, x.bits), randomWord(r, y.bits)}
		}
		checkOperator(t, operatorNamed("Mul"), forSize, max(x.bits, y.bits)+r.IntN(24), x, y, pairs)
	}
}

func TestEveryConstantOperand(t *testing.T) {
	const width = 6
	for name, goal := range targets {
		for _, o := range operators {
			t.Run(fmt.Sprint(name, "/", o.name), func(t *testing.T) {
				b := newFixture(goal)
				x := b.input(width)
				var roots []Value
				for k := range uint64(1 << width) {
					roots = append(roots, o.build(b.Graph, x, b.Const(width, k)), o.build(b.Graph, b.Const(width, k), x))
				}
				run := b.finish(t, roots...)
				for v := range 1 << width {
					for i, got := range run(integer(v)) {
						p, q := v, i/2
						if i%2 == 1 {
							p, q = q, p
						}
						want := wrap(o.exact(integer(p), integer(q), width), roots[i].w())
						folded := o.build(b.Graph, b.Const(width, uint64(p)), b.Const(width, uint64(q)))
						if got.Cmp(want) != 0 || !folded.v.Is(fromBig(want)) {
							t.Fatalf("of %d and %d is %v, and folds to %v; want %v", p, q, got, folded, want)
						}
					}
				}
			})
		}
	}
}

// The lengths and the digits of the divisor decide between long division, folding and exact division.
func TestDivisionByWideConstants(t *testing.T) {
	r := rand.New(rand.NewPCG(13, 14))
	for seed := range rounds(300) {
		g := newGenerator(t, seed, dag.Goal(seed%6/4))
		width := []int{12, 16, 32, 40, 64, 128}[r.IntN(6)]
		a := g.convert(g.secret(width-r.IntN(2)*r.IntN(width)), width)
		k := g.literal(width, randomWord(r, 2+r.IntN(width-1)))
		kind := "US"[seed%2:][:1]
		both := []traced{g.apply(operatorNamed(kind+"Div"), a, k), g.apply(operatorNamed(kind+"Rem"), a, k)}
		g.check([][]traced{both, both[:1], both[1:]}[r.IntN(3)])
	}
}

// rounds thins a random test out under -short.
func rounds(n int) int {
	if testing.Short() {
		return max(n/8, 1)
	}
	return n
}
