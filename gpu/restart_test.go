//go:build cuda

package gpu_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
)

// timesOut makes device 0 meet its watchdog in the middle of the test program.
var timesOut = settings{standin.Devices: 2, standin.LostDevice: 0, standin.LostAfter: 20, standin.LostWith: standin.LaunchTimeout}

func TestSomeFaultsEndEveryGPUOfTheProcess(t *testing.T) {
	for _, code := range []int{standin.IllegalAddress, standin.LaunchTimeout, standin.LaunchFailed} {
		t.Run(fmt.Sprint(code), func(t *testing.T) {
			standInOnly(t, settings{standin.LostWith: code})
			r := newFixture(t, 3, devices.Options{}, tiny(), 3) // the third is idle, and must close without an error
			standin.LostDevice.Set(0)
			first := r.run(group(gates.And, 1, 1, 0))
			_, other := r.submit(1, nil, group(gates.And, 2, 1, 0))
			_, reopened := r.devices[1].Open(t.Context(), r.key, r.arena)
			_, listed := devices.Open("cuda", devices.Options{})
			for i, err := range []error{first, other, reopened, listed} {
				if !errors.Is(err, devices.ErrRestart) {
					t.Errorf("call %d returned %v", i, err)
				}
			}
			list, err := devices.Open("auto", devices.Options{})
			if must(t, err); len(list) != 1 || list[0].Info().Name != "cpu" {
				t.Errorf("auto found %d devices", len(list))
			}
		})
	}
}

func TestAJobGoesOnWithoutItsGPUs(t *testing.T) {
	for _, helper := range []string{"cpu", "worker"} {
		t.Run(helper, func(t *testing.T) {
			standInOnly(t, timesOut)
			standin.LostAfter.Set(6) // just after the self-test and the key, since the CPU is the faster here
			s := setup{spec: "cpu:1,cuda"}
			if helper == "worker" {
				address, _ := serve(t, "cpu:1")
				s = setup{spec: "cuda", workers: []string{address}}
			}
			out, err := runProgram(t, s)
			must(t, err)
			if len(out.faults) == 0 {
				t.Fatal("no GPU failed")
			}
			wantError(t, errors.New(out.faults[0]), "CUDA_ERROR_LAUNCH_TIMEOUT", devices.ErrRestart.Error())
		})
	}
}

func TestAJobWithOnlyGPUsResumesAfterARestart(t *testing.T) {
	standInOnly(t, timesOut)
	standin.LostAfter.Set(150)
	s := setup{spec: "cuda", checkpoint: filepath.Join(t.TempDir(), "job")}
	if _, err := runProgram(t, s); !errors.Is(err, devices.ErrRestart) {
		t.Fatalf("got %v", err)
	}
	_, err := os.Stat(s.checkpoint)
	must(t, err)
	standin.Reset()
	out, err := runProgram(t, s)
	must(t, err)
	circuit, _ := compiledProgram()
	all := 0
	for _, g := range circuit.Gates {
		if g.Op.Bootstrapped() {
			all++
		}
	}
	if again := out.bootstraps["cuda:0"]; again == 0 || again >= all {
		t.Errorf("%d of %d bootstraps ran after the restart", again, all)
	}
}

func TestAWorkerExitsOnceItsGPUsAreLost(t *testing.T) {
	standInOnly(t, timesOut)
	address, ended := serve(t, "cuda")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	exit := make(chan error, 1)
	go func() {
		exit <- <-ended
		cancel() // or the job would wait for the worker to come back
	}()
	if _, err := runProgram(t, setup{ctx: ctx, spec: "none", workers: []string{address}}); err == nil {
		t.Fatal("the job ended without a fault")
	}
	if err := <-exit; !errors.Is(err, devices.ErrRestart) {
		t.Errorf("the worker ended with %v", err)
	}
}

// serve starts a worker on loopback, which stops with the test if not before.
func serve(t *testing.T, spec string) (address string, ended <-chan error) {
	list, err := devices.Open(spec, devices.Options{})
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	ready, result := make(chan string, 1), make(chan error, 1)
	go func() {
		defer close(result)
		result <- actors.Serve(ctx, actors.WorkerConfig{Listen: "127.0.0.1:0", Devices: list, Ready: func(address string) { ready <- address }})
	}()
	t.Cleanup(func() {
		cancel()
		must(t, <-result) // nil, if the test has taken the worker's own end
	})
	select {
	case address = <-ready:
	case err := <-result:
		t.Fatal(err)
	}
	return address, result
}
