package main

import "fmt"

// These agree with the kernel's sum.go.
const (
	sumTerms   = 8
	sumVectors = 4
)

// sum writes to acc the weighted sum of some wires, for a count of runs of vectors. Acc may be one of them.
func sum(t *target, terms int) *program {
	return t.routine(fmt.Sprint("sum", terms), func(p *program) {
		out, wires, weights := p.argument("acc"), make([]scalar, terms), make([]*value, terms)
		for i := range terms {
			wires[i] = p.newScalar(instruction{op: opRead, at: field("wires").plus(8 * i)})
			weights[i] = p.load(field("weights").plus(i * cacheLine))
		}
		p.loop("count", func() {
			for offset := 0; offset < sumVectors*p.vectorBytes(); offset += p.vectorBytes() {
				total := p.define(opMulWords, weights[0], operand(wires[0].at(offset)))
				for i := 1; i < terms; i++ {
					total = p.define(opAddWords, total, p.define(opMulWords, weights[i], operand(wires[i].at(offset))))
				}
				p.store(out.at(offset), total)
			}
			for _, s := range append(wires, out) {
				p.advance(s, sumVectors*p.vectorBytes())
			}
		})
	})
}
