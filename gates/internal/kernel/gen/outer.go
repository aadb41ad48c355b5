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
			digit, next := p.offset(call, 0), p.offset(acc, 0)
			p.loop("levels", func() {
				p.firstPass(size, row, digit, next)
				for _, nodes := range t.middlePasses(size) {
					p.middlePass(size, nodes, row, func(at address, span int, w twiddle) [4]point {
						return p.split(p.loadForSplit(at, span), w)
					})
				}
				p.advance(row, t.stride(size))
				p.advance(digit, 2*cacheLine)
			})
			p.free(digit, next)
		})
	})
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

// firstPass takes one level's digits out of the scratch, folds them, and splits the root.
// Meanwhile it prefetches the next polynomial, half for each level.
func (p *program) firstPass(size int, row, level, next scalar) {
	radix := p.rootRadix(size)
	span := 8 * size / radix
	in, out := p.argument("scratch"), p.offset(row, 0)
	table := field("digits")
	table.base = level
	digit := func(offset int) *value {
		return p.sub(p.constant(table.plus(cacheLine)), p.define(opAnd, p.constant(table), operand(in.at(offset))))
	}
	p.holding(func() {
		p.repeat(span/p.pointBytes(), func() {
			y := p.splitRoot(radix, func(j int) point { return point{digit(j * span / 2), digit(4*size + j*span/2)} })
			for j := range y {
				p.storePoint(out.at(j*span), y[j])
			}
			p.prefetch(next.at(0), radix*p.vectorBytes())
			p.advance(next, radix*p.vectorBytes())
			p.stream()
			p.advance(in, p.vectorBytes())
			p.advance(out, p.pointBytes())
		})
	})
	p.free(in, out)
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
func inverse(t *target, size int) *program {
	return t.routine(fmt.Sprint("inverse", size), func(p *program) {
		acc, row := p.argument("acc"), p.argument("rows")
		p.loop("count", func() {
			for _, nodes := range slices.Backward(t.middlePasses(size)) {
				p.middlePass(size, nodes, row, func(at address, span int, w twiddle) [4]point {
					return p.join(p.loadFour(at, span), w)
				})
			}
			p.lastPass(size, row, acc)
			p.advance(acc, t.stride(size))
			p.advanceBy(row, "sumStride")
		})
	})
}

// lastPass joins the root. Adding to the biased accumulator rounds for free.
// Meanwhile it prefetches the next sum and polynomial.
func (p *program) lastPass(size int, row, acc scalar) {
	y := make([]point, p.rootRadix(size))
	span := 8 * size / len(y)
	in, out, next := p.offset(row, 0), p.offset(acc, 0), p.offset(row, 0)
	p.advanceBy(next, "sumStride")
	nextAcc := p.offset(acc, p.stride(size))
	update := func(at address, x term) { p.store(at, p.addTerms(term{operand(at), 1}, x).value) }
	p.holding(func() {
		p.repeat(span/p.pointBytes(), func() {
			for j := range y {
				y[j] = p.loadPoint(in.at(j * span))
			}
			p.prefetch(nextAcc.at(0), len(y)*p.pointBytes())
			p.prefetch(next.at(0), len(y)*p.pointBytes())
			for j, x := range p.joinRoot(y) {
				update(out.at(j*span/2), x.re)
				update(out.at(4*size+j*span/2), x.im)
			}
			p.advance(next, len(y)*p.pointBytes())
			p.advance(nextAcc, len(y)*p.pointBytes())
			p.stream()
			p.advance(in, p.pointBytes())
			p.advance(out, p.vectorBytes())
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
