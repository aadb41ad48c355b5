package main

// These routines make a selector. Its trace needs more than 32 bits, so it works on
// polynomials of doubles, which are never reduced but to take their digits.

// forwardReal writes a row for each level of the digits of each of a count of polynomials.
// Adding and subtracting turnBias finds a coefficient's whole turns. What is left goes to
// the scratch as rotate would write it.
func forwardReal(t *target) *program {
	return t.scaledRoutine("forwardReal", func(p *program) {
		acc, row := p.argument("acc"), p.argument("rows")
		p.loop("count", func() {
			turnBias, factor, addend := p.load(field("turnBias")), p.load(field("signs")), p.load(field("signs").plus(cacheLine))
			out := p.argument("scratch")
			p.repeat(8*scaledSize/p.blockBytes(), func() {
				for offset := 0; offset < p.blockBytes(); offset += p.vectorBytes() {
					x := p.load(acc.at(offset))
					p.store(out.at(offset), p.mulAdd(addend, p.sub(x, p.sub(p.add(x, turnBias), turnBias)), factor))
				}
				p.stream()
				p.advance(acc, p.blockBytes())
				p.advance(out, p.blockBytes())
			})
			p.free(out)
			p.advance(acc, p.blockBytes())
			p.splitLevels(scaledSize, row, acc)
		})
	})
}

// forwardPlain writes a row for each of a count of polynomials, taken whole.
func forwardPlain(t *target) *program {
	return t.scaledRoutine("forwardPlain", func(p *program) {
		acc, row := p.argument("acc"), p.argument("rows")
		p.loop("count", func() {
			p.splitRow(scaledSize, row, source{p.offset(acc, 0), 8, p.load}, call, 0)
			p.advance(acc, p.stride(scaledSize))
		})
	})
}

// mix writes to acc the weighted sum of two runs of some blocks, in each polynomial of a ciphertext.
func mix(t *target) *program {
	return t.scaledRoutine("mix", func(p *program) {
		starts := []scalar{p.argument("acc"), p.argument("rows"), p.argument("key")}
		a, b := p.load(field("weights")), p.load(field("weights").plus(cacheLine))
		p.loop("count", func() {
			out, x, y := p.offset(starts[0], 0), p.offset(starts[1], 0), p.offset(starts[2], 0)
			p.loop("blocks", func() {
				for offset := 0; offset < p.blockBytes(); offset += p.vectorBytes() {
					p.store(out.at(offset), p.mulAdd(p.mul(a, operand(x.at(offset))), b, operand(y.at(offset))))
				}
				for _, s := range []scalar{out, x, y} {
					p.advance(s, p.blockBytes())
				}
			})
			for _, s := range starts {
				p.advance(s, p.stride(scaledSize))
			}
		})
	})
}

// switchScheme takes the rows of a bundle for each few levels of a selector: the digits of the
// masks, then the body. For each matrix of the square key it writes the products to the selector
// at acc, with the scaled body added to that matrix's column. They stay in the Fourier domain.
// It takes one block, whose key lies as [point][matrix][row][column].
func switchScheme(t *target) *program {
	const squareRows = 2 * scaledRank
	return t.scaledRoutine("switchScheme", func(program *program) {
		p := newMatrixProduct(program, t.registers/16, 2)
		rowBytes := p.columns * p.pointBytes()
		p.eachBundle(p.finishRows, func(scalar) {
			digits, out := p.argument("scratch"), p.argument("acc")
			p.advance(digits, p.columns*p.slotBytes())
			p.repeat(4, func() {
				for matrix := range scaledRank {
					eachLevel := func(rows func()) { p.repeat(squareRows/p.depth, rows) }
					p.sumColumns(digits.at(0), p.key, eachLevel, func(column, level int, sum point) {
						if body := digits.at(squareRows*p.slotBytes() + level*p.blockBytes()); column == matrix {
							scale := p.load(field("scale"))
							sum = point{p.mulAdd(sum.re, scale, operand(body)), p.mulAdd(sum.im, scale, operand(body.plus(p.vectorBytes())))}
						}
						p.storePoint(out.at((matrix*len(selectScales)+level)*rowBytes+column*p.pointBytes()), sum)
					})
				}
				p.advance(digits, p.pointBytes())
				p.advance(out, scaledRank*len(selectScales)*rowBytes)
			})
			p.advance(out, (p.width-4*scaledRank*len(selectScales))*rowBytes)
			p.emit(instruction{op: opWrite, src: out, at: field("acc")})
			p.advance(p.key, -4*scaledRank*squareRows*rowBytes)
			p.free(digits, out)
		})
	})
}
