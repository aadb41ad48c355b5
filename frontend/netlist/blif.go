package netlist

import (
	"cmp"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

// These describe timing and names, not logic.
var blifAnnotations = strings.Fields(`.clock .attr .param .cname .area .delay .wire .wire_load_slope .cycle .clock_event
	.input_arrival .default_input_arrival .output_required .default_output_required .input_drive .default_input_drive
	.output_load .default_output_load .max_input_load .default_max_input_load .and_gate_delay`)

type blifReader struct {
	design *design
	lines  statements
	m      *module // nil between models
	nets   *keyedNets[string]
	cover  cover
	output signal // of the cover being read, or low
	// skipping is set within .exdc, whose don't-care conditions allow but never
	// require a change.
	skipping bool
}

// parseBLIF reads all models. The first is the top.
func (d *design) parseBLIF(content string) error {
	// Counting is far quicker than reading up to the limit.
	if err := newModule().checkRoom((1 + keyCost) * strings.Count(content, "\n.names")); err != nil {
		return err
	}
	r := &blifReader{design: d, lines: statements{rest: content}}
	for r.lines.next() {
		if err := r.statement(r.lines.words[0], r.lines.words[1:]); err != nil {
			return err
		}
	}
	if r.lines.err != nil {
		return r.lines.err
	}
	if len(d.modules) == 0 {
		return place(1).errorf("the file has no model")
	}
	d.top = d.modules[0]
	return r.finishCover()
}

func (r *blifReader) statement(keyword string, args []string) error {
	at := r.lines.at
	switch {
	case r.skipping && keyword != ".end" && keyword != ".model":
		return nil
	case keyword[0] != '.' && r.output == low:
		return at.errorf("expected a statement such as .names, found %s", text.Quote(keyword))
	case keyword[0] != '.':
		return r.cover.addRow(r.m, at, r.lines.words)
	}
	if err := r.finishCover(); err != nil {
		return err
	}
	switch {
	case keyword == ".model" || len(r.design.modules) == 0:
		if err := r.beginModel(keyword, args); err != nil {
			return err
		}
	case r.m == nil && keyword != ".end":
		return at.errorf("expected .model after .end, found %s", text.Quote(keyword))
	}
	if keyword == ".end" {
		r.m, r.skipping = nil, false
		return nil
	}
	r.m.at = at
	pins := 0
	if keyword == ".inputs" || keyword == ".outputs" || keyword == ".subckt" || keyword == ".gate" {
		pins = len(args)
	}
	if err := cmp.Or(r.m.checkRoom(len(args)), r.m.countPins(pins)); err != nil {
		return err
	}
	return r.declaration(keyword, args)
}

func (r *blifReader) beginModel(keyword string, args []string) error {
	r.m, r.skipping = r.design.newModule(), false
	r.m.name, r.m.place, r.nets = r.design.stem(), r.lines.at, newNamedNets(r.m)
	if keyword == ".model" && len(args) > 0 {
		r.m.name = args[0]
	}
	return r.design.addModule(r.m)
}

func (r *blifReader) declaration(keyword string, args []string) error {
	m := r.m
	switch keyword {
	case ".model":
	case ".inputs":
		for _, name := range args {
			input := r.pin(name, name)
			m.inputs = grow.Push(m.inputs, input)
			if err := m.define(input.bits[0], node{op: opInput}); err != nil {
				return err
			}
		}
	case ".outputs":
		for _, name := range args {
			m.outputs = grow.Push(m.outputs, r.pin(name, name))
		}
	case ".names":
		if len(args) == 0 {
			return m.at.errorf(".names needs at least the name of its output")
		}
		r.cover = cover{inputs: r.cover.inputs[:0], rows: r.cover.rows[:0]}
		for _, name := range args[:len(args)-1] {
			r.cover.inputs = append(r.cover.inputs, r.nets.get(name))
		}
		r.output = r.nets.get(args[len(args)-1])
	case ".conn", ".barbuf":
		if len(args) != 2 {
			return m.at.errorf("%s needs two nets", keyword)
		}
		return m.drive(r.nets.get(args[1]), r.nets.get(args[0]))
	case ".latch":
		return r.latch(args)
	case ".subckt", ".gate":
		return r.subcircuit(args)
	case ".exdc":
		r.skipping = true
	case ".blackbox":
		m.fault = m.at.errorf("model %s is a black box, so its logic is unknown", text.Name(m.name))
	default:
		if !slices.Contains(blifAnnotations, keyword) {
			return m.at.errorf("%s is not supported; a model is made of .inputs, .outputs, .names, .latch and .subckt", text.Name(keyword))
		}
	}
	return nil
}

func (r *blifReader) pin(name, net string) port {
	return port{name: name, place: r.m.at, bits: []signal{r.nets.get(net)}}
}

func (r *blifReader) finishCover() error {
	output := r.output
	if output == low {
		return nil
	}
	r.output = low
	return r.m.drive(output, r.cover.build(r.m))
}

// latch reads "input output [type control] [initial]".
func (r *blifReader) latch(args []string) error {
	m := r.m
	if len(args) < 2 || len(args) > 5 {
		return m.at.errorf("expected .latch input output [type control] [initial value]")
	}
	reg := register{data: r.nets.get(args[0])}
	if len(args)%2 == 1 {
		initial := args[len(args)-1]
		if len(initial) != 1 || !strings.Contains("0123", initial) {
			return m.at.errorf("a latch starts as 0, 1, 2 (any) or 3 (unknown), not %s", text.Quote(initial))
		}
		reg.initial = initial == "1"
	}
	if len(args) >= 4 {
		kind := args[2]
		if !slices.Contains([]string{"re", "fe", "ah", "al", "as"}, kind) {
			return m.at.errorf("a latch has the type re, fe, ah, al or as, not %s", text.Quote(kind))
		}
		switch {
		case args[3] == "NIL" || kind == "as":
		case kind == "re" || kind == "fe":
			reg.clocked, reg.clock = true, r.nets.get(args[3]).notIf(kind == "fe")
		default:
			reg.transparent, reg.hold = true, r.nets.get(args[3]).notIf(kind == "ah")
		}
	}
	_, err := m.addRegister(r.nets.get(args[1]), reg)
	return err
}

// subcircuit reads "model formal=actual...".
func (r *blifReader) subcircuit(args []string) error {
	if len(args) == 0 {
		return r.m.at.errorf("expected the name of a model")
	}
	use := instance{module: args[0], place: r.m.at}
	for _, pair := range args[1:] {
		formal, actual, _ := strings.Cut(pair, "=")
		if formal == "" || actual == "" {
			return r.m.at.errorf("expected formal=actual, found %s", text.Quote(pair))
		}
		use.pins = append(use.pins, r.pin(formal, actual))
	}
	r.m.instances = grow.Push(r.m.instances, use)
	return nil
}
