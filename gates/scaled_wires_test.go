package gates_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

var (
	twinParty    = sync.OnceValue(func() party { return newParty(testkeys.SmallPrecise(), 1) })
	preciseParty = sync.OnceValue(func() party { return newParty(gates.Precise(), 1) })
)

// An evaluate is Evaluate or ExactEvaluate.
type evaluate func(list []gates.Gate, out []gates.Ciphertext, wire func(uint32) gates.Ciphertext)

func onThreads(e *gates.Evaluator, threads int) evaluate {
	return func(list []gates.Gate, out []gates.Ciphertext, wire func(uint32) gates.Ciphertext) {
		e.Evaluate(list, out, wire, threads)
	}
}

// A gateRunner runs gates of a scaled set, and knows the point that each wire should hold.
type gateRunner struct {
	party
	evaluate evaluate
	random   *rand.Rand
	masks    *rand.ChaCha8
	wires    []gates.Ciphertext
	want     []uint32
	spare    []gates.Ciphertext
}

func (p party) newGateRunner(e evaluate, seed byte) *gateRunner {
	return &gateRunner{party: p, evaluate: e, random: rand.New(rand.NewPCG(uint64(seed), 9)), masks: rand.NewChaCha8([32]byte{seed})}
}

func (b *gateRunner) add(want uint32) uint32 {
	var wire gates.Ciphertext
	if last := len(b.spare) - 1; last >= 0 {
		wire, b.spare = b.spare[last], b.spare[:last]
	} else {
		wire = b.newWire()
	}
	b.wires, b.want = append(b.wires, wire), append(b.want, want)
	return uint32(len(b.wires) - 1)
}

// forget drops the wires from some index on.
func (b *gateRunner) forget(from uint32) {
	b.spare = append(b.spare, b.wires[from:]...)
	b.wires, b.want = b.wires[:from], b.want[:from]
}

// point encrypts a point of the torus, with normal noise of some variance.
func (b *gateRunner) point(x uint32, variance float64) uint32 {
	index := b.add(x)
	wire, raw := b.wires[index], make([]byte, 4*b.params.Words())
	_, _ = b.masks.Read(raw)
	for j := range wire {
		wire[j] = binary.LittleEndian.Uint32(raw[4*j:])
	}
	wire[len(wire)-1] += x + uint32(int64(math.Round(b.random.NormFloat64()*math.Sqrt(variance)*0x1p32))) - b.secret.Phase(wire)
	return index
}

// lifted encrypts a bit at each scale of a lift, and returns the first wire.
func (b *gateRunner) lifted(bit uint32, variance float64) uint32 {
	for _, scale := range gates.LiftScales() {
		b.point(bit<<(32-scale), variance)
	}
	return uint32(len(b.wires) - 4)
}

// run evaluates independent tasks, and returns the wire of the first gate.
func (b *gateRunner) run(list ...gates.Gate) uint32 {
	first := len(b.wires)
	var bit uint32
	taps := 0
	for _, g := range list {
		step := g.Bias + uint32(g.Offset)<<29
		for _, t := range g.Terms {
			step += uint32(t.Weight) * b.want[t.Wire]
		}
		switch g.Op {
		case gates.Quick, gates.Fine:
			step = step >> 31 << (32 - g.Scale)
		case gates.Lift, gates.Tap:
			if taps++; g.Op == gates.Lift {
				bit, taps = step>>31, 0
			}
			step = bit << (32 - gates.LiftScales()[taps])
		case gates.Selector:
			bit = b.want[g.Terms[0].Wire] >> 28
		case gates.Select:
			otherwise := uint32(g.Terms[1].Weight) * b.want[g.Terms[1].Wire]
			step = otherwise + bit*(step-2*otherwise)
		}
		b.add(step)
	}
	b.evaluate(list, b.wires[first:], func(wire uint32) gates.Ciphertext { return b.wires[wire] })
	return uint32(first)
}

// error returns a wire's noise, as a share of the torus.
func (b *gateRunner) error(wire uint32) float64 {
	return float64(int32(b.secret.Phase(b.wires[wire])-b.want[wire])) * 0x1p-32
}

// check runs tasks, and wants each wire within 12 deviations of the model's noise for its opcode.
func (b *gateRunner) check(t *testing.T, list ...gates.Gate) uint32 {
	t.Helper()
	first := b.run(list...)
	for i, g := range list {
		if e := b.error(first + uint32(i)); g.Op != gates.Selector && math.Abs(e) > 12*math.Sqrt(b.params.OutputVariance(g.Op)) {
			t.Errorf("gate %d, a %s, is off by %.3g", i, g.Op, e)
		}
	}
	return first
}

func terms(wires ...uint32) []gates.Term {
	list := make([]gates.Term, len(wires))
	for i, wire := range wires {
		list[i] = gates.Term{Wire: wire, Weight: 1}
	}
	return list
}

// lift returns the task that lifts a bit at scale 1.
func lift(wire uint32) []gates.Gate {
	return []gates.Gate{{Op: gates.Lift, Bias: 1 << 30, Terms: terms(wire)}, {Op: gates.Tap}, {Op: gates.Tap}, {Op: gates.Tap}}
}

func selector(first uint32) gates.Gate {
	return gates.Gate{Op: gates.Selector, Terms: terms(first, first+1, first+2, first+3)}
}

// orZero returns the select of a wire, or else of zero.
func orZero(wire uint32) gates.Gate {
	return gates.Gate{Op: gates.Select, Terms: []gates.Term{{Wire: wire, Weight: 1}, {}}}
}
