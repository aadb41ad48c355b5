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
	"time"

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

	// The last compilation, if there was one.
	sources []arctyrex.Source
	used    arctyrex.CompileOptions
	took    time.Duration
}

var compileFlagNames = []string{"top", "define", "undefine", "bound", "parameter", "include-dir", "params", "mapping", "optimize", "effort", "const", "cycles"}

func addCompileFlags(cmd *cobra.Command) *compileFlags {
	f, flags := &compileFlags{cmd: cmd}, cmd.Flags()
	flags.StringVar(&f.options.Top, "top", "", "compile the function or module `NAME` (default: the last function that is not static)")
	flags.StringArrayVarP(&f.options.Defines, "define", "D", nil, "define the macro `NAME[=VALUE]`")
	flags.StringArrayVarP(&f.options.Undefines, "undefine", "U", nil, "remove the macro `NAME`, such as __x86_64__")
	flags.IntVar(&f.options.Bound, "bound", 0, "allow `N` turns to each C loop or recursion that a secret ends and that has no pragma")
	flags.StringArrayVar(&f.options.Parameters, "parameter", nil, "set a parameter of Verilog's top module, as `NAME=VALUE`")
	flags.StringArrayVarP(&f.options.IncludeDirs, "include-dir", "I", nil, "look for headers in `DIR`")
	addParamsFlag(cmd, &f.params)
	choice(cmd, &f.options.Mapping, "mapping", "classic uses only the paper's two-input gates", "default", "classic")
	choice(cmd, &f.options.Optimize, "optimize", "fewest bootstraps in all, or on the longest path; if not given, size unless cores would be idle", "size", "depth")
	f.options.Optimize, flags.Lookup("optimize").DefValue = "", ""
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

func (f *compileFlags) compile(sources ...arctyrex.Source) (*arctyrex.Circuit, error) {
	o := f.options
	if f.cmd.Flags().Changed("cycles") && o.Cycles < 1 {
		return nil, usagef("--cycles must be at least 1")
	}
	if f.cmd.Flags().Changed("bound") && o.Bound < 1 {
		return nil, usagef("--bound must be at least 1")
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
	line := &stageLine{out: os.Stderr}
	if o.OnNote, o.OnStage = line.note, line.set; cli.IsTerminal(os.Stderr) {
		defer line.show(stageDelay)()
	}
	start := time.Now()
	defer func() { f.sources, f.used, f.took = sources, o, time.Since(start) }()
	return arctyrex.CompileFiles(f.cmd.Context(), sources, o)
}

// compileFiles takes only source.
func (f *compileFlags) compileFiles(paths []string) (*arctyrex.Circuit, error) {
	var sources []arctyrex.Source
	total := 0
	for i, path := range paths {
		if slices.ContainsFunc(paths[:i], func(earlier string) bool { return path != "-" && sameFile(earlier, path) }) {
			return nil, usagef("%s is given twice", path)
		}
		source, err := readText(path)
		if err != nil {
			return nil, err
		}
		if kind, _, err := codec.Sniff(source); err == nil {
			return nil, fmt.Errorf("%s: this is an ArctyrEX %s, not C or a netlist", displayName(path), kind)
		}
		if total += len(source); total > maxTextBytes {
			return nil, fmt.Errorf("%s: the sources are larger than the limit of %d MiB", displayName(path), maxTextBytes>>20)
		}
		sources = append(sources, arctyrex.Source{Name: displayName(path), Text: source})
	}
	return f.compile(sources...)
}

// sourceOperands is operands for a command whose first operand may be several source files.
func sourceOperands(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		sources := args[:max(len(args)-len(names)+1, 0)]
		if len(sources) > 1 && !slices.ContainsFunc(sources, func(path string) bool { return !mayBeOneOfSeveral(path) }) {
			return nil
		}
		return operands(names...)(cmd, args)
	}
}

// mayBeOneOfSeveral tells a further source file from an operand too many.
func mayBeOneOfSeveral(path string) bool {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".json", ".csv":
		return false
	}
	// Only a regular file can be looked into and still be read whole.
	return path == "-" || namedLikeSource(path) || sizeOf(path) > 0 && isSource(path, headOf(path))
}

// load reads a compiled circuit, or compiles source.
func (f *compileFlags) load(paths []string) (*arctyrex.Circuit, error) {
	if len(paths) > 1 {
		return f.compileFiles(paths)
	}
	path := paths[0]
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
		return f.compile(arctyrex.Source{Name: displayName(path), Text: source})
	}
	warnOf(circuit.Params())
	return circuit, f.unused(path)
}

// loadByName compiles only files that are named like source. A client or a server is often
// sent its circuit, and what calls itself a circuit must not start a compiler.
func (f *compileFlags) loadByName(paths []string) (*arctyrex.Circuit, error) {
	other := slices.IndexFunc(paths, func(path string) bool { return !namedLikeSource(path) })
	if other < 0 {
		return f.load(paths)
	}
	if len(paths) > 1 {
		return nil, usagef("%s is not named like source, as f.c is", displayName(paths[other]))
	}
	circuit, err := readFile(paths[0], arctyrex.ReadCircuit)
	if err != nil {
		return nil, err
	}
	return circuit, f.unused(paths[0])
}

// unused refuses flags that would be silently lost on a file that is not source.
func (f *compileFlags) unused(path string) error {
	if i := slices.IndexFunc(compileFlagNames, f.cmd.Flags().Changed); i >= 0 {
		return usagef("--%s applies to source, and %s is already compiled", compileFlagNames[i], displayName(path))
	}
	return nil
}

func namedLikeSource(path string) bool {
	extensions := strings.Fields(".c .h .i .inc .cc .cpp .cxx .c++ .hh .hpp .txt .bristol .blif .eblif .bench .aig .aag .json .v .sv .vh .svh")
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
