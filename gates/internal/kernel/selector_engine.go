package kernel

import "github.com/arctyrex/arctyrex/internal/scaled"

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
	// multiplyTrace replaces each gate's first rows with the sums of its products with a matrix.
	multiplyTrace(rows []float64, gates int, matrix []float64)
	// multiplySelect does the same, but its last sum is good only for inverseSelect. Meanwhile
	// it fetches up to one wire for each block.
	multiplySelect(rows []float64, gates int, selector []float64, next [][]uint32)
	// switchScheme writes the selector whose levels have squareRows each. The last is the body's.
	switchScheme(selector, rows, squareKey []float64, bodyScale float64)

	// inverse adds one gate's sums to a GLWE ciphertext of doubles.
	inverse(glwe, rows []float64, gates int)
	// inverseSelect adds them to a wire, which takes only the constant term of the body.
	inverseSelect(wire []uint32, rows []float64)

	// mix sets some whole blocks of each of count polynomials of dst to a·x + b·y.
	mix(dst, x []float64, a float64, y []float64, b float64, count, length int)
	// prefetchStage names what to fetch during a stage: a step of the trace, or one of those below.
	prefetchStage(stage int, next []float64)
}

// The stages after the trace's.
const (
	schemeStage = len(scaled.Trace) + iota
	selectStage
	stages
)

// realOffset, added to a coefficient in units of the last digit, makes each digit B/2 too large.
func realOffset(g scaled.Gadget) (offset int64) {
	for level := range g.Levels {
		offset += 1 << (g.BaseLog - 1 + level*g.BaseLog)
	}
	return offset
}

// constantTerm adds the first values of each run of a row. The constant term of a polynomial is
// the sum of the real parts of its scaled spectrum.
func constantTerm(row []float64, run, values int) uint32 {
	var sum float64
	for start := 0; start < scaled.Size; start += run {
		var part float64 // so that the runs' additions overlap
		for _, x := range row[start:][:values] {
			part += x
		}
		sum += part
	}
	return nearestWord(sum)
}
