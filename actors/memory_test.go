package actors

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/arctyrex/arctyrex/actors/internal/memory"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// A cappedRole schedules sums of products on full-size ciphertexts, in the clear.
type cappedRole struct {
	Bootstraps int
	MaxMemory  int64
	Fenced     bool
}

func (c cappedRole) play() error {
	d := threads("cpu", 2)
	if c.Fenced {
		d = card("gpu")
	}
	d.step, d.info.Batch = 0, 16*d.info.Batch // fewer messages make a shorter test
	r, err := Start(Config{Devices: []devices.Device{d}})
	if err != nil {
		return err
	}
	job := clearJob(products(gates.Default(), 4096, c.Bootstraps/2))
	job.MaxMemory = c.MaxMemory
	job.Input = func(wire int, dst gates.Ciphertext) {
		occupy(dst)
		*body(dst) = scramble(uint32(wire))
	}
	if err := runClear(r, job); err != nil {
		return err
	}
	if d.bootstraps() != c.Bootstraps {
		return fmt.Errorf("%d bootstraps ran", d.bootstraps())
	}
	status, err := os.ReadFile("/proc/self/status")
	fmt.Printf("peak %s\n", regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)[1])
	return err
}

func skipUnlessMemoryIsMeasurable(t *testing.T) {
	info, _ := debug.ReadBuildInfo()
	if runtime.GOOS != "linux" || testing.Short() || slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("needs Linux, some seconds, and no race detector")
	}
}

func (c cappedRole) checkPeak(t *testing.T) {
	t.Helper()
	kibibytes, _ := strconv.ParseInt(spawnProcess(t, role{Capped: &c}).await(t, "peak "), 10, 64)
	t.Logf("%d bootstraps under a cap of %d MB peaked at %d MB", c.Bootstraps, c.MaxMemory/memory.Megabyte, memory.Megabytes(kibibytes<<10))
	if kibibytes == 0 || kibibytes<<10 > c.MaxMemory {
		t.Error("the cap did not hold")
	}
}

// Its first wave alone would take 12 GB.
func TestFourMillionBootstrapsWithinTwoGigabytes(t *testing.T) {
	skipUnlessMemoryIsMeasurable(t)
	cappedRole{Bootstraps: 4e6, MaxMemory: 2000 * memory.Megabyte}.checkPeak(t)
}

func TestAJobSaysWhatItNeedsAndThatIsEnough(t *testing.T) {
	skipUnlessMemoryIsMeasurable(t)
	for _, fenced := range []bool{false, true} {
		c := cappedRole{Bootstraps: 200_000, MaxMemory: 20 * memory.Megabyte, Fenced: fenced}
		refusal := spawnProcess(t, role{Capped: &c}).await(t, "ended: ")
		var need int64
		if _, err := fmt.Sscanf(refusal, "the job needs about %d MB of memory, and the cap is 20 MB", &need); err != nil || need > 200 {
			t.Fatalf("the refusal is %q", refusal)
		}
		c.MaxMemory = need * memory.Megabyte
		c.checkPeak(t)
	}
}

// An oversized device claims to need memory that it never takes.
type oversized struct{ *fakeDevice }

func (oversized) HostBytes(*gates.EvalKey) int64 { return 60e9 }

func TestJobsThatDoNotFitTogetherTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, job := oversized{threads("cpu", 2)}, clearJob(lattice(testkeys.Small(), 10, 10))
		r := start(t, Config{}, d)
		job.MaxMemory, d.log = 100e9, func(devices.Batch) {
			if d.sessions > 1 {
				t.Error("two jobs ran at once")
			}
		}
		var jobs sync.WaitGroup
		for range 3 {
			jobs.Go(func() { checkClear(t, r, job) })
		}
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		if _, err := r.Run(ctx, job); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a job that was cancelled in the queue ended in %v", err)
		}
		jobs.Wait()
	})
}

func TestAJobThatDoesNotFitIsOutOfMemory(t *testing.T) {
	job := smallJob()
	job.MaxMemory = 1
	if _, err := start(t, Config{}, threads("cpu", 1)).Run(t.Context(), job); !errors.Is(err, ErrOutOfMemory) {
		t.Errorf("got %v", err)
	}
}

func TestALimitThatTheHostSetsDuringAJobIsKept(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	for _, limit := range []int64{900e6, 1 << 60} { // below the job's own, and above it
		job := smallJob()
		job.Progress = func(int, int) { debug.SetMemoryLimit(limit) }
		elapsed(t, Config{}, job, threads("cpu", 1))
		if got := debug.SetMemoryLimit(-1); got != limit {
			t.Errorf("the host set %d, and was left with %d", limit, got)
		}
	}
}
