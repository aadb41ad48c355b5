package netlist

import (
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
	n, err := strconv.ParseUint(inside[open+1:], 10, 31)
	return inside[:open], int(n), err == nil
}

// gap marks a bit of a number that no port gives.
const gap = ^signal(0)

// groupPorts joins a[0], a[1], ... into the number a, unless a port has that
// name already. Bits that are missing are low.
func groupPorts(ports []port) ([]port, error) {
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
	numbers, total := map[string]int{}, 0
	for _, p := range ports {
		base, index, ok := p.splitIndex()
		if !ok || plain[base] {
			if total += len(p.bits); len(p.bits) > 0 {
				grouped = grow.Push(grouped, p)
			}
		} else {
			if _, ok := numbers[base]; !ok {
				numbers[base], grouped = len(grouped), grow.Push(grouped, port{name: base, place: p.place})
			}
			number := &grouped[numbers[base]]
			for ; len(number.bits) <= index && total <= maxPortBits; total++ {
				number.bits = append(number.bits, gap)
			}
			if total <= maxPortBits {
				if number.bits[index] != gap {
					return nil, p.place.errorf("bit %d of %s is a port twice", index, text.Name(base))
				}
				number.bits[index] = p.bits[0]
			}
		}
		if total > maxPortBits {
			return nil, p.place.errorf("with %s, the inputs or the outputs have more than %d bits", text.Name(p.name), maxPortBits)
		}
	}
	for _, i := range numbers {
		for j, bit := range grouped[i].bits {
			if bit == gap {
				grouped[i].bits[j] = low
			}
		}
	}
	return grouped, nil
}
