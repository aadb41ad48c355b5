package arctyrex

import (
	"context"
	"errors"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/client"
)

// These errors are for [errors.Is]. What functions return says more, and matches them.
var (
	// ErrWrongKey means that a ciphertext or a checkpoint was made under another key.
	ErrWrongKey = client.ErrWrongKey
	// ErrDamaged means that a file is cut short, was changed, or is not valid.
	ErrDamaged = client.ErrDamaged
	// ErrWrongFile means that a file is of another kind than was asked for, or was written by a later release.
	ErrWrongFile = client.ErrWrongFile
	// ErrBadValue means that values cannot be read, or do not fit the circuit. The error is a [*ValueError].
	ErrBadValue = client.ErrBadValue
	// ErrOutOfMemory means that a job does not fit in its MaxMemory, or in the machine.
	ErrOutOfMemory = actors.ErrOutOfMemory
	// ErrClosed means that the engine was closed, before the job or during it.
	ErrClosed = actors.ErrClosed
)

// A ValueError says which value is wrong, and where it is.
type ValueError = client.ValueError

// A CheckError reports that the outputs mean nothing, because the program went
// past a stated bound or failed an assertion.
type CheckError = client.CheckError

// A CompileError is a fault in the source that Compile was given.
type CompileError struct {
	File string // the source's name, or the path of a file that it includes
	// Line and Column count from 1. They are 0 where the fault has no such place.
	Line, Column int
	Err          error // says it all in words, the place included
}

func (e *CompileError) Error() string { return e.Err.Error() }

// Unwrap returns e.Err.
func (e *CompileError) Unwrap() error { return e.Err }

// compileError adds the position to a frontend's error. A cancellation is no fault of the source.
func compileError(ctx context.Context, name string, err error) error {
	if ctx.Err() != nil && errors.Is(err, context.Cause(ctx)) {
		return err
	}
	fault := &CompileError{File: name, Err: err}
	var placed interface {
		Position() (file string, line, column int)
	}
	if errors.As(err, &placed) {
		fault.File, fault.Line, fault.Column = placed.Position()
	}
	return fault
}
