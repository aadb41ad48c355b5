package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"time"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
)

// A harness holds the options, keys and engine that suites share, and collects their rows.
type harness struct {
	ctx   context.Context
	log   io.Writer
	flags cli.EngineFlags

	mapping          string
	paperSize, clear bool
	params           arctyrex.Params
	data, only       string

	secret *arctyrex.SecretKey
	key    *arctyrex.EvalKey
	engine *arctyrex.Engine
	// Seconds for a bootstrap in a wide wave and for one alone, for estimates.
	wide, alone float64

	suite   string
	rng     *rand.Rand
	results results
}

func (h *harness) runSuites(chosen []suite) error {
	if !h.clear {
		h.rng = seeded()
		if err := h.start(); err != nil {
			return err
		}
		defer h.engine.Close()
	}
	for _, s := range chosen {
		h.suite, h.rng = s.name, seeded()
		if err := s.run(h); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	if len(h.results.Rows) == 0 && h.only != "" {
		return fmt.Errorf("no workload's name contains %q", h.only)
	}
	return nil
}

// seeded gives a suite the same data whichever others run.
func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// start makes the keys and the engine, and times two small circuits, so that
// suites can say how long they will take and none pays for expanding the key.
func (h *harness) start() error {
	config, err := h.flags.Config()
	if err != nil {
		return err
	}
	devices, err := config.List()
	if err != nil {
		return err
	}
	lanes, hardware := 0, []string(nil)
	for _, d := range devices {
		lanes, hardware = lanes+d.Lanes, append(hardware, fmt.Sprintf("%s, %d lanes", d.Model, d.Lanes))
	}
	if len(config.Workers) > 0 {
		hardware = append(hardware, fmt.Sprint(len(config.Workers), " workers"))
	}
	h.results.Hardware = strings.Join(hardware, "; ")
	h.secret, h.key = arctyrex.GenerateKeys(h.params)
	if h.engine, err = arctyrex.NewEngine(config); err != nil {
		return err
	}
	width := 32 * (lanes + len(config.Workers))
	if _, err = h.timeWave(h.engine, width); err == nil {
		h.alone, err = h.timeWave(h.engine, 1)
	}
	if err == nil {
		h.wide, err = h.timeWave(h.engine, width)
	}
	if err != nil {
		h.engine.Close()
	}
	return err
}

// pick returns the value for the chosen size.
func pick[T any](h *harness, quick, paper T) T {
	if h.paperSize {
		return paper
	}
	return quick
}

func (h *harness) wants(name string) bool { return strings.Contains(name, h.only) }

func (h *harness) say(format string, args ...any) { fmt.Fprintf(h.log, format+"\n", args...) }

// note keeps a remark that belongs with the results.
func (h *harness) note(format string, args ...any) {
	h.results.Notes = append(h.results.Notes, h.suite+": "+fmt.Sprintf(format, args...))
}

func (h *harness) expect(seconds float64) {
	h.say("%s: expect about %v", h.suite, time.Duration(max(1, seconds))*time.Second)
}

// estimate returns the seconds that the engine should take for a circuit.
func (h *harness) estimate(c *arctyrex.CircuitInfo) float64 {
	return max(float64(c.Bootstraps)*h.wide, float64(c.Depth)*h.alone)
}

func (h *harness) add(r row) {
	r.Suite = h.suite
	h.results.Rows = append(h.results.Rows, r)
	h.say("  %s: %s", r.Name, r.Time())
}

// eval returns a job's result and its seconds.
func (h *harness) eval(engine *arctyrex.Engine, c *arctyrex.Circuit, inputs ...arctyrex.Input) (*arctyrex.Ciphertext, float64, error) {
	job := arctyrex.Job{Circuit: c, Key: h.key, Inputs: inputs, MaxMemory: h.flags.MaxMemory}
	if cli.IsTerminal(os.Stderr) {
		bar := &cli.ProgressBar{}
		defer bar.Close()
		job.Progress = bar.Update
	}
	start := time.Now()
	result, err := engine.Eval(h.ctx, job)
	return result, time.Since(start).Seconds(), err
}
