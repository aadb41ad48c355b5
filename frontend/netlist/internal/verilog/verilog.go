// Package verilog turns Verilog and SystemVerilog into Yosys JSON, through an
// installed Yosys.
//
// Yosys refuses most test benches and assertions while it parses, so they are taken
// out first. Yosys expands the macros (preprocess.go). A scan of the tokens then finds
// the modules and the top (hierarchy.go), and edits the text without moving a line
// (prepare.go). Yosys elaborates what is left. None of the user's text enters a
// script, apart from directories whose names are plain words.
package verilog

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/arctyrex/arctyrex/internal/text"
)

// synthesis stops short of Yosys's usual flow, whose carry-lookahead adders and
// two-input gates cost five bootstraps where a full adder costs one. Arithmetic
// stays in words, and memories stay whole. What has no initial value starts as zero,
// before any pass can take it for something else.
const synthesis = "flatten; opt_expr; opt_clean; memory_collect; " +
	"setundef -zero -init; opt -nodffe -nosdff; wreduce; peepopt; opt_clean"

// lint finds nets with two drivers, which Yosys would merge without a word. It
// works on a copy, in which every assignment to a named net has become a buffer.
const lint = "design -push-copy; insbuf w:* w:$* %d; check; design -pop"

// A File is a source, in UTF-8.
type File struct{ Name, Text string }

// Limits bound the work on one design.
type Limits struct {
	Time time.Duration // by the clock, of all calls of Yosys together
	// ProcessorTime and Memory, in bytes, bound each call, on Linux.
	ProcessorTime time.Duration
	Memory        int64
	Text          int // bytes of preprocessed source, and of JSON
	// CheckMemory refuses a memory that is too large.
	CheckMemory func(name string, words, width int, written bool) error
}

// Options are those of package netlist that concern Verilog.
type Options struct {
	Top                                         string
	Defines, Undefines, IncludeDirs, Parameters []string
	Limits                                      Limits
}

// A Result is a flat design.
type Result struct {
	JSON string
	Top  string
	// OtherTops are the modules that could have been the top too.
	OtherTops []string
}

// An Error is a fault of the source. File is "" and Line is 0 where they are not known.
type Error struct {
	File    string
	Line    int
	Message string
}

func (e *Error) Error() string { return e.Message }

// Elaborate reads the files as one design, in which macros carry over from each to the next.
func Elaborate(ctx context.Context, files []File, o Options) (Result, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, o.Limits.Time, limitError(fmt.Sprintf("%g seconds", o.Limits.Time.Seconds())))
	defer cancel()
	r, err := newRun(files, o.Limits)
	if err != nil {
		return Result{}, err
	}
	defer os.RemoveAll(r.scratch)
	texts, err := r.preprocess(ctx, o)
	if err != nil {
		return Result{}, err
	}
	// A file that is not named as SystemVerilog may still be.
	sources := make([]*source, len(files))
	for i, f := range files {
		sources[i] = newSource(texts[i], slices.Contains([]string{".sv", ".svh"}, strings.ToLower(filepath.Ext(f.Name))))
		if err := r.checkIncludes(sources[i]); err != nil {
			return Result{}, err
		}
	}
	result, first := r.elaborate(ctx, sources, o)
	if _, ok := errors.AsType[*Error](first); !ok || !slices.ContainsFunc(sources, func(s *source) bool { return !s.systemVerilog }) {
		return result, first
	}
	for _, s := range sources {
		s.systemVerilog = true
	}
	result, second := r.elaborate(ctx, sources, o)
	if e, ok := errors.AsType[*Error](second); ok && !saysMore(e, first) {
		return result, first
	}
	return result, second
}

// saysMore reports whether the error as SystemVerilog is the better one: the dialect in
// which Yosys read further is more likely the one that was meant.
func saysMore(e *Error, first error) bool {
	f, _ := errors.AsType[*Error](first)
	isSyntax := func(e *Error) bool { return strings.HasPrefix(e.Message, "syntax error") }
	return isSyntax(f) && (!isSyntax(e) || e.File == f.File && e.Line > f.Line)
}

func (r *run) elaborate(ctx context.Context, sources []*source, o Options) (Result, error) {
	d := newDesign(sources)
	top, others, err := d.chooseTop(o.Top)
	if errors.Is(err, errNoModule) {
		return Result{}, r.explainNoModule(ctx, sources)
	} else if err != nil {
		return Result{}, err
	}
	r.top = top.title
	p, err := d.prepare(top, o.Parameters)
	if twice, ok := errors.AsType[*duplicateError](err); ok {
		file, line := twice.first.position(twice.first.keyword)
		message := fmt.Sprintf("%s is defined twice; it is also at %s:%d", text.Name(twice.first.title), FileName(r.files, file), line)
		file, line = twice.second.position(twice.second.keyword)
		return Result{}, &Error{FileName(r.files, file), line, message}
	} else if err != nil {
		return Result{}, err
	}
	if err := r.checkMemories(ctx, p); err != nil {
		return Result{}, err
	}
	script, err := r.readPrepared(p, true)
	if err != nil {
		return Result{}, err
	}
	json, err := r.outputOf(ctx, "-e", "multiple conflicting drivers", "-p", script+"proc -noopt; "+lint+"; "+synthesis+"; write_json")
	if e, ok := errors.AsType[*Error](err); ok && e.File == "" {
		r.locate(p, e)
	}
	return Result{json, top.title, others}, err
}

var (
	missingModule = regexp.MustCompile("^Module `(.+)' referenced in module `(.+)' in cell")
	drivenTwice   = regexp.MustCompile(`^multiple conflicting drivers for ([^.]+)\.(?:\S*\.)?([\w$]+)`)
)

// locate places the two common errors to which Yosys gives no line, where the name
// first stands in its module.
func (r *run) locate(p *prepared, e *Error) {
	var module, name string
	if m := missingModule.FindStringSubmatch(e.Message); m != nil {
		module, name = m[2], m[1]
	} else if m := drivenTwice.FindStringSubmatch(e.Message); m != nil {
		module, name = m[1], m[2]
	}
	u := p.byName[module]
	if u == nil {
		return
	}
	for i := u.nameAt + 1; i < u.end; i++ {
		if u.name(i) == name {
			file, line := u.position(i)
			e.File, e.Line = FileName(r.files, file), line
			return
		}
	}
}

// explainNoModule has Yosys parse the sources, in case the cause is a slip of the pen.
func (r *run) explainNoModule(ctx context.Context, sources []*source) error {
	script, err := r.read(sources, " -defer", func(s *source) string { return s.text })
	if err == nil {
		_, err = r.outputOf(ctx, "-p", script)
	}
	if err == nil {
		err = errNoModule
	}
	return err
}

// read writes out the sources, and returns the commands that read them.
func (r *run) read(sources []*source, flags string, textOf func(*source) string) (script string, err error) {
	// A command line is short, so neighbours of one dialect share a file.
	for i := 0; i < len(sources); {
		path, first := filepath.Join(r.scratch, "part"+strconv.Itoa(i)), sources[i]
		var part []byte
		for ; i < len(sources) && sources[i].systemVerilog == first.systemVerilog; i++ {
			part = append(part, textOf(sources[i])...)
		}
		if err := os.WriteFile(path, part, 0o600); err != nil {
			return "", err
		}
		dialect := ""
		if first.systemVerilog {
			dialect = " -sv"
		}
		script += "read_verilog -nopp -noblackbox -icells" + flags + dialect + ` "` + path + `" ; `
	}
	return script, nil
}

// readPrepared returns the commands that read a design and build its hierarchy.
func (r *run) readPrepared(p *prepared, processes bool) (string, error) {
	// Yosys has to read a package before its users.
	var packages, others []*source
	for _, s := range p.sources {
		if p.reaches("package", s) {
			packages = append(packages, s)
		} else {
			others = append(others, s)
		}
	}
	// Deferred, a module is elaborated only with the parameters that it is given. Yosys
	// cannot do that with interfaces.
	flags := " -defer"
	if p.reaches("interface", nil) {
		flags = ""
	}
	script, err := r.read(append(packages, others...), flags, func(s *source) string { return p.text(s, processes) })
	return script + "hierarchy -check -top " + topName + "; ", err
}
