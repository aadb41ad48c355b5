package kernel

import (
	"math"
	"math/bits"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A Shape is what the kernel needs of a checked parameter set.
type Shape struct {
	Steps                       int // n, the dimension of the small key
	Polynomials                 int // k+1
	Size                        int // N, a power of two from 256 to 4096
	BaseLog, Levels             int // of the bootstrapping key
	SwitchBaseLog, SwitchLevels int
}

const (
	maxLanes  = 8
	maxLevels = 8

	// A batch's accumulators may take this much of the second-level cache, beside two
	// rows of the key and a group's spectra.
	batchBytes = 576 << 10
	maxBatch   = 32

	// A block is the part of a spectrum that the multiplication takes at once, in
	// vectors of complex points. A vector holds its real parts, then its imaginary ones.
	blockVectors = 4
	// The key switch sums tiles of tileVectors vectors over switchChunk coefficients.
	tileVectors = 4
	switchChunk = 8

	eighth = 1 << 29
)

// A layout places the values of a shape for vectors of some number of doubles.
type layout struct {
	Shape
	lanes int
	// For each level, a gate's digits lie in some rows of a length: one for each
	// polynomial, or one for all of them in an interleaved layout.
	levelRows, length int
	// stride separates rows. Its padding spreads them over the cache's sets and, in an
	// accumulator, gives a rotation room to read past the end.
	stride            int
	accumulatorValues int // for each gate
	blocks            int // in a row
	// A group of gates shares each block of the key in registers or the first-level
	// cache, and a batch shares each reading of the keys from memory.
	group, batch int
	// After reduceEvery steps, accumulators are reduced modulo 2^32.
	reduceEvery int
}

func newLayout(shape Shape, lanes int) layout {
	l := layout{Shape: shape, lanes: lanes, levelRows: shape.Polynomials, length: shape.Size, group: 2}
	block := 2 * blockVectors * lanes
	l.stride, l.blocks = l.length+block, l.length/block
	l.accumulatorValues = l.Polynomials * l.stride
	if shape.scaled() {
		l.accumulatorValues = l.Polynomials * paddedWords / 2
	}
	l.batch = min(max(batchBytes/(8*l.accumulatorValues), 8), maxBatch) / l.group * l.group

	// A step adds a sum of products of uniform digits and words. The difference of
	// two coefficients must stay under 2^51, here by 15 standard deviations.
	deviation := math.Sqrt(float64(l.rows()*l.Size)) * math.Ldexp(1, l.BaseLog+32) / 12
	headroom := 0x1p51 / (2 * 15 * deviation)
	l.reduceEvery = 1 + int(min(headroom*headroom, float64(l.Steps)))
	return l
}

// scaled reports whether the shape is that of a scaled set's bootstrap. No other has digits so large.
func (s Shape) scaled() bool { return s.BaseLog >= scaled.Fine.BaseLog }

func (s Shape) rows() int         { return s.Polynomials * s.Levels }
func (s Shape) ggswValues() int   { return s.rows() * s.Polynomials * s.Size }
func (s Shape) bigDimension() int { return (s.Polynomials - 1) * s.Size }
func (s Shape) chunks() int       { return s.bigDimension() / switchChunk }

// rotationShift takes a word to the modulus 2N.
func (s Shape) rotationShift() int { return 32 - bits.Len(uint(s.Size)) }

// digitShift is the position of a level's digit; level 0 is the most significant.
func digitShift(baseLog, level int) int { return 32 - (level+1)*baseLog }

func (s Shape) digitShifts() []int {
	shifts := make([]int, s.Levels)
	for level := range shifts {
		shifts[level] = digitShift(s.BaseLog, level)
	}
	return shifts
}

// digitOffset, added to a word, rounds it and makes each digit B/2 too large.
func digitOffset(baseLog, levels int) (offset uint32) {
	for level := range levels + 1 {
		offset += 1 << 31 >> (level * baseLog)
	}
	return offset
}

func (l *layout) blockValues() int { return l.length / l.blocks }
func (l *layout) gateValues() int  { return l.levelRows * l.Levels * l.stride }
func (l *layout) tileWords() int   { return 2 * tileVectors * l.lanes }

// smallWords is n+1, rounded up to whole tiles.
func (l *layout) smallWords() int     { return roundUp(l.Steps+1, l.tileWords()) }
func (l *layout) switchKeyWords() int { return l.bigDimension() * l.SwitchLevels * l.smallWords() }

func roundUp[T int | int64](n, unit T) T { return (n + unit - 1) / unit * unit }
