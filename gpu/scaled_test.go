//go:build cuda

package gpu_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
	"github.com/arctyrex/arctyrex/internal/gatecheck"
	"github.com/arctyrex/arctyrex/internal/insecure"
)

// twin is the precise set with n steps of blind rotation.
func twin(n int) gates.Params { return insecure.Twin(n) }

func selectGate(bias, onTrue uint32, trueWeight int32, onFalse uint32, falseWeight int32) gates.Gate {
	return gates.Gate{Op: gates.Select, Bias: bias, Terms: []gates.Term{{Wire: onTrue, Weight: trueWeight}, {Wire: onFalse, Weight: falseWeight}}}
}

// selectorTask reads the four slots from bit on, and its selects write those from out on.
func selectorTask(bit, out uint32, selects ...gates.Gate) devices.Group {
	g := devices.Group{Op: gates.Selector, Gates: []gates.Gate{{Op: gates.Selector}}, Out: []uint32{math.MaxUint32}}
	for i := range uint32(4) {
		g.Gates[0].Terms = append(g.Gates[0].Terms, gates.Term{Wire: bit + i, Weight: 1})
	}
	for i, gate := range selects {
		g.Gates, g.Out = append(g.Gates, gate), append(g.Out, out+uint32(i))
	}
	return g
}

func joined(groups ...devices.Group) (all devices.Group) {
	for _, g := range groups {
		all = devices.Group{Op: g.Op, Gates: append(all.Gates, g.Gates...), Out: append(all.Out, g.Out...)}
	}
	return all
}

// noiseRatio runs tasks whose results are known, and returns their variance as a share of the model's.
func noiseRatio(t *testing.T, r *fixture, op gates.Opcode, tasks int) float64 {
	p := r.key.Params()
	sample := gatecheck.New(p, op, 0, tasks)
	gatecheck.WriteInputs(r.secret, r.arena.Slot)
	done := make(chan error, 1)
	batch := devices.Batch{Groups: []devices.Group{{Op: op, Gates: sample.Gates, Out: sample.Out}}}
	_, err := r.sessions[0].Submit(batch, func(r devices.Result) { done <- r.Err })
	must(t, err)
	must(t, <-done)
	return sample.Variance(r.secret, r.arena.Slot) / gatecheck.Model(p, op)
}

// Every step of a blind rotation adds the same noise, so a few steps give many samples in little time.
func TestPreciseKernelsAreWithinTheNoiseModel(t *testing.T) {
	n, samples := 739, 4096
	if standin.Present() {
		n, samples = 8, 168
	}
	machine(t, settings{standin.SharedBytes: sm80})
	r := newFixture(t, 1, devices.Options{}, twin(n), gatecheck.Slots(twin(n), samples))
	ones := 0.0
	for _, bit := range r.secret.Bytes()[:n] {
		ones += float64(bit)
	}
	for op, c := range map[gates.Opcode]struct {
		tasks int
		steps float64 // in which the noise arises
	}{
		// About a third of a quick bootstrap's noise arises in every step, and the rest where a key bit is one.
		gates.Quick: {samples, ones + 0.35*float64(n)}, gates.Fine: {samples, float64(n)}, gates.Lift: {samples / 2, float64(n)},
		gates.Selector: {samples / 4, 739},
	} {
		ratio := noiseRatio(t, r, op, c.tasks) * 739 / c.steps
		t.Logf("%s: the variance over %d tasks is %.2f of the model's", op, c.tasks, ratio)
		if ratio > 1+4*math.Sqrt(2/float64(samples)) || ratio < 0.25 {
			t.Errorf("%s is outside the model", op)
		}
	}
}

func TestTheWholePreciseSetIsRight(t *testing.T) {
	machine(t, settings{standin.Multiprocessors: 1, standin.SharedBytes: sm80})
	const tasks = 2
	r := newFixture(t, 1, devices.Options{}, gates.Precise(), gatecheck.Slots(gates.Precise(), tasks))
	for _, op := range []gates.Opcode{gates.Quick, gates.Lift, gates.Selector} {
		if ratio := noiseRatio(t, r, op, tasks); ratio > gatecheck.Tolerance(tasks) {
			t.Errorf("%s has %.3g times the model's variance", op, ratio)
		}
	}
}

// Both switches are exact, so even a linear step at the very edge must go the way that the reference takes it.
func TestScaledBootstrapsDecideAsTheReferenceDoes(t *testing.T) {
	machine(t, settings{standin.Multiprocessors: 2, standin.SharedBytes: sm80})
	const count = 10
	r := newFixture(t, 1, devices.Options{}, twin(8), 2+6*count)
	random := rand.New(rand.NewPCG(3, 4))
	next := uint32(2)
	var groups []devices.Group
	for _, op := range []gates.Opcode{gates.Quick, gates.Fine, gates.Lift} {
		g, sum := devices.Group{Op: op}, make(gates.Ciphertext, r.key.Params().Words())
		for i := range count {
			gate := gates.Gate{Op: op, Scale: uint8(1 + i), Terms: []gates.Term{{Wire: 0, Weight: random.Int32()}, {Wire: 1, Weight: 1}}}
			gate.Combine(sum, r.arena.Slot)
			gate.Bias = uint32(i%2)<<31 - r.phase(sum) + random.Uint32N(1<<21) - 1<<20
			if g.Gates = append(g.Gates, gate); op == gates.Lift {
				g.Gates = append(g.Gates, slices.Repeat([]gates.Gate{{Op: gates.Tap}}, 3)...)
			}
		}
		for range g.Gates {
			g.Out, next = append(g.Out, next), next+1
		}
		groups = append(groups, g)
	}
	must(t, r.run(groups...))
}

// A lift feeds selectors on every device, whose selects feed a bootstrap, with all three waves queued at once.
func TestTasksAreOrderedByFencesAndKeepTheirWorkSpaces(t *testing.T) {
	for _, count := range []int{1, 2} {
		t.Run(fmt.Sprint(count), func(t *testing.T) {
			machine(t, settings{standin.Seed: count, standin.Multiprocessors: 2})
			r := newFixture(t, count, devices.Options{ManagedMemory: count == 2}, twin(8), 40)
			r.encryptBits(false, true)
			hold(true)
			lift := devices.Group{Op: gates.Lift, Out: []uint32{8, 9, 10, 11}, Gates: []gates.Gate{
				{Op: gates.Lift, Offset: 2, Terms: []gates.Term{{Wire: 4, Weight: 8}}}, {Op: gates.Tap}, {Op: gates.Tap}, {Op: gates.Tap},
			}}
			sum := devices.Group{Op: gates.Linear, Out: []uint32{12}, Gates: []gates.Gate{
				{Op: gates.Linear, Bias: 12345 << 12, Offset: -3, Terms: []gates.Term{{Wire: 5, Weight: -7}, {Wire: 6, Weight: 300}}},
			}}
			first, err := r.submit(0, nil, lift, sum)
			must(t, err)
			var second []devices.Fence
			for i := range uint32(2) { // three tasks each, on two blocks
				fence, err := r.submit(int(i)%count, []devices.Fence{first}, joined(
					selectorTask(8, 13+6*i, selectGate(0, 12, 1, 4, 3), selectGate(1<<30, 0, 0, 5, 0), selectGate(5<<20, 5, -9, 12, 1)),
					selectorTask(0, 16+6*i, selectGate(1<<31, 12, 1, 4, -3), selectGate(0, 4, 2, 0, 0)),
					selectorTask(4, 18+6*i, selectGate(3<<28, 4, 1, 12, 1))))
				must(t, err)
				second = append(second, fence)
			}
			_, err = r.submit(0, second, devices.Group{Op: gates.Fine, Out: []uint32{30}, Gates: []gates.Gate{
				{Op: gates.Fine, Scale: 12, Terms: []gates.Term{{Wire: 14, Weight: 1}, {Wire: 20, Weight: 2}}},
			}})
			must(t, err)
			hold(false)
			must(t, r.finish())
		})
	}
}

func TestEveryPreciseKernelPassesTheSelfTestAsPTX(t *testing.T) {
	standInOnly(t, settings{standin.Multiprocessors: 1, standin.SharedBytes: sm80, standin.Interpret: 1})
	newFixture(t, 1, devices.Options{}, twin(8), 1)
}

// With eight bits of each double gone, quick bootstraps still decrypt rightly under so short a key.
func TestTheSelfTestRefusesACardThatLosesPrecision(t *testing.T) {
	standInOnly(t, settings{standin.Corrupt: 8})
	r, err := openFixture(t, "cuda", devices.Options{}, twin(8), 1)
	wantError(t, err, "cuda:0", "failed its self-test", "noise model")
	must(t, r.close())
}

func TestMalformedTasksAreRefused(t *testing.T) {
	machine(t, settings{standin.Multiprocessors: 1})
	r := newFixture(t, 1, devices.Options{}, twin(8), 16)
	lift, tap, selector := gates.Gate{Op: gates.Lift}, gates.Gate{Op: gates.Tap}, selectorTask(0, 0).Gates[0]
	for op, lists := range map[gates.Opcode][][]gates.Gate{
		gates.Lift:     {{lift}, {lift, tap, tap}, {lift, tap, tap, tap, tap}, {tap, lift, tap, tap}, {lift, tap, tap, {Op: gates.Select}}},
		gates.Selector: {{{Op: gates.Selector}}, {selector, tap}, {selector, {Op: gates.Select}}, {selectGate(0, 0, 1, 1, 1)}},
		gates.Fine:     {{{Op: gates.Fine}}, {{Op: gates.Fine, Scale: 32}}, {{Op: gates.Fine, Scale: 1}, tap}},
		gates.Linear:   {{{Op: gates.Linear}, tap}},
	} {
		for _, list := range lists {
			wantError(t, r.run(devices.Group{Op: op, Gates: list, Out: make([]uint32, len(list))}), "cuda:", "malformed")
		}
	}
	wantError(t, r.run(selectorTask(13, 0)), "slot 16 of an arena of 16")
	wantError(t, r.run(group(gates.And, 1, 1, 0)), "has no groups of and gates")
	wantError(t, newFixture(t, 1, devices.Options{}, tiny(), 2).run(group(gates.Fine, 1, 1, 0)), "has no groups of fine gates")
}

func TestACardWithTooLittleSharedMemoryRefusesThePreciseSet(t *testing.T) {
	standInOnly(t, settings{standin.SharedBytes: 48 << 10})
	r, err := openFixture(t, "cuda", devices.Options{}, twin(8), 1)
	wantError(t, err, "cuda:0", "needs 57 KiB of shared memory")
	if seconds := devices.ProjectedSeconds(r.devices, gates.Precise(), []gates.Gate{{Op: gates.Fine}}, 1); !math.IsInf(seconds, 1) {
		t.Errorf("it is projected to take %g s", seconds)
	}
	must(t, r.close())
}
