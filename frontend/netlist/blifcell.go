package netlist

import (
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// A blifCell is a .subckt whose name starts with $. Unless the file has a model of
// that name, it is one of Yosys's own cells.
type blifCell struct {
	instance
	parent     *module
	parameters map[string]constant
}

// The sign of the operands does not matter to these, where all are as wide as the result.
var signlessCells = strings.Fields("$not $pos $neg $and $or $xor $xnor $add $sub $mul $alu")

// buildCells runs after the last model, since a model may follow its uses.
func (r *blifReader) buildCells() error {
	last := r.design.modules[len(r.design.modules)-1]
	total := last.overhead + len(last.nodes)
	noted := false
	for _, use := range r.cells {
		m := use.parent
		if model := r.design.byName[use.module]; model != nil && model.unusable == nil {
			m.instances = append(m.instances, use.instance)
			continue
		}
		m.at, m.overhead = use.place, total-len(m.nodes)
		states := map[signal]signal{}
		if m.unusable == nil {
			m.unusable = use.build(states)
		}
		if len(states) > 0 && !noted {
			noted = true
			r.design.notef(use.place, "BLIF has no initial value for a cell such as %s, so it starts at zero; to keep one, run dffunmap in Yosys, or use write_json", text.Name(use.module))
		}
		if err := m.checkSize(0); err != nil {
			return err
		}
		total = m.overhead + len(m.nodes)
	}
	return nil
}

func (use blifCell) build(states map[signal]signal) error {
	c := cell{module: use.parent, kind: use.module, pins: map[string][]signal{}, parameters: use.parameters, states: states, inBLIF: true}
	for _, pin := range use.pins {
		name, index, _ := pin.splitIndex()
		if index < 0 || index >= len(use.pins) {
			return use.place.errorf("cell %s lacks the pins below %s", text.Name(c.kind), text.Name(pin.name))
		}
		if index >= len(c.pins[name]) {
			c.overhead += index + 1 - len(c.pins[name])
			if err := c.checkSize(0); err != nil {
				return err
			}
			c.pins[name] = append(c.pins[name], slices.Repeat([]signal{gap}, index+1-len(c.pins[name]))...)
		}
		c.pins[name][index] = pin.bits[0]
	}
	for _, pin := range use.pins {
		if name, index, _ := pin.splitIndex(); index > 0 && c.pins[name][index-1] == gap {
			return use.place.errorf("cell %s lacks the pin below %s", text.Name(c.kind), text.Name(pin.name))
		}
	}
	a, b := len(c.pins["A"]), len(c.pins["B"])
	if slices.Contains(signlessCells, c.kind) && a == len(c.pins["Y"]) && (b == 0 || b == a) || (c.kind == "$eq" || c.kind == "$ne") && a == b {
		c.parameters["A_SIGNED"], c.parameters["B_SIGNED"] = "0", "0"
	}
	if c.kind == "$mem_v2" { // BLIF leaves out pins that have no bits
		for name := range strings.FieldsSeq("RD_CLK RD_ADDR RD_DATA WR_CLK WR_ADDR WR_DATA WR_EN") {
			c.pins[name] = slices.Clip(c.pins[name])
		}
	}
	return c.build()
}

// driveConstants defines the nets that write_blif -impltf takes for granted.
func (r *blifReader) driveConstants() {
	for name, value := range map[string]signal{"$false": low, "$true": high, "$undef": low} {
		if net := r.nets.find(name); net != low && r.m.nodes[net.net()].op == opUndriven {
			r.m.nodes[net.net()] = node{op: opCopy, in: [3]signal{value}}
		}
	}
}
