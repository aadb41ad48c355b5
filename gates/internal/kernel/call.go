package kernel

import (
	"math"
	"unsafe"
)

//go:generate go run -C gen .

// An instructionSet is the assembly for one vector width. Its routines are described in gen.
type instructionSet struct {
	name  string
	lanes int
	// splitsWords is set if the key switch multiplies halves of words, two rows at a time.
	splitsWords bool
	// fansOut is set if each prefetch of a burst follows a stream of its own. Zen 3 drops
	// prefetches that come too fast, and fetches several streams faster than one.
	fansOut    bool
	transforms map[int]transforms // by polynomial size
	products   map[int][]routine  // by number of polynomials: for one gate at a time, then for two

	finishKey, reduce routine
	switchTiles       []routine         // for one gate at a time, then for two
	vnniTiles         []routine         // the same, for a processor with AVX-512 VNNI
	sums              [sumTerms]routine // by number of terms
	scaled            scaledRoutines
	interleaved       *interleavedRoutines // or nil
	numbers           []float64            // what call.numbers must hold
}

type (
	routine    func(*call)
	transforms struct{ forward, inverse routine }
)

// assemblyFor returns the named set, or nil if it has no routines for the shape.
func assemblyFor(shape Shape, name string) *instructionSet {
	for _, set := range usableSets() {
		if set.name == name && set.products[shape.Polynomials] != nil {
			return set
		}
	}
	return nil
}

// A splat has one value in every lane.
type splat [maxLanes]float64

func splatOf(x float64) (s splat) {
	for i := range s {
		s[i] = x
	}
	return s
}

func splatWords(word uint32) splat { return splatPair(word, word) }

func splatPair(even, odd uint32) splat {
	return splatOf(math.Float64frombits(uint64(odd)<<32 | uint64(even)))
}

// A call is the argument of every routine, which finds its fields through go_asm.h.
// Strides are in bytes. What the addresses point to is kept alive by the engine.
type call struct {
	// signs takes a coefficient bias + x to ∓x - offset - 1, for a rotation that keeps
	// or changes its sign. Adding that to bias + y complements ±x - y + offset.
	signs [2]struct{ factor, addend splat }
	// A level's mask keeps the exponent and the complemented digit; taking the
	// result from middle leaves the signed digit at its place value.
	digits                        [maxLevels]struct{ mask, middle splat }
	twoBias, bias, lowWord, scale splat
	numbers                       [16]splat

	// The interleaved engine multiplies packed points by a power of -i with a turn, adds the
	// offset, and makes each digit a double by putting highWord above it.
	turns            [4]turn
	offset, highWord splat

	// Adding turnBias rounds a coefficient to whole turns of the torus.
	turnBias, bothBiases splat
	weights              [sumTerms]splat
	wires                [sumTerms]uintptr

	scratch, outer, inner                    uintptr
	levels, rowCount, switchLevels           int
	stride, sumStride, gateStride, keyStride int
	switchStride, digitStride                int

	// Each time a routine streams, it makes a burst of prefetches that are pace
	// apart, and moves ahead past them. If the set fans out, it then adds rewind.
	ahead, pace, burst, rewind uintptr

	acc, rows, key          uintptr
	count, blocks, position int
}

// newCall returns a call for some number of levels. Each engine sets how it takes their digits.
func newCall(l *layout, t *tables, scratch []float64, levels int) *call {
	c := (*call)(unsafe.Pointer(&heapBlock(int(unsafe.Sizeof(call{})))[0]))
	*c = call{
		twoBias: splatOf(2 * bias), bias: splatOf(bias), lowWord: splatOf(math.Float64frombits(math.MaxUint32)),
		turnBias: splatOf(bias << 32), bothBiases: splatOf(bias<<32 + bias),

		scratch: address(scratch), outer: address(t.outer), inner: address(t.inner),
		levels: levels, rowCount: l.rows(), switchLevels: l.SwitchLevels,
		stride: 8 * l.stride, sumStride: 8 * l.stride * l.Levels, gateStride: 8 * l.gateValues(),
		keyStride:    16 * l.lanes * l.rows() * l.Polynomials,
		switchStride: 4 * l.smallWords(), digitStride: 2 * switchChunk * l.SwitchLevels,
		ahead: address(scratch), burst: 1,
	}
	for i, x := range t.set.numbers {
		c.numbers[i] = splatOf(x)
	}
	return c
}
