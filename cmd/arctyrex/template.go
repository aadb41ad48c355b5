package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
)

func templateCommand() *cobra.Command {
	var format arctyrex.Format
	cmd := &cobra.Command{
		Use:     "template CIRCUIT",
		Short:   "Print the values that a circuit needs, to fill in",
		Example: "  arctyrex template dot.circuit > values.json",
		Args:    sourceOperands("CIRCUIT"),
	}
	flags := addCompileFlags(cmd)
	cmd.Flags().BoolVar(&format.CSV, "csv", false, "print a CSV header and one row")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		circuit, err := flags.load(args)
		if err != nil {
			return err
		}
		return circuit.WriteTemplate(os.Stdout, format)
	}
	return cmd
}
