package arctyrex

import (
	"cmp"
	"context"
	"crypto/tls"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors"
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
type Engine struct{ runtime *actors.Runtime }

// NewEngine starts an engine. Call Close to release it.
func NewEngine(c Config) (*Engine, error) {
	local, err := c.open()
	if err != nil {
		return nil, err
	}
	runtime, err := actors.Start(actors.Config{
		System: c.ActorSystem, Logger: c.Logger, Devices: local, Workers: c.Workers, TLS: c.TLS,
	})
	if err != nil {
		return nil, err
	}
	return &Engine{runtime}, nil
}

func (e *Engine) check() error {
	if e == nil || e.runtime == nil {
		return opaque.Missing("engine")
	}
	return nil
}

// Close ends running jobs with an error, and releases the devices and keys.
func (e *Engine) Close() error {
	if err := e.check(); err != nil {
		return err
	}
	return e.runtime.Close()
}

// Eval runs the job and returns its encrypted results. It needs no secret.
func (e *Engine) Eval(ctx context.Context, job Job) (*Ciphertext, error) {
	unwrapped, err := job.unwrap()
	if err := cmp.Or(e.check(), err); err != nil {
		return nil, err
	}
	result, err := evaluation.Run(ctx, e.runtime, unwrapped)
	if err != nil {
		return nil, err
	}
	return opaque.New[Ciphertext](result), nil
}
