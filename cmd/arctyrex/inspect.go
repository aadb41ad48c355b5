package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/estimate"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/internal/plot"
	"github.com/arctyrex/arctyrex/internal/text"
)

func inspectCommand() *cobra.Command {
	var (
		asJSON, byLine bool
		picture        string
	)
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Describe a circuit, key, ciphertext or checkpoint, without a key",
		Long: `Describe a circuit, key, ciphertext or checkpoint, without a key. A file that is named
like source, such as f.c or f.blif, is compiled first.`,
		Example: `  arctyrex inspect examples/dot_product.c
  arctyrex inspect examples/statistics.c --lines
  arctyrex inspect dot.circuit --plot dot.svg`,
		Args: sourceOperands("FILE"),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().StringVar(&picture, "plot", "", "draw a circuit's width by level as SVG in `FILE`")
	cmd.Flags().BoolVar(&byLine, "lines", false, "list the estimated cost of each line of C source, the dearest first")
	flags := addCompileFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := flags.checkOutputs(args, picture); err != nil {
			return err
		}
		var lines []arctyrex.LineCost
		if byLine {
			flags.options.OnCosts = func(costs []arctyrex.LineCost) { lines = costs }
		}
		info, err := describe(args, flags)
		if err != nil {
			return err
		}
		if info.lines = lines; byLine && (lines == nil || len(lines) == 0 && info.Circuit.Cost > 0) {
			return usagef("--lines applies to C source, and %s is not", displayName(args[0]))
		}
		defer flags.suggestPrecise(info.circuit)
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
			return printJSON(flatten(info))
		}
		return printInfo(info)
	}
	return cmd
}

// A report is all that inspect says of a file.
type report struct {
	*arctyrex.Info
	circuit *arctyrex.Circuit
	seconds float64
	lines   []arctyrex.LineCost
}

// describe goes by the name as well as the content, so that looking at a
// stranger's ciphertext can never start a compiler.
func describe(paths []string, flags *compileFlags) (r report, err error) {
	if path := paths[0]; len(paths) == 1 && (!namedLikeSource(path) || !isSource(path, headOf(path))) {
		if r, err = readFile(path, describeFile); err != nil {
			return r, err
		}
		return r, flags.unused(path)
	}
	circuit, err := flags.loadByName(paths)
	if err != nil {
		return r, err
	}
	var head firstLine // the version of its format shows only when it is written
	if _, err := circuit.WriteTo(&head); err != nil && !errors.Is(err, errHaveLine) {
		return r, err
	}
	return describeCircuit(circuit, head)
}

// A firstLine keeps the start of a file, and stops the writer once it has a line.
type firstLine []byte

var errHaveLine = errors.New("the first line is complete")

func (l *firstLine) Write(p []byte) (int, error) {
	if *l = append(*l, p...); bytes.IndexByte(p, '\n') >= 0 {
		return len(p), errHaveLine
	}
	return len(p), nil
}

func describeFile(r io.Reader) (report, error) {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(128) // an error comes again with the next read
	if kind, _, err := codec.Sniff(head); err != nil || kind != "circuit" {
		info, err := arctyrex.Inspect(buffered)
		return report{Info: info}, err
	}
	head = bytes.Clone(head)
	circuit, err := arctyrex.ReadCircuit(buffered)
	if err != nil {
		return report{}, err
	}
	return describeCircuit(circuit, head)
}

func describeCircuit(circuit *arctyrex.Circuit, head []byte) (report, error) {
	kind, version, err := codec.Sniff(head)
	if err != nil {
		return report{}, err
	}
	info := &arctyrex.Info{Kind: string(kind), Version: version, Params: circuit.Params().Name(), Circuit: circuit.Info()}
	seconds, err := estimate.Seconds(opaque.Get(circuit))
	return report{Info: info, circuit: circuit, seconds: seconds}, err
}

// flatten lifts the fields of the file's kind to the top of its JSON.
func flatten(r report) any {
	info := *r.Info
	info.Circuit, info.Ciphertext, info.Checkpoint = nil, nil, nil
	return struct {
		arctyrex.Info
		*arctyrex.CircuitInfo
		*arctyrex.CiphertextInfo
		*arctyrex.CheckpointInfo
		Seconds float64             `json:"seconds,omitempty"`
		Lines   []arctyrex.LineCost `json:"lines,omitempty"`
	}{info, r.Circuit, r.Ciphertext, r.Checkpoint, math.Ceil(1000*r.seconds) / 1000, r.lines}
}

func summary(c *arctyrex.CircuitInfo) string {
	line := fmt.Sprintf("%s: %d bootstraps, depth %d", text.Name(c.Name), c.Bootstraps, c.Depth)
	if c.Cost != float64(c.Bootstraps) {
		line += fmt.Sprintf(", cost %.1f", c.Cost)
	}
	return line
}

func printInfo(info report) error {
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
		row("cost", "%s, in bootstraps of the default set", strconv.FormatFloat(c.Cost, 'f', -1, 64))
		row("time", "about %s s for one input set, on %d threads of this CPU", twoDigits(info.seconds), runtime.GOMAXPROCS(0))
		row("input size", "%d bytes an input set", c.InputBytes)
		row("result size", "%d bytes an input set, or %d shrunk", c.ResultBytes, c.ShrunkBytes)
		for _, l := range info.lines {
			row(fmt.Sprintf("%s:%d", text.Printable(l.File), l.Line), "%.1f (%.0f%%)", l.Cost, 100*l.Cost/c.Cost)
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

// twoDigits prints a positive number with no more precision than an estimate has.
func twoDigits(x float64) string {
	return strconv.FormatFloat(x, 'f', max(0, 1-int(math.Floor(math.Log10(x)))), 64)
}
