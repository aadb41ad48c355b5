package actors

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors/internal/schedule"
	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// interrupt cancels a job once it has done more bootstraps, and returns where it began.
func interrupt(t *testing.T, r *Runtime, job Job, more int) (began int, results gates.Packed, err error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	began = -1
	job.Progress = func(done, _ int) {
		if began < 0 {
			began = done
		}
		if done >= began+more {
			cancel()
		}
	}
	results, err = r.Run(ctx, job)
	return began, results, err
}

// Each save finds batches running, answered ahead of their operands, or lost.
func TestResumingOnOtherDevices(t *testing.T) {
	resumed := 0
	for seed := range uint64(18) {
		random := rand.New(rand.NewPCG(seed, 1))
		job := clearJob(randomCircuit(random, 300))
		if seed >= 12 {
			job = clearJob(randomTasks(random, 300))
		}
		job.Checkpoint = filepath.Join(t.TempDir(), "job")
		if seed%2 == 0 {
			schedule.CapSlots(&job, job.Circuit.Plan(nil, 0, 0).Peak+random.IntN(20))
		}
		for runs, finished := 0, false; !finished && !t.Failed(); runs++ {
			synctest.Test(t, func(t *testing.T) {
				began, results, err := interrupt(t, start(t, Config{}, randomDevices(random)...), job, 40)
				if finished = err == nil; began < 40*runs || !finished && !errors.Is(err, context.Canceled) {
					t.Errorf("seed %d: run %d began at %d, and ended in %v", seed, runs, began, err)
				} else if finished && !slices.Equal(bodies(results), clearResults(job.Circuit)) {
					t.Errorf("seed %d: run %d has wrong results", seed, runs)
				}
				resumed += min(began, 1)
			})
		}
		if left, _ := os.ReadDir(filepath.Dir(job.Checkpoint)); len(left) > 0 {
			t.Errorf("success left %v", left)
		}
	}
	if resumed < 18 {
		t.Errorf("only %d runs resumed", resumed)
	}
}

func TestAFailedJobIsSavedAndAFinishedOneCanBe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		job, d := smallJob(), threads("cpu", 1)
		job.Checkpoint, job.KeepCheckpoint = filepath.Join(t.TempDir(), "job"), true
		d.fault, d.faultAt = refuses, 10
		r := start(t, Config{}, d)
		_, err := r.Run(t.Context(), job)
		wantError(t, err, "injected")
		for range 2 {
			if checkClear(t, r, job); d.bootstraps() != 1000 {
				t.Errorf("1000 bootstraps took %d", d.bootstraps())
			}
		}
	})
}

func TestAForeignOrDamagedCheckpointIsRefusedAndKept(t *testing.T) {
	d, job := threads("cpu", 1), smallJob()
	d.step, job.Checkpoint = 0, filepath.Join(t.TempDir(), "job")
	r := start(t, Config{}, d)
	if _, _, err := interrupt(t, r, job, 200); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	saved, err := os.ReadFile(job.Checkpoint)
	if err != nil {
		t.Fatal(err)
	}
	refused := func(job Job, contents []byte, want string) {
		t.Helper()
		if err := os.WriteFile(job.Checkpoint, contents, 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := r.Run(t.Context(), job)
		wantError(t, err, job.Checkpoint, want)
		if left, _ := os.ReadFile(job.Checkpoint); !slices.Equal(left, contents) {
			t.Error("the file was changed")
		}
	}
	key, circuit, inputs := job, job, job
	_, key.Key = gates.GenerateKeys(testkeys.Small())
	circuit.Circuit = smallJob().Circuit
	circuit.Circuit.Gates[900].Offset++
	inputs.InputDigest[0]++
	refused(key, saved, "was made with key")
	refused(circuit, saved, "another circuit or other inputs")
	refused(inputs, saved, "another circuit or other inputs")
	refused(job, []byte("my notes\n"), "")
	for at := 1; at < len(saved); at += 1 + at/2 {
		flipped := slices.Clone(saved)
		flipped[at] ^= 4
		refused(job, flipped, "")
		refused(job, saved[:at], "")
	}

	job.Checkpoint = t.TempDir()
	_, err = r.Run(t.Context(), job)
	wantError(t, err, "must be an ordinary file")
	job.Checkpoint = filepath.Join(job.Checkpoint, "missing", "job")
	_, err = r.Run(t.Context(), job)
	wantError(t, err, "cannot keep a checkpoint there")
}

func TestASecondJobOnACheckpointIsRefused(t *testing.T) {
	d, job := threads("cpu", 1), smallJob()
	d.step, job.Checkpoint = 0, filepath.Join(t.TempDir(), "job")
	r, second := start(t, Config{}, d), job
	try := sync.OnceFunc(func() { wantError(t, runClear(r, second), job.Checkpoint, "another job is using it") })
	job.Progress = func(int, int) { try() }
	checkClear(t, r, job)
	checkClear(t, r, second)
}

// A coordinatorRole runs an encrypted job with checkpoints, on the key and the
// inputs in a folder, and leaves the results there.
type coordinatorRole struct {
	Folder, Worker string
	// From FullAt bootstraps on the disk takes only small files; at CancelAt the job is cancelled.
	FullAt, CancelAt int
}

const savedWidth, savedDepth = 30, 40

// limitFiles makes writes past a size fail, on systems that can.
var limitFiles func(bytes uint64) error

func (c coordinatorRole) play() error {
	params := testkeys.Small()
	keyData, keyErr := os.ReadFile(filepath.Join(c.Folder, "key"))
	inputs, inputErr := os.ReadFile(filepath.Join(c.Folder, "inputs"))
	key, parseErr := gates.ParseEvalKey(params, gates.KeyID{}, keyData)
	config := Config{Workers: []string{c.Worker}, Logger: zerolog.New(os.Stdout).Level(zerolog.WarnLevel), timeouts: longTimeouts}
	var openErr error
	config.Devices, openErr = devices.Open("cpu:1", devices.Options{})
	r, startErr := Start(config)
	if err := errors.Join(keyErr, inputErr, parseErr, openErr, startErr); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	results, err := r.Run(ctx, Job{
		Circuit: lattice(params, savedWidth, savedDepth), Key: key,
		Input:      func(i int, dst gates.Ciphertext) { wire.ReadWords(dst, inputs[4*i*len(dst):]) },
		Checkpoint: filepath.Join(c.Folder, "job"), CheckpointEvery: time.Nanosecond,
		Progress: func(done, _ int) {
			if fmt.Println("done", done); c.FullAt > 0 && done >= c.FullAt && limitFiles(5000) != nil {
				panic("no limit was set")
			}
			if c.CancelAt > 0 && done >= c.CancelAt {
				cancel()
			}
		},
	})
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(c.Folder, "results"), wire.AppendWords(nil, results.Words), 0o600)
}

// stageCoordinator returns a role, and a check of the results that it leaves.
func stageCoordinator(t *testing.T) (_ coordinatorRole, check func()) {
	job := encryptedLattice(t, savedWidth, savedDepth)
	c := coordinatorRole{Folder: t.TempDir(), Worker: startWorker(t, workerRole{}).address}
	var inputs []byte
	ct := make(gates.Ciphertext, job.Key.Params().Words())
	for i := range savedWidth {
		job.Input(i, ct)
		inputs = wire.AppendWords(inputs, ct)
	}
	for name, data := range map[string][]byte{"key": job.Key.Bytes(), "inputs": inputs} {
		if err := os.WriteFile(filepath.Join(c.Folder, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return c, func() {
		t.Helper()
		data, err := os.ReadFile(filepath.Join(c.Folder, "results"))
		results := gates.Packed{Form: gates.Full, Count: savedWidth, Words: make([]uint32, len(data)/4)}
		wire.ReadWords(results.Words, data)
		if got, wrong := job.secret.Decrypt(results); !slices.Equal(got, job.want) {
			t.Errorf("the results are wrong (%v, %v)", err, wrong)
		}
	}
}

func (p *process) progress(t *testing.T) int {
	t.Helper()
	done, _ := strconv.Atoi(p.await(t, "done "))
	return done
}

func (p *process) succeed(t *testing.T) {
	t.Helper()
	if outcome := p.await(t, "ended: "); outcome != "<nil>" {
		t.Fatal(outcome)
	}
}

func TestTheCoordinatorIsKilledAtRandomTimes(t *testing.T) {
	c, check := stageCoordinator(t)
	random, resumed := rand.New(rand.NewPCG(3, 4)), 0
	for range 8 {
		p := spawnProcess(t, role{Coordinator: &c})
		began := p.progress(t)
		resumed = max(resumed, began)
		for goal, done := min(began+40+random.IntN(80), savedWidth*savedDepth), began; done < goal; {
			done = p.progress(t)
		}
		time.Sleep(time.Duration(random.IntN(2000)) * time.Microsecond) // most of a run is spent saving
		p.kill()
	}
	spawnProcess(t, role{Coordinator: &c}).succeed(t)
	if check(); resumed == 0 {
		t.Error("no run resumed")
	}
}
