package kernel

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// The tests in package gates hold whole bootstraps to the exact one. These reach
// every generated routine, and every way to divide a batch, with a few steps each.

var (
	smallShape       = Shape{Steps: 9, Polynomials: 4, Size: 256, BaseLog: 10, Levels: 2, SwitchBaseLog: 3, SwitchLevels: 2}
	interleavedShape = Shape{Steps: 4, Polynomials: 4, Size: 512, BaseLog: 10, Levels: 2, SwitchBaseLog: 3, SwitchLevels: 1}
)

func open(t testing.TB, shape Shape, set *instructionSet) *Kernel {
	t.Helper()
	k, err := build(shape, arbitraryKey{}, set)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(k.Close)
	return k
}

func setName(set *instructionSet) string {
	if set == nil {
		return Portable
	}
	return set.name
}

// oneByOne is the reference: the portable engine, on each ciphertext alone.
func oneByOne(t *testing.T, shape Shape, count int) [][]uint32 {
	k, cts := open(t, shape, nil), arbitraryCiphertexts(shape, count)
	for i := range cts {
		Bootstrap(k, cts[i:i+1])
	}
	return cts
}

func TestEveryRoutineMatchesPortable(t *testing.T) {
	for _, shape := range []Shape{
		{Steps: 130, Polynomials: 2, Size: 256, BaseLog: 13, Levels: 2, SwitchBaseLog: 8, SwitchLevels: 4},
		{Steps: 8, Polynomials: 6, Size: 256, BaseLog: 4, Levels: 8, SwitchBaseLog: 1, SwitchLevels: 16},
		{Steps: 31, Polynomials: 4, Size: 512, BaseLog: 12, Levels: 2, SwitchBaseLog: 3, SwitchLevels: 3},
		{Steps: 8, Polynomials: 4, Size: 512, BaseLog: 7, Levels: 3, SwitchBaseLog: 3, SwitchLevels: 1},
		{Steps: 8, Polynomials: 5, Size: 1024, BaseLog: 11, Levels: 1, SwitchBaseLog: 2, SwitchLevels: 1},
		{Steps: 8, Polynomials: 3, Size: 2048, BaseLog: 7, Levels: 3, SwitchBaseLog: 5, SwitchLevels: 1},
		{Steps: 8, Polynomials: 2, Size: 4096, BaseLog: 11, Levels: 2, SwitchBaseLog: 4, SwitchLevels: 1},
	} {
		want := oneByOne(t, shape, 3)
		for _, set := range usableSets() {
			got := arbitraryCiphertexts(shape, len(want))
			if Bootstrap(open(t, shape, set), got); !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%s differs on %+v", set.name, shape)
			}
		}
	}
}

func TestEveryDivisionOfABatch(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	for _, shape := range []Shape{smallShape, interleavedShape} {
		want := oneByOne(t, shape, 37)
		for _, set := range append(usableSets(), nil) {
			k := open(t, shape, set)
			for _, count := range []int{0, 1, 2, 3, 5, len(want)} {
				for _, threads := range []int{0, 2, 3, 4, 100} {
					got := arbitraryCiphertexts(shape, count)
					k.rest.Store(0)
					if BootstrapShared(k, got, threads); !slices.EqualFunc(got, want[:count], slices.Equal) {
						t.Errorf("%s differs on %d gates of size %d with %d threads", setName(set), count, shape.Size, threads)
					}
				}
			}
		}
	}
}

// Rotations wrap and change sign in the middle of a block, at a place that depends on the amount.
func TestEveryRoutineTakesEveryRotation(t *testing.T) {
	for _, shape := range []Shape{smallShape, interleavedShape} {
		rotate := func(set *instructionSet) []uint32 {
			k := open(t, shape, set)
			w := k.takeWorkspace()
			fillArbitrary(w.glwe, 4, 0)
			w.load(k.accumulator(w, 0), w.glwe)
			for rotation := range uint32(2 * shape.Size) {
				k.rotations(w, 0)[0] = rotation
				k.step(w, 0, 1)
				w.reduce(k.accumulator(w, 0), 1)
			}
			w.unload(w.glwe, k.accumulator(w, 0))
			return slices.Clone(w.glwe)
		}
		want := rotate(nil)
		for _, set := range usableSets() {
			if !slices.Equal(rotate(set), want) {
				t.Errorf("%s differs on size %d", set.name, shape.Size)
			}
		}
	}
}

func TestMoreTeamsThanCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	want, k := oneByOne(t, smallShape, 12), open(t, smallShape, assemblyFor(smallShape, InstructionSets()[0]))
	got := arbitraryCiphertexts(smallShape, len(want))
	var callers sync.WaitGroup
	for i := range got {
		callers.Go(func() { BootstrapShared(k, got[i:i+1], 2) })
	}
	if callers.Wait(); !slices.EqualFunc(got, want, slices.Equal) {
		t.Error("concurrent teams disturbed each other")
	}
}

func TestATeamThatIsSlowerThanOneThreadRests(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	want, k := oneByOne(t, smallShape, 2), open(t, smallShape, nil)
	got := arbitraryCiphertexts(smallShape, len(want))
	k.alone.Store(1)
	if BootstrapShared(k, got[:1], 2); k.rest.Load() != restCalls {
		t.Errorf("it rests for %d calls", k.rest.Load())
	}
	if BootstrapShared(k, got[1:], 2); k.alone.Load() <= 1 || !slices.EqualFunc(got, want, slices.Equal) {
		t.Error("the next gate was not timed alone, or is wrong")
	}
}

// A stallingEngine stops at one step, or at -1 in the key switch, and breaks up its team.
type stallingEngine struct {
	engine
	team      *team
	step, now int
}

func (s *stallingEngine) stall() {
	if s.now == s.step {
		s.team.brokenUp.Store(true)
		time.Sleep(meetingTimeout)
		s.step = -2
	}
}

func (s *stallingEngine) prefetch([]float64) {
	s.now++
	s.stall()
}

func (s *stallingEngine) switchChunk(sums []uint32, digits []int16, gates int, chunk []uint32) {
	s.stall()
	s.engine.switchChunk(sums, digits, gates, chunk)
}

// With so long a timeout a team stays together, however busy the machine, until it is told not to.
func TestTeamFinishesWheneverItBreaksUp(t *testing.T) {
	shape := interleavedShape // of few steps: members that outnumber the cores spin for a time slice at each meeting
	want := oneByOne(t, shape, 1)
	for _, set := range append(usableSets(), nil) {
		for _, c := range []struct{ size, member, step int }{{2, 1, -1}, {2, 0, 0}, {2, 1, 2}, {3, 1, 3}, {4, 0, 99}} {
			crew := open(t, shape, set).newTeam(c.size)
			crew.timeout = time.Hour
			for i := c.size - 1; i >= 0; i-- {
				w := crew.newWorkspace()
				if i == c.member {
					w.engine = &stallingEngine{w.engine, crew, c.step, -1}
				}
				crew.putWorkspace(w)
			}
			got := arbitraryCiphertexts(shape, len(want))
			if crew.bootstrap([]Gate{{Wire: got[0]}}); !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%s differs for %+v", setName(set), c)
			}
		}
	}
}

func TestTeamGivesUpOnALateMember(t *testing.T) {
	for _, waited := range []time.Duration{0, 2 * time.Hour} {
		crew := new(Kernel).newTeam(2)
		if crew.members[0].waited = waited; waited > 0 {
			crew.timeout = time.Hour // which earlier meetings have used up
		}
		if crew.meet(0) || !crew.brokenUp.Load() {
			t.Error("the team met without one of its members")
		}
	}
}

func TestBootstrapDoesNotAllocate(t *testing.T) {
	for _, shape := range []Shape{smallShape, interleavedShape} {
		for _, set := range append(usableSets(), nil) {
			k, cts := open(t, shape, set), arbitraryCiphertexts(shape, 3)
			gates := []Gate{{Wire: cts[0]}, {Wire: cts[1]}, {Wire: cts[2]}}
			if count := testing.AllocsPerRun(3, func() { k.Run(gates, 1) }); count != 0 {
				t.Errorf("%s allocates %v times on size %d", setName(set), count, shape.Size)
			}
		}
	}
}

func TestSelfTestRefusesWrongArithmetic(t *testing.T) {
	if len(usableSets()) == 0 {
		t.Skip("this build has no assembly")
	}
	faulty := *usableSets()[0]
	faulty.numbers = slices.Clone(faulty.numbers)
	faulty.numbers[0] *= 1 + 1e-9
	if err := selfTest(smallShape, &faulty); err == nil || !strings.Contains(err.Error(), faulty.name) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkBootstrap has the shape of the default set. Its profile gives each phase's share.
func BenchmarkBootstrap(b *testing.B) {
	shape := defaultShape
	for _, set := range append(usableSets(), nil) {
		b.Run(setName(set), func(b *testing.B) {
			k := open(b, shape, set)
			for _, run := range []struct{ gates, threads int }{{1, 1}, {1, 2}, {32, 1}, {64, 2}} {
				b.Run(fmt.Sprintf("gates=%d/threads=%d", run.gates, run.threads), func(b *testing.B) {
					cts := arbitraryCiphertexts(shape, run.gates)
					for b.Loop() {
						BootstrapShared(k, cts, run.threads)
					}
					b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*run.gates), "ms/gate")
				})
			}
		})
	}
}
