package netlist

import "fmt"

// A place is a line of the file, counted from one. Zero is nowhere.
type place int32

type placedError struct {
	place place
	error
}

func (p place) errorf(format string, args ...any) error {
	return &placedError{p, fmt.Errorf(format, args...)}
}

func (e *placedError) Unwrap() error { return e.error }

// An origin is a file, and a line of it or zero.
type origin struct {
	file string
	line int
}

func (o origin) String() string {
	if o.line == 0 {
		return o.file
	}
	return fmt.Sprintf("%s:%d", o.file, o.line)
}

func (d *design) locate(p place) origin {
	if d.origins != nil && p > 0 {
		return d.origins[p]
	}
	return origin{d.file, int(p)}
}

// A sourceError is what Read returns.
type sourceError struct {
	origin origin
	err    error
}

func (e *sourceError) Error() string { return fmt.Sprintf("%v: %v", e.origin, e.err) }
func (e *sourceError) Unwrap() error { return e.err }

// Position has no column, and a line only where there is one.
func (e *sourceError) Position() (file string, line, column int) {
	return e.origin.file, e.origin.line, 0
}

// notef tells the user of a guess.
func (d *design) notef(p place, format string, args ...any) {
	const maxNotes = 32
	switch d.notes++; {
	case d.onNote == nil:
	case d.notes <= maxNotes:
		d.onNote(fmt.Sprintf("%v: %s", d.locate(p), fmt.Sprintf(format, args...)))
	case d.notes == maxNotes+1:
		d.onNote(d.file + ": further notes of this kind are left out")
	}
}
