package evaluation

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/frontend/c"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/blockcipher"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A fixture multiplies rows x = 0, 1, ... by a weight of 3, and watches the runs that this takes.
type fixture struct {
	*testing.T
	runtime    *actors.Runtime
	secret     *gates.SecretKey
	job        Job
	x, w       *codec.Ciphertexts
	sizes      []int                  // of the runs so far, in sets
	beforeEach func(actors.Job) error // may fail a run
}

const rows = 10

func octets(values ...int) (bits []bool) {
	for _, v := range values {
		for i := range 8 {
			bits = append(bits, v>>i&1 == 1)
		}
	}
	return bits
}

func newFixture(t *testing.T) *fixture {
	r := &fixture{T: t, runtime: must(actors.Start(actors.Config{Devices: must(devices.Open("cpu:1", devices.Options{}))}))}
	t.Cleanup(func() { r.runtime.Close() })
	r.secret, r.job.Key = testkeys.Pair(testkeys.Small())
	logic, _, err := c.Compile(t.Context(), "f.c", []byte("unsigned char f(unsigned char x, unsigned char w) { return x * w; }"), c.Options{})
	r.job.Circuit = must(dag.Map(t.Context(), must(logic, err), dag.MapOptions{Params: r.secret.Params()}))
	r.job.Checkpoint = filepath.Join(t.TempDir(), "job")
	r.x, r.w = r.encrypt(0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9), r.encrypt(1, 3)
	return r
}

func (r *fixture) encrypt(port int, values ...int) *codec.Ciphertexts {
	return &codec.Ciphertexts{
		Key: r.secret.ID(), Params: r.secret.Params(), Ports: r.job.Circuit.Inputs[port:][:1], Sets: len(values), Bits: r.secret.Encrypt(octets(values...)),
	}
}

func (r *fixture) Run(ctx context.Context, job actors.Job) (gates.Packed, error) {
	if r.beforeEach != nil {
		if err := r.beforeEach(job); err != nil {
			return gates.Packed{}, err
		}
	}
	r.sizes = append(r.sizes, len(job.Circuit.Results)/8)
	return r.runtime.Run(ctx, job)
}

// run evaluates in slices of a size, and checks the results if it gets to the end.
func (r *fixture) run(ctx context.Context, size int) error {
	r.Helper()
	r.sizes, r.job.Inputs = nil, []Input{{"x", r.x.Reader()}, {"w", r.w.Reader()}}
	var got []bool
	err := runRows(ctx, r, r.job, rows, size, func(result *codec.Ciphertexts) error {
		got = append(got, must(r.secret.Decrypt(result.Bits))...)
		return nil
	})
	if err == nil && !slices.Equal(got, octets(0, 3, 6, 9, 12, 15, 18, 21, 24, 27)) {
		r.Errorf("the results are %v", got)
	}
	return err
}

// expect runs to the end, which must take runs of these sizes and leave no file behind.
func (r *fixture) expect(size int, sizes ...int) {
	r.Helper()
	if err := r.run(r.Context(), size); err != nil || !slices.Equal(r.sizes, sizes) {
		r.Errorf("got runs of %v sets and error %v, want %v", r.sizes, err, sizes)
	}
	if left := must(filepath.Glob(r.job.Checkpoint + "*")); left != nil {
		r.Errorf("%v are left", left)
	}
}

// interrupt cancels the job once so many of its sets are done, and returns the bootstraps done by then.
func (r *fixture) interrupt(size int, sets float64) (reached int) {
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	r.job.Progress = func(done, total int) {
		if ctx.Err() == nil && float64(done*rows) >= sets*float64(total) {
			reached = done
			cancel()
		}
	}
	if err := r.run(ctx, size); !errors.Is(err, context.Canceled) {
		r.Fatalf("the job ends with %v", err)
	}
	r.job.Progress = nil
	return reached
}

func TestSlicesCoverAllRows(t *testing.T) {
	r := newFixture(t)
	r.expect(rows, rows)
	r.expect(3, 3, 3, 3, 1)
	r.job.Shrink = true
	r.expect(4, 4, 4, 2)
}

// The slice that was under way keeps its size and its progress, whatever the new size is.
func TestResumingRepeatsNoWork(t *testing.T) {
	r := newFixture(t)
	reached, began := r.interrupt(3, 4), -1
	r.job.Progress = func(done, total int) {
		if began < 0 {
			began = done
		}
	}
	if r.expect(rows, 3, 4); began < reached {
		t.Errorf("the job stopped at %d bootstraps, and resumed at %d", reached, began)
	}
}

func TestCheckpointOfAWholeJobResumesWhole(t *testing.T) {
	r := newFixture(t)
	r.interrupt(rows, 4)
	r.expect(3, rows)
}

func TestLogThatIsCutShortLosesOnlyItsLastRecord(t *testing.T) {
	r := newFixture(t)
	r.job.KeepCheckpoint = true
	if err := r.run(t.Context(), 4); err != nil {
		t.Fatal(err)
	}
	r.job.KeepCheckpoint = false
	log := must(os.ReadFile(r.job.Checkpoint))
	r.expect(4)
	for length, sizes := range map[int][]int{len(log) - 1: {2}, len(log) / 2: {4, 2}, bytes.LastIndex(log, []byte("arctyrex check")) + 9: {2}} {
		if err := os.WriteFile(r.job.Checkpoint, log[:length], 0o600); err != nil {
			t.Fatal(err)
		}
		r.expect(4, sizes...)
	}
}

func TestLogFitsOnlyItsJob(t *testing.T) {
	r := newFixture(t)
	r.interrupt(3, 7)
	log := must(os.ReadFile(r.job.Checkpoint))
	for name, change := range map[string]func(*fixture){
		"weight":  func(r *fixture) { r.w = r.encrypt(1, 5) },
		"rows":    func(r *fixture) { r.x = r.encrypt(0, make([]int, rows)...) },
		"binding": func(r *fixture) { r.job.Bindings = []binding.Binding{{Input: "x", Source: "w"}} },
		"form":    func(r *fixture) { r.job.Shrink = true },
		"circuit": func(r *fixture) { renamed := *r.job.Circuit; renamed.Name = "g"; r.job.Circuit = &renamed },
	} {
		other := *r
		change(&other)
		if err := other.run(t.Context(), 3); err == nil || !strings.Contains(err.Error(), "another circuit or other inputs") {
			t.Errorf("with another %s: %v", name, err)
		}
	}
	if !bytes.Equal(log, must(os.ReadFile(r.job.Checkpoint))) {
		t.Error("a refused job changed the log")
	}
}

func TestAnotherFileAtTheSlicesNameIsLeftAlone(t *testing.T) {
	r := newFixture(t)
	path := sliceCheckpoint(r.job.Checkpoint)
	if err := os.WriteFile(path, []byte("notes"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := r.run(t.Context(), 3); err == nil || !strings.Contains(err.Error(), path) || string(must(os.ReadFile(path))) != "notes" {
		t.Errorf("the job ends with %v, or the file has changed", err)
	}
}

func TestSlicesShrinkToFitInMemory(t *testing.T) {
	r, most := newFixture(t), 3
	r.beforeEach = func(job actors.Job) error {
		if len(job.Circuit.Results) > 8*most {
			return actors.ErrOutOfMemory
		}
		return nil
	}
	r.expect(rows, 3, 2, 3, 2)
	r.interrupt(rows, 6)
	r.expect(3, 3, 2)
	if most = 0; !errors.Is(r.run(t.Context(), rows), actors.ErrOutOfMemory) {
		t.Error("a job of which no row fits does not say so")
	}
}

func TestBlockCipherIsOpenedOnceForAllSlices(t *testing.T) {
	if testing.Short() {
		t.Skip("evaluates a block cipher")
	}
	r := newFixture(t)
	var key []bool
	var err error
	r.x.Cipher, key, err = blockcipher.Seal("simon", must(r.secret.Decrypt(r.x.Bits)))
	r.x.Bits = r.secret.Encrypt(must(key, err))
	r.job.Bindings = []binding.Binding{{Input: "x", Source: "misspelt"}}
	if err := r.run(t.Context(), 4); err == nil || r.sizes != nil {
		t.Errorf("a wrong binding gives %v after runs of %v", err, r.sizes)
	}
	r.job.Bindings = nil
	r.expect(4, rows, 4, 4, 2)
}

func TestSliceSize(t *testing.T) {
	job := newFixture(t).job
	stats := job.Circuit.Stats()
	few, many := sliceSize(job, 1e6, 2), sliceSize(job, 1e6, 10_000)
	if sliceSize(job, 50, 2) != 50 || few > 1000 || many*stats.Bootstraps < 10_000*stats.Depth {
		t.Errorf("a slice has %d sets on 2 lanes, and %d on 10,000", few, many)
	}
	if job.MaxMemory = 100e6; sliceSize(job, 1e6, 10_000)*8*4*job.Key.Params().Words() > 10e6 {
		t.Error("a slice's results take over a tenth of the cap")
	}
}
