package main

import "github.com/spf13/cobra"

func exportCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:     "export CIRCUIT -o FILE",
		Short:   "Write a circuit as BLIF, for an equivalence checker",
		Example: "  arctyrex export dot.circuit -o dot.blif",
		Args:    sourceOperands("CIRCUIT"),
	}
	flags := addCompileFlags(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "-", "write the netlist to `FILE`")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := flags.checkOutputs(args, output); err != nil {
			return err
		}
		circuit, err := flags.load(args)
		if err != nil {
			return err
		}
		return writeFile(output, circuit.WriteBLIF)
	}
	return cmd
}
