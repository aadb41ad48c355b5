package kernel

import (
	"math"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

// The engines for a scaled set's bootstraps keep accumulators as 32-bit words. A product is
// too large for a biased double, and must be reduced anyway before it is added. Their keys
// are placed by a selectorEngine, which has the transforms of real polynomials.

// paddedWords separates the polynomials of an accumulator, and gives a rotation room to read past the end.
const paddedWords = scaled.Size + 64

// scaledRoutines are described in gen.
type scaledRoutines struct {
	forwardWords [2]routine // by number of levels
	inverseWords routine

	forwardReal, forwardPlain, mix, switchScheme routine
	forwardSelect, inverseSelect                 routine

	multiplyQuick, multiplyFine, multiplyTrace, multiplySelect []routine // for one gate at a time, then for two
}

func loadWords(acc []float64, glwe []uint32) {
	for i := range scaled.Polynomials {
		copy(asWords(acc)[i*paddedWords:], glwe[i*scaled.Size:][:scaled.Size])
	}
}

func unloadWords(glwe []uint32, acc []float64) {
	for i := range scaled.Polynomials {
		copy(glwe[i*scaled.Size:][:scaled.Size], asWords(acc)[i*paddedWords:])
	}
}

// wordOffsets are added to even and odd coefficients. They round ties up and down in turn,
// and make the low digit of two B/2 too large. The top digit is read as signed.
func (s Shape) wordOffsets() (even, odd uint32) {
	if s.Levels == 1 {
		return 1 << 31 >> s.BaseLog, 1<<31>>s.BaseLog - 1
	}
	return 1 << 31 >> s.BaseLog, 1 << 31 >> s.BaseLog
}

type vectorWords struct{ *vector }

func newVectorWords(l *layout, t *tables, scratch []float64) vectorWords {
	c := newCall(l, t, scratch, l.Levels)
	even, odd := l.wordOffsets()
	c.signs[0].factor, c.signs[0].addend = splatWords(0), splatPair(even, odd)
	c.signs[1].factor, c.signs[1].addend = splatWords(math.MaxUint32), splatPair(even+1, odd+1)
	for level, shift := range l.digitShifts() {
		c.digits[level].mask, c.digits[level].middle = splatWords((1<<l.BaseLog-1)<<shift), splatWords(1<<(l.BaseLog-1+shift))
	}
	return vectorWords{&vector{layout: l, tables: t, scratch: scratch, call: c, products: [...][]routine{t.set.scaled.multiplyQuick, t.set.scaled.multiplyFine}[l.Levels-1]}}
}

func (vectorWords) load(acc []float64, glwe []uint32)   { loadWords(acc, glwe) }
func (vectorWords) unload(glwe []uint32, acc []float64) { unloadWords(glwe, acc) }
func (vectorWords) reduce([]float64, int)               {}

func (v vectorWords) forward(rows, acc []float64, rotation int) {
	c := v.call
	c.rows, c.acc, c.count, c.position = address(rows), address(acc), v.Polynomials, -4*rotation
	v.set.scaled.forwardWords[v.Levels-1](c)
}

func (v vectorWords) inverse(acc, rows []float64, gates int) {
	c := v.call
	c.rows, c.acc, c.count = address(rows), address(acc), gates*v.Polynomials
	v.set.scaled.inverseWords(c)
}

type portableWords struct{ *portable }

func (portableWords) load(acc []float64, glwe []uint32)   { loadWords(acc, glwe) }
func (portableWords) unload(glwe []uint32, acc []float64) { unloadWords(glwe, acc) }
func (portableWords) reduce([]float64, int)               {}

func (p portableWords) forward(rows, acc []float64, rotation int) {
	var offsets [2]uint32
	var top, low [scaled.Size]uint32
	offsets[0], offsets[1] = p.wordOffsets()
	lowMask := uint32(1)<<(32-p.BaseLog) - 1
	for i := range p.Polynomials {
		words := (*[scaled.Size]uint32)(asWords(acc)[i*paddedWords:])
		for j, word := range words {
			from := j - rotation
			sign := uint32(-(from & scaled.Size) >> 31)
			x := (words[from&(scaled.Size-1)] ^ sign) - sign - word
			top[j] = (x + offsets[j&1]) &^ lowMask
			low[j] = x - top[j]
		}
		if p.forwardWords(rows[i*p.Levels*p.stride:], &top); p.Levels > 1 {
			p.forwardWords(rows[(i*p.Levels+1)*p.stride:], &low)
		}
	}
}

func (p *portable) forwardWords(row []float64, words *[scaled.Size]uint32) {
	spectrum := (*[scaled.Size / 2]complex128)(points(row))
	for j := range spectrum {
		spectrum[j] = complex(float64(int32(words[j])), float64(int32(words[len(spectrum)+j])))
	}
	p.fft.forward(spectrum[:])
}

func (p portableWords) inverse(acc, rows []float64, gates int) {
	for i := range gates * p.Polynomials {
		p.inverseWords(asWords(acc)[i*paddedWords:], rows[i*p.Levels*p.stride:])
	}
}

func (p *portable) inverseWords(words []uint32, row []float64) {
	spectrum := points(row[:scaled.Size])
	p.fft.inverse(spectrum)
	low, high := words[:len(spectrum)], words[len(spectrum):][:len(spectrum)]
	for j, x := range spectrum {
		low[j] += nearestWord(real(x))
		high[j] += nearestWord(imag(x))
	}
}

// nearestWord rounds a number below 2^83 to an integer, modulo 2^32. The conversions forbid
// the compiler to regroup the sums.
func nearestWord(x float64) uint32 {
	turns := float64(x+bias<<32) - bias<<32
	return toTorus(float64(x-turns) + bias)
}
