package client

import (
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/errkind"
)

// These errors are for [errors.Is]. What functions return says more, and matches them.
var (
	// ErrWrongKey means that a ciphertext or a checkpoint was made under another key.
	ErrWrongKey = errkind.ErrWrongKey
	// ErrDamaged means that a file is cut short, was changed, or is not valid.
	ErrDamaged = errkind.ErrDamaged
	// ErrWrongFile means that a file is of another kind than was asked for, or was
	// written by a later release. A file without our first line matches ErrDamaged too.
	ErrWrongFile = errkind.ErrWrongFile
	// ErrBadValue means that values cannot be read, or do not fit the circuit. The error is a [*ValueError].
	ErrBadValue = codec.ErrBadValue
)

// A ValueError says which value is wrong, and where it is.
type ValueError = codec.ValueError

// A CheckError reports that the outputs mean nothing, because the program went
// past a stated bound or failed an assertion.
type CheckError struct {
	Message string
	Set     int // the input set, counted from 1; 0 if there was only one
}

func (e *CheckError) Error() string {
	if e.Set == 0 {
		return e.Message
	}
	return fmt.Sprintf("input set %d: %s", e.Set, e.Message)
}
