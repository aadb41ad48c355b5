package dag

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

// checkAdmission is a slow and plain third opinion on noise: it keeps every wire as
// a dense vector over its sources, and takes correlated inputs to be fully so.
func checkAdmission(t *testing.T, c *Circuit, inputs []InputNoise, reported []float64) {
	t.Helper()
	p, size := c.Params, len(inputs)+len(c.Gates)
	vectors := make([][]float64, size)
	variance := func(vector []float64) (total float64) {
		var shared float64
		for source, weight := range vector {
			switch {
			case source >= len(inputs):
				total += weight * weight * p.BootstrapVariance()
			case inputs[source].Correlated:
				shared += math.Abs(weight) * math.Sqrt(inputs[source].Variance)
			default:
				total += weight * weight * inputs[source].Variance
			}
		}
		return total + shared*shared
	}
	for wire := range vectors {
		vector := make([]float64, size)
		vectors[wire] = vector
		if wire >= len(inputs) {
			g := c.Gates[wire-len(inputs)]
			for _, term := range g.Terms {
				for source, weight := range vectors[term.Wire] {
					vector[source] += float64(term.Weight) * weight
				}
			}
			if failure := p.FailureLog2(g.Op.Margin(), variance(vector)); failure > p.Literal().FailureLog2 {
				t.Fatalf("wire %d (%s) fails with chance 2^%.1f", wire, g.Op, failure)
			}
			if !g.Op.Bootstrapped() {
				continue
			}
		}
		clear(vector)
		vector[wire] = 1
	}
	for i, wire := range c.Results {
		if actual := variance(vectors[wire]); actual > reported[i]*(1+1e-6) {
			t.Fatalf("result %d has variance %g, but %g is reported", i, actual, reported[i])
		}
	}
}

func TestAdmitMakesAnyInputsSafe(t *testing.T) {
	mappings := everyMapping(t)
	for seed := range seeds(180) {
		o, rng := mappings[seed%uint64(len(mappings))], rand.New(rand.NewPCG(seed, 6))
		if seed%20 != 0 {
			o.Effort = Quick
		}
		b := randomLogic(seed, 10, 60)
		if seed%4 == 1 {
			b = randomHeap(seed, 10, 20)
		}
		c := mustMap(t, b, o)
		noise := make([]InputNoise, CountBits(c.Inputs))
		for i := range noise {
			loudest := o.Params.FreshVariance(gates.Full) + o.Params.RerandomizeVariance()
			noise[i] = InputNoise{Variance: loudest * min(1, 2*rng.Float64()*rng.Float64()), Correlated: rng.IntN(3) > 0}
		}
		safe, reported, err := c.Admit(o.Params, noise)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		checkAdmission(t, safe, noise, reported)
		if bits := randomBits(rng, len(noise)); !slices.Equal(mustSimulate(t, safe, bits), mustSimulate(t, c, bits)) {
			t.Fatalf("seed %d: the refreshes changed the results", seed)
		}
		fresh := slices.Repeat([]InputNoise{{Variance: o.Params.BootstrapVariance()}}, len(noise))
		if safe, reported, err = c.Admit(o.Params, fresh); safe != c {
			t.Fatalf("seed %d: quiet inputs changed the circuit: %v", seed, err)
		}
		checkAdmission(t, c, fresh, reported)
	}
}

// This heap has a long sum whose terms fit the budget only because they cancel.
func TestAdmitCuresASumThatCancels(t *testing.T) {
	p := gates.Paper()
	c := mustMap(t, randomHeap(101278, 4, 48), MapOptions{Params: p, Goal: Depth, Effort: Quick})
	rng := rand.New(rand.NewPCG(1, 7))
	for range 40 {
		noise := make([]InputNoise, 4)
		for i := range noise {
			noise[i] = InputNoise{Variance: p.FreshVariance(gates.Full) * rng.Float64() * rng.Float64(), Correlated: true}
		}
		safe, reported, err := c.Admit(p, noise)
		if err != nil {
			t.Fatal(err)
		}
		checkAdmission(t, safe, noise, reported)
	}
}

func TestAdmitRefuses(t *testing.T) {
	parity := sample{inputs: 100, build: func(p plain, x []Bit) []Bit { return p.fold(p.xor, False, x) }}
	c, quiet := mustMap(t, parity.logic(), MapOptions{}), make([]InputNoise, 100)
	for _, variance := range []float64{-1, math.NaN(), math.Inf(1), 2 * c.Params.FreshVariance(gates.Full)} {
		_, _, err := c.Admit(c.Params, append(quiet[:99:99], InputNoise{Variance: variance}))
		wantError(t, err, "input bit 99")
	}
	_, _, err := c.Admit(c.Params, quiet[1:])
	wantError(t, err, "takes 100 input bits")
	_, _, err = c.Admit(tightParams(t), quiet)
	wantError(t, err, "compile it with the keys' parameters")
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an error with %q", err, part)
	}
}

// gate makes a gate from pairs of a wire and its weight.
func gate(op gates.Opcode, offset int8, pairs ...int32) gates.Gate {
	g := gates.Gate{Op: op, Offset: offset}
	for pair := range slices.Chunk(pairs, 2) {
		g.Terms = append(g.Terms, gates.Term{Wire: uint32(pair[0]), Weight: pair[1]})
	}
	return g
}

// circuitOf gives gates four inputs, and the last of them as the result.
func circuitOf(list ...gates.Gate) *Circuit {
	return &Circuit{
		Params: gates.Default(), Inputs: []Port{{Name: "x", Type: unsigned(4)}}, Outputs: []Port{{Name: "y", Type: unsigned(1)}},
		Gates: list, Results: []uint32{uint32(3 + len(list))},
	}
}

// Weights of 9 and 10 are within the default budget on two sources, and far over it on one.
func TestVerifyFindsSharedNoise(t *testing.T) {
	and, last := gate(gates.And, -1, 0, 1, 1, 1), gate(gates.Majority, 0, 4, 9, 5, 10)
	for name, test := range map[string]struct {
		first, second gates.Gate
		shared        bool
	}{
		"different bootstraps":  {and, gate(gates.And, -1, 0, 1, 2, 1), false},
		"different inputs":      {gate(gates.Copy, 0, 0, 1), gate(gates.Copy, 0, 1, 1), false},
		"paths that cancel":     {gate(gates.Copy, 0, 0, 1), gate(gates.Not, 0, 0, -1), false},
		"two paths":             {gate(gates.Copy, 0, 0, 1), gate(gates.Copy, 0, 0, 1), true},
		"a copy of a bootstrap": {and, gate(gates.Copy, 0, 4, 1), true},
		"equal bootstraps":      {and, gate(gates.Majority, -1, 1, 1, 0, 1), true},
		"negated bootstraps":    {and, gate(gates.Nand, 1, 0, -1, 1, -1), true},
		"half a turn apart":     {and, gate(gates.Majority, 3, 0, 1, 1, 1), true},
	} {
		c := circuitOf(test.first, test.second, last)
		err, failure := c.Verify(), c.Stats().FailureLog2
		if (err != nil) != test.shared || (failure > -128) != test.shared {
			t.Errorf("%s: got %v, and a chance of 2^%.0f", name, err, failure)
		}
	}
}

func TestVerifyRefuses(t *testing.T) {
	doubling := []gates.Gate{gate(gates.Copy, 0, 0, 1)}
	for wire := range int32(200) {
		doubling = append(doubling, gate(gates.Linear, 1, 4+wire, 1, 4+wire, -1))
	}
	wantError(t, circuitOf(doubling...).Verify(), "expands to more than")
	wantError(t, circuitOf(gate(gates.Linear, 0, 0, 17)).Verify(), "over the budget") // an output that no bootstrap reads
	wantError(t, circuitOf(gate(gates.Parity, 0, 0, 1, 1, 1)).Verify(), "margin")
	wantError(t, circuitOf(gate(gates.And, 0, 0, 1, 1, 1)).Verify(), "margin")
	wantError(t, circuitOf(gate(gates.Majority, 1, 0, math.MinInt32, 0, math.MinInt32)).Verify(), "over the budget")
	_, err := circuitOf(gate(gates.Linear, 1, 0, 1, 1, 1)).Simulate([]bool{true, true, false, false})
	wantError(t, err, "not a bit")
}
