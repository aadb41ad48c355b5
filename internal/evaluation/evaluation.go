// Package evaluation takes a job from its ciphertext files to its result. It binds
// the inputs, transciphers those that came under a block cipher, and has the actors
// run the circuit.
package evaluation

import (
	"context"
	"os"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/binding"
)

// A Job is a job of the actors whose inputs are still files. Its Input and
// InputDigest are set here.
type Job struct {
	actors.Job
	Inputs   []binding.Ciphertext
	Bindings []binding.Binding
}

// Run returns the encrypted results of a job.
func Run(ctx context.Context, runtime *actors.Runtime, job Job) (*codec.Ciphertexts, error) {
	inputs, err := binding.Bind(job.Circuit, job.Key, job.Inputs, job.Bindings)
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
	for _, path := range cipherCheckpoints {
		os.Remove(path)
	}
	return result, nil
}

// evaluate runs the circuit that the inputs are bound to, once for each input set.
func evaluate(ctx context.Context, runtime *actors.Runtime, job actors.Job, inputs *binding.Inputs) (*codec.Ciphertexts, error) {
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

// CheckpointFiles lists the files in which a job with so many ciphertexts may keep its progress.
func CheckpointFiles(checkpoint string, ciphertexts int) []string {
	if checkpoint == "" {
		return nil
	}
	files := []string{checkpoint}
	for i := range ciphertexts {
		files = append(files, cipherCheckpoint(checkpoint, i))
	}
	return files
}
