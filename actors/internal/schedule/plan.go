package schedule

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/memory"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// What a job takes beside its ciphertexts, in bytes.
const (
	bytesPerGate   = 72 // the plan, the dependency counts and what it takes to make them
	bytesPerTerm   = 4
	bytesPerInput  = 20
	bytesPerResult = 32
	bytesPerSlot   = 128                  // the description of a gate in flight
	bytesPerWorker = 24 * memory.Megabyte // messages on their way
)

// ampleSlots is a width beyond which a wave keeps no CPU any busier.
const ampleSlots = 1 << 14

// fit orders the gates so that the job stays under its cap, and reserves the memory.
func (s *state) fit(ctx context.Context, h *host.Host) (err error) {
	c, ciphertext := s.job.Circuit, 4*int64(s.job.Key.Params().Words())
	request := memory.Request{
		Cap: s.job.MaxMemory, Keys: h.KeyBytes(s.job.Key), Results: int64(len(c.Results)) * ciphertext,
		Overhead: int64(len(s.setting.Workers))*bytesPerWorker + bookkeeping(c),
		Slot:     ciphertext + bytesPerSlot, MaxSlots: int(s.inputs) + len(c.Gates),
		Plan: func(room int) int { return s.planWithin(min(room, cmp.Or(s.job.maxSlots, room)), h) },
	}
	if s.budget, err = memory.Reserve(ctx, request); errors.Is(err, memory.ErrOutOfMemory) {
		h.DropIdleKeys()
		request.Keys = h.KeyBytes(s.job.Key)
		s.budget, err = memory.Reserve(ctx, request)
	}
	if err != nil && errors.Is(err, ctx.Err()) {
		return cancellation(ctx)
	}
	s.capacity = max(s.capacity, 1)
	return err
}

// planWithin makes a plan for that many slots, and returns how many the job takes.
func (s *state) planWithin(room int, h *host.Host) int {
	c := s.job.Circuit
	wires := int(s.inputs) + len(c.Gates)
	// Slack lets gates start ahead of the plan. Fenced devices take whole waves, several at once.
	spare := max(ampleSlots*(1+len(s.setting.Workers)), 4*h.MaxInFlight)
	slack := spare / 4
	if h.Fenced {
		spare = wires
	}
	if room == wires {
		s.plan = c.Plan(s.done, spare, 2*wires) // any order fits
	} else {
		s.plan = c.Plan(s.done, spare, room)
	}
	if h.Fenced {
		wave := widestWave(c) // whose gates all hold slots at once, even those that nothing reads
		slack += max(s.plan.Peak, wave) + min(int(s.inputs), 2*wave)
	}
	s.capacity = max(min(s.plan.Peak+slack, room), s.plan.Peak)
	return s.capacity
}

func widestWave(c *dag.Circuit) int {
	waves := c.Waves()
	widths := make([]uint32, len(waves)+1)
	scaled := c.Params.Scaled()
	for i, wave := range waves {
		switch op := c.Gates[i].Op; {
		case op.Bootstrapped() || op == gates.Tap:
			widths[wave]++
		case !scaled:
			widths[min(int(wave)+1, len(waves))]++ // it is issued just ahead of the next one
		}
	}
	if scaled { // selects and their sums are too many to hold at once, and need not be
		widths[0] = ampleSlots
	}
	return int(slices.Max(widths))
}

func bookkeeping(c *dag.Circuit) int64 {
	bytes := bytesPerGate*len(c.Gates) + bytesPerInput*c.InputWires() + bytesPerResult*len(c.Results)
	for i := range c.Gates {
		bytes += bytesPerTerm * len(c.Gates[i].Terms)
	}
	return int64(bytes)
}
