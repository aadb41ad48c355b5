package pool

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/internal/keycache"
	"github.com/arctyrex/arctyrex/internal/monitor"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

const (
	// maxAttempts is how often a slice may fail, or be lost with its worker, before its job fails.
	// The count starts again at each checkpoint.
	maxAttempts = 5
	// finalTimeout is how long a worker that is stopping tries to store what it has.
	finalTimeout = 15 * time.Second
)

// errFinishedElsewhere ends an attempt at a slice that another worker has finished.
var errFinishedElsewhere = errors.New("another worker has finished the slice")

// A task is one attempt at one slice.
type task struct {
	*worker
	*store.Delivery
	job    *pulledJob
	log    zerolog.Logger
	began  time.Time
	failed bool // before its result was computed

	folder   string // for its checkpoints, its result and its trace
	progress atomic.Int64
	reported time.Time
	saved    map[int]fs.FileInfo // the checkpoints as they were when last stored
}

// run makes the attempt, and tells the pool how it went. It calls computed once, as soon
// as the devices are free, so that the next slice starts while this one's result is stored.
func (t *task) run(computed func()) {
	var once sync.Once
	release := func(failed bool) {
		once.Do(func() {
			t.failed = failed
			computed()
		})
	}
	defer release(false)
	// Telling the pool outlasts the job's context, so that a drain loses no work.
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.job.ctx))
	defer cancel()
	defer context.AfterFunc(t.job.ctx, func() { time.AfterFunc(finalTimeout, cancel) })()
	stopHeartbeat := every(t.job.AckWait/5, t.KeepAlive)
	end := t.monitor.Begin()

	status, err := t.store.Status(t.job.ctx, t.job.ID, t.Number)
	attempts := t.Count - t.excused(status)
	switch {
	case err != nil:
	case status.Result != "":
		err = errFinishedElsewhere
	case attempts > maxAttempts:
		err = errors.New(cmp.Or(status.Error, "its workers died or fell silent; they may have run out of memory"))
	default:
		t.log.Debug().Int("rows", t.Rows).Int("attempt", attempts).Msg("starting a slice")
		err = t.attempt(ctx, status, func() { release(false) })
	}
	stopHeartbeat()

	switch {
	case err == nil || errors.Is(err, errFinishedElsewhere):
		if t.acknowledge(ctx); err == nil {
			end(monitor.Done)
			t.log.Info().Int("rows", t.Rows).Str("took", time.Since(t.began).Round(time.Millisecond).String()).Msg("finished a slice")
		} else {
			end(monitor.Interrupted)
		}
	case t.job.ctx.Err() != nil || opaque.Get(t.engine).Runtime.Err() != nil:
		t.handBack(ctx)
		end(monitor.Interrupted)
	default:
		release(true)
		t.fail(ctx, err, attempts)
		end(monitor.Failed)
	}
}

func (t *task) excused(status store.Status) int {
	if status.Message != t.Message { // it was queued anew
		return 0
	}
	return status.Excused
}

func (t *task) updateStatus(ctx context.Context, change func(*store.Status)) (store.Status, error) {
	return t.store.UpdateStatus(ctx, t.job.ID, t.Number, change)
}

func (t *task) acknowledge(ctx context.Context) {
	if err := t.Ack(ctx); err != nil {
		t.log.Debug().Err(err).Msg("the slice will be delivered again, and found finished")
	} else if t.Last || t.Count > 1 {
		_ = t.settle(ctx, t.job) // idle workers try again
	}
}

// handBack leaves the slice to other workers, without counting the attempt against it.
func (t *task) handBack(ctx context.Context) {
	if !t.job.ended.Load() {
		_, err := t.updateStatus(ctx, func(s *store.Status) { s.Message, s.Excused = t.Message, t.excused(*s)+1 })
		t.log.Info().Err(err).Msg("handed a slice back")
	}
	t.Return(0)
}

// fail has the slice tried again, or fails the job if that is of no use.
func (t *task) fail(ctx context.Context, cause error, attempts int) {
	t.log.Warn().Err(cause).Int("attempt", attempts).Msg("a slice failed")
	if errors.Is(cause, arctyrex.ErrOutOfMemory) {
		t.keys.Clear()
		t.circuits.Clear()
		t.inputs.Clear()
	}
	message := cause.Error()
	message = strings.ToValidUTF8(message[:min(len(message), 2000)], "")
	if attempts < maxAttempts && !errors.Is(cause, ErrStoreFull) && !errors.Is(cause, store.ErrMissing) {
		_, _ = t.updateStatus(ctx, func(s *store.Status) { s.Error = message }) // it only improves a later message
		t.Return(t.job.AckWait / 40)
		return
	}
	kind := ""
	if i := slices.IndexFunc(errorKinds, func(kind error) bool { return errors.Is(cause, kind) }); i >= 0 {
		kind = errorKinds[i].Error()
	}
	where := fmt.Sprintf("slice %d of %d", t.Number+1, t.job.Slices)
	if attempts >= maxAttempts {
		where += fmt.Sprintf(", after %d attempts", maxAttempts)
	}
	if err := t.store.End(ctx, t.job.Job, store.Failed, where+": "+message, kind); err != nil {
		t.log.Warn().Err(err).Msg("the job could not be marked as failed")
	}
}

// attempt evaluates the slice, and stores its result.
func (t *task) attempt(ctx context.Context, status store.Status, computed func()) (err error) {
	defer func() {
		if r := recover(); r != nil { // one job must not end the others' slices
			err = fmt.Errorf("internal error: %v", r)
		}
	}()
	if t.folder, err = os.MkdirTemp("", "arctyrex-slice-"); err != nil {
		return err
	}
	defer os.RemoveAll(t.folder)
	job, err := t.load(t.job.ctx)
	if err != nil {
		return err
	}
	result, err := os.Create(filepath.Join(t.folder, "result"))
	if err != nil {
		return err
	}
	defer result.Close()
	var trace bytes.Buffer
	if t.job.Trace {
		job.Trace = &trace
	}
	if err := t.evaluate(ctx, result, job, status); err != nil {
		return err
	}
	computed()

	var finished store.Status
	if _, err := result.Seek(0, io.SeekStart); err != nil {
		return err
	}
	if finished.Result, _, err = t.store.Put(ctx, t.job.ID, result); err != nil {
		return fmt.Errorf("storing its result: %w", err)
	}
	if t.job.Trace {
		if finished.Trace, _, err = t.store.Put(ctx, t.job.ID, bytes.NewReader(trace.Bytes())); err != nil {
			return fmt.Errorf("storing its trace: %w", err)
		}
	}
	var obsolete map[int]store.Object
	if _, err := t.updateStatus(ctx, func(s *store.Status) { obsolete, *s = s.Checkpoints, finished }); err != nil {
		return err
	}
	t.deleteCheckpoints(ctx, obsolete)
	return nil
}

// load fetches the slice's key, circuit and inputs.
func (t *task) load(ctx context.Context) (job arctyrex.Job, err error) {
	job = arctyrex.Job{
		Shrink: t.job.Shrink, MaxMemory: t.config.MaxMemory,
		Checkpoint: filepath.Join(t.folder, "checkpoint"), CheckpointEvery: t.job.CheckpointEvery,
	}
	if job.Key, err = fetchOnce(ctx, t.store, t.keys, t.job.Key, arctyrex.ReadEvalKey); err != nil {
		return job, fmt.Errorf("the evaluation key: %w", err)
	}
	if job.Circuit, err = fetchOnce(ctx, t.store, t.circuits, t.job.Circuit, arctyrex.ReadCircuit); err != nil {
		return job, fmt.Errorf("the circuit: %w", err)
	}
	parts := t.Inputs
	for _, in := range t.job.Inputs {
		input := arctyrex.Input{Name: in.Name}
		if in.Whole != "" {
			input.Ciphertext, err = fetchOnce(ctx, t.store, t.inputs, in.Whole, arctyrex.ReadCiphertext)
		} else {
			input.Ciphertext, err = fetch(ctx, t.store, parts[0], arctyrex.ReadCiphertext)
			parts = parts[1:]
		}
		if err != nil {
			return job, fmt.Errorf("%s: %w", in.Name, err)
		}
		job.Inputs = append(job.Inputs, input)
	}
	for _, b := range t.job.Bindings {
		job.Bindings = append(job.Bindings, arctyrex.Binding(b))
	}
	return job, nil
}

func fetch[T any](ctx context.Context, s *store.Store, name store.Object, read func(io.Reader) (T, error)) (value T, err error) {
	data, err := s.Get(ctx, name)
	if err != nil {
		return value, err
	}
	return read(bytes.NewReader(data))
}

func fetchOnce[T any](ctx context.Context, s *store.Store, cache *keycache.Cache[store.Object, T], name store.Object, read func(io.Reader) (T, error)) (T, error) {
	value, release, err := cache.Acquire(name, func() (T, error) { return fetch(ctx, s, name, read) })
	if err == nil {
		release()
	}
	return value, err
}

// evaluate runs the slice from its last checkpoint, and reports to the pool meanwhile.
func (t *task) evaluate(ctx context.Context, result io.Writer, job arctyrex.Job, status store.Status) error {
	running, stop := context.WithCancelCause(t.job.ctx)
	defer stop(nil)
	files := evaluation.CheckpointFiles(job.Checkpoint, len(job.Inputs))
	t.restoreCheckpoints(running, files, status.Checkpoints)

	// The engine's total includes refreshes, and starts again after transciphering.
	last, lastTotal := 0, -1
	job.Progress = func(done, total int) {
		if total == lastTotal && done >= last {
			t.monitor.Bootstraps.Add(float64(done - last))
		}
		last, lastTotal = done, total
		t.progress.Store(int64(float64(done) / float64(max(1, total)) * float64(t.Rows*t.job.Bootstraps)))
	}
	stopReports := every(t.job.AckWait/10, func() {
		if t.report(ctx, files) {
			stop(errFinishedElsewhere)
		}
	})
	buffered := bufio.NewWriter(result)
	err := t.engine.EvalRows(running, buffered, job)
	stop(nil)
	stopReports()
	switch {
	case err == nil:
		return buffered.Flush()
	case errors.Is(context.Cause(running), errFinishedElsewhere):
		return errFinishedElsewhere
	case t.job.ended.Load():
	case t.job.ctx.Err() == nil && len(status.Checkpoints) > 0 && !errors.Is(err, arctyrex.ErrOutOfMemory):
		// The checkpoint may be the cause, so the next attempt starts afresh.
		_, _ = t.updateStatus(ctx, func(s *store.Status) { status.Checkpoints, s.Checkpoints = s.Checkpoints, nil })
		t.deleteCheckpoints(ctx, status.Checkpoints)
	default:
		t.report(ctx, files)
	}
	return err
}

// every calls f at intervals until stop is called, which waits for a call that is running.
func every(interval time.Duration, f func()) (stop func()) {
	ticker, quit, stopped := time.NewTicker(interval), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				f()
			case <-quit:
				return
			}
		}
	}()
	return func() {
		close(quit)
		<-stopped
	}
}
