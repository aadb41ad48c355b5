package actors

import (
	"context"
	"errors"
	"slices"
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

// A link is a job's tie to one device actor.
type link struct {
	actor  *deviceActor
	remote bool
	phase  phase
	cancel context.CancelFunc // of the opening
	parts  []part
	units  []*unit

	served bool  // it has been up
	err    error // why it was last lost
	stalls int   // since its last result
	// waited counts ticks without an answer, and owed is the most that its backlog excused meanwhile.
	waited, owed int
	// giveBack returns the slots that it might have written to until it closed.
	giveBack []func()
}

// hopeful reports whether the link may yet come up.
func (l *link) hopeful() bool { return l.phase == opening && l.err == nil || l.served && l.redials() }

// redials reports whether the link is opened again once it is down. A worker that
// returns only to stall is not, or it would hold the job for ever.
func (l *link) redials() bool { return l.remote && l.stalls < 2 }

// awaited reports whether the job should wait for the link before it returns.
func (l *link) awaited() bool {
	return l.phase != down && (l.remote || !errors.Is(l.err, errStalled))
}

func (l *link) drop() {
	switch l.phase {
	case opening:
		l.cancel()
		l.phase = closing
	case up:
		l.phase = lost
	}
}

func (d *dispatcher) anyLink(test func(*link) bool) bool { return slices.ContainsFunc(d.links, test) }

func (d *dispatcher) open(l *link) {
	var ctx context.Context
	ctx, l.cancel = context.WithCancel(d.ctx)
	l.phase, l.waited, l.owed = opening, 0, 0
	if !l.actor.send(openSessions{d.self, l, ctx, d.job.Key, d.arena.Arena}) {
		d.join(l, nil, errClosed)
	}
}

// join takes the answer to open.
func (d *dispatcher) join(l *link, parts []part, err error) {
	l.parts = parts
	if err != nil {
		if l.phase == opening && d.ctx.Err() == nil {
			d.blame(l, err)
		}
		d.part(l, nil)
		return
	}
	if l.phase != opening {
		l.phase = lost
		return
	}
	if l.err != nil {
		d.log.Info().Str("device", l.actor.name).Msg("the worker is in use")
	}
	l.phase, l.served, l.waited, l.units = up, true, 0, nil
	for _, p := range parts {
		l.units = append(l.units, &unit{part: p, link: l, pace: d.paceOf(p.info)})
		d.record.joined(p.info)
	}
	d.units = append(d.units, l.units...)
}

// blame reports a fault, unless it is only one more failure to reconnect.
func (d *dispatcher) blame(l *link, err error) {
	fresh := l.phase == up || l.err == nil
	l.err = named(l.actor.name, err)
	if !fresh {
		return
	}
	d.record.fault(l.actor.name, l.err)
	if len(d.links) > 1 || l.hopeful() {
		d.log.Warn().Err(l.err).Msg("going on without a device")
	}
}

// fail gives up on a link, and puts its batches back for others to run.
func (d *dispatcher) fail(l *link, err error) {
	d.blame(l, err)
	l.drop()
	d.units = slices.DeleteFunc(d.units, func(u *unit) bool { return u.link == l })
	for _, u := range l.units {
		for _, b := range slices.Clone(u.inFlight) {
			d.abandon(b)
		}
	}
}

// closeLost closes sessions, once no batch on its way to a device names their fences.
func (d *dispatcher) closeLost() {
	if d.unacknowledged > 0 && d.lingered <= d.config.patience.closing/2 {
		return
	}
	for _, l := range d.links {
		if l.phase == lost {
			l.phase = closing
			l.actor.send(closeSessions{d.self, l, l.parts})
		}
	}
}

// part takes the news that a link no longer touches the arena.
func (d *dispatcher) part(l *link, err error) {
	if err != nil && l.err == nil {
		d.log.Warn().Err(named(l.actor.name, err)).Msg("a device did not close cleanly")
	}
	l.cancel()
	for _, giveBack := range l.giveBack {
		giveBack()
	}
	l.phase, l.parts, l.units, l.giveBack, l.waited = down, nil, nil, nil, 0
}

func (d *dispatcher) watchLink(l *link) {
	const (
		redial     = 2 // ticks between attempts to reach a worker
		openStalls = 5 // opening may move a whole key, so it gets this many times as long
	)
	l.waited++
	switch p := d.config.patience; l.phase {
	case down:
		if l.redials() && l.waited >= redial {
			d.open(l)
		}
	case opening:
		if l.waited > openStalls*p.stall {
			d.fail(l, errStalled)
		}
	case up:
		lanes, running := 0, false
		for _, u := range l.units {
			lanes += u.info.Lanes
			// While its oldest batch waits for another device, the rest may be queued behind that one.
			running = running || len(u.inFlight) > 0 && u.inFlight[0].awaited == 0
		}
		l.owed = max(l.owed, 2*int(l.actor.backlog.Load())/lanes)
		if !running {
			l.waited, l.owed = 0, 0
		} else if l.waited > p.stall+l.owed {
			l.stalls++
			d.fail(l, errStalled)
		}
	}
}
