package main

import (
	"fmt"
	"io"
	"math/bits"
)

// The routines of a scaled set are written for its one shape. Those here work between
// polynomials of 32-bit words and rows. The kernel's words.go has the layout.

const (
	scaledSize, scaledRank = 512, 4
	scaledColumns          = scaledRank + 1

	wordBytes     = 4 * scaledSize
	paddedBytes   = wordBytes + 256
	rotateVectors = 4
)

// selectScales are the ends of a select's digits.
var selectScales = []int{4, 8, 13, 18}

func listScaled(source io.Writer, t *target, include func(*program) string) {
	products := func(name string, depth, levels int, constantBody bool) (list string) {
		for width := range t.registers / 16 {
			list += include(multiplyMatrix(t, name, width+1, depth, levels, constantBody)) + ", "
		}
		return name + ": []routine{" + list + "},"
	}
	one := func(name string, p *program) string { return name + ": " + include(p) + "," }
	for _, line := range []string{
		"scaled: scaledRoutines{",
		fmt.Sprintf("forwardWords: [...]routine{%s, %s},", include(forwardWords(t, 1)), include(forwardWords(t, 2))),
		products("multiplyQuick", scaledColumns, 1, false), products("multiplyFine", scaledColumns, 2, false),
		one("inverseWords", inverseWords(t, "inverseWords", paddedBytes, t.lanes == 8)),
		one("forwardReal", forwardReal(t)), one("forwardPlain", forwardPlain(t)), one("mix", mix(t)),
		products("multiplyTrace", scaledRank, 0, false), one("switchScheme", switchScheme(t)),
		one("forwardSelect", forwardSelect(t)), products("multiplySelect", scaledRank, len(selectScales), true),
		one("inverseSelect", inverseWords(t, "inverseSelect", wordBytes, false)),
		"},",
	} {
		fmt.Fprintln(source, line)
	}
}

// forwardWords is forward for an accumulator of words.
func forwardWords(t *target, levels int) *program {
	return t.scaledRoutine(fmt.Sprint("forwardWords", levels), func(p *program) {
		acc, row := p.argument("acc"), p.argument("rows")
		p.loop("count", func() {
			p.rotateWords(acc, levels)
			p.advance(acc, paddedBytes)
			next := p.offset(acc, 0)
			p.splitWords(row, levels, next)
			p.free(next)
		})
	})
}

// splitWords writes a row for each of some polynomials of digits in the scratch, and
// prefetches one polynomial.
func (p *program) splitWords(row scalar, levels int, next scalar) {
	digits := p.argument("scratch")
	p.repeat(levels, func() {
		words := source{p.offset(digits, 0), 4, func(at address) *value { return p.read(opLoadWords, at) }}
		p.splitRow(scaledSize, row, words, next, wordBytes/levels)
		p.advance(digits, wordBytes)
	})
	p.free(digits)
}

// rotateWords writes each level's digits of X^a·acc - acc to the scratch, at their place
// value. It reads as rotate does; a sign is a mask for exclusive or, and an addend.
func (p *program) rotateWords(acc scalar, levels int) {
	run, zero := rotateVectors*p.vectorBytes(), p.define(opZero)
	for offset := 0; offset < run; offset += p.vectorBytes() {
		p.store(acc.at(wordBytes+offset), p.define(opSubWords, zero, operand(acc.at(offset))))
	}
	top, low := p.load(field("digits")), field("digits").plus(2*cacheLine)
	var lowMask, lowMiddle *value
	if levels > 1 {
		lowMask, lowMiddle = p.load(low), p.load(low.plus(cacheLine))
	}
	in, out, position := p.offset(acc, 0), p.argument("scratch"), p.argument("position")
	p.repeat(wordBytes/run, func() {
		rotated, sign := p.index(acc, position, wordBytes-1, 0), field("signs")
		sign.base = p.index(call, position, wordBytes, bits.TrailingZeros(wordBytes/(2*cacheLine)))
		flip, addend := p.load(sign), p.load(sign.plus(cacheLine))
		for offset := 0; offset < run; offset += p.vectorBytes() {
			x := p.define(opAddWords, p.define(opXor, flip, operand(rotated.at(offset))), p.define(opSubWords, addend, operand(in.at(offset))))
			p.store(out.at(offset), p.define(opAnd, x, top))
			if levels > 1 {
				p.store(out.at(wordBytes+offset), p.define(opSubWords, p.define(opAnd, x, lowMask), lowMiddle))
			}
		}
		p.free(rotated, sign.base)
		for _, s := range []scalar{position, in, out} {
			p.advance(s, run)
		}
	})
	p.free(in, out, position)
}

// inverseWords adds each of a count of sums to a polynomial of words. A coefficient may lie
// far beyond the bias's reach, so its multiple of 2^32 is first found by rounding, and taken off.
// AVX-512 can convert it instead: 2^63 is over 50 times the deviation of a quick product.
func inverseWords(t *target, name string, stride int, convert bool) *program {
	return t.scaledRoutine(name, func(p *program) {
		p.joinRows(scaledSize, 4, stride, func(at address, x term) {
			if convert {
				if !near(x.scale, 1) {
					x.value = p.mul(x.value, p.number(x.scale))
				}
				p.addLowWords(at, p.define(opRoundToLongs, x.value))
				return
			}
			rounded := p.addTerms(term{p.constant(field("turnBias")), 1}, x).value
			p.addLowWords(at, p.addTerms(term{p.sub(p.constant(field("bothBiases")), rounded), 1}, x).value)
		})
	})
}

// forwardSelect writes a row for each level of each of a count of polynomials of a wire. It
// adds each level's digits, and then the words, to a vector of the call's weights.
func forwardSelect(t *target) *program {
	return t.scaledRoutine("forwardSelect", func(p *program) {
		in, row := p.argument("acc"), p.argument("rows")
		p.loop("count", func() {
			p.selectDigits(in)
			next := p.offset(in, 0)
			p.splitWords(row, len(selectScales), next)
			p.free(next)
		})
	})
}

// selectDigits is SelectDigit of package scaled. A number less its half rounded down is
// its half rounded up.
func (p *program) selectDigits(in scalar) {
	totals := make([]*value, len(selectScales)+1)
	for i := range totals {
		totals[i] = p.load(field("weights").plus(i * cacheLine))
	}
	tally := func(total, x *value) { p.emit(instruction{op: opAddWords, out: total, in: []*value{total, x}}) }
	out := p.argument("scratch")
	p.repeat(wordBytes/p.vectorBytes(), func() {
		x, start := p.load(in.at(0)), 0
		for level, end := range selectScales {
			twice := x
			if start > 0 {
				twice = p.shift(opShiftLeft, x, start)
			}
			twice = p.shift(opShiftRightSign, twice, 31-(end-start))
			digit := p.define(opSubWords, twice, p.shift(opShiftRightSign, twice, 1))
			p.store(out.at(level*wordBytes), digit)
			tally(totals[level], digit)
			start = end
		}
		tally(totals[len(selectScales)], x)
		p.advance(in, p.vectorBytes())
		p.advance(out, p.vectorBytes())
	})
	p.free(out)
	for i, total := range totals {
		p.store(field("weights").plus(i*cacheLine), total)
	}
}
