// Package c compiles a C function to logic. docs/c-language.md states the language.
package c

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/check"
	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/library"
	"github.com/arctyrex/arctyrex/frontend/c/internal/link"
	"github.com/arctyrex/arctyrex/frontend/c/internal/lower"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/text"
)

// Options adjust Compile.
type Options struct {
	// Top names the function to compile. By default it is the one that #pragma hls_top
	// marks, or else the last that is not static, and main only if there is no other.
	Top         string
	Defines     []string // NAME or NAME=VALUE
	IncludeDirs []string
	// OnInclude, if not nil, is called before an included file is read. An error ends the compilation.
	OnInclude func(path string) error
	// Goal chooses between forms of arithmetic.
	Goal dag.Goal
	// Fixed, if not nil, gives the parameters that are known at compile time.
	Fixed dag.Fixed
	// Params is the set that the logic will be mapped for.
	Params gates.Params
	// Undefines removes macros, predefined ones too, after Defines has been applied.
	Undefines []string
	// Bound, if positive, bounds each loop and recursion that a secret ends and that has no pragma.
	Bound int
	// OnNote, if not nil, receives warnings, and the choices that were made for the user.
	OnNote func(note string)
}

// A File is a source file. Its name appears in errors, and quoted includes are found beside it.
type File struct {
	Name string
	Text []byte
}

// The limits that docs/c-language.md states.
const maxFiles, maxNotes = 256, 20

// Compile returns the logic of a C function, and the function's name. The file's
// name appears in errors, and quoted includes are found beside it. Once ctx
// is done, the error wraps its cause. An error at a place in the source has a
// method Position() (file string, line, column int).
func Compile(ctx context.Context, name string, source []byte, o Options) (logic *dag.Builder, top string, err error) {
	return CompileFiles(ctx, []File{{name, source}}, o)
}

// fallbacks lists what to hide from a program that does not compile with all of gcc's
// macros, because it picks assembly or the like when it sees them. The least comes first.
var fallbacks = []cpp.Platform{
	cpp.AroundAssembly, cpp.Processor, cpp.System, cpp.Compiler, cpp.Extensions, cpp.Processor | cpp.System,
	cpp.Processor | cpp.System | cpp.Compiler, cpp.Processor | cpp.System | cpp.Compiler | cpp.Extensions,
}

// CompileFiles is Compile for a program of several files, each with its own statics.
func CompileFiles(ctx context.Context, files []File, o Options) (logic *dag.Builder, top string, err error) {
	if len(files) == 0 || len(files) > maxFiles {
		return nil, "", fmt.Errorf("a program has between 1 and %d source files, not %d", maxFiles, len(files))
	}
	history := &cpp.History{}
	first := attempt{files: files, Options: o, history: history}
	first.run(ctx)
	best, tried := first, []cpp.Platform{0}
	for _, hide := range fallbacks {
		fault, ok := errors.AsType[*diag.Error](best.err)
		if !ok || fault.AtLimit {
			break
		}
		// Hiding a group changes nothing unless the program looks at it.
		if hide != cpp.AroundAssembly || history.Tested&^cpp.Extensions == 0 {
			hide &= history.Tested
		}
		if slices.Contains(tried, hide) || hide == cpp.Extensions && best.stage == checked {
			continue
		}
		next := attempt{files: files, Options: o, history: history, hide: hide}
		// Hiding a macro can itself cause an error, but hardly in a program that has passed the checker.
		if next.run(ctx); next.stage > best.stage || next.stage == checked || ctx.Err() != nil {
			best = next
		}
		tried = append(tried, hide)
	}
	if cause, ok := errors.AsType[*diag.Error](first.err); ok && best.err == nil {
		best.note(fmt.Sprintf("%s: %s, so the program was compiled without %s defined", cause.Pos, text.Printable(cause.Cause), strings.Join(best.hidden, ", ")))
	}
	for _, note := range best.notes {
		if o.OnNote != nil {
			o.OnNote(note)
		}
	}
	return best.logic, best.top, best.err
}

// An attempt is one compilation of a program, with some of gcc's macros hidden.
type attempt struct {
	files []File
	Options
	history *cpp.History
	hide    cpp.Platform

	stage  int // that it got to
	hidden []string
	notes  []string
	logic  *dag.Builder
	top    string
	err    error
}

// The stages of an attempt.
const (
	preprocessed = iota + 1
	checked
)

func (a *attempt) note(note string) {
	if note != "" && !slices.Contains(a.notes, note) {
		a.notes = append(a.notes, note)
	}
}

func (a *attempt) warn(at diag.Pos, message string) {
	if len(a.notes) < maxNotes {
		a.note(fmt.Sprintf("%s: %s", at, message))
	}
}

func (a *attempt) run(ctx context.Context) {
	name := a.files[0].Name
	defer diag.Catch(name, &a.err)
	defer func() { a.hidden = a.history.Hidden() }()
	var sources [][]cpp.Token
	for _, f := range a.files {
		sources = append(sources, cpp.Run(ctx, f.Name, f.Text, cpp.Options{
			Defines: a.Defines, Undefines: a.Undefines, IncludeDirs: a.IncludeDirs, OnInclude: a.OnInclude,
			Warn: a.warn, Hide: a.hide, History: a.history,
		}))
	}
	pragmas := cutDecimals(sources)
	a.stage = preprocessed
	files := check.Program(ctx, sources, check.Options{Top: a.Top, Fold: lower.NewFolder(ctx), Library: library.Function})
	link.Files(files)
	top, note, err := chooseTop(files, a.Top)
	if err != nil {
		a.err = fmt.Errorf("%s: %w", name, err)
		return
	}
	a.note(note)
	top.Decimals = decimalsOf(top, files, sources, pragmas)
	a.stage = checked
	a.logic, a.err = lower.Circuit(ctx, top, link.Reachable(top), lower.Options{Goal: a.Goal, Fixed: a.Fixed, Bound: a.Bound, Params: a.Params})
	a.top = top.Name
}
