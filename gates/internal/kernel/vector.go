package kernel

import "math"

// vector is the engine in assembly. Forward and inverse do the outer passes of the
// transform, which treat all lanes alike; multiply does those within a block.
type vector struct {
	*layout
	*tables
	transforms transforms
	products   []routine
	scratch    []float64
	call       *call
	streamFrom uintptr // where the last prefetch began

	keyCall *call // with keyRows, made by the first transformKey
	keyRows []float64
}

func newVector(l *layout, t *tables, scratch []float64) *vector {
	return &vector{
		layout: l, tables: t, scratch: scratch,
		transforms: t.set.transforms[l.Size], products: t.set.products[l.Polynomials],
		call: newVectorCall(l, t, scratch, float64(digitOffset(l.BaseLog, l.Levels)), l.BaseLog, l.digitShifts()),
	}
}

// newVectorCall returns a call that decomposes into digits of some width at the given
// shifts, after adding an offset.
func newVectorCall(l *layout, t *tables, scratch []float64, offset float64, width int, shifts []int) *call {
	c := newCall(l, t, scratch, len(shifts))
	for i, factor := range []float64{-1, 1} {
		c.signs[i].factor, c.signs[i].addend = splatOf(factor), splatOf(-factor*bias-offset-1)
	}
	for level, shift := range shifts {
		c.setDigit(level, width, shift)
	}
	return c
}

func (c *call) setDigit(level, width, shift int) {
	c.digits[level].mask = splatOf(math.Float64frombits(0xfff<<52 | (1<<width-1)<<shift))
	c.digits[level].middle = splatOf(1<<52 + float64(uint64(1<<(width-1)-1)<<shift))
}

func (v *vector) forward(rows, acc []float64, rotation int) {
	c := v.call
	c.rows, c.acc, c.count, c.position = address(rows), address(acc), v.Polynomials, -8*rotation
	v.transforms.forward(c)
}

func (v *vector) multiply(rows []float64, gates int, ggsw []float64, from, to int) {
	v.sumProducts(v.products, rows, gates, ggsw, from, to)
}

// sumProducts is multiply with the given routines, for a key of the call's count of rows.
func (v *vector) sumProducts(products []routine, rows []float64, gates int, key []float64, from, to int) {
	c, start := v.call, from*v.blockValues()
	c.rows, c.key, c.blocks = address(rows[start:]), address(key[start*c.rowCount*v.Polynomials:]), to-from
	c.inner = address(v.inner[from*v.innerValues:])
	if len(products) > 1 && gates > 1 {
		c.count = gates / 2
		products[1](c)
		c.rows += uintptr(2 * c.count * c.gateStride)
		gates %= 2
	}
	if c.count = gates; gates > 0 {
		products[0](c)
	}
}

func (v *vector) inverse(acc, rows []float64, gates int) {
	c := v.call
	c.rows, c.acc, c.count = address(rows), address(acc), gates*v.Polynomials
	v.transforms.inverse(c)
}

func (v *vector) reduce(acc []float64, gates int) {
	v.call.acc, v.call.count = address(acc), gates*v.Polynomials*(v.blocks+1)
	v.set.reduce(v.call)
}

// prefetch expects the routines to stream as many times as in the step before.
func (v *vector) prefetch(next []float64) {
	turns := v.turnsTaken()
	v.streamFrom = address(next)
	v.stream(v.streamFrom, uintptr(8*len(next)), min(max(turns, 1), uintptr(len(next))))
}

// turnsTaken counts how often the routines have streamed since the last prefetch.
func (v *vector) turnsTaken() uintptr {
	c := v.call
	return (c.ahead - v.streamFrom) / max(c.pace*c.burst+c.rewind, 1)
}

// stream spreads the prefetching of some bytes over the given number of turns.
func (v *vector) stream(from, bytes, turns uintptr) {
	const longestBurst = 64
	c := v.call
	c.burst = min((bytes-1)/(cacheLine*turns)+1, longestBurst)
	c.ahead, c.pace = from, (bytes-1)/(c.burst*turns)+1
	if v.set.fansOut {
		gap := bytes / c.burst
		c.pace, c.rewind = gap, c.pace-gap*c.burst
	}
}

func (v *vector) switchChunk(sums []uint32, digits []int16, gates int, chunk []uint32) {
	lead := uintptr(16 << 10) // bytes from the tile in use to the prefetches
	if v.set.fansOut {
		lead = uintptr(4 * len(chunk))
	}
	c, tile, words := v.call, v.tileWords(), v.smallWords()
	width := len(v.set.switchTiles)
	bundles, odd := gates/width, gates%width
	v.stream(address(chunk)+lead, uintptr(4*len(chunk)), uintptr(words/tile*(bundles+odd)*v.SwitchLevels))
	for start := 0; start < words; start += tile {
		c.rows, c.acc, c.key = address(digits), address(sums[start:]), address(chunk[start*switchChunk*v.SwitchLevels:])
		if c.count = bundles; bundles > 0 {
			v.set.switchTiles[width-1](c)
		}
		if c.count = odd; odd > 0 {
			c.rows, c.acc = c.rows+uintptr((gates-1)*c.digitStride), c.acc+uintptr((gates-1)*c.switchStride)
			v.set.switchTiles[0](c)
		}
	}
}

// prepareChunk replaces each two rows of a tile with their signed low halves, then their high ones.
func (v *vector) prepareChunk(chunk []uint32) {
	if !v.set.splitsWords {
		return
	}
	for tile := v.tileWords(); len(chunk) > 0; chunk = chunk[2*tile:] {
		first, second := chunk[:tile], chunk[tile:][:tile]
		for j, a := range first {
			b := second[j]
			first[j], second[j] = a&0xffff|b<<16, (a+0x8000)>>16|(b+0x8000)&^0xffff
		}
	}
}

// transformKey borrows forward. A rotation by N leaves -2 times each word, which is
// then taken whole, as a digit of 32 bits. The key lies as [vector][row][polynomial][real, imaginary][lane].
func (v *vector) transformKey(ggsw []float64, row int, glwe []uint32, scale float64) {
	values := v.accumulatorValues
	if v.keyCall == nil {
		v.keyCall, v.keyRows = newVectorCall(v.layout, v.tables, v.scratch, 1<<32, 32, []int{1}), alignedValues(2*values)
	}
	v.load(v.keyRows, glwe)
	c := v.keyCall
	c.acc, c.rows, c.key = address(v.keyRows), address(v.keyRows[values:]), address(ggsw[row*v.Polynomials*2*v.lanes:])
	c.count, c.blocks, c.position, c.scale = v.Polynomials, v.blocks, 8*v.Size, splatOf(-scale/2)
	v.transforms.forward(c)
	v.set.finishKey(c)
}
