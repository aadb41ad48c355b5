package netlist

import (
	"fmt"
	"strings"

	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

type bristolReader struct {
	statements
	*module
	nets  *numberedNets
	wires int
	ends  []int // scratch for one gate's numbers
}

// parseBristol reads Bristol Fashion, and the older form whose second line is
// the widths of two inputs and one output.
func parseBristol(content string) (*module, error) {
	m := newModule()
	r := &bristolReader{statements: statements{rest: content}, module: m, nets: newNumberedNets(m)}
	sizes, err := r.numberLine("its header")
	if err != nil {
		return nil, err
	}
	header := r.statements.at
	if len(sizes) != 2 {
		return nil, header.errorf("expected the number of gates and the number of wires")
	}
	if err := m.checkSize(sizes[0]); err != nil {
		return nil, err
	}
	r.wires = sizes[1]
	if err := r.ports(); err != nil {
		return nil, err
	}
	gates := 0
	for ; r.next(); gates++ {
		if m.at = r.statements.at; gates == sizes[0] {
			return nil, m.at.errorf("the header promises %d gates, but there are more", sizes[0])
		}
		if err := r.gate(); err != nil {
			return nil, err
		}
	}
	if r.err == nil && gates < sizes[0] {
		return nil, r.read.errorf("the file ends after %d gates, but its header promises %d", gates, sizes[0])
	}
	return m, r.err
}

func (r *bristolReader) numberLine(what string) ([]int, error) {
	if err := r.need(what); err != nil {
		return nil, err
	}
	r.module.at = r.statements.at
	return r.numbers(nil, r.words)
}

// isOldForm reports whether the gates start on the third line, as they do when
// all widths share the second.
func (r *bristolReader) isOldForm() bool {
	ahead := statements{rest: r.rest}
	return len(r.words) == 3 && (!ahead.next() || strings.Trim(ahead.words[len(ahead.words)-1], "0123456789") != "")
}

func (r *bristolReader) ports() error {
	inputs, err := r.numberLine("the widths of its inputs")
	if err != nil {
		return err
	}
	var outputs []int
	if r.isOldForm() {
		inputs, outputs = []int{2, inputs[0], inputs[1]}, []int{1, inputs[2]}
	}
	if r.inputs, err = r.declare("in", inputs); err != nil {
		return err
	}
	for _, p := range r.inputs {
		for _, bit := range p.bits {
			r.nodes[bit.net()].op = opInput
		}
	}
	if outputs == nil {
		if outputs, err = r.numberLine("the widths of its outputs"); err != nil {
			return err
		}
	}
	r.outputs, err = r.declare("out", outputs)
	return err
}

// declare makes ports of a count and that many widths. Inputs are the first
// wires and outputs the last.
func (r *bristolReader) declare(prefix string, line []int) ([]port, error) {
	at, widths, total := r.module.at, line[1:], 0
	if line[0] != len(widths) {
		return nil, at.errorf("the line promises %d %sputs, but has %d widths", line[0], prefix, len(widths))
	}
	for _, width := range widths {
		total += width
	}
	if total > r.wires {
		return nil, at.errorf("the %sputs have %d bits, but the circuit has only %d wires", prefix, total, r.wires)
	}
	if total > maxPortBits {
		return nil, at.errorf("the %sputs have more than %d bits", prefix, maxPortBits)
	}
	if err := r.countPins(len(widths)); err != nil {
		return nil, err
	}
	wire := 0
	if prefix == "out" {
		wire = r.wires - total
	}
	var ports []port
	for i, width := range widths {
		if width == 0 {
			continue // the old form's way to have one input
		}
		p := port{name: fmt.Sprint(prefix, i), place: at}
		for ; len(p.bits) < width; wire++ {
			p.bits = append(p.bits, r.nets.get(wire))
		}
		ports = grow.Push(ports, p)
	}
	return ports, nil
}

// gate reads "inputs outputs wire... NAME".
func (r *bristolReader) gate() (err error) {
	at, name := r.module.at, r.words[len(r.words)-1]
	var op operation
	operands := 2
	switch name {
	case "AND", "MAND", "OR":
		op = opAnd
	case "XOR":
		op = opXor
	case "INV", "NOT", "EQW", "EQ":
		op, operands = opCopy, 1
	default:
		return at.errorf("expected a gate that ends in XOR, AND, INV, EQ, EQW or MAND, found %s", text.Quote(name))
	}
	if r.ends, err = r.numbers(r.ends[:0], r.words[:len(r.words)-1]); err != nil {
		return err
	}
	if len(r.ends) < 2 || len(r.ends) != 2+r.ends[0]+r.ends[1] {
		return at.errorf("expected the numbers of inputs and outputs, then that many wires, before %s", name)
	}
	count, wires := r.ends[1], r.ends[2:]
	if r.ends[0] != operands*count || count != 1 && name != "MAND" {
		return at.errorf("%s cannot have %d inputs and %d outputs", name, r.ends[0], count)
	}
	for i, wire := range wires {
		if wire >= r.wires && (name != "EQ" || i > 0) {
			return at.errorf("there is no wire %d: the header promises %d wires", wire, r.wires)
		}
	}
	if name == "EQ" {
		if wires[0] > 1 {
			return at.errorf("EQ takes the constant 0 or 1, not %d", wires[0])
		}
		return r.drive(r.nets.get(wires[1]), signal(wires[0]))
	}
	for i := 0; i < count && err == nil; i++ {
		n := node{op: op}
		for j := range operands {
			n.in[j] = r.nets.get(wires[j*count+i]).notIf(name == "INV" || name == "NOT")
		}
		if name == "OR" {
			n = node{op: opCopy, in: [3]signal{r.or(n.in[0], n.in[1])}}
		}
		err = r.define(r.nets.get(wires[operands*count+i]), n)
	}
	return err
}
