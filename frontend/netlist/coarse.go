package netlist

import "slices"

// Yosys's synthesis passes make these cells; reading Verilog does not.

// alu is an adder that shows its carries, and can complement B.
func (c *cell) alu(width int) []signal {
	a, b := c.operands(width)
	carry, invert := c.bit("CI"), c.bit("BI")
	sums, differences, carries := make([]signal, width), make([]signal, width), make([]signal, width)
	for i := range sums {
		addend := c.xor(b[i], invert)
		differences[i] = c.xor(a[i], addend)
		sums[i], carry = c.fullAdder(a[i], addend, carry)
		carries[i] = carry
	}
	c.outputIfConnected("X", differences)
	c.outputIfConnected("CO", carries)
	return sums
}

// lookAheadCarries turns propagate and generate bits into carries.
func (c *cell) lookAheadCarries() {
	propagate := c.pin("P")
	generate, carry := c.sized("G", len(propagate)), c.bit("CI")
	carries := make([]signal, len(generate))
	for i := range carries {
		carry = c.or(generate[i], c.and(propagate[i], carry))
		carries[i] = carry
	}
	c.output("CO", carries)
}

// multiplyAccumulate adds the bits of B, and terms whose operands lie end to end in A.
// CONFIG starts with the length of its numbers. For each term it then has a flag for
// signed, a flag for subtracted, and the lengths of two factors, of which the second
// may be empty.
func (c *cell) multiplyAccumulate(width int) []signal {
	config, at, operands := c.parameter("CONFIG"), 0, c.pin("A")
	field := func(length int) (n int) {
		for i := range length {
			n |= int(low.notIf(config.bit(at+i))) << i
		}
		at += length
		return n
	}
	sum := make([]signal, width)
	for length := max(field(4), 1); at+2+2*length <= c.number("CONFIG_WIDTH") && at < len(config)+2*length && c.err == nil; {
		signed, subtracted, x, y := field(1) == 1, field(1) == 1, field(length), field(length)
		if x+y > len(operands) {
			c.failf("has fewer bits at pin A than its CONFIG says")
			break
		}
		term, kind := extend(operands[:x], width, signed), add
		if y > 0 {
			term = c.arithmetic(multiply, term, extend(operands[x:x+y], width, signed))
		}
		if subtracted {
			kind = subtract
		}
		sum, operands = c.arithmetic(kind, sum, term), operands[x+y:]
	}
	for _, bit := range c.pins["B"] {
		if c.err == nil {
			sum = c.arithmetic(add, sum, extend([]signal{bit}, width, false))
		}
	}
	return sum
}

// divideFloor rounds the quotient down, and gives the remainder the divisor's sign.
func (c *cell) divideFloor(width int) []signal {
	a, b := c.operands(max(len(c.pins["A"]), len(c.pins["B"]), width, 1))
	if !c.bothSigned() {
		return c.arithmetic(map[string]arithmetic{"$divfloor": quotient, "$modfloor": remainder}[c.kind], a, b)
	}
	r := c.arithmetic(signedRemainder, a, b)
	roundedUp := c.and(c.xor(a[len(a)-1], b[len(b)-1]), reduce(c.or, r, low))
	if c.kind == "$divfloor" {
		return c.arithmetic(subtract, c.arithmetic(signedQuotient, a, b), extend([]signal{roundedUp}, len(a), false))
	}
	return c.arithmetic(add, r, c.pick(slices.Concat(make([]signal, len(b)), b), []signal{roundedUp}))
}

// demultiplex puts A in the word that S names, and zeros in the others.
func (c *cell) demultiplex() []signal {
	words := c.pin("A")
	for _, s := range c.pin("S") {
		if !c.fits(2 * len(words)) {
			return nil
		}
		both := make([]signal, 2*len(words))
		for i, bit := range words {
			both[i], both[len(words)+i] = c.and(bit, s.not()), c.and(bit, s)
		}
		words = both
	}
	return words
}

// sumOfProducts has two bits of TABLE for each input in each product: one to ask for
// a 0, and one for a 1.
func (c *cell) sumOfProducts() signal {
	in, table, depth := c.pin("A"), c.parameter("TABLE"), c.number("DEPTH")
	if depth < 0 || !c.fits(depth*(2*len(in)+1)) {
		return low
	}
	c.overhead += depth * len(in) / 8 // for the time, if the table is empty
	products := make([]signal, depth)
	for p := range products {
		var literals []signal
		for i := range 2 * len(in) {
			if table.bit(2*len(in)*p + i) {
				literals = append(literals, in[i/2].notIf(i%2 == 0))
			}
		}
		products[p] = reduce(c.and, literals, high)
	}
	return reduce(c.or, products, low)
}
