package kernel

import (
	"cmp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// Past this many threads, the work that members repeat outweighs what they divide.
	largestTeam = 4

	// A member may wait this long, which lets the system move a new thread to an idle
	// core, and then a third of the time. Waiting more means that cores are short.
	meetingTimeout = 6 * time.Millisecond
	// After a team breaks up, or is slower than one thread, this many calls form none.
	restCalls = 8
)

// runShared divides gates between threads. With two or more threads for each gate, they work in teams.
func (k *Kernel) runShared(gates []Gate, threads int) {
	threads = min(threads, runtime.GOMAXPROCS(0))
	size := min(threads/len(gates), largestTeam)
	resting := size > 1 && k.rest.Add(-1) >= 0
	if resting {
		size = 1
	}
	var others sync.WaitGroup
	defer others.Wait()
	for shares := min(threads, len(gates)); shares > 0; shares-- {
		share := gates[:len(gates)/shares]
		gates = gates[len(share):]
		work := func() { k.runAlone(share) }
		if size > 1 {
			work = func() { k.newTeam(size).bootstrap(share) }
		} else if resting {
			work = func() { k.timeAlone(share) }
		}
		if shares > 1 {
			others.Go(work)
		} else {
			work()
		}
	}
}

// timeAlone runs one gate, and keeps a moving average of the time that takes.
func (k *Kernel) timeAlone(gates []Gate) {
	start := time.Now()
	k.runAlone(gates)
	took := int64(time.Since(start))
	k.alone.Store((3*cmp.Or(k.alone.Load(), took) + took) / 4)
}

// A team divides the keys between its members, since reading them is what a lone
// bootstrap waits for. Every member keeps its own accumulators and repeats the outer
// passes, so they meet only once in a step, to trade their blocks of the sums. The
// first member thus has all that it needs to finish alone, and does so if another is late.
type team struct {
	*Kernel
	members  []member
	timeout  time.Duration
	formed   time.Time
	brokenUp atomic.Bool
}

type member struct {
	*workspace
	switched switchSums // its part of the key switch
	waited   time.Duration

	_        [2 * cacheLine]byte // lines are fetched in pairs
	meetings atomic.Int64        // that it has come to
	_        [2 * cacheLine]byte
}

func (k *Kernel) newTeam(size int) *team {
	return &team{Kernel: k, members: make([]member, size), timeout: meetingTimeout, formed: time.Now()}
}

// bootstrap takes one gate.
func (t *team) bootstrap(gates []Gate) {
	for i := range t.members {
		t.members[i].workspace = t.takeWorkspace()
		defer t.putWorkspace(t.members[i].workspace)
	}
	var helpers sync.WaitGroup
	for i := 1; i < len(t.members); i++ {
		helpers.Go(func() {
			if t.switchTogether(i, gates) {
				t.rotateTogether(i)
			}
		})
	}
	w := t.members[0].workspace
	if !t.switchTogether(0, gates) {
		_, done := t.share(0, t.chunks())
		t.switchKeys(w, gates, done, t.chunks())
		t.start(w, gates)
	}
	for step := t.rotateTogether(0); step < t.Steps; step++ {
		t.step(w, step, 1)
	}
	// Cores that share no cache can lose more by trading than they gain by dividing the keys.
	helpers.Wait()
	switch alone := time.Duration(t.alone.Load()); {
	case t.brokenUp.Load() || alone > 0 && time.Since(t.formed) > alone:
		t.rest.Store(restCalls)
	case alone == 0:
		t.rest.Store(1)
	}
	t.extract(w, gates)
}

func (t *team) share(me, total int) (from, to int) {
	return me * total / len(t.members), (me + 1) * total / len(t.members)
}

// meet waits until every member has come as far, or breaks up the team. It spins,
// since a step is over sooner than a sleeping thread wakes.
func (t *team) meet(me int) bool {
	m := &t.members[me]
	meetings, arrived := m.meetings.Add(1), time.Since(t.formed)
	now := arrived
	for i := range t.members {
		for t.members[i].meetings.Load() < meetings {
			if now = time.Since(t.formed); t.brokenUp.Load() || m.waited+now-arrived > t.timeout+now/3 {
				t.brokenUp.Store(true)
				return false
			}
		}
	}
	m.waited += now - arrived
	return true
}

// switchTogether readies a member's accumulators, unless the team breaks up.
func (t *team) switchTogether(me int, gates []Gate) bool {
	m := &t.members[me]
	from, to := t.share(me, t.chunks())
	t.clearSums(m.workspace, 1)
	t.switchKeys(m.workspace, gates, from, to)
	m.switched = switchSums{slices.Clone(m.sums[:t.smallWords()]), slices.Clone(m.remainders)}
	if !t.meet(me) {
		return false
	}
	for i := range t.members {
		if i != me {
			m.add(t.members[i].switched)
		}
	}
	t.start(m.workspace, gates)
	return true
}

// rotateTogether runs steps until the team breaks up, and returns their number.
func (t *team) rotateTogether(me int) (step int) {
	w := t.members[me].workspace
	from, to := t.share(me, t.blocks)
	for ; step < t.Steps && !t.brokenUp.Load(); step++ {
		t.prefetchAfter(w, step, from, to)
		t.forwardGroup(w, step, 0, 1)
		w.multiply(w.rows, 1, t.ggsw(step), from, to)
		t.trade(me, me, step)
		if !t.meet(me) {
			break // the accumulators are as the step found them
		}
		for i := range t.members {
			if i != me {
				t.trade(me, i, step)
			}
		}
		t.inverseGroup(w, 0, 1, t.reducesAfter(step))
	}
	return step
}

// trade copies a member's own blocks of the sums to its outbox, or another's from
// theirs. Steps use two outboxes in turn, as no member gets two meetings ahead.
func (t *team) trade(me, owner, step int) {
	from, to := t.share(owner, t.blocks)
	outbox := t.members[owner].outboxes[step%2]
	for i := range t.levelRows {
		sum := t.members[me].rows[i*t.Levels*t.stride:][from*t.blockValues() : to*t.blockValues()]
		if me == owner {
			copy(outbox, sum)
		} else {
			copy(sum, outbox)
		}
		outbox = outbox[len(sum):]
	}
}
