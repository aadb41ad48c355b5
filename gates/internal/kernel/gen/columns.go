package main

import "fmt"

// These are the products of a scaled set. On amd64 they are balanced for processors whose adders
// are apart from their multipliers: a complex product takes three multiplications, and columns go
// in two groups, so that their three sums each fit in the registers.

// A matrixProduct sums digit times key over rows that come depth at a time.
type matrixProduct struct {
	product
	depth        int
	constantBody bool // only the constant term of the last column is wanted
}

func newMatrixProduct(p *program, width, depth int) matrixProduct {
	return matrixProduct{product: newProduct(p, scaledColumns, width), depth: depth}
}

// multiplyMatrix is multiply for a key with a count of levels of some rows each.
func multiplyMatrix(t *target, name string, width, depth int, constantBody bool) *program {
	return t.scaledRoutine(fmt.Sprint(name, "By", width), func(program *program) {
		p := newMatrixProduct(program, width, depth)
		p.constantBody = constantBody
		p.eachBundle(func(bundle scalar) {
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
			if constantBody {
				p.startSums(bundle, p.columns-1, p.addRealParts)
			} else {
				p.startSums(bundle, p.columns, nil)
			}
		})
	})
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
		sums := make([]gaussSum, len(group)*p.width)
		for i := range sums {
			if sums[i] = (gaussSum{ac: p.define(opZero), bd: p.define(opZero)}); p.balanced && !p.isReal(group[i/p.width]) {
				sums[i].cross = p.define(opZero)
			}
		}
		in, row := p.offset(digits.base, digits.offset), key
		if n < len(groups)-1 {
			row = p.offset(key, 0)
		}
		eachLevel(func() {
			for i := range p.depth {
				p.addColumns(sums, group, in.at(i*p.slotBytes()), row.at(i*rowBytes))
			}
			p.advance(in, p.depth*p.slotBytes())
			p.advance(row, p.depth*rowBytes)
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
		for gate, sum := range sums {
			if x := digits[gate]; p.balanced || p.isReal(column) {
				p.accumulate(opMulAdd, sum.ac, x.re, k.re)
				p.accumulate(opMulAdd, sum.bd, x.im, k.im)
			} else {
				p.accumulate(opMulAdd, sum.ac, x.re, k.re)
				p.accumulate(opMulAdd, sum.bd, x.im, k.re)
				p.accumulate(opMulSub, sum.ac, x.im, k.im)
				p.accumulate(opMulAdd, sum.bd, x.re, k.im)
			}
		}
		if sums[0].cross != nil {
			kBoth := p.add(k.re, k.im)
			for gate, sum := range sums {
				p.accumulate(opMulAdd, sum.cross, both[gate], kBoth)
			}
		}
	}
}
