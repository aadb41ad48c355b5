package main

import (
	"context"
	"errors"
	"fmt"
	"io"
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
	pool              poolJobFlags
	checkpoint, trace string
	every             time.Duration
}

func addJobFlags(cmd *cobra.Command) *jobFlags {
	f := &jobFlags{}
	f.engine.Add(cmd.Flags())
	f.pool.add(cmd)
	cmd.Flags().Var(fileName(&f.checkpoint), "checkpoint", "save progress to `FILE`; the same command resumes from it")
	cmd.Flags().DurationVar(&f.every, "checkpoint-every", time.Minute, "time between checkpoints")
	cmd.Flags().Var(fileName(&f.trace), "trace", "log each wave and batch to `FILE`, as lines of JSON")
	return f
}

// evaluate completes the job from the flags, runs it on an engine of its own or in a pool, and
// writes the result to w. The caller holds the lock for unfinished work, and removes
// the checkpoint once the result is safe.
func (f *jobFlags) evaluate(ctx context.Context, w io.Writer, job arctyrex.Job) error {
	if f.every <= 0 {
		return usagef("--checkpoint-every must be positive")
	}
	if err := f.pool.check(f.checkpoint); err != nil {
		return err
	}
	job.MaxMemory, job.Checkpoint, job.CheckpointEvery, job.KeepCheckpoint = f.engine.MaxMemory, f.checkpoint, f.every, true
	if stream := standardStream(f.trace); stream != nil {
		job.Trace = stream
	} else if f.trace != "" {
		trace := &logFile{path: f.trace}
		defer trace.close()
		job.Trace = trace
	}
	update, removeBar := showProgress("bootstraps")
	defer removeBar()
	job.Progress = update
	if f.pool.chosen() {
		return f.pool.evaluate(ctx, w, job)
	}
	return f.evaluateHere(ctx, w, job)
}

func (f *jobFlags) evaluateHere(ctx context.Context, w io.Writer, job arctyrex.Job) error {
	config, err := f.engine.Config()
	if err != nil {
		return err
	}
	if job.MaxMemory > 0 {
		debug.FreeOSMemory() // what reading and compiling left behind counts against the cap
	}
	engine, err := arctyrex.NewEngine(config)
	if err != nil {
		return err
	}
	defer engine.Close()
	if err = engine.EvalRows(ctx, w, job); !errors.Is(err, context.Canceled) {
		return err
	}
	candidates := evaluation.CheckpointFiles(f.checkpoint, len(job.Inputs))
	if i := slices.IndexFunc(candidates, evaluation.IsSaved); i >= 0 {
		return fmt.Errorf("interrupted; the same command resumes from %s", candidates[i])
	}
	return errors.New("interrupted")
}

func (f *jobFlags) removeCheckpoint(job arctyrex.Job) {
	evaluation.RemoveCheckpoints(evaluation.CheckpointFiles(f.checkpoint, len(job.Inputs))...)
	if f.pool.marked {
		os.Remove(f.checkpoint)
	}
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
