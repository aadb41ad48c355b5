package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/frontend/netlist"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/text"
)

type compileFlags struct {
	cmd               *cobra.Command
	options           arctyrex.CompileOptions
	params, constants string
}

var compileFlagNames = []string{"top", "define", "include-dir", "params", "mapping", "optimize", "effort", "const", "cycles"}

func addCompileFlags(cmd *cobra.Command) *compileFlags {
	f, flags := &compileFlags{cmd: cmd}, cmd.Flags()
	flags.StringVar(&f.options.Top, "top", "", "compile the function or module `NAME` (default: the last function that is not static)")
	flags.StringArrayVarP(&f.options.Defines, "define", "D", nil, "define the macro `NAME[=VALUE]`")
	flags.StringArrayVarP(&f.options.IncludeDirs, "include-dir", "I", nil, "look for headers in `DIR`")
	addParamsFlag(cmd, &f.params)
	choice(cmd, &f.options.Mapping, "mapping", "classic uses only the paper's two-input gates", "default", "classic")
	choice(cmd, &f.options.Optimize, "optimize", "fewest bootstraps in all, or on the longest path", "size", "depth")
	choice(cmd, &f.options.Effort, "effort", "how long to search for bootstraps to remove", "normal", "quick", "thorough")
	flags.StringVar(&f.constants, "const", "", "fix the inputs in the file `VALUES` at compile time, in the clear")
	flags.IntVar(&f.options.Cycles, "cycles", 0, "run a netlist's latches for `N` clock cycles")
	return f
}

func addParamsFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().StringVar(name, "params", "default", "parameter `SET`: default, precise, paper, or a JSON file")
}

// checkOutputs also counts as inputs the files that compiling reads, some of which it finds only later.
func (f *compileFlags) checkOutputs(operands []string, outputs ...string) error {
	f.options.OnInclude = func(path string) error {
		if slices.ContainsFunc(outputs, func(output string) bool { return sameFile(output, path) }) {
			return errAlsoInput(path)
		}
		return nil
	}
	inputs := append(slices.Clone(operands), f.constants)
	if _, named := namedParams[f.params]; !named {
		inputs = append(inputs, f.params)
	}
	return checkOutputs(inputs, outputs...)
}

func (f *compileFlags) compile(path string, source []byte) (*arctyrex.Circuit, error) {
	o := f.options
	if f.cmd.Flags().Changed("cycles") && o.Cycles < 1 {
		return nil, usagef("--cycles must be at least 1")
	}
	var err error
	if o.Params, err = readParams(f.params); err != nil {
		return nil, err
	}
	if f.constants != "" {
		if o.Const, err = readValues(f.constants); err != nil {
			return nil, err
		}
	}
	return arctyrex.Compile(f.cmd.Context(), displayName(path), source, o)
}

// load reads a compiled circuit, or compiles source.
func (f *compileFlags) load(path string) (*arctyrex.Circuit, error) {
	var source []byte
	circuit, err := readFile(path, func(r io.Reader) (_ *arctyrex.Circuit, err error) {
		buffered := bufio.NewReader(r)
		if head, _ := buffered.Peek(1024); !isSource(path, head) { // an error comes again with the next read
			return arctyrex.ReadCircuit(buffered)
		}
		source, err = readBounded(buffered, sizeOf(path))
		return nil, err
	})
	switch {
	case err != nil:
		return nil, err
	case circuit == nil:
		return f.compile(path, source)
	}
	warnOf(circuit.Params())
	return circuit, f.unused(path)
}

// unused refuses flags that would be silently lost on a file that is not source.
func (f *compileFlags) unused(path string) error {
	if i := slices.IndexFunc(compileFlagNames, f.cmd.Flags().Changed); i >= 0 {
		return usagef("--%s applies to source, and %s is already compiled", compileFlagNames[i], displayName(path))
	}
	return nil
}

func namedLikeSource(path string) bool {
	extensions := []string{".c", ".h", ".txt", ".bristol", ".blif", ".aig", ".aag", ".json", ".v", ".sv"}
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

// isSource tells source from one of our files, even a damaged one, by its start.
// The name only decides which complaint a file gets that is neither.
func isSource(path string, head []byte) bool {
	if _, _, err := codec.Sniff(head); len(head) > 0 && !errors.Is(err, codec.ErrForeign) {
		return false
	}
	_, binary := text.Decode(head)
	return namedLikeSource(path) || len(head) > 0 && (binary == nil || netlist.Detect(path, head))
}

func compileCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "compile SOURCE -o CIRCUIT",
		Short: "Compile a C function or a netlist to a circuit",
		Long: `Compile a C function or a netlist to a circuit. Bristol, BLIF, AIGER, Yosys JSON and
Verilog (through an installed Yosys) are recognised by their content.`,
		Example: "  arctyrex compile examples/dot_product.c -o dot.circuit",
		Args:    operands("SOURCE"),
	}
	flags := addCompileFlags(cmd)
	binaryOutput(cmd, &output, "circuit")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := flags.checkOutputs(args, output); err != nil {
			return err
		}
		source, err := readText(args[0])
		if err != nil {
			return err
		}
		if kind, _, err := codec.Sniff(source); err == nil {
			return fmt.Errorf("%s: this is an ArctyrEX %s, not C or a netlist", displayName(args[0]), kind)
		}
		circuit, err := flags.compile(args[0], source)
		if err != nil {
			return err
		}
		if err := writeFile(output, cli.Contents(circuit)); err != nil {
			return err
		}
		if cli.IsTerminal(os.Stderr) {
			fmt.Fprintln(os.Stderr, summary(circuit.Info()))
		}
		return nil
	}
	return cmd
}
