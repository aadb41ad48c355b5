package main

import "fmt"

// keyLead is how far ahead the key is brought into the first-level cache.
const keyLead = 24 * cacheLine

// A product takes blocks of each gate's rows through the inner passes, the
// multiplication by the key, and the inner passes of the inverse. A width of gates
// go together, and share each load of the key. Between these stages their blocks lie
// in the scratch as [sums, then rows][gate].
type product struct {
	*program
	columns, width int
	key, table     scalar
}

// multiply runs over a count of bundles of that many gates, for each of some blocks.
func multiply(t *target, columns, width int) *program {
	return t.routine(fmt.Sprintf("multiply%dBy%d", columns, width), func(program *program) {
		p := newProduct(program, columns, width)
		p.eachBundle(p.finishRows, func(bundle scalar) {
			p.sumProducts()
			p.startSums(bundle, columns, nil)
		})
	})
}

func newProduct(p *program, columns, width int) product {
	return product{p, columns, width, p.argument("key"), p.argument("inner")}
}

// eachBundle finishes the transforms of each block of each bundle, and then uses them.
func (p product) eachBundle(finish, use func(bundle scalar)) {
	rows := p.argument("rows")
	p.loop("blocks", func() {
		bundle := p.offset(rows, 0)
		p.loop("count", func() {
			finish(bundle)
			use(bundle)
			for range p.width {
				p.advanceBy(bundle, "gateStride")
			}
		})
		p.nextBlock(rows, p.key, p.table)
	})
}

func (p product) slotBytes() int { return p.width * p.blockBytes() }

// gates returns a pointer to each gate of a bundle.
func (p product) gates(bundle scalar) []scalar {
	gates := []scalar{p.offset(bundle, 0)}
	for len(gates) < p.width {
		next := p.offset(gates[len(gates)-1], 0)
		p.advanceBy(next, "gateStride")
		gates = append(gates, next)
	}
	return gates
}

func (p product) finishRows(bundle scalar) {
	in, out, stride := p.gates(bundle), p.argument("scratch"), p.argument("stride")
	p.advance(out, p.columns*p.slotBytes())
	p.holding(func() {
		p.loop("rowCount", func() {
			for gate, row := range in {
				p.storeFour(out.at(gate*p.blockBytes()), p.pointBytes(), p.splitBlock(row.at(0), p.table))
				p.prefetch(address{base: row, index: stride}, p.blockBytes())
			}
			for _, row := range in {
				p.advanceBy(row, "stride")
			}
			p.advance(out, p.slotBytes())
			p.stream()
		})
	})
	p.free(append(in, out, stride)...)
}

// sumProducts sums digit times key over the rows, for each point of the block.
func (p product) sumProducts() {
	key, out := p.offset(p.key, 0), p.argument("scratch")
	p.repeat(4, func() {
		sums := make([]point, p.columns*p.width)
		for i := range sums {
			sums[i] = point{p.define(opZero), p.define(opZero)}
		}
		in := p.offset(out, p.columns*p.slotBytes())
		p.loop("levels", func() {
			for row := range p.columns {
				p.addRow(sums, in.at(row*p.slotBytes()), key.at(row*p.columns*p.pointBytes()))
			}
			p.advance(in, p.columns*p.slotBytes())
			p.advance(key, p.columns*p.columns*p.pointBytes())
			p.stream()
		})
		p.free(in)
		for i, sum := range sums {
			p.storePoint(out.at(i*p.blockBytes()), sum)
		}
		p.advance(out, p.pointBytes())
	})
	p.free(key, out)
}

func (p product) addRow(sums []point, row, key address) {
	digits := make([]point, p.width)
	for gate := range digits {
		digits[gate] = p.loadPoint(row.plus(gate * p.blockBytes()))
	}
	for c := range p.columns {
		k, column := p.loadKey(key.plus(c*p.pointBytes())), sums[c*p.width:]
		for gate, digit := range digits {
			p.accumulate(opMulAdd, column[gate].re, digit.re, k.re)
			p.accumulate(opMulAdd, column[gate].im, digit.im, k.re)
		}
		for gate, digit := range digits {
			p.accumulate(opMulSub, column[gate].re, digit.im, k.im)
			p.accumulate(opMulAdd, column[gate].im, digit.re, k.im)
		}
	}
}

func (p product) loadKey(at address) point {
	k := p.loadPoint(at)
	if p.lanes == 8 && !p.balanced { // the others use the key slowly enough without
		p.prefetch(at.plus(keyLead), cacheLine)
	}
	return k
}

// startSums writes each of some sums over its polynomial's first row. The next goes to last, if any.
func (p product) startSums(bundle scalar, sums int, last func(row, block address)) {
	in, out := p.argument("scratch"), p.gates(bundle)
	p.holding(func() {
		p.repeat(sums, func() {
			for gate, row := range out {
				p.storeFour(row.at(0), p.pointBytes(), p.joinBlock(in.at(gate*p.blockBytes()), p.table))
			}
			for _, row := range out {
				p.advanceBy(row, "sumStride")
			}
			p.advance(in, p.slotBytes())
			p.stream()
		})
	})
	for gate, row := range out {
		if last != nil {
			last(row.at(0), in.at(gate*p.blockBytes()))
		}
	}
	p.free(append(out, in)...)
}
