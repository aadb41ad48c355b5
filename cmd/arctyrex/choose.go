package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"runtime"
	"time"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/estimate"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// choosesSet reports whether the user has left the parameter set to us. The classic
// mapping is a baseline, and stays on the default set.
func (f *compileFlags) choosesSet() bool {
	return !f.cmd.Flags().Changed("params") && f.options.Mapping != "classic"
}

// again compiles the last sources once more, without repeating their notes.
func (f *compileFlags) again(ctx context.Context, change func(*arctyrex.CompileOptions)) (*arctyrex.Circuit, error) {
	o := f.used
	o.OnNote, o.OnStage, o.OnCosts = nil, nil, nil
	change(&o)
	return arctyrex.CompileFiles(ctx, f.sources, o)
}

func onDefault(o *arctyrex.CompileOptions) { o.Params = arctyrex.Params{} }

// suggestPrecise says when the source of a circuit would run at least twice as fast on the
// precise set. Finding out may take about as long again as the circuit took.
func (f *compileFlags) suggestPrecise(circuit *arctyrex.Circuit) {
	const worthSaying = 24 // bootstraps
	if f.sources == nil || !f.choosesSet() {
		return
	}
	here := circuit.Info().Cost
	if here < worthSaying {
		return
	}
	ctx, stop := context.WithTimeout(f.cmd.Context(), max(f.took, 5*time.Second))
	defer stop()
	other, err := f.again(ctx, func(o *arctyrex.CompileOptions) { o.Params, o.Effort = arctyrex.PreciseParams(), "quick" })
	if err != nil {
		return
	}
	if there := other.Info().Cost; here >= 2*there {
		fmt.Fprintf(os.Stderr, "arctyrex: note: with --params precise this would cost %.1f bootstraps, not %.0f, under keys of that set\n", there, here)
	}
}

// A projector compares circuits for one job.
type projector struct {
	devices []devices.Device
	hosts   int // each worker is taken to be like this one
	rows    int
}

// times returns the projected time of a circuit's gates in wide batches, and that of waiting for its waves.
func (p projector) times(circuit *arctyrex.Circuit) (work, waiting float64) {
	c := opaque.Get(circuit)
	work = devices.ProjectedSeconds(p.devices, c.Params, c.Gates, 0)
	if math.IsInf(work, 1) {
		return work, 0
	}
	return work * float64(p.rows) / float64(p.hosts), devices.ProjectedSeconds(p.devices, c.Params, c.Gates, circuit.Info().Depth) - work
}

// keys is the projected time to make a set's keys and to load them.
func (p projector) keys(params gates.Params) float64 {
	threads := runtime.GOMAXPROCS(0)
	return estimate.NominalSeconds * (estimate.Generation(params, threads) + estimate.Loading(params, threads))
}

func (p projector) total(circuit *arctyrex.Circuit) float64 {
	work, waiting := p.times(circuit)
	return work + waiting + p.keys(opaque.Get(circuit).Params)
}

// otherGoal returns the value of --optimize that is worth compiling again for, if any. A scaled
// circuit may have spent bootstraps on its depth, which many rows do not repay.
func (p projector) otherGoal(circuit *arctyrex.Circuit, compiling time.Duration) string {
	switch work, waiting := p.times(circuit); {
	case waiting > work:
		return "depth"
	case opaque.Get(circuit).Params.Scaled() && p.rows > 1 && work > 20*compiling.Seconds():
		return "size"
	}
	return ""
}

// fastest returns the form of the last sources that should finish first, given one form of them.
func (f *compileFlags) fastest(circuit *arctyrex.Circuit, values *arctyrex.Values, job *jobFlags) (*arctyrex.Circuit, error) {
	if f.sources == nil || evaluation.IsSaved(job.checkpoint) {
		return circuit, nil
	}
	// A fault in the values is reported when they are encrypted.
	_, rows, _ := opaque.Get(values).Value.Bits(opaque.Get(circuit).Inputs)
	spec := job.engine.Devices
	if spec == "none" || job.pool.chosen() {
		spec = "cpu"
	}
	opened, err := devices.Open(cmp.Or(spec, "auto"), devices.Options{})
	if err != nil {
		return nil, err
	}
	defer func() {
		for _, device := range opened {
			device.Close()
		}
	}()
	p, ctx := projector{opened, 1 + len(job.engine.Workers), rows}, f.cmd.Context()

	if c := opaque.Get(circuit); f.choosesSet() && c.Params.Scaled() {
		// Compiling again takes time. The default set has at least a bootstrap for each
		// one here, and for every eight selects.
		stats := c.Stats()
		least := devices.ProjectedSeconds(opened, gates.Default(), []gates.Gate{{Op: gates.And}}, 0) *
			float64(max(stats.Bootstraps, stats.Opcodes["select"]/8)*rows) / float64(p.hosts)
		fits := job.engine.MaxMemory == 0 || job.engine.MaxMemory >= gates.EvaluatorBytes(c.Params)*5/4
		if !fits || least+p.keys(gates.Default()) < p.total(circuit) {
			other, err := f.again(ctx, onDefault)
			if err != nil {
				return nil, err
			}
			if !fits || p.total(other) <= p.total(circuit) {
				circuit = other
			}
		}
	}

	// A checkpoint belongs to one circuit, which must not depend on the hardware that resumes it.
	if goal := p.otherGoal(circuit, f.took); goal != "" && f.options.Optimize == "" && f.options.Mapping != "classic" && job.checkpoint == "" {
		other, err := f.again(ctx, func(o *arctyrex.CompileOptions) { o.Params, o.Optimize = circuit.Params(), goal })
		if err == nil && p.total(other) < p.total(circuit) {
			circuit = other
		}
	}
	return circuit, ctx.Err()
}
