// Package diag locates and words the errors of the C frontend.
//
// The frontend stops at its first error. Its passes are deeply recursive, so
// they raise that error with Pos.Fail, and the entry point calls Catch.
package diag

import (
	"bytes"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/arctyrex/arctyrex/internal/text"
)

// A File is a source text with \n line ends.
type File struct {
	Name    string
	Text    []byte
	Builtin bool // part of the compiler, so of no use in a message
	Guessed bool // not UTF-8, so its other characters than ASCII are a guess
	// Origin is where a text that users cannot open was asked for: a built-in header,
	// or the operand of _Pragma. Its errors are reported there.
	Origin Pos
	starts []int
}

// NewFile indexes the lines of a text.
func NewFile(name string, content []byte) *File {
	f := &File{Name: name, Text: content, starts: make([]int, 1, 1+bytes.Count(content, []byte("\n")))}
	for i, c := range content {
		if c == '\n' {
			f.starts = append(f.starts, i+1)
		}
	}
	return f
}

// A Pos is a byte of a file.
type Pos struct {
	File   *File
	Offset int
}

// Line returns the line number, from 1.
func (p Pos) Line() int {
	line, _ := slices.BinarySearch(p.File.starts, p.Offset+1)
	return line
}

// Brief returns file:line without the folder, for a message that is stored in a
// circuit and so reaches other people.
func (p Pos) Brief() string {
	return fmt.Sprintf("%s:%d", text.Name(filepath.Base(p.File.Name)), p.Line())
}

// String returns file:line.
func (p Pos) String() string { return fmt.Sprintf("%s:%d", text.Printable(p.File.Name), p.Line()) }

// Fail raises an error at p. A second line of the message is a hint.
func (p Pos) Fail(format string, args ...any) { panic(p.Errorf(format, args...)) }

// FailAtLimit is Fail for a program that is too large or never ends.
func (p Pos) FailAtLimit(format string, args ...any) {
	err := p.Errorf(format, args...)
	err.AtLimit = true
	panic(err)
}

// Errorf returns the error that Fail raises.
func (p Pos) Errorf(format string, args ...any) *Error {
	cause, hint, _ := strings.Cut(fmt.Sprintf(format, args...), "\n")
	if p.File.Origin.File != nil {
		cause = "in " + p.File.Name + ": " + cause
	}
	if p.File.Builtin && p.File.Origin.File != nil {
		hint = "what comes before this header is unfinished, or declares one of its names"
	}
	for p.File.Origin.File != nil {
		p = p.File.Origin
	}
	return &Error{Pos: p, Cause: cause, Hint: hint}
}

type interruption struct{ cause error }

// StopIfDone ends the compilation, as Fail does, if ctx is done.
func StopIfDone(ctx context.Context) {
	if ctx.Err() != nil {
		panic(interruption{context.Cause(ctx)})
	}
}

// Catch, when deferred, turns what was raised into *err. Any other panic is a
// bug here or in the parser, and must not end a host program either.
func Catch(name string, err *error) {
	switch raised := recover().(type) {
	case nil:
	case *Error:
		*err = raised
	case interruption:
		*err = fmt.Errorf("%s: %w", text.Printable(name), raised.cause)
	default:
		*err = fmt.Errorf("%s: internal error in the C frontend: %v\nhint: please report it, with this file", text.Printable(name), raised)
	}
}

// An Error is a fault in a C program.
type Error struct {
	Pos         Pos
	Cause, Hint string
	AtLimit     bool // so it took long to find
}

// Position returns the place of the error. Lines and columns count from 1.
func (e *Error) Position() (file string, line, column int) {
	f, line := e.Pos.File, e.Pos.Line()
	return f.Name, line, 1 + utf8.RuneCount(f.Text[f.starts[line-1]:e.Pos.Offset])
}

// Error gives the place and the cause, the line with a caret, and the hint.
func (e *Error) Error() string {
	const reach = 70 // characters shown on each side of the caret
	file, line := e.Pos.File, e.Pos.Line()
	rest, _, _ := bytes.Cut(file.Text[e.Pos.Offset:], []byte("\n"))
	before, after := []rune(string(file.Text[file.starts[line-1]:e.Pos.Offset])), []rune(string(rest))
	column := len(before) + 1
	before, after = before[max(0, len(before)-reach):], after[:min(len(after), reach)]

	message := fmt.Sprintf("%s:%d:%d: %s\n    %s\n    %*s", text.Printable(file.Name), line, column, text.Printable(e.Cause),
		text.Printable(string(before)+string(after)), len(before)+1, "^")
	if e.Hint != "" {
		message += "\nhint: " + text.Printable(e.Hint)
	}
	return message
}
