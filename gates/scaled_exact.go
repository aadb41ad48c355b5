package gates

import (
	"slices"

	"github.com/arctyrex/arctyrex/internal/scaled"
	"github.com/arctyrex/arctyrex/internal/widekey"
)

// This file defines the operations of a scaled set in integer arithmetic. It keeps no
// expanded key, and is slow.

// exactScaled bootstraps the linear step in out[0]. A Lift writes four wires. The test
// polynomial holds half of each result in turn, and that half is added again at the end:
// a many-LUT bootstrap.
func (k *EvalKey) exactScaled(g Gate, out []Ciphertext) {
	p, part, scales := k.params, scaled.FineKey, []uint8{g.Scale}
	if g.Op == Quick {
		part = scaled.QuickKey
	}
	if g.Op == Lift {
		scales = scaled.Scales[:]
	}
	small := k.switchDown(out[0], g.Op.coarseBits())
	accumulator, test := make([]uint32, scaled.GLWEWords), make([]uint32, scaled.Size)
	for j := range test {
		test[j] = -(1 << (31 - scales[j%len(scales)]))
	}
	rotate(accumulator[scaled.MaskWords:], test, 2*scaled.Size-int(small[p.Literal().LWEDimension]))

	gadget, matrix := part.Gadget(0), make([]uint64, part.Rows(0)*scaled.GLWEWords)
	rotated, difference := make([]uint32, scaled.Size), make([]uint64, scaled.GLWEWords)
	for i, power := range small[:p.Literal().LWEDimension] {
		for start := 0; start < scaled.GLWEWords; start += scaled.Size {
			rotate(rotated, accumulator[start:][:scaled.Size], int(power))
			for j, word := range rotated {
				if word -= accumulator[start+j]; gadget.Bits() < 32 {
					word -= uint32(j & 1) // ties round up and down in turn, so that the error has mean zero
				}
				difference[start+j] = uint64(word) << 32
			}
		}
		widekey.Matrix(k, part, i, matrix)
		product := make([]uint64, scaled.GLWEWords)
		p.wideDigits(difference, gadget).addMatrixProduct(product, matrix)
		addRounded(accumulator, product)
	}
	for i, scale := range scales {
		p.extractWire(out[i], accumulator, i)
		out[i][scaled.MaskWords] += 1 << (31 - scale)
	}
}

// wideDigits decomposes polynomials as a gadget does, by polynomial and then by level.
func (p Params) wideDigits(polynomials []uint64, g scaled.Gadget) multiplier {
	var offset uint64
	for level := range g.Levels + 1 {
		offset += 1 << 63 >> (level * g.BaseLog)
	}
	digits := make([]uint32, 0, len(polynomials)*g.Levels)
	for polynomial := range slices.Chunk(polynomials, scaled.Size) {
		for level := range g.Levels {
			for _, word := range polynomial {
				digits = append(digits, uint32((word+offset)<<(level*g.BaseLog)>>(64-g.BaseLog))-1<<(g.BaseLog-1))
			}
		}
	}
	return p.newMultiplier(digits)
}

// An exactSelector is a GGSW ciphertext of one bit, under the reflected key.
type exactSelector struct {
	params Params
	rows   []uint64      // for the masks of a select's data, by polynomial and then by level
	wires  [4]Ciphertext // stand for the rows of its body, which is a constant
	zero   Ciphertext    // makes its digits independent of those under any other selector
}

// newExactSelector is a circuit bootstrap's second half: a trace, then a scheme switch.
func (k *EvalKey) newExactSelector(wires [4]Ciphertext) exactSelector {
	p, traced := k.params, k.exactTrace(wires)
	s := exactSelector{params: p, wires: wires, zero: make(Ciphertext, p.Words())}
	square := make([]uint64, scaled.SquareKey.Rows(0)*scaled.GLWEWords)
	for c := range scaled.Rank {
		widekey.Matrix(k, scaled.SquareKey, c, square)
		for _, x := range traced { // its message times minus polynomial c of the key
			row := make([]uint64, scaled.GLWEWords)
			copy(row[c*scaled.Size:], x[scaled.MaskWords:])
			p.wideDigits(x[:scaled.MaskWords], scaled.Square).addMatrixProduct(row, square)
			s.rows = append(s.rows, row...)
		}
	}
	addRounded(s.zero, timesPower(traced[0], 2*scaled.Size-1)[:p.Words()])
	return s
}

// exactTrace returns each wire as a GLWE ciphertext whose other coefficients are zero.
func (k *EvalKey) exactTrace(wires [4]Ciphertext) (x [][]uint64) {
	for _, wire := range wires {
		glwe := make([]uint64, scaled.GLWEWords)
		for j, word := range wire {
			glwe[j] = uint64(word) << 32
		}
		x = append(x, glwe)
	}
	for i, step := range scaled.Trace {
		matrix := make([]uint64, scaled.TraceKey.Rows(i)*scaled.GLWEWords)
		widekey.Matrix(k, scaled.TraceKey, i, matrix)
		automorphism := func(y []uint64) []uint64 {
			moved, result := make([]uint64, scaled.GLWEWords), make([]uint64, scaled.GLWEWords)
			substitute(moved, y, step.Power())
			copy(result[scaled.MaskWords:], moved[scaled.MaskWords:])
			k.params.wideDigits(moved[:scaled.MaskWords], step.Gadget).addMatrixProduct(result, matrix)
			return result
		}
		for _, glwe := range x {
			for j, word := range glwe {
				glwe[j] = uint64(int64(word) >> step.Halvings)
			}
		}
		switch step.Kind {
		case scaled.Pack:
			half := len(x) / 2
			for j := range half {
				sum, difference := sumAndDifference(x[j], timesPower(x[half+j], step.Shift))
				x[j], _ = sumAndDifference(sum, automorphism(difference))
			}
			x = x[:half]
		case scaled.Project:
			x[0], _ = sumAndDifference(x[0], automorphism(x[0]))
		case scaled.Unpack:
			for j, glwe := range x {
				sum, difference := sumAndDifference(glwe, automorphism(glwe))
				x[j] = sum
				x = append(x, timesPower(difference, 2*scaled.Size-step.Shift))
			}
		}
	}
	return x
}

func sumAndDifference(a, b []uint64) (sum, difference []uint64) {
	sum, difference = make([]uint64, len(a)), make([]uint64, len(a))
	for j := range a {
		sum[j], difference[j] = a[j]+b[j], a[j]-b[j]
	}
	return sum, difference
}

func timesPower(glwe []uint64, power int) []uint64 {
	product := make([]uint64, len(glwe))
	for start := 0; start < len(glwe); start += scaled.Size {
		rotate(product[start:][:scaled.Size], glwe[start:][:scaled.Size], power)
	}
	return product
}

// apply writes a Select's false side, plus the bit times the difference of its sides.
func (s exactSelector) apply(g Gate, dst Ciphertext, wire func(uint32) Ciphertext) {
	data := make(Ciphertext, len(dst))
	Gate{Terms: g.Terms[1:]}.Combine(dst, wire)
	Gate{Bias: g.constant(), Terms: g.Terms[:1]}.Combine(data, wire)
	for j := range data {
		data[j] += s.zero[j] - dst[j]
	}

	var digits []uint32
	var digitSums [4]int32
	var wordSum uint32
	for polynomial := range slices.Chunk(data[:scaled.MaskWords], scaled.Size) {
		for level := range digitSums {
			for _, word := range polynomial {
				digit := scaled.SelectDigit(word, level)
				digits, digitSums[level] = append(digits, uint32(digit)), digitSums[level]+digit
			}
		}
		for _, word := range polynomial {
			wordSum += word
		}
	}
	product := make([]uint64, scaled.GLWEWords)
	s.params.newMultiplier(digits).addMatrixProduct(product, s.rows)
	addRounded(dst, product[:len(dst)])
	for level, digit := range scaled.CentreSelect(data[scaled.MaskWords], digitSums, wordSum) {
		subtractMultiple(dst, s.wires[level], uint32(-digit))
	}
}
