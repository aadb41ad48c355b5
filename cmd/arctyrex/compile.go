package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex/internal/cli"
)

func compileCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "compile SOURCE... -o CIRCUIT",
		Short: "Compile a C function or a netlist to a circuit",
		Long: `Compile a C function or a netlist to a circuit. Bristol, BLIF, AIGER, ISCAS, Yosys JSON
and Verilog (through an installed Yosys) are recognised by their content. A program in C
or a design in Verilog may have several files, here and in every command that takes source.`,
		Example: "  arctyrex compile examples/dot_product.c -o dot.circuit",
		Args:    sourceOperands("SOURCE"),
	}
	flags := addCompileFlags(cmd)
	binaryOutput(cmd, &output, "circuit")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := flags.checkOutputs(args, output); err != nil {
			return err
		}
		circuit, err := flags.compileFiles(args)
		if err != nil {
			return err
		}
		if err := writeFile(output, cli.Contents(circuit)); err != nil {
			return err
		}
		if cli.IsTerminal(os.Stderr) {
			fmt.Fprintln(os.Stderr, summary(circuit.Info()))
		}
		flags.suggestPrecise(circuit)
		return nil
	}
	return cmd
}
