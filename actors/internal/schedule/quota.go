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
	speeds   *speeds
	inFlight []*batch // oldest first

	// Set by setQuotas, in tasks of one class: what it has yet to do, and should have in all.
	load, quota int
	delay, step float64 // seconds before it could begin, beside its load; and for a task on a lane
}

// speeds are what a job has measured of a device.
type speeds struct {
	of [classes]speed
	// own leaves out the time that a worker's ciphertexts spend on the network.
	own [classes]speed
	// delay is the least time that a batch has spent on the network, or 0.
	delay float64
}

// A speed is an exponential moving average: decaying sums of the time taken, and of
// the cost that a lane got through in it.
type speed struct{ seconds, cost float64 }

func (s *speed) add(seconds, cost float64) {
	const decay = 0.9
	s.seconds, s.cost = decay*s.seconds+seconds, decay*s.cost+cost
}

func (s *speeds) known(k class) bool { return s.of[k].cost > 0 }

func (s *speeds) anyKnown() bool { return s.of != [classes]speed{} }

// seconds returns how long a lane takes for tasks of some cost.
func (s *speeds) seconds(k class, cost float64) float64 { return cost * secondsPerCost(&s.of, k) }

// secondsPerCost takes a class that has not been measured to be like one that has.
func secondsPerCost(all *[classes]speed, k class) float64 {
	const guess, least = 5e-3 / unitCost, 1e-7 / unitCost
	for _, measured := range [...]class{k, bootstraps, fineBootstraps, selectors} {
		if s := all[measured]; s.cost > 0 {
			return max(s.seconds/s.cost, least)
		}
	}
	return guess
}

// speedsOf gives fenced devices of one model the same speeds, and so even shares.
func (d *dispatcher) speedsOf(info devices.Info) *speeds {
	name := "device " + info.Name
	if info.Fenced {
		name = "model " + info.Model
	}
	if d.speeds[name] == nil {
		d.speeds[name] = &speeds{}
	}
	return d.speeds[name]
}

func (b *batch) meanCost() float64 { return float64(b.cost) / float64(len(b.positions)) }

// laneCost is the part of a batch's cost that falls to its busiest lane.
func (e *executor) laneCost(b *batch) float64 {
	return b.meanCost() * float64(divideUp(len(b.positions), e.BatchLanes()))
}

// expected returns the seconds that a batch should take.
func (e *executor) expected(b *batch) float64 { return e.speeds.seconds(b.class, e.laneCost(b)) }

func (e *executor) measure(b *batch) {
	if b.class == linear {
		return
	}
	s, took := e.speeds, max(0, b.result.End.Sub(b.result.Start).Seconds())
	s.own[b.class].add(took, e.laneCost(b))
	if e.device.remote {
		if transit := max(0, time.Since(b.sent).Seconds()-took); !s.anyKnown() || transit < s.delay {
			s.delay = transit
		}
		// Behind a narrow link, a worker is only as fast as its ciphertexts travel. The delay
		// of a batch that was sent ahead passed while it waited.
		if !e.device.suspended {
			took = max(took, min(time.Since(b.began).Seconds(), time.Since(b.sent).Seconds()-s.delay))
		}
	}
	s.of[b.class].add(took, e.laneCost(b))
}

// backlog estimates what the executor has yet to do, in tasks that take e.step.
func (e *executor) backlog(now time.Time) int {
	var total float64
	for i, b := range e.inFlight {
		left, step := len(b.positions), e.speeds.seconds(b.class, b.meanCost())
		if !e.Info.Fenced && i < e.Parallel && b.class != linear {
			left -= min(left, int(now.Sub(b.began).Seconds()/step)*e.BatchLanes())
		}
		total += float64(left) * step / e.step
	}
	return int(math.Round(total))
}

// overdue returns the seconds by which an executor with no idle lane has outlasted its
// speed. It is taken to need as long again, so that no gate waits long for it.
func (e *executor) overdue(now time.Time) float64 {
	if e.Info.Fenced || len(e.inFlight) < e.Parallel {
		return 0
	}
	least := math.Inf(1)
	for _, b := range e.inFlight[:e.Parallel] {
		least = min(least, now.Sub(b.began).Seconds()-e.speeds.delay-e.expected(b))
	}
	return max(0, least)
}

// setQuotas divides the executors' backlogs, and a queue of tasks of one class, so that
// all are done soonest. It takes each task to be of the queue's mean cost.
//
// This is minimum-makespan scheduling of unit jobs on uniform machines, solved by
// bisection on the deadline. By a deadline, an executor finishes
//
//	lanes * floor((deadline - delay) / step)
//
// tasks, and the answer is the earliest deadline at which these add up to the
// total. The tasks that end exactly at that deadline go to the first executors.
//
// For example, take a CPU with 2 lanes and a step of 4 ms, and a worker with 8 lanes,
// a step of 4 ms and a delay of 5 ms. Four bootstraps all stay on the CPU, which ends
// at 8 ms, before the worker's first step at 9 ms. Of 40, the CPU gets 10 and ends at
// 20 ms, and the worker gets 30 and ends at 21 ms. So a narrow wave goes where one
// bootstrap is quickest, and a wide one is split by rate.
func setQuotas(executors []*executor, k class, more *queue) {
	now, total := time.Now(), more.size
	// Among fenced devices alone, a wave waits for the last on all of them, so none gets ahead.
	inStep := !slices.ContainsFunc(executors, isUnfenced)
	for _, e := range executors {
		e.step = e.speeds.seconds(k, float64(more.cost)/float64(more.size))
		if e.load = 0; !inStep {
			e.load = e.backlog(now)
		}
		total += e.load
		e.delay = e.speeds.delay + e.overdue(now)
	}
	by := func(e *executor, deadline float64) int {
		return e.Info.Lanes * int(min(max(0, deadline-e.delay)/e.step, float64(total)))
	}
	early, late := 0.0, math.Inf(1)
	for _, e := range executors {
		late = min(late, e.delay+e.step*float64(total/e.Info.Lanes+2))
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
