package dag

import (
	"errors"
	"fmt"

	"github.com/arctyrex/arctyrex/gates"
)

// The limits of a circuit.
const (
	maxPortBits  = 1 << 28 // of all inputs together, and of all outputs
	maxWires     = 1 << 31
	maxTypeDepth = 256
	maxTypeParts = 1 << 22 // types and fields in the descriptions of either side's ports
)

// Validate checks the structure and types of an untrusted circuit. The other
// methods are safe on a circuit that passes.
func (c *Circuit) Validate() error {
	if c.Params == (gates.Params{}) {
		return errors.New("the circuit has no parameters")
	}
	if err := validatePorts("input", c.Inputs); err != nil {
		return err
	}
	if err := validatePorts("output", c.Outputs); err != nil {
		return err
	}
	inputs := c.InputWires()
	if inputs+len(c.Gates) > maxWires {
		return fmt.Errorf("the circuit has more than %d wires", maxWires)
	}
	shape := validateShape
	if c.Params.Scaled() {
		shape = (&taskValidator{gates: c.Gates, inputs: inputs}).validate
	}
	for i := range c.Gates {
		err := validateOperands(&c.Gates[i], inputs+i)
		if err == nil {
			err = shape(&c.Gates[i], i)
		}
		if err != nil {
			return fmt.Errorf("gate %d (%s): %w", i, c.Gates[i].Op, err)
		}
	}
	if want := CountBits(c.Outputs) + len(c.Checks); len(c.Results) != want {
		return fmt.Errorf("the circuit has %d results, but its outputs and checks need %d", len(c.Results), want)
	}
	for i, wire := range c.Results {
		if int(wire) >= inputs+len(c.Gates) {
			return fmt.Errorf("result %d is wire %d, which does not exist", i, wire)
		}
		if c.Params.Scaled() && (int(wire) < inputs || c.Gates[int(wire)-inputs].Op != gates.Linear && c.Gates[int(wire)-inputs].Op != gates.Constant) {
			return fmt.Errorf("result %d is wire %d, which is not that of a linear gate", i, wire)
		}
	}
	return nil
}

// checkInputs validates the circuit and the number of inputs offered to it.
func (c *Circuit) checkInputs(count int) error {
	if err := c.Validate(); err != nil {
		return err
	}
	if want := CountBits(c.Inputs); count != want {
		return fmt.Errorf("the circuit takes %d input bits, not %d", want, count)
	}
	return nil
}

// validateShape checks a gate of a set that is not scaled.
func validateShape(g *gates.Gate, _ int) error {
	if g.Op > gates.Refresh || g.Scale != 0 || g.Margin != 0 || g.Bias != 0 {
		return errors.New("it needs a scaled parameter set, such as precise")
	}
	return nil
}

func validateOperands(g *gates.Gate, wire int) error {
	bare := g.Op == gates.Constant || g.Op == gates.Tap
	switch {
	case !g.Op.Valid():
		return fmt.Errorf("unknown opcode %d", uint8(g.Op))
	case bare && len(g.Terms) != 0:
		return errors.New("it has operands")
	case !bare && len(g.Terms) == 0:
		return errors.New("it has no operands")
	}
	for _, t := range g.Terms {
		if int(t.Wire) >= wire {
			return fmt.Errorf("it reads wire %d, which does not come before its own, %d", t.Wire, wire)
		}
	}
	return nil
}

func validatePorts(side string, ports []Port) error {
	names := make(map[string]bool, len(ports))
	var total, parts int64
	for _, p := range ports {
		switch {
		case names[p.Name]:
			return fmt.Errorf("two %ss are named %.80q", side, p.Name)
		case p.Unused && side == "output":
			return fmt.Errorf("output %.80q is marked unused", p.Name)
		}
		names[p.Name] = true
		size, err := validateType(&p.Type, 0, &parts)
		if err != nil {
			return fmt.Errorf("%s %.80q: %w", side, p.Name, err)
		}
		if total += size; total > maxPortBits {
			return fmt.Errorf("the %ss have more than %d bits", side, maxPortBits)
		}
	}
	return nil
}

// validateType returns the size of a type: its bits, with an empty array or struct
// counted as one so that no loop over a value is longer than the limit.
func validateType(t *Type, depth int, parts *int64) (int64, error) {
	if *parts++; *parts > maxTypeParts || depth > maxTypeDepth {
		return 0, fmt.Errorf("its type has more than %d levels or %d parts", maxTypeDepth, maxTypeParts)
	}
	var size int64
	switch t.Kind {
	case Array:
		if t.Elem == nil || t.Len < 0 || t.Len > maxPortBits {
			return 0, fmt.Errorf("an array lacks an element type, or a length from 0 to %d", maxPortBits)
		}
		element, err := validateType(t.Elem, depth+1, parts)
		if err != nil {
			return 0, err
		}
		size = element * int64(t.Len)
	case Struct:
		names := make(map[string]bool, len(t.Fields))
		for i := range t.Fields {
			f := &t.Fields[i]
			if names[f.Name] {
				return 0, fmt.Errorf("two fields are named %.80q", f.Name)
			}
			names[f.Name] = true
			field, err := validateType(&f.Type, depth+1, parts)
			if err != nil {
				return 0, err
			}
			size += field
		}
	default:
		if !validScalar(t.Kind, t.Width) {
			return 0, fmt.Errorf("no scalar has kind %d and %d bits", t.Kind, t.Width)
		}
		size = int64(t.Width)
	}
	if size > maxPortBits {
		return 0, fmt.Errorf("it has more than %d bits", maxPortBits)
	}
	return max(size, 1), nil
}

func validScalar(kind Kind, width int) bool {
	switch kind {
	case Bool:
		return width == 1
	case Char:
		return width == 8
	case Float:
		return width == 32 || width == 64
	}
	return (kind == Unsigned || kind == Signed) && width > 0
}
