package arctyrex

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
	"github.com/arctyrex/arctyrex/frontend/netlist"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// CompileOptions adjust Compile. The zero value suits most programs.
type CompileOptions struct {
	// Top names the function or module to compile. In C it is by default the function that
	// #pragma hls_top marks, or else the last that is not static, and main only if there is no other.
	Top         string
	Defines     []string // NAME or NAME=VALUE
	IncludeDirs []string
	// OnInclude, if not nil, is called before each file that C source includes is
	// read. An error from it ends the compilation, and is reported at the #include.
	OnInclude func(path string) error
	Params    Params
	// Mapping is "default", or "classic" for the paper's two-input gates alone, as a baseline.
	Mapping string
	// Optimize is "size" for the fewest bootstraps, or "depth", which spends bootstraps to
	// shorten the longest path, for machines with many lanes. Left empty it is "size", except
	// that on the precise set a circuit is made shallower, at little cost, where a few cores would be idle.
	Optimize string
	// Effort is how long to search for bootstraps to remove: "quick", "normal" (the default) or "thorough".
	Effort string
	// Const fixes some inputs at compile time. The circuit reveals them.
	Const *Values
	// Cycles is the number of clock cycles for which a netlist with latches runs.
	Cycles int
	// Undefines removes macros, predefined ones too, after Defines has been applied.
	Undefines []string
	// Bound, if positive, is the most turns of each C loop, and the deepest recursion, that a
	// secret ends and that has no pragma. An input that needs more fails a check.
	Bound int
	// Parameters (NAME=VALUE) set those of Verilog's top module.
	Parameters []string
	// OnNote, if not nil, receives warnings about the source, and each guess that could
	// change the result, such as the choice of a top function.
	OnNote func(note string)
	// OnStage, if not nil, is told what is being done, such as "running Yosys".
	OnStage func(stage string)
	// OnCosts, if not nil, receives an estimate of what each line of C source costs, the dearest first.
	OnCosts func(lines []LineCost)
}

// A LineCost is a line's part of CircuitInfo.Cost.
type LineCost struct {
	File string  `json:"file"`
	Line int     `json:"line"`
	Cost float64 `json:"cost"`
}

// A Source is a file to compile. Its name appears in errors, and quoted includes are found beside it.
type Source struct {
	Name string
	Text []byte
}

// mapOptions reads the options that are words.
func (o CompileOptions) mapOptions() (dag.MapOptions, error) {
	m := dag.MapOptions{Params: cmp.Or(opaque.Get(&o.Params), gates.Default())}
	var known bool
	if m.Classic, known = mappings[o.Mapping]; !known {
		return m, fmt.Errorf("unknown mapping %q; use default or classic", o.Mapping)
	}
	if m.Goal, known = goals[o.Optimize]; !known {
		return m, fmt.Errorf("cannot optimize for %q; use size or depth", o.Optimize)
	}
	if m.Effort, known = efforts[o.Effort]; !known {
		return m, fmt.Errorf("unknown effort %q; use quick, normal or thorough", o.Effort)
	}
	return m, nil
}

var (
	mappings = map[string]bool{"": false, "default": false, "classic": true}
	goals    = map[string]dag.Goal{"": dag.Balanced, "size": dag.Size, "depth": dag.Depth}
	efforts  = map[string]dag.Effort{"": dag.Normal, "quick": dag.Quick, "normal": dag.Normal, "thorough": dag.Thorough}
)

// Compile turns C source or a netlist, told apart by content, into a circuit.
// The name appears in errors, and quoted includes are found beside it. Source
// can include any file that the process may read, so compile only what you trust.
// A fault in the source is a [*CompileError].
func Compile(ctx context.Context, name string, source []byte, o CompileOptions) (*Circuit, error) {
	return CompileFiles(ctx, []Source{{name, source}}, o)
}

// CompileFiles is Compile for a program in several C files, each with its own statics,
// or for a design in several Verilog files.
func CompileFiles(ctx context.Context, sources []Source, o CompileOptions) (*Circuit, error) {
	mapping, err := o.mapOptions()
	switch {
	case err != nil:
		return nil, err
	case len(sources) == 0:
		return nil, errors.New("there is no source to compile")
	case o.Bound < 0:
		return nil, errors.New("CompileOptions.Bound cannot be negative")
	}
	name := sources[0].Name
	fixed, leftover := constants(o.Const)
	var logic *dag.Builder
	logic, mapping.Name, err = o.read(ctx, sources, mapping, fixed)
	if err != nil {
		return nil, compileError(ctx, name, err)
	}
	if err := cmp.Or(leftover(), ctx.Err()); err != nil {
		return nil, err
	}
	o.stage("mapping the logic to bootstraps")
	mapped, err := dag.Map(ctx, logic, mapping)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if o.OnCosts != nil {
		lines, total := []LineCost{}, mapped.Stats().Cost
		for _, l := range logic.Lines() {
			lines = append(lines, LineCost{l.File, l.Number, math.Round(100*l.Share*total) / 100})
		}
		o.OnCosts(lines)
	}
	return opaque.New[Circuit](mapped), nil
}

func (o CompileOptions) stage(name string) {
	if o.OnStage != nil {
		o.OnStage(name)
	}
}

// read hands the sources to the frontend for their language.
func (o CompileOptions) read(ctx context.Context, sources []Source, mapping dag.MapOptions, fixed dag.Fixed) (*dag.Builder, string, error) {
	var netlists []netlist.File
	var programs []c.File
	for _, s := range sources {
		// A Verilog file of macros or comments alone has nothing to be known by.
		if netlist.Detect(s.Name, s.Text) || len(netlists) > 0 && filepath.Ext(s.Name) != ".c" {
			netlists = append(netlists, netlist.File(s))
		} else {
			programs = append(programs, c.File(s))
		}
	}
	var params gates.Params
	if !mapping.Classic {
		params = mapping.Params
	}
	switch name := sources[0].Name; {
	case netlists != nil && programs != nil:
		return nil, "", fmt.Errorf("%s is a netlist and %s is C, and the two cannot be compiled together", netlists[0].Name, programs[0].Name)
	case netlists != nil && o.Bound != 0:
		return nil, "", fmt.Errorf("%s: CompileOptions.Bound is for the loops of C, and this is a netlist", name)
	case netlists != nil:
		return netlist.ReadFiles(ctx, netlists, netlist.Options{
			Top: o.Top, Cycles: o.Cycles, Defines: o.Defines, Undefines: o.Undefines, IncludeDirs: o.IncludeDirs, Parameters: o.Parameters,
			Goal: mapping.Goal, Params: params, Fixed: fixed, OnNote: o.OnNote, OnStage: o.OnStage,
		})
	case o.Cycles != 0:
		return nil, "", fmt.Errorf("%s: only a netlist runs for a number of cycles, and this is C", name)
	case len(o.Parameters) > 0:
		return nil, "", fmt.Errorf("%s: CompileOptions.Parameters is for Verilog, and this is C; set a macro with CompileOptions.Defines", name)
	}
	o.stage("unrolling the C program")
	return c.CompileFiles(ctx, programs, c.Options{
		Top: o.Top, Defines: o.Defines, Undefines: o.Undefines, IncludeDirs: o.IncludeDirs, OnInclude: o.OnInclude, Bound: o.Bound,
		Goal: mapping.Goal, Params: params, Fixed: fixed, OnNote: o.OnNote,
	})
}

// constants offers the values to a frontend as known inputs. Afterwards, leftover reports
// a name that matched no input: misspelt, it would silently leave its input secret.
func constants(v *Values) (fixed dag.Fixed, leftover func() error) {
	if v == nil {
		return nil, func() error { return nil }
	}
	if err := opaque.Check(v, "set of values"); err != nil {
		return nil, func() error { return err }
	}
	values := opaque.Get(v)
	lookUp, unmatched := values.Value.Fixed()
	fixed = func(name string, t dag.Type) ([]bool, error) {
		bits, err := lookUp(name, t)
		return bits, values.Explain(err)
	}
	return fixed, func() error { return values.Explain(unmatched()) }
}
