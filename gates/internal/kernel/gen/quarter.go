package main

import "fmt"

// These interleaved routines work on one quarter of each row. Each pass over it is a loop of
// its own: with 16 registers, a longer chain leaves the processor nothing to overlap.

// splitQuarter finishes the transforms of a count of rows.
func splitQuarter(t *target) *program {
	return t.routine("splitQuarter", func(p *program) {
		for _, nodes := range []int{1, 4, 16} {
			p.quarterPass(nodes, "stride", func(at address, span int, w twiddle) [4]point {
				return p.splitByAdding(func(j int) point { return p.loadPoint(at.plus(j * span)) }, w)
			})
		}
	})
}

// joinQuarter starts the inverse transforms of a count of gates' sums.
func joinQuarter(t *target) *program {
	return t.routine("joinQuarter", func(p *program) {
		for _, nodes := range []int{16, 4, 1} {
			p.quarterPass(nodes, "gateStride", func(at address, span int, w twiddle) [4]point {
				return p.join(p.loadFour(at, span), w)
			})
		}
	})
}

// quarterPass applies a butterfly, in place, all over the nodes of one depth, in a count
// of rows that are a field of the call apart. It streams after every few butterflies.
func (p *program) quarterPass(nodes int, stride string, butterfly func(at address, span int, w twiddle) [4]point) {
	const entryBytes = 8 * twiddleVectors
	table, node := p.argument("inner"), p.argument("rows")
	p.advance(table, (nodes-1)/3*entryBytes) // past the nodes above
	butterflies := quarterPoints / nodes / 4
	span, run := butterflies*p.pointBytes(), min(butterflies, 4)
	p.repeat(nodes, func() {
		w, row := p.broadcastTwiddle(table), p.offset(node, 0)
		p.loop("count", func() {
			data := p.offset(row, 0)
			p.repeat(butterflies/run, func() {
				for i := range run {
					at := data.at(i * p.pointBytes())
					p.storeFour(at, span, butterfly(at, span, w))
				}
				if run > 1 {
					p.stream()
					p.advance(data, run*p.pointBytes())
				}
			})
			p.free(data)
			p.advanceBy(row, stride)
		})
		if run == 1 {
			p.stream()
		}
		p.free(row)
		p.advance(node, 4*span)
		p.advance(table, entryBytes)
	})
	p.free(table, node)
}

// broadcastTwiddle loads the cosines and sines of a table that has one lane.
func (p *program) broadcastTwiddle(table scalar) twiddle {
	var parts [twiddleVectors]*value
	for _, part := range []int{0, 1, 3, 4, 6, 7} {
		parts[part] = p.read(opBroadcast, table.at(8*part))
	}
	return func(part int) *value { return parts[part] }
}

// multiplyQuarter multiplies the digits of a width of gates by the key.
func multiplyQuarter(t *target, width int) *program {
	return t.routine(fmt.Sprint("multiplyQuarterBy", width), func(p *program) {
		rows, key := p.argument("rows"), p.argument("key")
		run := max(2/width, 1) // so that streaming keeps an even pace
		p.repeat(quarterPoints/run, func() {
			for range run {
				p.multiplyPoint(rows, key, width)
				p.advance(rows, p.pointBytes())
				p.advance(key, interleavedPolynomials*interleavedLevels*p.pointBytes())
			}
			p.stream()
		})
	})
}

// multiplyPoint sums digit times key over the rows of the key. A digit goes from its own
// lane to all of them, and a gate's sum replaces its first row.
func (p *program) multiplyPoint(rows, key scalar, width int) {
	const lead = 2 * cacheLine
	digits := func(gate, level int) address {
		return rows.at((gate*interleavedLevels + level) * p.interleavedStride())
	}
	sums := make([]gaussSum, width)
	for row := range interleavedPolynomials * interleavedLevels {
		k := p.loadPoint(key.at(row * p.pointBytes()))
		both, lane := p.add(k.re, k.im), row/interleavedLevels
		for gate := range sums {
			at := digits(gate, row%interleavedLevels).plus(8 * lane)
			if lane == 0 {
				p.prefetch(at.plus(lead), cacheLine)
			}
			sums[gate].add(p, point{p.read(opBroadcast, at), p.read(opBroadcast, at.plus(p.vectorBytes()))}, k, both)
		}
	}
	for gate, sum := range sums {
		p.storePoint(digits(gate, 0), sum.total(p))
	}
}

// A gaussSum adds complex products (a + ib)(c + id) in three multiplications, not four.
type gaussSum struct{ ac, bd, cross *value }

// add takes y.re + y.im from its caller, who can share it between gates.
func (s *gaussSum) add(p *program, x, y point, yBoth *value) {
	addProduct := func(sum, a, b *value) *value {
		if sum == nil {
			return p.mul(a, b)
		}
		return p.mulAdd(sum, a, b)
	}
	s.ac, s.bd = addProduct(s.ac, x.re, y.re), addProduct(s.bd, x.im, y.im)
	s.cross = addProduct(s.cross, p.add(x.re, x.im), yBoth)
}

func (s *gaussSum) total(p *program) point {
	return point{p.sub(s.ac, s.bd), p.sub(s.cross, p.add(s.ac, s.bd))}
}
