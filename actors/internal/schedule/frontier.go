package schedule

import "github.com/arctyrex/arctyrex/dag"

// A stage holds the gates for which a dependency count has reached zero.
type stage struct {
	missing            []uint32 // by position: terms whose wire has not reached the stage
	bootstraps, linear *queue
}

// A frontier tracks which gates can start. It names gates by their positions in
// the plan, so a lower number is more urgent.
type frontier struct {
	bootstrapped []bool
	started      []bool
	// The readers of position p are readers[firstReader[p]:firstReader[p+1]].
	firstReader []uint32
	readers     []uint32

	// ready gates have all their operands.
	ready stage
	// issuable gates can go to a fenced device: each operand is there, or has been
	// issued to such a device. This stage is kept only if there is one.
	issuable stage
	// leftOver bootstraps are issuable, but were left for the other devices.
	leftOver *queue
}

func newFrontier(c *dag.Circuit, plan dag.Plan, done []bool, fenced bool) *frontier {
	n, inputs := len(plan.Order), uint32(dag.CountBits(c.Inputs))
	f := &frontier{
		bootstrapped: make([]bool, n), started: make([]bool, n), firstReader: make([]uint32, n+2),
		ready: stage{make([]uint32, n), newQueue(n), newQueue(n)},
	}
	position := make([]uint32, len(c.Gates))
	for p, g := range plan.Order {
		position[g], f.bootstrapped[p] = uint32(p), c.Gates[g].Op.Bootstrapped()
	}
	eachEdge := func(visit func(operand, reader uint32)) {
		for p, g := range plan.Order {
			for _, t := range c.Gates[g].Terms {
				if t.Wire >= inputs && !done[t.Wire-inputs] {
					visit(position[t.Wire-inputs], uint32(p))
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
		f.issuable = stage{append(make([]uint32, 0, n), f.ready.missing...), newQueue(n), newQueue(n)}
		f.leftOver = newQueue(n)
	}
	for p := range uint32(n) {
		f.requeue(p)
	}
	return f
}

func (f *frontier) fenced() bool { return f.leftOver != nil }

func (f *frontier) readersOf(p uint32) []uint32 {
	return f.readers[f.firstReader[p]:f.firstReader[p+1]]
}

func (f *frontier) queueOf(s *stage, p uint32) *queue {
	if f.bootstrapped[p] {
		return s.bootstraps
	}
	return s.linear
}

// start takes a gate out of every queue.
func (f *frontier) start(p uint32) {
	f.started[p] = true
	f.queueOf(&f.ready, p).remove(p)
	if f.fenced() {
		f.unlist(p)
	}
}

func (f *frontier) unlist(p uint32) {
	f.queueOf(&f.issuable, p).remove(p)
	f.leftOver.remove(p)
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
		f.queueOf(s, p).add(p)
	}
}

func (f *frontier) advance(s *stage, p uint32) {
	for _, reader := range f.readersOf(p) {
		s.missing[reader]--
		f.offer(s, reader)
	}
}

// issue notes that a fenced device has the gate, so its readers may follow it.
func (f *frontier) issue(p uint32) { f.advance(&f.issuable, p) }

// recall undoes issue.
func (f *frontier) recall(p uint32) {
	for _, reader := range f.readersOf(p) {
		f.issuable.missing[reader]++
		f.unlist(reader)
	}
}

// finish releases the readers of a gate whose result is in its slot.
func (f *frontier) finish(p uint32, issued bool) {
	f.advance(&f.ready, p)
	if f.fenced() && !issued {
		f.issue(p)
	}
}
