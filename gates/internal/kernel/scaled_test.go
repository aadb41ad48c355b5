package kernel

import (
	"slices"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

var (
	defaultShape = Shape{Steps: 739, Polynomials: 4, Size: 512, BaseLog: 10, Levels: 2, SwitchBaseLog: 3, SwitchLevels: 4}
	preciseShape = Shape{Steps: 739, Polynomials: 5, Size: 512, BaseLog: 23, Levels: 1, SwitchBaseLog: 3, SwitchLevels: 4}
)

func openScaled(t testing.TB, shape Shape, set *instructionSet) *Scaled {
	t.Helper()
	s, err := buildScaled(shape, plainKey{shape}, set)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func arbitraryGates(shape Shape, count int) (gates []Gate) {
	for _, ct := range arbitraryCiphertexts(shape, count) {
		gates = append(gates, Gate{Wire: ct})
	}
	return gates
}

func arbitrarySelectors(count, selects int) []Selector {
	wires, tasks := arbitraryCiphertexts(preciseShape, 4+2*selects), make([]Selector, count)
	for i := range tasks {
		tasks[i].Wires = [len(scaled.Scales)][]uint32(wires)
		for j := range selects {
			tasks[i].Selects = append(tasks[i].Selects, Select{Out: wires[4+2*j], True: Term{wires[5+2*j], 1}, False: Term{wires[0], 1}})
		}
	}
	return tasks
}

// The engines of a scaled set round differently, so they are compared a step at a time. Equal
// accumulators give equal digits, and then products that differ only by the FFT's error.
func TestEveryRoutineOfAScaledSetTakesEveryRotation(t *testing.T) {
	shape := preciseShape
	shape.Steps = 1
	portable, stride := openScaled(t, shape, nil), 1
	if testing.Short() {
		stride = 15
	}
	for _, set := range usableSets() {
		s := openScaled(t, shape, set)
		for tolerance, kernels := range map[uint32][2]*Kernel{1 << 10: {portable.Quick, s.Quick}, 8: {portable.Fine, s.Fine}} {
			spaces := [2]*workspace{kernels[0].takeWorkspace(), kernels[1].takeWorkspace()}
			for rotation := 0; rotation < 2*shape.Size; rotation += stride {
				for i, w := range spaces {
					k := kernels[i]
					fillArbitrary(w.glwe, 4, rotation)
					w.load(k.accumulator(w, 0), w.glwe)
					k.rotations(w, 0)[0] = uint32(rotation)
					k.step(w, 0, 1)
					w.unload(w.glwe, k.accumulator(w, 0))
				}
				for j, want := range spaces[0].glwe {
					if got := spaces[1].glwe[j]; got-want+tolerance > 2*tolerance {
						t.Fatalf("%s, %d levels, rotation %d: word %d is %#x, not %#x", set.name, kernels[0].Levels, rotation, j, got, want)
					}
				}
			}
		}
	}
}

func TestEveryRoutineSumsExactly(t *testing.T) {
	for _, set := range append(usableSets(), nil) {
		for count := range 2*sumTerms + 2 {
			for _, length := range []int{1, 63, 64, 2049} {
				got, want, weights := make([]uint32, length), make([]uint32, length), make([]uint32, count)
				fillArbitrary(got, 5, 0)
				fillArbitrary(weights, 6, count)
				var terms []Term
				for i, wire := range arbitraryCiphertexts(preciseShape, count) {
					terms = append(terms, Term{wire, weights[i]})
					for j := range want {
						want[j] += weights[i] * wire[j]
					}
				}
				if (&Sum{set: set}).write(got, terms...); !slices.Equal(got, want) {
					t.Errorf("%s differs on %d terms of %d words", setName(set), count, length)
				}
			}
		}
	}
}

func TestScaledSelfTestRefusesWrongArithmetic(t *testing.T) {
	if len(usableSets()) == 0 {
		t.Skip("this build has no assembly")
	}
	for name, spoil := range map[string]func(*instructionSet){
		"a twiddle": func(s *instructionSet) { s.numbers = slices.Clone(s.numbers); s.numbers[0] *= 1 + 1e-9 },
		"the trace": func(s *instructionSet) { s.scaled.mix = func(*call) {} },
		"a select":  func(s *instructionSet) { s.scaled.inverseSelect = func(*call) {} },
	} {
		faulty := *usableSets()[0]
		if spoil(&faulty); selfTestScaled(preciseShape, &faulty) == nil {
			t.Errorf("a fault in %s went unnoticed", name)
		}
	}
}

// BenchmarkScaled times each operation in turn with a full batch of the default shape, and reports
// the ratio of their best times.
func BenchmarkScaled(b *testing.B) {
	for _, set := range append(usableSets(), nil) {
		b.Run(setName(set), func(b *testing.B) {
			k, s := open(b, defaultShape, set), openScaled(b, preciseShape, set)
			plain, gates := arbitraryGates(defaultShape, k.batch), arbitraryGates(preciseShape, 32)
			selectors, selects := arbitrarySelectors(64, 0), arbitrarySelectors(8, 256)
			runs := []struct {
				name  string
				count int
				run   func()
				best  time.Duration
			}{
				{name: "default", count: len(plain), run: func() { k.Run(plain, 1) }},
				{name: "quick", count: len(gates), run: func() { s.Quick.Run(gates, 1) }},
				{name: "fine", count: len(gates), run: func() { s.Fine.Run(gates, 1) }},
				{name: "selector", count: len(selectors), run: func() { s.Select(selectors, 1) }},
				{name: "select", count: 8 * 256, run: func() { s.Select(selects, 1) }},
			}
			for b.Loop() {
				for i := range runs {
					r, start := &runs[i], time.Now()
					r.run()
					if took := time.Since(start) / time.Duration(r.count); r.best == 0 || took < r.best {
						r.best = took
					}
				}
			}
			runs[4].best -= runs[3].best / 256
			b.ReportMetric(runs[0].best.Seconds()*1000, "ms/default")
			for _, r := range runs[1:] {
				b.ReportMetric(float64(r.best)/float64(runs[0].best), r.name)
			}
		})
	}
}
