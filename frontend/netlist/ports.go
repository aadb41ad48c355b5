package netlist

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

func (p port) typ() dag.Type {
	if p.signed {
		return dag.Type{Kind: dag.Signed, Width: len(p.bits)}
	}
	return dag.Type{Kind: dag.Unsigned, Width: len(p.bits)}
}

// splitIndex reads a one-bit port named base[index].
func (p port) splitIndex() (base string, index int, ok bool) {
	inside, closed := strings.CutSuffix(p.name, "]")
	open := strings.LastIndexByte(inside, '[')
	if !closed || open < 1 || len(p.bits) != 1 {
		return p.name, 0, false
	}
	n, err := strconv.ParseInt(inside[open+1:], 10, 32)
	if err != nil || inside[open+1] == '+' {
		return p.name, 0, false
	}
	return inside[:open], int(n), true
}

// gap marks a bit of a number that no port gives.
const gap = ^signal(0)

// A bus is the one-bit ports base[index] with one base, as the file lists them.
type bus struct {
	pins    []port
	indices []int
}

// groupPorts joins a[0], a[1], ... into the number a, unless a port has that name already.
func (d *design) groupPorts(ports []port) ([]port, error) {
	plain := make(map[string]bool, len(ports))
	for _, p := range ports {
		if plain[p.name] {
			return nil, p.place.errorf("there are two ports named %s", text.Name(p.name))
		}
		if p.name == "" || !utf8.ValidString(p.name) {
			return nil, p.place.errorf("%s cannot be the name of a port", text.Name(p.name))
		}
		plain[p.name] = true
	}
	var grouped []port
	buses := map[string]*bus{}
	for _, p := range ports {
		if base, index, ok := p.splitIndex(); ok && !plain[base] {
			if buses[base] == nil {
				buses[base], grouped = &bus{}, grow.Push(grouped, port{name: base, place: p.place})
			}
			b := buses[base]
			b.pins, b.indices = append(b.pins, p), append(b.indices, index)
		} else if len(p.bits) > 0 {
			grouped = grow.Push(grouped, p)
		}
	}
	total := 0
	for i, p := range grouped {
		if b := buses[p.name]; b != nil {
			var err error
			if grouped[i].bits, err = d.joinBus(p.name, b, maxPortBits-total); err != nil {
				return nil, err
			}
		}
		if total += len(grouped[i].bits); total > maxPortBits {
			return nil, p.tooManyBits()
		}
	}
	return grouped, nil
}

func (p port) tooManyBits() error {
	return p.place.errorf("with %s, the inputs or the outputs have more than %d bits", text.Name(p.name), maxPortBits)
}

// joinBus returns the bits of a bus, of which those that are missing are low.
//
// A pin's index is its bit. But Yosys lists each whole bus from its lowest bit up,
// whatever range was declared, so there the order says more. Other tools drop unused
// pins, or list the highest bit first. The user is told whenever it makes a difference.
func (d *design) joinBus(name string, b *bus, limit int) ([]signal, error) {
	first, last := b.indices[0], b.indices[len(b.indices)-1]
	zero, step := min(0, slices.Min(b.indices)), 1
	if d.lowestBitFirst && b.isRun(1) {
		zero = first
	} else if d.lowestBitFirst && b.isRun(-1) {
		zero, step = first, -1
	}
	var bits []signal
	for i, pin := range b.pins {
		at := (b.indices[i] - zero) * step
		if at < 0 || at >= limit {
			return nil, pin.tooManyBits()
		}
		for len(bits) <= at {
			bits = append(bits, gap)
		}
		if bits[at] != gap {
			return nil, pin.place.errorf("bit %d of %s is a port twice", b.indices[i], text.Name(name))
		}
		bits[at] = pin.bits[0]
	}
	if slices.Min(b.indices) != 0 || last < first {
		d.notef(b.pins[0].place, "the bus %s is listed from %s to %s, and %[2]s is taken as bit %[4]d of its value",
			text.Name(name), text.Name(b.pins[0].name), text.Name(b.pins[len(b.pins)-1].name), (first-zero)*step)
	}
	for i, bit := range bits {
		if bit == gap {
			bits[i] = low
		}
	}
	return bits, nil
}

// isRun reports whether each index differs from the one before by step.
func (b *bus) isRun(step int) bool {
	for i, index := range b.indices {
		if index != b.indices[0]+i*step {
			return false
		}
	}
	return true
}
