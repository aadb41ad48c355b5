package kernel

import (
	"math"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

// portableSelector is the selectorEngine in Go.
type portableSelector struct{ *portable }

func (p portableSelector) forwardPlain(rows, polynomials []float64, count int) {
	for i := range count {
		spectrum, values := points(rows[i*p.stride:][:scaled.Size]), polynomials[i*p.stride:]
		for j := range spectrum {
			spectrum[j] = complex(values[j], values[len(spectrum)+j])
		}
		p.fft.forward(spectrum)
	}
}

func (p portableSelector) forwardReal(rows, glwe []float64, bits int, g scaled.Gadget) {
	var rounded [scaled.Size]int64
	var digits [scaled.Size]float64
	turns, offset := math.Ldexp(1, -bits), realOffset(g)
	for c := range scaled.Rank {
		for j, x := range glwe[c*p.stride:][:scaled.Size] {
			x *= turns
			rounded[j] = int64(math.RoundToEven((x-math.RoundToEven(x))*float64(int64(1)<<g.Bits()))) + offset
		}
		for level := range g.Levels {
			shift := (g.Levels - 1 - level) * g.BaseLog
			mask, middle := int64(1<<g.BaseLog-1)<<shift, int64(1)<<(g.BaseLog-1+shift)
			for j, x := range rounded {
				digits[j] = float64(x&mask - middle)
			}
			p.forwardPlain(rows[(c*g.Levels+level)*p.stride:], digits[:], 1)
		}
	}
}

func (p portableSelector) forwardSelect(rows []float64, wire []uint32) (digitSums [selectLevels]int32, wordSum uint32) {
	var digits [scaled.Size]uint32
	for c := range scaled.Rank {
		for level := range digitSums {
			for j, word := range wire[c*scaled.Size:][:scaled.Size] {
				digit := scaled.SelectDigit(word, level)
				digits[j], digitSums[level] = uint32(digit), digitSums[level]+digit
			}
			p.forwardWords(rows[(c*selectLevels+level)*p.stride:], &digits)
		}
	}
	for _, word := range wire[:scaled.MaskWords] {
		wordSum += word
	}
	return digitSums, wordSum
}

func (p portableSelector) finishKey(matrix []float64, row int, rows []float64, scale float64) {
	step := len(matrix) / scaled.Size
	for c := range scaled.Polynomials {
		out := points(matrix)[row*scaled.Polynomials+c:]
		for j, x := range points(rows[c*p.stride:][:scaled.Size]) {
			out[j*step] = complex(scale*real(x), scale*imag(x))
		}
	}
}

func (p portableSelector) multiplySelect(rows []float64, gates int, selector []float64, _ [][]uint32) {
	p.multiplyTrace(rows, gates, selector)
}

func (p portableSelector) multiplyTrace(rows []float64, gates int, matrix []float64) {
	for gate := range gates {
		p.sumProducts(rows[gate*selectRows*p.stride:], len(matrix)/scaled.GLWEWords, matrix, 0, p.blocks)
	}
}

func (p portableSelector) switchScheme(selector, rows, squareKey []float64, bodyScale float64) {
	const digitRows = squareRows - 1
	spectra, stride := points(rows), p.stride/2
	for point := range scaled.Size / 2 {
		for row := range selectRows {
			matrix, digits := row/selectLevels, spectra[row%selectLevels*squareRows*stride+point:]
			key := points(squareKey)[(point*scaled.Rank+matrix)*digitRows*scaled.Polynomials:]
			var sums [scaled.Polynomials]complex128
			sums[matrix] = complex(bodyScale, 0) * digits[digitRows*stride]
			for r := range digitRows {
				for c := range sums {
					sums[c] += digits[r*stride] * key[r*scaled.Polynomials+c]
				}
			}
			copy(points(selector)[(point*selectRows+row)*scaled.Polynomials:], sums[:])
		}
	}
}

func (p portableSelector) inverseSelect(wire []uint32, rows []float64) {
	for c := range scaled.Rank {
		p.inverseWords(wire[c*scaled.Size:], rows[c*p.stride:])
	}
	wire[scaled.MaskWords] += constantTerm(rows[scaled.Rank*p.stride:], 2, 1)
}

func (p portableSelector) mix(dst, x []float64, a float64, y []float64, b float64, count, length int) {
	for c := range count {
		for j := c * p.stride; j < c*p.stride+length; j++ {
			dst[j] = a*x[j] + b*y[j]
		}
	}
}

func (portableSelector) prefetchStage(int, []float64) {}
