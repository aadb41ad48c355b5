package main

import (
	"io"

	"github.com/spf13/cobra"
)

func simulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "simulate CIRCUIT VALUES",
		Short:   "Run a circuit, or source, in the clear",
		Example: "  arctyrex simulate dot.circuit examples/dot_product.json",
		Args:    sourceOperands("CIRCUIT", "VALUES"),
	}
	flags, results := addCompileFlags(cmd), addResultFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := flags.checkOutputs(args, results.output); err != nil {
			return err
		}
		circuit, err := flags.load(args[:len(args)-1])
		if err != nil {
			return err
		}
		values, err := readKeeping(args[len(args)-1], results.keep)
		if err != nil {
			return err
		}
		defer printNotes(values)
		result, err := circuit.Simulate(values)
		if err != nil {
			return err
		}
		return writeFile(results.output, func(w io.Writer) error { return result.Print(w, results.format()) })
	}
	return cmd
}
