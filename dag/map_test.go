package dag

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

// randomLogic builds logic in which paths reconverge often. The mix of operations
// and the reach of their operands vary with the seed.
func randomLogic(seed uint64, inputs, size int) *Builder {
	rng := rand.New(rand.NewPCG(seed, 2))
	b := NewBuilder()
	bits := b.Input("x", unsigned(inputs))
	reach := 3 << rng.IntN(5)
	pick := func() Bit {
		from := max(0, len(bits)-reach)
		if rng.IntN(4) == 0 {
			from = 0
		}
		return bits[from+rng.IntN(len(bits)-from)] ^ Bit(rng.IntN(2))
	}
	mix := make([]int, 2+rng.IntN(6))
	for i := range mix {
		mix[i] = rng.IntN(9)
	}
	for range size {
		x, y, z := pick(), pick(), pick()
		switch mix[rng.IntN(len(mix))] {
		case 0:
			bits = append(bits, b.And(x, y))
		case 1:
			bits = append(bits, b.Xor(x, y))
		case 2:
			bits = append(bits, b.Maj(x, y, z))
		case 3:
			bits = append(bits, b.Mux(x, y, z))
		case 4:
			sum, carry := b.FullAdder(x, y, z)
			bits = append(bits, sum, carry)
		case 5:
			bits = append(bits, b.Mux(x, y, z), b.Mux(x, z, y))
		case 6:
			bits = append(bits, b.Exclusive(b.And(b.And(x, y), pick()), b.And(b.And(x, y.Not()), z), b.And(x.Not(), pick())))
		case 7:
			bits = append(bits, b.Xor(b.And(x, y), b.Xor(z, pick())))
		case 8:
			bits = append(bits, b.And(x, y), b.Xor(x, y))
		}
	}
	outputs := slices.Clone(bits[len(bits)-min(len(bits), 4):])
	for range 1 + size/8 {
		outputs = append(outputs, bits[rng.IntN(len(bits))]^Bit(rng.IntN(2)))
	}
	b.Output("y", unsigned(len(outputs)), outputs)
	b.Check("a check", pick())
	return b
}

func mustMap(t testing.TB, b *Builder, o MapOptions) *Circuit {
	t.Helper()
	c, err := Map(t.Context(), b, o)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// tightParams returns an insecure set with about the least budget that a set may have.
func tightParams(t testing.TB) gates.Params {
	t.Helper()
	tight := testkeys.Small()
	for lit := tight.Literal(); ; lit.GLWEStdDev *= 1.02 {
		p, err := gates.NewParams(lit)
		if err != nil {
			break
		}
		tight = p
	}
	if budget := tight.Budget(1.0 / 8); budget > 9 {
		t.Fatalf("the tightest set has a budget of %g", budget)
	}
	return tight
}

// everyMapping lists the combinations of options.
func everyMapping(t testing.TB) []MapOptions {
	var all []MapOptions
	for _, p := range []gates.Params{gates.Default(), gates.Paper(), tightParams(t)} {
		all = append(all, MapOptions{Params: p}, MapOptions{Params: p, Goal: Depth}, MapOptions{Params: p, Classic: true})
	}
	return all
}

// seeds returns how many random cases a property test tries.
func seeds(full uint64) uint64 {
	if testing.Short() {
		return max(full/16, 2)
	}
	return full
}

// inputColumn returns 64 rows of an input's column in the table of all inputs.
func inputColumn(input, block int) uint64 {
	if input < 6 {
		return ^(^uint64(0) / (1<<(1<<input) + 1))
	}
	return -uint64(block >> (input - 6) & 1)
}

func TestMapIsEquivalentOnEveryInput(t *testing.T) {
	mappings := everyMapping(t)
	for seed := range seeds(120) {
		inputs := 3 + int(seed%10)
		b := randomLogic(seed, inputs, 4<<(seed%6))
		for i, o := range mappings {
			if int(seed%47) != i {
				o.Effort = Quick
			}
			c, err := Map(t.Context(), b, o)
			if err != nil {
				t.Fatalf("seed %d, %+v: %v", seed, o, err)
			}
			for block := range max(1, 1<<inputs/64) {
				want := b.graph.Simulate(func(i int) uint64 { return inputColumn(i, block) })
				var wires []uint64
				for i := range CountBits(c.Inputs) {
					wires = append(wires, inputColumn(i, block))
				}
				if wires, err = c.simulate(wires); err != nil {
					t.Fatalf("seed %d, %+v: %v", seed, o, err)
				}
				for i, root := range b.roots() {
					if wires[c.Results[i]] != root.In(want) {
						t.Fatalf("seed %d, %+v: result %d differs", seed, o, i)
					}
				}
			}
		}
	}
}

func TestMapIsDeterministic(t *testing.T) {
	first := mustMap(t, randomLogic(5, 12, 100), MapOptions{})
	if second := mustMap(t, randomLogic(5, 12, 100), MapOptions{}); !reflect.DeepEqual(first, second) {
		t.Error("the same logic gave two circuits")
	}
}

func TestClassicUsesOnlyThePapersGates(t *testing.T) {
	for _, o := range everyMapping(t) {
		for seed := uint64(0); o.Classic && seed < seeds(80); seed++ {
			for i, g := range mustMap(t, randomLogic(seed, 8, 100), o).Gates {
				var wires []uint32
				for _, term := range g.Terms {
					wires = append(wires, term.Wire)
				}
				want, err := gates.NewGate(g.Op, wires...)
				same := err == nil && !slices.ContainsFunc(g.Terms, func(term gates.Term) bool { return max(term.Weight, -term.Weight) > 2 })
				for row := range 4 {
					value := func(wire uint32) bool { return row>>slices.Index(wires, wire)&1 != 0 }
					same = same && g.Phase(value) == want.Phase(value)
				}
				if g.Op != gates.Constant && (g.Op > gates.Xnor || !same) {
					t.Fatalf("seed %d: gate %d is %v", seed, i, g)
				}
			}
		}
	}
}

func TestMapMarksUnusedInputs(t *testing.T) {
	b := NewBuilder()
	idle, x := b.Input("idle", unsigned(3)), b.Input("x", unsigned(2))
	b.Output("y", unsigned(3), []Bit{b.Or(b.And(x[0], idle[1]), b.And(x[0], idle[1].Not())), x[1].Not(), True})
	c := mustMap(t, b, MapOptions{})
	got, err := c.Simulate([]bool{true, true})
	if !c.Inputs[0].Unused || c.Inputs[1].Unused || err != nil || !slices.Equal(got, []bool{true, false, true}) {
		t.Errorf("inputs %v give %v, %v", c.Inputs, got, err)
	}
}

func TestMapCatchesABrokenPromise(t *testing.T) {
	b := NewBuilder()
	x := b.Input("x", unsigned(2))
	b.Output("y", unsigned(1), []Bit{b.Exclusive(x...)})
	if _, err := Map(t.Context(), b, MapOptions{}); err == nil || !strings.Contains(err.Error(), "differs from its source") {
		t.Errorf("got %v", err)
	}
}

// Every pass asks the context at each node, so few questions after its end mean little work.
func TestMapStopsWithItsContext(t *testing.T) {
	b := randomLogic(7, 10, 100)
	for _, o := range []MapOptions{{Effort: Thorough}, {Goal: Depth, Effort: Thorough}, {Classic: true}} {
		for questions := 0; questions < 4000 && (!o.Classic || questions < 50); questions += 1 + questions/4 {
			ctx := &testtool.Countdown{Context: t.Context(), Left: questions}
			if _, err := Map(ctx, b, o); !errors.Is(err, context.Canceled) || ctx.Left < -12 {
				t.Fatalf("%+v, ended after %d questions: got %v after %d more", o, questions, err, -ctx.Left)
			}
		}
	}
}

func TestRepeatRunsSetsSideBySide(t *testing.T) {
	c := mustMap(t, randomLogic(3, 6, 40), MapOptions{Effort: Quick})
	inputs := randomBits(rand.New(rand.NewPCG(1, 1)), 3*6)
	var want []bool
	for set := range slices.Chunk(inputs, 6) {
		want = append(want, mustSimulate(t, c, set)...)
	}
	repeated := c.Repeat(3)
	if got := mustSimulate(t, repeated, inputs); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if one, three := c.Stats(), repeated.Stats(); three.Bootstraps != 3*one.Bootstraps || three.Depth != one.Depth {
		t.Errorf("one set costs %+v, and three %+v", one, three)
	}
}

func randomBits(rng *rand.Rand, count int) []bool {
	bits := make([]bool, count)
	for i := range bits {
		bits[i] = rng.IntN(2) == 0
	}
	return bits
}

func mustSimulate(t testing.TB, c *Circuit, inputs []bool) []bool {
	t.Helper()
	results, err := c.Simulate(inputs)
	if err != nil {
		t.Fatal(err)
	}
	return results
}
