package actors

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
)

// A dispatcher is the actor that runs one job.
type dispatcher struct {
	*state
	self   *address
	ctx    context.Context
	config Config
	log    zerolog.Logger
	record *recorder

	links []*link
	units []*unit // of the links that are up
	paces map[string]*pace

	// writer is, by slot, the fenced batch that has yet to deliver it.
	writer []*batch
	// Of the fenced batches: those whose fence has not come back, and those that are
	// still running though one that they waited for was lost.
	unacknowledged, doomed int
	batches                int // ever made

	// ticking is set while a tick is in the mailbox. Ticks that piled up behind a slow
	// checkpoint or callback would all count against the next batch.
	ticking atomic.Bool

	reported int // the progress last told
	orphaned int // ticks without a device since the last result
	ending   bool
	lingered int // ticks since the ending began
	err      error
}

type (
	begin     struct{}
	tick      struct{}
	cancelled struct{}
)

func newDispatcher(ctx context.Context, r *Runtime, s *state, began time.Time) *dispatcher {
	d := &dispatcher{state: s, ctx: ctx, config: r.config, log: r.config.Logger, paces: map[string]*pace{}, reported: -1}
	d.record = newRecorder(s, began)
	if s.frontier.fenced() {
		d.writer = make([]*batch, s.capacity)
	}
	for _, device := range r.host.devices {
		d.links = append(d.links, &link{actor: device})
	}
	for _, worker := range newWorkerActors(r.host, r.config, s.job.Key) {
		d.links = append(d.links, &link{actor: worker, remote: true})
	}
	d.self = spawn(r.host.system, false, d.receive)
	return d
}

// run feeds the actor with time and cancellation until it stops.
func (d *dispatcher) run() error {
	ticker := time.NewTicker(d.config.patience.tick)
	defer ticker.Stop()
	d.self.send(begin{})
	for done := d.ctx.Done(); ; {
		select {
		case <-ticker.C:
			if !d.ticking.Swap(true) {
				d.self.send(tick{})
			}
		case <-done:
			done = nil
			d.self.send(cancelled{})
		case <-d.self.stopped:
			return d.conclude()
		}
	}
}

func (d *dispatcher) receive(message any) {
	defer d.record.busy(time.Now())
	switch m := message.(type) {
	case begin:
		if d.progress > 0 {
			d.log.Info().Int("done", d.progress).Int("bootstraps", d.bootstraps).Msg("resuming from the checkpoint")
		}
		for _, l := range d.links {
			d.open(l)
		}
	case opened:
		d.join(m.tag.(*link), m.parts, m.err)
	case submitted:
		m.tag.(*batch).fence = m.fence
		d.acknowledge(m.tag.(*batch))
	case finished:
		d.finish(m.tag.(*batch), m.result)
	case closed:
		d.part(m.tag.(*link), m.err)
	case tick:
		d.ticking.Store(false)
		d.watch()
	case cancelled:
		d.end(cancellation(d.ctx))
	case crashed:
		d.checkpoint = nil // the state may be torn
		d.end(m.err)
	}
	if !d.ending {
		d.advance()
	}
	d.closeLost()
	if d.ending && (!d.anyLink((*link).awaited) || d.lingered > d.config.patience.closing) {
		d.self.stop()
	}
}

// advance starts what can start, and ends the job if nothing ever will.
func (d *dispatcher) advance() {
	d.assign()
	if d.job.Progress != nil && d.reported != d.progress {
		d.reported = d.progress
		d.job.Progress(d.progress, d.bootstraps)
	}
	switch {
	case d.remaining == 0:
		d.completeResults()
		d.end(nil)
	case d.ctx.Err() != nil:
		d.end(cancellation(d.ctx))
	case len(d.units) == 0:
		if d.orphaned > d.config.patience.orphan || !d.anyLink((*link).hopeful) {
			d.end(d.faults("no device is left to run on"))
		}
	case d.checkpoint != nil && d.checkpoint.due():
		if err := d.save(); err != nil {
			d.log.Warn().Err(err).Msg("the checkpoint was not saved; the last one is kept, and the job goes on")
		}
	}
}

// watch counts a tick against everything that the job is waiting for.
func (d *dispatcher) watch() {
	if d.ending {
		d.lingered++
		return
	}
	for _, l := range d.links {
		d.watchLink(l)
	}
	d.record.flush()
	if d.anyLink(func(l *link) bool { return l.phase == opening && !l.served && l.err == nil }) {
		return
	}
	// Devices that are up, yet idle, wait for slots that a stalled one never gave back.
	if d.inFlight(everyUnit) == 0 {
		d.orphaned++
		if len(d.units) > 0 && d.orphaned > d.config.patience.orphan+1 {
			d.end(d.faults("the memory that the job needs is held by a device that does not answer"))
		}
	}
}

func (d *dispatcher) faults(summary string) error {
	err := errors.New(summary)
	separator := ": "
	for _, l := range d.links {
		if l.err != nil {
			err, separator = fmt.Errorf("%w%s%w", err, separator, l.err), "; "
		}
	}
	return err
}

func (d *dispatcher) save() error {
	start := time.Now()
	err := d.checkpoint.save()
	d.record.saved(start, err)
	return err
}

// end stops all work. The actor stops once the devices have let go of the arena.
func (d *dispatcher) end(err error) {
	if d.ending {
		return
	}
	d.ending, d.err = true, err
	for _, l := range d.links {
		l.drop()
	}
	if d.checkpoint == nil || !d.checkpoint.behind() || err == nil && !d.job.KeepCheckpoint {
		return
	}
	if unsaved := d.save(); unsaved != nil && err != nil {
		d.err = fmt.Errorf("%w; the checkpoint was not saved: %w", err, unsaved)
	} else if unsaved != nil {
		d.log.Warn().Err(unsaved).Msg("the finished job was not saved to the checkpoint")
	}
}

// conclude tidies up after the actor has stopped. Nothing here may cost a result.
func (d *dispatcher) conclude() error {
	d.releaseArena()
	for _, l := range d.links {
		if l.remote {
			l.actor.stop()
			if l.phase == down {
				<-l.actor.stopped
			}
		}
	}
	if d.err == nil && d.checkpoint != nil && !d.job.KeepCheckpoint {
		if err := d.checkpoint.remove(); err != nil {
			d.log.Warn().Err(err).Msg("the checkpoint was not removed")
		}
	}
	if err := d.record.end(d.err); err != nil {
		d.log.Warn().Err(err).Msg("the trace is incomplete")
	}
	return d.err
}

// releaseArena frees the arena once no device can write to it. For a device that
// has stalled, or is busy with other jobs, that is after this job has returned.
func (d *dispatcher) releaseArena() {
	var holders atomic.Int64
	release := d.arena.release
	letGo := func() {
		if holders.Add(-1) == 0 {
			release()
		}
	}
	holders.Add(1)
	defer letGo()
	for _, l := range d.links {
		if l.phase != down {
			holders.Add(1)
		}
		if l.phase == closing {
			l.actor.send(afterwards(letGo))
		}
	}
}
