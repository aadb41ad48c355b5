package transcipher

import (
	"encoding/binary"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/task"
)

// A scaledCopier is a copier for a scaled set. It shares gates by hash-consing: one with
// the same operation and operands as an earlier one is not repeated.
//
// A bit of the number is a lift of a constant, and not a plain constant: it may be a
// selector, and two bootstraps whose steps differ by a constant would share their noise.
type scaledCopier struct {
	group, whole *dag.Circuit
	keyWires     int
	copies       int
	known        map[string]uint32 // wires, by the name of their gate
	name         []byte
}

func newScaledCopier(group *dag.Circuit) *scaledCopier {
	whole := &dag.Circuit{Name: group.Name, Params: group.Params, Inputs: group.Inputs[:1]}
	return &scaledCopier{group: group, whole: whole, keyWires: whole.InputWires(), known: map[string]uint32{}}
}

func (c *scaledCopier) circuit() *dag.Circuit { return c.whole }

func (c *scaledCopier) add(g gates.Gate) uint32 {
	c.whole.Gates = append(c.whole.Gates, g)
	return uint32(c.keyWires + len(c.whole.Gates) - 1)
}

// find looks for a gate, which for a Select has its selector's first wire. It leaves the gate's name in c.name.
func (c *scaledCopier) find(g gates.Gate, selector uint32) (wire uint32, found bool) {
	c.name = append(c.name[:0], byte(g.Op), byte(g.Offset), g.Scale)
	c.name = binary.LittleEndian.AppendUint64(c.name, uint64(selector)<<32|uint64(g.Bias))
	for _, t := range g.Terms {
		c.name = binary.AppendVarint(binary.AppendUvarint(c.name, uint64(t.Wire)), int64(t.Weight))
	}
	wire, found = c.known[string(c.name)]
	return wire, found
}

// share returns the wire of a gate that is not of a selector's task. A Lift's taps follow it.
func (c *scaledCopier) share(g gates.Gate) uint32 {
	wire, found := c.find(g, 0)
	if found {
		return wire
	}
	wire = c.add(g)
	c.known[string(c.name)] = wire
	if g.Op == gates.Lift {
		for _, tap := range task.Lift(g)[1:] {
			c.add(tap)
		}
	}
	return wire
}

// numberBit returns the first wire of a bit of this copy's number. The lift's step is a
// quarter or three quarters, plus whole turns of a key bit, which give it a mask of its own.
func (c *scaledCopier) numberBit(bit int) uint32 {
	value, scale := c.copies>>bit&1, gates.LiftScales()[0]
	turns := gates.Term{Wire: uint32((2*bit + value) * c.group.Params.InputWires()), Weight: 1 << scale}
	return c.share(gates.Gate{Op: gates.Lift, Scale: scale, Margin: 128, Bias: uint32(1+2*value) << 30, Terms: []gates.Term{turns}})
}

func (c *scaledCopier) addCopy(negate []bool) {
	inputs, perBit := c.group.InputWires(), c.group.Params.InputWires()
	wires := make([]uint32, inputs+len(c.group.Gates))
	for i := range inputs {
		if wires[i] = uint32(i); i >= c.keyWires {
			wires[i] = c.numberBit((i-c.keyWires)/perBit) + uint32(i%perBit)
		}
	}
	needed := neededWires(c.group, len(negate))
	for _, first := range task.Firsts(c.group.Gates) {
		members, wire := task.At(c.group.Gates, first), inputs+int(first)
		switch {
		case !needed[wire]:
		case members[0].Op != gates.Selector:
			copied := c.share(moved(members[0], wires))
			for i := range members {
				wires[wire+i] = copied + uint32(i)
			}
		default:
			c.copySelects(members, wires, wires[wire:], needed[wire:])
		}
	}
	for i, negated := range negate {
		result := wires[c.group.Results[i]]
		if negated {
			result = c.add(gates.Gate{Op: gates.Linear, Terms: []gates.Term{{Wire: result, Weight: -1}}})
		}
		c.whole.Results = append(c.whole.Results, result)
	}
	c.copies++
}

// copySelects copies the needed gates of a selector's task, and puts their wires in out.
// It makes the selector only if some select is new.
func (c *scaledCopier) copySelects(members []gates.Gate, wires, out []uint32, needed []bool) {
	selector, made := moved(members[0], wires), false
	for i := 1; i < len(members); i++ {
		if !needed[i] {
			continue
		}
		g := moved(members[i], wires)
		wire, found := c.find(g, selector.Terms[0].Wire)
		if !found {
			if !made {
				c.add(selector)
			}
			wire, made = c.add(g), true
			c.known[string(c.name)] = wire
		}
		out[i] = wire
	}
}

// moved restates a gate of the group in the wires of a copy.
func moved(g gates.Gate, wires []uint32) gates.Gate {
	g.Terms = slices.Clone(g.Terms)
	for i := range g.Terms {
		g.Terms[i].Wire = wires[g.Terms[i].Wire]
	}
	return g
}
