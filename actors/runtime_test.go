package actors

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/memory"
	"github.com/arctyrex/arctyrex/actors/internal/schedule"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
	"github.com/arctyrex/arctyrex/internal/trace"
)

func smallJob() Job { return clearJob(lattice(testkeys.Small(), 100, 10)) }

func TestRealParameters(t *testing.T) {
	if testing.Short() {
		t.Skip("makes a full-size key")
	}
	secret, key := testkeys.Pair(gates.Default())
	job, log := encrypt(t, lattice(key.Params(), 7, 2), secret, key), &eventLog{}
	job.check(t, start(t, Config{}, cpu(t, "cpu:2")))

	job.Trace = log
	address := startWorker(t, workerRole{}).address
	job.check(t, start(t, Config{Workers: []string{address}, timeouts: longTimeouts}))
	if got := log.bootstraps(address); got != 14 {
		t.Errorf("the worker did %d bootstraps", got)
	}
}

func TestAFailingDeviceEndsInAnError(t *testing.T) {
	for fault, want := range map[fault]string{refuses: "injected", panics: "internal error: injected", fails: "injected", stalls: "stalled"} {
		for _, d := range []*fakeDevice{threads("only", 2), card("only")} {
			synctest.Test(t, func(t *testing.T) {
				d.fault, d.faultAt = fault, 3
				r := start(t, Config{}, d)
				_, err := r.Run(t.Context(), smallJob())
				wantError(t, err, "no device is left", "only: ", want)
				checkClear(t, r, smallJob()) // the next job gets a new session
			})
		}
	}
}

// An unopenable device fails to open, or hangs until its job gives up on it.
type unopenable struct {
	*fakeDevice
	hangs bool
}

func (d unopenable) Open(ctx context.Context, _ *gates.EvalKey, _ *devices.Arena) (devices.Session, error) {
	if d.hangs {
		<-ctx.Done()
	}
	return nil, errInjected
}

func TestADeviceThatDoesNotOpen(t *testing.T) {
	for _, hangs := range []bool{false, true} {
		bad := unopenable{card("bad"), hangs}
		if took := elapsed(t, Config{}, smallJob(), bad, threads("good", 2)); took > time.Minute {
			t.Errorf("the good device was held up for %v", took)
		}
		synctest.Test(t, func(t *testing.T) {
			_, err := start(t, Config{}, bad).Run(t.Context(), smallJob())
			wantError(t, err, "no device is left", "bad: ")
		})
	}
}

func TestAStalledDeviceThatNeverLetsGo(t *testing.T) {
	for _, spareSlots := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			stuck, slow, job := threads("stuck", 2), threads("slow", 2), smallJob()
			slow.step *= 10
			stuck.fault, stuck.faultAt, stuck.closing = stalls, 2, time.Hour
			r, err := Start(Config{Devices: []devices.Device{stuck, slow}})
			if err != nil {
				t.Fatal(err)
			}
			if spareSlots {
				checkClear(t, r, job)
			} else {
				job = chainBeside(0, 10)
				schedule.CapSlots(&job, 3)
				_, err := r.Run(t.Context(), job)
				wantError(t, err, "held by a device that does not answer", "stuck: it has stalled")
			}
			wantError(t, r.Close(), "stuck: did not close in time")
			time.Sleep(2 * time.Hour)
		})
	}
}

func TestASoundDeviceOutlastsAnyNumberThatStall(t *testing.T) {
	list := []devices.Device{threads("sound", 1)}
	for i := range 4 {
		d := threads(fmt.Sprint("stuck", i), 1)
		d.fault, d.closing, list = stalls, time.Millisecond, append(list, d)
	}
	elapsed(t, Config{}, chainBeside(5, 0), list...)
}

func TestADeviceThatWaitsOnAStalledOneIsNotBlamed(t *testing.T) {
	failing, stuck := card("failing"), card("stuck")
	failing.fault, stuck.fault, stuck.faultAt = fails, stalls, 1
	elapsed(t, Config{}, clearJob(lattice(testkeys.Small(), 30, 10)), card("sound"), failing, stuck)
}

func TestCancellation(t *testing.T) {
	for _, d := range []*fakeDevice{threads("cpu", 2), card("gpu")} {
		for _, after := range []time.Duration{0, 30 * time.Millisecond} {
			synctest.Test(t, func(t *testing.T) {
				r, began := start(t, Config{}, d), time.Now()
				ctx, cancel := context.WithTimeout(t.Context(), after)
				defer cancel()
				if _, err := r.Run(ctx, smallJob()); !errors.Is(err, context.DeadlineExceeded) || time.Since(began) > after+60*time.Millisecond {
					t.Errorf("got %v after %v", err, time.Since(began))
				}
			})
		}
	}
}

func TestCloseEndsRunningJobs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := threads("cpu", 2)
		r := start(t, Config{}, d)
		time.AfterFunc(50*time.Millisecond, func() { r.Close() })
		for range 2 { // a job that is running, then one that comes late
			_, err := r.Run(t.Context(), smallJob())
			if !errors.Is(err, ErrClosed) {
				t.Errorf("got %v", err)
			}
		}
		if err := r.Close(); err != nil || !d.closed {
			t.Errorf("the device was not closed (%v)", err)
		}
	})
}

func TestAPanicInTheHostsFunctionsIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, input, progress := start(t, Config{}, card("gpu"), threads("cpu", 2)), smallJob(), smallJob()
		input.Input = func(int, gates.Ciphertext) { panic("boom") }
		progress.Progress = func(int, int) { panic("boom") }
		for _, job := range []Job{input, progress} {
			_, err := r.Run(t.Context(), job)
			wantError(t, err, "boom")
		}
		checkClear(t, r, smallJob())
	})
}

// The tick that queues up behind the panic must not find a slot that was never loaded, and use it.
func TestNothingRunsOnTheStateThatAPanicLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newGateWriter(testkeys.Small(), 1)
		s.Results = append(s.Results, s.add(gates.Not, 0))
		job := clearJob(s.Circuit)
		job.Input = func(int, gates.Ciphertext) {
			time.Sleep(time.Second)
			panic("boom")
		}
		wantError(t, runClear(start(t, Config{}, threads("cpu", 1)), job), "boom")
	})
}

// A slow disk, or a terminal that is paused, holds the dispatcher up as this Progress does.
func TestNoDeviceIsBlamedForTheDispatchersOwnDelay(t *testing.T) {
	for _, d := range []*fakeDevice{threads("cpu", 2), card("gpu")} {
		synctest.Test(t, func(t *testing.T) {
			job := clearJob(lattice(testkeys.Small(), 10, 10))
			job.Progress = func(int, int) { time.Sleep(10 * time.Minute) }
			d.closing = time.Second
			if checkClear(t, start(t, Config{}, d), job); d.sessions > 0 {
				t.Error("the job returned before its device had let go")
			}
		})
	}
}

// An allocating device reaches only memory of its own kind, as a GPU does. A broken one has none to give.
type allocating struct {
	*fakeDevice
	broken bool
	freed  func()
}

// allocated marks the first word of that memory.
const allocated = 0xa110c

func (d allocating) Allocate(words int) ([]uint32, func() error, error) {
	if d.broken {
		return nil, nil, host.Named(d.info.Name, errInjected)
	}
	memory := make([]uint32, words)
	memory[0] = allocated
	return memory, func() error {
		if d.freed != nil {
			d.freed()
		}
		return nil
	}, nil
}

func (d allocating) Open(ctx context.Context, key *gates.EvalKey, arena *devices.Arena) (devices.Session, error) {
	if d.broken || arena.Slot(0)[0] != allocated {
		return nil, errors.New("cannot reach the arena")
	}
	return d.fakeDevice.Open(ctx, key, arena)
}

func TestADeviceThatCannotAllocateEndsAJobOnlyIfNoOtherIsLeft(t *testing.T) {
	broken := func(name string) devices.Device { return allocating{fakeDevice: card(name), broken: true} }
	elapsed(t, Config{}, smallJob(), broken("a"), allocating{fakeDevice: card("b")})

	log := &eventLog{}
	elapsed(t, Config{Logger: zerolog.New(log)}, smallJob(), broken("a"), threads("cpu", 2))
	if !strings.Contains(log.String(), "a: injected") {
		t.Errorf("the log does not say why: %s", log)
	}
	synctest.Test(t, func(t *testing.T) {
		wantError(t, runClear(start(t, Config{}, broken("a"), broken("b")), smallJob()), "a: injected", "b: injected", "Job.MaxMemory")
	})
}

// A GPU closes a session only after the batches that other jobs had queued before.
func TestTheArenaIsFreedWhenTheLastDeviceLetsGo(t *testing.T) {
	for _, closing := range []time.Duration{0, time.Minute} {
		synctest.Test(t, func(t *testing.T) {
			a, b, freed := card("a"), card("b"), make(chan int, 2)
			a.closing, b.closing = closing, 2*closing
			r := start(t, Config{}, allocating{fakeDevice: a, freed: func() { freed <- a.sessions + b.sessions }}, b)
			checkClear(t, r, smallJob())
			time.Sleep(2 * closing)
			if times := len(freed); times != 1 || <-freed != 0 {
				t.Errorf("closing takes %v: the arena was freed %d times, or under an open session", closing, times)
			}
		})
	}
}

func TestCloseBlamesOnlyTheDeviceThatHoldsItUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stuck := threads("stuck", 1)
		stuck.closing = time.Hour
		list := []devices.Device{stuck}
		for i := range 20 {
			list = append(list, threads(fmt.Sprint("sound", i), 1))
		}
		r, err := Start(Config{Devices: list})
		if err != nil {
			t.Fatal(err)
		}
		checkClear(t, r, smallJob())
		if err := r.Close(); fmt.Sprint(err) != "stuck: did not close in time" {
			t.Errorf("got %v", err)
		}
		time.Sleep(time.Hour)
	})
}

func TestConcurrentJobsUnderDifferentKeysInTheHostsSystem(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	log := &eventLog{}
	system := actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger {
		return slog.New(slog.NewTextHandler(log, nil))
	}))
	defer system.Shutdown()
	r := start(t, Config{System: system, Logger: zerolog.New(log)}, cpu(t, "cpu:2"))
	var jobs sync.WaitGroup
	for i := range 4 {
		secret, key := gates.GenerateKeys(testkeys.Small())
		job := encrypt(t, lattice(key.Params(), 20+i, 5), secret, key)
		var seen []int
		job.Progress = func(done, total int) { seen = append(seen, done-total) }
		jobs.Go(func() {
			if job.check(t, r); !slices.IsSorted(seen) || seen[0] != -5*(20+i) || seen[len(seen)-1] != 0 {
				t.Errorf("progress, counted from the end, was %v", seen)
			}
		})
	}
	jobs.Wait()
	if err := r.Close(); err != nil || system.IsStopped() || strings.Contains(log.String(), "DeadLetter") {
		t.Errorf("error %v, system stopped %v, log %s", err, system.IsStopped(), log)
	}
}

func TestCloseLeaksNoGoroutineOrMemory(t *testing.T) {
	address, job := startWorker(t, workerRole{}).address, encryptedLattice(t, 100, 1)
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	heapAfter := func(rounds int) int64 {
		for range rounds {
			r, err := Start(Config{Devices: []devices.Device{cpu(t, "cpu:2")}, Workers: []string{address}, timeouts: longTimeouts})
			if err != nil {
				t.Fatal(err)
			}
			if job.check(t, r); r.Close() != nil {
				t.Fatal(r.Close())
			}
		}
		var stats runtime.MemStats
		for range 3 { // pools let go of their buffers in two steps
			runtime.GC()
		}
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	limit := debug.SetMemoryLimit(-1)
	// Each round's arena and results take over 300 KB.
	if before, after := heapAfter(2), heapAfter(20); after-before > 2*memory.Megabyte {
		t.Errorf("the heap grew from %d to %d bytes", before, after)
	}
	if got := debug.SetMemoryLimit(-1); got != limit {
		t.Errorf("the collector's limit was left at %d, not %d", got, limit)
	}
}

func TestStartRefusesBadConfigurations(t *testing.T) {
	for want, workers := range map[string][]string{
		"no device and no worker": nil,
		"write HOST:PORT":         {"127.0.0.1"},
		"both a host and a port":  {":7400"},
		"listed twice":            {"127.0.0.1:1", "127.0.0.1:1"},
		"needs mutual TLS":        {"worker.invalid:7400"},
	} {
		_, err := Start(Config{Workers: workers}) // dials nothing
		wantError(t, err, want)
	}
}

func TestATraceAccountsForEveryGateAndHoldsNoData(t *testing.T) {
	const width, depth = 50, 4
	job, log := encryptedLattice(t, width, depth), &eventLog{}
	job.Trace, job.Circuit.Name = log, "\x1b[2J\"},\n{\xff"
	job.check(t, start(t, Config{}, cpu(t, "cpu:2")))

	if got, waves := log.bootstraps("cpu"), log.events(trace.KindWave); got != width*depth || len(waves) != depth || waves[0].Count != width {
		t.Errorf("the trace has %d bootstraps, and waves %v", got, waves)
	}
	if _, err := trace.Read(strings.NewReader(log.String())); err != nil {
		t.Error(err)
	}
	// Each value is a name that is known beforehand, a time, or a count of gates.
	names := []string{"job", "device", "batch", "wave", "end", "cpu", trace.Dispatcher, "xor", "majority", "not",
		cpu(t, "cpu").Info().Model, strings.ToValidUTF8(job.Circuit.Name, "\ufffd")}
	for line := range bytes.Lines([]byte(log.String())) {
		var fields map[string]any
		if err := json.Unmarshal(line, &fields); err != nil {
			t.Fatal(err)
		}
		for key, value := range fields {
			number, isNumber := value.(float64)
			if !slices.Contains(names, fmt.Sprint(value)) && value != true && (!isNumber || number > width*(depth+2) && !strings.HasSuffix(key, "_us")) {
				t.Errorf("the trace has %s = %v", key, value)
			}
		}
	}
}
