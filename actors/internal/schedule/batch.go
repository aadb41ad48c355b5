package schedule

import (
	"slices"
	"time"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

// A batch is the dispatcher's record of tasks that a device was sent.
type batch struct {
	number    int
	executor  *executor
	positions []uint32 // in opcode groups
	class     class
	cost      int
	followers int // taps or selects
	lanes     int
	sent      time.Time
	began     time.Time // when the executor's queue let it start, as far as we know

	// running is false once the device has answered, or has been given up.
	running bool
	result  devices.Result

	// A fenced batch may have been sent before its operands were there. Its result
	// counts only once the batches that make them, its blockers, have been accepted.
	fence        devices.Fence
	acknowledged bool
	blockers     int
	awaited      int // the blockers that are still running
	dependents   []*batch
	invalid      bool // a blocker was lost
}

func (b *batch) fenced() bool { return b.executor.Info.Fenced }

// submit sends an executor independent tasks of one class that have started and lie in opcode groups.
func (d *dispatcher) submit(e *executor, positions []uint32, lanes int) {
	d.batches++
	now := time.Now()
	b := &batch{number: d.batches, executor: e, positions: positions, lanes: lanes, sent: now, began: now, running: true}
	b.class = d.frontier.class[positions[0]]
	for _, p := range positions {
		b.cost += int(d.frontier.cost[p])
		b.followers += len(d.task(p)) - 1
	}
	work := devices.Batch{Groups: d.groups(positions), Lanes: lanes}
	if b.acknowledged = !b.fenced(); b.fenced() {
		d.unacknowledged++
		work.After = d.chain(b, work.Groups)
	}
	e.inFlight = append(e.inFlight, b)
	e.device.actor.Submit(d.self, b, e.Session, work)
}

// groups restates tasks in terms of slots.
func (d *dispatcher) groups(positions []uint32) []devices.Group {
	gateCount, termCount := 0, 0
	for _, p := range positions {
		for _, g := range d.task(p) {
			gateCount, termCount = gateCount+1, termCount+len(g.Terms)
		}
	}
	terms := make([]gates.Term, 0, termCount)
	list, out := make([]gates.Gate, 0, gateCount), make([]uint32, 0, gateCount)
	var groups []devices.Group
	for _, p := range positions {
		members, wire := d.task(p), d.inputs+d.plan.Order[p]
		if len(groups) == 0 || groups[len(groups)-1].Op != members[0].Op {
			list, out = list[len(list):], out[len(out):]
			groups = append(groups, devices.Group{Op: members[0].Op})
		}
		from, _ := d.outputs(p)
		for i, g := range members {
			start := len(terms)
			for _, t := range g.Terms {
				terms = append(terms, gates.Term{Wire: d.slots.Of(t.Wire), Weight: t.Weight})
			}
			g.Terms = terms[start:]
			list, out = append(list, g), append(out, d.slots.Of(max(wire+uint32(i), from)))
		}
		groups[len(groups)-1].Gates, groups[len(groups)-1].Out = list, out
	}
	return groups
}

// chain ties a fenced batch to those that have yet to deliver its operands, and
// returns their fences. No other order is needed: a slot is reused only after
// its readers have been accepted.
func (d *dispatcher) chain(b *batch, groups []devices.Group) (after []devices.Fence) {
	for _, group := range groups {
		for i, g := range group.Gates {
			for _, t := range g.Terms {
				w := d.writer[t.Wire]
				if w != nil && (len(w.dependents) == 0 || w.dependents[len(w.dependents)-1] != b) {
					w.dependents = append(w.dependents, b)
					if b.blockers++; w.running {
						b.awaited++
					}
					after = append(after, w.fence)
				}
			}
			d.writer[group.Out[i]] = b
		}
	}
	for _, p := range b.positions {
		d.frontier.issue(p)
	}
	return after
}

func (d *dispatcher) acknowledge(b *batch) {
	if !b.acknowledged {
		b.acknowledged = true
		d.unacknowledged--
	}
}

// onFinished takes a device's answer. One that comes late or twice finds the batch not running.
func (d *dispatcher) onFinished(b *batch, result devices.Result) {
	if result.Err != nil {
		d.acknowledge(b)
	}
	if !b.running || d.ending {
		return
	}
	if result.Err != nil {
		d.fail(b.executor.device, result.Err)
		return
	}
	b.result = result
	dev := b.executor.device
	dev.waited, dev.owed, dev.stalls = 0, 0, 0
	b.executor.measure(b)
	b.executor.retire(b)
	switch {
	case dev.suspended:
		d.onLateAnswer(dev)
	case b.invalid:
		d.invalid--
		d.rollBack(b)
	case b.blockers == 0:
		d.accept(b)
	}
}

// accept commits a batch, and then those that were answered ahead of it. So a gate
// is always committed before its readers, as the slots and the checkpoint need.
func (d *dispatcher) accept(b *batch) {
	d.idleTicks = 0
	d.record.batch(b)
	d.unchain(b)
	for _, p := range b.positions {
		d.commit(p, b.fenced())
	}
	for _, next := range b.dependents {
		if next.blockers--; next.blockers == 0 && !next.running && !next.invalid {
			d.accept(next)
		}
	}
	b.dependents = nil
}

func (d *dispatcher) unchain(b *batch) {
	if b.fenced() {
		for _, p := range b.positions {
			for wire, end := d.outputs(p); wire < end; wire++ {
				d.writer[d.slots.Of(wire)] = nil
			}
		}
	}
}

// abandon gives up on a running batch.
func (d *dispatcher) abandon(b *batch) {
	if b.executor.device.suspended { // its gates have been withdrawn already
		b.executor.retire(b)
		return
	}
	d.acknowledge(b)
	d.invalidate(b)
	d.invalid--
	b.executor.retire(b)
	d.withdraw(b)
}

// withdraw puts back the gates of a batch whose device may still write to their slots.
// The gates get other slots, and the old ones are not reused until that is no longer so.
func (d *dispatcher) withdraw(b *batch) {
	d.rollBack(b)
	for _, p := range b.positions {
		b.executor.device.withdrawn = append(b.executor.device.withdrawn, d.slots.Withdraw(p))
	}
}

// invalidate marks a batch, and all that were to read its results, to be run again.
func (d *dispatcher) invalidate(b *batch) {
	if b.invalid {
		return
	}
	b.invalid = true
	if b.running {
		d.invalid++
	} else {
		d.rollBack(b)
	}
	for _, next := range b.dependents {
		d.invalidate(next)
	}
}

func (d *dispatcher) rollBack(b *batch) {
	d.unchain(b)
	for _, p := range b.positions {
		d.retry(p, b.fenced())
	}
}

// retire takes a batch off its executor, which lets the next in the queue begin.
func (e *executor) retire(b *batch) {
	b.running = false
	for _, next := range b.dependents {
		next.awaited--
	}
	e.inFlight = slices.DeleteFunc(e.inFlight, func(other *batch) bool { return other == b })
	if len(e.inFlight) >= e.Parallel {
		e.inFlight[e.Parallel-1].began = time.Now()
	}
}
