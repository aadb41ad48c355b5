package netlist

import (
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

// A cover is a sum of products, as BLIF's .names gives it.
type cover struct {
	inputs  []signal
	rows    []string // of 0, 1 and - for each input
	negated bool     // the rows say when the output is 0
	size    int      // the literals of all rows, and one for each row
}

func (c *cover) addRow(m *module, at place, words []string) error {
	row, value := strings.Join(words[:len(words)-1], ""), words[len(words)-1]
	switch {
	case len(row) != len(c.inputs) || strings.Trim(row, "01-") != "" || value != "0" && value != "1":
		return at.errorf("expected %d of 0, 1 and -, then the output 0 or 1, found %s", len(c.inputs), text.Quote(strings.Join(words, " ")))
	case len(c.rows) > 0 && c.negated != (value == "0"):
		return at.errorf("the rows of one .names must all have the same output")
	}
	c.rows, c.negated = grow.Push(c.rows, row), value == "0"
	c.size += 1 + len(row) - strings.Count(row, "-")
	return m.checkSize(2 * c.size)
}

// build adds the cover's logic. Parities, majorities and multiplexers cost far
// less than their products, so a small cover is rebuilt from its truth table.
func (c *cover) build(m *module) signal {
	if odd, ok := c.parity(); ok {
		return reduce(m.xor, c.inputs, low).notIf(odd == c.negated)
	}
	if len(c.rows) > 1 && len(c.inputs) <= maxDecomposed {
		if r := m.decompositionOf(c.key()); len(r.nodes) < c.size-len(c.rows) {
			return m.insert(r, c.inputs).notIf(c.negated)
		}
	}
	products := make([]signal, len(c.rows))
	var literals []signal
	for i, row := range c.rows {
		literals = literals[:0]
		for j, input := range c.inputs {
			if row[j] != '-' {
				literals = append(literals, input.notIf(row[j] == '0'))
			}
		}
		products[i] = reduce(m.and, literals, high)
	}
	return reduce(m.or, products, low).notIf(c.negated)
}

// parity reports whether the rows are exactly those with an odd, or else an
// even, number of ones.
func (c *cover) parity() (odd, ok bool) {
	if len(c.inputs) < 2 || len(c.inputs) > 30 || len(c.rows) != 1<<(len(c.inputs)-1) {
		return false, false
	}
	ones := strings.Count(c.rows[0], "1") % 2
	for _, row := range c.rows {
		if strings.Contains(row, "-") || strings.Count(row, "1")%2 != ones {
			return false, false
		}
	}
	return ones == 1, len(slices.Compact(slices.Sorted(slices.Values(c.rows)))) == len(c.rows)
}

func (c *cover) key() tableKey {
	// The truth table of each input alone.
	columns := [maxDecomposed]uint64{
		0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
	}
	key := tableKey{inputs: len(c.inputs)}
	for _, row := range c.rows {
		product := ^uint64(0)
		for j := range len(row) {
			switch row[j] {
			case '1':
				product &= columns[j]
			case '0':
				product &^= columns[j]
			}
		}
		key.entries |= product
	}
	return key
}
