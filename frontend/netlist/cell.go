package netlist

import (
	"maps"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

// A cell is one of Yosys's internal cells, or a use of a module. The widths of
// its pins count, and not those that its parameters claim.
type cell struct {
	*module
	kind       string
	pins       map[string][]signal
	parameters map[string]constant
	states     map[signal]signal // filled for each register's output
	// BLIF leaves out parameters unless asked for them, so there a missing one is no default.
	inBLIF bool
	err    error
}

// These cells describe or check a design, and are no part of its logic.
var ignoredCells = strings.Fields("$scopeinfo $print $check $assert $assume $cover $live $fair $specify2 $specify3 $specrule")

// gateCells lists the single gates, each with its input pins.
var gateCells = map[string]struct {
	pins  string
	build func(m *module, in []signal) signal
}{
	"$_BUF_":    {"A", func(_ *module, in []signal) signal { return in[0] }},
	"$_NOT_":    {"A", func(_ *module, in []signal) signal { return in[0].not() }},
	"$_AND_":    {"AB", func(m *module, in []signal) signal { return m.and(in[0], in[1]) }},
	"$_NAND_":   {"AB", func(m *module, in []signal) signal { return m.and(in[0], in[1]).not() }},
	"$_OR_":     {"AB", func(m *module, in []signal) signal { return m.or(in[0], in[1]) }},
	"$_NOR_":    {"AB", func(m *module, in []signal) signal { return m.or(in[0], in[1]).not() }},
	"$_XOR_":    {"AB", func(m *module, in []signal) signal { return m.xor(in[0], in[1]) }},
	"$_XNOR_":   {"AB", func(m *module, in []signal) signal { return m.xor(in[0], in[1]).not() }},
	"$_ANDNOT_": {"AB", func(m *module, in []signal) signal { return m.and(in[0], in[1].not()) }},
	"$_ORNOT_":  {"AB", func(m *module, in []signal) signal { return m.or(in[0], in[1].not()) }},
	"$_MUX_":    {"ABS", func(m *module, in []signal) signal { return m.mux(in[2], in[1], in[0]) }},
	"$_NMUX_":   {"ABS", func(m *module, in []signal) signal { return m.mux(in[2], in[1], in[0]).not() }},
	"$_MUX4_":   {"ABCDST", func(m *module, in []signal) signal { return m.pick(in[:4], in[4:])[0] }},
	"$_MUX8_":   {"ABCDEFGHSTU", func(m *module, in []signal) signal { return m.pick(in[:8], in[8:])[0] }},
	"$_MUX16_":  {"ABCDEFGHIJKLMNOPSTUV", func(m *module, in []signal) signal { return m.pick(in[:16], in[16:])[0] }},
	"$_AOI3_":   {"ABC", func(m *module, in []signal) signal { return m.or(m.and(in[0], in[1]), in[2]).not() }},
	"$_OAI3_":   {"ABC", func(m *module, in []signal) signal { return m.and(m.or(in[0], in[1]), in[2]).not() }},
	"$_AOI4_":   {"ABCD", func(m *module, in []signal) signal { return m.or(m.and(in[0], in[1]), m.and(in[2], in[3])).not() }},
	"$_OAI4_":   {"ABCD", func(m *module, in []signal) signal { return m.and(m.or(in[0], in[1]), m.or(in[2], in[3])).not() }},
}

// build adds the cell's logic to its module.
func (c *cell) build() error {
	gate, isGate := gateCells[c.kind]
	switch {
	case isGate:
		var in []signal
		for _, name := range gate.pins {
			in = append(in, c.bit(string(name)))
		}
		c.output("Y", []signal{gate.build(c.module, in)})
	case !strings.HasPrefix(c.kind, "$") || strings.HasPrefix(c.kind, "$paramod"):
		c.instantiate()
	case slices.Contains(ignoredCells, c.kind) || c.buildRegister():
	case c.kind == "$mem_v2":
		c.buildMemory()
	case c.kind == "$lcu":
		c.lookAheadCarries()
	case c.kind == "$alu":
		c.outputIfConnected("Y", c.alu(max(len(c.pins["Y"]), len(c.pins["X"]), len(c.pins["CO"]))))
	default:
		c.output("Y", c.operate())
	}
	return c.err
}

func (c *cell) failf(format string, args ...any) {
	c.setError(c.at.errorf("cell %s "+format, append([]any{text.Name(c.kind)}, args...)...))
}

func (c *cell) setError(err error) {
	if c.err == nil {
		c.err = err
	}
}

// fits reports whether that many more nodes may be built.
func (c *cell) fits(nodes int) bool {
	c.setError(c.checkSize(nodes))
	return c.err == nil
}

func (c *cell) pin(name string) []signal {
	bits, ok := c.pins[name]
	if !ok {
		c.failf("lacks its pin %s", name)
	}
	return bits
}

// sized returns a pin of a known width. After an error, its bits are low.
func (c *cell) sized(name string, width int) []signal {
	bits := c.pin(name)
	if len(bits) != width {
		c.failf("needs %d bits at pin %s, not %d", width, name, len(bits))
		return make([]signal, min(width, maxPortBits))
	}
	return bits
}

func (c *cell) bit(name string) signal { return c.sized(name, 1)[0] }

func (c *cell) parameter(name string) constant {
	value, ok := c.parameters[name]
	if !ok && c.inBLIF {
		c.failf("lacks its parameter %s; in Yosys, use write_blif -param, or run techmap first", name)
	}
	return value
}

func (c *cell) flag(name string) bool { return c.parameter(name).bit(0) }

// number returns a parameter that is a signed integer of 32 bits.
func (c *cell) number(name string) int {
	var n int32
	for i, value := 0, c.parameter(name); i < 32; i++ {
		if value.bit(i) {
			n |= 1 << i
		}
	}
	return int(n)
}

// output drives a pin with a value, cut or filled with zeros to its width.
func (c *cell) output(name string, value []signal) {
	nets := c.pin(name)
	for i, from := range extend(value, len(nets), false) {
		if c.err == nil {
			c.setError(c.drive(nets[i], from))
		}
	}
}

func (c *cell) outputIfConnected(name string, value []signal) {
	if _, ok := c.pins[name]; ok {
		c.output(name, value)
	}
}

func (c *cell) instantiate() {
	if len(c.parameters) > 0 {
		c.failf("has parameters that are not applied; run hierarchy in Yosys before write_json")
	}
	use := instance{module: c.kind, place: c.at}
	for _, name := range slices.Sorted(maps.Keys(c.pins)) {
		use.pins = append(use.pins, port{name: name, place: c.at, bits: c.pins[name]})
	}
	c.setError(c.countPins(1 + len(use.pins)))
	c.instances = grow.Push(c.instances, use)
}

// operate returns the result of a cell that works on words.
func (c *cell) operate() []signal {
	width := len(c.pins["Y"])
	a := func() []signal { return extend(c.pin("A"), width, c.flag("A_SIGNED")) }
	some := func(pin string) signal { return reduce(c.or, c.pin(pin), low) }
	if bitwise := map[string]string{"$and": "$_AND_", "$or": "$_OR_", "$xor": "$_XOR_", "$xnor": "$_XNOR_"}[c.kind]; bitwise != "" {
		y, b := c.operands(width)
		for i := range y {
			y[i] = gateCells[bitwise].build(c.module, []signal{y[i], b[i]})
		}
		return y
	}
	switch c.kind {
	case "$pos", "$buf":
		return a()
	case "$not":
		return inverted(a())
	case "$neg":
		return c.arithmetic(subtract, make([]signal, width), a())
	case "$reduce_and":
		return []signal{reduce(c.and, c.pin("A"), high)}
	case "$reduce_or", "$reduce_bool", "$logic_not":
		return []signal{some("A").notIf(c.kind == "$logic_not")}
	case "$reduce_xor", "$reduce_xnor":
		return []signal{reduce(c.xor, c.pin("A"), low).notIf(c.kind == "$reduce_xnor")}
	case "$logic_and":
		return []signal{c.and(some("A"), some("B"))}
	case "$logic_or":
		return []signal{c.or(some("A"), some("B"))}
	case "$eq", "$eqx", "$ne", "$nex", "$lt", "$le", "$gt", "$ge":
		return []signal{c.compare()}
	case "$add", "$sub", "$mul":
		x, y := c.operands(width)
		return c.arithmetic(map[string]arithmetic{"$add": add, "$sub": subtract, "$mul": multiply}[c.kind], x, y)
	case "$div", "$mod":
		return c.divide(width)
	case "$divfloor", "$modfloor":
		return c.divideFloor(width)
	case "$macc":
		return c.multiplyAccumulate(width)
	case "$demux":
		return c.demultiplex()
	case "$sop":
		return []signal{c.sumOfProducts()}
	case "$concat":
		return slices.Concat(c.pin("A"), c.pin("B"))
	case "$slice":
		return c.pin("A")[max(0, min(c.number("OFFSET"), len(c.pin("A")))):]
	case "$pow":
		return c.power(a())
	case "$shl", "$sshl", "$shr", "$sshr", "$shift", "$shiftx":
		return c.shift(width)
	case "$mux":
		return c.pick(slices.Concat(c.sized("A", width), c.sized("B", width)), c.sized("S", 1))
	case "$pmux":
		return c.oneHot(width)
	case "$bmux":
		return c.table(c.sized("A", width<<min(len(c.pin("S")), 32)), c.pin("S"))
	case "$lut":
		return c.lookUp()
	case "$fa":
		sums, carries := make([]signal, width), make([]signal, width)
		x, y, z := c.sized("A", width), c.sized("B", width), c.sized("C", width)
		for i := range sums {
			sums[i], carries[i] = c.fullAdder(x[i], y[i], z[i])
		}
		c.output("X", carries)
		return sums
	}
	c.failf("is not supported; in Yosys, run memory and techmap before writing the file, or give the Verilog itself")
	return nil
}

func (c *cell) bothSigned() bool { return c.flag("A_SIGNED") && c.flag("B_SIGNED") }

func (c *cell) operands(width int) (a, b []signal) {
	return extend(c.pin("A"), width, c.bothSigned()), extend(c.pin("B"), width, c.bothSigned())
}

func (c *cell) compare() signal {
	a, b := c.operands(max(len(c.pins["A"]), len(c.pins["B"]), 1))
	kind := less
	switch {
	case strings.HasPrefix(c.kind, "$eq") || strings.HasPrefix(c.kind, "$ne"):
		kind = equal
	case c.bothSigned():
		kind = signedLess
	}
	if c.kind == "$gt" || c.kind == "$le" {
		a, b = b, a
	}
	return c.arithmetic(kind, a, b)[0].notIf(c.kind == "$le" || c.kind == "$ge" || strings.HasPrefix(c.kind, "$ne"))
}

func (c *cell) divide(width int) []signal {
	a, b := c.operands(max(len(c.pins["A"]), len(c.pins["B"]), width))
	kinds := map[string][2]arithmetic{"$div": {quotient, signedQuotient}, "$mod": {remainder, signedRemainder}}[c.kind]
	if c.bothSigned() {
		return c.arithmetic(kinds[1], a, b)
	}
	return c.arithmetic(kinds[0], a, b)
}

func (c *cell) power(base []signal) []signal {
	exponent := c.pin("B")
	if len(exponent) > 64 || slices.ContainsFunc(exponent, func(s signal) bool { return s.net() != 0 }) ||
		c.flag("B_SIGNED") && len(exponent) > 0 && exponent[len(exponent)-1] == high {
		c.failf("needs an exponent that is a constant from 0 to 2^63")
		return nil
	}
	result := extend([]signal{high}, len(base), false)
	for _, bit := range slices.Backward(exponent) {
		if result = c.arithmetic(multiply, result, result); bit == high {
			result = c.arithmetic(multiply, result, base)
		}
	}
	return result
}

// oneHot leans on the promise that at most one selector is set: an XOR of the
// terms then serves, and joins the bootstraps of their ANDs where an OR would not.
func (c *cell) oneHot(width int) []signal {
	selectors := c.pin("S")
	otherwise, cases := c.sized("A", width), c.sized("B", width*len(selectors))
	if !c.fits(2 * len(cases)) {
		return nil
	}
	none := reduce(c.xor, selectors, low).not()
	y := make([]signal, width)
	for i := range y {
		terms := []signal{c.and(none, otherwise[i])}
		for j, s := range selectors {
			terms = append(terms, c.and(s, cases[j*width+i]))
		}
		y[i] = reduce(c.xor, terms, low)
	}
	return y
}

func (c *cell) table(entries, index []signal) []signal {
	if !c.fits(len(entries)) {
		return nil
	}
	return c.pick(entries, index)
}

const maxTableInputs = 12

func (c *cell) lookUp() []signal {
	in := c.pin("A")
	if len(in) > maxTableInputs {
		c.failf("has more than %d inputs", maxTableInputs)
		return nil
	}
	entries, key := make([]signal, 1<<len(in)), tableKey{inputs: len(in)}
	for i := range entries {
		entries[i] = low.notIf(c.parameter("LUT").bit(i))
		key.entries |= uint64(entries[i]) << i
	}
	if len(in) > maxDecomposed {
		c.overhead += len(entries) / 8 // for the time, if they fold away
		return c.table(entries, in)
	}
	return []signal{c.insert(c.decompositionOf(key), in)}
}
