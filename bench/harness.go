package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/cli"
)

// A harness holds the options, keys and engine that suites share, and collects their rows.
type harness struct {
	ctx   context.Context
	log   io.Writer
	flags cli.EngineFlags

	mapping          string
	paperSize, clear bool
	data             string
	only, skip       []string

	sets   []keySet
	keySet // the one in use
	engine *arctyrex.Engine
	lanes  int

	suite   string
	rng     *rand.Rand
	results results
}

func (h *harness) runSuites(chosen []suite) error {
	if !h.clear {
		if err := h.start(); err != nil {
			return err
		}
		defer h.engine.Close()
	}
	for _, s := range chosen {
		for i := range h.sets {
			if err := h.runSuite(s, &h.sets[i]); err != nil {
				return fmt.Errorf("%s on %s: %w", s.name, h.params.Name(), err)
			}
		}
	}
	if len(h.results.Rows) == 0 && h.skip != nil {
		return errors.New("--skip leaves no workload")
	}
	if len(h.results.Rows) == 0 && h.only != nil {
		quoted := list(len(h.only), func(i int) string { return strconv.Quote(h.only[i]) })
		return fmt.Errorf("no workload's name contains %s on %s", strings.Join(quoted, " or "), h.results.Params)
	}
	h.results.compareSets()
	return nil
}

func (h *harness) runSuite(s suite, set *keySet) error {
	h.suite, h.rng, h.keySet = s.name, seeded(), *set
	if !h.clear {
		if err := h.calibrate(); err != nil {
			return err
		}
	}
	h.rng, *set = seeded(), h.keySet
	return s.run(h)
}

// seeded gives a suite the same data on each set, whichever others run.
func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// start makes the keys and the engine.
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
	for i, s := range h.sets {
		h.sets[i].secret, h.sets[i].key = arctyrex.GenerateKeys(s.params)
	}
	h.lanes = lanes + len(config.Workers)
	h.engine, err = arctyrex.NewEngine(config)
	return err
}

// pick returns the value for the chosen size.
func pick[T any](h *harness, quick, paper T) T {
	if h.paperSize {
		return paper
	}
	return quick
}

func (h *harness) wants(name string) bool {
	matches := func(text string) bool { return strings.Contains(name, text) }
	return (h.only == nil || slices.ContainsFunc(h.only, matches)) && !slices.ContainsFunc(h.skip, matches)
}

func (h *harness) say(format string, args ...any) { fmt.Fprintf(h.log, format+"\n", args...) }

// note keeps a remark that belongs with the results, once if each set makes it.
func (h *harness) note(format string, args ...any) {
	if note := h.suite + ": " + fmt.Sprintf(format, args...); !slices.Contains(h.results.Notes, note) {
		h.results.Notes = append(h.results.Notes, note)
	}
}

func (h *harness) expect(seconds float64) { h.expectOn(h.params.Name(), seconds) }

func (h *harness) expectOn(sets string, seconds float64) {
	h.say("%s on %s: expect about %v", h.suite, sets, time.Duration(max(1, seconds))*time.Second)
}

// add keeps a row, which is of the set in use unless it names another.
func (h *harness) add(r row) {
	r.Suite, r.Params = h.suite, cmp.Or(r.Params, h.params.Name())
	h.results.Rows = append(h.results.Rows, r)
	h.say("  %s, on %s: %s", r.Name, r.Params, r.Time())
}

// An outcome is a job's result, with its seconds and the cost that the engine reported, in whole bootstraps of the default set.
type outcome struct {
	result   *arctyrex.Ciphertext
	seconds  float64
	cost     int
	admitted *dag.Circuit // the circuit that ran, with what binding added
}

func (h *harness) eval(engine *arctyrex.Engine, c *arctyrex.Circuit, inputs ...arctyrex.Input) (o outcome, err error) {
	show := func(int, int) {}
	if cli.IsTerminal(os.Stderr) {
		bar := &cli.ProgressBar{}
		defer bar.Close()
		show = bar.Update
	}
	var cost atomic.Int64
	job := arctyrex.Job{Circuit: c, Key: h.key, Inputs: inputs, MaxMemory: h.flags.MaxMemory, Progress: func(done, total int) {
		cost.Store(int64(total))
		show(done, total)
	}}
	start := time.Now()
	o.result, err = engine.Eval(h.ctx, job)
	o.seconds, o.cost = time.Since(start).Seconds(), int(cost.Load())
	return o, err
}
