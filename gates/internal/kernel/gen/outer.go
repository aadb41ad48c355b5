package main

import (
	"fmt"
	"math/bits"
	"slices"
)

// The outer passes take a transform from the root down to blocks, and treat all
// lanes alike. The root is split in two, four or eight, and every other node in four.

func (t *target) rootRadix(size int) int {
	switch blocks := 8 * size / t.blockBytes(); {
	case bits.TrailingZeros(uint(blocks))%2 == 0:
		return 4
	case t.registers == 32:
		return 8
	}
	return 2
}

// middlePasses gives the number of nodes that each pass after the root's splits.
func (t *target) middlePasses(size int) (passes []int) {
	for nodes := t.rootRadix(size); nodes < 8*size/t.blockBytes(); nodes *= 4 {
		passes = append(passes, nodes)
	}
	return passes
}

func (t *target) stride(size int) int { return 8*size + t.blockBytes() }

// forward writes, for each polynomial and level, the outer passes over the digits of
// X^a·acc - acc.
func forward(t *target, size int) *program {
	return t.routine(fmt.Sprint("forward", size), func(p *program) {
		acc, row := p.argument("acc"), p.argument("rows")
		p.loop("count", func() {
			p.rotate(size, acc)
			p.advance(acc, t.stride(size))
			p.splitLevels(size, row, acc)
		})
	})
}

// splitLevels writes a row for each level of the digits in the scratch. Meanwhile it
// prefetches the next polynomial, half for each level.
func (p *program) splitLevels(size int, row, nextPolynomial scalar) {
	table := field("digits")
	table.base = p.offset(call, 0)
	next := p.offset(nextPolynomial, 0)
	p.loop("levels", func() {
		in := p.argument("scratch")
		p.splitRow(size, row, source{in, 8, func(at address) *value {
			return p.sub(p.constant(table.plus(cacheLine)), p.define(opAnd, p.constant(table), operand(at)))
		}}, next, 4*size)
		p.advance(table.base, 2*cacheLine)
	})
	p.free(table.base, next)
}

// rotate writes to scratch the doubles whose low words are the complements of
// X^a·acc - acc + offset. Position is -a in bytes, and counts on modulo 2N. A negated
// block after the end of acc lets a whole block be read with one sign.
func (p *program) rotate(size int, acc scalar) {
	twoBias := p.load(field("twoBias"))
	for offset := 0; offset < p.blockBytes(); offset += p.vectorBytes() {
		p.store(acc.at(8*size+offset), p.sub(twoBias, operand(acc.at(offset))))
	}
	in, out, position := p.offset(acc, 0), p.argument("scratch"), p.argument("position")
	p.repeat(8*size/p.blockBytes(), func() {
		rotated := p.index(acc, position, 8*size-1, 0)
		sign := field("signs")
		sign.base = p.index(call, position, 8*size, bits.TrailingZeros(uint(8*size/(2*cacheLine))))
		factor, addend := p.load(sign), p.load(sign.plus(cacheLine))
		for offset := 0; offset < p.blockBytes(); offset += p.vectorBytes() {
			p.store(out.at(offset), p.add(p.mulAdd(addend, operand(rotated.at(offset)), factor), operand(in.at(offset))))
		}
		p.free(rotated, sign.base)
		p.stream()
		for _, s := range []scalar{position, in, out} {
			p.advance(s, p.blockBytes())
		}
	})
	p.free(in, out, position)
}

// A source gives a polynomial's coefficients as doubles.
type source struct {
	start scalar // which splitRow uses up
	bytes int    // for each coefficient
	read  func(at address) *value
}

// splitRow folds a polynomial, takes it through the outer passes, and moves on to the next
// row. Meanwhile it prefetches some bytes at next, and moves that on too.
func (p *program) splitRow(size int, row scalar, from source, next scalar, nextBytes int) {
	radix := p.rootRadix(size)
	span, half := 8*size/radix, from.bytes*size/2
	in, out, runs := from.start, p.offset(row, 0), span/p.pointBytes()
	p.holding(func() {
		p.repeat(runs, func() {
			y := p.splitRoot(radix, func(j int) point {
				return point{from.read(in.at(j * half / radix)), from.read(in.at(half + j*half/radix))}
			})
			for j := range y {
				p.storePoint(out.at(j*span), y[j])
			}
			if nextBytes > 0 {
				p.prefetch(next.at(0), nextBytes/runs)
				p.advance(next, nextBytes/runs)
			}
			p.stream()
			p.advance(in, from.bytes*p.lanes)
			p.advance(out, p.pointBytes())
		})
	})
	p.free(in, out)
	for _, nodes := range p.middlePasses(size) {
		p.middlePass(size, nodes, row, func(at address, span int, w twiddle) [4]point {
			return p.split(p.loadForSplit(at, span), w)
		})
	}
	p.advance(row, p.stride(size))
}

// middlePass applies a butterfly, in place, all over the nodes of one depth.
func (p *program) middlePass(size, nodes int, row scalar, butterfly func(at address, span int, w twiddle) [4]point) {
	table, data := p.argument("outer"), p.offset(row, 0)
	span, width := 8*size/nodes/4, p.registers/16
	p.advance(table, nodes*p.twiddleBytes())
	p.repeat(nodes, func() {
		p.holding(func() {
			p.repeat(span/p.pointBytes()/width, func() {
				for i := range width {
					at := data.at(i * p.pointBytes())
					p.storeFour(at, span, butterfly(at, span, p.twiddleAt(table.at(0))))
				}
				p.advance(data, width*p.pointBytes())
			})
		})
		p.stream()
		p.advance(data, 3*span)
		p.advance(table, p.twiddleBytes())
	})
	p.free(table, data)
}

// inverse finishes the inverse transform of each polynomial's sum, and adds it to acc.
// Adding to a biased accumulator rounds for free.
func inverse(t *target, size int) *program {
	return t.routine(fmt.Sprint("inverse", size), func(p *program) {
		p.joinRows(size, 8, t.stride(size), func(at address, x term) {
			p.store(at, p.addTerms(term{operand(at), 1}, x).value)
		})
	})
}

// joinRows takes a count of sums through the outer passes, and updates with them polynomials
// that lie a stride apart, with some bytes for each coefficient.
func (p *program) joinRows(size, bytes, stride int, update func(at address, x term)) {
	acc, row := p.argument("acc"), p.argument("rows")
	p.loop("count", func() {
		for _, nodes := range slices.Backward(p.middlePasses(size)) {
			p.middlePass(size, nodes, row, func(at address, span int, w twiddle) [4]point {
				return p.join(p.loadFour(at, span), w)
			})
		}
		p.lastPass(size, bytes, stride, row, acc, update)
		p.advance(acc, stride)
		p.advanceBy(row, "sumStride")
	})
}

// lastPass joins the root. Meanwhile it prefetches the next sum and polynomial.
func (p *program) lastPass(size, bytes, stride int, row, acc scalar, update func(at address, x term)) {
	y := make([]point, p.rootRadix(size))
	span, half := 8*size/len(y), bytes*size/2
	in, out, next := p.offset(row, 0), p.offset(acc, 0), p.offset(row, 0)
	p.advanceBy(next, "sumStride")
	nextAcc, runBytes := p.offset(acc, stride), len(y)*p.pointBytes()
	unrolled := 1
	if p.forZen4() { // a run begins with additions and ends with stores, so runs should overlap
		unrolled = span / p.pointBytes()
	}
	p.holding(func() {
		p.repeat(span/p.pointBytes()/unrolled, func() {
			for run := range unrolled {
				for j := range y {
					y[j] = p.loadPoint(in.at(run*p.pointBytes() + j*span))
				}
				p.prefetch(nextAcc.at(run*runBytes*bytes/8), runBytes*bytes/8)
				p.prefetch(next.at(run*runBytes), runBytes)
				for j, x := range p.joinRoot(y) {
					at := out.at(run*bytes*p.lanes + j*half/len(y))
					update(at, x.re)
					update(at.plus(half), x.im)
				}
			}
			p.advance(next, unrolled*runBytes)
			p.advance(nextAcc, unrolled*runBytes*bytes/8)
			p.stream()
			p.advance(in, unrolled*p.pointBytes())
			p.advance(out, unrolled*bytes*p.lanes)
		})
	})
	p.free(in, out, next, nextAcc)
}

// reduce keeps the low word of each coefficient, for a count of blocks.
func reduce(t *target) *program {
	return t.routine("reduce", func(p *program) {
		acc, lowWord, bias := p.argument("acc"), p.load(field("lowWord")), p.load(field("bias"))
		p.loop("count", func() {
			for offset := 0; offset < p.blockBytes(); offset += p.vectorBytes() {
				p.store(acc.at(offset), p.define(opOr, p.define(opAnd, lowWord, operand(acc.at(offset))), bias))
			}
			p.advance(acc, p.blockBytes())
		})
	})
}
