package main

// The inner passes finish the transform of a block of four points without leaving
// the registers. The first splits across the vectors. Shuffles then trade bits of
// the lane's number for bits of the vector's, so that the next pass does so too.
// The kernel's innerNodes follows the nodes through the same steps.

type innerPass struct {
	shuffle     func([4]point) [4]point // its own inverse
	split, join func([4]point, twiddle) [4]point
}

func (p *program) innerPasses() []innerPass {
	passes := []innerPass{{func(x [4]point) [4]point { return x }, p.split, p.join}}
	if p.forZen4() { // which evens the load on its pipes
		passes = append(passes, innerPass{p.transpose, p.splitMixed, p.join})
	} else if p.lanes >= 4 {
		passes = append(passes, innerPass{p.transpose, p.split, p.join})
	}
	if p.lanes != 4 {
		passes = append(passes, innerPass{p.unzip, p.splitSiblings, p.joinSiblings})
	}
	return passes
}

func (p *program) innerTableBytes() int { return len(p.innerPasses()) * p.twiddleBytes() }

// exchange shuffles together the points whose numbers differ in one bit.
func (p *program) exchange(x [4]point, bit int, even, odd opcode) [4]point {
	for i := range x {
		if j := i | bit; j != i {
			x[i].re, x[j].re = p.define(even, x[i].re, x[j].re), p.define(odd, x[i].re, x[j].re)
			x[i].im, x[j].im = p.define(even, x[i].im, x[j].im), p.define(odd, x[i].im, x[j].im)
		}
	}
	return x
}

// transpose trades the vector's number for the top two bits of the lane's.
func (p *program) transpose(x [4]point) [4]point {
	if p.lanes == 4 {
		x = p.exchange(x, 1, opEvenLanes, opOddLanes)
	} else {
		x = p.exchange(x, 1, opEvenParts, opOddParts)
	}
	return p.exchange(x, 2, opEvenParts, opOddParts)
}

// unzip trades the top bit of the vector's number for the lowest of the lane's.
func (p *program) unzip(x [4]point) [4]point { return p.exchange(x, 2, opEvenLanes, opOddLanes) }

func (p *program) splitBlock(at address, table scalar) [4]point {
	x := p.loadForSplit(at, p.pointBytes())
	for n, pass := range p.innerPasses() {
		x = pass.split(pass.shuffle(x), p.twiddleAt(table.at(n*p.twiddleBytes())))
	}
	return x
}

func (p *program) joinBlock(at address, table scalar) [4]point {
	x, passes := p.loadFour(at, p.pointBytes()), p.innerPasses()
	for n := len(passes) - 1; n >= 0; n-- {
		x = passes[n].shuffle(passes[n].join(x, p.twiddleAt(table.at(n*p.twiddleBytes()))))
	}
	return x
}

// finishKey finishes the transforms of a count of rows, and writes them to the key, scaled.
func finishKey(t *target) *program {
	return t.routine("finishKey", func(p *program) {
		rows, key, table := p.argument("rows"), p.argument("key"), p.argument("inner")
		p.loop("blocks", func() {
			in, column := p.offset(rows, 0), p.offset(key, 0)
			p.holding(func() {
				p.loop("count", func() {
					out, scale := p.offset(column, 0), p.constant(field("scale"))
					for _, x := range p.splitBlock(in.at(0), table) {
						p.storePoint(out.at(0), point{p.mul(x.re, scale), p.mul(x.im, scale)})
						p.advanceBy(out, "keyStride")
					}
					p.free(out)
					p.advanceBy(in, "stride")
					p.advance(column, p.pointBytes())
				})
			})
			p.free(in, column)
			p.nextBlock(rows, key, table)
		})
	})
}

func (p *program) nextBlock(rows, key, table scalar) {
	p.advance(rows, p.blockBytes())
	p.advance(table, p.innerTableBytes())
	for range 4 {
		p.advanceBy(key, "keyStride")
	}
}
