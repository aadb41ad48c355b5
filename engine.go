package arctyrex

import (
	"cmp"
	"context"
	"crypto/tls"
	"io"
	"os"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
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
	return unlessFailed(&Engine{runtime}, err)
}

// Close ends running jobs with an error, and releases the devices and keys.
func (e *Engine) Close() error {
	if err := e.made(); err != nil {
		return err
	}
	return e.runtime.Close()
}

// A Job is one evaluation.
type Job struct {
	Circuit *Circuit
	Key     *EvalKey
	// Inputs supply the circuit's inputs by name: one party's data and another's
	// model, say, or earlier results. The circuit runs once for each input set;
	// a ciphertext with a single set serves them all.
	Inputs []Input
	// Bindings feed inputs from values of other names.
	Bindings []Binding

	// MaxMemory caps the memory of the process, in bytes. Zero picks a share of the machine's.
	MaxMemory int64
	// Checkpoint names a file that is saved at intervals and on cancellation. The
	// same job resumes from it, and removes it on success. Transciphering an
	// input keeps a file of its own, with ".cipherN" after this name.
	Checkpoint      string
	CheckpointEvery time.Duration // zero is a minute
	// KeepCheckpoint saves the finished job instead of removing the file, so that
	// no work is lost if the result cannot be stored. The caller then removes it.
	KeepCheckpoint bool
	// Trace receives a line of JSON for each wave and batch.
	Trace io.Writer
	// Progress is told how many bootstraps are done. It must return quickly, and not call Close.
	// Transciphering an input counts as a run of its own, before the circuit's.
	Progress func(done, total int)
}

// An Input is a ciphertext, with a name for errors and bindings to call it by.
type Input struct {
	Name       string
	Ciphertext *Ciphertext
}

// A Binding feeds an input from a value of the same type. Both are paths, such
// as "return", "m[2]" or "book[1].id".
type Binding struct {
	Input, Source string
	// From is the Name of the Input that has Source, if more than one does.
	From string
}

// Eval runs the job and returns its encrypted results. It needs no secret.
func (e *Engine) Eval(ctx context.Context, job Job) (*Ciphertext, error) {
	if err := cmp.Or(e.made(), job.Circuit.made(), job.Key.made()); err != nil {
		return nil, err
	}
	feed, err := newFeed(job)
	if err != nil {
		return nil, err
	}
	cipherCheckpoints, err := e.transcipher(ctx, job, feed)
	if err != nil {
		return nil, err
	}
	bits, variance, err := e.evaluate(ctx, job, job.Circuit.mapped, feed)
	if err != nil {
		return nil, err
	}
	for _, path := range cipherCheckpoints {
		os.Remove(path)
	}
	result := &codec.Ciphertexts{
		Key: job.Key.key.ID(), Params: job.Key.key.Params(),
		Ports: job.Circuit.mapped.Outputs, Checks: job.Circuit.mapped.Checks,
		Sets: feed.sets, Table: feed.table, Bits: bits, Variance: variance,
	}
	feed.inheritChecks(result)
	return &Ciphertext{result}, nil
}

// evaluate runs a circuit once for each set of the feed, refreshing the inputs
// that are too noisy for it, and returns the results with their variances.
func (e *Engine) evaluate(ctx context.Context, job Job, c *dag.Circuit, feed *feed) (gates.Packed, []float64, error) {
	if feed.sets > 1 {
		c = c.Repeat(feed.sets)
	}
	c, variance, err := c.Admit(job.Key.key.Params(), feed.noise())
	if err != nil {
		return gates.Packed{}, nil, err
	}
	bits, err := e.runtime.Run(ctx, actors.Job{
		Circuit: c, Key: job.Key.key, Input: feed.load, InputDigest: feed.digest,
		MaxMemory: job.MaxMemory, Checkpoint: job.Checkpoint, CheckpointEvery: job.CheckpointEvery,
		KeepCheckpoint: job.KeepCheckpoint, Trace: job.Trace, Progress: job.Progress,
	})
	return bits, variance, err
}
