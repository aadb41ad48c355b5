//go:build cuda

package gpu_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func forEachMachine(t *testing.T, test func(t *testing.T, count int, o devices.Options)) {
	for _, count := range []int{1, 2, 3, 8} {
		for i, memory := range []string{"pinned", "managed"} {
			t.Run(fmt.Sprintf("%d/%s", count, memory), func(t *testing.T) {
				machine(t, settings{standin.Seed: 2*count + i})
				test(t, count, devices.Options{ManagedMemory: memory == "managed"})
			})
		}
	}
}

// The stand-in runs nothing until the last wave is queued, so a host that waited between waves would hang.
func TestWavesAreQueuedAheadAndOrderedByFences(t *testing.T) {
	const waves, opcodes = 12, int(gates.Refresh) + 1 // more opcodes than a device has streams
	forEachMachine(t, func(t *testing.T, count int, o devices.Options) {
		r := newFixture(t, count, o, tiny(), 1+waves*count*opcodes*2)
		random := rand.New(rand.NewPCG(uint64(count), 0))
		hold(true)
		var fences []devices.Fence
		from, next := 0, 1
		for range waves {
			after, to := slices.Clone(fences), next
			fences = nil
			operand := func() uint32 { return uint32(from + random.IntN(to-from)) }
			for _, device := range random.Perm(count)[:1+random.IntN(count)] {
				var groups []devices.Group
				for _, op := range random.Perm(opcodes)[:1+random.IntN(opcodes)] {
					size := 1 + random.IntN(2)
					groups = append(groups, group(gates.Opcode(op), next, size, []uint32{operand(), operand(), operand()}[:min(op, 3)]...))
					next += size
				}
				fence, err := r.submit(device, after, groups...)
				must(t, err)
				fences = append(fences, fence)
			}
			from = to
		}
		hold(false)
		must(t, r.finish())
		if standin.Present() && count > 1 && standin.ForeignWaits.Get() == 0 {
			t.Error("no device waited on another")
		}
	})
}

// Three batches make every kind of wait: for an earlier batch on the same device, to
// fork a group's stream, to join it again, and for a batch on another device.
func TestRemovingAnyFenceIsCaught(t *testing.T) {
	standInOnly(t, nil)
	r := newFixture(t, 2, devices.Options{}, tiny(), 5)
	chain := func(seed, removed int) error {
		for _, memory := range [][]uint32{r.memory, r.wantMemory} {
			clear(memory[len(r.arena.Slot(0)):])
		}
		hold(true)
		standin.Seed.Set(seed)
		standin.Waits.Set(0)
		standin.RemovedWait.Set(removed)
		first, err := r.submit(0, nil, group(gates.Not, 1, 1, 0))
		must(t, err)
		second, err := r.submit(0, []devices.Fence{first}, group(gates.Copy, 2, 1, 1), group(gates.And, 3, 1, 1))
		must(t, err)
		_, err = r.submit(1, []devices.Fence{second}, group(gates.Linear, 4, 1, 2, 3))
		must(t, err)
		hold(false)
		return r.finish()
	}
	const seeds = 100
	for seed := range seeds {
		must(t, chain(seed, 0))
	}
	waits := standin.Waits.Get()
	if waits != 4 {
		t.Fatalf("the batches made %d waits", waits)
	}
	for removed := 1; removed <= waits; removed++ {
		wrong := 0
		for seed := range seeds {
			if err := chain(seed, removed); errors.Is(err, errDiffers) {
				wrong++
			} else {
				must(t, err)
			}
		}
		t.Logf("without wait %d, %d of %d orders give a wrong ciphertext", removed, wrong, seeds)
		if wrong == 0 {
			t.Errorf("wait %d can go unnoticed", removed)
		}
	}
}

// The count passes 65,535, the limit of a grid's other dimensions, and outgrows the descriptor buffer.
func TestAGroupOf70000GatesIsOneLaunch(t *testing.T) {
	const count, operands = 70000, 251
	bulkMachine(t)
	r := newFixture(t, 1, devices.Options{}, tiny(), operands+count)
	for _, op := range []gates.Opcode{gates.Linear, gates.And} {
		g := group(op, operands, count)
		for i := range g.Gates {
			g.Gates[i].Terms = []gates.Term{{Wire: uint32(i % operands), Weight: 1}, {Wire: 0, Weight: 2}}
		}
		if standin.Present() {
			standin.Launches.Set(0)
		}
		must(t, r.run(g))
		if standin.Present() && standin.Launches.Get() != 1 {
			t.Errorf("the %s group took %d launches", op, standin.Launches.Get())
		}
	}
}

// The device is lost before the launches run, since emulating a gigabyte of terms would take long.
func TestLongSumsAreSplitUnderAWatchdog(t *testing.T) {
	for watchdog, launches := range []int{1, 3} {
		t.Run(fmt.Sprint(watchdog), func(t *testing.T) {
			standInOnly(t, settings{standin.Watchdog: watchdog})
			r := newFixture(t, 1, devices.Options{}, fewSteps(gates.Default(), 8), 6)
			g := group(gates.Linear, 1, 5, slices.Repeat([]uint32{0}, 100000)...) // each reads 0.6 GB
			hold(true)
			standin.Launches.Set(0)
			_, err := r.sessions[0].Submit(devices.Batch{Groups: []devices.Group{g}}, func(devices.Result) {})
			must(t, err)
			if got := standin.Launches.Get(); got != launches {
				t.Errorf("got %d launches; want %d", got, launches)
			}
			standin.LostDevice.Set(0)
		})
	}
}

func TestBadBatchesAreRefusedAndTheSessionGoesOn(t *testing.T) {
	machine(t, nil)
	r := newFixture(t, 1, devices.Options{}, tiny(), 3)
	wantError(t, r.run(group(gates.And, 3, 1, 0)), "cuda:", "slot 3 of an arena of 3")
	wantError(t, r.run(group(gates.And, 1, 1, 7)), "cuda:", "slot 7 of an arena of 3")
	wantError(t, r.run(devices.Group{Gates: make([]gates.Gate, 2)}), "cuda:", "2 gates and 0 results")
	_, err := r.submit(0, []devices.Fence{"a string"})
	wantError(t, err, "cuda:", "fence")
	_, err = r.devices[0].Open(t.Context(), r.key, r.want)
	wantError(t, err, "cuda:", "not in memory that a GPU allocated")

	must(t, r.run())
	must(t, r.run(group(gates.Or, 1, 0), group(gates.And, 1, 2, 0)))
	must(t, r.sessions[0].Close())
	wantError(t, r.run(group(gates.And, 1, 1, 0)), "cuda:", "abandoned")
}

func TestJobsShareADeviceAndItsReplicaOfAKey(t *testing.T) {
	standInOnly(t, nil)
	r := newFixture(t, 1, devices.Options{}, tiny(), 2)
	open := func(key *gates.EvalKey) (session devices.Session, uploaded bool) {
		standin.Launches.Set(0)
		session, err := r.devices[0].Open(t.Context(), key, r.arena)
		must(t, err)
		return session, standin.Launches.Get() > 0
	}
	same, uploaded := open(r.key)
	must(t, same.Close())
	if uploaded {
		t.Error("a key in use was uploaded again")
	}

	_, otherKey := testkeys.Pair(testkeys.Small())
	other, _ := open(otherKey)
	must(t, r.run(group(gates.And, 1, 1, 0)))
	must(t, other.Close())
	other, uploaded = open(otherKey)
	must(t, other.Close())
	if uploaded {
		t.Error("an idle key was uploaded again")
	}

	held := standin.Resources.Get()
	_, thirdKey := gates.GenerateKeys(tiny())
	third, _ := open(thirdKey)
	must(t, third.Close())
	if standin.Resources.Get() != held {
		t.Error("the idle key did not make way for a new one")
	}
}
