package rebind

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
)

// points evaluates a circuit without noise. Unless inputs is nil, it holds earlier results as binding loads them.
func points(c Circuit, bits []bool, inputs []Input) (results []uint32) {
	var wires []uint32
	scaledBit := func(bit bool) {
		for _, scale := range gates.LiftScales() {
			if wires = append(wires, 0); bit {
				wires[len(wires)-1] = 1 << (32 - scale)
			}
		}
	}
	for i, bit := range bits {
		if scaledBit(bit); inputs != nil && inputs[i] != Fresh {
			own := wires[len(wires)-int(perBit):]
			copy(own, []uint32{4*own[0] - torus.Eighth, 0xbad1, 0xbad2, 0xbad3})
		}
	}
	var steering bool
	for _, g := range c.Gates {
		terms, point := g.Terms, g.Bias+uint32(g.Offset)*torus.Eighth
		if g.Op == gates.Select && steering {
			terms = terms[:1]
		} else if g.Op == gates.Select {
			terms, point = terms[1:], 0
		}
		for _, t := range terms {
			point += uint32(t.Weight) * wires[t.Wire]
		}
		switch g.Op {
		case gates.Tap:
		case gates.Lift:
			scaledBit(point >= 2*torus.Quarter)
		case gates.Selector:
			steering, wires = point != 0, append(wires, 0xbad4)
		default:
			wires = append(wires, point)
		}
	}
	for _, wire := range c.Results {
		results = append(results, wires[wire])
	}
	return results
}

func selectorOf(bit uint32) gates.Gate {
	g := gates.Gate{Op: gates.Selector}
	for k := range perBit {
		g.Terms = append(g.Terms, gates.Term{Wire: bit*perBit + k, Weight: 1})
	}
	return g
}

// randomTasks returns selects and sums in shapes that the compiler does not emit. Most
// read what came just before, in quarters, so that pairs are common.
func randomTasks(rng *rand.Rand, bits uint32) (c Circuit) {
	var values []uint32
	write := func(g gates.Gate) uint32 {
		c.Gates = append(c.Gates, g)
		return bits*perBit + uint32(len(c.Gates)-1)
	}
	term := func() gates.Term {
		weight := rng.Int32N(4) - 1
		if len(values) > 0 && rng.IntN(4) > 0 {
			return gates.Term{Wire: values[len(values)-1-rng.IntN(min(len(values), 3))], Weight: weight}
		}
		wire := rng.Uint32N(bits * perBit)
		if rng.IntN(5) > 0 {
			weight <<= gates.LiftScales()[wire%perBit] - bitScale
		}
		return gates.Term{Wire: wire, Weight: weight}
	}
	bias := func() uint32 { return rng.Uint32() << []int{30, 30, 30, 30, 29, 16, 0}[rng.IntN(7)] }
	for _, bit := range rng.Perm(int(bits) + 1) {
		if rng.IntN(2) == 0 {
			values = append(values, write(gates.Gate{Op: gates.Linear, Offset: int8(rng.IntN(3)), Bias: bias(), Terms: []gates.Term{term(), term()}}))
		}
		if rng.IntN(3) == 0 {
			continue
		}
		write(selectorOf(uint32(bit) % bits))
		var selects []uint32
		for range 1 + rng.IntN(2) {
			selects = append(selects, write(gates.Gate{Op: gates.Select, Bias: bias(), Terms: []gates.Term{term(), term()}}))
		}
		values = append(values, selects...)
	}
	for range 2 {
		c.Results = append(c.Results, write(gates.Gate{Op: gates.Linear, Terms: []gates.Term{term()}}))
	}
	return c
}

func TestRewriteKeepsEveryResult(t *testing.T) {
	pairs := 0
	for seed := range uint64(20_000) {
		rng := rand.New(rand.NewPCG(seed, 1))
		inputs := make([]Input, 2+seed%4)
		for i := range inputs {
			inputs[i] = []Input{Fresh, Noisy, Quiet}[min(rng.IntN(12), 2)]
		}
		c := randomTasks(rng, uint32(len(inputs)))
		adapted, _ := Rewrite(c, inputs)
		if slices.ContainsFunc(adapted.Gates, func(g gates.Gate) bool { return g.Op == gates.Lift && len(g.Terms) == 2 }) {
			pairs++
		}
		for pattern := range 1 << len(inputs) {
			bits := make([]bool, len(inputs))
			for i := range bits {
				bits[i] = pattern>>i&1 != 0
			}
			if got, want := points(adapted, bits, inputs), points(c, bits, nil); !slices.Equal(got, want) {
				t.Fatalf("seed %d, bits %v: the results are %x, want %x", seed, bits, got, want)
			}
		}
	}
	if t.Logf("%d circuits have a pair", pairs); pairs < 100 {
		t.Errorf("only %d circuits have a pair", pairs)
	}
}
