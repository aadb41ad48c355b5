package main

import (
	"fmt"
	"os"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
)

func devicesCommand() *cobra.Command {
	var hardware arctyrex.Hardware
	cmd := &cobra.Command{
		Use:     "devices",
		Short:   "List the processors that evaluation would use",
		Example: "  arctyrex devices",
		Args:    operands(),
	}
	cli.AddHardwareFlags(cmd.Flags(), &hardware)
	asJSON := cmd.Flags().Bool("json", false, "print JSON even on a terminal")
	cmd.RunE = func(*cobra.Command, []string) error {
		list, err := hardware.List()
		if err != nil {
			return err
		}
		if *asJSON || !cli.IsTerminal(os.Stdout) {
			return printJSON(list)
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "device\tlanes\tmodel")
		for _, d := range list {
			fmt.Fprintf(table, "%s\t%d\t%s\n", d.Name, d.Lanes, d.Model)
		}
		return table.Flush()
	}
	return cmd
}
