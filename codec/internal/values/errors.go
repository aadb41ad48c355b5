package values

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/arctyrex/arctyrex/internal/text"
)

// ErrBadValue matches every [*Error].
var ErrBadValue = errors.New("bad value")

// An Error says what is wrong with some values, and where.
type Error struct {
	Line int    // in the file, from 1; 0 if there is none
	Set  int    // the input set, from 1; 0 if the error concerns no single set
	Path string // of the value, such as items[1].count; empty if there is none
	Err  error  // the cause
}

func (e *Error) Error() string {
	message := e.Err.Error()
	if e.Path != "" {
		message = text.Name(e.Path) + ": " + message
	}
	if e.Line > 0 {
		message = fmt.Sprintf("line %d: %s", e.Line, message)
	}
	return message
}

// Unwrap returns ErrBadValue and the cause.
func (e *Error) Unwrap() []error { return []error{ErrBadValue, e.Err} }

func errorf(format string, args ...any) error { return &Error{Err: fmt.Errorf(format, args...)} }

// inSet records the set in which err arose.
func inSet(err error, set int) error {
	if e, ok := errors.AsType[*Error](err); ok {
		e.Set = set
	}
	return err
}

var (
	errMissing  = errors.New("the value is missing")
	errRepeated = errors.New("given twice")
)

// A pathError is an error in a value. Its path grows as it passes up through the
// arrays and structs around that value.
type pathError struct {
	offset int // in the text, if there is one
	path   string
	cause  error
}

func (e *pathError) Error() string { return e.cause.Error() }

// at gives an error an offset, unless it is nil or has one.
func at(offset int, err error) error {
	if err == nil {
		return nil
	}
	return locate(offset, err)
}

func locate(offset int, err error) *pathError {
	if e, ok := errors.AsType[*pathError](err); ok {
		return e
	}
	return &pathError{offset: offset, cause: err}
}

// within puts a step, such as .name or [2], before the path of an error that is not nil.
func within(step string, err error) error {
	if err == nil {
		return nil
	}
	e := locate(0, err)
	e.path = step + e.path
	return e
}

// publish turns an error that is not nil into an *Error. A set above 0 is named in
// the message, for formats in which a line does not tell it.
func publish(err error, line, set int) error {
	if err == nil {
		return nil
	}
	e := locate(0, err)
	public := &Error{Line: line, Set: set, Path: strings.TrimPrefix(e.path, "."), Err: e.cause}
	if set > 0 {
		public.Err = fmt.Errorf("%w (in set %d)", e.cause, set)
	}
	return public
}

// notes collects what a user should hear of, though it is no error.
type notes struct {
	mutex sync.Mutex
	list  []string
}

func (n *notes) add(format string, args ...any) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if note := fmt.Sprintf(format, args...); !slices.Contains(n.list, note) {
		n.list = append(n.list, note)
	}
}

// Notes returns the remarks from all readings so far.
func (v *Values) Notes() []string {
	v.notes.mutex.Lock()
	defer v.notes.mutex.Unlock()
	return slices.Clone(v.notes.list)
}
