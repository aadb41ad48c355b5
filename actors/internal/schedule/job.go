// Package schedule runs one job on the devices of a host, and on workers.
//
// It is list scheduling of a dataflow graph. The job's dispatcher actor releases a gate
// when its dependency count reaches zero (frontier.go), takes released gates critical
// path first, divides them among the devices by measured speed (quota.go), and sends
// them in batches (assign.go, batch.go). Only the dispatcher changes the job's state, so
// a batch that is lost with its device is simply sent elsewhere (device_state.go, overdue.go).
package schedule

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// ErrClosed says that the devices' actors have stopped.
var ErrClosed = errors.New("the runtime is closed")

// A Job is an actors.Job, which describes the fields, and where to run it.
type Job struct {
	Circuit         *dag.Circuit
	Key             *gates.EvalKey
	Input           func(wire int, dst gates.Ciphertext)
	InputDigest     [32]byte
	MaxMemory       int64
	Checkpoint      string
	CheckpointEvery time.Duration
	KeepCheckpoint  bool
	Trace           io.Writer
	Progress        func(done, total int)

	Workers   []host.Worker
	HostWaits bool
	MaxSlots  int // lets tests cap the arena to the slot
	Log       zerolog.Logger
}

// Run evaluates the job, and returns a ciphertext for each of the circuit's Results.
func Run(ctx context.Context, h *host.Host, job Job) (gates.Packed, error) {
	began := time.Now()
	if job.Checkpoint != "" {
		unlock, err := lockCheckpoint(job.Checkpoint)
		if err != nil {
			return gates.Packed{}, err
		}
		defer unlock()
	}
	s, err := prepare(ctx, job, h)
	if err != nil {
		return gates.Packed{}, err
	}
	defer s.budget.Release()
	if err := newDispatcher(ctx, h, s, began).run(); err != nil {
		return gates.Packed{}, err
	}
	return s.results, nil
}

// cancellation is why ctx ended, in an error that also matches ctx.Err().
func cancellation(ctx context.Context) error {
	if cause := context.Cause(ctx); !errors.Is(cause, ctx.Err()) {
		return fmt.Errorf("%w: %w", ctx.Err(), cause)
	}
	return context.Cause(ctx)
}
