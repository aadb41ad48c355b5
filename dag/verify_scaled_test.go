package dag

import (
	"math"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/dag/internal/noise"
	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/tailbound"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// A gateWriter writes a scaled circuit by hand.
type gateWriter struct{ *Circuit }

func newGateWriter(inputs int) gateWriter {
	return gateWriter{&Circuit{Params: gates.Precise(), Inputs: []Port{{Name: "x", Type: unsigned(inputs)}}}}
}

func (s gateWriter) add(g gates.Gate) int32 {
	s.Gates = append(s.Gates, g)
	return int32(s.InputWires() + len(s.Gates) - 1)
}

// parity bootstraps a step whose weights make each bit half a turn.
func (s gateWriter) parity(op gates.Opcode, scale uint8, pairs ...int32) int32 {
	g := gate(op, 2, pairs...)
	g.Scale, g.Margin = scale, 128
	return s.add(g)
}

// selector starts a task on an input bit.
func (s gateWriter) selector(bit int32) {
	s.add(gate(gates.Selector, 0, 4*bit, 1, 4*bit+1, 1, 4*bit+2, 1, 4*bit+3, 1))
}

// hiddenTwins writes bootstraps of one function, each through a select with a constant that
// a multiple of the selector's first wire takes away again.
func (s gateWriter) hiddenTwins() (wires []int32) {
	s.selector(0)
	for k := range uint32(3) {
		g := gate(gates.Select, 0, 4, 8, 0, 0)
		g.Bias = k << 28
		wires = append(wires, s.add(g))
	}
	for k, wire := range wires {
		wires[k] = s.parity(gates.Quick, 2, wire, 1, 0, int32(-k))
	}
	return wires
}

// lastNoise returns the noise that the checker finds before the last bootstrap.
func (s gateWriter) lastNoise(t *testing.T) (last tailbound.Noise) {
	t.Helper()
	if err := s.Validate(); err != nil {
		t.Fatal(err)
	}
	_ = noise.VisitScaled(s.Params, s.InputWires(), s.Gates, func(_ int, n tailbound.Noise) {
		last, last.Heavy = n, slices.Clone(n.Heavy)
	})
	return last
}

func TestScaledVerifyRefuses(t *testing.T) {
	for want, write := range map[string]func(s gateWriter){
		"inside its margin": func(s gateWriter) { s.parity(gates.Quick, 2, 0, 8, 4, 1) },
		"over the bound":    func(s gateWriter) { s.parity(gates.Quick, 2, s.parity(gates.Quick, 12, 0, 8), 1<<11) },
		"is a constant":     func(s gateWriter) { s.parity(gates.Quick, 2, s.add(gate(gates.Linear, 0, 0, 8)), 1, 0, -8) },
		"that of gate 0": func(s gateWriter) {
			s.parity(gates.Quick, 2, 0, 8, 4, 8)
			s.parity(gates.Fine, 12, 4, -8, 0, -8)
		},
		"that of gate 3": func(s gateWriter) { // equal selects, and so equal steps
			s.selector(0)
			first, second := s.add(gate(gates.Select, 0, 4, 8, 8, 8)), s.add(gate(gates.Select, 0, 4, 8, 8, 8))
			s.parity(gates.Quick, 2, first, 1)
			s.parity(gates.Quick, 2, second, 1)
		},
		"only by a constant": func(s gateWriter) { s.hiddenTwins() },
		"of its selector": func(s gateWriter) { // the constant comes through a linear gate and a false side
			moved := s.add(gate(gates.Linear, 4, 4, 8))
			s.selector(2)
			first, second := s.add(gate(gates.Select, 0, 12, 8, 4, 8)), s.add(gate(gates.Select, 0, 12, 8, moved, 1))
			s.Gates[len(s.Gates)-1].Bias = torus.Half
			for _, data := range []int32{first, second} {
				s.selector(0)
				s.add(gate(gates.Select, 0, data, 1, 0, 0))
			}
		},
		"a lift of it": func(s gateWriter) {
			g := gate(gates.Linear, -1, s.parity(gates.Quick, 10, 0, 8), 1<<8)
			s.Checks, s.Results = []string{""}, []uint32{uint32(s.add(g))}
		},
		"not a bit": func(s gateWriter) {
			s.Checks, s.Results = []string{""}, []uint32{uint32(s.add(gate(gates.Linear, 0, 0, 4)))}
		},
		"expand to more than": func(s gateWriter) {
			wire := int32(0)
			for range 40 {
				wire = s.add(gate(gates.Linear, 0, wire, 2, wire, -1))
			}
			s.parity(gates.Quick, 2, wire, 8)
		},
		"not that of a linear gate": func(s gateWriter) { s.Checks, s.Results = []string{""}, []uint32{0} },
		"its scale is 19":           func(s gateWriter) { s.parity(gates.Fine, 19, 0, 8) },
		"its margin is 0":           func(s gateWriter) { s.add(gates.Gate{Op: gates.Quick, Scale: 2, Terms: []gates.Term{{Weight: 8}}}) },
		"3 taps":                    func(s gateWriter) { s.parity(gates.Lift, 4, 0, 8) },
		"no lift":                   func(s gateWriter) { s.add(gates.Gate{Op: gates.Tap}) },
		"after a selector":          func(s gateWriter) { s.add(gate(gates.Select, 0, 0, 1, 4, 1)) },
		"a select after it":         func(s gateWriter) { s.selector(0) },
		"no such gate":              func(s gateWriter) { s.add(gate(gates.And, -1, 0, 1, 1, 1)) },
		"it has a constant": func(s gateWriter) {
			s.parity(gates.Lift, 4, 0, 8)
			s.Gates = append(s.Gates, slices.Repeat([]gates.Gate{{Op: gates.Tap, Bias: torus.Half}}, 3)...)
		},
		"one lift or one input bit": func(s gateWriter) {
			s.add(gate(gates.Selector, 0, 1, 1, 2, 1, 3, 1, 4, 1))
			s.add(gate(gates.Select, 0, 0, 1, 4, 1))
		},
		"its own task": func(s gateWriter) {
			s.selector(0)
			s.add(gate(gates.Select, 0, s.add(gate(gates.Select, 0, 0, 1, 4, 1)), 1, 4, 1))
		},
	} {
		s := newGateWriter(4)
		write(s)
		wantError(t, s.Verify(), want)
	}
	wantError(t, circuitOf(gates.Gate{Op: gates.Quick, Scale: 2, Margin: 128, Terms: []gates.Term{{Weight: 2}}}).Verify(), "scaled parameter set")
}

// This is why such selects are refused. The top digit of their data wraps around once at
// most, so two neighbours among the three steps have one mask.
func TestSelectsThatDifferByAConstantHideEqualSteps(t *testing.T) {
	b, s := newEncryptedRunner(t, testkeys.SmallPrecise()), newGateWriter(2)
	p, packed, twins := b.key.Params(), b.secret.Encrypt([]bool{true, true}), s.hiddenTwins()
	wires := slices.Collect(slices.Chunk(make(gates.Ciphertext, (s.InputWires()+len(s.Gates))*p.Words()), p.Words()))
	for i := range s.InputWires() {
		p.UnpackWire(packed, i/p.InputWires(), i%p.InputWires(), wires[i])
	}
	wire, task := func(i uint32) gates.Ciphertext { return wires[i] }, 1+len(twins)
	b.evaluator.Evaluate(s.Gates[:task], wires[s.InputWires():][:task], wire, 1)
	var masks []gates.Ciphertext
	for k, twin := range twins {
		s.Gates[task+k].Combine(wires[twin], wire)
		masks = append(masks, wires[twin][:p.Words()-1])
	}
	if !slices.Equal(masks[0], masks[1]) && !slices.Equal(masks[1], masks[2]) {
		t.Error("the steps have different masks, so the checker need not refuse them")
	}
}

// Such a select is an XOR with its selector. Its mask is new, and like no other wire's.
func TestSelectOfEqualSidesIsNoTwin(t *testing.T) {
	for bit := range int32(2) {
		s := newGateWriter(3)
		s.selector(bit)
		g := gate(gates.Select, 0, 8, 8, 8, 8)
		g.Bias = torus.Half
		s.parity(gates.Quick, 2, s.add(g), 1)
		s.parity(gates.Quick, 2, 8, 8)
		s.parity(gates.Quick, 2, 8, 8, 3, 1)
		s.Gates[len(s.Gates)-1].Margin = 127
		if err := s.Verify(); err != nil {
			t.Errorf("selector %d: %v", bit, err)
		}
	}
}

func TestScaledCheckerAddsSelectsAsTheyAdd(t *testing.T) {
	const count = 6
	one := gates.Precise().OutputVariance(gates.Select)
	check := func(name string, s gateWriter, want ...float64) {
		t.Helper()
		if got := s.lastNoise(t).Heavy; !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a/one-b) < 1e-6 }) {
			t.Errorf("%s: got heavy variances %g, want %g times %g", name, got, want, one)
		}
	}
	for _, shared := range []bool{false, true} {
		step := int32(1)
		if shared {
			step = 0
		}
		sum, chain, last := newGateWriter(2*count), newGateWriter(2*count), int32(4*count)
		var terms []int32
		for i := range int32(count) {
			sum.selector(i * step)
			terms = append(terms, sum.add(gate(gates.Select, 0, 4*(count+i), 8, 0, 0)), 1)
			chain.selector(i * step)
			last = chain.add(gate(gates.Select, 0, last, 1, 4*(count+i), 1))
		}
		sum.parity(gates.Quick, 2, terms...)
		chain.parity(gates.Quick, 2, last, 1)
		if shared {
			check("a sum under one selector", sum, count*count)
			check("a chain through one selector", chain, count*count)
		} else {
			check("a sum", sum, slices.Repeat([]float64{1}, count)...)
			check("a chain", chain, count)
		}
	}

	tree := newGateWriter(count + 1<<count)
	var wires []int32
	for i := range int32(1 << count) {
		wires = append(wires, 4*(count+i))
	}
	for level := range int32(count) {
		tree.selector(level)
		for i := range len(wires) / 2 {
			wires[i] = tree.add(gate(gates.Select, 0, wires[2*i], 1, wires[2*i+1], 1))
		}
		wires = wires[:len(wires)/2]
	}
	tree.parity(gates.Quick, 2, wires[0], 1)
	check("a tree", tree, count)
}

// The normal model would pass this gate with a chance far below the bound.
func TestScaledCheckerAllowsForHeavyTails(t *testing.T) {
	s := newGateWriter(2)
	s.selector(0)
	s.parity(gates.Quick, 2, s.add(gate(gates.Select, 0, 5, 2, 0, 0)), 64)
	n := s.lastNoise(t)
	if normal := (tailbound.Noise{Normal: n.Heavy[0] + s.Params.SwitchVariance(gates.Quick)}).FailureLog2(0.25); normal > -500 {
		t.Fatalf("the normal model gives 2^%.0f", normal)
	}
	wantError(t, s.Verify(), "over the bound")
}
