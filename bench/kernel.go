package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/arctyrex/arctyrex/gates"
)

var batchSizes = []int{1, 2, 4, 8, 16, 32, 64}

// A kernelRun is one setting in which the CPU's bootstrap is timed, below the dispatcher.
type kernelRun struct {
	set            string
	batch, threads int
	shared         bool // the threads share each batch, where otherwise each has its own
}

func (k kernelRun) String() string {
	if k.shared {
		return fmt.Sprintf("%s, batch %d shared by %d threads", k.set, k.batch, k.threads)
	}
	return fmt.Sprintf("%s, batch %d, threads %d", k.set, k.batch, k.threads)
}

func kernelRuns(h *harness) (runs []kernelRun) {
	cores := runtime.GOMAXPROCS(0)
	for _, set := range gates.InstructionSets() {
		sizes := batchSizes
		if set == "portable" && len(gates.InstructionSets()) > 1 {
			sizes = []int{1, 32}
		}
		for _, batch := range sizes {
			runs = append(runs, kernelRun{set, batch, 1, false})
		}
		for _, threads := range doublings(cores)[1:] {
			runs = append(runs, kernelRun{set, 32, threads, false})
		}
		if cores > 1 {
			runs = append(runs, kernelRun{set, 1, min(cores, 4), true})
		}
	}
	return slices.DeleteFunc(runs, func(k kernelRun) bool { return !h.wants(k.String()) })
}

// doublings returns 1, 2, 4 and so on, ending in limit.
func doublings(limit int) (counts []int) {
	for n := 1; n < limit; n *= 2 {
		counts = append(counts, n)
	}
	return append(counts, limit)
}

func kernelPeriod(h *harness) time.Duration { return pick(h, time.Second, 5*time.Second) }

func kernelSeconds(h *harness) float64 {
	periods := len(kernelRuns(h))
	if h.onLastSet() {
		periods += 4 * len(costSets(h))
	}
	return 1.5 * kernelPeriod(h).Seconds() * float64(periods)
}

func kernelRows(h *harness) error {
	runs := kernelRuns(h)
	if len(runs) == 0 {
		return nil
	}
	secret, key := gates.GenerateKeys(h.gateParams())
	for _, set := range gates.InstructionSets() {
		evaluator, err := gates.NewEvaluator(key, set)
		if err != nil {
			return err
		}
		for _, k := range runs {
			if k.set == set && err == nil {
				err = cmp.Or(h.ctx.Err(), timeKernel(h, k, secret, evaluator))
			}
		}
		if evaluator.Close(); err != nil {
			return err
		}
	}
	return nil
}

// timeKernel refreshes the same bits over and over, and checks that they survive.
func timeKernel(h *harness, k kernelRun, secret *gates.SecretKey, evaluator *gates.Evaluator) error {
	params, batches := secret.Params(), k.threads
	if k.shared {
		batches = 1
	}
	bits := list(batches*k.batch, func(int) bool { return h.rng.IntN(2) == 1 })
	seeded, words := secret.Encrypt(bits), make([]uint32, len(bits)*params.Words())
	cts := list(len(bits), func(i int) gates.Ciphertext {
		ct := words[i*params.Words():][:params.Words()]
		params.Unpack(seeded, i, ct)
		return ct
	})
	count, start := 0, time.Now()
	for ; time.Since(start) < kernelPeriod(h); count += len(cts) {
		if k.shared {
			evaluator.BootstrapShared(cts, k.threads)
			continue
		}
		var threads sync.WaitGroup
		for batch := range slices.Chunk(cts, k.batch) {
			threads.Go(func() { evaluator.Bootstrap(batch) })
		}
		threads.Wait()
	}
	seconds := time.Since(start).Seconds()
	got, err := secret.Decrypt(gates.Packed{Form: gates.Full, Count: len(bits), Words: words})
	if err != nil || !slices.Equal(got, bits) {
		return errors.Join(fmt.Errorf("%v: wrong result", k), err)
	}
	h.add(row{Name: k.String(), Method: measured, Bootstraps: count, Cost: math.Round(float64(count) * h.gateCost()), Seconds: seconds, Repeated: true})
	return nil
}
