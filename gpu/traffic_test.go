//go:build cuda

package gpu_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
	"github.com/arctyrex/arctyrex/internal/gpuplan"
)

// The most shared memory that a block can have on these architectures.
const sm75, sm80, sm89, sm90 = 64 << 10, 163 << 10, 99 << 10, 227 << 10

// A traffic holds the stand-in's counts of what interpreted PTX did.
type traffic map[standin.Value]int

// countTraffic interprets one group on a card of one multiprocessor, and checks its results.
func countTraffic(t *testing.T, p gates.Params, sharedBytes int, g devices.Group) traffic {
	standin.Reset()
	standin.Multiprocessors.Set(1)
	standin.SharedBytes.Set(sharedBytes)
	r := newFixture(t, 1, devices.Options{}, p, 32)
	r.encryptBits(false, true)
	standin.Interpret.Set(1)
	standin.CountTraffic.Set(1)
	must(t, r.run(g))
	must(t, r.close())
	counts := traffic{}
	for _, counter := range []standin.Value{
		standin.FP64Operations, standin.SharedRequests, standin.SharedBytesMoved, standin.BankConflicts,
		standin.GlobalBytesUsed, standin.GlobalBytesMoved, standin.DeviceBytesMoved,
	} {
		counts[counter] = counter.Get()
	}
	return counts
}

func (a traffic) minus(b traffic) traffic {
	difference := traffic{}
	for counter, count := range a {
		difference[counter] = count - b[counter]
	}
	return difference
}

// checkWork holds the figures behind the projection to the counts, which are of some gates in one block.
func checkWork(t *testing.T, counts traffic, gates int, model gpuplan.Work, fft bool) {
	t.Helper()
	for counter, want := range map[standin.Value]float64{
		standin.FP64Operations:   model.Operations * float64(gates),
		standin.SharedBytesMoved: model.SharedBytes * float64(gates),
		standin.DeviceBytesMoved: model.MemoryBytes,
	} {
		if (fft || counter != standin.FP64Operations) && math.Abs(float64(counts[counter])/want-1) > 0.05 {
			t.Errorf("%s: counted %d, but the model has %.0f", counter, counts[counter], want)
		}
	}
	if counts[standin.SharedRequests] < 1000 || counts[standin.BankConflicts] != 0 {
		t.Errorf("%d requests to shared memory have %d bank conflicts", counts[standin.SharedRequests], counts[standin.BankConflicts])
	}
}

// checkRotation counts what one more step adds to a full block.
func checkRotation(t *testing.T, withSteps func(n int) gates.Params, g devices.Group, fft bool) {
	short, long := withSteps(8), withSteps(9)
	step := countTraffic(t, long, sm80, g).minus(countTraffic(t, short, sm80, g))
	a, b := gpuplan.WorkOf(long, g.Op), gpuplan.WorkOf(short, g.Op)
	checkWork(t, step, len(g.Gates), gpuplan.Work{
		Operations: a.Operations - b.Operations, SharedBytes: a.SharedBytes - b.SharedBytes, MemoryBytes: a.MemoryBytes - b.MemoryBytes,
	}, fft)
	if used := step[standin.GlobalBytesUsed]; used == 0 || used != step[standin.GlobalBytesMoved] {
		t.Error("some of the bytes that are fetched go unused")
	}
}

func TestBlindRotationIsCoalescedAndFreeOfBankConflicts(t *testing.T) {
	for transform, count := range map[string]int{"ntt": 2, "fft": 3} {
		for _, p := range builtIn {
			t.Run(transform+"/"+p.Literal().Name, func(t *testing.T) {
				standInOnly(t, nil)
				t.Setenv(transformVariable, transform)
				checkRotation(t, func(n int) gates.Params { return fewSteps(p, n) }, variedGroup(gates.Refresh, 2, count, 0, 1), transform == "fft")
			})
		}
	}
	for _, op := range []gates.Opcode{gates.Quick, gates.Fine} {
		t.Run(op.String(), func(t *testing.T) {
			standInOnly(t, nil)
			checkRotation(t, twin, variedGroup(op, 8, 3, 0, 1), true)
		})
	}
}

func TestSelectorsAndSelectsTakeTheWorkOfTheModel(t *testing.T) {
	standInOnly(t, nil)
	p := twin(8)
	selector := countTraffic(t, p, sm75, selectorTask(0, 8))
	checkWork(t, selector, 1, gpuplan.WorkOf(p, gates.Selector), true)
	both := countTraffic(t, p, sm75, selectorTask(0, 8, selectGate(0, 5, 1, 4, 1)))
	checkWork(t, both.minus(selector), 1, gpuplan.WorkOf(p, gates.Select), true)
}

func TestAWideBatchFetchesTheKeysOnceForSeveralGates(t *testing.T) {
	const n, paddedRow = 8, 16
	p := fewSteps(gates.Default(), n)
	keyBytes := n*8*4*512*8 + 3*512*4*paddedRow*4
	for _, c := range []struct {
		transform          string
		sharedBytes, gates int
	}{
		{"fft", sm80, 1}, {"fft", sm80, 3}, {"ntt", sm89, 2},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			standInOnly(t, nil)
			t.Setenv(transformVariable, c.transform)
			fetched := countTraffic(t, p, c.sharedBytes, variedGroup(gates.Majority, 2, c.gates, 0, 1))[standin.DeviceBytesMoved]
			t.Logf("each gate fetched %.3f of the keys", float64(fetched)/float64(c.gates*keyBytes))
			if fetched != keyBytes {
				t.Errorf("%d bytes were fetched; the keys have %d", fetched, keyBytes)
			}
			if threads := standin.LastThreads.Get(); threads != 512 {
				t.Errorf("a block had %d threads, and the manual says 512", threads)
			}
		})
	}
}
