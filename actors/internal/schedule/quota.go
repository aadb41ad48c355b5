package schedule

import (
	"math"
	"slices"
	"time"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/devices"
)

// An executor is an open session that takes a job's batches, here or on a worker.
type executor struct {
	host.Session
	device   *deviceState
	speed    *speed
	inFlight []*batch // oldest first

	// Set by setQuotas: the bootstraps that it has yet to do, and should have in all.
	load, quota int
	delay       float64 // seconds before it could begin, beside its load
}

// A speed is a device's time for a bootstrap, as an exponential moving average.
type speed struct {
	// Decaying sums of the time taken, and of the bootstraps that a lane did in it.
	seconds, steps float64
	// delay is the least time that a batch has spent on the network.
	delay float64
}

// step returns the seconds that a lane takes for a bootstrap.
func (p *speed) step() float64 {
	const guess, least = 5e-3, 1e-7
	if p.steps == 0 {
		return guess
	}
	return max(p.seconds/p.steps, least)
}

// speedOf gives fenced devices of one model the same speed, and so even shares.
func (d *dispatcher) speedOf(info devices.Info) *speed {
	name := "device " + info.Name
	if info.Fenced {
		name = "model " + info.Model
	}
	if d.speeds[name] == nil {
		d.speeds[name] = &speed{}
	}
	return d.speeds[name]
}

func (e *executor) measure(b *batch) {
	const decay = 0.9
	if b.bootstraps == 0 {
		return
	}
	p, took := e.speed, max(0, b.result.End.Sub(b.result.Start).Seconds())
	if transit := max(0, time.Since(b.sent).Seconds()-took); e.device.remote && (p.steps == 0 || transit < p.delay) {
		p.delay = transit
	}
	p.seconds = decay*p.seconds + took
	p.steps = decay*p.steps + float64(divideUp(b.bootstraps, e.BatchLanes()))
}

// backlog estimates the bootstraps that the executor has yet to do.
func (e *executor) backlog(now time.Time) int {
	total := 0
	for i, b := range e.inFlight {
		total += b.bootstraps
		if !e.Info.Fenced && i < e.Parallel {
			total -= min(b.bootstraps, int(now.Sub(b.began).Seconds()/e.speed.step())*e.BatchLanes())
		}
	}
	return total
}

// overdue returns the seconds by which an executor with no idle lane has outlasted its
// speed. It is taken to need as long again, so that no gate waits long for it.
func (e *executor) overdue(now time.Time) float64 {
	if e.Info.Fenced || len(e.inFlight) < e.Parallel {
		return 0
	}
	least := math.Inf(1)
	for _, b := range e.inFlight[:e.Parallel] {
		least = min(least, now.Sub(b.began).Seconds()-e.speed.delay-e.speed.step()*float64(divideUp(b.bootstraps, e.BatchLanes())))
	}
	return max(0, least)
}

// setQuotas divides the executors' backlogs, and some more bootstraps, so that all
// are done soonest.
//
// This is minimum-makespan scheduling of unit jobs on uniform machines, solved by
// bisection on the deadline. By a deadline, an executor finishes
//
//	lanes * floor((deadline - delay) / step)
//
// bootstraps, and the answer is the earliest deadline at which these add up to the
// total. The bootstraps that end exactly at that deadline go to the first executors.
//
// For example, take a CPU with 2 lanes and a step of 4 ms, and a worker with 8 lanes,
// a step of 4 ms and a delay of 5 ms. Four bootstraps all stay on the CPU, which ends
// at 8 ms, before the worker's first step at 9 ms. Of 40, the CPU gets 10 and ends at
// 20 ms, and the worker gets 30 and ends at 21 ms. So a narrow wave goes where one
// bootstrap is quickest, and a wide one is split by rate.
func setQuotas(executors []*executor, more int) {
	now, total := time.Now(), more
	// Among fenced devices alone, a wave waits for the last on all of them, so none gets ahead.
	inStep := !slices.ContainsFunc(executors, isUnfenced)
	for _, e := range executors {
		if e.load = 0; !inStep {
			e.load = e.backlog(now)
		}
		total += e.load
		e.delay = e.speed.delay + e.overdue(now)
	}
	by := func(e *executor, deadline float64) int {
		return e.Info.Lanes * int(min(max(0, deadline-e.delay)/e.speed.step(), float64(total)))
	}
	early, late := 0.0, math.Inf(1)
	for _, e := range executors {
		late = min(late, e.delay+e.speed.step()*float64(total/e.Info.Lanes+2))
	}
	for range 32 {
		middle, sum := (early+late)/2, 0
		for _, e := range executors {
			sum += by(e, middle)
		}
		if sum < total {
			early = middle
		} else {
			late = middle
		}
	}
	rest := total
	for _, e := range executors {
		e.quota = by(e, early)
		rest -= e.quota
	}
	for _, e := range executors {
		extra := min(rest, by(e, late)-e.quota)
		e.quota += extra
		rest -= extra
	}
}

func divideUp(a, b int) int { return (a + b - 1) / b }
