// Package cpp is the C preprocessor, with the built-in headers.
//
// The parser's library has one too, but that one loses the position of a token
// whose macro comes from another file, does not say where in the token stream a
// pragma stood, and bounds neither includes nor its own recursion.
package cpp

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

// The limits that docs/c-language.md states.
const (
	maxSourceBytes  = 8 << 20 // over all files, each time they are included
	maxTokens       = 500_000 // after expansion
	maxWork         = 3_000_000
	maxIncludes     = 10_000
	maxIncludeDepth = 64
	MaxNesting      = 256 // of brackets and macro arguments
)

// fileSteps is how many steps take as long as looking for a file.
const fileSteps = 100

type preprocessor struct {
	Options
	ctx     context.Context
	macros  map[string]*macro
	saved   map[string][]*macro // by #pragma push_macro
	inputs  []*input            // the include stack
	once    []os.FileInfo
	packs   []int32 // the stack of #pragma pack; the last is in force
	end     Token
	read    map[string]bool // the built-in headers so far
	testing *section        // whose condition is being read

	bytes, work, includes, nesting, counter int
}

// An input is a file being read.
type input struct {
	*lexer
	sections []section // the #if directives that are open
}

// Options are those of the compiler that concern its preprocessor.
type Options struct {
	Defines, Undefines, IncludeDirs []string
	OnInclude                       func(path string) error
	Warn                            func(at diag.Pos, message string)
	Hide                            Platform
	History                         *History
}

// Run preprocesses a file. The last token is End.
func Run(ctx context.Context, name string, source []byte, o Options) []Token {
	p := &preprocessor{Options: o, ctx: ctx, macros: map[string]*macro{}, saved: map[string][]*macro{}, packs: []int32{0}, read: map[string]bool{}}
	if p.History == nil {
		p.History = &History{}
	}
	p.pushFile(name, source, diag.Pos{File: diag.NewFile(name, nil)})
	start := diag.Pos{File: p.inputs[0].file}
	for _, macro := range o.Undefines {
		p.inputs = append(p.inputs, &input{lexer: newLexer(diag.NewFile("-U", []byte("#undef "+strings.ReplaceAll(macro, "\n", " "))))})
	}
	for i := len(o.Defines) - 1; i >= 0; i-- {
		macro, value, given := strings.Cut(strings.ReplaceAll(o.Defines[i], "\n", " "), "=")
		if !given {
			value = "1"
		}
		p.inputs = append(p.inputs, &input{lexer: newLexer(diag.NewFile("-D", []byte("#define "+macro+" "+value)))})
	}
	p.pushHeader("predefined.h", start)

	var out []Token
	length := 0
	e := expander{preprocessor: p, fromFiles: true}
	for {
		t := e.next()
		if t.Text == "_Pragma" {
			var meant bool
			if t, meant = e.pragmaOperator(t); !meant {
				continue
			}
		}
		if out = grow.Push(out, t); t.Kind == End {
			return out
		}
		if length += len(t.Text); length > maxSourceBytes {
			t.Pos.Fail("the source is larger than %d MB with its macros expanded", maxSourceBytes>>20)
		}
		if len(out) > maxTokens {
			t.Pos.Fail("the program is longer than %d tokens\npass large tables as parameters, and fix them with CompileOptions.Const", maxTokens)
		}
	}
}

// spend accounts for tokens read or copied.
func (p *preprocessor) spend(at diag.Pos, tokens int) {
	diag.StopIfDone(p.ctx)
	if p.work += tokens; p.work > maxWork {
		at.Fail("preprocessing takes more than %d steps\nlook for macros that multiply each other", maxWork)
	}
}

// fileToken returns the next token of the files, obeying directives on the way.
func (p *preprocessor) fileToken() Token {
	for len(p.inputs) > 0 {
		in := p.inputs[len(p.inputs)-1]
		t := in.next()
		p.spend(t.Pos, 1)
		switch {
		case t.Kind == End:
			if len(in.sections) > 0 {
				in.sections[0].pos.Fail("this #if has no #endif")
			}
			p.inputs, p.end = p.inputs[:len(p.inputs)-1], t
		case t.first && t.Text == "#":
			if pragma, meant := p.directive(in); meant {
				return pragma
			}
		case in.active():
			return t
		}
	}
	return p.end
}

// directive obeys the line after a #. A pragma may leave a token in the stream.
func (p *preprocessor) directive(in *input) (pragma Token, meant bool) {
	var line []Token
	for !in.ahead.first {
		line = grow.Push(line, in.next())
		p.spend(in.ahead.Pos, 2)
	}
	if len(line) == 0 || p.conditional(in, line[0], line[1:]) || !in.active() {
		return Token{}, false
	}
	switch keyword, rest := line[0], line[1:]; keyword.Text {
	case "define":
		p.define(macroName(keyword, rest), rest[1:])
	case "undef":
		delete(p.macros, macroName(keyword, rest).Text)
	case "include", "include_next":
		p.include(keyword, rest)
	case "pragma":
		return p.pragma(keyword, rest)
	case "error":
		keyword.Pos.Fail("#error %.200s", spell(rest))
	case "warning", "line", "ident":
	default:
		if keyword.Kind != Number { // a line marker of another preprocessor
			keyword.Pos.Fail("unknown directive #%s", text.Name(keyword.Text))
		}
	}
	return Token{}, false
}

func (p *preprocessor) include(keyword Token, operand []Token) {
	name, local := p.headerName(keyword, operand)
	at := operand[0].Pos
	if p.includes++; p.includes > maxIncludes {
		at.Fail("more than %d files are included", maxIncludes)
	}
	if len(p.inputs) > maxIncludeDepth {
		at.Fail("includes nest more than %d deep\ngive headers that include each other a guard, or #pragma once", maxIncludeDepth)
	}
	path, info := p.find(name, local, keyword)
	if info == nil {
		if !p.pushHeader(name, at) && !slices.Contains(hostHeaders, name) {
			missingHeader(name, local, at)
		}
		return
	}
	for _, seen := range p.once {
		if os.SameFile(seen, info) {
			return
		}
	}
	if p.OnInclude != nil {
		if err := p.OnInclude(path); err != nil {
			at.Fail("%v", err)
		}
	}
	source, err := readSource(path)
	if err != nil {
		at.Fail("%v", err)
	}
	p.pushFile(path, source, at)
}

// readSource reads enough of a file to tell whether it is too long.
func readSource(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, maxSourceBytes+1))
}

// headerName reads "name" or <name>, which a macro may supply.
func (p *preprocessor) headerName(keyword Token, operand []Token) (name string, local bool) {
	if len(operand) > 0 && operand[0].Kind == Name {
		operand = p.expandAll(operand, false)
	}
	s := spell(operand)
	if len(s) < 3 || s[:1]+s[len(s)-1:] != `""` && s[:1]+s[len(s)-1:] != "<>" {
		keyword.Pos.Fail(`expected "file" or <file>`)
	}
	return s[1 : len(s)-1], s[0] == '"'
}

// find looks for a header among the user's files. Only regular files count,
// since reading a device or a pipe may never end.
func (p *preprocessor) find(name string, local bool, keyword Token) (string, os.FileInfo) {
	dirs, from := p.IncludeDirs, keyword.Pos
	switch {
	case from.File.Builtin:
		dirs = nil
	case filepath.IsAbs(name):
		dirs = []string{""}
	case strings.HasSuffix(keyword.Text, "_next"):
		dirs = dirs[1+slices.IndexFunc(dirs, func(dir string) bool { return filepath.Join(dir, name) == from.File.Name }):]
	case local:
		dirs = append([]string{filepath.Dir(from.File.Name)}, dirs...)
	}
	for _, dir := range dirs {
		path := filepath.Join(dir, name)
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path, info
		}
	}
	return "", nil
}

func (p *preprocessor) pushFile(name string, source []byte, from diag.Pos) {
	if p.bytes += len(source); p.bytes > maxSourceBytes {
		from.Fail("the source is larger than %d MB, includes counted", maxSourceBytes>>20)
	}
	clean, err := text.Decode(source)
	if err != nil {
		from.Fail("cannot read %s: %v", text.Name(name), err)
	}
	file := diag.NewFile(name, clean)
	file.Guessed = text.Guessed(source)
	p.inputs = append(p.inputs, &input{lexer: newLexer(file)})
}
