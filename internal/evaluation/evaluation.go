// Package evaluation takes a job from its ciphertext files to its result. It binds
// the inputs, transciphers those that came under a block cipher, and has the actors
// run the circuit, on all input sets at once or on one slice of them after another.
package evaluation

import (
	"context"
	"fmt"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
)

// An Engine is a runtime, and the size of its hardware.
type Engine struct {
	Runtime *actors.Runtime
	Lanes   int // bootstraps that run side by side
}

// A runner is the part of a runtime that jobs use.
type runner interface {
	Run(context.Context, actors.Job) (gates.Packed, error)
}

// A Job is a job of the actors whose inputs are still files. Its Input and
// InputDigest are set here.
type Job struct {
	actors.Job
	Inputs   []Input
	Bindings []binding.Binding
	Shrink   bool
}

// An Input is a ciphertext file that has not been read yet, and its name.
type Input struct {
	Name string
	*codec.CiphertextReader
}

// Read returns the next sets.
func (in Input) Read(sets int) (binding.Ciphertext, error) {
	file, err := in.Next(sets)
	if err != nil {
		err = fmt.Errorf("%s: %w", in.Name, err)
	}
	return binding.Ciphertext{Name: in.Name, File: file}, err
}

// Sets returns the job's number of input sets, on which its inputs must agree.
func (j Job) Sets() (int, error) {
	sets := 1
	for _, in := range j.Inputs {
		switch has := in.Head().Sets; {
		case in.Left() != has:
			return 0, fmt.Errorf("%s: its reader has already been used", in.Name)
		case has != 1 && sets != 1 && has != sets:
			return 0, fmt.Errorf("%s: it has %d input sets, but an earlier ciphertext has %d", in.Name, has, sets)
		default:
			sets = max(sets, has)
		}
	}
	return sets, nil
}

func (j Job) readAll() ([]binding.Ciphertext, error) {
	sets, err := j.Sets()
	files := make([]binding.Ciphertext, len(j.Inputs))
	for i := 0; i < len(files) && err == nil; i++ {
		files[i], err = j.Inputs[i].Read(sets)
	}
	return files, err
}

// Run evaluates all input sets at once, and returns the encrypted results.
func (e *Engine) Run(ctx context.Context, job Job) (*codec.Ciphertexts, error) {
	files, err := job.readAll()
	if err != nil {
		return nil, err
	}
	return runWhole(ctx, e.Runtime, job, files)
}

func runWhole(ctx context.Context, runtime runner, job Job, files []binding.Ciphertext) (*codec.Ciphertexts, error) {
	inputs, err := binding.Bind(job.Circuit, job.Key, files, job.Bindings)
	if err != nil {
		return nil, err
	}
	cipherCheckpoints, err := transcipherInputs(ctx, runtime, job.Job, inputs)
	if err != nil {
		return nil, err
	}
	result, err := evaluate(ctx, runtime, job.Job, inputs)
	if err != nil {
		return nil, err
	}
	RemoveCheckpoints(cipherCheckpoints...)
	return result, job.shrink(result)
}

// shrink shrinks a result in place, if the job asks for that.
func (j Job) shrink(result *codec.Ciphertexts) (err error) {
	if j.Shrink {
		result.Variance = nil
		result.Bits, err = j.Key.Shrink(result.Bits)
	}
	return err
}

// evaluate runs the circuit that the inputs are bound to, once for each input set.
func evaluate(ctx context.Context, runtime runner, job actors.Job, inputs *binding.Inputs) (*codec.Ciphertexts, error) {
	circuit, variance, err := inputs.Admit()
	if err != nil {
		return nil, err
	}
	job.Circuit, job.Input, job.InputDigest = circuit, inputs.Load, inputs.Digest()
	bits, err := runtime.Run(ctx, job)
	if err != nil {
		return nil, err
	}
	return inputs.Result(bits, variance), nil
}
