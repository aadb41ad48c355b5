// Package actors evaluates circuits on the devices of one or many hosts.
//
// Each device is an actor, and each job has a dispatcher actor. The dispatcher
// releases gates as their dependency counts reach zero, critical path first, and
// sends devices batches of opcode groups that name slots of the job's arena. It
// alone changes the job's state, so a lost batch is simply sent elsewhere.
//
// The work is done in the packages below internal: schedule (the dispatcher), transport
// (workers), memory (the budget) and host (the device actors, which the first two share).
package actors

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/memory"
	"github.com/arctyrex/arctyrex/actors/internal/schedule"
	"github.com/arctyrex/arctyrex/actors/internal/transport"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/monitor"
)

var (
	// ErrClosed is matched by the error of a job that Close ended, or that came after it.
	ErrClosed = schedule.ErrClosed
	// ErrOutOfMemory is matched by the error of a job that does not fit in its memory.
	ErrOutOfMemory = memory.ErrOutOfMemory
)

// Config says where a Runtime's jobs run.
type Config struct {
	// System hosts the actors, and is neither changed nor shut down. Nil makes one.
	System *actor.ActorSystem
	Logger zerolog.Logger
	// Devices are the local ones. The Runtime closes them, even if Start fails.
	Devices []devices.Device
	// Workers are addresses, as HOST:PORT.
	Workers []string
	// TLS secures connections to workers. Without it they must be on loopback.
	TLS *tls.Config
	// HostWaits makes the host wait for each wave of fenced devices before it
	// submits the next. It is there for comparison.
	HostWaits bool

	timeouts host.Timeouts
}

// A Job is one evaluation of a valid circuit. It needs a Circuit, a Key and an Input;
// [schedule.Job] describes these and the optional fields.
type Job = schedule.Job

// A Runtime runs jobs, any number at once.
type Runtime struct {
	config Config
	host   *host.Host

	closing context.Context
	cancel  context.CancelFunc
	mu      sync.Mutex // orders the start of a job and of Close
	jobs    sync.WaitGroup
	close   func() error
}

// Start starts an actor for each device. Workers are dialled by each job.
func Start(config Config) (*Runtime, error) {
	r := &Runtime{config: config, host: host.New(config.System, config.Logger, config.timeouts, config.Devices)}
	r.closing, r.cancel = context.WithCancel(context.Background())
	r.close = sync.OnceValue(func() error {
		r.mu.Lock()
		r.cancel()
		r.mu.Unlock()
		r.jobs.Wait()
		return r.host.Close()
	})
	if len(config.Devices)+len(config.Workers) == 0 {
		return nil, errors.Join(errors.New("there is no device and no worker to run on"), r.Close())
	}
	if err := transport.CheckWorkers(config.Workers, config.TLS); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// Run evaluates the job and returns a ciphertext for each of the circuit's Results.
// Once it returns, none of the job's functions is called again.
func (r *Runtime) Run(ctx context.Context, job Job) (gates.Packed, error) {
	if job.Circuit == nil || job.Key == nil || job.Input == nil {
		return gates.Packed{}, errors.New("a job needs a circuit, a key and inputs")
	}
	r.mu.Lock()
	if r.closing.Err() != nil {
		r.mu.Unlock()
		return gates.Packed{}, ErrClosed
	}
	r.jobs.Add(1)
	r.mu.Unlock()
	defer r.jobs.Done()

	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(r.closing, func() { cancel(fmt.Errorf("%w: %w", ErrClosed, context.Canceled)) })()

	// The ID ties this host's log to those of its workers.
	id, log := monitor.Job(ctx), r.config.Logger
	if id == "" && len(r.config.Workers) > 0 {
		id = strings.ToLower(rand.Text()[:10])
	}
	if id != "" {
		log = log.With().Str("job", id).Logger()
	}
	dialer := transport.Dialer{JobID: id, TLS: r.config.TLS, Logger: log, Timeouts: r.host.Timeouts}
	return schedule.Run(ctx, r.host, job, schedule.Setting{
		Workers: dialer.Workers(r.config.Workers, job.Key), HostWaits: r.config.HostWaits, Log: log,
	})
}

// Err returns nil until a device needs the process restarted, and then that device's
// error. Jobs still run on the other devices.
func (r *Runtime) Err() error { return context.Cause(r.host.Healthy) }

// Close cancels the running jobs, waits for them, and closes the devices.
func (r *Runtime) Close() error { return r.close() }
