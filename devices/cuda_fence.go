//go:build cuda

package devices

import (
	"cmp"
	"errors"
	"sync"
	"time"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/devices/internal/driver"
)

// A cudaFence follows one batch from its submission to its end.
type cudaFence struct {
	context  *cudaContext
	after    []*cudaFence
	reported chan struct{} // closed after done, so that a cause is heard of before its effects

	// Other devices' actors wait on end, while wait may be destroying it.
	mu         sync.Mutex
	start, end cu.Event
	fills      []driver.Fill
	withdrawn  bool
	finished   bool
	err        error
}

// queueWait makes a stream, of any device, wait for the batch.
func (f *cudaFence) queueWait(stream cu.Stream) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.finished {
		return nil
	}
	err := stream.Wait(f.end, 0)
	if err != nil {
		// If it is the batch's own device that has failed, the waiter's is not to blame.
		if state := f.end.Query(); state != nil && !errors.Is(state, cu.NotReady) {
			f.err, err = f.context.device.explain("run a batch", state), nil
		}
	}
	return err
}

func (f *cudaFence) withdraw() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.withdrawn = true
	for _, fill := range f.fills {
		fill.Withdraw()
	}
}

// wait waits for the batch. It asks an event and not a host callback, because
// the driver drops callbacks after a fault. A failed batch still lets its waiters
// run, on operands that were never written. Their devices are sound, so they report
// no error: the dispatcher hears of the failure first, and discards their results.
func (f *cudaFence) wait() Result {
	for _, earlier := range f.after {
		<-earlier.reported
	}
	var milliseconds float64
	err := f.context.do("run a batch", func() (err error) {
		if err = f.end.Synchronize(); err == nil {
			milliseconds, err = f.start.Elapsed(f.end)
		}
		return err
	})
	end := time.Now()
	if err != nil {
		f.synchronize()
	}
	f.finish(err)
	return Result{Start: end.Add(-time.Duration(milliseconds * float64(time.Millisecond))), End: end, Err: f.err}
}

// synchronize waits for whatever was queued of a batch that has no event to wait on.
// After a fault nothing says whether a callback is still running, so the fills are withdrawn but never freed.
func (f *cudaFence) synchronize() {
	if f.context.do("wait for the device", cu.Synchronize) != nil {
		f.context.device.faulted.Store(true)
		f.withdraw()
		f.mu.Lock()
		f.fills = nil
		f.mu.Unlock()
	}
}

// finish records the outcome of a batch that no longer runs, and frees what it held.
func (f *cudaFence) finish(err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err == nil && f.withdrawn {
		err = f.context.device.explain("run a batch", errAbandoned)
	}
	for _, fill := range f.fills {
		fill.Free()
	}
	f.err = cmp.Or(f.err, err, f.context.do("destroy events", func() (err error) {
		for _, event := range []cu.Event{f.start, f.end} {
			if event != (cu.Event{}) {
				err = cmp.Or(err, cu.DestroyEvent(&event))
			}
		}
		return err
	}))
	f.finished, f.fills, f.after = true, nil, nil
}
