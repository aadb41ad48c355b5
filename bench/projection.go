package main

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/kernels"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/gpuplan"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// The paper ran 922,308 gates in 14.8 s on eight A100s, each with 108 multiprocessors.
const (
	a100Lanes = 108
	a100Rate  = 922308 / 14.8 / 8 // gates a second
)

// a100Launch is an assumption: the paper gives no time for starting a kernel.
const a100Launch = 10 * time.Microsecond

func gpuCounts(h *harness) []int { return pick(h, []int{1, 2, 4, 8}, []int{1, 2, 3, 4, 5, 6, 7, 8}) }

func projectionSeconds(h *harness, w *workload) (seconds float64) {
	info := w.circuit.Info()
	for _, count := range gpuCounts(h) {
		seconds += 2 * float64(info.Bootstraps/count+info.Depth*a100Lanes/2) / a100Rate
	}
	return seconds
}

// projectGPUs drives the real dispatcher, in real time, against models of the paper's GPU.
func projectGPUs(h *harness, w *workload) error {
	info, single := w.circuit.Info(), 0.0
	for _, count := range gpuCounts(h) {
		for _, order := range []string{"fences", "host waits"} {
			seconds, err := timeDispatch(h, w, actors.Config{HostWaits: order != "fences", Devices: list(count, func(i int) devices.Device {
				return &modelDevice{
					info:    devices.Info{Name: fmt.Sprint("model:", i), Model: "A100 model", Lanes: a100Lanes, Window: 16, Fenced: true},
					perGate: time.Duration(math.Round(float64(time.Second) * a100Lanes / a100Rate)), launch: a100Launch,
				}
			})})
			if err != nil {
				return err
			}
			single = cmp.Or(single, seconds)
			h.add(row{
				Name: fmt.Sprintf("%s, model GPUs with %s: %d", w.name, order, count), Method: projected,
				Bootstraps: info.Bootstraps, Cost: info.Cost, Depth: info.Depth, Seconds: seconds,
				Series: "GPUs, " + order, Count: count, Speedup: single / seconds, Baseline: "one model GPU",
			})
		}
	}
	h.note("GPU rows are a projection, not a measurement: each model runs %d gates at once, %.0f a second as in the paper, and takes an assumed %v to launch",
		a100Lanes, a100Rate, a100Launch)
	return nil
}

// a100 has the properties of NVIDIA's A100 with 40 GB.
var a100 = gpuplan.Card{
	Multiprocessors: a100Lanes, SharedBytes: 163 << 10, Transform: kernels.FFT,
	ClockHz: 1.41e9, FP64PerClock: 32, MemoryBytesPerSecond: 1555e9,
}

// projectKernels projects a workload onto one A100 from the operations and bytes of our own kernels.
func projectKernels(h *harness, w *workload) {
	circuit, r := opaque.Get(w.circuit), h.count(w, nil)
	total, alone := a100.CircuitSeconds(circuit.Params, circuit.Gates)
	r.Name, r.Method, r.Seconds, r.Widths = w.name+", one A100 from operations and bytes", projected, total+float64(r.Depth)*alone, nil
	h.add(r)
	h.note("A100 rows are a projection, not a measurement: docs/gpu.md gives the counts and the assumed rates")
}

// schedulingSeconds is what a run costs when its gates cost nothing.
func schedulingSeconds(h *harness, w *workload, lanes int) (float64, error) {
	instant := &modelDevice{info: devices.Info{Name: "model", Lanes: lanes, Batch: 16, Window: 2 * lanes}}
	return timeDispatch(h, w, actors.Config{Devices: []devices.Device{instant}})
}

func timeDispatch(h *harness, w *workload, config actors.Config) (float64, error) {
	circuit, err := reread(cli.Contents(w.circuit), codec.ReadCircuit)
	if err != nil {
		return 0, err
	}
	key, err := reread(cli.Contents(h.key), codec.ReadEvalKey)
	if err != nil {
		return 0, err
	}
	runtime, err := actors.Start(config)
	if err != nil {
		return 0, err
	}
	defer runtime.Close()
	start := time.Now()
	_, err = runtime.Run(h.ctx, actors.Job{Circuit: circuit, Key: key, Input: func(int, gates.Ciphertext) {}})
	return time.Since(start).Seconds(), err
}
