package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/arctyrex/arctyrex/bench/internal/peer"
)

// A contest is one of our workloads, with the peer's way to do the same.
type contest struct {
	*workload
	api  string
	runs int // each side's best counts
	time func(*peer.Harness, peer.Options) (time.Duration, error)
}

func contests(h *harness) ([]contest, error) {
	width, length := pick(h, 512, 4096), pick(h, 4, 16)
	wave, err := h.wave(nand, width)
	all := []contest{{wave, "Boolean", 3, func(p *peer.Harness, o peer.Options) (time.Duration, error) {
		return p.Gates(h.ctx, h.gateParams(), width, o)
	}}}
	operations := []peer.Operation{peer.Add32, peer.Multiply32, peer.Less32, peer.Dot16}
	for i, w := range append(arithWorkloads(h), dotProduct(h, length)) {
		all = append(all, contest{w, "integer", []int{3, 1, 3, 1}[i], func(p *peer.Harness, o peer.Options) (time.Duration, error) {
			return p.Integer(h.ctx, operations[i], length, o)
		}})
		err = errors.Join(err, h.compile(w))
	}
	return slices.DeleteFunc(all, func(c contest) bool { return !h.wants(c.name) }), err
}

// peersSuite compares on the CPU alone, with as many threads on each side.
func peersSuite(h *harness) error {
	if h.clear {
		h.note("nothing to compare in the clear")
		return nil
	}
	threads := runtime.GOMAXPROCS(0)
	if count, ok := strings.CutPrefix(h.flags.Devices, "cpu:"); ok {
		if n, err := strconv.Atoi(count); err == nil {
			threads = n
		}
	}
	all, err := contests(h)
	if err != nil {
		return err
	}
	h.say("peers: building TFHE-rs takes some twenty minutes of one core the first time")
	rival, err := peer.Build(h.ctx, h.log)
	if errors.Is(err, peer.ErrUnavailable) {
		h.note("compared with the classic mapping alone, since %v", err)
	} else if err != nil {
		return err
	}
	seconds := 0.0
	for _, c := range all {
		const othersShare = 8 // the peer and the classic mapping each take some three or four times as long as we do
		seconds += othersShare * float64(c.runs) * h.estimate(c.circuit.Info())
	}
	h.expect(seconds)
	for _, c := range all {
		if err := c.run(h, rival, threads); err != nil {
			return err
		}
	}
	if rival == nil {
		return nil
	}
	agreed, err := rival.CrossCheck(h.ctx, h.gateParams())
	h.note("TFHE-rs %s on %d threads: Boolean gates on our parameters, integers at its defaults", rival.Version, threads)
	h.note("with one secret key, each side decrypted the other's ciphertexts: %d agreed", agreed)
	return err
}

func (c contest) run(h *harness, rival *peer.Harness, threads int) error {
	ours, err := h.measureOn(onThreads(threads), c.workload, c.runs)
	if err != nil {
		return err
	}
	compare := func(theirs row, baseline string) {
		theirs.Name, theirs.Widths = fmt.Sprintf("%s: %s", c.name, baseline), nil
		h.add(theirs)
		if ours.Seconds > theirs.Seconds {
			h.note("we lose to %s on %s", baseline, c.name)
		}
		ours.Speedup, ours.Baseline = theirs.Seconds/ours.Seconds, baseline
		h.add(ours)
		ours.Widths = nil
	}
	if rival != nil {
		took, err := c.time(rival, peer.Options{Threads: threads, Runs: c.runs})
		if err != nil {
			return err
		}
		compare(row{Method: measured, Seconds: took.Seconds()}, "TFHE-rs "+c.api)
	}
	if c.file == "" {
		return nil // plain gates have no mapping
	}
	classic := *c.workload
	classic.mapping = "classic"
	if err := h.compile(&classic); err != nil {
		return err
	}
	theirs, err := h.measureOn(onThreads(threads), &classic, c.runs)
	if err == nil {
		compare(theirs, "the classic mapping")
	}
	return err
}
