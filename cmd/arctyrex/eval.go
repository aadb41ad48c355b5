package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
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
		candidates := []string{f.checkpoint}
		for i := range job.Inputs {
			candidates = append(candidates, fmt.Sprint(f.checkpoint, ".cipher", i+1))
		}
		if i := slices.IndexFunc(candidates, isSaved); i >= 0 && f.checkpoint != "" {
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

func evalCommand() *cobra.Command {
	var (
		keyPath, output string
		bindings        []string
		shrink          bool
	)
	cmd := &cobra.Command{
		Use:   "eval CIRCUIT CIPHERTEXT... --eval-key FILE -o FILE",
		Short: "Evaluate a circuit on ciphertexts, without any secret",
		Long: `Evaluate a circuit on ciphertexts, without any secret. Each input comes from the
ciphertext that has a value of its name, unless --bind says otherwise. The circuit runs
once for each input set; a ciphertext with a single set serves them all.`,
		Example: `  arctyrex eval dot.circuit in.ct --eval-key eval.key -o out.ct
  arctyrex eval add.circuit out.ct --bind a=return --bind b=return --eval-key eval.key -o twice.ct`,
		Args: func(cmd *cobra.Command, args []string) error {
			return operands("CIRCUIT", "CIPHERTEXT")(cmd, args[:min(2, len(args))])
		},
	}
	required(cmd, &keyPath, "eval-key", "", "evaluate with the key in `FILE`")
	binaryOutput(cmd, &output, "encrypted result")
	cmd.Flags().StringArrayVar(&bindings, "bind", nil, "feed an input from another value, as `INPUT=[FILE:]NAME`; both may be parts, such as m[2]")
	cmd.Flags().BoolVar(&shrink, "shrink", false, "shrink the result for download; it can then only be decrypted")
	flags := addJobFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		job := arctyrex.Job{KeepCheckpoint: true}
		if job.Bindings, err = parseBindings(bindings, args[1:]); err != nil {
			return err
		}
		if err := checkOutputs(append(args, keyPath), output, flags.checkpoint, flags.trace); err != nil {
			return err
		}
		if job.Circuit, err = readFile(args[0], arctyrex.ReadCircuit); err != nil {
			return err
		}
		for _, path := range args[1:] {
			ciphertext, err := readFile(path, arctyrex.ReadCiphertext)
			if err != nil {
				return err
			}
			job.Inputs = append(job.Inputs, arctyrex.Input{Name: displayName(path), Ciphertext: ciphertext})
		}
		if job.Key, err = readFile(keyPath, arctyrex.ReadEvalKey); err != nil {
			return err
		}
		warnOf(job.Key.Params())
		result, err := flags.evaluate(cmd.Context(), job)
		if err == nil && shrink {
			result, err = job.Key.Shrink(result)
		}
		if err == nil {
			err = writeFile(output, cli.Contents(result))
		}
		if err == nil && flags.checkpoint != "" {
			os.Remove(flags.checkpoint)
		}
		return err
	}
	return cmd
}

// parseBindings reads INPUT=[FILE:]NAME. Paths and netlists' names may both hold
// colons, so the files that were given are tried first.
func parseBindings(specs, files []string) ([]arctyrex.Binding, error) {
	bindings := make([]arctyrex.Binding, len(specs))
	for i, spec := range specs {
		b := &bindings[i]
		if b.Input, b.Source, _ = strings.Cut(spec, "="); b.Input == "" || b.Source == "" {
			return nil, usagef("--bind takes INPUT=NAME or INPUT=FILE:NAME, not %q", spec)
		}
		for _, file := range files {
			if name, ok := strings.CutPrefix(b.Source, file+":"); ok {
				b.From, b.Source = displayName(file), name
				break
			}
		}
	}
	return bindings, nil
}
