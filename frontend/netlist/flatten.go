package netlist

import (
	"fmt"
	"slices"
	"sort"

	"github.com/arctyrex/arctyrex/internal/text"
)

const maxModules = 1 << 16

func (d *design) addModule(m *module) error {
	if d.byName[m.name] != nil {
		return m.place.errorf("%s is defined twice", text.Name(m.name))
	}
	if len(d.modules) == maxModules {
		return m.place.errorf("there are more than %d modules", maxModules)
	}
	d.modules, d.byName[m.name] = append(d.modules, m), m
	return nil
}

// selectTop lets the user overrule the file.
func (d *design) selectTop(name string) error {
	if m := d.byName[name]; m != nil && name != "" {
		d.top = m
		return nil
	}
	if name == "" && d.top != nil {
		return nil
	}
	var names []string
	for _, m := range d.modules {
		names = append(names, m.name)
	}
	if name == "" {
		return fmt.Errorf("no module is marked as the top; choose one with CompileOptions.Top from %s", text.List(names))
	}
	return fmt.Errorf("there is no module %s; the file has %s", text.Name(name), text.List(names))
}

// A flattener copies each instance's nodes into one module.
type flattener struct {
	*design
	shapes map[*module]*shape
	flat   *module
	// copies lists where each module's nodes start, to name them in errors.
	copies []moduleCopy
}

type moduleCopy struct {
	*module
	base int
}

// A shape is what is known of a module before it is copied.
type shape struct {
	size, depth int // with all below it; zero while being measured
	inputs      map[string][]signal
	outputs     map[string][]signal
}

func (d *design) flatten() (*module, error) {
	f := &flattener{design: d, shapes: map[*module]*shape{}}
	top, err := f.measure(d.top, 0)
	if err != nil || len(d.top.instances) == 0 {
		return d.top, err
	}
	f.flat = &module{nodes: make([]node, 0, top.size), inputs: d.top.inputs, outputs: d.top.outputs, netName: f.netName}
	return f.flat, f.place(d.top)
}

// measure checks the hierarchy below m and sizes it, before anything is copied.
func (f *flattener) measure(m *module, depth int) (*shape, error) {
	if m.unusable != nil {
		return nil, m.unusable
	}
	s := &shape{}
	f.shapes[m] = s
	size := len(m.nodes)
	for _, cell := range m.cells {
		size += len(cell.a) + len(cell.b)
	}
	for _, use := range m.instances {
		child := f.byName[use.module]
		if child == nil {
			return nil, use.place.errorf("%s is not defined in this file", text.Name(use.module))
		}
		below, seen := f.shapes[child]
		switch {
		case seen && below.size == 0:
			return nil, use.place.errorf("%s contains itself", text.Name(use.module))
		case depth >= maxDepth || seen && depth+below.depth >= maxDepth:
			return nil, use.place.errorf("modules nest more than %d deep", maxDepth)
		case !seen:
			var err error
			if below, err = f.measure(child, depth+1); err != nil {
				return nil, err
			}
			below.inputs, below.outputs = bitsByName(child.inputs), bitsByName(child.outputs)
		}
		s.depth = max(s.depth, below.depth+1)
		if size += below.size + len(use.pins); size > maxNodes {
			return nil, use.place.errorf("once flattened, the netlist has more than %d nets and gates", maxNodes)
		}
	}
	s.size = size
	return s, nil
}

func bitsByName(ports []port) map[string][]signal {
	byName := make(map[string][]signal, len(ports))
	for _, p := range ports {
		byName[p.name] = p.bits
	}
	return byName
}

// place appends a copy of m, and of all below it.
func (f *flattener) place(m *module) error {
	flat, shift := f.flat, signalOf(len(f.flat.nodes))
	f.copies = append(f.copies, moduleCopy{m, shift.net()})
	for _, n := range m.nodes {
		for i := range n.in {
			n.in[i] += shift
		}
		if n.op == opWord {
			cell := m.cells[n.arg]
			cell.a, cell.b = shifted(cell.a, shift), shifted(cell.b, shift)
			n.arg, flat.cells = int32(len(flat.cells)), append(flat.cells, cell)
		}
		if n.op == opInput && m != f.top {
			n.op = opUndriven
		}
		flat.nodes = append(flat.nodes, n)
	}
	for _, use := range m.instances {
		child, childShift := f.byName[use.module], signalOf(len(flat.nodes))
		if err := f.place(child); err != nil {
			return err
		}
		flat.at = use.place
		for _, pin := range use.pins {
			if err := f.connect(child, childShift, pin, shift); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *flattener) connect(child *module, childShift signal, pin port, parentShift signal) error {
	formal, isInput := f.shapes[child].inputs[pin.name]
	if !isInput {
		formal = f.shapes[child].outputs[pin.name]
	}
	if formal == nil {
		return f.flat.at.errorf("%s has no port %s", text.Name(child.name), text.Name(pin.name))
	}
	if len(pin.bits) != len(formal) && len(pin.bits) != 0 {
		return f.flat.at.errorf("port %s of %s has %d bits, not %d", text.Name(pin.name), text.Name(child.name), len(formal), len(pin.bits))
	}
	for i, actual := range pin.bits {
		to, from := actual+parentShift, formal[i]+childShift
		if isInput {
			to, from = from, to
		}
		if err := f.flat.drive(to, from); err != nil {
			return err
		}
	}
	return nil
}

func shifted(signals []signal, shift signal) []signal {
	moved := slices.Clone(signals)
	for i := range moved {
		moved[i] += shift
	}
	return moved
}

func (f *flattener) netName(net int) string {
	c := f.copies[sort.Search(len(f.copies), func(i int) bool { return f.copies[i].base > net })-1]
	return c.netName(net - c.base)
}
