package dag

import (
	"iter"
	"math"
)

// Stand-ins for a slot.
const (
	noSlot    = math.MaxUint32
	withdrawn = noSlot - 1 // the gate has a claim, but has lost its slot
)

// Slots lends the slots of an arena to wires, and reuses each after its last reader.
//
// Gates may start in any order that respects their operands, yet the slots never
// run out for good. The head is the first position that has not started. Gates
// beyond it may together hold only the slots that the plan's peak leaves over;
// so once the running gates finish, the head has all that the plan promised it.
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
	for _, g := range plan.Order {
		for _, t := range c.Gates[g].Terms {
			if t.Wire >= s.inputs {
				s.reads[t.Wire]++
			}
		}
	}
	return s
}

// Of returns the slot of a wire that has one.
func (s *Slots) Of(wire uint32) uint32 { return s.slot[wire] }

// Free returns the number of slots that are not in use.
func (s *Slots) Free() int { return len(s.free) + int(s.capacity-s.fresh) }

// Touched returns the most slots that have been in use at once.
func (s *Slots) Touched() int { return int(s.fresh) }

// Claim finds slots for the gate at a position and for the inputs that it reads,
// calling load for each input that was in none. It reports false, and changes
// nothing, if the gate has to wait. A gate that is run again keeps its claim.
func (s *Slots) Claim(position uint32, load func(wire, slot uint32)) bool {
	g := s.order[position]
	out, terms := s.inputs+g, s.circuit.Gates[g].Terms
	if s.claimed[position] {
		if s.slot[out] == withdrawn && s.Free() > 0 {
			s.slot[out] = s.take()
		}
		return s.slot[out] != withdrawn
	}
	need := 1
	for _, t := range terms {
		if t.Wire < s.inputs && s.slot[t.Wire] == noSlot {
			need++
		}
	}
	early := int(position) != s.head
	if need > s.Free() || early && s.leftOver == 0 {
		return false
	}

	for _, t := range terms {
		if t.Wire < s.inputs {
			if s.reads[t.Wire]++; s.slot[t.Wire] == noSlot {
				s.slot[t.Wire] = s.take()
				load(t.Wire, s.slot[t.Wire])
			}
		}
	}
	s.slot[out], s.claimed[position] = s.take(), true
	if early {
		s.early[g] = true
		s.leftOver--
	}
	for ; s.head < len(s.order) && s.claimed[s.head]; s.head++ {
		s.settle(s.order[s.head])
	}
	return true
}

// Finish frees what the gate at a position was the last to read, and its own
// slot if no gate reads that.
func (s *Slots) Finish(position uint32) {
	g := s.order[position]
	for _, t := range s.circuit.Gates[g].Terms {
		s.reads[t.Wire]--
		s.release(t.Wire)
	}
	s.release(s.inputs + g)
}

// Withdraw takes the slot from a gate that a lost device may yet write to. No
// wire gets that slot until giveBack is called.
func (s *Slots) Withdraw(position uint32) (giveBack func()) {
	wire := s.inputs + s.order[position]
	slot := s.slot[wire]
	s.slot[wire] = withdrawn
	return func() {
		if s.slot[wire] == withdrawn {
			s.slot[wire] = slot
		} else {
			s.free = append(s.free, slot)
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

func (s *Slots) take() uint32 {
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
