package netlist

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/internal/text"
)

// Every access at a secret address touches every bit, so a RAM of the largest size
// already takes some 200,000 bootstraps a cycle. The bits of a ROM are nearly free.
const (
	maxRAMBytes = 8 << 10
	maxROMBytes = 128 << 10
)

func checkMemorySize(name string, words, width int, written bool) error {
	kind, limit := "ROM", maxROMBytes
	if written {
		kind, limit = "RAM", maxRAMBytes
	}
	if width > 0 && words > 8*limit/width {
		return fmt.Errorf("memory %s has %d words of %d bits, and a %s may hold at most %d KB", text.Name(name), words, width, kind, limit>>10)
	}
	return nil
}

// A memory is a $mem_v2 cell. Its ports lie end to end in the cell's pins and parameters.
type memory struct {
	*cell
	width, addressBits int
	offset             int        // the address of the first word
	words              [][]signal // what it holds in this cycle
	writes             []writePort
}

type writePort struct{ address, data, enable []signal }

func (c *cell) buildMemory() {
	m := memory{cell: c, width: c.number("WIDTH"), addressBits: c.number("ABITS"), offset: c.number("OFFSET")}
	size, reads, writes := c.number("SIZE"), len(c.pin("RD_CLK")), len(c.pin("WR_CLK"))
	if size < 1 || m.width < 1 || m.addressBits < 0 {
		c.failf("needs a SIZE and a WIDTH of at least 1")
	} else if err := checkMemorySize(strings.TrimPrefix(string(c.parameters["MEMID"]), `\`), size, m.width, writes > 0); err != nil {
		c.setError(&placedError{c.at, err})
	}
	addresses, data, enables := c.sized("WR_ADDR", writes*m.addressBits), c.sized("WR_DATA", writes*m.width), c.sized("WR_EN", writes*m.width)
	c.sized("RD_ADDR", reads*m.addressBits)
	c.sized("RD_DATA", reads*m.width)
	if c.err != nil {
		return
	}
	for i := range writes {
		m.writes = append(m.writes, writePort{nth(addresses, i, m.addressBits), nth(data, i, m.width), nth(enables, i, m.width)})
	}
	m.store(size)
	for i := 0; i < reads && c.fits(size*m.width); i++ {
		m.readPort(i)
	}
}

// nth returns one of several words that lie end to end.
func nth(words []signal, i, width int) []signal { return words[i*width : (i+1)*width] }

// store makes the words: constants for a ROM, and for a RAM a flip-flop for each bit,
// with a multiplexer for each port that can write it. Later ports win.
func (m *memory) store(size int) {
	initial := m.parameters["INIT"]
	m.words = make([][]signal, size)
	next := make([][]signal, size)
	for k := range m.words {
		m.words[k] = make([]signal, m.width)
		for i := range m.words[k] {
			if m.words[k][i] = low.notIf(initial.bit(k*m.width + i)); len(m.writes) > 0 {
				m.words[k][i] = m.newNet()
			}
		}
		next[k] = slices.Clone(m.words[k])
	}
	if len(m.writes) == 0 {
		return
	}
	for _, port := range m.writes {
		for k, selected := range m.decode(port.address, size) {
			if selected == low || !m.fits(2*m.width) {
				continue
			}
			write := low
			for i, enable := range port.enable {
				if i == 0 || enable != port.enable[i-1] {
					write = m.foldedAnd(selected, enable)
				}
				next[k][i] = m.mux(write, port.data[i], next[k][i])
			}
		}
	}
	clock := m.writeClock()
	for k, word := range m.words {
		for i, q := range word {
			if m.err == nil {
				_, m.err = m.addRegister(q, register{data: next[k][i], initial: initial.bit(k*m.width + i), clocked: true, clock: clock})
			}
		}
	}
}

func (m *memory) writeClock() (clock signal) {
	for i, pin := range m.pins["WR_CLK"] {
		own := pin.notIf(!m.parameters["WR_CLK_POLARITY"].bit(i))
		if !m.parameters["WR_CLK_ENABLE"].bit(i) || i > 0 && own != clock {
			m.failf("must be written on one edge of one clock")
		}
		clock = own
	}
	return clock
}

// decode returns for each word whether the address names it. Addresses with the same
// high bits share the test of those.
func (m *memory) decode(address []signal, size int) []signal {
	selected := make([]signal, size)
	if m.overhead += size / 64; !m.fits(0) { // for the time, where addresses are constant
		return selected
	}
	// Bits above those that tell the words apart are the same for all, or for each of two runs.
	varying := min(len(address), bits.Len(uint(size-1)))
	var split func(matches signal, bit, first int)
	split = func(matches signal, bit, first int) {
		switch k := first - m.offset; {
		case matches == low || k >= size || k+1<<bit <= 0:
		case bit == 0:
			selected[k] = matches
		default:
			split(m.foldedAnd(matches, address[bit-1].not()), bit-1, first)
			split(m.foldedAnd(matches, address[bit-1]), bit-1, first+1<<(bit-1))
		}
	}
	for run := m.offset >> varying; run<<varying < m.offset+size; run++ {
		if above := run >> (len(address) - varying); above > 0 || above < -1 {
			continue // the address is too short to reach it
		}
		literals := make([]signal, len(address)-varying)
		for i := range literals {
			literals[i] = address[varying+i].notIf(run>>i&1 == 0)
		}
		split(reduce(m.foldedAnd, literals, high), varying, run<<varying)
	}
	return selected
}

func (m *module) foldedAnd(a, b signal) signal {
	switch {
	case a == low || b == high:
		return a
	case b == low || a == high:
		return b
	}
	return m.and(a, b)
}

// read returns the word at an address. As in Yosys's own mapping, only as many bits of
// the address count as it takes to tell the words apart.
func (m *memory) read(address []signal) []signal {
	address = extend(address, bits.Len(uint(len(m.words)-1)), false)
	table := make([][]signal, 1<<len(address))
	for k, word := range m.words {
		table[(k+m.offset)&(len(table)-1)] = word
	}
	if !slices.ContainsFunc(address, func(s signal) bool { return s.net() != 0 }) {
		at := 0
		for i, bit := range address {
			at |= int(bit) << i
		}
		return extend(table[at], m.width, false)
	}
	// A RAM is read column by column, so that no output depends on columns that it does not use.
	step := word.MaxWidth
	if len(m.writes) > 0 {
		step = 1
	}
	var value []signal
	for first := 0; first < m.width; first += step {
		width := min(step, m.width-first)
		elements := make([]signal, len(table)*width)
		for k, word := range table {
			if word != nil {
				copy(nth(elements, k, width), word[first:])
			}
		}
		m.overhead += len(elements) / 8
		value = append(value, m.addWord(wordCell{kind: index, a: address, b: elements}, width)...)
	}
	return value
}

func (m *memory) readPort(port int) {
	flag := func(name string) bool { return m.parameters[name].bit(port) }
	control := func(name string) signal { return m.sized(name, len(m.pins["RD_CLK"]))[port] }
	address, outputs := nth(m.pins["RD_ADDR"], port, m.addressBits), nth(m.pins["RD_DATA"], port, m.width)
	value := m.read(address)
	if !flag("RD_CLK_ENABLE") {
		for i, output := range outputs {
			m.setError(m.drive(output, value[i]))
		}
		return
	}
	// A transparent port sees what is written at the same edge.
	for j, write := range m.writes {
		if m.parameters["RD_TRANSPARENCY_MASK"].bit(port*len(m.writes)+j) && m.fits(2*m.width) {
			same := high
			if m.addressBits > 0 {
				same = m.arithmetic(equal, address, write.address)[0]
			}
			for i := range value {
				value[i] = m.mux(m.foldedAnd(same, write.enable[i]), write.data[i], value[i])
			}
		}
	}
	r := register{clocked: true, clock: control("RD_CLK").notIf(!flag("RD_CLK_POLARITY")), hold: control("RD_EN").not(), reset: control("RD_SRST")}
	if flag("RD_CE_OVER_SRST") {
		r.reset = m.foldedAnd(r.reset, r.hold.not())
	}
	clear := control("RD_ARST")
	for i := 0; i < m.width && m.err == nil; i++ {
		bit := func(name string) bool { return m.parameters[name].bit(port*m.width + i) }
		r.data, r.initial, r.resetValue = value[i], bit("RD_INIT_VALUE"), low.notIf(bit("RD_SRST_VALUE"))
		r.overrides = []override{{clear, low.notIf(bit("RD_ARST_VALUE"))}}
		_, m.err = m.addRegister(outputs[i], r)
	}
}
