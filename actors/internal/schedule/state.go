package schedule

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/memory"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/task"
)

// A state is all that a job has computed and has yet to compute.
type state struct {
	job     Job
	setting Setting
	inputs  uint32
	budget  *memory.Budget

	plan     dag.Plan
	capacity int
	slots    *dag.Slots
	frontier *frontier
	arena    *host.Arena

	done      []bool          // by gate
	remaining int             // tasks
	retried   map[uint32]bool // positions that hold a claim and wait to run again
	// cost is that of the whole circuit, and progress that of the gates that are done.
	cost, progress int

	results     gates.Packed
	firstResult map[uint32]int // of a wire, in the circuit's Results

	checkpoint *checkpoint // nil without one
}

// prepare plans the job within its memory, and resumes it if it has a checkpoint.
func prepare(ctx context.Context, job Job, setting Setting, h *host.Host) (_ *state, err error) {
	if ctx.Err() != nil {
		return nil, cancellation(ctx)
	}
	c, params := job.Circuit, job.Key.Params()
	s := &state{job: job, setting: setting, inputs: uint32(c.InputWires()), done: make([]bool, len(c.Gates)), retried: map[uint32]bool{}}
	if job.Checkpoint != "" {
		if s.checkpoint, err = openCheckpoint(s); err != nil {
			return nil, err
		}
	}
	s.cost = costOf(c.Gates)
	for i, done := range s.done {
		if done {
			s.progress += costOf(c.Gates[i : i+1])
		}
	}
	if err := s.fit(ctx, h); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			s.budget.Release()
		}
	}()

	s.remaining = len(s.plan.Order)
	s.frontier = newFrontier(c, s.plan, s.done, h.Fenced)
	s.slots = dag.NewSlots(c, s.plan, s.capacity)
	s.results = gates.Packed{Form: gates.Full, Count: len(c.Results), Words: make([]uint32, len(c.Results)*params.Words())}
	s.firstResult = make(map[uint32]int, len(c.Results))
	for i, wire := range slices.Backward(c.Results) {
		s.firstResult[wire] = i
	}

	if s.arena, err = h.NewArena(params, s.capacity, len(setting.Workers)); err != nil {
		return nil, memory.OutOfMemory(fmt.Errorf("%w; a lower Job.MaxMemory asks for less", err))
	}
	if !s.arena.OnHeap {
		s.budget.OffHeap(4 * int64(s.capacity) * int64(params.Words()))
	}
	if s.checkpoint != nil {
		if err := s.checkpoint.restore(); err != nil {
			s.arena.Release()
			return nil, err
		}
	}
	return s, nil
}

// counts gives the progress and the cost in bootstraps of the default set. They are equal only at the end.
func (s *state) counts() (done, total int) {
	total = divideUp(s.cost, unitCost)
	return total - divideUp(s.cost-s.progress, unitCost), total
}

func (s *state) task(position uint32) []gates.Gate {
	return task.At(s.job.Circuit.Gates, s.plan.Order[position])
}

// outputs returns the range of wires that a task writes.
func (s *state) outputs(position uint32) (from, to uint32) {
	from, to = task.Outputs(s.job.Circuit.Gates, s.plan.Order[position])
	return s.inputs + from, s.inputs + to
}

func (s *state) wire(wire uint32) gates.Ciphertext { return s.arena.Slot(s.slots.Of(wire)) }

func (s *state) result(i int) gates.Ciphertext {
	words := s.job.Key.Params().Words()
	return s.results.Words[i*words:][:words]
}

func (s *state) load(wire, slot uint32) { s.job.Input(int(wire), s.arena.Slot(slot)) }

// take starts up to n tasks of a queue, the most urgent first, as memory allows.
func (s *state) take(q *queue, n int) []uint32 { return s.takeWithin(q, n, math.MaxInt) }

// takeWithin is take, but also stops once the tasks have reached a cost.
func (s *state) takeWithin(q *queue, n, cost int) []uint32 {
	var taken []uint32
	for p, ok := q.next(0); ok && len(taken) < n && cost > 0; p, ok = q.next(p + 1) {
		if s.start(p) {
			taken, cost = append(taken, p), cost-int(s.frontier.cost[p])
		} else if len(s.retried) == 0 { // else one that has its slots may be further on
			break
		}
	}
	return taken
}

func (s *state) start(position uint32) bool {
	if !s.slots.Claim(position, s.load) {
		return false
	}
	s.frontier.start(position)
	delete(s.retried, position)
	return true
}

// retry puts a started task back.
func (s *state) retry(position uint32, issued bool) {
	if issued {
		s.frontier.recall(position)
	}
	s.frontier.requeue(position)
	s.retried[position] = true
}

// commit accepts the ciphertexts in a task's slots as its results.
func (s *state) commit(position uint32, issued bool) {
	s.done[s.plan.Order[position]] = true
	for wire, end := s.outputs(position); wire < end; wire++ {
		if i, ok := s.firstResult[wire]; ok {
			copy(s.result(i), s.wire(wire))
		}
		s.done[wire-s.inputs] = true
	}
	s.remaining--
	s.progress += int(s.frontier.cost[position])
	s.slots.Finish(position)
	s.frontier.finish(position, issued)
}

// completeResults fills in the results that are inputs, or repeat another.
func (s *state) completeResults() {
	for i, wire := range s.job.Circuit.Results {
		if wire < s.inputs {
			s.job.Input(int(wire), s.result(i))
		} else if first := s.firstResult[wire]; first != i {
			copy(s.result(i), s.result(first))
		}
	}
}
