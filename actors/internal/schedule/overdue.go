package schedule

import (
	"math"
	"slices"
)

// A worker that has stopped is given up only after many seconds of silence. So that
// the other devices do not idle meanwhile, its overdue batches are run again elsewhere,
// which is known as speculative execution, or backup tasks.
//
// The second run gets other slots, and it is the one that counts. The worker gets no
// new batch until it has answered the old ones. If it does answer, it was only slow, and
// its allowance doubles: that keeps two slow workers from taking a gate from each other for ever.

// overdue reports whether a worker has been silent for much longer than its batches should take.
func (d *dispatcher) overdue(dev *deviceState) bool {
	const margin = 3
	var expected float64
	for _, e := range dev.executors {
		for _, b := range e.inFlight {
			expected = max(expected, e.speeds.delay+e.laneCost(b)*secondsPerCost(&e.speeds.own, b.class))
		}
	}
	allowance := float64(d.timeouts.Overdue) + margin*expected/d.timeouts.Tick.Seconds()
	return float64(dev.waited) > math.Ldexp(allowance, dev.lateAnswers)
}

// reassignOverdue takes a worker's batches back, if they are overdue and another device is idle.
func (d *dispatcher) reassignOverdue(dev *deviceState) {
	hasRoom := func(e *executor) bool { return e.device != dev && len(e.inFlight) == 0 }
	if !dev.remote || dev.suspended || !slices.ContainsFunc(d.executors, hasRoom) || !d.overdue(dev) {
		return
	}
	d.log.Info().Str("device", dev.actor.Name).Msg("a worker's batches are overdue, and will run elsewhere too")
	dev.suspended = true
	d.removeExecutors(dev)
	for _, e := range dev.executors {
		for _, b := range e.inFlight {
			d.withdraw(b)
		}
	}
}

// onLateAnswer uses a suspended worker again, once it can no longer write to the withdrawn slots.
func (d *dispatcher) onLateAnswer(dev *deviceState) {
	if slices.ContainsFunc(dev.executors, func(e *executor) bool { return len(e.inFlight) > 0 }) {
		return
	}
	dev.releaseWithdrawn()
	dev.suspended = false
	dev.lateAnswers++
	d.executors = append(d.executors, dev.executors...)
}

func (dev *deviceState) isSuspended() bool { return dev.suspended && dev.phase == up }
