package word

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/gates"
)

// samples is the number of input sets that each program is traced on.
const samples = 12

// A traced word has its exact value for each input set.
type traced struct {
	Value
	exact [samples]*big.Int
	name  int
}

// A generator writes a random program, and traces it on exact integers.
type generator struct {
	*fixture
	t      *testing.T
	r      *rand.Rand
	sizes  []int
	words  []traced
	given  [samples][]*big.Int // the inputs
	listed strings.Builder
}

// record adds a word to the program, and holds its facts to its values.
func (g *generator) record(v Value, text string, exact func(sample int) *big.Int) traced {
	x := traced{Value: v, name: len(g.words)}
	fmt.Fprintf(&g.listed, "v%d:%d = %s\n", x.name, v.w(), text)
	f := g.Graph.words.Facts(v.v)
	for i := range x.exact {
		x.exact[i] = wrap(exact(i), v.w())
		k := fromBig(x.exact[i])
		u, s := f.Unsigned(), f.Signed()
		if !f.MayBe(k) || k.Less(u.Lo) || u.Hi.Less(k) || k.Extend(v.w()).SignedLess(s.Lo) || s.Hi.SignedLess(k.Extend(v.w())) {
			g.t.Fatalf("v%d is %v, against %+v, in\n%s", x.name, x.exact[i], f, &g.listed)
		}
	}
	g.words = append(g.words, x)
	return x
}

func (x traced) String() string { return fmt.Sprint("v", x.name) }

func newGenerator(t *testing.T, seed int, goal dag.Goal) *generator {
	to := target{goal: goal}
	if seed%5 == 4 {
		to.params = gates.Precise()
	}
	g := &generator{fixture: newFixture(to), t: t, r: rand.New(rand.NewPCG(uint64(seed), 6))}
	fmt.Fprintln(&g.listed, "seed", seed)
	return g
}

func (g *generator) secret(width int) traced {
	return g.record(g.input(width), "input", func(i int) *big.Int {
		g.given[i] = append(g.given[i], randomWord(g.r, width))
		return g.given[i][len(g.given[i])-1]
	})
}

// check lowers the outputs, and holds the logic to their traces.
func (g *generator) check(outputs []traced) {
	var roots []Value
	for _, x := range outputs {
		roots = append(roots, x.Value)
	}
	run := g.finish(g.t, roots...)
	for i := range samples {
		for k, got := range run(g.given[i]...) {
			if want := outputs[k].exact[i]; got.Cmp(want) != 0 {
				g.t.Fatalf("%v of %v is %v, want %v, for %v in\n%s", outputs[k], outputs, got, want, g.given[i], &g.listed)
			}
		}
	}
}

func (g *generator) fixed(width int) traced { return g.literal(width, randomWord(g.r, width)) }

func (g *generator) literal(width int, k *big.Int) traced {
	return g.record(Value{graph.Const(width, fromBig(wrap(k, width)))}, k.String(), func(int) *big.Int { return k })
}

// recent picks a word, mostly one of the last, so that chains grow.
func (g *generator) recent() traced {
	if g.r.IntN(3) == 0 {
		return g.words[g.r.IntN(len(g.words))]
	}
	return g.words[len(g.words)-1-g.r.IntN(min(len(g.words), 3))]
}

func (g *generator) convert(x traced, width int) traced { return g.extend(x, width, g.r.IntN(2) == 0) }

func (g *generator) extend(x traced, width int, signed bool) traced {
	if width == x.w() {
		return x
	}
	return g.record(g.resize(x.Value, width, signed), fmt.Sprint("resize ", x, signed), func(i int) *big.Int {
		return shape{x.w(), signed}.read(x.exact[i], width)
	})
}

func (g *generator) operand(width int) traced {
	if g.r.IntN(5) == 0 {
		return g.fixed(width)
	}
	return g.convert(g.recent(), width)
}

func (g *generator) apply(o operator, a, b traced) traced {
	return g.record(o.build(g.Graph, a.Value, b.Value), fmt.Sprint(o.name, " ", a, b), func(i int) *big.Int {
		return o.exact(a.exact[i], b.exact[i], a.w())
	})
}

func (g *generator) oneOf(ops []operator) operator { return ops[g.r.IntN(len(ops))] }

func (g *generator) condition() traced {
	switch g.r.IntN(6) {
	case 0:
		x, y, and := g.condition(), g.condition(), operatorNamed("And")
		if g.r.IntN(4) == 0 {
			x, y = g.apply(and, x, y), g.apply(and, x, g.apply(operatorNamed("Not"), y, y))
		}
		return g.apply(g.oneOf(operators[3:6]), x, y)
	case 1, 2, 3:
		for range 12 {
			if x := g.words[g.r.IntN(len(g.words))]; x.w() == 1 {
				if g.r.IntN(3) == 0 {
					return g.apply(operatorNamed("Not"), x, x)
				}
				return x
			}
		}
	}
	a := g.recent()
	return g.apply(g.oneOf(comparisons), a, g.operand(a.w()))
}

func (g *generator) branch(c, a, b traced) traced {
	if g.r.IntN(2) == 0 {
		a, b = b, a
	}
	return g.choose(c, a, b)
}

func (g *generator) choose(c, a, b traced) traced {
	return g.record(g.Select(c.Value, a.Value, b.Value), fmt.Sprint("Select ", c, a, b), func(i int) *big.Int {
		if c.exact[i].Sign() != 0 {
			return a.exact[i]
		}
		return b.exact[i]
	})
}
