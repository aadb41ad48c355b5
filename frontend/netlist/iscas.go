package netlist

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

// An iscasReader reads the .bench format of the ISCAS benchmarks, with the tables and
// constants that ABC adds to it:
//
//	INPUT(a)
//	OUTPUT(y)
//	y = NAND(a, q)
//	q = DFF(y)
type iscasReader struct {
	*module
	nets    *keyedNets[string]
	outputs map[signal]bool
}

func (d *design) parseISCAS(content string) (*module, error) {
	m := d.newModule()
	r := iscasReader{m, newNamedNets(m), map[signal]bool{}}
	m.place = 1
	start, depth, offset, line := 0, 0, 0, place(0)
	var statement []string // its lines, without comments; an open bracket continues it
	for whole := range strings.Lines(content) {
		line++
		code, _, _ := strings.Cut(whole, "#")
		if code = strings.TrimSpace(code); code == "" {
			offset += len(whole)
			continue
		}
		if len(statement) == 0 {
			m.at, start = line, offset
		}
		offset += len(whole)
		if offset-start > maxStatementBytes {
			return nil, m.at.errorf("the statement is longer than %d MiB", maxStatementBytes>>20)
		}
		statement = append(statement, code)
		if depth += strings.Count(code, "(") - strings.Count(code, ")"); depth <= 0 {
			if err := r.statement(strings.Join(statement, " ")); err != nil {
				return nil, err
			}
			statement, depth = statement[:0], 0
		}
	}
	if len(statement) > 0 {
		return nil, m.at.errorf("the bracket of %s is never closed", text.Quote(statement[0]))
	}
	return m, nil
}

const maxStatementBytes = 1 << 20

func (r iscasReader) statement(s string) error {
	output, gate, assigns := strings.Cut(s, "=")
	if !assigns {
		gate = s
	}
	output = strings.TrimSpace(output)
	head, list, bracketed := strings.Cut(gate, "(")
	list, closed := strings.CutSuffix(list, ")")
	var names []string
	if strings.TrimSpace(list) != "" {
		names = strings.Split(list, ",")
	}
	if err := r.checkSize((2 + keyCost) * len(names)); err != nil {
		return err
	}
	wellFormed := bracketed == closed && (!assigns || isISCASName(output))
	in := make([]signal, len(names))
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
		wellFormed, in[i] = wellFormed && isISCASName(names[i]), r.nets.get(names[i])
	}
	switch head = strings.ToUpper(strings.TrimSpace(head)); {
	case !wellFormed || !assigns && (head != "INPUT" && head != "OUTPUT" || len(in) == 0):
		return r.at.errorf("expected INPUT(a), OUTPUT(y) or y = GATE(a, b), found %s", text.Quote(s))
	case assigns:
		return r.gate(r.nets.get(output), head, in)
	}
	for i, name := range names {
		p := port{name: name, place: r.at, bits: in[i : i+1]}
		if head == "INPUT" {
			r.inputs = grow.Push(r.inputs, p)
			if err := r.define(in[i], node{op: opInput}); err != nil {
				return err
			}
		} else if !r.outputs[in[i]] { // some benchmarks list an output twice
			r.outputs[in[i]], r.module.outputs = true, grow.Push(r.module.outputs, p)
		}
	}
	return r.countPins(len(names))
}

func isISCASName(name string) bool { return name != "" && !strings.ContainsAny(name, " \t()=,") }

func (r iscasReader) gate(output signal, kind string, in []signal) error {
	join := map[string]func(a, b signal) signal{"AND": r.and, "NAND": r.and, "OR": r.or, "NOR": r.or, "XOR": r.xor, "XNOR": r.xor}[kind]
	operands, fixed := map[string]int{"GND": 0, "VDD": 0, "NOT": 1, "INV": 1, "BUF": 1, "BUFF": 1, "DFF": 1, "DFFRSE": 5}[kind]
	switch {
	case fixed && len(in) != operands, join != nil && len(in) == 0:
		return r.at.errorf("%s cannot have %d inputs", kind, len(in))
	case join != nil:
		return r.drive(output, reduce(join, in, low).notIf(strings.HasPrefix(kind, "N") || kind == "XNOR"))
	case kind == "DFFRSE" && slices.ContainsFunc(in[1:], func(s signal) bool { return s != r.nets.find("gnd") }):
		return r.at.errorf("DFFRSE is supported only as ABC writes it, with gnd at its four controls")
	case strings.HasPrefix(kind, "DFF") && fixed:
		_, err := r.addRegister(output, register{data: in[0]})
		return err
	case fixed:
		return r.drive(output, append(in, low)[0].notIf(kind == "NOT" || kind == "INV" || kind == "VDD"))
	case strings.HasPrefix(kind, "LUT"):
		return r.table(output, strings.TrimSpace(kind[len("LUT"):]), in)
	}
	return r.at.errorf("%s is not a gate; there are AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF, DFF and LUT", text.Quote(kind))
}

// table reads "LUT 0x8 (a, b)", in which the first input is the lowest bit of the index.
func (r iscasReader) table(output signal, digits string, in []signal) error {
	digits, hexadecimal := strings.CutPrefix(digits, "0X")
	if len(in) > maxTableInputs || len(digits) > 1<<maxTableInputs/4 {
		return r.at.errorf("a LUT has at most %d inputs", maxTableInputs)
	}
	entries, ok := new(big.Int).SetString(digits, 16)
	if !hexadecimal || !ok || entries.Sign() < 0 || entries.BitLen() > 1<<len(in) {
		return r.at.errorf("expected the %d bits of the LUT in hexadecimal, as in LUT 0x8 (a, b)", 1<<len(in))
	}
	c := cell{module: r.module, kind: "LUT", pins: map[string][]signal{"A": in}, parameters: map[string]constant{"LUT": constant(entries.Text(2))}}
	value := c.lookUp()
	return cmp.Or(c.err, r.drive(output, extend(value, 1, false)[0]))
}
