package arctyrex

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/internal/opaque"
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
	// Progress is told how many bootstraps are done. It must return quickly, and not call Close.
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
	job := evaluation.Job{Shrink: j.Shrink, Job: actors.Job{
		Circuit: opaque.Get(j.Circuit), Key: opaque.Get(j.Key), MaxMemory: j.MaxMemory,
		Checkpoint: j.Checkpoint, CheckpointEvery: j.CheckpointEvery, KeepCheckpoint: j.KeepCheckpoint,
		Trace: j.Trace, Progress: j.Progress,
	}}
	if err := cmp.Or(opaque.Check(j.Circuit, "circuit"), opaque.Check(j.Key, "evaluation key")); err != nil {
		return job, err
	}
	for i, in := range j.Inputs {
		name := cmp.Or(in.Name, fmt.Sprint("ciphertext ", i+1))
		reader, err := in.reader()
		if reader != nil && slices.ContainsFunc(job.Inputs, func(other evaluation.Input) bool { return other.CiphertextReader == reader }) {
			err = errors.New("its reader is also another input's")
		}
		if err != nil {
			return job, fmt.Errorf("%s: %w", name, err)
		}
		job.Inputs = append(job.Inputs, evaluation.Input{Name: name, CiphertextReader: reader})
	}
	for _, b := range j.Bindings {
		job.Bindings = append(job.Bindings, binding.Binding(b))
	}
	return job, nil
}

func (in Input) reader() (*codec.CiphertextReader, error) {
	if in.Reader != nil && in.Ciphertext != nil {
		return nil, errors.New("it has both a ciphertext and a reader")
	}
	if in.Reader != nil {
		return opaque.Get(in.Reader), opaque.Check(in.Reader, "reader")
	}
	if err := opaque.Check(in.Ciphertext, "ciphertext"); err != nil {
		return nil, err
	}
	return opaque.Get(in.Ciphertext).Reader(), nil
}
