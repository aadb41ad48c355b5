package netlist

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

type aigerReader struct {
	lines     statements
	m         *module
	nets      *numberedNets // by even literal
	binary    bool
	variables int
	defined   int   // variables so far; the binary form numbers them in order
	scratch   []int // for one line
}

// parseAIGER reads the ASCII and binary forms of AIGER 1.9. Bad-state properties
// become outputs.
func parseAIGER(content string) (*module, error) {
	m := newModule()
	r := &aigerReader{lines: statements{rest: content}, m: m, nets: newNumberedNets(m)}
	counts, err := r.header()
	if err != nil {
		return nil, err
	}
	inputs, latches, outputs, ands, bad := counts[1], counts[2], counts[3], counts[4], counts[5]
	for _, section := range []struct {
		count int
		read  func(i int) error
	}{
		{inputs, r.input},
		{latches, r.latch},
		{outputs, func(i int) error { return r.output("o", i) }},
		{bad, func(i int) error { return r.output("b", i) }},
		{ands, r.and},
	} {
		for i := range section.count {
			if err := section.read(i); err != nil {
				return nil, err
			}
		}
	}
	return m, r.symbols(map[byte][]port{'i': m.inputs, 'o': m.outputs[:outputs], 'b': m.outputs[outputs:]})
}

// header returns M I L O A B C J F.
func (r *aigerReader) header() ([]int, error) {
	if err := r.lines.need("its header"); err != nil {
		return nil, err
	}
	at, words := r.lines.at, r.lines.words
	if words[0] != "aag" && words[0] != "aig" || len(words) < 6 || len(words) > 10 {
		return nil, at.errorf("expected aag or aig, then the numbers of variables, inputs, latches, outputs and AND gates")
	}
	counts, err := r.lines.numbers(make([]int, 0, 9), words[1:])
	if err != nil {
		return nil, err
	}
	counts = counts[:9]
	r.binary, r.variables, r.m.at = words[0] == "aig", counts[0], at
	switch defined := counts[1] + counts[2] + counts[4]; {
	case defined > r.variables:
		return nil, at.errorf("%d inputs, latches and gates cannot fit %d variables", defined, r.variables)
	case counts[6]+counts[7]+counts[8] > 0:
		return nil, at.errorf("constraints, justice and fairness have no meaning for a circuit that is run; remove them")
	default:
		return counts, cmp.Or(r.m.checkSize(defined), r.m.countPins(counts[1]+counts[3]+counts[5]))
	}
}

func (r *aigerReader) signal(literal int) signal {
	if literal < 2 {
		return signal(literal)
	}
	return r.nets.get(literal &^ 1).notIf(literal&1 != 0)
}

// literals reads a line of least to most literals.
func (r *aigerReader) literals(what string, least, most int) (line []int, err error) {
	if err := r.lines.need(what); err != nil {
		return nil, err
	}
	r.m.at = r.lines.at
	if r.scratch, err = r.lines.numbers(r.scratch[:0], r.lines.words); err != nil {
		return nil, err
	}
	if len(r.scratch) < least || len(r.scratch) > most {
		return nil, r.m.at.errorf("expected %s, but the line has %d numbers; check the counts in the header", what, len(r.scratch))
	}
	for _, literal := range r.scratch {
		if literal/2 > r.variables {
			return nil, r.m.at.errorf("literal %d is beyond the header's %d variables", literal, r.variables)
		}
	}
	return r.scratch, nil
}

// definition reads the literal that a line defines, which the binary form leaves
// out, and then least to most others.
func (r *aigerReader) definition(what string, least, most int) (defined int, rest []int, err error) {
	if r.defined++; r.binary {
		if most > 0 {
			rest, err = r.literals(what, least, most)
		}
		return 2 * r.defined, rest, err
	}
	if rest, err = r.literals(what, least+1, most+1); err != nil {
		return 0, nil, err
	}
	if rest[0]&1 != 0 {
		return 0, nil, r.m.at.errorf("%s must be an even literal, not %d", what, rest[0])
	}
	return rest[0], rest[1:], nil
}

func (r *aigerReader) input(i int) error {
	literal, _, err := r.definition("an input", 0, 0)
	if err != nil {
		return err
	}
	bit := r.signal(literal)
	r.m.inputs = grow.Push(r.m.inputs, port{name: "i" + strconv.Itoa(i), place: r.m.at, bits: []signal{bit}})
	return r.m.define(bit, node{op: opInput})
}

func (r *aigerReader) latch(int) error {
	literal, rest, err := r.definition("a latch", 1, 2)
	if err != nil {
		return err
	}
	n := node{op: opState, in: [3]signal{r.signal(rest[0])}}
	if len(rest) == 2 && rest[1] != literal { // its own literal means no initial value
		if n.arg = int32(rest[1]); n.arg > 1 {
			return r.m.at.errorf("a latch starts as 0, 1 or its own literal, not %d", rest[1])
		}
	}
	return r.m.define(r.signal(literal), n)
}

func (r *aigerReader) output(prefix string, i int) error {
	line, err := r.literals("an output", 1, 1)
	if err == nil {
		r.m.outputs = grow.Push(r.m.outputs, port{name: fmt.Sprint(prefix, i), place: r.m.at, bits: []signal{r.signal(line[0])}})
	}
	return err
}

func (r *aigerReader) and(i int) error {
	if !r.binary {
		literal, in, err := r.definition("an AND gate", 2, 2)
		if err != nil {
			return err
		}
		return r.m.define(r.signal(literal), node{op: opAnd, in: [3]signal{r.signal(in[0]), r.signal(in[1])}})
	}
	r.defined++
	r.m.at = r.lines.read + 1
	n, literal := node{op: opAnd}, 2*r.defined
	for j := range 2 {
		rest := r.lines.rest
		delta, size := binary.Uvarint([]byte(rest[:min(len(rest), binary.MaxVarintLen32)]))
		if size <= 0 && len(rest) < binary.MaxVarintLen32 {
			return r.m.at.errorf("the file ends within AND gate %d", i+1)
		}
		if size <= 0 || delta > uint64(literal) || j == 0 && delta == 0 {
			return r.m.at.errorf("AND gate %d is damaged; was this binary file copied as text?", i+1)
		}
		literal -= int(delta)
		n.in[j], r.lines.rest = r.signal(literal), rest[size:]
		r.lines.read += place(strings.Count(rest[:size], "\n"))
	}
	return r.m.define(r.signal(2*r.defined), n)
}

// symbols names the ports. A line that starts with c and no number opens the comments.
func (r *aigerReader) symbols(ports map[byte][]port) error {
	at := r.lines.read
	for line := range strings.Lines(r.lines.rest) {
		at++
		key, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		if key == "" {
			continue
		}
		i, err := strconv.ParseUint(key[1:], 10, 31)
		name = strings.TrimSpace(name)
		switch {
		case key[0] == 'c' && err != nil:
			return nil
		case key[0] == 'l' && err == nil:
		case err != nil || name == "" || int(i) >= len(ports[key[0]]):
			return at.errorf("expected the name of an input, latch or output, found %s; check the counts in the header", text.Quote(strings.TrimSpace(line)))
		default:
			ports[key[0]][i].name, ports[key[0]][i].place = name, at
		}
	}
	return nil
}
