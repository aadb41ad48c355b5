//go:build cuda

package gpu_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
)

// twoWaves is a whole job on two devices, from opening them to closing them.
func twoWaves(t *testing.T, o devices.Options) error {
	r, err := openFixture(t, "cuda", o, tiny(), 4)
	if err == nil {
		hold(true)
		release := time.AfterFunc(5*time.Millisecond, func() { hold(false) }) // a failed Submit waits for the device
		var fence devices.Fence
		if fence, err = r.submit(0, nil, group(gates.Not, 1, 1, 0), group(gates.And, 2, 1, 0)); err == nil {
			_, err = r.submit(1, []devices.Fence{fence}, group(gates.Or, 3, 1, 1, 2))
		}
		release.Stop()
		hold(false)
		err = errors.Join(err, r.finish())
	}
	return errors.Join(err, r.close())
}

func TestEveryDriverErrorIsReportedWithItsDevice(t *testing.T) {
	standInOnly(t, nil)
	for call := 1; ; call++ {
		standin.Reset()
		standin.Devices.Set(2)
		standin.FailingCall.Set(call)
		err := twoWaves(t, devices.Options{ManagedMemory: call%2 == 0})
		if standin.Calls.Get() < call {
			must(t, err)
			t.Logf("each of %d calls failed in turn", call-1)
			return
		}
		device := "cuda:0: "
		if call == 1 {
			device = "count the devices"
		} else if err != nil && !strings.Contains(err.Error(), device) {
			device = "cuda:1: "
		}
		wantError(t, err, device, "injected error")
		if errors.Is(err, errDiffers) || standin.Violations() != "" || t.Failed() {
			t.Fatalf("when call %d fails: %v\n%s", call, err, standin.Violations())
		}
	}
}

func TestUnfitMachinesAreExplained(t *testing.T) {
	for name, c := range map[string]struct {
		settings settings
		managed  bool
		want     []string
	}{
		"no card":           {settings{standin.Devices: 0}, false, []string{"no usable CUDA device", "CUDA_ERROR_NO_DEVICE"}},
		"old driver":        {settings{standin.DriverVersion: 11080}, false, []string{"CUDA 11.8", "525"}},
		"old card":          {settings{standin.Capability: 5}, false, []string{"cuda:0", "compute capability 6.0"}},
		"prohibited":        {settings{standin.ComputeMode: 2}, false, []string{"cuda:0", "prohibited"}},
		"no paging":         {settings{standin.ConcurrentManaged: 0}, true, []string{"cuda:0", "Hardware.GPUMemory"}},
		"no room for keys":  {settings{standin.DeviceBytes: 1000}, false, []string{"cuda:0", "MiB of keys", "out of memory"}},
		"no room for slots": {settings{standin.HostBytes: 1000}, false, []string{"cuda:0", "pinned memory", "out of memory"}},
		"no managed memory": {settings{standin.HostBytes: 1000}, true, []string{"cuda:0", "managed memory", "out of memory"}},
		"few buffers":       {settings{standin.HostBytes: 3 << 20}, false, []string{"cuda:0", "create streams", "out of memory"}},
		"wrong arithmetic":  {settings{standin.Corrupt: 1}, false, []string{"cuda:0", "failed its self-test"}},
		"lost at once":      {settings{standin.LostDevice: 0}, false, []string{"cuda:0", "CUDA_ERROR_ECC_UNCORRECTABLE"}},
	} {
		t.Run(name, func(t *testing.T) {
			standInOnly(t, c.settings)
			r, err := openFixture(t, "cuda", devices.Options{ManagedMemory: c.managed}, tiny(), 4)
			wantError(t, err, c.want...)
			must(t, r.close())
		})
	}
}

func TestDevicesAreChosenByWhatTheyCanDo(t *testing.T) {
	for name, c := range map[string]struct {
		settings   settings
		spec, want string
	}{
		"no card":      {settings{standin.Devices: 0}, "auto", "cpu"},
		"one old card": {settings{standin.Devices: 2, standin.Capability: 5}, "auto", "cpu cuda:1 (fft)"},
		"slow FP64":    {settings{standin.Devices: 3, standin.FP64Ratio: 64}, "cuda:2", "cuda:2 (ntt)"},
	} {
		t.Run(name, func(t *testing.T) {
			standInOnly(t, c.settings)
			t.Setenv(transformVariable, "")
			list, err := devices.Open(c.spec, devices.Options{})
			must(t, err)
			var got []string
			for _, device := range list {
				info := device.Info()
				if got = append(got, info.Name); info.Fenced {
					got = append(got, info.Model[strings.LastIndex(info.Model, "("):])
				}
				must(t, device.Close())
			}
			if !slices.Equal(got, strings.Fields(c.want)) {
				t.Errorf("got %v; want %s", got, c.want)
			}
		})
	}
}

func TestBatchesAndProjectionsFollowTheCardAndTheSet(t *testing.T) {
	standInOnly(t, settings{standin.Multiprocessors: 40, standin.SharedBytes: sm89})
	t.Setenv(transformVariable, "")
	slow := shaped(2000, 3, 512, 6, 4, 3, 4)
	type figures struct {
		batch   int
		seconds float64 // of a bootstrap in a wide batch
	}
	find := func(watchdog, fp64Ratio int, p gates.Params) figures {
		standin.Watchdog.Set(watchdog)
		standin.FP64Ratio.Set(fp64Ratio)
		list, err := devices.Open("cuda", devices.Options{})
		must(t, err)
		op := map[bool]gates.Opcode{false: gates.And, true: gates.Fine}[p.Scaled()]
		found := figures{devices.InfoFor(list[0], p).Batch, devices.ProjectedSeconds(list, p, []gates.Gate{{Op: op}}, 0)}
		must(t, list[0].Close())
		return found
	}
	for _, fp64Ratio := range []int{2, 64} {
		previous := math.MaxInt
		for _, p := range []gates.Params{tiny(), gates.Default(), gates.Precise()} {
			watched, free := find(1, fp64Ratio, p), find(0, fp64Ratio, p)
			if watched.batch >= previous || watched.batch > free.batch || float64(watched.batch)*watched.seconds > 0.25 {
				t.Errorf("%s at an FP64 ratio of %d: %+v with a watchdog, %+v without, and %d for a cheaper set",
					p.Literal().Name, fp64Ratio, watched, free, previous)
			}
			previous = watched.batch
		}
		if found := find(1, fp64Ratio, slow); found.batch < 40 || float64(found.batch)*found.seconds > 0.25 {
			t.Errorf("a slow set: %+v", found)
		}
	}
	relative := func(fp64Ratio int) float64 {
		return find(0, fp64Ratio, gates.Precise()).seconds / find(0, fp64Ratio, gates.Default()).seconds
	}
	if fast, slow := relative(2), relative(64); slow < 1.5*fast {
		t.Errorf("a fine bootstrap costs %.1f default ones with fast FP64, and %.1f with slow", fast, slow)
	}
}

func TestWrongNamesAreRefused(t *testing.T) {
	machine(t, nil)
	_, err := devices.Open("cuda:999", devices.Options{})
	wantError(t, err, "cuda:999: no such device")
	t.Setenv(transformVariable, "dct")
	_, err = devices.Open("cuda", devices.Options{})
	wantError(t, err, transformVariable, "ntt or fft")
}

func TestAnECCErrorDoesNotTakeOtherDevicesWithIt(t *testing.T) {
	standInOnly(t, nil)
	r := newFixture(t, 2, devices.Options{}, tiny(), 8)
	hold(true)
	standin.LostDevice.Set(0)
	standin.LostAfter.Set(2)
	fence, err := r.submit(0, nil, group(gates.And, 1, 5, 0))
	must(t, err)
	_, err = r.submit(1, []devices.Fence{fence}, group(gates.Or, 6, 1, 1))
	must(t, err)
	_, err = r.submit(1, nil, group(gates.Or, 7, 1, 0))
	must(t, err)
	hold(false)
	must(t, (<-r.pending[1]).Err)
	if len(r.pending[0]) == 0 {
		t.Error("the batch that waited was reported before the failure that spoilt it")
	}
	wantError(t, (<-r.pending[0]).Err, "cuda:0: run a batch", "CUDA_ERROR_ECC_UNCORRECTABLE")
	must(t, (<-r.pending[2]).Err)
	if !slices.Equal(r.arena.Slot(7), r.want.Slot(7)) {
		t.Error("the batch that did not wait is wrong")
	}
	wantError(t, r.run(group(gates.And, 1, 1, 0)), "cuda:0: submit a batch")
}

func TestClosingASessionWithdrawsQueuedLaunches(t *testing.T) {
	standInOnly(t, nil)
	synctest.Test(t, func(t *testing.T) {
		r := newFixture(t, 1, devices.Options{}, tiny(), 3)
		before := slices.Clone(r.memory)
		// Behind a batch that has yet to report, the next is awaited in Go and not
		// in the driver. So synctest can tell when Close has done all but wait.
		report, closed := make(chan struct{}), make(chan error)
		first, err := r.sessions[0].Submit(devices.Batch{}, func(devices.Result) { <-report })
		must(t, err)
		synctest.Wait()
		hold(true)
		_, err = r.submit(0, []devices.Fence{first}, group(gates.And, 1, 1, 0), group(gates.Not, 2, 1, 0))
		go func() { closed <- r.sessions[0].Close() }()
		synctest.Wait()
		hold(false)
		close(report)
		must(t, errors.Join(err, <-closed))
		wantError(t, r.finish(), "cuda:0", "abandoned")
		if !slices.Equal(r.memory, before) {
			t.Error("a withdrawn launch wrote to the arena")
		}
	})
}

func TestCancellingStopsTheUploadOfAKey(t *testing.T) {
	machine(t, nil)
	r := newFixture(t, 1, devices.Options{}, tiny(), 1)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, key := gates.GenerateKeys(tiny())
	if _, err := r.devices[0].Open(ctx, key, r.arena); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
