package schedule

import (
	"math"
	"slices"
	"time"
)

const (
	// selectorBatchCost is a few milliseconds of a lane. That hides the dispatcher's own time,
	// and the selects still fit in the processor's cache until they are added up.
	selectorBatchCost = 2 * unitCost
	// remoteSelects is about the most selects on their way to one worker, at a ciphertext each.
	remoteSelects = 1024
	// trialTasks is how many tasks a lane of a worker gets in its first batch.
	trialTasks = 4
)

func everyExecutor(*executor) bool { return true }
func isFenced(e *executor) bool    { return e.Info.Fenced }
func isUnfenced(e *executor) bool  { return !e.Info.Fenced }
func isRemote(e *executor) bool    { return e.device.remote }

func (d *dispatcher) inFlight(of func(*executor) bool) int {
	total := 0
	for _, e := range d.executors {
		if of(e) {
			total += len(e.inFlight)
		}
	}
	return total
}

// assign hands out the tasks that can start.
func (d *dispatcher) assign() {
	// The first wave is split over all local devices, unless one is very slow to open.
	if d.anyDevice(func(dev *deviceState) bool {
		return dev.phase == opening && !dev.remote && dev.waited <= d.timeouts.Silence
	}) {
		return
	}
	if slices.ContainsFunc(d.executors, isUnfenced) || len(d.executors) == 0 && d.progress == d.cost {
		d.combine()
		d.assignReady()
	}
	if slices.ContainsFunc(d.executors, isFenced) {
		d.issue()
	}
}

// executorsFor returns those that a class of tasks is worth sending to. To send a select
// takes this host longer than to run it, so workers get selectors only if nothing else can.
func (d *dispatcher) executorsFor(k class) []*executor {
	if k == selectors {
		if local := slices.DeleteFunc(slices.Clone(d.executors), isRemote); len(local) > 0 {
			return local
		}
	}
	return d.executors
}

// combine evaluates ready linear gates on the spot: each is far cheaper than a
// message. Those that no batch needs yet wait, since they would take slots.
func (d *dispatcher) combine() {
	maxInFlight, lanes := 0, 0
	for _, e := range d.executors {
		maxInFlight += e.MaxInFlight()
	}
	for _, e := range d.executorsFor(selectors) {
		lanes += e.Info.Lanes
	}
	ready, start := &d.frontier.ready.queues, time.Now()
	var counts opcodeCounts
	for wire := d.wire; ready[linear].size > 0; {
		k := ready.byUrgency()[0]
		plenty := ready[k].size > maxInFlight || k == selectors && ready[k].cost > lanes*selectorBatchCost
		if plenty && ready[k].first() < ready[linear].first() {
			break
		}
		taken := d.take(ready[linear], 1)
		if len(taken) == 0 {
			break
		}
		g, out := d.task(taken[0])[0], d.inputs+d.plan.Order[taken[0]]
		g.Combine(wire(out), wire)
		d.commit(taken[0], false)
		counts.add(g.Op)
	}
	if len(counts) > 0 {
		d.batches++
		d.record.combined(d.batches, counts, start)
	}
}

// assignReady gives ready tasks to the devices that cannot wait for operands. Batches
// are made as late as possible, when the most tasks are ready to fill them.
func (d *dispatcher) assignReady() {
	// Idle lanes everywhere are served before any queue is lengthened.
	for _, queueing := range []bool{false, true} {
		for _, k := range d.frontier.ready.byUrgency() {
			if d.frontier.ready.queues[k].size > 0 {
				d.assignClass(k, queueing)
			}
		}
	}
}

func (d *dispatcher) assignClass(k class, queueing bool) {
	ready, executors := d.frontier.ready.queues[k], d.executorsFor(k)
	hasRoom := func(e *executor) bool { return !e.Info.Fenced && len(e.inFlight) < e.Info.Window }
	if !slices.ContainsFunc(executors, hasRoom) {
		return
	}
	setQuotas(executors, k, ready)
	for _, e := range executors {
		for hasRoom(e) && (k != selectors || !isRemote(e) || d.selectsAt(e.device) < remoteSelects) {
			size, lanes := e.nextBatch(min(e.quota-e.load, ready.size), queueing)
			// Until its link has been measured, a worker gets no more than others can wait for.
			if isRemote(e) && !e.speeds.anyKnown() && len(executors) > len(e.device.executors) {
				if size = min(size, trialTasks*e.BatchLanes()); len(e.inFlight) > 0 {
					break
				}
			}
			cost := math.MaxInt
			if k == selectors {
				cost = selectorBatchCost * e.BatchLanes()
			}
			positions := d.takeWithin(ready, size, cost)
			if len(positions) == 0 {
				break
			}
			e.load += len(positions)
			d.submit(e, d.job.Circuit.SplitByOpcode(d.plan, positions, 1)[0], lanes)
		}
	}
}

// selectsAt counts the selects that a device has in flight.
func (d *dispatcher) selectsAt(dev *deviceState) (count int) {
	for _, e := range dev.executors {
		for _, b := range e.inFlight {
			if b.class == selectors {
				count += b.followers
			}
		}
	}
	return count
}

// idleLanes counts the lanes that no batch holds.
func (e *executor) idleLanes() int {
	idle := e.Info.Lanes
	for _, b := range e.inFlight {
		idle -= b.lanes
	}
	return idle
}

// nextBatch sizes a batch out of the tasks that the executor should still get.
func (e *executor) nextBatch(tasks int, queueing bool) (size, lanes int) {
	idle, batchLanes := e.idleLanes(), e.BatchLanes()
	most := divideUp(e.quota, e.Parallel)
	if e.Info.Batch > 0 {
		most = min(most, e.Info.Batch)
	}
	switch {
	case tasks <= 0:
		return 0, 0
	case idle >= batchLanes:
		batches := min(idle/batchLanes, tasks)
		return min(most, divideUp(tasks, batches)), max(batchLanes, idle/batches)
	case queueing && tasks >= most && (most == e.Info.Batch || e.device.remote):
		// Queueing hides the round trip, but a scrap would only get dearer by it.
		return most, batchLanes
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
	issuable := &d.frontier.issuable.queues
	shortOfSlots := d.slots.Free() < min(lanes, issuable[issuable.byUrgency()[0]].size)
	if d.unacknowledged > 0 || d.invalid > 0 || busy && (d.setting.HostWaits || shortOfSlots) {
		return
	}
	if positions := d.take(issuable[linear], capacity(executors)); len(positions) > 0 {
		d.splitEvenly(executors, positions)
		return
	}
	for _, k := range keyedClasses {
		if !busy {
			d.frontier.leftOver[k].moveTo(issuable[k])
		}
	}
	for _, k := range issuable.byUrgency() {
		if issuable[k].size > 0 && d.unacknowledged == 0 {
			d.issueClass(k, executors)
		}
	}
}

// issueClass splits a wave's tasks of one class by rate over the models of device, and evenly within each.
func (d *dispatcher) issueClass(k class, fenced []*executor) {
	wave, all := d.frontier.issuable.queues[k], d.executorsFor(k)
	setQuotas(all, k, wave)
	var models [][]*executor
	for _, e := range fenced {
		if i := slices.IndexFunc(models, func(equals []*executor) bool { return equals[0].speeds == e.speeds }); i >= 0 {
			models[i] = append(models[i], e)
		} else {
			models = append(models, []*executor{e})
		}
	}
	if len(models) > 1 && slices.ContainsFunc(fenced, func(e *executor) bool { return e.beingMeasured(k) }) {
		return
	}
	shares, leaveRest := make([][]uint32, len(models)), len(fenced) < len(all)
	for i, equals := range models {
		want, most, trial := 0, capacity(equals), 0
		for _, e := range equals {
			want += e.quota - e.load
			trial += 2*e.Info.Lanes - e.load
		}
		// A share cannot be taken back, so a model whose speed is a guess gets a trial first.
		if !equals[0].speeds.known(k) && len(equals) < len(all) {
			most = min(most, trial)
		}
		shares[i] = d.take(wave, min(want, most))
		leaveRest = leaveRest && len(shares[i]) >= want
	}
	if leaveRest {
		wave.moveTo(d.frontier.leftOver[k])
	}
	for i, equals := range models {
		d.splitEvenly(equals, shares[i])
	}
}

// beingMeasured reports whether the executor is running the tasks that will first show its speed for a class.
func (e *executor) beingMeasured(k class) bool {
	return !e.speeds.known(k) && slices.ContainsFunc(e.inFlight, func(b *batch) bool { return b.class == k })
}

// capacity is the most tasks that the executors take in one even split.
func capacity(executors []*executor) int {
	most := math.MaxInt
	for _, e := range executors {
		if e.Info.Batch > 0 {
			most = min(most, e.Info.Batch*len(executors))
		}
	}
	return most
}

// splitEvenly gives each executor the same number of tasks of each opcode, to within one.
func (d *dispatcher) splitEvenly(executors []*executor, positions []uint32) {
	for i, portion := range d.job.Circuit.SplitByOpcode(d.plan, positions, len(executors)) {
		if len(portion) > 0 {
			d.submit(executors[i], portion, executors[i].Info.Lanes)
		}
	}
}
