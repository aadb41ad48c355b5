package verilog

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
)

var (
	yosysError = regexp.MustCompile(`(?m)^(?:(.+):(\d+): )?ERROR: (.*)`)
	sourcePath = regexp.MustCompile(`[^\s$"'` + "`" + `]*` + sourcePrefix + `\d+`)
	// Yosys names a module after its parameters.
	derivedName = regexp.MustCompile(`\$paramod(?:\$[[:xdigit:]]+)?\\([^\\'.]+)(?:\\[^\\=\s]+=s?(?:\d+'[01xz]+|[^\\'.\s]*))*`)
	outOfMemory = regexp.MustCompile(`bad_alloc|out of (dynamic )?memory|Cannot allocate memory`)
)

// A run is the calls of Yosys for one design.
type run struct {
	program string
	files   []File
	limits  Limits
	scratch string // holds the temporary files, Yosys's own too
	// dir is where Yosys runs, and so where `include and $readmemh look first. It is
	// the directory of the files if they share one, and otherwise scratch.
	dir   string
	links int    // made in scratch so far
	top   string // the user's name for topName
}

// newRun makes a directory, which the caller removes.
func newRun(files []File, limits Limits) (*run, error) {
	program, err := exec.LookPath("yosys")
	if err != nil {
		return nil, errors.New("reading Verilog needs Yosys, and there is no yosys on the PATH; install it, or give Yosys JSON, BLIF or AIGER")
	}
	temporary, err := filepath.Abs(os.TempDir())
	if err != nil {
		return nil, err
	}
	if strings.ContainsAny(temporary, "\"\r\n") {
		return nil, errors.New("the name of the temporary directory has a quote or a line break, so it cannot be passed to Yosys")
	}
	r := &run{program: program, files: files, limits: limits, dir: filepath.Dir(files[0].Name)}
	if r.scratch, err = os.MkdirTemp(temporary, "arctyrex-yosys-"); err != nil {
		return nil, err
	}
	info, err := os.Stat(r.dir)
	for _, f := range files {
		if err == nil && (!info.IsDir() || filepath.Dir(f.Name) != r.dir) {
			r.dir = r.scratch
		}
	}
	if err != nil {
		r.dir = r.scratch
	}
	return r, nil
}

// outputOf calls Yosys, and returns what it writes to standard output. What it finds
// wrong with the source is an *Error.
func (r *run) outputOf(ctx context.Context, args ...string) (string, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	cmd := limitedCommand(ctx, r.limits, r.program, append([]string{"-q"}, args...))
	cmd.Dir = r.dir
	cmd.Env = append(cmd.Environ(), "TMPDIR="+r.scratch)
	output, log := boundedOutput{limit: r.limits.Text, stop: stop}, lastBytes{}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &output, &log, time.Second
	err := runContained(cmd)
	match := yosysError.FindStringSubmatch(string(log))
	switch {
	case ctx.Err() != nil:
		return "", context.Cause(ctx)
	case err == nil:
		return strings.Join(output.pieces, ""), nil
	case match == nil && outOfMemory.Match(log):
		return "", limitError(fmt.Sprintf("%d MiB of memory", r.limits.Memory>>20))
	case match == nil && cmd.ProcessState != nil && cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime() >= r.limits.ProcessorTime*9/10:
		return "", limitError(fmt.Sprintf("%g seconds of processor time", r.limits.ProcessorTime.Seconds()))
	case match == nil:
		return "", fmt.Errorf("running Yosys: %w", err)
	}
	message := sourcePath.ReplaceAllStringFunc(strings.TrimRight(match[3], "\r:"), func(path string) string {
		return filepath.Base(FileName(r.files, path))
	})
	message = derivedName.ReplaceAllString(message, "$1")
	message = strconv.Quote(strings.ReplaceAll(message, topName, r.top))
	message = strings.NewReplacer(`\\`, "", `\"`, `"`).Replace(message[1 : len(message)-1])
	e := &Error{Message: fmt.Sprintf("%.300s (from Yosys)", message)}
	if match[1] != "" {
		e.File = FileName(r.files, match[1])
		e.Line, _ = strconv.Atoi(match[2])
	}
	return "", e
}

func limitError(limit string) error {
	return fmt.Errorf("stopped Yosys at its limit of %s; look for a loop that is endless or very long, or run Yosys yourself and give its JSON", limit)
}

// logOf calls Yosys, and returns its log even if the source was at fault.
func (r *run) logOf(ctx context.Context, args ...string) (string, error) {
	path := filepath.Join(r.scratch, "log")
	_, failure := r.outputOf(ctx, append([]string{"-l", path}, args...)...)
	if _, ok := errors.AsType[*Error](failure); failure != nil && !ok {
		return "", failure
	}
	if info, err := os.Stat(path); err == nil && info.Size() > int64(r.limits.Text) {
		return "", fmt.Errorf("with its macros and includes expanded, the source is larger than %d MiB", r.limits.Text>>20)
	}
	log, err := os.ReadFile(path)
	if failure != nil {
		err = failure
	}
	return string(log), err
}

// A lastBytes keeps the end of what is written to it.
type lastBytes []byte

func (t *lastBytes) Write(p []byte) (int, error) {
	const kept = 1 << 16
	if *t = append(*t, p...); len(*t) > 2*kept {
		*t = bytes.Clone((*t)[len(*t)-kept:])
	}
	return len(p), nil
}

// A boundedOutput stops Yosys once it has written more than a netlist may hold.
type boundedOutput struct {
	pieces      []string
	size, limit int
	stop        context.CancelCauseFunc
}

func (o *boundedOutput) Write(p []byte) (int, error) {
	if o.size += len(p); o.size > o.limit {
		err := fmt.Errorf("the netlist that Yosys makes of it is larger than %d MiB", o.limit>>20)
		o.stop(err)
		return 0, err
	}
	o.pieces = append(o.pieces, string(p))
	return len(p), nil
}
