package actors

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/arctyrex/arctyrex/actors/internal/schedule"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// These tests run on synctest's clock, which moves only while all goroutines
// sleep. Their times are those of the schedule, whatever the machine is doing.

// elapsed returns how long a job takes on the devices.
func elapsed(t *testing.T, config Config, job Job, list ...devices.Device) (took time.Duration) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		checkClear(t, start(t, config, list...), job)
		took = time.Since(began)
	})
	return took
}

func randomDevice(random *rand.Rand, name string) *fakeDevice {
	d := threads(name, 1+random.IntN(4))
	if random.IntN(2) == 0 {
		d = card(name)
		d.info.Model, d.info.Window, d.info.LockThread = fmt.Sprint(random.IntN(2)), 1+random.IntN(6), random.IntN(4) == 0
	}
	if random.IntN(2) == 0 {
		d.info.Batch = 1 + random.IntN(8)
	}
	d.step, d.jitter = time.Duration(1+random.IntN(5000))*time.Microsecond, true
	return d
}

// randomDevices returns a sound device, and up to three that may break.
func randomDevices(random *rand.Rand) []devices.Device {
	list := []devices.Device{randomDevice(random, "sound")}
	for i := range random.IntN(4) {
		d := randomDevice(random, fmt.Sprint("other", i))
		d.fault, d.faultAt = fault(random.IntN(int(faults))), random.IntN(12)
		d.closing = time.Duration(random.IntN(50)) * time.Millisecond
		list = append(list, d)
	}
	random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	return list
}

func TestRandomCircuitsDevicesCapsAndFaults(t *testing.T) {
	rounds := 520
	if testing.Short() {
		rounds = 80
	}
	for seed := range uint64(rounds) {
		random := rand.New(rand.NewPCG(seed, 0))
		job := clearJob(randomCircuit(random, random.IntN(300)))
		if seed%4 == 3 {
			job = clearJob(randomTasks(random, random.IntN(150)))
		}
		if random.IntN(3) > 0 {
			schedule.CapSlots(&job, max(1, job.Circuit.Plan(nil, 0, 0).Peak)+random.IntN(2)*random.IntN(20))
		}
		list := randomDevices(random)
		if elapsed(t, Config{HostWaits: random.IntN(8) == 0}, job, list...); t.Failed() {
			t.Fatal("seed", seed)
		}
	}
}

func TestThePapersWaveSplitsEvenlyPerOpcode(t *testing.T) {
	wave := map[gates.Opcode]int{gates.And: 2125, gates.Or: 25000, gates.Not: 16750}
	s := newGateWriter(testkeys.Small(), 64)
	for i := range uint32(25000) {
		if i < 2125 {
			s.add(gates.And, i%64, i/64%64)
		}
		if i < 16750 {
			s.add(gates.Not, i%64)
		}
		if wire := s.add(gates.Or, i%64, i/64%64); i%100 == 0 {
			s.Results = append(s.Results, wire-1, wire)
		}
	}
	a, b := card("a"), card("b")
	elapsed(t, Config{}, clearJob(s.Circuit), a, b)
	for op, count := range wave {
		if a.counts[op]+b.counts[op] != count || max(a.counts[op], b.counts[op]) > divideUp(count, 2) {
			t.Errorf("%d %s gates were split into %d and %d", count, op, a.counts[op], b.counts[op])
		}
	}
	if a.batches > 2 || b.batches > 2 {
		t.Errorf("the wave took %d and %d messages", a.batches, b.batches)
	}
}

func TestWavesAreSubmittedAheadWithinTheWindow(t *testing.T) {
	for _, width := range []int{3, 100} { // fewer gates than devices, and more
		for _, hostWaits := range []bool{false, true} {
			cards := []*fakeDevice{card("a"), card("b"), card("c"), card("d")}
			elapsed(t, Config{HostWaits: hostWaits}, clearJob(lattice(testkeys.Small(), width, 30)), cards[0], cards[1], cards[2], cards[3])
			want := cards[0].info.Window
			if hostWaits {
				want = 1
			}
			most, early := 0, 0
			for _, d := range cards {
				most, early = max(most, d.mostInFlight), early+d.early
			}
			if most != want || (early == 0) != hostWaits {
				t.Errorf("width %d, host waits %v: %d batches in flight, want %d; %d had fences", width, hostWaits, most, want, early)
			}
		}
	}
}

func TestUnequalDevicesGetSharesByRate(t *testing.T) {
	for name, pair := range map[string][2]*fakeDevice{
		"two hosts":  {threads("fast", 2), threads("slow", 2)},
		"GPU, CPU":   {card("fast"), threads("slow", 8)},
		"two models": {card("fast"), card("slow")},
	} {
		fast, slow := pair[0], pair[1]
		slow.info.Model, slow.step = "older", 3*fast.step
		const width, depth = 2000, 5
		took := elapsed(t, Config{}, clearJob(lattice(testkeys.Small(), width, depth)), fast, slow)
		ideal := width * depth * fast.step * 3 / 4 / time.Duration(fast.info.Lanes)
		if share := float64(fast.bootstraps()) / (width * depth); math.Abs(share-0.75) > 0.03 || took > ideal*11/10 {
			t.Errorf("%s: the fast one got %.3f of the work, which took %v rather than %v", name, share, took, ideal)
		}
	}
}

// chainBeside is a chain of gates that is written after a pile of independent ones.
func chainBeside(pile, chain int) Job {
	s := newGateWriter(testkeys.Small(), 64)
	for i := range uint32(pile) {
		s.Results = append(s.Results, s.add(gates.And, i%64, i/64%64))
	}
	last := uint32(0)
	for range chain {
		last = s.add(gates.Xor, last, 1)
	}
	s.Results = append(s.Results, last)
	return clearJob(s.Circuit)
}

func TestTheCriticalPathGoesFirstInFilledBatches(t *testing.T) {
	d := threads("cpu", 1)
	var sizes []int
	d.log = func(b devices.Batch) {
		size := 0
		for _, group := range b.Groups {
			size += len(group.Gates)
		}
		if sizes = append(sizes, size); !slices.ContainsFunc(b.Groups, func(g devices.Group) bool { return g.Op == gates.Xor }) {
			t.Errorf("batch %d has no gate of the chain", len(sizes))
		}
	}
	elapsed(t, Config{}, chainBeside(31*20, 20), d)
	if !slices.Equal(sizes, slices.Repeat([]int{32}, 20)) {
		t.Errorf("the batches have sizes %v", sizes)
	}
}

func TestIdleLanesShareALoneBootstrap(t *testing.T) {
	for _, c := range []struct {
		job   Job
		lanes int
	}{{chainBeside(0, 10), 4}, {chainBeside(4*32, 0), 1}} {
		d := threads("cpu", 4)
		d.log = func(b devices.Batch) {
			if b.Lanes != c.lanes {
				t.Errorf("a batch may use %d lanes, want %d", b.Lanes, c.lanes)
			}
		}
		if elapsed(t, Config{}, c.job, d); d.batches < 4 {
			t.Errorf("there were only %d batches", d.batches)
		}
	}
}
