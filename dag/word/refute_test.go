package word

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitblast"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/linear"
	"github.com/arctyrex/arctyrex/dag/word/internal/sat"
)

var exactly = bitblast.Detail{Node: 1 << 30, Step: 1 << 30, Total: 1 << 30}

// has returns the condition that a word has its value in one input set.
func (g *generator) has(x traced, sample int) graph.Value {
	return g.Graph.words.Equal(x.v, graph.Const(x.w(), fromBig(x.exact[sample])))
}

// With its inputs fixed, the gates for a word must allow its value and no other.
func TestBitBlastingAgreesWithExactIntegers(t *testing.T) {
	for seed := range rounds(200) {
		g := newGenerator(t, seed, dag.Size)
		g.sizes = [][]int{{1, 2, 3, 4}, {3, 5, 8}, {1, 8, 16}, {2, 6, 7, 20}}[seed%4]
		for range 3 {
			g.secret(g.sizes[g.r.IntN(len(g.sizes))])
		}
		for range 1 + g.r.IntN(6) {
			g.statement()
		}
		var inputs, values []graph.Value
		all := graph.Bool(true)
		for _, x := range g.words {
			if g.Graph.words.Node(x.v).Op == graph.OpBits {
				inputs = append(inputs, g.has(x, 0))
			}
			values, all = append(values, g.has(x, 0)), g.Graph.words.And(all, g.has(x, 0))
		}
		verdict := func(d bitblast.Detail, conditions ...graph.Value) sat.Verdict {
			e := bitblast.New(g.Graph.words.Graph, d)
			e.CatchUp([][]graph.Value{conditions})
			return e.Solve(1 << 30)
		}
		for _, d := range []bitblast.Detail{exactly, {Node: 20, Total: 1 << 30}, {Node: 1 << 30, Total: 1 << 30, Control: true}} {
			if verdict(d, values...) != sat.Satisfiable {
				t.Fatalf("%+v rules out the true values in\n%s", d, &g.listed)
			}
		}
		for _, value := range values {
			e := bitblast.New(g.Graph.words.Graph, exactly)
			if e.Pin(value) {
				if e.CatchUp([][]graph.Value{values}); e.Solve(1<<30) != sat.Satisfiable {
					t.Fatalf("pinning rules out the true values in\n%s", &g.listed)
				}
			}
		}
		if verdict(exactly, append(inputs, g.Graph.words.Not(all))...) != sat.Unsatisfiable {
			t.Fatalf("other values are allowed in\n%s", &g.listed)
		}
		if refuted, _ := linear.New(g.Graph.words.Graph).Refute(values, 1<<20); refuted {
			t.Fatalf("linear arithmetic rules out the true values in\n%s", &g.listed)
		}
	}
}

// Floats have operations of their own, which normalise and keep a sticky bit.
func TestBitBlastingAgreesWithFolding(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 30 {
		b := newFixture(target{})
		x, y := b.input(32), b.input(32)
		j := b.Const(32, r.Uint64()>>r.IntN(64))
		k := b.Xor(j, b.Const(32, r.Uint64()>>r.IntN(64)))
		e := bitblast.New(b.words.Graph, exactly)
		e.CatchUp([][]graph.Value{unwrap([]Value{b.Equal(x, j), b.Equal(y, k)})})
		if e.CatchUp([][]graph.Value{nil, {b.Not(b.Equal(b.FAdd(x, y), b.FAdd(j, k))).v}}); e.Solve(1<<30) != sat.Unsatisfiable {
			t.Fatalf("%v + %v may have another value", j, k)
		}
	}
}

// A loop of random steps on narrow words, which often wrap, is traced on every input.
// Its tests are as tight as the inputs that are left allow, and now and then tighter.
func TestLinearArithmeticNeverRulesOutAnInput(t *testing.T) {
	const inputBits = 8
	type word struct {
		Value
		at [1 << inputBits]int
	}
	proofs := 0
	for seed := range rounds(1500) {
		r, b := rand.New(rand.NewPCG(uint64(seed), 9)), newFixture(target{})
		width, signed := 4+r.IntN(5), r.IntN(2) == 0
		trace := func(v Value, f func(i int) int) *word {
			w := &word{Value: v}
			for i := range w.at {
				if w.at[i] = f(i) & (1<<width - 1); signed && w.at[i] >= 1<<(width-1) {
					w.at[i] -= 1 << width
				}
			}
			return w
		}
		number := func(k int) *word { return trace(b.Const(width, uint64(k)), func(int) int { return k }) }
		less, shift, divide := b.ULess, b.LShr, b.UDiv
		if signed {
			less, shift, divide = b.SLess, b.AShr, b.SDiv
		}
		input := b.input(inputBits)
		state := []*word{number(r.IntN(3)), number(r.IntN(16)), trace(b.ZeroExtend(b.Extract(input, 0, 3), width), func(i int) int { return i & 7 })}
		var left []int
		for i := range 1 << inputBits {
			left = append(left, i)
		}
		var expression func(depth int) *word
		expression = func(depth int) *word {
			if depth == 0 {
				return state[r.IntN(len(state))]
			}
			x, y, k := expression(depth-1), expression(r.IntN(depth)), 1+r.IntN(3)
			switch r.IntN(9) {
			case 0:
				return trace(b.Add(x.Value, y.Value), func(i int) int { return x.at[i] + y.at[i] })
			case 1:
				return trace(b.Sub(x.Value, y.Value), func(i int) int { return x.at[i] - y.at[i] })
			case 2:
				return trace(b.Add(x.Value, number(2*k-3).Value), func(i int) int { return x.at[i] + 2*k - 3 })
			case 3:
				sum := trace(b.Add(x.Value, y.Value), func(i int) int { return x.at[i] + y.at[i] })
				return trace(shift(sum.Value, number(1).Value), func(i int) int { return sum.at[i] >> 1 })
			case 4:
				return trace(divide(x.Value, number(k).Value), func(i int) int { return x.at[i] / k })
			case 5:
				return trace(b.Mul(x.Value, number(2*k-4).Value), func(i int) int { return x.at[i] * (2*k - 4) })
			case 6:
				return trace(b.Select(less(x.Value, y.Value), x.Value, y.Value), func(i int) int { return min(x.at[i], y.at[i]) })
			}
			bit := 3 + r.IntN(inputBits-3)
			return trace(b.Select(b.Extract(input, bit, 1), x.Value, y.Value), func(i int) int { return []int{y.at[i], x.at[i]}[i>>bit&1] })
		}
		system := linear.New(b.words.Graph)
		for turn := 0; turn < 8 && len(left) > 0; turn++ {
			for range 2 {
				state[r.IntN(len(state))] = expression(1 + r.IntN(2))
			}
			x, y := expression(0), expression(0)
			if r.IntN(2) == 0 {
				y = number(x.at[slices.MinFunc(left, func(i, j int) int { return x.at[i] - x.at[j] })] + r.IntN(4))
			}
			test, holds := r.IntN(5), r.IntN(4) > 0
			condition := less(x.Value, y.Value)
			if test == 0 {
				condition = b.Equal(x.Value, y.Value)
			}
			if holds = holds != (test == 0); !holds {
				condition = b.Not(condition)
			}
			left = slices.DeleteFunc(left, func(i int) bool { return (test == 0 && x.at[i] == y.at[i] || test > 0 && x.at[i] < y.at[i]) != holds })
			if refuted, _ := system.Refute([]graph.Value{condition.v}, 1<<22); refuted && len(left) > 0 {
				t.Fatalf("seed %d, turn %d: the inputs %v meet every condition", seed, turn, left)
			} else if refuted {
				proofs++
			}
		}
	}
	if proofs < rounds(1500)/20 {
		t.Errorf("only %d proofs", proofs)
	}
}
