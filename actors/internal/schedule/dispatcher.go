package schedule

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors/internal/host"
)

// A dispatcher is the actor that runs one job.
type dispatcher struct {
	*state
	self     *host.Actor
	ctx      context.Context
	timeouts host.Timeouts
	log      zerolog.Logger
	record   *recorder

	devices   []*deviceState
	executors []*executor // of the devices that are up
	speeds    map[string]*speeds

	// writer is, by slot, the fenced batch that has yet to deliver it.
	writer []*batch
	// Of the fenced batches: those whose fence has not come back, and those that are
	// still running though one that they waited for was lost.
	unacknowledged, invalid int
	batches                 int // ever made

	// ticking is set while a tick is in the mailbox. Ticks that piled up behind a slow
	// checkpoint or callback would all count against the next batch.
	ticking atomic.Bool

	reported    int // the progress last told
	idleTicks   int // ticks without a device since the last result
	ending      bool
	endingTicks int // ticks since the ending began
	err         error
}

type (
	begin     struct{}
	tick      struct{}
	cancelled struct{}
)

func newDispatcher(ctx context.Context, h *host.Host, s *state, began time.Time) *dispatcher {
	d := &dispatcher{state: s, ctx: ctx, timeouts: h.Timeouts, log: s.setting.Log, speeds: map[string]*speeds{}, reported: -1}
	d.record = newRecorder(s, began)
	if s.frontier.fenced() {
		d.writer = make([]*batch, s.capacity)
	}
	for _, device := range h.Devices {
		d.devices = append(d.devices, &deviceState{actor: device})
	}
	for _, worker := range s.setting.Workers {
		d.devices = append(d.devices, &deviceState{actor: h.SpawnWorker(worker), remote: true})
	}
	d.self = host.Spawn(h.System, false, d.receive)
	return d
}

// run feeds the actor with time and cancellation until it stops.
func (d *dispatcher) run() error {
	ticker := time.NewTicker(d.timeouts.Tick)
	defer ticker.Stop()
	d.self.Send(begin{})
	for done := d.ctx.Done(); ; {
		select {
		case <-ticker.C:
			if !d.ticking.Swap(true) {
				d.self.Send(tick{})
			}
		case <-done:
			done = nil
			d.self.Send(cancelled{})
		case <-d.self.Stopped():
			return d.cleanUp()
		}
	}
}

func (d *dispatcher) receive(message any) {
	defer d.record.busy(time.Now())
	switch m := message.(type) {
	case begin:
		if done, total := d.counts(); d.progress > 0 {
			d.log.Info().Int("done", done).Int("bootstraps", total).Msg("resuming from the checkpoint")
		}
		for _, dev := range d.devices {
			d.open(dev)
		}
	case host.Opened:
		d.onOpened(m.Tag.(*deviceState), m.Sessions, m.Err)
	case host.Submitted:
		m.Tag.(*batch).fence = m.Fence
		d.acknowledge(m.Tag.(*batch))
	case host.Finished:
		d.onFinished(m.Tag.(*batch), m.Result)
	case host.Closed:
		d.onClosed(m.Tag.(*deviceState), m.Err)
	case tick:
		d.ticking.Store(false)
		d.watch()
	case cancelled:
		d.end(cancellation(d.ctx))
	case host.Crashed:
		d.checkpoint = nil // the state may be torn
		d.end(m.Err)
	}
	if !d.ending {
		d.advance()
	}
	d.closeLost()
	if d.ending && (!d.anyDevice((*deviceState).awaited) || d.endingTicks > d.timeouts.Closing) {
		d.self.Stop()
	}
}

// advance starts what can start, and ends the job if nothing ever will.
func (d *dispatcher) advance() {
	d.assign()
	if done, total := d.counts(); d.job.Progress != nil && d.reported != done {
		d.reported = done
		d.job.Progress(done, total)
	}
	switch {
	case d.remaining == 0:
		d.completeResults()
		d.end(nil)
	case d.ctx.Err() != nil:
		d.end(cancellation(d.ctx))
	case len(d.executors) == 0:
		if d.idleTicks > d.noDeviceTimeout() || !d.anyDevice((*deviceState).mayComeUp) {
			d.end(d.faults("no device is left to run on"))
		}
	case d.checkpoint != nil && d.checkpoint.due():
		if err := d.save(); err != nil {
			d.log.Warn().Err(err).Msg("the checkpoint was not saved; the last one is kept, and the job goes on")
		}
	}
}

func (d *dispatcher) noDeviceTimeout() int {
	if d.anyDevice(func(dev *deviceState) bool { return dev.served }) {
		return d.timeouts.NoDevice
	}
	return d.timeouts.FirstWorker
}

// watch counts a tick against everything that the job is waiting for.
func (d *dispatcher) watch() {
	if d.ending {
		d.endingTicks++
		return
	}
	for _, dev := range d.devices {
		d.watchDevice(dev)
	}
	d.record.flush()
	if d.anyDevice(func(dev *deviceState) bool { return dev.phase == opening && !dev.served && dev.err == nil }) {
		return
	}
	if d.anyDevice((*deviceState).isSuspended) { // it will answer, or be given up
		return
	}
	// Devices that are up, yet idle, wait for slots that a stalled one never gave back.
	if d.inFlight(everyExecutor) == 0 {
		d.idleTicks++
		if len(d.executors) > 0 && d.idleTicks > d.timeouts.NoDevice+1 {
			d.end(d.faults("the memory that the job needs is held by a device that does not answer"))
		}
	}
}

func (d *dispatcher) faults(summary string) error {
	err := errors.New(summary)
	separator := ": "
	for _, dev := range d.devices {
		if dev.err != nil {
			err, separator = fmt.Errorf("%w%s%w", err, separator, dev.err), "; "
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
	for _, dev := range d.devices {
		dev.drop()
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

// cleanUp tidies up after the actor has stopped. Nothing here may cost a result.
func (d *dispatcher) cleanUp() error {
	d.releaseArena()
	for _, dev := range d.devices {
		if dev.remote {
			dev.actor.Stop()
			if dev.phase == down {
				<-dev.actor.Stopped()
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
	release := d.arena.Release
	letGo := func() {
		if holders.Add(-1) == 0 {
			release()
		}
	}
	holders.Add(1)
	defer letGo()
	for _, dev := range d.devices {
		if dev.phase != down {
			holders.Add(1)
		}
		if dev.phase == closing {
			dev.actor.Afterwards(letGo)
		}
	}
}
