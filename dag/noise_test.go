package dag

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/dag/internal/noise"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// A gateGenerator writes circuits that pass the check, with the gates that no mapper would emit.
type gateGenerator struct {
	*rand.Rand
	c *Circuit
}

func (f gateGenerator) wires() int32 { return int32(4 + len(f.c.Gates)) }

// add appends a gate, with its offset moved as its opcode needs. It returns the
// gate's wire, or an input's if the checker refuses the gate.
func (f gateGenerator) add(g gates.Gate) int32 {
	f.c.Gates = append(f.c.Gates, g)
	for range 4 {
		if f.c.Verify() == nil {
			return f.wires() - 1
		}
		f.c.Gates[len(f.c.Gates)-1].Offset++
	}
	f.c.Gates = f.c.Gates[:len(f.c.Gates)-1]
	return f.Int32N(4)
}

func (f gateGenerator) randomGate(op gates.Opcode) gates.Gate {
	g := gate(op, int8(f.IntN(8)))
	for range 1 + f.IntN(3) {
		weight := []int32{-2, -1, 1, 2, 3}[f.IntN(5)]
		if op == gates.Parity {
			weight *= 2
		}
		g.Terms = append(g.Terms, gates.Term{Wire: uint32(f.Int32N(f.wires())), Weight: weight})
	}
	return g
}

// respell returns a wire that equals the given one, or its negation, by a detour.
func (f gateGenerator) respell(wire int32) (_, sign int32) {
	switch f.IntN(4) {
	case 0: // weights that cancel only in their lowest bits
		const large = 1<<30 + 1
		scaled := f.add(gate(gates.Linear, 0, wire, large, wire, -large, wire, 1))
		return f.add(gate(gates.Linear, 0, scaled, math.MaxInt32, wire, -math.MaxInt32, wire, 1)), 1
	case 1:
		return f.add(gate(gates.Not, 0, wire, -1)), -1
	}
	if wire >= 4 {
		return f.add(f.c.Gates[wire-4]), 1
	}
	return wire, 1
}

// nearTwin returns a bootstrap of a step that is g's in disguise, or a turn away from it.
func (f gateGenerator) nearTwin(g gates.Gate) int32 {
	twin := gate(gates.Majority, g.Offset+[]int8{0, 0, 0, 1, 2, 4}[f.IntN(6)])
	for _, t := range g.Terms {
		other, sign := f.respell(int32(t.Wire))
		moved := f.Int32N(2)
		twin.Terms = append(twin.Terms, gate(0, 0, int32(t.Wire), t.Weight-moved, other, sign*moved).Terms...)
	}
	if f.IntN(2) == 0 {
		constant := f.add(gate(gates.Constant, 1))
		for range 1 + f.IntN(3) {
			constant = f.add(gate(gates.Refresh, 0, constant, 1))
		}
		twin.Terms, twin.Offset = append(twin.Terms, gates.Term{Wire: uint32(constant), Weight: 1}), twin.Offset-1
	}
	return f.add(twin)
}

func forgedCircuit(p gates.Params, seed uint64) *Circuit {
	f := gateGenerator{rand.New(rand.NewPCG(seed, 13)), circuitOf()}
	f.c.Params = p
	for range 3 {
		for range 2 {
			f.add(f.randomGate([]gates.Opcode{gates.Linear, gates.Majority, gates.Parity}[f.IntN(3)]))
		}
		g := f.randomGate(gates.Majority)
		if f.IntN(2) == 0 {
			g = gate(gates.Majority, 1, f.Int32N(f.wires()), 2)
		}
		sum := gate(gates.Linear, 0)
		for range 4 {
			sum.Terms = append(sum.Terms, gates.Term{Wire: uint32(f.nearTwin(g)), Weight: 1})
		}
		f.add(sum)
	}
	return f.c
}

// phase is a ciphertext's message and noise.
func (b encryptedRunner) phase(ct gates.Ciphertext) uint32 {
	key := b.secret.Bytes()[b.key.Params().Literal().LWEDimension:]
	phase := ct[len(key)]
	for i, bit := range key {
		phase -= ct[i] * uint32(bit)
	}
	return phase
}

func TestMeasuredNoiseIsWithinTheCheckersBound(t *testing.T) {
	const trials = 96
	p := testkeys.Small()
	b, tightest := newEncryptedRunner(t, p), 0.0
	for seed := range seeds(24) {
		c, rng := forgedCircuit(p, seed), rand.New(rand.NewPCG(seed, 14))
		measured := make([]float64, len(c.Gates))
		for range trials {
			wires := b.encrypt(randomBits(rng, 4))
			for i, g := range c.Gates {
				out := make(gates.Ciphertext, p.Words())
				g.Combine(out, func(wire uint32) gates.Ciphertext { return wires[wire] })
				// The distance to the nearest eighth; the budget keeps noise far below a sixteenth.
				e := float64(int32(b.phase(out)<<3)) * 0x1p-35
				measured[i] += e * e / trials / p.BootstrapVariance()
				if wires = append(wires, out); g.Op.Bootstrapped() {
					b.evaluator.Bootstrap(wires[len(wires)-1:])
				}
			}
		}
		err := noise.Walk(p, 4, c.Gates, func(i int, bound float64) {
			// A mean of 96 squares is twice its expectation once in 10^7 times.
			if measured[i] > 2*bound {
				t.Errorf("seed %d, gate %d: measured %.3g times a bootstrap's noise, and the bound is %.3g", seed, i, measured[i], bound)
			} else if bound > 8 {
				tightest = max(tightest, measured[i]/bound)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if tightest < 0.5 {
		t.Errorf("no loud gate came nearer than %.2f of its bound, so the test could miss a fault", tightest)
	}
}

func TestVerifySeesThroughDisguises(t *testing.T) {
	and := gate(gates.And, -1, 0, 1, 1, 1)
	for name, list := range map[string][]gates.Gate{
		"bootstraps of constants": {
			gate(gates.Constant, 1), gate(gates.Refresh, 0, 4, 1), gate(gates.Refresh, 0, 5, 1),
			gate(gates.And, -1, 0, 1, 5, 1), gate(gates.And, -1, 0, 1, 6, 1),
		},
		"a constant in place of an offset": {
			gate(gates.Constant, -1), gate(gates.Refresh, 0, 4, 1), and, gate(gates.Majority, 0, 0, 1, 1, 1, 5, 1),
		},
		"a bootstrap of twins that cancel": {
			and, and, gate(gates.Majority, 1, 4, 1, 5, -1), gate(gates.Refresh, 0, 0, 1), gate(gates.And, -1, 0, 1, 6, 1),
		},
		"twins in place of a weight": {and, and, gate(gates.Majority, 1, 4, 1, 5, 1), gate(gates.Majority, 1, 4, 2)},
	} {
		last := int32(3 + len(list))
		if err := circuitOf(list...).Verify(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if circuitOf(append(slices.Clip(list), gate(gates.Majority, 0, last-1, 9, last, 10))...).Verify() == nil {
			t.Errorf("%s: two equal bootstraps passed as independent", name)
		}
	}
	// 127 + 2^60 - 2^60, of which a float64 loses the 127.
	wantError(t, circuitOf(
		gate(gates.Linear, 0, 0, 1<<30, 0, 1, 0, -1<<30),
		gate(gates.Majority, 0, 4, 1<<30, 4, -1<<30, 0, 127),
	).Verify(), "over the budget")
}
