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

// A Job is one evaluation of a valid circuit. Hosts know it as actors.Job.
type Job struct {
	Circuit *dag.Circuit
	Key     *gates.EvalKey
	// Input writes the ciphertext of one of the circuit's InputWires to dst. It may be asked for a
	// wire many times, one call at a time.
	Input func(wire int, dst gates.Ciphertext)
	// InputDigest identifies the inputs, so that a checkpoint fits only these.
	InputDigest [32]byte
	// MaxMemory bounds the resident memory of the whole process, in bytes. Zero is
	// three quarters of what the machine or the process's cgroup has.
	MaxMemory int64
	// Checkpoint names a file from which the job resumes, and to which it is saved
	// at intervals and when it is cancelled or fails. Success removes the file.
	// A second job on the same file is refused while the first runs.
	Checkpoint string
	// CheckpointEvery is the interval; zero is a minute.
	CheckpointEvery time.Duration
	// KeepCheckpoint saves the finished job instead of removing the file, for a
	// caller that removes it once the results are safe elsewhere.
	KeepCheckpoint bool
	// Trace receives a JSON event for each batch and wave.
	Trace io.Writer
	// Progress is told how much is done, in bootstraps; on a scaled set, in the cost that
	// Circuit.Stats gives. It holds up the job while it runs.
	Progress func(done, total int)

	maxSlots int
}

// CapSlots lets tests cap a job's arena to the slot.
func CapSlots(job *Job, slots int) { job.maxSlots = slots }

// A Setting is what the runtime adds to a job.
type Setting struct {
	Workers   []host.Worker
	HostWaits bool
	Log       zerolog.Logger
}

// Run evaluates the job, and returns a ciphertext for each of the circuit's Results.
func Run(ctx context.Context, h *host.Host, job Job, setting Setting) (gates.Packed, error) {
	began := time.Now()
	if job.Checkpoint != "" {
		unlock, err := lockCheckpoint(job.Checkpoint)
		if err != nil {
			return gates.Packed{}, err
		}
		defer unlock()
	}
	s, err := prepare(ctx, job, setting, h)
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
