package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/bench/internal/peer"
	"github.com/arctyrex/arctyrex/gates"
)

// peerParams is the set of a row of TFHE-rs's integer API, which runs on that library's default parameters.
const peerParams = "tfhe-rs"

const (
	integerRival = "TFHE-rs integer"
	booleanRival = "TFHE-rs Boolean"
	classicRival = "the classic mapping"
)

// A comparison is one of our workloads, with the peer's way to do the same.
type comparison struct {
	ours    []*workload // for each set
	classic *workload   // or nil
	job     peer.Job    // without an operation for Boolean gates
	runs    int         // each side's best counts
}

// comparisonsOn returns the comparisons, with the workloads of the current set.
func comparisonsOn(h *harness) ([]comparison, error) {
	h.rng = seeded()
	width, length, steps, products := pick(h, 512, 4096), pick(h, 4, 16), pick(h, 16, 64), pick(h, 8, 32)
	wave, err := h.wave(nand, width)
	var all []comparison
	enter := func(w *workload, operation peer.Operation, length, runs int) {
		if h.wants(w.name) {
			all = append(all, comparison{ours: []*workload{w}, job: peer.Job{Operation: operation, Computed: w.earlier != nil, Length: length}, runs: runs})
		}
	}
	enter(wave, "", width, 3)
	fresh, computed := arithWorkloads(h), computedOperations(h)
	enter(fresh[0], peer.Add32, 0, 3)
	enter(computed[0], peer.Add32, 0, 3)
	enter(chain(h, "add", steps, func(a, b uint32) uint32 { return a + b }), peer.AddChain, steps, 1)
	enter(fresh[2], peer.Less32, 0, 3)
	enter(computed[2], peer.Less32, 0, 3)
	enter(chain(h, "minimum", steps, func(a, b uint32) uint32 { return min(a, b) }), peer.MinimumChain, steps, 1)
	enter(fresh[1], peer.Multiply32, 0, 1)
	enter(computed[1], peer.Multiply32, 0, 1)
	enter(chain(h, "multiply", products, func(a, b uint32) uint32 { return a * b }), peer.MultiplyChain, products, 1)
	enter(dotProduct(h, length), peer.Dot16, length, 1)
	enter(computedDotProduct(h, length), peer.Dot16, length, 1)
	return all, err
}

// comparisons compiles every comparison for every set, and estimates the seconds that they take.
func comparisons(h *harness) (all []comparison, seconds float64, err error) {
	for s := range h.sets {
		h.keySet = h.sets[s]
		these, err := comparisonsOn(h)
		if err != nil {
			return nil, 0, err
		}
		for i, c := range these {
			w := c.ours[0]
			if s == 0 {
				all = append(all, c)
			} else {
				all[i].ours = append(all[i].ours, w)
			}
			if w.file != "" { // plain gates have no source
				if err := h.compile(w); err != nil {
					return nil, 0, err
				}
			}
			seconds += float64(c.runs) * h.estimate(w)
			if &h.sets[s] != h.plainSet() {
				continue
			}
			const peersShare = 4 // it takes about this many times as long as we do
			seconds += peersShare * float64(c.runs) * h.estimate(w)
			// The classic mapping takes the same time on any operands.
			if w.file != "" && w.earlier == nil {
				classic := *w
				classic.mapping, all[i].classic = "classic", &classic
				if err := h.compile(&classic); err != nil {
					return nil, 0, err
				}
				seconds += float64(c.runs) * h.estimate(&classic)
			}
		}
	}
	return all, seconds, nil
}

// A peerRun holds what all comparisons share. Each runs on the CPU alone, with as many threads on each side.
type peerRun struct {
	*harness
	engine  *arctyrex.Engine
	rival   *peer.Harness // or nil
	threads int
}

// peersSuite runs each comparison on every set and on the peer before it starts the next,
// so that the times of a ratio are taken close together.
func peersSuite(h *harness) error {
	if !h.onLastSet() {
		return nil
	}
	all, seconds, err := comparisons(h)
	if err != nil || len(all) == 0 {
		return err
	}
	m := peerRun{harness: h, threads: runtime.GOMAXPROCS(0)}
	if h.clear {
		h.note("nothing to compare in the clear")
		return m.runAll(all)
	}
	if count, ok := strings.CutPrefix(h.flags.Devices, "cpu:"); ok {
		if n, err := strconv.Atoi(count); err == nil {
			m.threads = n
		}
	}
	h.say("peers: building TFHE-rs takes some twenty minutes of one core the first time")
	if m.rival, err = peer.Build(h.ctx, h.log); errors.Is(err, peer.ErrUnavailable) {
		h.note("not compared with TFHE-rs, since %v", err)
	} else if err != nil {
		return err
	}
	if m.engine, err = arctyrex.NewEngine(onThreads(m.threads)); err != nil {
		return err
	}
	defer m.engine.Close()
	if h.plainSet() != nil { // without one, there is no guess at the peer's time
		h.expectOn(h.results.Params, seconds)
	}
	if err := m.runAll(all); err != nil || m.rival == nil {
		return err
	}
	agreed, err := m.rival.CrossCheck(h.ctx, m.booleanParams())
	h.note("TFHE-rs %s on %d threads: Boolean gates on our %s parameters, integers at its defaults", m.rival.Version, m.threads, m.booleanParams().Literal().Name)
	h.note("with one secret key, each side decrypted the other's ciphertexts: %d agreed", agreed)
	return err
}

// booleanParams are those of TFHE-rs's Boolean API, which cannot hold a scaled set.
func (m peerRun) booleanParams() gates.Params {
	if set := m.plainSet(); set != nil {
		return set.gateParams()
	}
	return gates.Default()
}

func (m peerRun) runAll(all []comparison) error {
	for _, c := range all {
		if err := m.run(c); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(all, func(c comparison) bool { return c.job.Computed }) {
		m.note("operands are fresh, except in chains and in rows of earlier results, whose times and costs include the lifts or refreshes that their operands need")
	}
	return nil
}

func (m peerRun) run(c comparison) error {
	ours := make([]row, len(c.ours))
	for i, w := range c.ours {
		var err error
		if ours[i], err = m.best(m.sets[i], w, c.runs); err != nil {
			return err
		}
	}
	baselines, err := m.baselines(c)
	if err != nil {
		return err
	}
	if baselines == nil {
		for _, r := range ours {
			m.add(r)
		}
	}
	for _, theirs := range baselines {
		theirs.Name, theirs.Steps, theirs.Widths = fmt.Sprintf("%s: %s", ours[0].Name, theirs.Rival), ours[0].Steps, nil
		m.add(theirs)
		for i, r := range ours {
			if r.Seconds > theirs.Seconds {
				m.note("on %s, we lose to %s on %s", r.Params, theirs.Rival, r.Name)
			}
			r.Speedup, r.Baseline = theirs.Seconds/r.Seconds, theirs.Rival
			m.add(r)
			ours[i].Widths = nil
		}
	}
	return nil
}

// baselines times the peer and the classic mapping.
func (m peerRun) baselines(c comparison) (rows []row, err error) {
	if m.rival != nil {
		var took time.Duration
		r, options := row{Method: measured, Rival: integerRival, Params: peerParams}, peer.Options{Threads: m.threads, Runs: c.runs}
		if c.job.Operation == "" {
			r.Rival, r.Params = booleanRival, m.booleanParams().Literal().Name
			took, err = m.rival.Gates(m.ctx, m.booleanParams(), c.job.Length, options)
		} else {
			took, err = m.rival.Integer(m.ctx, c.job, options)
		}
		r.Seconds = took.Seconds()
		rows = append(rows, r)
	}
	if c.classic == nil || m.clear || err != nil {
		return rows, err
	}
	r, err := m.best(*m.plainSet(), c.classic, c.runs)
	r.Rival = classicRival
	return append(rows, r), err
}

// best returns the fastest of some runs on a set.
func (m peerRun) best(set keySet, w *workload, runs int) (best row, err error) {
	m.keySet = set
	if m.clear {
		return m.measure(nil, w)
	}
	if _, err := m.timeWave(m.engine, 8*m.threads); err != nil { // so that the key is loaded
		return best, err
	}
	for run := range runs {
		r, err := m.measure(m.engine, w)
		if err != nil {
			return best, err
		}
		if run == 0 || r.Seconds < best.Seconds {
			best = r
		}
	}
	return best, nil
}
