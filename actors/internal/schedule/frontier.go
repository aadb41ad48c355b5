package schedule

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/task"
)

// A stage holds the tasks for which a dependency count has reached zero.
type stage struct {
	missing []uint32 // by position: terms whose wire has not reached the stage
	queues
}

type queues [classes]*queue

func newQueues(costs []uint32) (all queues) {
	for k := range all {
		all[k] = newQueue(costs)
	}
	return all
}

// byUrgency lists the keyed classes, the one with the most urgent task first.
func (all *queues) byUrgency() [len(keyedClasses)]class {
	order := keyedClasses
	slices.SortFunc(order[:], func(a, b class) int { return cmp.Compare(all[a].first(), all[b].first()) })
	return order
}

// A frontier tracks which tasks can start. It names tasks by their positions in
// the plan, so a lower number is more urgent.
type frontier struct {
	class   []class
	cost    []uint32
	started []bool
	// The readers of position p are readers[firstReader[p]:firstReader[p+1]].
	firstReader []uint32
	readers     []uint32

	// ready tasks have all their operands.
	ready stage
	// issuable tasks can go to a fenced device: each operand is there, or has been
	// issued to such a device. This stage is kept only if there is one.
	issuable stage
	// leftOver tasks are issuable, but were left for the other devices.
	leftOver queues
}

func newFrontier(c *dag.Circuit, plan dag.Plan, done []bool, fenced bool) *frontier {
	n, inputs := len(plan.Order), uint32(c.InputWires())
	f := &frontier{class: make([]class, n), cost: make([]uint32, n), started: make([]bool, n), firstReader: make([]uint32, n+2)}
	f.ready = stage{make([]uint32, n), newQueues(f.cost)}
	position := make([]uint32, len(c.Gates))
	for p, g := range plan.Order {
		members := task.At(c.Gates, g)
		f.class[p], f.cost[p] = classOf(members[0].Op), uint32(costOf(members))
		for i := range members {
			position[int(g)+i] = uint32(p)
		}
	}
	eachEdge := func(visit func(operand, reader uint32)) {
		for p, g := range plan.Order {
			for wire := range task.Operands(task.At(c.Gates, g)) {
				if wire >= inputs && !done[wire-inputs] {
					visit(position[wire-inputs], uint32(p))
				}
			}
		}
	}
	// The counts start two places up, and end in place once the lists are filled.
	eachEdge(func(operand, reader uint32) {
		f.firstReader[operand+2]++
		f.ready.missing[reader]++
	})
	for p := 1; p < len(f.firstReader); p++ {
		f.firstReader[p] += f.firstReader[p-1]
	}
	f.readers = make([]uint32, f.firstReader[n+1])
	eachEdge(func(operand, reader uint32) {
		f.readers[f.firstReader[operand+1]] = reader
		f.firstReader[operand+1]++
	})
	if fenced {
		f.issuable = stage{append(make([]uint32, 0, n), f.ready.missing...), newQueues(f.cost)}
		f.leftOver = newQueues(f.cost)
	}
	for p := range uint32(n) {
		f.requeue(p)
	}
	return f
}

func (f *frontier) fenced() bool { return f.leftOver[linear] != nil }

func (f *frontier) readersOf(p uint32) []uint32 {
	return f.readers[f.firstReader[p]:f.firstReader[p+1]]
}

// start takes a task out of every queue.
func (f *frontier) start(p uint32) {
	f.started[p] = true
	f.ready.queues[f.class[p]].remove(p)
	if f.fenced() {
		f.unlist(p)
	}
}

func (f *frontier) unlist(p uint32) {
	f.issuable.queues[f.class[p]].remove(p)
	f.leftOver[f.class[p]].remove(p)
}

// requeue undoes start.
func (f *frontier) requeue(p uint32) {
	f.started[p] = false
	f.offer(&f.ready, p)
	if f.fenced() {
		f.offer(&f.issuable, p)
	}
}

func (f *frontier) offer(s *stage, p uint32) {
	if s.missing[p] == 0 && !f.started[p] {
		s.queues[f.class[p]].add(p)
	}
}

func (f *frontier) advance(s *stage, p uint32) {
	for _, reader := range f.readersOf(p) {
		s.missing[reader]--
		f.offer(s, reader)
	}
}

// issue notes that a fenced device has the task, so its readers may follow it.
func (f *frontier) issue(p uint32) { f.advance(&f.issuable, p) }

// recall undoes issue.
func (f *frontier) recall(p uint32) {
	for _, reader := range f.readersOf(p) {
		f.issuable.missing[reader]++
		f.unlist(reader)
	}
}

// finish releases the readers of a task whose results are in their slots.
func (f *frontier) finish(p uint32, issued bool) {
	f.advance(&f.ready, p)
	if f.fenced() && !issued {
		f.issue(p)
	}
}
