package arctyrex

import (
	"cmp"
	"context"
	"fmt"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
	"github.com/arctyrex/arctyrex/frontend/netlist"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// CompileOptions adjust Compile. The zero value suits most programs.
type CompileOptions struct {
	// Top names the function or module to compile. By default it is a C file's
	// last function that is not static, and main only if there is no other.
	Top         string
	Defines     []string // NAME or NAME=VALUE
	IncludeDirs []string
	// OnInclude, if not nil, is called before each file that C source includes is
	// read. An error from it ends the compilation, and is reported at the #include.
	OnInclude func(path string) error
	Params    Params
	// Mapping is "default", or "classic" for the paper's two-input gates alone, as a baseline.
	Mapping string
	// Optimize is "size" (the default) for the fewest bootstraps, or "depth", which
	// spends bootstraps to shorten the longest path, for machines with many lanes.
	Optimize string
	// Effort is how long to search for bootstraps to remove: "quick", "normal" (the default) or "thorough".
	Effort string
	// Const fixes some inputs at compile time. The circuit reveals them.
	Const *Values
	// Cycles is the number of clock cycles for which a netlist with latches runs.
	Cycles int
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
	goals    = map[string]dag.Goal{"": dag.Size, "size": dag.Size, "depth": dag.Depth}
	efforts  = map[string]dag.Effort{"": dag.Normal, "quick": dag.Quick, "normal": dag.Normal, "thorough": dag.Thorough}
)

// Compile turns C source or a netlist, told apart by content, into a circuit.
// The name appears in errors, and quoted includes are found beside it. Source
// can include any file that the process may read, so compile only what you trust.
// A fault in the source is a [*CompileError].
func Compile(ctx context.Context, name string, source []byte, o CompileOptions) (*Circuit, error) {
	mapping, err := o.mapOptions()
	if err != nil {
		return nil, err
	}
	var logic *dag.Builder
	fixed, leftover := constants(o.Const)
	switch {
	case netlist.Detect(name, source):
		logic, mapping.Name, err = netlist.Read(ctx, name, source, netlist.Options{
			Top: o.Top, Cycles: o.Cycles, Defines: o.Defines, IncludeDirs: o.IncludeDirs, Goal: mapping.Goal, Fixed: fixed,
		})
	case o.Cycles != 0:
		err = fmt.Errorf("%s: only a netlist runs for a number of cycles, and this is C", name)
	default:
		logic, mapping.Name, err = c.Compile(ctx, name, source, c.Options{
			Top: o.Top, Defines: o.Defines, IncludeDirs: o.IncludeDirs, OnInclude: o.OnInclude, Goal: mapping.Goal, Fixed: fixed,
		})
	}
	if err != nil {
		return nil, compileError(ctx, name, err)
	}
	if err := cmp.Or(leftover(), ctx.Err()); err != nil {
		return nil, err
	}
	mapped, err := dag.Map(ctx, logic, mapping)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return opaque.New[Circuit](mapped), nil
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
