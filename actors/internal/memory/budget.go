// Package memory divides a process's memory among its jobs. A job reserves a budget
// before it starts, and waits if other jobs hold what it needs.
package memory

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/arctyrex/arctyrex/internal/errkind"
)

// Megabyte is the unit of sizes in messages.
const Megabyte = 1e6

const (
	bytesReserved = 24 * Megabyte // stacks, code, buffers and garbage

	// bytesOfDrift is how much more the same program may hold on its next run. A
	// refusal allows for it, so that the cap which it asks for is not refused in turn.
	bytesOfDrift = 12 * Megabyte
)

// ErrOutOfMemory is matched by every error that says that a job does not fit.
var ErrOutOfMemory = errors.New("out of memory")

// OutOfMemory returns an error that reads as err does, and matches ErrOutOfMemory too.
func OutOfMemory(err error) error { return errkind.Mark(err, ErrOutOfMemory) }

// A Request describes a job's needs, in bytes. All are fixed but the number of slots.
type Request struct {
	Cap                     int64 // on the whole process; zero picks a share of the machine's memory
	Keys, Results, Overhead int64
	Slot                    int64 // for each ciphertext that is alive
	// MaxSlots is enough for any order of evaluation.
	MaxSlots int
	// Plan is told how many slots there is room for, and returns how many the job
	// takes. That is more only if the job cannot do with fewer.
	Plan func(room int) (slots int)
}

// A Budget is the memory that one running job was promised.
type Budget struct {
	bytes     int64
	heapLimit int64 // for Go's collector
}

// process holds the budgets of all runtimes, since a cap is on the whole process.
var process = struct {
	sync.Mutex
	budgets map[*Budget]bool
	waiting []chan struct{} // closed when a job ends
	// Of the collector's limits: the one that the host application wants, and the last one set here.
	hostLimit, appliedLimit int64
}{budgets: map[*Budget]bool{}, appliedLimit: -1}

// Reserve plans a job to stay under its cap, and sets the memory aside. If only other
// jobs stand in its way, it waits for them, or returns ctx.Err().
func Reserve(ctx context.Context, r Request) (*Budget, error) {
	for {
		budget, released, err := tryReserve(r)
		if released == nil {
			return budget, err
		}
		select {
		case <-released:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func tryReserve(r Request) (_ *Budget, wait <-chan struct{}, err error) {
	limit, fixed := capOrDefault(r.Cap), r.Keys+r.Results+r.Overhead+bytesReserved

	// Other jobs may not have touched their memory yet, so it counts in full.
	process.Lock()
	defer process.Unlock()
	var others int64
	for b := range process.budgets {
		others += b.bytes
	}
	used := residentMemory()
	if used+others+fixed+r.Slot*int64(r.MaxSlots) > limit {
		debug.FreeOSMemory()
		used = residentMemory()
	}
	room := int(min(max(0, usable(limit)-used-others-fixed)/r.Slot, int64(r.MaxSlots)))

	// Garbage must not take what the ciphertexts were promised, even during planning.
	b := newBudget(limit, used, r.Keys)
	applyHeapLimit()

	slots := r.Plan(room)
	alive := r.Slot * int64(slots)
	if b.bytes = fixed + alive; slots <= room || room == r.MaxSlots {
		return b, nil, nil
	}
	delete(process.budgets, b)
	applyHeapLimit()
	if others > 0 {
		released := make(chan struct{})
		process.waiting = append(process.waiting, released)
		return nil, released, nil
	}
	need := used + b.bytes
	return nil, nil, OutOfMemory(fmt.Errorf("the job needs about %d MB of memory, and the cap is %d MB; raise Job.MaxMemory, or split the job "+
		"(%d MB for %d ciphertexts alive at once, %d MB for results, %d MB for the keys, the circuit and the program)",
		Megabytes(need+need/16+bytesOfDrift), limit/Megabyte, Megabytes(alive), slots, Megabytes(r.Results), Megabytes(used+fixed-r.Results)))
}

// Free returns how many more bytes the process may take under a cap.
func Free(limit int64) int64 {
	return max(0, usable(capOrDefault(limit))-bytesReserved-residentMemory())
}

// LimitHeap has Go's collector keep the process under a cap, with room for that much
// of expanded keys. It sets no memory aside.
func LimitHeap(limit, keys int64) *Budget {
	process.Lock()
	defer process.Unlock()
	b := newBudget(capOrDefault(limit), residentMemory(), keys)
	applyHeapLimit()
	return b
}

// usable leaves a margin under a cap, since the collector's limit is a soft one.
func usable(limit int64) int64 { return limit - limit/32 }

// newBudget enters a budget for a process that has used that much. The caller holds the lock.
func newBudget(limit, used, keys int64) *Budget {
	b := &Budget{heapLimit: usable(limit) - max(0, used-heapMemory())}
	if keysAreMapped {
		b.heapLimit -= keys
	}
	process.budgets[b] = true
	return b
}

func capOrDefault(limit int64) int64 {
	if limit > 0 {
		return limit
	}
	return machineMemory() / 4 * 3
}

// Megabytes converts from bytes, rounding up.
func Megabytes(bytes int64) int64 { return (bytes + Megabyte - 1) / Megabyte }

// applyHeapLimit sets Go's soft memory limit to the lowest that a job or the host
// application wants. The caller holds the lock.
func applyHeapLimit() {
	// A limit other than the last one set here is the host's, even if it came while a job ran.
	if current := debug.SetMemoryLimit(-1); current != process.appliedLimit {
		process.hostLimit = current
	}
	process.appliedLimit = process.hostLimit
	for b := range process.budgets {
		process.appliedLimit = min(process.appliedLimit, max(b.heapLimit, bytesReserved))
	}
	debug.SetMemoryLimit(process.appliedLimit)
}

// OffHeap takes memory that lies outside Go's heap off the collector's limit.
func (b *Budget) OffHeap(bytes int64) {
	process.Lock()
	defer process.Unlock()
	b.heapLimit -= bytes
	applyHeapLimit()
}

// Release gives the budget back, and wakes the jobs that wait for memory.
func (b *Budget) Release() {
	process.Lock()
	defer process.Unlock()
	delete(process.budgets, b)
	applyHeapLimit()
	for _, released := range process.waiting {
		close(released)
	}
	process.waiting = nil
}

// heapMemory returns what the Go runtime holds.
func heapMemory() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
