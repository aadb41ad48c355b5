// Package netlist reads circuits that are already logic: Bristol in both forms,
// BLIF, AIGER, Yosys JSON, and Verilog through an installed Yosys.
//
// Each reader fills modules with nodes in whatever order its file has them. The
// hierarchy is then flattened, the nodes sorted, and the logic replayed into a
// dag.Builder, once for each clock cycle.
package netlist

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"unsafe"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

// Limits on one netlist.
const (
	maxSourceBytes = 128 << 20
	maxLines       = 1 << 24
	maxNodes       = 1 << 22 // in the file, and once flattened
	maxUnrolled    = 1 << 24 // nodes over all cycles
	maxPins        = 1 << 19 // ports, instances and their pins, in the file
	maxPortBits    = 1 << 20 // of the inputs, and of the outputs
	maxDepth       = 256     // of the hierarchy
)

// Options adjusts how a netlist is read.
type Options struct {
	// Top names the model or module to compile, where a file has several.
	Top string
	// Cycles is how many clock edges pass, with the inputs held, before the
	// outputs are taken. A netlist with state needs at least one.
	Cycles int
	// Defines (NAME or NAME=VALUE) and IncludeDirs serve Verilog's preprocessor.
	Defines, IncludeDirs []string
	// Goal chooses between forms of Verilog's arithmetic.
	Goal dag.Goal
	// Fixed, if not nil, gives the inputs that are known at compile time.
	Fixed dag.Fixed
}

// Read returns the logic of a netlist and the name of its top module. Errors
// start with the file's name, and with the line where there is one.
func Read(ctx context.Context, name string, source []byte, o Options) (b *dag.Builder, top string, err error) {
	d := &design{file: name, byName: map[string]*module{}}
	if err = d.parse(ctx, source, o); err == nil {
		b, err = d.build(ctx, o)
	}
	var located *placedError
	switch {
	case err == nil:
		return b, strings.Clone(d.top.name), nil
	case errors.As(err, &located) && located.place > 0:
		return nil, "", fmt.Errorf("%s: %w", d.locate(located.place), err)
	default:
		return nil, "", fmt.Errorf("%s: %w", name, err)
	}
}

// A design is the modules of one file.
type design struct {
	file    string
	modules []*module
	byName  map[string]*module
	top     *module
	// origins, if not nil, holds a "file:line" of Verilog for each place.
	origins []string
}

func (d *design) parse(ctx context.Context, source []byte, o Options) error {
	if len(source) > maxSourceBytes {
		return fmt.Errorf("the netlist is larger than %d MiB", maxSourceBytes>>20)
	}
	if o.Cycles < 0 {
		return fmt.Errorf("cannot run for %d cycles", o.Cycles)
	}
	if !isBinaryAIGER(source) {
		var err error
		if source, err = text.Decode(source); err != nil {
			return err
		}
	}
	// A copy would double the memory. The names that outlive Read are cloned.
	content := unsafe.String(unsafe.SliceData(source), len(source))
	if strings.Count(content, "\n") > maxLines {
		return fmt.Errorf("the netlist has more than %d lines", maxLines)
	}
	switch detect(d.file, content) {
	case bristol:
		return d.single(parseBristol(content))
	case aiger:
		return d.single(parseAIGER(content))
	case blif:
		return d.parseBLIF(content)
	case yosysJSON:
		return d.parseYosys(content)
	case verilog:
		return d.parseVerilog(ctx, content, o)
	default:
		return errors.New("this is not Bristol, BLIF, AIGER, Yosys JSON or Verilog")
	}
}

// single takes the only module of a format that has no names for them.
func (d *design) single(m *module, err error) error {
	if err != nil {
		return err
	}
	m.name, d.top = d.stem(), m
	return d.addModule(m)
}

func (d *design) stem() string {
	base := filepath.Base(d.file)
	return strings.TrimSuffix(base, filepath.Ext(base))
}

// A place is a line of the file, counted from one. Zero is nowhere.
type place int32

func (d *design) locate(p place) string {
	if d.origins != nil {
		return d.origins[p]
	}
	return fmt.Sprintf("%s:%d", d.file, p)
}

// newModule returns a module that has the room which the earlier ones leave.
func (d *design) newModule() *module {
	m := newModule()
	m.recipes = map[recipeKey]recipe{}
	if len(d.modules) > 0 {
		last := d.modules[len(d.modules)-1]
		m.spent, m.pins, m.recipes = last.spent+len(last.nodes), last.pins, last.recipes
	}
	return m
}

type placedError struct {
	place place
	error
}

func (p place) errorf(format string, args ...any) error {
	return &placedError{p, fmt.Errorf(format, args...)}
}
