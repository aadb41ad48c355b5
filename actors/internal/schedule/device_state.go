package schedule

import (
	"context"
	"errors"
	"slices"

	"github.com/arctyrex/arctyrex/actors/internal/host"
)

var errStalled = errors.New("it has stalled")

// A phase is how far a job is with a device or a worker.
type phase uint8

const (
	down    phase = iota // no session
	opening              // asked to open
	up                   // taking batches
	lost                 // given up, with sessions to close
	closing              // given up; what it was last asked has not returned
)

// A deviceState is what a job knows of one local device or one worker.
type deviceState struct {
	actor     *host.Device
	remote    bool
	phase     phase
	cancel    context.CancelFunc // of the opening
	sessions  []host.Session
	executors []*executor

	served bool  // it has been up
	err    error // why it was last lost
	stalls int   // since its last result
	// waited counts ticks without an answer, and owed is the most that its backlog excused meanwhile.
	waited, owed int
	// suspended says that its batches were overdue and run elsewhere; lateAnswers counts
	// the times that it answered them after all.
	suspended   bool
	lateAnswers int
	// withdrawn gives back the slots that it might write to until it has answered or closed.
	withdrawn []func()
}

// mayComeUp reports whether the device may yet come up.
func (dev *deviceState) mayComeUp() bool {
	return dev.phase == opening && dev.err == nil || dev.redials() && (dev.served || errors.Is(dev.err, host.ErrUnavailable))
}

// redials reports whether the device is opened again once it is down. A worker that
// returns only to stall is not, or it would hold the job for ever.
func (dev *deviceState) redials() bool { return dev.remote && dev.stalls < 2 }

// awaited reports whether the job should wait for the device before it returns.
func (dev *deviceState) awaited() bool {
	return dev.phase != down && (dev.remote || !errors.Is(dev.err, errStalled))
}

func (dev *deviceState) drop() {
	switch dev.phase {
	case opening:
		dev.cancel()
		dev.phase = closing
	case up:
		dev.phase = lost
	}
}

func (d *dispatcher) anyDevice(test func(*deviceState) bool) bool {
	return slices.ContainsFunc(d.devices, test)
}

func (d *dispatcher) open(dev *deviceState) {
	var ctx context.Context
	ctx, dev.cancel = context.WithCancel(d.ctx)
	dev.phase, dev.waited, dev.owed = opening, 0, 0
	if !dev.actor.Open(ctx, d.self, dev, d.job.Key, d.arena.Arena) {
		d.onOpened(dev, nil, ErrClosed)
	}
}

// onOpened takes the answer to open.
func (d *dispatcher) onOpened(dev *deviceState, sessions []host.Session, err error) {
	dev.sessions = sessions
	if err != nil {
		if dev.phase == opening && d.ctx.Err() == nil {
			d.recordFault(dev, err)
		}
		d.onClosed(dev, nil)
		return
	}
	if dev.phase != opening {
		dev.phase = lost
		return
	}
	if dev.err != nil {
		d.log.Info().Str("device", dev.actor.Name).Msg("the worker is in use")
	}
	dev.phase, dev.served, dev.waited, dev.executors = up, true, 0, nil
	for _, s := range sessions {
		dev.executors = append(dev.executors, &executor{Session: s, device: dev, speeds: d.speedsOf(s.Info)})
		d.record.joined(s.Info)
	}
	d.executors = append(d.executors, dev.executors...)
}

// recordFault reports a fault, unless it is only one more failure to reconnect.
func (d *dispatcher) recordFault(dev *deviceState, err error) {
	fresh := dev.phase == up || dev.err == nil
	dev.err = host.Named(dev.actor.Name, err)
	if !fresh {
		return
	}
	d.record.fault(dev.actor.Name, dev.err)
	if !d.anyDevice(func(other *deviceState) bool { return other.served || !other.remote }) && dev.mayComeUp() {
		d.log.Warn().Err(dev.err).Msg("waiting for a worker")
	} else if len(d.devices) > 1 || dev.mayComeUp() {
		d.log.Warn().Err(dev.err).Msg("going on without a device")
	}
}

// fail gives up on a device, and puts its batches back for others to run.
func (d *dispatcher) fail(dev *deviceState, err error) {
	d.recordFault(dev, err)
	dev.drop()
	d.removeExecutors(dev)
	for _, e := range dev.executors {
		for _, b := range slices.Clone(e.inFlight) {
			d.abandon(b)
		}
	}
}

func (d *dispatcher) removeExecutors(dev *deviceState) {
	d.executors = slices.DeleteFunc(d.executors, func(e *executor) bool { return e.device == dev })
}

func (dev *deviceState) releaseWithdrawn() {
	for _, release := range dev.withdrawn {
		release()
	}
	dev.withdrawn = nil
}

// closeLost closes sessions, once no batch on its way to a device names their fences.
func (d *dispatcher) closeLost() {
	if d.unacknowledged > 0 && d.endingTicks <= d.timeouts.Closing/2 {
		return
	}
	for _, dev := range d.devices {
		if dev.phase == lost {
			dev.phase = closing
			dev.actor.CloseSessions(d.self, dev, dev.sessions)
		}
	}
}

// onClosed takes the news that a device no longer touches the arena.
func (d *dispatcher) onClosed(dev *deviceState, err error) {
	if err != nil && dev.err == nil {
		d.log.Warn().Err(host.Named(dev.actor.Name, err)).Msg("a device did not close cleanly")
	}
	dev.cancel()
	dev.releaseWithdrawn()
	dev.phase, dev.sessions, dev.executors, dev.suspended, dev.waited = down, nil, nil, false, 0
}

func (d *dispatcher) watchDevice(dev *deviceState) {
	const (
		redial     = 2 // ticks between attempts to reach a worker
		openStalls = 5 // opening may move a whole key, so it gets this many times as long
	)
	dev.waited++
	switch t := d.timeouts; dev.phase {
	case down:
		if dev.redials() && dev.waited >= redial {
			d.open(dev)
		}
	case opening:
		if dev.waited > openStalls*t.Stall {
			d.fail(dev, errStalled)
		}
	case up:
		lanes, running := 0, false
		for _, e := range dev.executors {
			lanes += e.Info.Lanes
			// While its oldest batch waits for another device, the rest may be queued behind that one.
			running = running || len(e.inFlight) > 0 && e.inFlight[0].awaited == 0
		}
		dev.owed = max(dev.owed, 2*int(dev.actor.Backlog.Load())/lanes)
		if !running {
			dev.waited, dev.owed = 0, 0
		} else if dev.waited > t.Stall+dev.owed {
			dev.stalls++
			d.fail(dev, errStalled)
		} else {
			d.reassignOverdue(dev)
		}
	}
}
