package gates

import "github.com/arctyrex/arctyrex/gates/internal/ntt"

// ExactBootstrap replaces ct with a fresh encryption of the sign of its phase. It
// uses integer arithmetic only, and is the slow reference for the other paths. The
// first call on an unscaled set expands the key, which then keeps as much memory as an Evaluator.
func (k *EvalKey) ExactBootstrap(ct Ciphertext) {
	if k.params.Scaled() {
		k.exactScaled(Gate{Op: Quick, Scale: 2}, []Ciphertext{ct})
		for i := range ct {
			ct[i] = -ct[i]
		}
		ct[len(ct)-1] += eighth
		return
	}
	k.params.extractWire(ct, k.blindRotate(k.switchDown(ct, 0)), 0)
}

// ExactEvaluate is the reference for [Evaluator.Evaluate], in integer arithmetic. On a scaled
// set their results differ in their masks and their noise, since the FFT is not exact there.
func (k *EvalKey) ExactEvaluate(list []Gate, out []Ciphertext, wire func(uint32) Ciphertext) {
	for task, out := range k.params.tasks(list, out) {
		g := task[0]
		if g.Op == Selector {
			s := k.newExactSelector(selectorWires(g, wire))
			for i, g := range task[1:] {
				s.apply(g, out[1+i], wire)
			}
			continue
		}
		switch g.Combine(out[0], wire); {
		case g.Op.scaled():
			k.exactScaled(g, out)
		case g.Op.Bootstrapped():
			k.ExactBootstrap(out[0])
		}
	}
}

// blindRotate returns a GLWE encryption of X^-phase·T, where every coefficient of
// the test polynomial T is 1/8. Its constant term is 1/8 for a phase in [0, N), and
// -1/8 otherwise. From acc = (0, ..., 0, X^-body·T), each mask word in turn does
//
//	acc += Σ digit(X^a[i]·acc[c] - acc[c], level) · BootstrapRow(i)[c][level]
func (k *EvalKey) blindRotate(small []uint32) []uint32 {
	k.exact.once.Do(k.transformRows)
	p, gadget, ring := k.params, k.params.bootstrapGadget(), k.exact.ring
	size := p.Literal().PolynomialSize
	rotated, digits := make([]uint32, size), make([]uint32, size)
	transformed, sums := make(ntt.Poly, size), make(ntt.Poly, p.glweWords())

	accumulator, test := make([]uint32, p.glweWords()), make([]uint32, size)
	for j := range test {
		test[j] = eighth
	}
	rotate(accumulator[p.bigDimension():], test, 2*size-int(small[p.Literal().LWEDimension]))

	for i, ggsw := range k.exact.rows {
		for c := range p.Literal().GLWEDimension + 1 {
			polynomial := accumulator[c*size:][:size]
			rotate(rotated, polynomial, int(small[i]))
			for level := range gadget.levels {
				for j := range digits {
					digits[j] = uint32(gadget.digit(rotated[j]-polynomial[j], level))
				}
				ring.Forward(transformed, digits)
				glwe := ggsw[(c*gadget.levels+level)*len(sums):]
				for start := 0; start < len(sums); start += size {
					sums[start:start+size].AddProduct(transformed, glwe[start:])
				}
			}
		}
		for start := 0; start < len(sums); start += size {
			ring.AddInverse(accumulator[start:start+size], sums[start:start+size])
		}
	}
	return accumulator
}

func (k *EvalKey) transformRows() {
	p := k.params
	k.exact.ring, k.exact.rows = ntt.NewRing(p.Literal().PolynomialSize), make([]ntt.Poly, p.Literal().LWEDimension)
	forEach(p.Literal().LWEDimension, func(i int) {
		row := make([]uint32, p.ggswWords())
		k.BootstrapRow(i, row)
		k.exact.rows[i] = make(ntt.Poly, len(row))
		k.exact.ring.Forward(k.exact.rows[i], row)
	})
}

// rotate writes X^power·src modulo X^N+1 to dst.
func rotate[W uint32 | uint64](dst, src []W, power int) {
	size := len(src)
	for j, word := range src {
		if (j+power)&size != 0 {
			word = -word
		}
		dst[(j+power)&(size-1)] = word
	}
}

// extractWire writes one coefficient of a GLWE ciphertext as a wire.
func (p Params) extractWire(dst Ciphertext, glwe []uint32, coefficient int) {
	size := p.Literal().PolynomialSize
	for start := 0; start < p.bigDimension(); start += size {
		for j := range size {
			if j <= coefficient {
				dst[start+j] = glwe[start+coefficient-j]
			} else {
				dst[start+j] = -glwe[start+size+coefficient-j]
			}
		}
	}
	dst[p.bigDimension()] = glwe[p.bigDimension()+coefficient]
}
