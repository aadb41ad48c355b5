package verilog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// sourcePrefix, with a number, stands for a user's file wherever Yosys sees or prints a name.
const sourcePrefix = "arctyrex-source-"

var (
	// A word like this means nothing to Yosys's script language.
	plainWord = regexp.MustCompile(`^[\pL\pN_$./\\:~+@=,()\[\]-]+$`)
	macroName = regexp.MustCompile(`^[A-Za-z_][\w$]*$`)
)

// FileName returns the user's name for a file that Yosys names.
func FileName(files []File, path string) string {
	number, ours := strings.CutPrefix(filepath.Base(path), sourcePrefix)
	if i, err := strconv.Atoi(number); ours && err == nil && i >= 0 && i < len(files) {
		return files[i].Name
	}
	return text.Name(path)
}

// preprocess has Yosys expand the macros and includes of all files, in their order,
// and returns the text of each.
func (r *run) preprocess(ctx context.Context, o Options) ([]string, error) {
	// Yosys prints the expanded text before it parses any, and this bracket stops it there.
	var all strings.Builder
	all.WriteString(")\n")
	if err := writeMacros(&all, o); err != nil {
		return nil, err
	}
	flags, dirs := "verilog -ppdump", append([]string(nil), o.IncludeDirs...)
	for i, f := range r.files {
		// Yosys looks for an include beside the file that it believes it is reading.
		path := sourcePrefix + strconv.Itoa(i)
		if r.dir == r.scratch {
			dir, err := r.plainPath(filepath.Dir(f.Name))
			if err != nil {
				return nil, err
			}
			path, dirs = filepath.ToSlash(filepath.Join(dir, path)), append(dirs, filepath.Dir(f.Name))
		}
		fmt.Fprintf(&all, "/*%s*/`file_push \"%s\"\n%s\n`file_pop\n", sourcePrefix, path, f.Text)
	}
	seen := map[string]bool{}
	for _, dir := range dirs {
		if !seen[dir] {
			path, err := r.plainPath(dir)
			if err != nil {
				return nil, err
			}
			flags, seen[dir] = flags+" -I"+path, true
		}
	}
	input := filepath.Join(r.scratch, "all")
	if err := os.WriteFile(input, []byte(all.String()), 0o600); err != nil {
		return nil, err
	}
	log, err := r.logOf(ctx, "-f", flags, input)
	_, dump, _ := strings.Cut(log, "-- Verilog code after preprocessor --")
	end := strings.LastIndex(dump, "`file_pop\n-- END OF DUMP --") // of the file that holds them all
	if end < 0 {
		return nil, cmp.Or(err, errors.New("this Yosys did not print the preprocessed source"))
	}
	// An included file may start with a byte-order mark.
	texts := strings.Split(strings.ReplaceAll(dump[:end], "\ufeff", ""), "/*"+sourcePrefix+"*/")[1:]
	if len(texts) != len(r.files) {
		return nil, errors.New("a comment, a string or an `ifdef runs on past the end of its file")
	}
	return texts, nil
}

// writeMacros puts the macros before the source, where they are Verilog and not script.
func writeMacros(w *strings.Builder, o Options) error {
	for _, define := range o.Defines {
		name, value, given := strings.Cut(define, "=")
		if !macroName.MatchString(name) || strings.ContainsAny(value, "\r\n") {
			return fmt.Errorf("cannot define %s; expected NAME or NAME=VALUE on one line", text.Quote(define))
		}
		if !given {
			value = "1"
		}
		fmt.Fprintf(w, "`define %s %s \n", name, value)
	}
	for _, name := range o.Undefines {
		if !macroName.MatchString(name) {
			return fmt.Errorf("cannot undefine %s; expected the name of a macro", text.Quote(name))
		}
		fmt.Fprintf(w, "`undef %s\n", name)
	}
	return nil
}

// checkIncludes finds the mark that Yosys leaves for a file that it could not include.
// Even in a module that is not reached, that file might have defined macros.
func (r *run) checkIncludes(s *source) error {
	for i, t := range s.tokens {
		if s.word(i) == "`file_notfound" {
			file, line := s.position(i)
			name, _, _ := strings.Cut(s.text[t.end:], "\n")
			return &Error{FileName(r.files, file), line,
				fmt.Sprintf("cannot find %s to include; name its directory with CompileOptions.IncludeDirs", text.Name(strings.TrimSpace(name)))}
		}
	}
	return nil
}

// plainPath returns an absolute path to a directory. It is a link if the real one is
// no plain word, as Yosys has no quoting for it.
func (r *run) plainPath(dir string) (string, error) {
	path, err := filepath.Abs(dir)
	if err == nil && !plainWord.MatchString(path) {
		r.links++
		link := filepath.Join(r.scratch, "directory"+strconv.Itoa(r.links))
		path, err = link, os.Symlink(path, link)
	}
	if err != nil || !plainWord.MatchString(path) {
		return "", fmt.Errorf("the directory %s cannot be passed to Yosys; use a path without spaces or quotes", text.Quote(dir))
	}
	return path, nil
}
