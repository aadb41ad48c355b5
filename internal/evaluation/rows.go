package evaluation

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/filelock"
	"github.com/arctyrex/arctyrex/internal/slicelog"
)

// A slicer works through a job's input sets, a slice at a time.
type slicer struct {
	Job
	runtime runner
	emit    func(*codec.Ciphertexts) error
	log     *sliceLog
	circuit [sha256.Size]byte // its digest, if there is a checkpoint

	size       int // of a new slice, in sets
	done, sets int
}

// RunRows evaluates a job in slices, and gives each result to emit, in order. A
// resumed job emits the results that its checkpoint holds first. A job that fits one
// slice is run just as by Run.
func (e *Engine) RunRows(ctx context.Context, job Job, emit func(*codec.Ciphertexts) error) error {
	sets, err := job.Sets()
	if err != nil {
		return err
	}
	return runRows(ctx, e.Runtime, job, sets, sliceSize(job, sets, e.Lanes), emit)
}

func runRows(ctx context.Context, runtime runner, job Job, sets, size int, emit func(*codec.Ciphertexts) error) error {
	log, err := openSliceLog(job.Checkpoint)
	if err != nil {
		return err
	}
	s := &slicer{Job: job, runtime: runtime, emit: emit, log: log, size: size, sets: sets}
	if log == nil || log.file == nil && s.size == sets {
		files, err := job.readAll()
		if err != nil {
			return err
		}
		result, err := runWhole(ctx, runtime, job, files)
		if err == nil {
			return emit(result)
		}
		if log == nil || !s.halve(err, sets) {
			return err
		}
		s.Inputs = readersOf(files)
	}
	if job.Checkpoint != "" {
		unlock, err := filelock.Lock(job.Checkpoint)
		if err != nil {
			log.close()
			return fmt.Errorf("%s: cannot keep a checkpoint there: %w", job.Checkpoint, cmp.Or(errors.Unwrap(err), err))
		}
		defer unlock()
		s.circuit = codec.CircuitDigest(job.Circuit)
	}
	err = s.run(ctx, s.Inputs, sets)
	if log.close(); err == nil && !job.KeepCheckpoint {
		RemoveCheckpoints(CheckpointFiles(job.Checkpoint, len(job.Inputs))...)
	}
	return err
}

// halve reports whether a slice failed for want of memory that a smaller one may not need.
func (s *slicer) halve(err error, sets int) bool {
	if sets == 1 || !errors.Is(err, actors.ErrOutOfMemory) {
		return false
	}
	s.size = divideUp(sets, 2)
	return true
}

func readersOf(files []binding.Ciphertext) []Input {
	inputs := make([]Input, len(files))
	for i, file := range files {
		inputs[i] = Input{file.Name, file.File.Reader()}
	}
	return inputs
}

// run works through all sets of the inputs.
func (s *slicer) run(ctx context.Context, inputs []Input, sets int) error {
	inputs, files := slices.Clone(inputs), make([]binding.Ciphertext, len(inputs))
	for end := s.done + sets; s.done < end; {
		stored, err := s.log.next()
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		size := min(s.size, end-s.done)
		if stored != nil {
			size = min(stored.Sets, end-s.done)
		}
		for i, in := range inputs {
			if in.Left() == 0 {
				continue // its single set serves every slice
			}
			if in.Head().Cipher != nil {
				files[i], err = in.Read(sets)
			} else {
				files[i], err = in.Read(size)
			}
			if err != nil {
				return err
			}
		}
		if err := s.transcipher(ctx, inputs, files, size); err != nil {
			return err
		}
		result, err := s.slice(ctx, files, size, stored)
		switch {
		case err == nil:
			s.done += size
			err = s.emit(result)
		case !IsSaved(s.sliceCheckpoint()) && s.halve(err, size):
			err = s.run(ctx, readersOf(files), size)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *slicer) sliceCheckpoint() string {
	if s.Checkpoint == "" {
		return ""
	}
	return sliceCheckpoint(s.Checkpoint)
}

// transcipher opens the files that are under a block cipher. They are small, and were
// read whole. Each is left as an input in memory, and as its first slice.
func (s *slicer) transcipher(ctx context.Context, inputs []Input, files []binding.Ciphertext, size int) error {
	if !slices.ContainsFunc(files, func(file binding.Ciphertext) bool { return file.File.Cipher != nil }) {
		return nil
	}
	// A wrong name or type must show before the long work.
	if err := s.Check(files, size); err != nil {
		return err
	}
	for i, file := range files {
		if file.File.Cipher == nil {
			continue
		}
		alone, err := binding.Bind(&dag.Circuit{Params: s.Circuit.Params}, s.Key, files[i:i+1], nil)
		if err != nil {
			return err
		}
		job := s.Job.Job
		if job.Checkpoint != "" {
			job.Checkpoint = cipherCheckpoint(s.sliceCheckpoint(), i)
		}
		if err := transcipherFile(ctx, s.runtime, job, alone, 0); err != nil {
			return err
		}
		inputs[i].CiphertextReader = alone.Files()[0].Reader()
		if files[i], err = inputs[i].Read(size); err != nil {
			return err
		}
	}
	return nil
}

// slice returns the result of one slice, of which an earlier run may have stored a record.
func (s *slicer) slice(ctx context.Context, files []binding.Ciphertext, size int, stored *slicelog.Record) (*codec.Ciphertexts, error) {
	inputs, err := binding.Bind(s.Circuit, s.Key, files, s.Bindings)
	if err != nil {
		return nil, err
	}
	record := &slicelog.Record{
		Key: s.Key.ID(), Sets: size, Gates: size * len(s.Circuit.Gates),
		Job: sha256.Sum256(fmt.Appendf(nil, "%x %x %d %t", s.circuit, inputs.Digest(), s.done, s.Shrink)),
	}
	job := s.Job.Job
	job.Checkpoint, job.KeepCheckpoint = s.sliceCheckpoint(), true
	if stored == nil {
		RemoveCheckpoints(job.Checkpoint) // a crash may have left the previous slice's
		err = s.log.append(record)
	} else if err = s.log.check(stored, record); err == nil && stored.Result != nil {
		return stored.Result, nil
	}
	if err != nil {
		return nil, err
	}
	if s.Progress != nil {
		job.Progress = func(done, total int) { s.Progress(total/size*s.done+done, total/size*s.sets) }
	}
	if record.Result, err = evaluate(ctx, s.runtime, job, inputs); err != nil {
		return nil, err
	}
	if err := s.shrink(record.Result); err != nil {
		return nil, err
	}
	if err := s.log.append(record); err != nil {
		return nil, err
	}
	RemoveCheckpoints(job.Checkpoint)
	return record.Result, nil
}
