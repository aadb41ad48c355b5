//go:build cuda

package gpu_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
	"github.com/arctyrex/arctyrex/internal/gatecheck"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

var builtIn = []gates.Params{gates.Default(), gates.Paper()}

// wideSlots holds more gates than any card has multiprocessors.
const wideSlots = 512

func forEachKernel(t *testing.T, sets []gates.Params, test func(*testing.T, gates.Params)) {
	for _, transform := range transforms {
		for _, p := range sets {
			name := p.Literal().Name
			if l := p.Literal(); name == "custom" {
				name = fmt.Sprintf("n=%d,k=%d,N=%d,%dx%d,%dx%d", l.LWEDimension, l.GLWEDimension, l.PolynomialSize,
					l.BootstrapBaseLog, l.BootstrapLevels, l.KeySwitchBaseLog, l.KeySwitchLevels)
			}
			t.Run(transform+"/"+name, func(t *testing.T) {
				t.Setenv(transformVariable, transform)
				test(t, p)
			})
		}
	}
}

// fewSteps keeps a set's kernels, and shortens its blind rotation.
func fewSteps(p gates.Params, n int) gates.Params {
	l := p.Literal()
	return shaped(n, l.GLWEDimension, l.PolynomialSize, l.BootstrapBaseLog, l.BootstrapLevels, l.KeySwitchBaseLog, l.KeySwitchLevels)
}

// checkWideGroup runs more gates than the card has multiprocessors, the first on words that lie on
// the edges of rounding. The self-test has already run a block with each count of gates.
func checkWideGroup(t *testing.T, r *fixture) {
	edges := []uint32{0, 1, 1<<31 - 1, 1 << 31, 1<<31 + 1, 1<<32 - 1, 1 << 19, 1<<19 - 1, 1 << 28, 3 << 30, 0xfff80000}
	for i := range r.arena.Slot(2) {
		r.arena.Slot(2)[i], r.want.Slot(2)[i] = edges[i%len(edges)], edges[i%len(edges)]
	}
	g := variedGroup(gates.Majority, 4, r.devices[0].Info().Lanes+1, 0, 1, 3)
	g.Gates[0].Terms = []gates.Term{{Wire: 2, Weight: 1}}
	must(t, r.run(g))
}

func TestBuiltInSetsAreBitIdenticalToTheExactReference(t *testing.T) {
	forEachKernel(t, builtIn, func(t *testing.T, p gates.Params) {
		machine(t, settings{standin.Multiprocessors: 1, standin.SharedBytes: sm80})
		checkWideGroup(t, newFixture(t, 1, devices.Options{}, p, wideSlots))
	})
}

func TestEveryKernelIsBitIdenticalAsPTX(t *testing.T) {
	sets := []gates.Params{
		fewSteps(gates.Default(), 9), fewSteps(gates.Paper(), 9),
		// The general kernels, with each radix of the outer pass.
		shaped(8, 4, 256, 10, 2, 8, 2), shaped(15, 1, 512, 7, 3, 5, 3), shaped(8, 1, 1024, 12, 2, 8, 2),
	}
	forEachKernel(t, sets, func(t *testing.T, p gates.Params) {
		standInOnly(t, settings{standin.Multiprocessors: 1, standin.SharedBytes: sm90, standin.Interpret: 1}) // the self-test fills each size of block
		checkWideGroup(t, newFixture(t, 1, devices.Options{}, p, wideSlots))
	})
}

func TestEveryShapeThatFitsIsBitIdentical(t *testing.T) {
	sets := []gates.Params{
		testkeys.Small(),
		shaped(8, 8, 256, 10, 2, 3, 5),   // three rounds of columns
		shaped(15, 2, 256, 4, 8, 2, 16),  // gadgets of all 32 bits; no padding after the body
		shaped(16, 4, 512, 11, 2, 8, 4),  // the least k whose products need room of their own
		shaped(9, 1, 1024, 12, 2, 1, 16), // the largest products that a set may have
		shaped(8, 1, 2048, 11, 2, 5, 4),
		shaped(8, 1, 4096, 11, 2, 6, 3),
		shaped(520, 1, 256, 10, 2, 6, 3), // a row of the switching key outgrows the block
	}
	forEachKernel(t, sets, func(t *testing.T, p gates.Params) {
		machine(t, settings{standin.Multiprocessors: 1, standin.SharedBytes: sm90})
		r, err := openFixture(t, gpus(t, 1, devices.Options{}), devices.Options{}, p, wideSlots)
		defer func() { must(t, r.close()) }()
		if err != nil && !standin.Present() && strings.Contains(err.Error(), "of shared memory") {
			t.Skip(err)
		}
		must(t, err)
		checkWideGroup(t, r)
	})
}

func TestAShapeThatDoesNotFitIsRefused(t *testing.T) {
	machine(t, nil)
	r, err := openFixture(t, gpus(t, 1, devices.Options{}), devices.Options{}, shaped(8, 3, 4096, 8, 3, 8, 2), 1)
	wantError(t, err, "cuda:", "needs 449 KiB of shared memory", "Hardware.Devices")
	must(t, r.close())
}

func TestFFTNoiseIsWithinTheModel(t *testing.T) {
	t.Setenv(transformVariable, "fft")
	samples := 2048
	if standin.Present() {
		samples = 12
	}
	for _, p := range builtIn {
		t.Run(p.Literal().Name, func(t *testing.T) {
			machine(t, settings{standin.SharedBytes: sm80})
			r := newFixture(t, 1, devices.Options{}, p, gatecheck.Slots(p, samples))
			// The cube root of a chi-squared ratio is near normal. A key's own weight moves the variance by some percent.
			ratio, spread := noiseRatio(t, r, gates.Refresh, samples), 2/(9*float64(samples))
			t.Logf("variance over %d gates: %.2f of the model's", samples, ratio)
			if math.Abs(math.Cbrt(ratio)-(1-spread)) > 5*math.Sqrt(spread)+0.05 {
				t.Error("that is outside the model")
			}
		})
	}
}

// countBarriers returns the number of barriers in these headers. The stand-in numbers them in the order of inclusion.
func countBarriers(t *testing.T, pattern string) (barriers int) {
	headers, err := filepath.Glob(pattern)
	must(t, err)
	for _, header := range headers {
		source, err := os.ReadFile(header)
		must(t, err)
		barriers += strings.Count(string(source), "__syncthreads();")
	}
	if barriers == 0 {
		t.Fatalf("%s has no barrier", pattern)
	}
	return barriers
}

func TestRemovingAnyBarrierIsCaught(t *testing.T) {
	standInOnly(t, nil)
	check := func(t *testing.T, p gates.Params, g devices.Group, first, last int) {
		for barrier := first; barrier <= last; barrier++ {
			standin.Reset()
			standin.Multiprocessors.Set(1)
			r := newFixture(t, 1, devices.Options{}, p, 10)
			r.encryptBits(false, true)
			standin.RemovedBarrier.Set(barrier)
			err := r.run(g)
			must(t, r.close())
			t.Logf("without barrier %d: %s", barrier, strings.TrimSpace(standin.Violations()))
			if err == nil || !strings.Contains(standin.Violations(), "shared memory") {
				t.Errorf("barrier %d can go unnoticed: %v", barrier, err)
			}
		}
		standin.Reset()
	}
	all := countBarriers(t, "kernels/*.cuh")
	ofBootstraps := all - countBarriers(t, "kernels/selector.cuh")
	forEachKernel(t, []gates.Params{fewSteps(gates.Default(), 9)}, func(t *testing.T, p gates.Params) {
		check(t, p, group(gates.Refresh, 2, 1, 0), 1, ofBootstraps)
	})
	check(t, twin(8), selectorTask(4, 8, selectGate(0, 4, 1, 5, 1)), ofBootstraps+1, all)
}
