package kernel

import (
	"math"
	"unsafe"
)

// interleaved is the engine for a set that has a lane for each polynomial. A gate's
// polynomials go through the transform side by side, so it needs no shuffles. Forward
// and inverse do the root's two stages, and multiply does the rest, a quarter at a time.
//
// An accumulator is packed: one vector of words holds coefficients j and j + N/2 of
// every polynomial, which are the real and imaginary parts of point j.
type interleaved struct {
	*vector // for the key switch and the prefetching
	*interleavedRoutines
}

type interleavedRoutines struct {
	rotate, splitRoot, splitQuarter routine
	products                        [interleavedGroup]routine // for one gate, two and three
	joinQuarter, joinRoot           routine
}

// The routines are written for the shape of the default parameters.
const (
	interleavedPolynomials, interleavedSize, interleavedLevels = 4, 512, 2

	interleavedGroup  = 3
	interleavedPoints = interleavedSize / 2
	interleavedBlocks = 4
	pointValues       = 2 * interleavedPolynomials
)

func (set *instructionSet) interleaves(s Shape) bool {
	return set.interleaved != nil && s.Polynomials == interleavedPolynomials && s.Size == interleavedSize && s.Levels == interleavedLevels
}

func newInterleavedLayout(shape Shape) layout {
	l := newLayout(shape, interleavedPolynomials)
	padding := l.stride - l.length
	l.levelRows, l.length = 1, interleavedPoints*pointValues
	l.stride, l.accumulatorValues = l.length+padding, l.length/2+padding
	l.blocks, l.group, l.batch = interleavedBlocks, interleavedGroup, maxBatch
	return l
}

// newInterleavedTables lists the nodes of each quarter by depth. All lanes share a twiddle.
func newInterleavedTables(set *instructionSet) *tables {
	t := &tables{set: set, innerValues: (1 + 4 + 16) * twiddleVectors}
	t.inner = alignedValues(interleavedBlocks * t.innerValues)[:0]
	for quarter := range interleavedBlocks {
		for _, nodes := range []int{1, 4, 16} {
			for i := range nodes {
				t.inner = appendTwiddles(t.inner, 1, func(int) int { return (interleavedBlocks+quarter)*nodes + i })
			}
		}
	}
	return t
}

// A packedPoint has two polynomials in each half: their real parts, then their imaginary ones.
type packedPoint [2][2][2]uint32

func packed(acc []float64) *[interleavedPoints]packedPoint {
	return (*[interleavedPoints]packedPoint)(unsafe.Pointer(&acc[:interleavedPoints*pointValues/2][0]))
}

// A turn reorders the bytes in each half of a packed point, and then gives its words signs.
type turn struct {
	order [2][16]byte
	signs packedPoint
}

func newTurn(swaps bool, re, im int32) (t turn) {
	for half := range t.order {
		for i := range t.order[half] {
			if t.order[half][i] = byte(i); swaps {
				t.order[half][i] ^= 8
			}
		}
		t.signs[half] = [2][2]uint32{{uint32(re), uint32(re)}, {uint32(im), uint32(im)}}
	}
	return t
}

// newInterleavedCall returns a call that takes digits of some width at the given shifts. A
// level's mask is for words, and middle is taken from the double that holds its digit.
func newInterleavedCall(l *layout, t *tables, scratch []float64, width int, shifts []int) *call {
	c := newCall(l, t, scratch, len(shifts))
	c.turns = [...]turn{newTurn(false, 1, 1), newTurn(true, 1, -1), newTurn(false, -1, -1), newTurn(true, -1, 1)}
	c.offset, c.highWord = splatWords(digitOffset(l.BaseLog, l.Levels)), splatWords(uint32(math.Float64bits(1<<52)>>32))
	for level, shift := range shifts {
		c.digits[level].mask = splatWords((1<<width - 1) << shift)
		c.digits[level].middle = splatOf(1<<52 + math.Ldexp(1, width-1+shift))
	}
	return c
}

func newInterleaved(l *layout, t *tables, scratch []float64) interleaved {
	c := newInterleavedCall(l, t, scratch, l.BaseLog, l.digitShifts())
	return interleaved{&vector{layout: l, tables: t, scratch: scratch, call: c}, t.set.interleaved}
}

func (w interleaved) load(acc []float64, glwe []uint32) { pack(packed(acc), glwe, 0) }

func pack(points *[interleavedPoints]packedPoint, glwe []uint32, offset uint32) {
	for i := range interleavedPolynomials {
		words := (*[interleavedSize]uint32)(glwe[i*interleavedSize:])
		for j := range points {
			half := &points[j][i/2]
			half[0][i%2], half[1][i%2] = words[j]+offset, words[interleavedPoints+j]+offset
		}
	}
}

func (w interleaved) unload(glwe []uint32, acc []float64) {
	points := packed(acc)
	for i := range interleavedPolynomials {
		words := (*[interleavedSize]uint32)(glwe[i*interleavedSize:])
		for j := range points {
			half := &points[j][i/2]
			words[j], words[interleavedPoints+j] = half[0][i%2], half[1][i%2]
		}
	}
}

func (w interleaved) forward(rows, acc []float64, rotation int) {
	c := w.call
	c.rows, c.acc, c.position = address(rows), address(acc), -rotation*int(unsafe.Sizeof(packedPoint{}))
	w.rotate(c)
	w.splitRoot(c)
}

func (w interleaved) multiply(rows []float64, gates int, ggsw []float64, from, to int) {
	c := w.call
	for quarter := from; quarter < to; quarter++ {
		first := rows[quarter*interleavedPoints/interleavedBlocks*pointValues:]
		c.inner, c.key = address(w.inner[quarter*w.innerValues:]), address(ggsw[quarter*len(ggsw)/interleavedBlocks:])
		for gate := range gates { // singly, to stay in the first-level cache
			c.rows, c.count = address(first[gate*w.gateValues():]), interleavedLevels
			w.splitQuarter(c)
		}
		c.rows, c.count = address(first), gates
		w.interleavedRoutines.products[gates-1](c)
		w.joinQuarter(c)
	}
}

func (w interleaved) inverse(acc, rows []float64, gates int) {
	c := w.call
	c.rows, c.acc, c.count = address(rows), address(acc), gates
	w.joinRoot(c)
}

// reduce has nothing to do: words wrap by themselves.
func (w interleaved) reduce([]float64, int) {}

// transformKey takes each word whole, as a digit of 32 bits. The key lies as
// [point][row][real, imaginary][polynomial].
func (w interleaved) transformKey(ggsw []float64, row int, glwe []uint32, scale float64) {
	if w.keyCall == nil {
		w.keyCall, w.keyRows = newInterleavedCall(w.layout, w.tables, w.scratch, 32, []int{0}), alignedValues(w.length)
	}
	pack(packed(w.scratch), glwe, 1<<31)
	c := w.keyCall
	c.rows, c.count = address(w.keyRows), 1
	w.splitRoot(c)
	for quarter := range interleavedBlocks {
		c.inner, c.rows = address(w.inner[quarter*w.innerValues:]), address(w.keyRows[quarter*w.blockValues():])
		w.splitQuarter(c)
	}
	for j := range interleavedPoints {
		out := (*[pointValues]float64)(ggsw[(j*interleavedPolynomials*interleavedLevels+row)*pointValues:])
		for i, x := range (*[pointValues]float64)(w.keyRows[j*pointValues:]) {
			out[i] = scale * x
		}
	}
}
