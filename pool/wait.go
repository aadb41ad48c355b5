package pool

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/text"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

// WaitOptions are the parts of an [arctyrex.Job] that belong to whoever waits for it.
type WaitOptions struct {
	// Progress is told how many bootstraps are done, one call at a time. It must return quickly.
	Progress func(done, total int)
	// Trace receives the trace of each slice in turn, if the job was submitted with one.
	Trace io.Writer
}

// Wait writes a job's results to w, in order and as they finish, as one ciphertext file.
// After an error that file is incomplete. The results stay in the pool until they expire,
// or the job is removed.
func (c *Client) Wait(ctx context.Context, w io.Writer, id string, options WaitOptions) error {
	job, err := c.store.Job(ctx, id)
	if err != nil {
		return err
	}
	all, err := c.store.Manifest(ctx, job)
	if err != nil {
		return fmt.Errorf("job %s: %w", id, err)
	}
	waiter := &waiter{
		Client: c, job: job, slices: all, options: options, began: time.Now(),
		statuses: make([]store.Status, len(all)), changed: make(chan struct{}, 1),
	}
	var watching sync.WaitGroup
	defer watching.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	watching.Go(func() { c.store.WatchStatuses(ctx, job, waiter.note) })

	out := arctyrex.NewCiphertextWriter(w, job.Rows)
	for _, slice := range all {
		status, err := waiter.await(ctx, slice.Number)
		if err != nil {
			return err
		}
		if err := waiter.collect(ctx, out, slice, status); err != nil {
			return err
		}
	}
	if err := c.store.End(ctx, waiter.job, store.Done, "", ""); err != nil {
		c.config.Logger.Warn().Err(err).Str("job", id).Msg("the job was not marked as done")
	}
	return out.Close()
}

// A waiter follows the progress of one job.
type waiter struct {
	*Client
	job        *store.Job
	slices     []store.Slice
	options    WaitOptions
	began      time.Time
	warned     bool // that no worker has begun
	endedPolls int  // that found the job done, yet a slice without a result
	changed    chan struct{}

	mu       sync.Mutex
	statuses []store.Status
	done     int // bootstraps
	taken    bool
}

// note takes in a slice's record. Progress never goes back, though a slice may start again.
func (w *waiter) note(slice int, status store.Status) {
	w.mu.Lock()
	defer w.mu.Unlock()
	old, all := w.statuses[slice], w.slices[slice].Rows*w.job.Bootstraps
	if old.Result != "" {
		return
	}
	if status.Result != "" {
		status.Bootstraps = all
	}
	status.Bootstraps = min(max(status.Bootstraps, old.Bootstraps), all)
	w.statuses[slice], w.done = status, w.done+status.Bootstraps-old.Bootstraps
	w.taken = w.taken || status.Bootstraps > 0 || status.Result != "" || status.Error != ""
	select {
	case w.changed <- struct{}{}:
	default:
	}
}

// await returns a slice's record once that has a result, or the reason that it never will.
func (w *waiter) await(ctx context.Context, slice int) (store.Status, error) {
	for {
		w.mu.Lock()
		status, done, taken := w.statuses[slice], w.done, w.taken
		w.mu.Unlock()
		if w.options.Progress != nil {
			w.options.Progress(done, w.job.Rows*w.job.Bootstraps)
		}
		if status.Result != "" {
			return status, nil
		}
		if !taken && !w.warned && time.Since(w.began) > w.job.AckWait {
			w.warned = true
			w.config.Logger.Warn().Str("job", w.job.ID).Msg("no worker has begun the job yet; `arctyrex worker --pool` starts one")
		}
		select {
		case <-ctx.Done():
			return status, ctx.Err()
		case <-w.changed:
		case <-time.After(w.job.AckWait / 5): // a job that fails or is cancelled falls silent
			if err := w.poll(ctx, slice); err != nil {
				return status, err
			}
		}
	}
}

// poll asks for the job's state, and for the slice's in case the watcher has fallen behind.
func (w *waiter) poll(ctx context.Context, slice int) error {
	job, err := w.store.Job(ctx, w.job.ID)
	if err != nil {
		return err
	}
	status, err := w.store.Status(ctx, job.ID, slice)
	if err != nil {
		return err
	}
	if w.note(slice, status); status.Result != "" {
		return nil
	}
	switch job.State {
	case store.Running:
		return nil
	case store.Cancelled:
		return fmt.Errorf("job %s: %w", job.ID, ErrCancelled)
	case store.Done:
		if w.endedPolls++; w.endedPolls < 3 { // in a cluster, the slice's record may be a moment behind
			return nil
		}
		return fmt.Errorf("job %s: the result of slice %d has expired; submit the job again", job.ID, slice+1)
	}
	failure := fmt.Errorf("job %s failed: %s", job.ID, text.Printable(job.Error))
	if i := slices.IndexFunc(errorKinds, func(kind error) bool { return kind.Error() == job.Kind }); i >= 0 {
		return errkind.Mark(failure, errorKinds[i])
	}
	return failure
}

// collect appends a slice's result to the output.
func (w *waiter) collect(ctx context.Context, out *arctyrex.CiphertextWriter, slice store.Slice, status store.Status) error {
	data, err := w.store.Get(ctx, status.Result)
	if err != nil && !errors.Is(err, store.ErrMissing) {
		return err
	}
	var result *arctyrex.Ciphertext
	if err == nil {
		result, err = arctyrex.ReadCiphertext(bytes.NewReader(data))
	}
	if err == nil && result.Info().Sets != slice.Rows {
		err = fmt.Errorf("it has %d rows in place of %d", result.Info().Sets, slice.Rows)
	}
	if err != nil {
		// Without its record, the slice is run again.
		return cmp.Or(w.store.ForgetStatus(ctx, w.job.ID, slice.Number),
			fmt.Errorf("job %s: the result of slice %d: %w; submit the job again", w.job.ID, slice.Number+1, err))
	}
	if w.options.Trace != nil && status.Trace != "" {
		trace, err := w.store.Get(ctx, status.Trace)
		if err == nil {
			_, err = w.options.Trace.Write(trace)
		}
		if err != nil {
			w.config.Logger.Warn().Err(err).Str("job", w.job.ID).Msg("the trace is incomplete")
		}
	}
	return out.Write(result)
}
