package schedule

import (
	"math"
	"slices"
	"time"
)

func everyExecutor(*executor) bool { return true }
func isFenced(e *executor) bool    { return e.Info.Fenced }
func isUnfenced(e *executor) bool  { return !e.Info.Fenced }

func (d *dispatcher) inFlight(of func(*executor) bool) int {
	total := 0
	for _, e := range d.executors {
		if of(e) {
			total += len(e.inFlight)
		}
	}
	return total
}

// assign hands out the gates that can start.
func (d *dispatcher) assign() {
	// The first wave is split over all local devices, unless one is very slow to open.
	if d.anyDevice(func(dev *deviceState) bool {
		return dev.phase == opening && !dev.remote && dev.waited <= d.timeouts.Silence
	}) {
		return
	}
	if slices.ContainsFunc(d.executors, isUnfenced) || len(d.executors) == 0 && d.progress == d.bootstraps {
		d.combine()
		d.assignReady()
	}
	if slices.ContainsFunc(d.executors, isFenced) {
		d.issue()
	}
}

// combine evaluates ready linear gates on the spot: each is far cheaper than a
// message. Those that no bootstrap needs yet wait, since they would take slots.
func (d *dispatcher) combine() {
	maxInFlight := 0
	for _, e := range d.executors {
		maxInFlight += e.MaxInFlight()
	}
	ready, start := &d.frontier.ready, time.Now()
	var counts opcodeCounts
	for {
		p, ok := ready.linear.next(0)
		if urgent, _ := ready.bootstraps.next(0); !ok || ready.bootstraps.size > maxInFlight && urgent < p {
			break
		}
		taken := d.take(ready.linear, 1)
		if len(taken) == 0 {
			break
		}
		p = taken[0]
		g := d.gate(p)
		g.Combine(d.arena.Slot(d.output(p)), d.wire)
		d.commit(p, false)
		counts.add(g.Op)
	}
	if len(counts) > 0 {
		d.batches++
		d.record.combined(d.batches, counts, start)
	}
}

// assignReady gives ready bootstraps to the devices that cannot wait for operands. Batches
// are made as late as possible, when the most gates are ready to fill them.
func (d *dispatcher) assignReady() {
	ready := d.frontier.ready.bootstraps
	if ready.size == 0 {
		return
	}
	setQuotas(d.executors, ready.size)
	// Idle lanes everywhere are served before any queue is lengthened.
	for _, queueing := range []bool{false, true} {
		for _, e := range d.executors {
			for !e.Info.Fenced && len(e.inFlight) < e.Info.Window {
				size, lanes := e.nextBatch(min(e.quota-e.load, ready.size), queueing)
				positions := d.take(ready, size)
				if len(positions) == 0 {
					break
				}
				e.load += len(positions)
				d.submit(e, d.job.Circuit.SplitByOpcode(d.plan, positions, 1)[0], lanes)
			}
		}
	}
}

// nextBatch sizes a batch out of the gates that the executor should still get.
func (e *executor) nextBatch(gates int, queueing bool) (size, lanes int) {
	idle, BatchLanes := e.Info.Lanes, e.BatchLanes()
	for _, b := range e.inFlight {
		idle -= b.lanes
	}
	most := divideUp(e.quota, e.Parallel)
	if e.Info.Batch > 0 {
		most = min(most, e.Info.Batch)
	}
	switch {
	case gates <= 0:
		return 0, 0
	case idle >= BatchLanes:
		batches := min(idle/BatchLanes, gates)
		return min(most, divideUp(gates, batches)), max(BatchLanes, idle/batches)
	case queueing && gates >= most && (most == e.Info.Batch || e.device.remote):
		// Queueing hides the round trip, but a scrap would only get dearer by it.
		return most, BatchLanes
	}
	return 0, 0
}

// issue submits the next wave to the fenced devices, without waiting for the last.
// Linear gates go first, as a wave of their own, so that they do not make the
// bootstraps that read them miss a wave.
func (d *dispatcher) issue() {
	executors := slices.DeleteFunc(slices.Clone(d.executors), isUnfenced)
	busy, lanes := d.inFlight(isFenced) > 0, 0
	for _, e := range executors {
		if len(e.inFlight) >= e.Info.Window {
			return
		}
		lanes += e.Info.Lanes
	}
	// When slots are short, waiting for more gives whole waves rather than scraps.
	issuable := &d.frontier.issuable
	shortOfSlots := d.slots.Free() < min(lanes, issuable.bootstraps.size)
	if d.unacknowledged > 0 || d.invalid > 0 || busy && (d.job.HostWaits || shortOfSlots) {
		return
	}
	if linear := d.take(issuable.linear, capacity(executors)); len(linear) > 0 {
		d.splitEvenly(executors, linear)
		return
	}
	if !busy {
		d.frontier.leftOver.moveTo(issuable.bootstraps)
	}
	if issuable.bootstraps.size > 0 {
		d.issueBootstraps(executors)
	}
}

// issueBootstraps splits a wave by rate over the models of device, and evenly within each.
func (d *dispatcher) issueBootstraps(fenced []*executor) {
	wave := d.frontier.issuable.bootstraps
	setQuotas(d.executors, wave.size)
	var models [][]*executor
	for _, e := range fenced {
		if i := slices.IndexFunc(models, func(equals []*executor) bool { return equals[0].speed == e.speed }); i >= 0 {
			models[i] = append(models[i], e)
		} else {
			models = append(models, []*executor{e})
		}
	}
	if len(models) > 1 && slices.ContainsFunc(fenced, (*executor).beingMeasured) {
		return
	}
	shares, leaveRest := make([][]uint32, len(models)), len(fenced) < len(d.executors)
	for i, equals := range models {
		want, most, trial := 0, capacity(equals), 0
		for _, e := range equals {
			want += e.quota - e.load
			trial += 2*e.Info.Lanes - e.load
		}
		// A setQuotas cannot be taken back, so a model whose speed is a guess gets a trial first.
		if equals[0].speed.steps == 0 && len(equals) < len(d.executors) {
			most = min(most, trial)
		}
		shares[i] = d.take(wave, min(want, most))
		leaveRest = leaveRest && len(shares[i]) >= want
	}
	if leaveRest {
		wave.moveTo(d.frontier.leftOver)
	}
	for i, equals := range models {
		d.splitEvenly(equals, shares[i])
	}
}

// beingMeasured reports whether the executor is running the bootstraps that will first show its speed.
func (e *executor) beingMeasured() bool {
	return e.speed.steps == 0 && slices.ContainsFunc(e.inFlight, func(b *batch) bool { return b.bootstraps > 0 })
}

// capacity is the most gates that the executors take in one even split.
func capacity(executors []*executor) int {
	most := math.MaxInt
	for _, e := range executors {
		if e.Info.Batch > 0 {
			most = min(most, e.Info.Batch*len(executors))
		}
	}
	return most
}

// splitEvenly gives each executor the same number of gates of each opcode, to within one.
func (d *dispatcher) splitEvenly(executors []*executor, positions []uint32) {
	for i, portion := range d.job.Circuit.SplitByOpcode(d.plan, positions, len(executors)) {
		if len(portion) > 0 {
			d.submit(executors[i], portion, executors[i].Info.Lanes)
		}
	}
}
