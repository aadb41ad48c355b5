package kernel

import (
	"math"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A selectorEngine does the arithmetic of selectors and selects, for one thread. Polynomials of
// doubles, and rows, lie a stride apart; two gates' rows lie selectRows apart. As with an engine,
// a forward method starts transforms, and whatever uses the rows finishes them.
type selectorEngine interface {
	// forwardPlain writes a row for each of count polynomials.
	forwardPlain(rows, polynomials []float64, count int)
	// forwardReal writes a row for each level of each mask polynomial of a ciphertext whose unit
	// is 2^-bits. Digits keep their place value, in units of the last.
	forwardReal(rows, glwe []float64, bits int, g scaled.Gadget)
	// forwardSelect writes a row for each scaled.SelectDigit of each mask polynomial of a wire.
	forwardSelect(rows []float64, wire []uint32) (digitSums [selectLevels]int32, wordSum uint32)

	// finishKey writes the scaled spectra of one GLWE ciphertext as a row of a matrix.
	finishKey(matrix []float64, row int, rows []float64, scale float64)
	// multiplyRows replaces each gate's first rows with the sums of its products with a matrix.
	multiplyRows(rows []float64, gates int, matrix []float64)
	// switchScheme writes the selector whose levels have squareRows each. The last is the body's.
	switchScheme(selector, rows, squareKey []float64, bodyScale float64)

	// inverse adds one gate's sums to a GLWE ciphertext of doubles.
	inverse(glwe, rows []float64, gates int)
	// inverseSelect adds them to a wire, which takes only the constant term of the body.
	inverseSelect(wire []uint32, rows []float64)

	// mix sets some whole blocks of each of count polynomials of dst to a·x + b·y.
	mix(dst, x []float64, a float64, y []float64, b float64, count, length int)
	// prefetchStep names the key that follows that of a step of the trace.
	prefetchStep(step int, next []float64)
}

// realOffset, added to a coefficient in units of the last digit, makes each digit B/2 too large.
func realOffset(g scaled.Gadget) (offset int64) {
	for level := range g.Levels {
		offset += 1 << (g.BaseLog - 1 + level*g.BaseLog)
	}
	return offset
}

// constantTerm adds the real part of the first point of each of some runs of a row. Once the
// runs have been through their own inverse transforms, that is all that the rest would do to it.
func constantTerm(row []float64, run int) uint32 {
	var sum float64
	for j := 0; j < scaled.Size; j += run {
		sum += row[j]
	}
	return nearestWord(sum)
}

type vectorSelector struct {
	*vector
	*scaledRoutines
	turns [len(scaled.Trace) + 1]uintptr // how often the routines streamed in each step, last time
	step  int
}

func newVectorSelector(v *vector) *vectorSelector {
	v.transforms = v.set.transforms[scaled.Size]
	return &vectorSelector{vector: v, scaledRoutines: &v.set.scaled, step: len(scaled.Trace)}
}

func (v *vectorSelector) forwardPlain(rows, polynomials []float64, count int) {
	c := v.call
	c.rows, c.acc, c.count = address(rows), address(polynomials), count
	v.scaledRoutines.forwardPlain(c)
}

func (v *vectorSelector) forwardReal(rows, glwe []float64, bits int, g scaled.Gadget) {
	c := v.call
	c.rows, c.acc, c.count, c.levels = address(rows), address(glwe), scaled.Rank, g.Levels
	c.turnBias = splatOf(bias * float64(int64(1)<<bits))
	c.signs[0].factor = splatOf(-float64(int64(1)<<g.Bits()) / float64(int64(1)<<bits))
	c.signs[0].addend = splatOf(bias - 1 - float64(realOffset(g)))
	for level := range g.Levels {
		c.setDigit(level, g.BaseLog, (g.Levels-1-level)*g.BaseLog)
	}
	v.scaledRoutines.forwardReal(c)
	c.turnBias = splatOf(bias << 32)
}

func (v *vectorSelector) forwardSelect(rows []float64, wire []uint32) (digitSums [selectLevels]int32, wordSum uint32) {
	c := v.call
	c.rows, c.acc, c.count = address(rows), address(wire), scaled.Rank
	clear(c.weights[:selectLevels+1])
	v.scaledRoutines.forwardSelect(c)
	total := func(i int) (sum uint32) {
		for _, word := range asWords(c.weights[i][:v.lanes]) {
			sum += word
		}
		return sum
	}
	for level := range digitSums {
		digitSums[level] = int32(total(level))
	}
	return digitSums, total(selectLevels)
}

// setMatrix tells the routines the number of a matrix's rows.
func (v *vectorSelector) setMatrix(matrix []float64) *call {
	c := v.call
	c.rowCount, c.keyStride = len(matrix)/scaled.GLWEWords, 8*len(matrix)/(blockVectors*v.blocks)
	c.levels, c.inner = c.rowCount/scaled.Rank, address(v.inner)
	return c
}

func (v *vectorSelector) finishKey(matrix []float64, row int, rows []float64, scale float64) {
	c := v.setMatrix(matrix)
	c.rows, c.key = address(rows), address(matrix[row*scaled.Polynomials*2*v.lanes:])
	c.count, c.blocks, c.scale = scaled.Polynomials, v.blocks, splatOf(scale)
	v.set.finishKey(c)
}

func (v *vectorSelector) multiplyRows(rows []float64, gates int, matrix []float64) {
	v.setMatrix(matrix).gateStride = 8 * selectRows * v.stride
	v.sumProducts(v.scaledRoutines.products, rows, gates, matrix, 0, v.blocks)
}

func (v *vectorSelector) switchScheme(selector, rows, squareKey []float64, bodyScale float64) {
	v.prefetchStep(len(scaled.Trace), nil)
	c := v.call
	c.rowCount, c.gateStride, c.scale = squareRows, 8*squareRows*v.stride, splatOf(bodyScale)
	c.count, c.blocks = selectLevels/len(v.scaledRoutines.products), 1
	for block := range v.blocks {
		c.rows, c.inner = address(rows[block*v.blockValues():]), address(v.inner[block*v.innerValues:])
		c.acc, c.key = address(selector[block*len(selector)/v.blocks:]), address(squareKey[block*len(squareKey)/v.blocks:])
		v.scaledRoutines.switchScheme(c)
	}
}

func (v *vectorSelector) inverseSelect(wire []uint32, rows []float64) {
	c := v.call
	c.rows, c.acc, c.count = address(rows), address(wire), scaled.Rank
	v.scaledRoutines.inverseSelect(c)
	wire[scaled.MaskWords] += constantTerm(rows[scaled.Rank*v.stride:], v.blockValues())
}

func (v *vectorSelector) mix(dst, x []float64, a float64, y []float64, b float64, count, length int) {
	c := v.call
	c.acc, c.rows, c.key, c.count, c.blocks = address(dst), address(x), address(y), count, length/v.blockValues()
	c.weights[0], c.weights[1] = splatOf(a), splatOf(b)
	v.scaledRoutines.mix(c)
}

func (v *vectorSelector) prefetchStep(step int, next []float64) {
	c := v.call
	v.turns[v.step], v.step = (c.ahead-v.streamFrom)/max(c.pace*c.burst+c.rewind, 1), step
	if next == nil { // stay on a line that is at hand
		v.streamFrom, c.ahead, c.pace, c.burst, c.rewind = c.scratch, c.scratch, 0, 1, 0
		return
	}
	v.streamFrom = address(next)
	v.stream(v.streamFrom, uintptr(8*len(next)), min(max(v.turns[step], 1), uintptr(len(next))))
}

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

func (p portableSelector) multiplyRows(rows []float64, gates int, matrix []float64) {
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
	wire[scaled.MaskWords] += constantTerm(rows[scaled.Rank*p.stride:], 2)
}

func (p portableSelector) mix(dst, x []float64, a float64, y []float64, b float64, count, length int) {
	for c := range count {
		for j := c * p.stride; j < c*p.stride+length; j++ {
			dst[j] = a*x[j] + b*y[j]
		}
	}
}

func (portableSelector) prefetchStep(int, []float64) {}
