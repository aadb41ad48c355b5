package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
)

func evalCommand() *cobra.Command {
	var (
		keyPath, output string
		bindings        []string
		job             arctyrex.Job
	)
	cmd := &cobra.Command{
		Use:   "eval CIRCUIT CIPHERTEXT... --eval-key FILE -o FILE",
		Short: "Evaluate a circuit on ciphertexts, without any secret",
		Long: `Evaluate a circuit on ciphertexts, without any secret. Each input comes from the
ciphertext that has a value of its name, unless --bind says otherwise. The circuit runs
once for each input set; a ciphertext with a single set serves them all. Many sets
are worked through in slices, so they need no more memory than a few. A file that is
named like source, such as f.c, is compiled first.`,
		Example: `  arctyrex eval dot.circuit in.ct --eval-key eval.key -o out.ct
  arctyrex eval add.circuit out.ct --bind a=return --bind b=return --eval-key eval.key -o twice.ct`,
		Args: func(cmd *cobra.Command, args []string) error {
			return operands("CIRCUIT", "CIPHERTEXT")(cmd, args[:min(2, len(args))])
		},
	}
	required(cmd, &keyPath, "eval-key", "", "evaluate with the key in `FILE`")
	binaryOutput(cmd, &output, "encrypted result")
	cmd.Flags().StringArrayVar(&bindings, "bind", nil, "feed an input from another value, as `INPUT=[FILE:]NAME`; both may be parts, such as m[2]")
	cmd.Flags().BoolVar(&job.Shrink, "shrink", false, "shrink the result for download; it can then only be decrypted")
	compile, flags := addCompileFlags(cmd), addJobFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		sources := 1
		for sources < len(args)-1 && namedLikeSource(args[sources]) && sizeOf(args[sources]) > 0 && isSource(args[sources], headOf(args[sources])) {
			sources++
		}
		if job.Bindings, err = parseBindings(bindings, args[sources:]); err != nil {
			return err
		}
		if err := compile.checkOutputs(append(args, keyPath), output, flags.checkpoint, flags.trace); err != nil {
			return err
		}
		if job.Circuit, err = compile.loadByName(args[:sources]); err != nil {
			return err
		}
		for _, path := range args[sources:] {
			reader, err := openCiphertext(path)
			if err != nil {
				return err
			}
			job.Inputs = append(job.Inputs, arctyrex.Input{Name: displayName(path), Reader: reader})
		}
		if job.Key, err = readFile(keyPath, arctyrex.ReadEvalKey); err != nil {
			return err
		}
		warnOf(job.Key.Params())
		unfinished.RLock()
		defer unfinished.RUnlock()
		err = writeLocked(output, func(w io.Writer) error { return flags.evaluate(cmd.Context(), w, job) })
		if err == nil && !flags.pool.chosen() { // a pool does not use the file
			flags.removeCheckpoint(job)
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
