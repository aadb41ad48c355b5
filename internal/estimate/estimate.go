// Package estimate says how long a circuit will take on a CPU. Its unit is a bootstrap
// of the default set, in a full batch on one thread.
package estimate

import (
	"runtime"
	"slices"
	"time"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// NominalSeconds is a round figure for the unit, for choices that must not depend on a clock.
const NominalSeconds = 4e-3

// Brent is Brent's bound on a parallel time: the work shared out, and then one more step for
// each level, since a wave of few gates waits for the key to come from memory.
func Brent(sharedWork float64, depth int, step float64) float64 {
	return sharedWork + float64(depth)*step
}

// evaluation is the time for one input set.
func evaluation(s dag.Stats, threads int) float64 {
	return Brent(s.Cost/float64(threads), s.Depth, min(1, s.Cost/float64(max(s.Bootstraps, 1))))
}

// Making and loading keys take a time for each byte of the expanded key, which threads share.
const generationPerByte, loadingPerByte = 2.5e-6, 0.75e-6

// Loading is the time to read and expand an evaluation key.
func Loading(p gates.Params, threads int) float64 {
	return loadingPerByte * float64(gates.EvaluatorBytes(p)) / float64(threads)
}

// Generation is the time to make keys.
func Generation(p gates.Params, threads int) float64 {
	return generationPerByte * float64(gates.EvaluatorBytes(p)) / float64(threads)
}

// Seconds estimates the evaluation of one input set on all threads of this machine, the loading
// of the key included. It times the kernel for about a tenth of a second.
func Seconds(c *dag.Circuit) (float64, error) {
	threads := runtime.GOMAXPROCS(0)
	work := evaluation(c.Stats(), threads)
	if !c.Params.Scaled() { // a bootstrap's time follows the size of its key
		work *= float64(gates.EvaluatorBytes(c.Params)) / float64(gates.EvaluatorBytes(gates.Default()))
	}
	unit, err := bootstrapSeconds()
	return unit * (work + Loading(c.Params, threads)), err
}

// bootstrapSeconds times a batch under a short key of the default shape. A bootstrap takes one
// step for each bit of the small key, so the time scales with its length.
func bootstrapSeconds() (float64, error) {
	const steps, batch, trials = 32, 32, 15
	lit := gates.Default().Literal()
	whole := lit.LWEDimension
	lit.Name, lit.LWEDimension = "timing", steps
	short, err := gates.NewParams(lit)
	if err != nil {
		return 0, err
	}
	secret, key := gates.GenerateKeys(short)
	evaluator, err := gates.NewEvaluator(key, "")
	if err != nil {
		return 0, err
	}
	defer evaluator.Close()
	packed, cts := secret.Encrypt(make([]bool, batch)), make([]gates.Ciphertext, batch)
	for i := range cts {
		cts[i] = make(gates.Ciphertext, short.Words())
		short.Unpack(packed, i, cts[i])
	}
	seconds := make([]float64, trials)
	for i := range seconds {
		start := time.Now()
		evaluator.Bootstrap(cts)
		seconds[i] = time.Since(start).Seconds()
	}
	slices.Sort(seconds)
	return seconds[trials/2] / batch * float64(whole) / steps, nil
}
