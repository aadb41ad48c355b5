package main

import "fmt"

// These are the products of a scaled set. On amd64 they are balanced for processors whose adders
// are apart from their multipliers: a complex product takes three multiplications, and columns go
// in two groups, so that their three sums each fit in the registers.

// A matrixProduct sums digit times key over rows that come depth at a time.
type matrixProduct struct {
	product
	depth        int
	levels       int  // if known, so that the sums are unrolled
	constantBody bool // only the constant term of the last column is wanted
}

func newMatrixProduct(p *program, width, depth int) matrixProduct {
	return matrixProduct{product: newProduct(p, scaledColumns, width), depth: depth}
}

// multiplyMatrix is multiply for a key with some levels of some rows each. With no
// levels here, the call counts them.
func multiplyMatrix(t *target, name string, width, depth, levels int, constantBody bool) *program {
	return t.scaledRoutine(fmt.Sprint(name, "By", width), func(program *program) {
		p := newMatrixProduct(program, width, depth)
		p.constantBody, p.levels = constantBody, levels
		finish, start := p.finishRows, func(bundle scalar) { p.startSums(bundle, p.columns, nil) }
		switch {
		case constantBody:
			start = func(bundle scalar) { p.startSums(bundle, p.columns-1, p.addRealParts) }
		case p.forZen4() && levels > 0 && width > 1:
			finish, start = p.finishLevels, p.startAllSums
		}
		p.eachBundle(finish, func(bundle scalar) {
			key, out := p.offset(p.key, 0), p.argument("scratch")
			p.repeat(4, func() {
				p.sumColumns(out.at(p.columns*p.slotBytes()), key, func(rows func()) { p.loop("levels", rows) },
					func(column, gate int, sum point) {
						at := out.at(column*p.slotBytes() + gate*p.blockBytes())
						if sum.im == nil {
							p.store(at, sum.re)
						} else {
							p.storePoint(at, sum)
						}
					})
				p.advance(out, p.pointBytes())
			})
			p.free(key, out)
			start(bundle)
		})
	})
}

// finishLevels is finishRows, unrolled so that the passes of many blocks overlap. A block's
// passes each keep only one kind of pipe busy.
func (p matrixProduct) finishLevels(bundle scalar) {
	in, out, stride := p.gates(bundle), p.argument("scratch"), p.stride(scaledSize)
	p.advance(out, p.columns*p.slotBytes())
	p.holding(func() {
		p.repeat(p.levels, func() {
			for i := range p.depth {
				for gate, row := range in {
					p.storeFour(out.at(i*p.slotBytes()+gate*p.blockBytes()), p.pointBytes(), p.splitBlock(row.at(i*stride), p.table))
				}
			}
			for _, row := range in {
				p.advance(row, p.depth*stride)
			}
			p.advance(out, p.depth*p.slotBytes())
			p.stream()
		})
	})
	p.free(append(in, out)...)
}

// startAllSums is startSums, unrolled in the same way.
func (p matrixProduct) startAllSums(bundle scalar) {
	in, out, stride := p.argument("scratch"), p.gates(bundle), p.levels*p.stride(scaledSize)
	p.holding(func() {
		for sum := range p.columns {
			for gate, row := range out {
				p.storeFour(row.at(sum*stride), p.pointBytes(), p.joinBlock(in.at(sum*p.slotBytes()+gate*p.blockBytes()), p.table))
			}
		}
		p.stream()
	})
	p.free(append(out, in)...)
}

// addRealParts writes one vector whose lanes add up to a block's share of the constant term.
func (p matrixProduct) addRealParts(row, block address) {
	sum := p.load(block)
	for i := 1; i < 4; i++ {
		sum = p.add(sum, operand(block.plus(i*p.pointBytes())))
	}
	p.store(row, sum)
}

func (p matrixProduct) columnGroups() [][]int {
	if p.balanced {
		return [][]int{{0, 1, 2}, {3, 4}}
	}
	return [][]int{{0, 1, 2, 3, 4}}
}

// sumColumns sums the products of one point, hands over each sum, and moves the key on.
func (p matrixProduct) sumColumns(digits address, key scalar, eachLevel func(func()), use func(column, gate int, sum point)) {
	rowBytes, groups := p.columns*p.pointBytes(), p.columnGroups()
	for n, group := range groups {
		sums, rows := make([]gaussSum, len(group)*p.width), p.depth
		if p.levels > 0 { // a first product that is not fused leaves a port to the stores
			eachLevel, rows = func(all func()) { all() }, p.levels*p.depth
		} else {
			p.clear(sums, group)
		}
		in, row := p.offset(digits.base, digits.offset), key
		if n < len(groups)-1 {
			row = p.offset(key, 0)
		}
		eachLevel(func() {
			for i := range rows {
				p.addColumns(sums, group, in.at(i*p.slotBytes()), row.at(i*rowBytes))
			}
			p.advance(in, rows*p.slotBytes())
			p.advance(row, rows*rowBytes)
		})
		if p.free(in); row != key {
			p.free(row)
		}
		p.stream()
		for i, sum := range sums {
			use(group[i/p.width], i%p.width, p.total(sum, group[i/p.width]))
		}
	}
}

func (p matrixProduct) clear(sums []gaussSum, group []int) {
	for i := range sums {
		if sums[i] = (gaussSum{ac: p.define(opZero), bd: p.define(opZero)}); p.balanced && !p.isReal(group[i/p.width]) {
			sums[i].cross = p.define(opZero)
		}
	}
}

func (p matrixProduct) isReal(column int) bool { return p.constantBody && column == p.columns-1 }

// total finishes a sum. One that is not balanced holds its real part in ac, and the other in bd.
func (p matrixProduct) total(sum gaussSum, column int) point {
	switch {
	case p.isReal(column):
		return point{re: p.sub(sum.ac, sum.bd)}
	case p.balanced:
		return sum.total(p.program)
	default:
		return point{sum.ac, sum.bd}
	}
}

// addColumns adds one row's products to the sums of a group of columns.
func (p matrixProduct) addColumns(sums []gaussSum, group []int, row, key address) {
	digits, both := make([]point, p.width), make([]*value, p.width)
	for gate := range digits {
		if digits[gate] = p.loadPoint(row.plus(gate * p.blockBytes())); p.balanced {
			both[gate] = p.add(digits[gate].re, digits[gate].im)
		}
	}
	for n, column := range group {
		k, sums := p.loadKey(key.plus(column*p.pointBytes())), sums[n*p.width:][:p.width]
		for gate := range sums {
			if x, sum := digits[gate], &sums[gate]; p.balanced || p.isReal(column) {
				p.addProduct(&sum.ac, x.re, k.re)
				p.addProduct(&sum.bd, x.im, k.im)
			} else {
				p.addProduct(&sum.ac, x.re, k.re)
				p.addProduct(&sum.bd, x.im, k.re)
				p.accumulate(opMulSub, sum.ac, x.im, k.im)
				p.accumulate(opMulAdd, sum.bd, x.re, k.im)
			}
		}
		if p.balanced && !p.isReal(column) {
			kBoth := p.add(k.re, k.im)
			for gate := range sums {
				p.addProduct(&sums[gate].cross, both[gate], kBoth)
			}
		}
	}
}

// addProduct adds a·b to a sum, or starts the sum with it.
func (p *program) addProduct(sum **value, a, b *value) {
	if *sum == nil {
		*sum = p.mul(a, b)
	} else {
		p.accumulate(opMulAdd, *sum, a, b)
	}
}
