package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/evaluation"
)

// jobFlags are shared by run and eval.
type jobFlags struct {
	engine            cli.EngineFlags
	checkpoint, trace string
	every             time.Duration
}

func addJobFlags(cmd *cobra.Command) *jobFlags {
	f := &jobFlags{}
	f.engine.Add(cmd.Flags())
	cmd.Flags().Var(fileName(&f.checkpoint), "checkpoint", "save progress to `FILE`; the same command resumes from it")
	cmd.Flags().DurationVar(&f.every, "checkpoint-every", time.Minute, "time between checkpoints")
	cmd.Flags().Var(fileName(&f.trace), "trace", "log each wave and batch to `FILE`, as lines of JSON")
	return f
}

// evaluate completes the job from the flags, and runs it on an engine of its own.
func (f *jobFlags) evaluate(ctx context.Context, job arctyrex.Job) (*arctyrex.Ciphertext, error) {
	if f.every <= 0 {
		return nil, usagef("--checkpoint-every must be positive")
	}
	config, err := f.engine.Config()
	if err != nil {
		return nil, err
	}
	job.MaxMemory, job.Checkpoint, job.CheckpointEvery = f.engine.MaxMemory, f.checkpoint, f.every
	if job.MaxMemory > 0 {
		debug.FreeOSMemory() // what reading and compiling left behind counts against the cap
	}
	unfinished.RLock()
	defer unfinished.RUnlock()
	engine, err := arctyrex.NewEngine(config)
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	if stream := standardStream(f.trace); stream != nil {
		job.Trace = stream
	} else if f.trace != "" {
		trace := &logFile{path: f.trace}
		defer trace.close()
		job.Trace = trace
	}
	if cli.IsTerminal(os.Stderr) {
		bar := &cli.ProgressBar{}
		defer bar.Close()
		job.Progress = bar.Update
	}
	result, err := engine.Eval(ctx, job)
	if errors.Is(err, context.Canceled) {
		candidates := evaluation.CheckpointFiles(f.checkpoint, len(job.Inputs))
		if i := slices.IndexFunc(candidates, isSaved); i >= 0 {
			return nil, fmt.Errorf("interrupted; the same command resumes from %s", candidates[i])
		}
		return nil, errors.New("interrupted")
	}
	return result, err
}

// isSaved reports whether a job can resume from the checkpoint. An empty file, as
// mktemp makes, only reserves the name.
func isSaved(checkpoint string) bool {
	info, err := os.Stat(checkpoint)
	return err == nil && info.Size() > 0
}

// A logFile is created by its first line, so a job that never starts leaves none.
// It is written as the job goes, since the trace of a failed job is worth the most.
type logFile struct {
	path string
	file *os.File
	err  error
}

func (l *logFile) Write(line []byte) (int, error) {
	if l.file == nil && l.err == nil {
		l.file, l.err = os.Create(l.path)
	}
	if l.err == nil {
		_, l.err = l.file.Write(line)
	}
	return len(line), nil // a broken trace must not cost the job its result
}

func (l *logFile) close() {
	if l.file != nil {
		l.err = errors.Join(l.err, l.file.Close())
	}
	if l.err != nil {
		fmt.Fprintln(os.Stderr, "arctyrex: warning: the trace is incomplete:", l.err)
	}
}
