package netlist

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/arctyrex/arctyrex/internal/text"
)

// synthesis stops short of Yosys's usual flow, whose carry-lookahead adders and
// two-input gates cost five bootstraps where a full adder costs one. Arithmetic
// stays in words. What has no initial value starts as zero, before any pass can
// take it for something else.
const synthesis = "flatten; opt_expr; opt_clean; memory_collect; memory_map; " +
	"setundef -zero -init; opt -nodffe -nosdff; wreduce; peepopt; opt_clean"

// lint finds nets with two drivers, which Yosys would merge without a word. It
// works on a copy, in which every assignment has become a buffer.
const lint = "design -push-copy; insbuf; check; design -pop"

// sourceName stands for the user's file wherever Yosys sees or prints a name.
const sourceName = "arctyrex-source"

var (
	// A word like this means nothing to Yosys's script language.
	plainWord = regexp.MustCompile(`^[\pL\pN_$./\\:~+@=,()\[\]-]+$`)
	macroName = regexp.MustCompile(`^[A-Za-z_][\w$]*$`)
	// An attribute may list several places, the innermost last.
	sourceLine = regexp.MustCompile(`([^|]+):([1-9]\d*)\.[\d.-]+$`)
	yosysError = regexp.MustCompile(`(?m)^(?:(.+):(\d+): )?ERROR: (.*)`)
)

// parseVerilog has Yosys turn the source into JSON. Of the user's text, only
// plain words reach its script.
func (d *design) parseVerilog(ctx context.Context, content string, o Options) error {
	program, err := exec.LookPath("yosys")
	if err != nil {
		return errors.New("reading Verilog needs Yosys, and there is no yosys on the PATH; install it, or give Yosys JSON, BLIF or AIGER")
	}
	top := "-auto-top"
	if o.Top != "" {
		if top = `-top \` + o.Top; !plainWord.MatchString(o.Top) {
			return fmt.Errorf("%s cannot be passed to Yosys as the name of a module", text.Quote(o.Top))
		}
	}
	scratch, err := os.MkdirTemp("", "arctyrex-yosys-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if scratch, err = filepath.Abs(scratch); err != nil {
		return err
	}
	input := filepath.Join(scratch, sourceName)
	includes, err := includeFlags(scratch, o.IncludeDirs)
	if err != nil {
		return err
	}
	if err := writeSource(input, content, o.Defines); err != nil {
		return err
	}

	// Neither language holds the other: logic and priority are good names in Verilog.
	dialects := []string{"verilog", "verilog -sv"}
	if strings.EqualFold(filepath.Ext(d.file), ".sv") {
		dialects = []string{"verilog -sv"}
	}
	d.origins = []string{""}
	var fault error
	for _, dialect := range dialects {
		netlist, err := d.runYosys(ctx, program, scratch, "-q", "-e", "multiple conflicting drivers", "-f", dialect+" -noblackbox"+includes,
			"-p", "hierarchy -check "+top+"; proc -noopt; "+lint+"; "+synthesis+"; write_json", input)
		if err == nil {
			if err = d.parseYosys(netlist); errors.Is(err, errNoModules) {
				return errors.New("the file has no module")
			}
			return err
		}
		if !errors.As(err, new(*placedError)) { // so the source was not at fault
			return err
		}
		// A dialect in which the source parses has more to say than one in which it does not.
		if fault == nil || isSyntaxError(fault) && !isSyntaxError(err) {
			fault = err
		}
	}
	return fault
}

func isSyntaxError(err error) bool { return strings.HasPrefix(err.Error(), "syntax error") }

// writeSource puts the macros before the source, where they are Verilog and not script.
func writeSource(path, content string, defines []string) error {
	var source strings.Builder
	for _, define := range defines {
		name, value, given := strings.Cut(define, "=")
		if !macroName.MatchString(name) || strings.ContainsAny(value, "\r\n") {
			return fmt.Errorf("cannot define %s; expected NAME or NAME=VALUE on one line", text.Quote(define))
		}
		if !given {
			value = "1"
		}
		fmt.Fprintf(&source, "`define %s %s \n", name, value)
	}
	fmt.Fprintf(&source, "`line 1 %q 0\n%s\n", sourceName, content)
	return os.WriteFile(path, []byte(source.String()), 0o600)
}

// includeFlags links to any directory whose path is no plain word, as Yosys has no quoting for it.
func includeFlags(scratch string, dirs []string) (flags string, err error) {
	for i, dir := range dirs {
		path, err := filepath.Abs(dir)
		if err == nil && !plainWord.MatchString(path) {
			link := filepath.Join(scratch, "include"+strconv.Itoa(i+1))
			path, err = link, os.Symlink(path, link)
		}
		if err != nil || !plainWord.MatchString(path) {
			return "", fmt.Errorf("the directory %s cannot be passed to Yosys; use a path without spaces or quotes", text.Quote(dir))
		}
		flags += " -I" + path
	}
	return flags, nil
}

// runYosys returns what Yosys prints. It runs beside the source, where `include
// and $readmemh then look first, and keeps its temporary files in scratch.
func (d *design) runYosys(ctx context.Context, program, scratch string, args ...string) (string, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	cmd := exec.CommandContext(ctx, program, args...)
	if info, err := os.Stat(filepath.Dir(d.file)); err == nil && info.IsDir() {
		cmd.Dir = filepath.Dir(d.file)
	}
	cmd.Env = append(cmd.Environ(), "TMPDIR="+scratch)
	output, log := boundedOutput{stop: stop}, tail{}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &output, &log, time.Second
	err := runContained(cmd)
	match := yosysError.FindStringSubmatch(string(log))
	switch {
	case ctx.Err() != nil:
		return "", context.Cause(ctx)
	case err == nil:
		return strings.Join(output.pieces, ""), nil
	case match == nil:
		return "", fmt.Errorf("running Yosys: %w", err)
	}
	message := strconv.Quote(strings.ReplaceAll(strings.TrimRight(match[3], "\r:"), sourceName, filepath.Base(d.file)))
	message = strings.NewReplacer(`\\`, "", `\"`, `"`).Replace(message[1 : len(message)-1])
	return "", d.addOrigin(match[1], match[2]).errorf("%.300s (from Yosys)", message)
}

// A tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const kept = 1 << 16
	if *t = append(*t, p...); len(*t) > 2*kept {
		*t = bytes.Clone((*t)[len(*t)-kept:])
	}
	return len(p), nil
}

// A boundedOutput stops Yosys once it has written more than a netlist may hold.
type boundedOutput struct {
	pieces []string
	size   int
	stop   context.CancelCauseFunc
}

func (o *boundedOutput) Write(p []byte) (int, error) {
	if o.size += len(p); o.size > maxSourceBytes {
		err := fmt.Errorf("the netlist that Yosys makes of it is larger than %d MiB", maxSourceBytes>>20)
		o.stop(err)
		return 0, err
	}
	o.pieces = append(o.pieces, string(p))
	return len(p), nil
}

// origin returns the place of what stands at a line of JSON and has a src attribute.
func (d *design) origin(line place, src string) place {
	if d.origins == nil {
		return line
	}
	if match := sourceLine.FindStringSubmatch(src); match != nil {
		return d.addOrigin(match[1], match[2])
	}
	return 0
}

func (d *design) addOrigin(file, line string) place {
	switch {
	case file == "" || line == "0":
		return 0
	case filepath.Base(file) == sourceName:
		file = d.file
	default:
		file = text.Name(file)
	}
	d.origins = append(d.origins, file+":"+line)
	return place(len(d.origins) - 1)
}
