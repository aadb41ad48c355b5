package main

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/plot"
	"github.com/arctyrex/arctyrex/internal/text"
)

func inspectCommand() *cobra.Command {
	var (
		asJSON  bool
		picture string
	)
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Describe a circuit, key, ciphertext or checkpoint, without a key",
		Long: `Describe a circuit, key, ciphertext or checkpoint, without a key. A file that is named
like source, such as f.c or f.blif, is compiled first.`,
		Example: `  arctyrex inspect examples/dot_product.c
  arctyrex inspect dot.circuit --plot dot.svg`,
		Args: sourceOperands("FILE"),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().StringVar(&picture, "plot", "", "draw a circuit's width by level as SVG in `FILE`")
	flags := addCompileFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := flags.checkOutputs(args, picture); err != nil {
			return err
		}
		info, err := describe(args, flags)
		if err != nil {
			return err
		}
		if picture != "" {
			if info.Circuit == nil {
				return fmt.Errorf("%s: only a circuit can be plotted, and this file's kind is %s", displayName(args[0]), info.Kind)
			}
			err := writeFile(picture, func(w io.Writer) error { return plot.Widths(w, summary(info.Circuit), info.Circuit.Widths) })
			if err != nil || picture == "-" {
				return err
			}
		}
		if asJSON {
			return printJSON(flatten(*info))
		}
		return printInfo(info)
	}
	return cmd
}

// describe goes by the name as well as the content, so that looking at a
// stranger's ciphertext can never start a compiler.
func describe(paths []string, flags *compileFlags) (*arctyrex.Info, error) {
	if path := paths[0]; len(paths) == 1 && (!namedLikeSource(path) || !isSource(path, headOf(path))) {
		info, err := readFile(path, arctyrex.Inspect)
		if err != nil {
			return nil, err
		}
		return info, flags.unused(path)
	}
	circuit, err := flags.loadByName(paths)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	if _, err := circuit.WriteTo(&file); err != nil {
		return nil, err
	}
	return arctyrex.Inspect(&file)
}

// flatten lifts the fields of the file's kind to the top of its JSON.
func flatten(info arctyrex.Info) any {
	circuit, ciphertext, checkpoint := info.Circuit, info.Ciphertext, info.Checkpoint
	info.Circuit, info.Ciphertext, info.Checkpoint = nil, nil, nil
	return struct {
		arctyrex.Info
		*arctyrex.CircuitInfo
		*arctyrex.CiphertextInfo
		*arctyrex.CheckpointInfo
	}{info, circuit, ciphertext, checkpoint}
}

func summary(c *arctyrex.CircuitInfo) string {
	return fmt.Sprintf("%s: %d bootstraps, depth %d", text.Name(c.Name), c.Bootstraps, c.Depth)
}

func printInfo(info *arctyrex.Info) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	row := func(label, format string, args ...any) {
		fmt.Fprintf(table, "%s\t%s\n", label, fmt.Sprintf(format, args...))
	}
	ports := func(label string, ports []arctyrex.PortInfo) {
		for _, p := range ports {
			if p.Unused {
				p.Type += " (never read)"
			}
			row(label, "%s %s", text.Name(p.Name), p.Type)
		}
	}
	row("kind", "%s, format version %d", info.Kind, info.Version)
	if info.Params != "" {
		row("parameters", "%s", text.Name(info.Params))
	}
	if info.Key != "" {
		row("key", "%s", info.Key)
	}
	if c := info.Circuit; c != nil {
		row("name", "%s", text.Name(c.Name))
		ports("input", c.Inputs)
		ports("output", c.Outputs)
		for _, check := range c.Checks {
			row("check", "%q", check)
		}
		row("bootstraps", "%d", c.Bootstraps)
		row("depth", "%d, at most %d bootstraps wide", c.Depth, slices.Max(append(c.Widths, 0)))
		row("gates", "%d", c.Gates)
		for _, op := range slices.Sorted(maps.Keys(c.Opcodes)) {
			row("  "+op, "%d", c.Opcodes[op])
		}
		if c.Bootstraps > 0 {
			row("failure", "at most 2^%.0f per bootstrap", math.Ceil(c.FailureLog2))
		}
	}
	if c := info.Ciphertext; c != nil {
		row("form", "%s", text.Name(c.Form))
		row("input sets", "%d", c.Sets)
		ports("value", c.Values)
	}
	if c := info.Checkpoint; c != nil {
		row("gates done", "%d", c.GatesDone)
		if c.SetsDone > 0 {
			row("input sets done", "%d", c.SetsDone)
		}
	}
	return table.Flush()
}
