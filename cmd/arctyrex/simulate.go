package main

import (
	"os"

	"github.com/spf13/cobra"
)

func simulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "simulate CIRCUIT VALUES",
		Short:   "Run a circuit, or source, in the clear",
		Example: "  arctyrex simulate dot.circuit examples/dot_product.json",
		Args:    operands("CIRCUIT", "VALUES"),
	}
	flags, format := addCompileFlags(cmd), formatFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		circuit, err := flags.load(args[0])
		if err != nil {
			return err
		}
		values, err := readValues(args[1])
		if err != nil {
			return err
		}
		result, err := circuit.Simulate(values)
		if err != nil {
			return err
		}
		return result.Print(os.Stdout, *format)
	}
	return cmd
}
