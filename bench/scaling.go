package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/pool"
)

func scalingSuite(h *harness) error {
	// A scaled set needs the paper's sizes to have seconds of work to share out.
	shared := []*workload{dotProduct(h, 16)}
	if h.scaled() {
		shared = []*workload{dotProduct(h, 500), gemm[int16](h, 10)}
	}
	if h.clear {
		return h.runWorkloads(shared...)
	}
	cores := runtime.GOMAXPROCS(0)
	for _, w := range shared {
		if !h.wants(w.name + ", threads and workers") {
			continue
		}
		if err := h.compile(w); err != nil {
			return err
		}
		// Halving times add up to twice the first, and the workers repeat the second.
		h.expect(2.5 * h.estimate(w) * float64(cores))
		if err := measureScaling(h, w, cores); err != nil {
			return err
		}
	}
	if h.wants("pool workers") {
		if err := measurePool(h); err != nil {
			return err
		}
	}
	if err := project(h); err != nil || !h.wants("simulation") || !h.onLastSet() {
		return err
	}
	h.keySet = keySet{} // the simulation carries the default set, whichever were asked for
	return simulatePool(h)
}

func project(h *harness) error {
	// The model of the paper's GPU has a rate for gates, and none for selects.
	kernels, gpus := h.wants("A100"), h.wants("GPUs") && !h.scaled()
	if !kernels && !gpus {
		return nil
	}
	w := dotProduct(h, pick(h, 100, 500))
	if err := h.compile(w); err != nil {
		return err
	}
	if kernels {
		projectKernels(h, w)
	}
	if !gpus {
		return nil
	}
	h.expect(projectionSeconds(h, w))
	return projectGPUs(h, w)
}

func measureScaling(h *harness, w *workload, cores int) error {
	var single, fastest float64
	timeOn := func(series string, count int, config arctyrex.Config) error {
		config.Logger = cli.Logger()
		r, err := h.measureOn(config, w)
		if err != nil {
			return err
		}
		single = cmp.Or(single, r.Seconds)
		r.Name, r.Widths = fmt.Sprintf("%s, %s: %d", w.name, series, count), nil
		r.Series, r.Count, r.Speedup, r.Baseline = w.name+", "+series, count, single/r.Seconds, "one thread"
		h.add(r)
		if config.Workers == nil {
			fastest = r.Seconds
		}
		return nil
	}
	for _, threads := range doublings(cores) {
		if err := timeOn("threads", threads, onThreads(threads)); err != nil {
			return err
		}
	}
	scheduling, err := schedulingSeconds(h, w, cores)
	if err != nil {
		return err
	}
	h.note("%s, on %s: scheduling alone, on a device that takes no time, costs %.1f ms, or %.2f%% of the run on all threads",
		w.name, h.params.Name(), 1000*scheduling, 100*scheduling/fastest)

	remote := arctyrex.Config{Hardware: arctyrex.Hardware{Devices: "none"}}
	for range 2 {
		address, stop, err := startWorker(h.ctx, "")
		if err != nil {
			return err
		}
		defer stop()
		remote.Workers = append(remote.Workers, address)
	}
	return timeOn("one-thread workers", len(remote.Workers), remote)
}

func onThreads(threads int) arctyrex.Config {
	return arctyrex.Config{Hardware: arctyrex.Hardware{Devices: fmt.Sprint("cpu:", threads)}}
}

// measureOn times a workload on an engine of its own, once that has loaded the key.
func (h *harness) measureOn(config arctyrex.Config, w *workload) (row, error) {
	engine, err := arctyrex.NewEngine(config)
	if err != nil {
		return row{}, err
	}
	defer engine.Close()
	if _, err := h.timeWave(engine, 128); err != nil {
		return row{}, err
	}
	return h.measure(engine, w)
}

// workerArgument makes this program a worker process for the scaling suite.
const workerArgument = "--as-worker"

// startWorker starts a worker of the pool at an address or, without one, a worker that listens.
func startWorker(ctx context.Context, poolAddress string) (address string, stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return "", nil, err
	}
	cmd := exec.CommandContext(ctx, self, workerArgument, poolAddress)
	cmd.Stderr = os.Stderr
	lifeline, err := cmd.StdinPipe()
	if err != nil {
		return "", nil, err
	}
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return "", nil, err
	}
	stop = func() {
		lifeline.Close()
		_ = cmd.Wait() // its results have been checked already
	}
	if address, err = bufio.NewReader(out).ReadString('\n'); err != nil {
		stop()
		return "", nil, fmt.Errorf("a worker did not start: %w", err)
	}
	return strings.TrimSpace(address), stop, nil
}

// serveAsWorker prints a line once it is ready, and ends with its standard input, so it cannot outlive its parent.
func serveAsWorker(ctx context.Context, poolAddress string) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		cancel()
	}()
	if poolAddress != "" {
		return pool.ServeWorker(ctx, pool.WorkerConfig{
			Hardware: onThreads(1).Hardware, Connection: pool.Connection{URL: poolAddress}, Ready: func() { fmt.Println("joined") },
		})
	}
	return arctyrex.ServeWorker(ctx, arctyrex.WorkerConfig{
		Hardware: onThreads(1).Hardware, Listen: "127.0.0.1:0", Ready: func(address string) { fmt.Println(address) },
	})
}
