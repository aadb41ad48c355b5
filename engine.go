package arctyrex

import (
	"cmp"
	"context"
	"crypto/tls"
	"io"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// Config sets up an Engine. The zero value uses every device of this host.
type Config struct {
	Hardware
	// Workers lists the addresses of other hosts' workers, used beside the local devices.
	Workers []string
	// TLS holds the client certificate for workers, and the authority that signed
	// theirs. Without it, workers must be on loopback.
	TLS *tls.Config
	// ActorSystem hosts the engine's actors. It is left running by Close. If nil,
	// the engine makes its own.
	ActorSystem *actor.ActorSystem
	// Logger receives events such as a lost worker. It is never given a secret.
	Logger zerolog.Logger
}

// An Engine evaluates circuits on ciphertexts. It runs any number of jobs at
// once, under any keys, and keeps recent keys expanded between jobs.
type Engine opaque.Handle[*evaluation.Engine]

// workerLanes is a guess, as a worker says what it has only once a job dials it.
const workerLanes = 64

// NewEngine starts an engine. Call Close to release it.
func NewEngine(c Config) (*Engine, error) {
	local, err := c.open()
	if err != nil {
		return nil, err
	}
	lanes := workerLanes * len(c.Workers)
	for _, device := range local {
		lanes += device.Info().Lanes
	}
	runtime, err := actors.Start(actors.Config{
		System: c.ActorSystem, Logger: c.Logger, Devices: local, Workers: c.Workers, TLS: c.TLS,
	})
	if err != nil {
		return nil, err
	}
	return opaque.New[Engine](&evaluation.Engine{Runtime: runtime, Lanes: lanes}), nil
}

func (e *Engine) check() error { return opaque.Check(e, "engine") }

// Close ends running jobs with an error, and releases the devices and keys.
func (e *Engine) Close() error {
	if err := e.check(); err != nil {
		return err
	}
	return opaque.Get(e).Runtime.Close()
}

// Eval runs the job and returns its encrypted results. It needs no secret.
// It holds all input sets in memory at once; for many, use [Engine.EvalRows].
func (e *Engine) Eval(ctx context.Context, job Job) (*Ciphertext, error) {
	unwrapped, err := job.unwrap()
	if err := cmp.Or(e.check(), err); err != nil {
		return nil, err
	}
	result, err := opaque.Get(e).Run(ctx, unwrapped)
	if err != nil {
		return nil, err
	}
	return opaque.New[Ciphertext](result), nil
}

// EvalRows runs the job on any number of input sets, in memory that does not grow
// with them. It works through them in slices that keep the devices busy, and writes
// the results to w as they finish, as one file for [ReadCiphertext] or
// [SecretKey.DecryptRows]. After an error that file is incomplete. A job that resumes
// from its checkpoint writes the whole file again.
func (e *Engine) EvalRows(ctx context.Context, w io.Writer, job Job) error {
	unwrapped, err := job.unwrap()
	if err := cmp.Or(e.check(), err); err != nil {
		return err
	}
	sets, err := unwrapped.Sets()
	if err != nil {
		return err
	}
	out := NewCiphertextWriter(w, sets)
	err = opaque.Get(e).RunRows(ctx, unwrapped, func(result *codec.Ciphertexts) error {
		return out.Write(opaque.New[Ciphertext](result))
	})
	if err != nil {
		return err
	}
	return out.Close()
}
