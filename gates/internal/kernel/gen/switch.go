package main

// These agree with the kernel's layout.
const (
	tileVectors = 4
	switchChunk = 8
)

// switchTile adds a chunk of one tile of the key, times each of a count of gates'
// digits, to that tile of the gate's sum. Digits have 16 bits.
func switchTile(t *target) *program {
	return t.routine("switchTile", func(p *program) {
		sums, digits := p.argument("acc"), p.argument("rows")
		p.loop("count", func() {
			parts := p.sumTile(digits)
			for i := range tileVectors {
				at, sum := sums.at(i*p.vectorBytes()), parts[i]
				if p.splitsWords() {
					sum = p.define(opAddWords, sum, p.shift(opShiftLeft, parts[tileVectors+i], 16))
				}
				p.store(at, p.define(opAddWords, sum, operand(at)))
			}
			p.advanceBy(sums, "switchStride")
		})
	})
}

// splitsWords is set where one instruction multiplies and adds pairs of 16-bit
// numbers. The key then has the low halves of two rows, followed by their high halves.
func (t *target) splitsWords() bool { return t.arch == "amd64" }

// sumTile returns the tile's sums or, with split words, those of the low and the high halves.
func (p *program) sumTile(digits scalar) []*value {
	rows := 1
	if p.splitsWords() {
		rows = 2
	}
	sums := make([]*value, rows*tileVectors)
	for i := range sums {
		sums[i] = p.define(opZero)
	}
	key := p.argument("key")
	p.loop("switchLevels", func() {
		for row := 0; row < switchChunk; row += rows {
			digit := p.read(opBroadcastDigits, digits.at(2*row))
			for i, sum := range sums {
				p.accumulate(opMulAddDigits, sum, digit, operand(key.at((row*tileVectors+i)*p.vectorBytes())))
			}
		}
		p.stream()
		p.advance(digits, 2*switchChunk)
		p.advance(key, switchChunk*tileVectors*p.vectorBytes())
	})
	p.free(key)
	return sums
}
