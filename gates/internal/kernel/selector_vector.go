package kernel

import "github.com/arctyrex/arctyrex/internal/scaled"

// vectorSelector is the selectorEngine in assembly.
type vectorSelector struct {
	*vector
	*scaledRoutines
	turns [stages]uintptr // how often the routines streamed in each stage, last time
	stage int
}

func newVectorSelector(v *vector) *vectorSelector {
	v.transforms = v.set.transforms[scaled.Size]
	return &vectorSelector{vector: v, scaledRoutines: &v.set.scaled, stage: schemeStage}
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
	c.levels, c.gateStride, c.inner = c.rowCount/scaled.Rank, 8*selectRows*v.stride, address(v.inner)
	return c
}

func (v *vectorSelector) finishKey(matrix []float64, row int, rows []float64, scale float64) {
	c := v.setMatrix(matrix)
	c.rows, c.key = address(rows), address(matrix[row*scaled.Polynomials*2*v.lanes:])
	c.count, c.blocks, c.scale = scaled.Polynomials, v.blocks, splatOf(scale)
	v.set.finishKey(c)
}

func (v *vectorSelector) multiplyTrace(rows []float64, gates int, matrix []float64) {
	v.setMatrix(matrix)
	v.sumProducts(v.scaledRoutines.multiplyTrace, rows, gates, matrix, 0, v.blocks)
}

func (v *vectorSelector) multiplySelect(rows []float64, gates int, selector []float64, next [][]uint32) {
	v.setMatrix(selector)
	for i, from := 0, 0; from < v.blocks; i++ {
		to := v.blocks
		if i < len(next) {
			to = from + v.blocks/8
			v.fetch(selectStage, address(next[i]), 4*len(next[i]))
		} else {
			v.prefetchStage(schemeStage, nil)
		}
		v.sumProducts(v.scaledRoutines.multiplySelect, rows, gates, selector, from, to)
		from = to
	}
	v.prefetchStage(schemeStage, nil)
}

func (v *vectorSelector) switchScheme(selector, rows, squareKey []float64, bodyScale float64) {
	c := v.call
	c.rowCount, c.gateStride, c.scale = squareRows, 8*squareRows*v.stride, splatOf(bodyScale)
	c.count, c.blocks = selectLevels/len(v.scaledRoutines.multiplyTrace), 1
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
	wire[scaled.MaskWords] += constantTerm(rows[scaled.Rank*v.stride:], v.blockValues(), v.lanes)
}

func (v *vectorSelector) mix(dst, x []float64, a float64, y []float64, b float64, count, length int) {
	c := v.call
	c.acc, c.rows, c.key, c.count, c.blocks = address(dst), address(x), address(y), count, length/v.blockValues()
	c.weights[0], c.weights[1] = splatOf(a), splatOf(b)
	v.scaledRoutines.mix(c)
}

func (v *vectorSelector) prefetchStage(stage int, next []float64) {
	v.fetch(stage, address(next), 8*len(next))
}

// fetch expects the routines to stream as many times as in the same stage before.
func (v *vectorSelector) fetch(stage int, from uintptr, bytes int) {
	c := v.call
	v.turns[v.stage], v.stage = v.turnsTaken(), stage
	if bytes == 0 { // stay on a line that is at hand
		v.streamFrom, c.ahead, c.pace, c.burst, c.rewind = c.scratch, c.scratch, 0, 1, 0
		return
	}
	v.streamFrom = from
	v.stream(from, uintptr(bytes), min(max(v.turns[stage], 1), uintptr(bytes/8)))
}
