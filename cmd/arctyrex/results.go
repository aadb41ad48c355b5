package main

import (
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
)

// resultFlags say where results in the clear go, and how they look.
type resultFlags struct {
	cmd     *cobra.Command
	options arctyrex.Format
	output  string
	keep    []string
}

func addResultFlags(cmd *cobra.Command) *resultFlags {
	f := &resultFlags{cmd: cmd, output: "-"}
	cmd.Flags().BoolVar(&f.options.Text, "text", false, "print char arrays as strings")
	cmd.Flags().BoolVar(&f.options.CSV, "csv", false, "print CSV, with a row for each input set (the default if -o names a .csv file)")
	cmd.Flags().VarP(nonEmpty(&f.output), "output", "o", "write the results to `FILE`")
	cmd.Flags().StringSliceVar(&f.keep, "keep", nil, "copy these `COLUMNS` of the records, such as ids, to the results")
	return f
}

func (f *resultFlags) format() arctyrex.Format {
	format := f.options
	if !f.cmd.Flags().Changed("csv") {
		format.CSV = strings.EqualFold(filepath.Ext(f.output), ".csv")
	}
	return format
}
