// Package netlist reads circuits that are already logic: Bristol in both forms,
// BLIF, AIGER, ISCAS, Yosys JSON, and Verilog through an installed Yosys.
//
// Each reader fills modules with nodes in whatever order its file has them. The
// hierarchy is then flattened, the nodes sorted, and the logic copied into a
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
	"github.com/arctyrex/arctyrex/frontend/netlist/internal/verilog"
	"github.com/arctyrex/arctyrex/gates"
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
	// Defines (NAME or NAME=VALUE), Undefines and IncludeDirs serve Verilog's preprocessor.
	Defines, Undefines, IncludeDirs []string
	// Parameters (NAME=VALUE) set those of Verilog's top module. A value is a Verilog expression.
	Parameters []string
	// Goal chooses between forms of Verilog's arithmetic.
	Goal dag.Goal
	// Params is the set that the logic will be mapped for.
	Params gates.Params
	// Fixed, if not nil, gives the inputs that are known at compile time.
	Fixed dag.Fixed
	// OnNote, if not nil, is told of each guess that could change the result, such as
	// the choice of a top module. A note starts with a file's name.
	OnNote func(note string)
	// OnStage, if not nil, is told what is being done, such as "running Yosys".
	OnStage func(stage string)
}

func (o Options) stage(name string) {
	if o.OnStage != nil {
		o.OnStage(name)
	}
}

// A File is a netlist, or one of the sources of a Verilog design.
type File struct {
	Name string
	Text []byte
}

// Read returns the logic of a netlist and the name of its top module. Errors
// start with the file's name, and with the line where there is one.
func Read(ctx context.Context, name string, source []byte, o Options) (b *dag.Builder, top string, err error) {
	return ReadFiles(ctx, []File{{name, source}}, o)
}

// ReadFiles is Read for one netlist, or for several Verilog files that form one design.
func ReadFiles(ctx context.Context, files []File, o Options) (b *dag.Builder, top string, err error) {
	if len(files) == 0 {
		return nil, "", errors.New("there is no file to read")
	}
	d := &design{file: files[0].Name, byName: map[string]*module{}, onNote: o.OnNote}
	if err = d.parse(ctx, files, o); err == nil {
		b, err = d.build(ctx, o)
	}
	if err == nil {
		return b, strings.Clone(d.top.name), nil
	}
	at := place(0)
	if placed, ok := errors.AsType[*placedError](err); ok {
		at = placed.place
	}
	return nil, "", &sourceError{d.locate(at), err}
}

// A design is the modules of one netlist.
type design struct {
	file    string // the one being read, or the first
	modules []*module
	byName  map[string]*module
	top     *module
	// lowestBitFirst says that the file lists each bus from its lowest bit up.
	lowestBitFirst bool
	// For Verilog, a place is an index into origins.
	verilog []verilog.File
	origins []origin
	onNote  func(string)
	notes   int
}

func (d *design) parse(ctx context.Context, files []File, o Options) error {
	if o.Cycles < 0 {
		return fmt.Errorf("cannot run for %d cycles", o.Cycles)
	}
	var sources []verilog.File
	size := 0
	for _, f := range files {
		d.file = f.Name
		if size += len(f.Text); size > maxSourceBytes {
			return fmt.Errorf("the netlist is larger than %d MiB", maxSourceBytes>>20)
		}
		content, err := decode(f.Text)
		if err != nil {
			return err
		}
		switch format := detect(f.Name, content); {
		case format == verilogSource:
			sources = append(sources, verilog.File{Name: f.Name, Text: content})
		case len(files) > 1:
			return errors.New("this is not Verilog, and no other netlist can be spread over several files")
		case len(o.Parameters) > 0:
			return errors.New("only Verilog has parameters for CompileOptions.Parameters to set")
		default:
			o.stage("reading the netlist")
			return d.parseAs(format, content)
		}
	}
	d.file = files[0].Name
	return d.parseVerilog(ctx, sources, o)
}

func decode(source []byte) (content string, err error) {
	if !isBinaryAIGER(source) {
		if source, err = text.Decode(source); err != nil {
			return "", err
		}
	}
	// A copy would double the memory. The names that outlive Read are cloned.
	content = unsafe.String(unsafe.SliceData(source), len(source))
	if strings.Count(content, "\n") > maxLines {
		return "", fmt.Errorf("the netlist has more than %d lines", maxLines)
	}
	return content, nil
}

func (d *design) parseAs(format format, content string) error {
	switch format {
	case bristol:
		return d.single(parseBristol(content))
	case aiger:
		return d.single(parseAIGER(content))
	case iscas:
		return d.single(d.parseISCAS(content))
	case blif:
		return d.parseBLIF(content)
	case yosysJSON:
		return d.parseYosys(content)
	default:
		return errors.New("this is not Bristol, BLIF, AIGER, ISCAS, Yosys JSON or Verilog")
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

// newModule returns a module whose size counts on from that of the earlier ones.
func (d *design) newModule() *module {
	m := newModule()
	m.decompositions = map[tableKey]decomposition{}
	if len(d.modules) > 0 {
		last := d.modules[len(d.modules)-1]
		m.overhead, m.pins, m.decompositions = last.overhead+len(last.nodes), last.pins, last.decompositions
	}
	return m
}
