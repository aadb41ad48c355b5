package arctyrex

import (
	"cmp"
	"context"
	"fmt"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
	"github.com/arctyrex/arctyrex/frontend/netlist"
)

// CompileOptions adjust Compile. The zero value suits most programs.
type CompileOptions struct {
	// Top names the function or module to compile. By default it is a C file's
	// last function that is not static, and main only if there is no other.
	Top         string
	Defines     []string // NAME or NAME=VALUE
	IncludeDirs []string
	Params      Params
	// Classic maps to the paper's two-input gates alone, as a baseline.
	Classic bool
	// OptimizeDepth spends bootstraps to shorten the longest path, for machines with many lanes.
	OptimizeDepth bool
	// Effort is how long to search for bootstraps to remove: "quick", "normal" (the default) or "thorough".
	Effort string
	// Const fixes some inputs at compile time. The circuit reveals them.
	Const *Values
	// Cycles is the number of clock cycles for which a netlist with latches runs.
	Cycles int
}

var efforts = map[string]dag.Effort{"": dag.Normal, "quick": dag.Quick, "normal": dag.Normal, "thorough": dag.Thorough}

// Compile turns C source or a netlist, told apart by content, into a circuit.
// The name appears in errors, and quoted includes are found beside it. Source
// can include any file that the process may read, so compile only what you trust.
func Compile(ctx context.Context, name string, source []byte, o CompileOptions) (*Circuit, error) {
	effort, known := efforts[o.Effort]
	if !known {
		return nil, fmt.Errorf("unknown effort %q; use quick, normal or thorough", o.Effort)
	}
	goal := dag.Size
	if o.OptimizeDepth {
		goal = dag.Depth
	}
	var (
		logic *dag.Builder
		top   string
		err   error
	)
	fixed, leftover := o.Const.fixed()
	switch {
	case netlist.Detect(name, source):
		logic, top, err = netlist.Read(ctx, name, source, netlist.Options{
			Top: o.Top, Cycles: o.Cycles, Defines: o.Defines, IncludeDirs: o.IncludeDirs, Goal: goal, Fixed: fixed,
		})
	case o.Cycles != 0:
		err = fmt.Errorf("%s: only a netlist runs for a number of cycles, and this is C", name)
	default:
		logic, top, err = c.Compile(ctx, name, source, c.Options{
			Top: o.Top, Defines: o.Defines, IncludeDirs: o.IncludeDirs, Goal: goal, Fixed: fixed,
		})
	}
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(leftover(), ctx.Err()); err != nil {
		return nil, err
	}
	mapped, err := dag.Map(ctx, logic, dag.MapOptions{Name: top, Params: o.Params.orDefault(), Classic: o.Classic, Goal: goal, Effort: effort})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Circuit{mapped}, nil
}
