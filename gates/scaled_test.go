package gates_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

// everyOperation runs each kind of task, mixed in one list, with a count of each.
func everyOperation(t *testing.T, b *gateRunner, count, selects int) {
	var list []gates.Gate
	var lifts []uint32
	for i := range uint32(count) {
		bit, scale := b.point(i<<31, 0), uint8(1+i*11%31)
		lifts = append(lifts, uint32(len(list)))
		list = append(list, lift(bit)...)
		list = append(list,
			gates.Gate{Op: gates.Quick, Scale: scale, Offset: 1, Terms: terms(bit)},
			gates.Gate{Op: gates.Linear, Bias: 12345, Terms: []gates.Term{{Wire: bit, Weight: -3}}},
			gates.Gate{Op: gates.Fine, Scale: scale, Bias: 7 << 29, Terms: terms(bit)})
	}
	first := b.check(t, list...)
	list = nil
	for _, place := range lifts {
		list = append(list, selector(first+place))
		for i := range int32(selects) {
			sides := []gates.Term{{Wire: b.point(b.random.Uint32(), 0), Weight: 1 - i}, {Wire: b.point(b.random.Uint32(), 0), Weight: i % 3}}
			list = append(list, gates.Gate{Op: gates.Select, Bias: b.random.Uint32(), Terms: sides})
		}
	}
	b.check(t, list...)
}

func TestExactEvaluateRunsEveryOperation(t *testing.T) {
	everyOperation(t, twinParty().newGateRunner(twinParty().eval.ExactEvaluate, 1), 2, 3)
}

func TestEvaluatorRunsEveryOperation(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	p := twinParty()
	for _, set := range gates.InstructionSets() {
		e := openEvaluator(t, p.eval, set)
		// Teams, a divided selector, odd and even bundles, and more than one batch of selectors.
		for _, c := range []struct{ count, selects, threads int }{{1, 49, 4}, {2, 2, 2}, {7, 3, 1}} {
			t.Run(fmt.Sprint(set, c), func(t *testing.T) { everyOperation(t, p.newGateRunner(onThreads(e, c.threads), 2), c.count, c.selects) })
		}
	}
}

// Without a mask no step adds noise, so the sign must change at exactly 0 and 1/2.
func TestEvaluatorHasEqualMarginsAtEveryScale(t *testing.T) {
	p := twinParty()
	var list []gates.Gate
	for i, phase := range []uint32{0, 1<<31 - 1, 1 << 31, 1<<32 - 1} {
		list = append(list, gates.Gate{Op: gates.Quick, Scale: 1 + uint8(i), Bias: phase}, gates.Gate{Op: gates.Fine, Scale: 31 - uint8(i), Bias: phase},
			gates.Gate{Op: gates.Lift, Bias: phase}, gates.Gate{Op: gates.Tap}, gates.Gate{Op: gates.Tap}, gates.Gate{Op: gates.Tap})
	}
	for _, e := range []evaluate{p.eval.ExactEvaluate, onThreads(openEvaluator(t, p.eval, ""), 1)} {
		b := p.newGateRunner(e, 3)
		for i := b.run(list...); int(i) < len(b.wires); i++ {
			if b.error(i) != 0 {
				t.Errorf("gate %d is off by %g", i, b.error(i))
			}
		}
	}
}

// The switches are exact on every set. So where they decide the result, it is the reference's.
func TestEvaluatorSwitchesAsTheReferenceDoes(t *testing.T) {
	p := twinParty()
	var results [2][]bool
	for i, e := range []evaluate{p.eval.ExactEvaluate, onThreads(openEvaluator(t, p.eval, ""), 1)} {
		b := p.newGateRunner(e, 6)
		for range 10 {
			task := append(lift(b.point(3<<30, 0)), gates.Gate{Op: gates.Quick, Scale: 4, Terms: terms(b.point(0, 0))})
			first := b.run(task...)
			results[i] = append(results[i], b.error(first) > 1.0/32, b.error(first+4) > 1.0/32)
		}
	}
	if !slices.Equal(results[0], results[1]) || !slices.Contains(results[0], true) || !slices.Contains(results[0], false) {
		t.Errorf("the reference gives %v, and the evaluator %v", results[0], results[1])
	}
}

func TestEvaluateRunsUnscaledGates(t *testing.T) {
	p, bits := smallParty(), []bool{true, false}
	wires := p.encrypt(bits)
	list := []gates.Gate{{Op: gates.Or, Offset: 1, Terms: terms(0, 1)}, {Op: gates.Copy, Terms: terms(1)}, {Op: gates.And, Offset: -1, Terms: terms(0, 1)}}
	var results []gates.Packed
	for _, e := range []evaluate{p.eval.ExactEvaluate, onThreads(openEvaluator(t, p.eval, ""), 2)} {
		out := []gates.Ciphertext{p.newWire(), p.newWire(), p.newWire()}
		e(list, out, func(wire uint32) gates.Ciphertext { return wires[wire] })
		results = append(results, packWires(out))
	}
	if p.expect(t, results[0], []bool{true, false, false}); !slices.Equal(results[0].Words, results[1].Words) {
		t.Error("the evaluator differs from the reference")
	}
}

func TestEvaluateRefusesMalformedTasks(t *testing.T) {
	tap, fine := gates.Gate{Op: gates.Tap}, gates.Gate{Op: gates.Fine, Scale: 3}
	for name, c := range map[string]struct {
		party
		list []gates.Gate
	}{
		"lone tap":         {twinParty(), []gates.Gate{tap}},
		"short lift":       {twinParty(), lift(0)[:3]},
		"tap after a fine": {twinParty(), []gates.Gate{fine, tap}},
		"no scale":         {twinParty(), []gates.Gate{{Op: gates.Quick}}},
		"short selector":   {twinParty(), []gates.Gate{{Op: gates.Selector, Terms: terms(0)}, orZero(0)}},
		"one side":         {twinParty(), []gates.Gate{selector(0), {Op: gates.Select, Terms: terms(0)}}},
		"unscaled set":     {smallParty(), []gates.Gate{fine}},
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, "whole task") {
					t.Errorf("got panic %q", got)
				}
			}()
			out := []gates.Ciphertext{c.newWire(), c.newWire(), c.newWire()}
			openEvaluator(t, c.eval, "").Evaluate(c.list, out, func(uint32) gates.Ciphertext { return c.newWire() }, 1)
		})
	}
}

// forEachScaledSet runs a test on the twin and, unless time is short, the real set.
func forEachScaledSet(t *testing.T, test func(*testing.T, party)) {
	t.Run("twin", func(t *testing.T) { test(t, twinParty()) })
	if !testing.Short() {
		t.Run("precise", func(t *testing.T) { test(t, preciseParty()) })
	}
}

func TestInputsAreSelectorsAndResultsShrink(t *testing.T) {
	forEachScaledSet(t, func(t *testing.T, p party) {
		e, bits := openEvaluator(t, p.eval, ""), seededBits(131, 4)
		for _, v := range []gates.Packed{p.secret.EncryptSeeded(bits, 1), p.secret.SeededPublicKey(1).EncryptSeeded(bits, 1)} {
			p.expect(t, v, bits)
			b := p.newGateRunner(onThreads(e, 1), 4)
			for _, i := range []int{0, 1, 2, 127, 128, 130} {
				first, bit := uint32(len(b.wires)), uint32(0)
				if bits[i] {
					bit = 1
				}
				for wire, scale := range gates.LiftScales() {
					p.params.UnpackWire(v, i, wire, b.wires[b.add(bit<<(32-scale))])
				}
				b.check(t, selector(first), orZero(b.point(1<<30, 0)))
			}

			wires := p.unpack(v)[:6]
			for i, wire := range wires {
				p.eval.Rerandomize(wire, [32]byte{1}, i)
			}
			e.Bootstrap(wires)
			p.expect(t, packWires(wires), bits[:6])
			p.expect(t, p.shrink(t, packWires(wires)), bits[:6])
		}
	})
	p := twinParty()
	wires := p.encrypt([]bool{true, false})
	for _, wire := range wires {
		p.eval.ExactBootstrap(wire)
	}
	p.expect(t, packWires(wires), []bool{true, false})
}

// A window of a sum is read with one bootstrap for each bit, and a product takes a selector
// for each row. The second product has computed operands.
func TestChainedProducts(t *testing.T) {
	forEachScaledSet(t, func(t *testing.T, p party) {
		const width, scale = 8, 12
		b, value := p.newGateRunner(onThreads(openEvaluator(t, p.eval, ""), 2), 5), uint8(0xb7)
		var x []uint32
		for j := range width {
			x = append(x, b.point(uint32(value>>j&1)<<(32-scale), p.params.OutputVariance(gates.Fine)))
		}
		window := func(bits []uint32, top int, sign int32) (list []gates.Term) {
			for j, wire := range bits[:min(top+1, len(bits))] {
				list = append(list, gates.Term{Wire: wire, Weight: sign << (scale - 1 - top + j)})
			}
			return list
		}
		for range 2 {
			columns := make([][]uint32, width)
			for i, bit := range x {
				task := lift(bit)
				task[0].Terms[0].Weight = 1 << (scale - 1)
				row := []gates.Gate{selector(b.check(t, task...))}
				for j := i; j < width; j++ {
					row = append(row, orZero(b.run(gates.Gate{Op: gates.Linear, Terms: window(x, j-i, 1)})))
				}
				for j, first := i, b.run(row...); j < width; j++ {
					columns[j] = append(columns[j], first+1+uint32(j-i))
				}
			}
			x, value = nil, value*value
			for j, column := range columns {
				x = append(x, b.check(t, gates.Gate{Op: gates.Fine, Scale: scale, Bias: 1 << 30, Terms: append(terms(column...), window(x, j, -1)...)}))
				if got := math.Round(float64(int32(p.secret.Phase(b.wires[x[j]]))) * 0x1p-32 * (1 << scale)); got != float64(value>>j&1) {
					t.Fatalf("bit %d of %#x is %g", j, value, got)
				}
			}
		}
	})
}
