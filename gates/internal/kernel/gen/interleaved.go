package main

import (
	"math"
	"math/bits"
)

// The interleaved routines give each of a gate's polynomials a lane. These ones work at the
// root, between packed accumulators and rows. The kernel's interleaved.go has the layout.

const (
	interleavedPolynomials, interleavedPoints, interleavedLevels = 4, 256, 2

	quarterPoints = interleavedPoints / 4
)

func (t *target) packedBytes() int       { return interleavedPoints * t.vectorBytes() }
func (t *target) interleavedStride() int { return interleavedPoints*t.pointBytes() + t.blockBytes() }

// rotateInterleaved writes X^a·acc - acc + offset to scratch. Position is -a in bytes, and counts
// on modulo 2N: each time round the accumulator multiplies it by -i. A turned block after
// its end lets a whole block be read with one turn.
func rotateInterleaved(t *target) *program {
	return t.routine("rotateInterleaved", func(p *program) {
		acc, size := p.argument("acc"), p.packedBytes()
		turnBlock := func(turn address, from scalar, use func(offset int, x *value)) {
			order, signs := p.load(turn), p.load(turn.plus(p.vectorBytes()))
			for offset := 0; offset < p.blockBytes(); offset += p.vectorBytes() {
				use(offset, p.define(opSignWords, p.define(opShuffleBytes, operand(from.at(offset)), order), signs))
			}
		}
		turnBlock(field("turns").plus(cacheLine), acc, func(offset int, x *value) { p.store(acc.at(size+offset), x) })

		in, out, position := p.offset(acc, 0), p.argument("scratch"), p.argument("position")
		digitOffset := p.load(field("offset"))
		p.repeat(size/p.blockBytes(), func() {
			turn := field("turns")
			turn.base = p.index(call, position, 3*size, bits.TrailingZeros(uint(size/cacheLine)))
			turnBlock(turn, p.index(acc, position, size-1, 0), func(offset int, x *value) {
				p.store(out.at(offset), p.define(opAddWords, p.define(opSubWords, x, operand(in.at(offset))), digitOffset))
			})
			for _, s := range []scalar{position, in, out} {
				p.advance(s, p.blockBytes())
			}
		})
	})
}

// rootTwiddle loads w = e^(iπ/8), whose powers have three parts between them.
func (p *program) rootTwiddle() twiddle {
	number := func(x float64) *value { return p.load(p.numberAt(x)) }
	cos, sin, diagonal := number(math.Cos(math.Pi/8)), number(math.Sin(math.Pi/8)), number(math.Sqrt2/2)
	parts := []*value{cos, sin, nil, diagonal, diagonal, nil, sin, cos}
	return func(part int) *value { return parts[part] }
}

// splitInterleavedRoot takes each level's digits out of the scratch, and splits the root into its row.
func splitInterleavedRoot(t *target) *program {
	return t.routine("splitInterleavedRoot", func(p *program) {
		const run = 2
		out, span := p.argument("rows"), quarterPoints*p.pointBytes()
		w, highWord := p.rootTwiddle(), p.load(field("highWord"))
		level := field("digits")
		level.base = p.offset(call, 0)
		p.loop("levels", func() {
			in, mask, middle := p.argument("scratch"), p.load(level), p.load(level.plus(cacheLine))
			p.repeat(quarterPoints/run, func() {
				for i := range run {
					p.storeFour(out.at(i*p.pointBytes()), span, p.splitByAdding(func(j int) point {
						digits := p.define(opAnd, mask, operand(in.at(i*p.vectorBytes()+j*span/2)))
						re, im := p.define(opFirstWords, digits, highWord), p.define(opLastWords, digits, highWord)
						return point{p.sub(re, middle), p.sub(im, middle)}
					}, w))
				}
				p.stream()
				p.advance(in, run*p.vectorBytes())
				p.advance(out, run*p.pointBytes())
			})
			p.advance(out, p.interleavedStride()-span)
			p.advance(level.base, 2*cacheLine)
		})
	})
}

// joinInterleavedRoot joins the root of each of a count of sums, and adds it to its accumulator.
// Adding the bias rounds a coefficient, and leaves it in the low word.
func joinInterleavedRoot(t *target) *program {
	return t.routine("joinInterleavedRoot", func(p *program) {
		const run = 2
		in, acc, span := p.argument("rows"), p.argument("acc"), quarterPoints*p.pointBytes()
		round := func(x term) *value { return p.addTerms(term{p.constant(field("bias")), 1}, x).value }
		p.holding(func() {
			p.loop("count", func() {
				p.repeat(quarterPoints/run, func() {
					for range run {
						y := p.loadFour(in.at(0), span)
						for j, x := range p.joinRoot(y[:]) {
							at := acc.at(j * span / 2)
							p.store(at, p.define(opAddWords, p.define(opPackWords, round(x.re), round(x.im)), operand(at)))
						}
						p.advance(in, p.pointBytes())
						p.advance(acc, p.vectorBytes())
					}
					p.stream()
				})
				p.advance(in, interleavedLevels*p.interleavedStride()-span)
				p.advance(acc, p.packedBytes()+p.blockBytes()-span/2)
			})
		})
	})
}
