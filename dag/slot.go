package dag

import (
	"iter"
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/internal/task"
)

// Stand-ins for a slot.
const (
	noSlot    = math.MaxUint32
	withdrawn = noSlot - 1 // the gate has a claim, but has lost its slot
)

// keptInputs is how many inputs may stay loaded for a later reader, on a scaled set.
// There, loading a wire costs about as much as the select or the sum that reads it.
const keptInputs = 1024

// Slots lends the slots of an arena to wires, and reuses each after its last reader.
//
// Gates may start in any order that respects their operands, yet the slots never
// run out for good. The head is the first position that has not started. Gates
// beyond it may together hold only the slots that the plan's peak leaves over;
// so once the running gates finish, the head has all that the plan promised it.
// The gates of a task have one position, and get their slots all at once.
type Slots struct {
	circuit *Circuit
	order   []uint32
	inputs  uint32

	slot []uint32 // by wire
	// reads counts, for a gate's wire, the terms that have yet to finish reading
	// it; for an input, only those of gates that have started.
	reads   []uint32
	claimed []bool // by position
	early   []bool // by gate: it holds a slot beyond the head

	head     int
	leftOver int // what gates beyond the head may still take

	// On a scaled set, cheap tasks alternate with the sums that read them, so a batch can only
	// be filled from beyond the head. Some slots are therefore reserved for the tasks near it.
	reserved int
	before   []uint32 // by position: the slots that all earlier positions write

	// On a scaled set, an input that will be read again is kept until its slot is needed.
	unclaimed []uint32 // by input: terms of the gates that have not started
	kept      int
	oldest    []uint32 // inputs, in the order in which they were first kept; some no longer are
	listed    []bool   // by input: it is in oldest

	free            []uint32 // the last freed is the first reused, while it is in cache
	fresh, capacity uint32   // slots from fresh on have never been touched
}

// NewSlots manages capacity slots, which must be at least the plan's peak.
func NewSlots(c *Circuit, plan Plan, capacity int) *Slots {
	inputs := c.InputWires()
	s := &Slots{
		circuit: c, order: plan.Order, inputs: uint32(inputs),
		slot:     make([]uint32, inputs+len(c.Gates)),
		reads:    make([]uint32, inputs+len(c.Gates)),
		claimed:  make([]bool, len(plan.Order)),
		early:    make([]bool, len(c.Gates)),
		leftOver: capacity - plan.Peak,
		capacity: uint32(capacity),
	}
	for wire := range s.slot {
		s.slot[wire] = noSlot
	}
	if c.Params.Scaled() {
		s.reserved, s.before = s.leftOver/2, make([]uint32, len(plan.Order)+1)
		s.unclaimed, s.listed = make([]uint32, inputs), make([]bool, inputs)
	}
	for position, g := range plan.Order {
		from, to := task.Outputs(c.Gates, g)
		if s.before != nil {
			s.before[position+1] = s.before[position] + to - from
		}
		for wire := range task.Operands(c.Gates[g:to]) {
			if wire >= s.inputs {
				s.reads[wire]++
			} else if s.unclaimed != nil {
				s.unclaimed[wire]++
			}
		}
	}
	return s
}

// Of returns the slot of a wire that has one.
func (s *Slots) Of(wire uint32) uint32 { return s.slot[wire] }

// Free returns the number of slots that are not in use.
func (s *Slots) Free() int { return len(s.free) + s.kept + int(s.capacity-s.fresh) }

// Touched returns the most slots that have been in use at once.
func (s *Slots) Touched() int { return int(s.fresh) }

// Claim finds slots for the gate at a position and for the inputs that it reads,
// calling load for each input that was in none. It reports false, and changes
// nothing, if the gate has to wait. A gate that is run again keeps its claim.
func (s *Slots) Claim(position uint32, load func(wire, slot uint32)) bool {
	g := s.order[position]
	from, to := task.Outputs(s.circuit.Gates, g)
	members, out := s.circuit.Gates[g:to], s.slot[s.inputs+from:s.inputs+to]
	if s.claimed[position] {
		if out[0] == withdrawn && s.Free() >= len(out) {
			s.fill(out)
		}
		return out[0] != withdrawn
	}
	early := int(position) != s.head
	if early && len(out) > s.allowance(position) {
		return false
	}
	need := len(out)
	for wire := range task.Operands(members) {
		if wire < s.inputs && s.reads[wire] == 0 {
			need++
		}
	}
	if need > s.Free() {
		return false
	}

	// All inputs are held before any is loaded, so that one does not take another's slot.
	for wire := range task.Operands(members) {
		if wire < s.inputs {
			s.hold(wire)
		}
	}
	for wire := range task.Operands(members) {
		if wire < s.inputs && s.slot[wire] == noSlot {
			s.slot[wire] = s.take()
			load(wire, s.slot[wire])
		}
	}
	s.fill(out)
	s.claimed[position] = true
	for i := from; early && i < to; i++ {
		s.early[i] = true
		s.leftOver--
	}
	for ; s.head < len(s.order) && s.claimed[s.head]; s.head++ {
		for i, end := task.Outputs(s.circuit.Gates, s.order[s.head]); i < end; i++ {
			s.settle(i)
		}
	}
	return true
}

// allowance returns how many slots a task beyond the head may take.
func (s *Slots) allowance(position uint32) int {
	if s.reserved > 0 && int(s.before[position+1]-s.before[s.head]) > s.reserved {
		return s.leftOver - s.reserved
	}
	return s.leftOver
}

// Finish frees what the gate at a position was the last to read, and its own
// slot if no gate reads that.
func (s *Slots) Finish(position uint32) {
	g := s.order[position]
	from, to := task.Outputs(s.circuit.Gates, g)
	for wire := range task.Operands(s.circuit.Gates[g:to]) {
		s.reads[wire]--
		s.release(wire)
	}
	for i := from; i < to; i++ {
		s.release(s.inputs + i)
	}
}

// Withdraw takes the slot from a gate that a lost device may yet write to. No
// wire gets that slot until giveBack is called.
func (s *Slots) Withdraw(position uint32) (giveBack func()) {
	from, to := task.Outputs(s.circuit.Gates, s.order[position])
	out := s.slot[s.inputs+from : s.inputs+to]
	taken := slices.Clone(out)
	for i := range out {
		out[i] = withdrawn
	}
	return func() {
		if out[0] == withdrawn {
			copy(out, taken)
		} else {
			s.free = append(s.free, taken...)
		}
	}
}

// Live yields the wires of the gates that are done and still have readers.
func (s *Slots) Live(done []bool) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for g, isDone := range done {
			if wire := s.inputs + uint32(g); isDone && s.reads[wire] > 0 && !yield(wire) {
				return
			}
		}
	}
}

// Restore gives a slot to a live wire of a resumed job, before any gate starts.
func (s *Slots) Restore(wire uint32) uint32 {
	s.slot[wire] = s.take()
	return s.slot[wire]
}

func (s *Slots) fill(out []uint32) {
	for i := range out {
		out[i] = s.take()
	}
}

// hold notes a reader of an input.
func (s *Slots) hold(input uint32) {
	if s.isKept(input) {
		s.kept--
	}
	if s.reads[input]++; s.unclaimed != nil {
		s.unclaimed[input]--
	}
}

func (s *Slots) isKept(input uint32) bool { return s.reads[input] == 0 && s.slot[input] != noSlot }

// evict frees the slot of the input that has been kept the longest.
func (s *Slots) evict() {
	for len(s.free) == 0 {
		input := s.oldest[0]
		s.oldest, s.listed[input] = s.oldest[1:], false
		if s.isKept(input) {
			s.free, s.slot[input] = append(s.free, s.slot[input]), noSlot
			s.kept--
		}
	}
}

func (s *Slots) take() uint32 {
	if s.kept > keptInputs || s.kept > 0 && s.fresh == s.capacity {
		s.evict()
	}
	if last := len(s.free) - 1; last >= 0 {
		slot := s.free[last]
		s.free = s.free[:last]
		return slot
	}
	s.fresh++
	return s.fresh - 1
}

func (s *Slots) release(wire uint32) {
	if s.reads[wire] > 0 {
		return
	}
	if int(wire) < len(s.unclaimed) && s.unclaimed[wire] > 0 {
		if s.kept++; !s.listed[wire] {
			s.oldest, s.listed[wire] = append(s.oldest, wire), true
		}
		return
	}
	s.free = append(s.free, s.slot[wire])
	s.slot[wire] = noSlot
	if wire >= s.inputs {
		s.settle(wire - s.inputs)
	}
}

// settle stops counting a gate's slot against the gates beyond the head.
func (s *Slots) settle(g uint32) {
	if s.early[g] {
		s.early[g] = false
		s.leftOver++
	}
}
