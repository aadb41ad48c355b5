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
	w := dotProduct(h, 16)
	if h.clear {
		return h.runWorkloads(w)
	}
	if err := h.compile(w); err != nil {
		return err
	}
	large := dotProduct(h, pick(h, 100, 500))
	if err := h.compile(large); err != nil {
		return err
	}
	cores := runtime.GOMAXPROCS(0)
	if h.wants("threads and workers") {
		// Halving times add up to twice the first, and the workers repeat the second.
		h.expect(2.5 * h.estimate(w.circuit.Info()) * float64(cores))
		if err := measureScaling(h, w, cores); err != nil {
			return err
		}
	}
	if h.wants("pool workers") {
		if err := measurePool(h); err != nil {
			return err
		}
	}
	if h.wants("simulation") {
		if err := simulatePool(h); err != nil {
			return err
		}
	}
	if h.wants("A100") {
		if err := projectKernels(h, *large); err != nil {
			return err
		}
	}
	if h.wants("GPUs") {
		h.expect(projectionSeconds(h, large))
		return projectGPUs(h, large)
	}
	return nil
}

func measureScaling(h *harness, w *workload, cores int) error {
	var single, fastest float64
	timeOn := func(series string, count int, config arctyrex.Config) error {
		config.Logger = cli.Logger()
		r, err := h.measureOn(config, w, 1)
		if err != nil {
			return err
		}
		single = cmp.Or(single, r.Seconds)
		r.Name, r.Widths = fmt.Sprintf("%s, %s: %d", w.name, series, count), nil
		r.Series, r.Count, r.Speedup, r.Baseline = series, count, single/r.Seconds, "one thread"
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
	h.note("scheduling alone, on a device that takes no time, costs %.1f ms: %.2f%% of the run on all threads", 1000*scheduling, 100*scheduling/fastest)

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

// measureOn times a workload on an engine of its own, once that has loaded the
// key, and returns the best of some runs.
func (h *harness) measureOn(config arctyrex.Config, w *workload, runs int) (best row, err error) {
	engine, err := arctyrex.NewEngine(config)
	if err != nil {
		return best, err
	}
	defer engine.Close()
	if _, err := h.timeWave(engine, 128); err != nil {
		return best, err
	}
	for run := range runs {
		r, err := h.measure(engine, w)
		if err != nil {
			return best, err
		}
		if run == 0 || r.Seconds < best.Seconds {
			best = r
		}
	}
	return best, nil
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
