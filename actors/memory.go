package actors

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"sync"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// What a job takes beside its ciphertexts, in bytes.
const (
	megabyte = 1e6

	bytesPerGate   = 64 // the plan, the dependency counts and what it takes to make them
	bytesPerTerm   = 4
	bytesPerInput  = 8
	bytesPerResult = 32
	bytesPerSlot   = 128           // the description of a gate in flight
	bytesPerWorker = 24 * megabyte // messages on their way
	bytesReserved  = 24 * megabyte // stacks, code, buffers and garbage

	// bytesOfDrift is how much more the same program may hold on its next run. A
	// refusal allows for it, so that the cap which it asks for is not refused in turn.
	bytesOfDrift = 12 * megabyte
)

// ampleSlots is a width beyond which a wave keeps no CPU any busier.
const ampleSlots = 1 << 14

// A budget is the memory that one running job was promised.
type budget struct {
	bytes     int64
	heapLimit int64 // for Go's collector
}

// ledger holds the budgets of all runtimes, since a cap is on the whole process.
var ledger = struct {
	sync.Mutex
	budgets   map[*budget]bool
	waiting   []chan struct{} // closed when a job ends
	hostLimit int64           // the collector's limit while no job runs
}{budgets: map[*budget]bool{}}

// fit plans the job to stay under its cap, and books the memory. If only other
// jobs stand in its way, it waits for them.
func (s *state) fit(ctx context.Context, h *host, workers int) error {
	for {
		released, err := s.tryToFit(h, workers)
		if released == nil {
			return err
		}
		select {
		case <-released:
		case <-ctx.Done():
			return cancellation(ctx)
		}
	}
}

func (s *state) tryToFit(h *host, workers int) (wait <-chan struct{}, err error) {
	c, limit := s.job.Circuit, s.job.MaxMemory
	if limit <= 0 {
		limit = defaultMaxMemory()
	}
	keyBytes := h.keyBytes(s.job.Key)
	ciphertext := 4 * int64(s.job.Key.Params().Words())
	slot, wires := ciphertext+bytesPerSlot, int(s.inputs)+len(c.Gates)
	fixed := keyBytes + bytesReserved + int64(workers)*bytesPerWorker + bookkeeping(c) + int64(len(c.Results))*ciphertext

	// Other jobs may not have touched their memory yet, so it counts in full.
	ledger.Lock()
	defer ledger.Unlock()
	var others int64
	for b := range ledger.budgets {
		others += b.bytes
	}
	used := residentMemory()
	if used+others+fixed+slot*int64(wires) > limit {
		debug.FreeOSMemory()
		used = residentMemory()
	}
	usable := limit - limit/32
	room := int(min(max(0, usable-used-others-fixed)/slot, int64(wires)))
	room = min(room, cmp.Or(s.job.mostSlots, room))

	// Garbage must not take what the ciphertexts were promised.
	s.budget = &budget{heapLimit: usable - max(0, used-heapMemory())}
	if keysAreMapped {
		s.budget.heapLimit -= keyBytes
	}
	s.budget.book()

	// Slack lets gates start ahead of the plan. Fenced devices take whole waves, several at once.
	spare := max(ampleSlots*(1+workers), 4*h.appetite)
	slack := spare / 4
	if h.fenced {
		spare = wires
	}
	if room == wires {
		s.plan = c.Plan(s.done, spare, 2*wires) // any order fits
	} else {
		s.plan = c.Plan(s.done, spare, room)
	}
	if s.plan.Peak > room && room < wires {
		s.budget.unbook()
		if others > 0 {
			released := make(chan struct{})
			ledger.waiting = append(ledger.waiting, released)
			return released, nil
		}
		need := used + fixed + slot*int64(s.plan.Peak)
		return nil, fmt.Errorf("the job needs about %d MB of memory, and the cap is %d MB; raise --max-memory, or split the job "+
			"(%d MB for %d ciphertexts alive at once, %d MB for results, %d MB for the keys, the circuit and the program)",
			roundedUp(need+need/16+bytesOfDrift), limit/megabyte, roundedUp(slot*int64(s.plan.Peak)), s.plan.Peak,
			roundedUp(int64(len(c.Results))*ciphertext), roundedUp(used+fixed-int64(len(c.Results))*ciphertext))
	}
	if h.fenced {
		wave := widestWave(c) // whose gates all hold slots at once, even those that nothing reads
		slack += max(s.plan.Peak, wave) + min(int(s.inputs), 2*wave)
	}
	s.capacity = max(min(s.plan.Peak+slack, room), s.plan.Peak, 1)
	s.budget.bytes = fixed + slot*int64(s.capacity)
	return nil, nil
}

func widestWave(c *dag.Circuit) int {
	waves := c.Waves()
	widths := make([]uint32, len(waves)+1)
	for i, wave := range waves {
		if !c.Gates[i].Op.Bootstrapped() {
			wave = min(wave+1, uint32(len(waves))) // it is issued just ahead of the next one
		}
		widths[wave]++
	}
	return int(slices.Max(widths))
}

func defaultMaxMemory() int64 { return machineMemory() / 4 * 3 }

// keyBytes returns the host memory that the devices would add for a key.
func (h *host) keyBytes(key *gates.EvalKey) (bytes int64) {
	for _, b := range h.budgeters {
		bytes += b.HostBytes(key)
	}
	return bytes
}

func bookkeeping(c *dag.Circuit) int64 {
	bytes := bytesPerGate*len(c.Gates) + bytesPerInput*dag.CountBits(c.Inputs) + bytesPerResult*len(c.Results)
	for i := range c.Gates {
		bytes += bytesPerTerm * len(c.Gates[i].Terms)
	}
	return int64(bytes)
}

func roundedUp(bytes int64) int64 { return (bytes + megabyte - 1) / megabyte }

// book, unbook and applyHeapLimit need the ledger locked.
func (b *budget) book() {
	if len(ledger.budgets) == 0 {
		ledger.hostLimit = debug.SetMemoryLimit(-1)
	}
	ledger.budgets[b] = true
	applyHeapLimit()
}

func (b *budget) unbook() {
	delete(ledger.budgets, b)
	applyHeapLimit()
}

func applyHeapLimit() {
	limit := ledger.hostLimit
	for b := range ledger.budgets {
		limit = min(limit, max(b.heapLimit, bytesReserved))
	}
	debug.SetMemoryLimit(limit)
}

// setAside takes memory that lies outside Go's heap off the collector's limit.
func (b *budget) setAside(bytes int64) {
	ledger.Lock()
	defer ledger.Unlock()
	b.heapLimit -= bytes
	applyHeapLimit()
}

func (b *budget) release() {
	ledger.Lock()
	defer ledger.Unlock()
	b.unbook()
	for _, released := range ledger.waiting {
		close(released)
	}
	ledger.waiting = nil
}

// heapMemory returns what the Go runtime holds.
func heapMemory() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
