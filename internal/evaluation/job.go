package evaluation

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/client"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// These are the root package's Input and Binding, which the pool's jobs have too.
type (
	hostInput = struct {
		Name       string
		Ciphertext *client.Ciphertext
		Reader     *client.CiphertextReader
	}
	hostBinding = struct{ Input, Source, From string }
)

// NewJob checks a host's handles, and returns a job in terms of what they hold.
func NewJob[I ~hostInput, B ~hostBinding](circuit *client.Circuit, key *client.EvalKey, inputs []I, bindings []B) (Job, error) {
	job := Job{Job: actors.Job{Circuit: opaque.Get(circuit), Key: opaque.Get(key)}}
	if err := cmp.Or(opaque.Check(circuit, "circuit"), opaque.Check(key, "evaluation key")); err != nil {
		return job, err
	}
	for i, in := range inputs {
		name := cmp.Or(hostInput(in).Name, fmt.Sprint("ciphertext ", i+1))
		reader, err := readerOf(hostInput(in))
		if reader != nil && slices.ContainsFunc(job.Inputs, func(other Input) bool { return other.CiphertextReader == reader }) {
			err = errors.New("its reader is also another input's")
		}
		if err != nil {
			return job, fmt.Errorf("%s: %w", name, err)
		}
		job.Inputs = append(job.Inputs, Input{name, reader})
	}
	for _, b := range bindings {
		job.Bindings = append(job.Bindings, binding.Binding(b))
	}
	return job, nil
}

func readerOf(in hostInput) (*codec.CiphertextReader, error) {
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

// Check finds a wrong key, name or type in the files of a job's first slice, which has so
// many sets. A file under a block cipher is whole, and only its first sets are looked at.
func (j Job) Check(files []binding.Ciphertext, sets int) error {
	first := slices.Clone(files)
	for i, file := range files {
		if file.File.Cipher != nil {
			start, cipher := *file.File, *file.File.Cipher
			start.Sets, start.Cipher = min(sets, start.Sets), &cipher
			cipher.Data = cipher.Data[:divideUp(start.Sets*binding.BitsPerSet(&start), 8)]
			first[i].File = &start
		}
	}
	_, err := binding.Bind(j.Circuit, j.Key, first, j.Bindings)
	return err
}
