package gates_test

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/insecure"
	"github.com/arctyrex/arctyrex/internal/tailbound"
)

var long = flag.Bool("long", false, "measure the noise of the precise set with 8 keys, which takes minutes")

// checkVariance holds independent samples to at most a tenth above the model, with no allowance
// for chance: keys and samples are seeded. They must reach floor times it, and show no bias.
func checkVariance(t *testing.T, what string, samples []float64, model, floor float64) {
	t.Helper()
	mean, square := moments(samples)
	z := mean / math.Sqrt(square/float64(len(samples)))
	t.Logf("%s: %.3g on %d samples, %.2f of the model; mean %+.1f standard errors", what, square, len(samples), square/model, z)
	if !(square <= 1.1*model && square >= floor*model && math.Abs(z) <= 4) {
		t.Errorf("%s: variance is %.3f of the model's, and the mean is off by %.1f standard errors", what, square/model, z)
	}
}

func moments(samples []float64) (mean, square float64) {
	for _, x := range samples {
		mean += x / float64(len(samples))
		square += x * x / float64(len(samples))
	}
	return mean, square
}

func (b *gateRunner) errors(first uint32, count, stride int) (samples []float64) {
	for i := range count {
		samples = append(samples, b.error(first+uint32(i*stride)))
	}
	return samples
}

// lifts lifts some bits, true and false in turn, and returns the first of their wires.
func (b *gateRunner) lifts(count int) uint32 {
	var list []gates.Gate
	for i := range uint32(count) {
		list = append(list, lift(b.point(i<<31, 0))...)
	}
	return b.run(list...)
}

// selects returns the errors of some selects through each of some selectors, whose wires are
// consecutive. All selectors see the same data.
func (b *gateRunner) selects(first uint32, selectors int, selects ...gates.Gate) (errors [][]float64) {
	for i := 0; i < selectors; i += 4 {
		var list []gates.Gate
		for j := i; j < min(i+4, selectors); j++ {
			list = append(append(list, selector(first+4*uint32(j))), selects...)
		}
		out := b.run(list...)
		for j := 0; j < len(list); j += 1 + len(selects) {
			errors = append(errors, b.errors(out+1+uint32(j), len(selects), 1))
		}
		b.forget(out)
	}
	return errors
}

// noisySelectors encrypts bits with all the noise that the model allows a lift.
func (b *gateRunner) noisySelectors(count int) uint32 {
	first := uint32(len(b.wires))
	for i := range uint32(count) {
		b.lifted(i&1, b.params.OutputVariance(gates.Lift))
	}
	return first
}

func (b *gateRunner) randomSelects(count int) (list []gates.Gate) {
	for range count {
		list = append(list, orZero(b.point(b.random.Uint32(), 0)))
	}
	return list
}

// checkOperations measures every operation. A twin's bootstraps are held to the formulas for its
// own few steps; its selectors get the noise that real lifts would have.
func (b *gateRunner) checkOperations(t *testing.T, samples int) {
	p := b.params
	for _, op := range []gates.Opcode{gates.Quick, gates.Fine} {
		t.Run(op.String(), func(t *testing.T) {
			var list []gates.Gate
			for i := range uint32(samples) { // at a scale below its digit, a Quick gate would have no noise to measure
				list = append(list, gates.Gate{Op: op, Scale: 1 + uint8(i%20), Bias: 1 << 30, Terms: terms(b.point(i<<31, 0))})
			}
			checkVariance(t, op.String(), b.errors(b.run(list...), samples, 1), p.OwnVariance(op), 0.2)
			b.forget(0)
		})
	}
	t.Run("selects", func(t *testing.T) { b.checkLiftsAndSelects(t, samples) })
}

func (b *gateRunner) checkLiftsAndSelects(t *testing.T, samples int) {
	p := b.params
	first := b.lifts(samples)
	for tap := range uint32(4) {
		checkVariance(t, fmt.Sprint("lift, wire ", tap), b.errors(first+tap, samples, 4), p.OwnVariance(gates.Lift), 0.3)
	}

	// Given its selector, a select's error has mean zero, so these are uncorrelated.
	selectors := samples
	if p != gates.Precise() {
		selectors = 384 // the selects of one selector share its error, so the selectors are the samples
		first = b.noisySelectors(selectors)
	}
	data := b.randomSelects(8)
	checkVariance(t, "select", slices.Concat(b.selects(first, selectors, data...)...), p.OutputVariance(gates.Select), 0.45)

	// With wires that have no noise, what is left is the trace, the scheme switch and the rounding.
	first = uint32(len(b.wires))
	for range samples / 8 {
		b.lifted(1, 0)
	}
	checkVariance(t, "select through an input", slices.Concat(b.selects(first, samples/8, b.randomSelects(16)...)...), p.OutputVariance(gates.Selector), 0.4)
}

// A bootstrap's noise is a sum over its steps, so the slow kernels, and all of them in the short
// run, use a twin. Only the FFT's error differs between kernels, and it is most of a Fine gate's noise.
func TestEvaluatorKeepsTheNoiseOfEachOperation(t *testing.T) {
	keys, samples, emulated := byte(1), 256, runtime.GOARCH == "arm64" // as far as this project's CI goes
	switch {
	case *long && emulated:
		keys, samples = 8, 128
	case *long:
		keys, samples = 8, 384
	case testing.Short():
		samples = 64
	}
	twin := insecure.Twin(8)
	for seed := range keys {
		parties := map[gates.Params]party{}
		for _, set := range gates.InstructionSets() {
			params := twin
			if *long && !emulated && set != "portable" {
				params = gates.Precise()
			} else if set == "portable" && (emulated || testing.Short()) {
				continue // the same Go runs elsewhere
			}
			if _, made := parties[params]; !made {
				parties[params] = newParty(params, 20+seed)
			}
			t.Run(fmt.Sprintf("%s/key %d/%s", set, seed, params.Literal().Name), func(t *testing.T) {
				p := parties[params]
				p.newGateRunner(onThreads(openEvaluator(t, p.eval, set), 1), seed).checkOperations(t, samples)
			})
		}
	}
}

// Without each selector's own encryption of zero, equal data would share its rounding error, and
// the variance of these sums would grow with the square of their length.
func TestSelectsOfRelatedDataAddAsVariances(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs thousands of selects")
	}
	const selectors, sums = 32, 128
	p := twinParty()
	b := p.newGateRunner(onThreads(openEvaluator(t, p.eval, ""), 1), 6)
	for name, weight := range map[string]func(i int) int32{
		"equal data":   func(int) int32 { return 1 },
		"related data": func(i int) int32 { return 1 << (i % 4) },
	} {
		b.forget(0)
		data := b.randomSelects(sums)
		totals, square := make([]float64, sums), 0.0
		for i := range selectors {
			for _, g := range data {
				g.Terms[0].Weight = weight(i)
			}
			for j, e := range b.selects(b.lifted(1, 0), 1, data...)[0] {
				totals[j], square = totals[j]+e, square+e*e/sums
			}
		}
		checkNoise(t, name, totals, square, 1)
	}
}

// Selects are counted past some multiples of the model's deviation. Chernoff's bound must cover
// each count, and a normal variable of the same variance must not.
func TestSelectsKeepTheHeavyTailBound(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs thousands of selects")
	}
	p, selectors, selects := twinParty(), 1024, 64
	if *long {
		p, selectors, selects = preciseParty(), 4096, 256
	}
	b := p.newGateRunner(onThreads(openEvaluator(t, p.eval, ""), 1), 7)
	data := b.randomSelects(selects)
	var samples []float64
	for range selectors / 128 {
		mark, source := uint32(len(b.wires)), b.noisySelectors
		if *long {
			source = b.lifts
		}
		samples = append(samples, slices.Concat(b.selects(source(128), 128, data...)...)...)
		b.forget(mark)
	}
	variance, normalFails := p.params.OutputVariance(gates.Select), false
	checkVariance(t, "select", samples, variance, 0.45)
	for deviations := 2.0; deviations <= 8; deviations++ {
		margin, seen := deviations*math.Sqrt(variance), 0.0
		for _, x := range samples {
			if math.Abs(x) > margin {
				seen++
			}
		}
		allowed := func(n tailbound.Noise) float64 { return float64(len(samples)) * math.Exp2(n.FailureLog2(margin)) }
		bound, normal := allowed(tailbound.Noise{Heavy: []float64{variance}}), allowed(tailbound.Noise{Normal: variance})
		t.Logf("past %g deviations: %g of %d; the bound allows %.3g, and a normal model %.3g", deviations, seen, len(samples), bound, normal)
		exceeds := func(expected float64) bool { return seen > expected+4*math.Sqrt(expected)+1 }
		if normalFails = normalFails || exceeds(normal); exceeds(bound) {
			t.Errorf("%g selects lie past %g deviations, where the bound allows %.3g", seen, deviations, bound)
		}
	}
	if !normalFails {
		t.Error("a normal model passes too, so this test shows nothing")
	}
}

// A lift's switches are those of any gate, but for a coarser last rounding.
func TestSwitchNoiseOfAScaledSet(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs the real key")
	}
	p, samples := preciseParty(), 48
	if *long {
		samples = 400
	}
	b := p.newGateRunner(nil, 8)
	for _, op := range []gates.Opcode{gates.Quick, gates.Lift} {
		errors, rounding := make([]float64, samples), 0.0
		for i := range errors {
			errors[i], rounding = p.secret.SwitchError(p.eval, op, b.wires[b.point(b.random.Uint32(), 0)])
		}
		checkNoise(t, "switches of a "+op.String(), errors, p.params.SwitchVariance(op)+rounding, 0.8)
	}
}

func TestInputsOfAScaledSetAreQuiet(t *testing.T) {
	p, bits := twinParty(), make([]bool, 128)
	wireErrors := func(v gates.Packed) (errors []float64) {
		for i, wire := 0, p.newWire(); i < 4*v.Count; i++ {
			p.params.UnpackWire(v, i/4, i%4, wire)
			errors = append(errors, float64(int32(p.secret.Phase(wire)))*0x1p-32)
		}
		return errors
	}
	checkNoise(t, "seeded", wireErrors(p.secret.EncryptSeeded(make([]bool, 1024), 1)), p.params.FreshVariance(gates.Seeded), 1)

	// The wires of a block are correlated, and their sum is the worst case.
	var sums []float64
	public := p.secret.SeededPublicKey(1)
	for seed := range byte(100) {
		mean, _ := moments(wireErrors(public.EncryptSeeded(bits, seed)))
		sums = append(sums, mean*math.Sqrt(512))
	}
	checkNoise(t, "public", sums, p.params.FreshVariance(gates.Public), 0.12)

	b := p.newGateRunner(nil, 9)
	for i := range 200 {
		p.eval.Rerandomize(b.wires[b.point(0, 0)], [32]byte{2}, i)
	}
	checkNoise(t, "rerandomized", b.errors(0, 200, 1), p.params.RerandomizeVariance(), 0.75)
	for _, form := range []gates.Form{gates.Seeded, gates.Public} {
		if p.params.FreshVariance(form) > p.params.OutputVariance(gates.Lift) {
			t.Errorf("%s inputs are noisier than a lift", form)
		}
	}
}

// With one selector and nothing else, the error is a product of two normal variables.
func TestChernoffBoundsKnownTails(t *testing.T) {
	for _, z := range []float64{3, 10, 40, 90} {
		var tail float64 // 2/π times the integral of exp(-z·cosh u)/cosh u
		for u := 0.0005; u < 5; u += 0.001 {
			tail += 2 / math.Pi * math.Exp(-z*math.Cosh(u)) / math.Cosh(u) * 0.001
		}
		if gap := (tailbound.Noise{Heavy: []float64{4}}).FailureLog2(2*z) - math.Log2(tail); gap < 0 || gap > 9 {
			t.Errorf("at %g deviations the bound is 2^%.1f times the tail", z, gap)
		}
	}
	normal := tailbound.Noise{Normal: 1}.FailureLog2(13)
	many := tailbound.Noise{Heavy: slices.Repeat([]float64{1e-4}, 1e4)}.FailureLog2(13)
	apart := tailbound.Noise{Normal: 1, Heavy: []float64{0.004}}.FailureLog2(13)
	tied := tailbound.Noise{Tied: 1, Heavy: []float64{0.004}}.FailureLog2(13)
	if !(normal < many && many < normal+7 && normal < apart && apart+10 < tied) {
		t.Errorf("normal %.1f, many selectors %.1f, one apart %.1f, one tied %.1f", normal, many, apart, tied)
	}
	for _, n := range []tailbound.Noise{{Normal: math.NaN()}, {Heavy: []float64{math.Inf(1)}}, {Normal: 1e9, Heavy: []float64{1}}} {
		if got := n.FailureLog2(0.25); !(got > -0.01 && got <= 0) {
			t.Errorf("%+v gives %g", n, got)
		}
	}
}
