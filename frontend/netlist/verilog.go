package netlist

import (
	"context"
	"errors"
	"regexp"
	"strconv"
	"time"

	"github.com/arctyrex/arctyrex/frontend/netlist/internal/verilog"
	"github.com/arctyrex/arctyrex/internal/text"
)

// yosysLimits is a variable so that tests can reach the limits quickly.
var yosysLimits = verilog.Limits{
	Time: 5 * time.Minute, ProcessorTime: 2 * time.Minute, Memory: 4 << 30, Text: maxSourceBytes, CheckMemory: checkMemorySize,
}

// An attribute may list several places, the innermost last.
var sourceLine = regexp.MustCompile(`([^|]+):([1-9]\d*)\.[\d.-]+$`)

// parseVerilog has Yosys turn the files into JSON, and reads that.
func (d *design) parseVerilog(ctx context.Context, files []verilog.File, o Options) error {
	d.verilog, d.origins = files, []origin{{}}
	o.stage("running Yosys")
	result, err := verilog.Elaborate(ctx, files, verilog.Options{
		Top: o.Top, Defines: o.Defines, Undefines: o.Undefines, IncludeDirs: o.IncludeDirs, Parameters: o.Parameters, Limits: yosysLimits,
	})
	if e, ok := errors.AsType[*verilog.Error](err); ok && e.File != "" {
		return &placedError{d.addOrigin(e.File, e.Line), err}
	} else if err != nil {
		return err
	}
	if len(result.OtherTops) > 0 {
		d.notef(0, "compiling module %s, though %s could be the top too; CompileOptions.Top chooses", text.Name(result.Top), text.List(result.OtherTops))
	}
	o.stage("reading the netlist")
	if err := d.parseYosys(result.JSON); err != nil {
		return err
	}
	if err := d.selectTop(""); err != nil {
		return err
	}
	d.top.name, d.byName[result.Top] = result.Top, d.top
	return nil
}

// origin returns the place of what stands at a line of JSON and has a src attribute.
func (d *design) origin(line place, src string) place {
	if d.origins == nil {
		return line
	}
	match := sourceLine.FindStringSubmatch(src)
	if match == nil {
		return 0
	}
	number, _ := strconv.Atoi(match[2])
	return d.addOrigin(verilog.FileName(d.verilog, match[1]), number)
}

func (d *design) addOrigin(file string, line int) place {
	d.origins = append(d.origins, origin{file, line})
	return place(len(d.origins) - 1)
}
