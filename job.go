package arctyrex

import (
	"io"
	"time"

	"github.com/arctyrex/arctyrex/internal/evaluation"
)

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
	// Shrink gives the result in the small form of [EvalKey.Shrink].
	Shrink bool

	// MaxMemory caps the memory of the process, in bytes. Zero picks a share of the machine's.
	MaxMemory int64
	// Checkpoint names a file that is saved at intervals and on cancellation. The
	// same job resumes from it, and removes it on success. Transciphering an
	// input keeps a file of its own, with ".cipherN" after this name, and so does the
	// slice that EvalRows is working on, with ".slice".
	Checkpoint      string
	CheckpointEvery time.Duration // zero is a minute
	// KeepCheckpoint saves the finished job instead of removing the file, so that
	// no work is lost if the result cannot be stored. The caller then removes it.
	KeepCheckpoint bool
	// Trace receives a line of JSON for each wave and batch.
	Trace io.Writer
	// Progress is told how many bootstraps are done; on the precise set, how much of the
	// circuit's cost. It must return quickly, and not call Close.
	// Transciphering an input counts as a run of its own, before the circuit's.
	Progress func(done, total int)
}

// An Input is a ciphertext, with a name for errors and bindings to call it by.
type Input struct {
	Name       string
	Ciphertext *Ciphertext
	// Reader stands in for Ciphertext, so that EvalRows need not have all of it in
	// memory. It must be new, and the job uses it up.
	Reader *CiphertextReader
}

// A Binding feeds an input from a value of the same type. Both are paths, such
// as "return", "m[2]" or "book[1].id".
type Binding struct {
	Input, Source string
	// From is the Name of the Input that has Source, if more than one does.
	From string
}

// unwrap checks the job's handles, and returns the job in terms of what they hold.
func (j Job) unwrap() (evaluation.Job, error) {
	job, err := evaluation.NewJob(j.Circuit, j.Key, j.Inputs, j.Bindings)
	job.Shrink, job.MaxMemory, job.Trace, job.Progress = j.Shrink, j.MaxMemory, j.Trace, j.Progress
	job.Checkpoint, job.CheckpointEvery, job.KeepCheckpoint = j.Checkpoint, j.CheckpointEvery, j.KeepCheckpoint
	return job, err
}
