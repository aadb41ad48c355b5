package word

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

// A cost is a number of bootstraps, and a depth.
type cost [2]int

// costs pins what each workload takes under the size goal and under the depth goal.
var costs = []struct {
	name  string
	build workload
	want  [2]cost
}{
	{"8-bit add, through int", ofTwo(8, promoted((*Graph).Add)), [2]cost{{7, 7}, {18, 3}}},
	{"32-bit add", ofTwo(32, (*Graph).Add), [2]cost{{31, 31}, {129, 5}}},
	{"32-bit less", ofTwo(32, (*Graph).SLess), [2]cost{{32, 32}, {58, 6}}},
	{"32-bit equal", ofTwo(32, (*Graph).Equal), [2]cost{{32, 32}, {63, 6}}},
	{"32-bit select", func(b *fixture) []Value { return []Value{b.Select(b.input(1), b.input(32), b.input(32))} }, [2]cost{{64, 2}, {64, 1}}},
	{"32-bit shift", shiftBy((*Graph).AShr), [2]cost{{160, 10}, {160, 5}}},
	{"32-bit rotate", ofTwo(32, rotate), [2]cost{{160, 5}, {160, 5}}},
	{"32-bit popcount", ofTwo(32, unary((*Graph).Popcount)), [2]cost{{31, 8}, {35, 8}}},
	{"32-bit clz", ofTwo(32, unary((*Graph).LeadingZeros)), [2]cost{{31, 31}, {77, 6}}},
	{"8-bit multiply to 16", ofTwo(8, widening(true)), [2]cost{{96, 17}, {149, 10}}},
	{"16-bit multiply", ofTwo(16, (*Graph).Mul), [2]cost{{180, 18}, {258, 11}}},
	{"32-bit multiply", ofTwo(32, (*Graph).Mul), [2]cost{{620, 34}, {1062, 14}}},
	{"32-bit multiply to 64", ofTwo(32, widening(false)), [2]cost{{1207, 65}, {2279, 15}}},
	{"64-bit multiply", ofTwo(64, (*Graph).Mul), [2]cost{{2268, 66}, {4289, 17}}},
	{"32-bit square", ofTwo(32, square), [2]cost{{363, 30}, {535, 13}}},
	{"32-bit multiply by 0x9e3779b1", byConstant(32, (*Graph).Mul, 0x9e3779b1), [2]cost{{115, 28}, {201, 10}}},
	{"32-bit unsigned divide", ofTwo(32, (*Graph).UDiv), [2]cost{{1085, 587}, {3065, 170}}},
	{"32-bit signed divide", ofTwo(32, (*Graph).SDiv), [2]cost{{1271, 679}, {3413, 176}}},
	{"32-bit unsigned divide by 10", byConstant(32, (*Graph).UDiv, 10), [2]cost{{59, 59}, {432, 19}}},
	{"32-bit unsigned remainder by 10", byConstant(32, (*Graph).URem, 10), [2]cost{{41, 19}, {59, 16}}},
	{"64-bit unsigned remainder by 1000000007", byConstant(64, (*Graph).URem, 1000000007), [2]cost{{479, 184}, {1102, 48}}},
	{"float add", ofTwo(32, (*Graph).FAdd), [2]cost{{641, 143}, {929, 52}}},
	{"float multiply", ofTwo(32, (*Graph).FMul), [2]cost{{1291, 120}, {1958, 51}}},
	{"float divide", ofTwo(32, (*Graph).FDiv), [2]cost{{1875, 653}, {4104, 188}}},
	{"float less", ofTwo(32, (*Graph).FLess), [2]cost{{106, 33}, {132, 9}}},
	{"int to float", ofTwo(32, unary(func(g *Graph, a Value) Value { return g.IntToFloat(a, true, 32) })), [2]cost{{261, 98}, {340, 26}}},
	{"float to int", ofTwo(32, unary(func(g *Graph, a Value) Value { return g.FloatToInt(a, true, 32) })), [2]cost{{292, 49}, {385, 17}}},
	{"double add", ofTwo(64, (*Graph).FAdd), [2]cost{{1382, 250}, {2005, 65}}},
	{"double multiply", ofTwo(64, (*Graph).FMul), [2]cost{{4404, 223}, {7582, 65}}},
	{"double divide", ofTwo(64, (*Graph).FDiv), [2]cost{{7318, 2954}, {20686, 427}}},
	{"read one of 64 bytes", func(b *fixture) []Value { return []Value{b.Index(b.input(6), b.inputs(64, 8))} }, [2]cost{{557, 7}, {1046, 4}}},
	{"write one of 64 bytes", func(b *fixture) []Value { return b.store(b.inputs(64, 8), b.input(6), b.input(8)) }, [2]cost{{1085, 6}, {1098, 4}}},
	{"read one of 256 constant bytes", randomTable, [2]cost{{94, 6}, {107, 4}}},
	{"rotate an array of 16 bytes", rotateArray, [2]cost{{512, 4}, {512, 4}}},
	{"find a 16-bit key among 32, with 64-bit values", keyLookup, [2]cost{{2591, 48}, {3500, 11}}},
	{"count 32 values into 16 bins", histogram, [2]cost{{913, 11}, {1136, 10}}},
	{"add those of 32 bytes that a flag picks", conditionalSum, [2]cost{{504, 16}, {529, 13}}},
	{"maximum of 16 shorts", maximum, [2]cost{{593, 71}, {870, 24}}},
	{"bubble sort of 8 shorts", bubbleSort, [2]cost{{1129, 230}, {2087, 75}}},
	{"dot product of 16 shorts", dot(16, 16, 16), [2]cost{{2694, 24}, {3763, 18}}},
	{"dot product of 64 bytes to 32 bits", dot(64, 8, 32), [2]cost{{5879, 31}, {8403, 20}}},
	{"product of 4x4 matrices of ints", matrixProduct(4, 32), [2]cost{{32722, 39}, {64544, 18}}},
	{"16x16 constant matrix times bytes", layer(16, 8, 16, 40), [2]cost{{3594, 22}, {4764, 15}}},
	{"30x256 constant matrix times bits", layer(256, 1, 30, 3), [2]cost{{5745, 14}, {6168, 14}}},
}

// compile maps without the search, so that the result shows this package's work.
func compile(t *testing.T, build workload, to target) *dag.Circuit {
	t.Helper()
	b := newFixture(to)
	b.finish(t, build(b)...)
	circuit, err := dag.Map(t.Context(), b.builder, dag.MapOptions{Params: to.params, Goal: to.goal, Effort: dag.Quick})
	if err != nil {
		t.Fatal(err)
	}
	return circuit
}

// With -v this logs the table of docs/optimisation.md.
func TestCosts(t *testing.T) {
	for _, c := range costs {
		var got [2]cost
		for i, goal := range [...]dag.Goal{dag.Size, dag.Depth} {
			if testing.Short() && c.want[i][0] > 5000 {
				continue
			}
			s := compile(t, c.build, target{goal: goal}).Stats()
			got[i] = cost{s.Bootstraps, s.Depth}
			// The mapper's choices may move a count a little.
			if want := c.want[i]; s.Bootstraps > want[0]+want[0]/32 || s.Depth > want[1]+want[1]/6 {
				t.Errorf("%s takes %d bootstraps at depth %d, want %d at depth %d", c.name, s.Bootstraps, s.Depth, want[0], want[1])
			}
		}
		t.Logf("| %s | %d | %d | %d | %d |", c.name, got[0][0], got[0][1], got[1][0], got[1][1])
	}
}

// scaledCosts pins the cost of some workloads on the precise set, for operands that are
// inputs and for computed ones.
var scaledCosts = map[string][2]float64{
	"32-bit add":                     {3.4, 24.7},
	"32-bit less":                    {3.2, 24.6},
	"32-bit equal":                   {5.4, 25},
	"32-bit select":                  {0.1, 1.3},
	"32-bit shift":                   {0.7, 2.8},
	"32-bit popcount":                {4.7, 4.7},
	"32-bit multiply":                {26.1, 53.3},
	"64-bit multiply":                {53.7, 108.9},
	"32-bit multiply by 0x9e3779b1":  {21.8, 21.8},
	"32-bit unsigned divide":         {451.1, 464.5},
	"32-bit unsigned divide by 10":   {41.8, 41.8},
	"float add":                      {147.2, 206.7},
	"float multiply":                 {214.3, 241.2},
	"float divide":                   {731.9, 868.1},
	"double multiply":                {430.7, 484.5},
	"read one of 64 bytes":           {1.7, 4.2},
	"write one of 64 bytes":          {19.6, 24.7},
	"read one of 256 constant bytes": {1.3, 4.3},
	"find a 16-bit key among 32, with 64-bit values": {96.3, 155.8},
	"count 32 values into 16 bins":                   {477.6, 504.5},
	"bubble sort of 8 shorts":                        {369.1, 385},
	"dot product of 16 shorts":                       {26.3, 245.6},
	"16x16 constant matrix times bytes":              {222.3, 276.1},
	"30x256 constant matrix times bits":              {226.2, 310.2},
}

// With -v this logs the table of docs/precise.md.
func TestScaledCosts(t *testing.T) {
	to := targets["scaled"]
	for _, c := range costs {
		want, pinned := scaledCosts[c.name]
		if !pinned {
			continue
		}
		var got [2]float64
		for i, computed := range [...]bool{false, true} {
			b := newFixture(to)
			b.computed = computed
			b.finish(t, c.build(b)...)
			circuit, err := dag.Map(t.Context(), b.builder, dag.MapOptions{Params: to.params, Effort: dag.Quick})
			if err != nil {
				t.Fatal(err)
			}
			// What the operands would cost as quick bootstraps is not the operation's.
			got[i] = circuit.Stats().Cost
			for k, width := range b.widths {
				if computed && !circuit.Inputs[k].Unused {
					got[i] -= float64(min(width+1, 2*width-1)) * gates.Quick.Cost()
				}
			}
			if got[i] > 1+1.05*want[i] {
				t.Errorf("%s costs %.1f, want %g (computed operands: %v)", c.name, got[i], want[i], computed)
			}
		}
		t.Logf("| %s | %d | %.1f | %.1f |", c.name, c.want[0][0], got[0], got[1])
	}
}

func TestLoweringIsDeterministic(t *testing.T) {
	for _, build := range []workload{layer(8, 8, 8, 40), layer(64, 1, 8, 3), matrixProduct(3, 16), histogram, bubbleSort, rotateArray} {
		if !reflect.DeepEqual(compile(t, build, forSize), compile(t, build, forSize)) {
			t.Error("the same program gave two circuits")
		}
	}
}

func TestTooLargeACircuitIsRefusedUnbuilt(t *testing.T) {
	b := newFixture(forSize)
	x, y := b.input(64), b.input(64)
	for b.Cost() <= MaxCost {
		x = b.Add(b.Mul(x, y), y)
	}
	before := b.builder.Len()
	if _, err := b.Lower(t.Context(), x); err == nil || !strings.Contains(err.Error(), "limit") || b.builder.Len() != before {
		t.Errorf("got %v and %d nodes of logic, want a refusal and none", err, b.builder.Len()-before)
	}
	// What nothing reads does not count.
	if _, err := b.Lower(t.Context(), b.Extract(x, 0, 2)); err != nil {
		t.Error(err)
	}
}

func TestLowerStopsWithItsContext(t *testing.T) {
	for i, build := range []workload{layer(8, 8, 8, 40), matrixProduct(4, 32), dot(16, 16, 16), histogram} {
		for questions := 0; ; questions += 1 + questions/2 {
			b, ctx := newFixture(forSize), &testtool.Countdown{Context: t.Context(), Left: questions}
			_, err := b.Lower(ctx, build(b)...)
			if ended := ctx.Left < 0; errors.Is(err, context.Canceled) != ended || questions == 0 && !ended {
				t.Fatalf("workload %d, ended after %d questions: got %v", i, questions, err)
			} else if !ended {
				break
			}
		}
	}
}

// Nothing may recurse along a chain, or walk it again for each link.
func TestLongChains(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	links := rounds(20_000)
	b := newFixture(forSize)
	x, flag := b.input(8), b.input(1)
	counter, sum, found, seen := x, x, x, b.Const(1, 0)
	wantSum, wantFound := 3, 3
	for i := range links {
		counter = promoted((*Graph).Add)(b.Graph, counter, b.Const(8, 1))
		sum = b.Select(flag, b.Add(sum, counter), sum)
		hit := b.Equal(counter, b.Const(8, 7))
		found, seen = b.Select(hit, b.Const(8, uint64(i/256)), found), b.Or(seen, hit)
		if wantSum += 4 + i; (4+i)%256 == 7 {
			wantFound = i / 256
		}
	}
	got := b.finish(t, sum, found, seen)(integer(3), integer(1))
	if want := []int{wantSum % 256, wantFound % 256, 1}; fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
