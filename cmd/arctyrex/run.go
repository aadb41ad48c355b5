package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/internal/filelock"
	"github.com/arctyrex/arctyrex/internal/text"
)

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run SOURCE... VALUES",
		Short: "Compile, encrypt, evaluate and decrypt in one go",
		Long: `Compile, encrypt, evaluate and decrypt in one go, with keys that are thrown away.
Without --params, source runs on the default or the precise set, whichever should finish first.

To resume, a run needs its keys again. With --checkpoint FILE it keeps them, the secret
key too, in the private folder FILE.keys until it has finished.`,
		Example: "  arctyrex run examples/dot_product.c examples/dot_product.json",
		Args:    sourceOperands("SOURCE", "VALUES"),
	}
	compile, flags, results := addCompileFlags(cmd), addJobFlags(cmd), addResultFlags(cmd)
	flags.pool.ownKeys = true
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := compile.checkOutputs(args, results.output, flags.checkpoint, flags.trace); err != nil {
			return err
		}
		unlock, err := lockKeys(flags.checkpoint)
		if err != nil {
			return err
		}
		defer unlock()
		circuit, err := loadToRun(compile, args[:len(args)-1], flags.checkpoint)
		if err != nil {
			return err
		}
		values, err := readKeeping(args[len(args)-1], results.keep)
		if err != nil {
			return err
		}
		if err := checkKept(circuit, results.keep); err != nil {
			return err
		}
		defer printNotes(values)
		if circuit, err = compile.fastest(circuit, values, flags); err != nil {
			return err
		}
		started, err := runCircuit(cmd.Context(), circuit, values, flags, results)
		// The set that we chose may not fit in memory, or the workers may be of a release that lacks it.
		refused := errors.Is(err, arctyrex.ErrOutOfMemory) || err != nil && len(flags.engine.Workers) > 0 && cmd.Context().Err() == nil
		if refused && !started && compile.sources != nil && compile.choosesSet() && circuit.Params() == arctyrex.PreciseParams() && !evaluation.IsSaved(flags.checkpoint) {
			if circuit, err = compile.again(cmd.Context(), onDefault); err == nil {
				debug.FreeOSMemory()
				_, err = runCircuit(cmd.Context(), circuit, values, flags, results)
			}
		}
		return err
	}
	return cmd
}

// loadToRun compiles for the set that is likeliest to be chosen, or for that of a checkpoint.
func loadToRun(f *compileFlags, paths []string, checkpoint string) (*arctyrex.Circuit, error) {
	if !f.choosesSet() {
		return f.load(paths)
	}
	f.params = "precise"
	if evaluation.IsSaved(checkpoint) {
		// If the key cannot be read, resuming says so.
		if key, err := readFile((&runClient{checkpoint: checkpoint}).kept(0), arctyrex.ReadSecretKey); err != nil || key.Params() != arctyrex.PreciseParams() {
			f.params = "default"
		}
	}
	return f.load(paths)
}

// runCircuit plays client and server. It also reports whether any result came of the job.
func runCircuit(ctx context.Context, circuit *arctyrex.Circuit, values *arctyrex.Values, flags *jobFlags, results *resultFlags) (started bool, _ error) {
	client, err := newClient(circuit, values, flags.checkpoint)
	if err != nil {
		return false, err
	}
	if cli.IsTerminal(os.Stderr) {
		fmt.Fprintln(os.Stderr, summary(circuit.Info()))
	}
	unfinished.RLock()
	defer unfinished.RUnlock()
	defer client.forget()
	defer flags.pool.removeUnlessResumable(flags.checkpoint)
	job := arctyrex.Job{Circuit: circuit, Key: client.eval, Inputs: []arctyrex.Input{{Ciphertext: client.inputs}}}
	options := arctyrex.DecryptRowsOptions{Format: results.format(), Keep: values}
	err = writeLocked(results.output, func(w io.Writer) error { return client.run(ctx, w, flags, job, options) })
	if err == nil || failedCheck(err) {
		flags.removeCheckpoint(job)
	}
	return client.started, err
}

// checkKept finds before the long work what printing would refuse after it.
func checkKept(circuit *arctyrex.Circuit, columns []string) error {
	if len(columns) == 0 {
		return nil
	}
	for _, output := range circuit.Info().Outputs {
		if slices.Contains(columns, output.Name) {
			return fmt.Errorf("%s is an output, so it cannot also be kept", text.Name(output.Name))
		}
	}
	return nil
}

// A runClient is the side of a run that holds the secret.
type runClient struct {
	secret     *arctyrex.SecretKey
	eval       *arctyrex.EvalKey
	inputs     *arctyrex.Ciphertext
	checkpoint string
	started    bool // the job has begun to deliver results
}

var keptFiles = [...]string{"run-secret.key", "run-eval.key", "run-inputs.ct"}

func (c *runClient) folder() string    { return c.checkpoint + ".keys" }
func (c *runClient) kept(i int) string { return filepath.Join(c.folder(), keptFiles[i]) }

// lockKeys keeps a second run on the same checkpoint from replacing the first one's keys.
func lockKeys(checkpoint string) (unlock func(), err error) {
	if checkpoint == "" {
		return func() {}, nil
	}
	unlock, err = filelock.Lock((&runClient{checkpoint: checkpoint}).folder())
	if err != nil {
		return nil, fmt.Errorf("%s: cannot keep a checkpoint there: %w", checkpoint, cmp.Or(errors.Unwrap(err), err))
	}
	return unlock, nil
}

// newClient encrypts the values under new keys, or takes up those of an interrupted run.
func newClient(circuit *arctyrex.Circuit, values *arctyrex.Values, checkpoint string) (c *runClient, err error) {
	c = &runClient{checkpoint: checkpoint}
	if evaluation.IsSaved(checkpoint) {
		return c, c.resume(circuit, values)
	}
	c.secret, c.eval = arctyrex.GenerateKeys(circuit.Params())
	if c.inputs, err = c.secret.Encrypt(circuit, values, arctyrex.EncryptOptions{}); err != nil || checkpoint == "" {
		return c, err
	}
	return c, c.keep()
}

// run decrypts the job's results as they finish.
func (c *runClient) run(ctx context.Context, w io.Writer, flags *jobFlags, job arctyrex.Job, options arctyrex.DecryptRowsOptions) error {
	jobCtx, stop := context.WithCancel(ctx)
	encrypted, pipe := io.Pipe()
	evaluated := make(chan error, 1)
	go func() {
		err := flags.evaluate(jobCtx, pipe, job)
		pipe.CloseWithError(err)
		evaluated <- err
	}()
	reader, err := arctyrex.NewCiphertextReader(encrypted)
	if c.started = err == nil; c.started {
		err = c.secret.DecryptRows(ctx, w, reader, options)
	}
	stop()
	encrypted.CloseWithError(context.Canceled)
	if jobErr := <-evaluated; ctx.Err() != nil {
		return cmp.Or(jobErr, err) // it says where to resume from
	}
	return err
}

// keep replaces whatever a run that was killed before its first checkpoint left behind.
func (c *runClient) keep() error {
	unfinished.RLock()
	defer unfinished.RUnlock()
	if err := os.Mkdir(c.folder(), 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	for i, v := range []io.WriterTo{c.secret, c.eval, c.inputs} {
		if err := atomicfile.Write(c.kept(i), 0o600, cli.Contents(v)); err != nil {
			c.forget()
			return err
		}
	}
	return nil
}

func (c *runClient) resume(circuit *arctyrex.Circuit, values *arctyrex.Values) error {
	var errs [len(keptFiles)]error
	c.secret, errs[0] = readFile(c.kept(0), arctyrex.ReadSecretKey)
	c.eval, errs[1] = readFile(c.kept(1), arctyrex.ReadEvalKey)
	c.inputs, errs[2] = readFile(c.kept(2), arctyrex.ReadCiphertext)
	if err := cmp.Or(errs[:]...); err != nil {
		return fmt.Errorf("cannot resume from %s: %w; remove it to start again", c.checkpoint, err)
	}
	again, err := c.secret.Encrypt(circuit, values, arctyrex.EncryptOptions{})
	if err != nil {
		return err
	}
	var plain [2]bytes.Buffer
	for i, ciphertext := range []*arctyrex.Ciphertext{c.inputs, again} {
		decrypted, err := c.secret.Decrypt(ciphertext)
		if err == nil {
			err = decrypted.Print(&plain[i], arctyrex.Format{})
		}
		if err != nil {
			return err
		}
	}
	if !bytes.Equal(plain[0].Bytes(), plain[1].Bytes()) {
		return fmt.Errorf("%s is a checkpoint for other inputs; remove it to start again", c.checkpoint)
	}
	return nil
}

// forget removes the kept keys, unless a checkpoint still needs them.
func (c *runClient) forget() {
	if c.checkpoint == "" || evaluation.IsSaved(c.checkpoint) {
		return
	}
	for i := range keptFiles {
		os.Remove(c.kept(i))
	}
	os.Remove(c.folder())
}
