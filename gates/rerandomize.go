package gates

import (
	"github.com/arctyrex/arctyrex/internal/sample"
	"github.com/arctyrex/arctyrex/internal/scaled"
	"github.com/arctyrex/arctyrex/internal/widekey"
)

// rerandomizeTerms gives 132 bits of choice on the default set.
const rerandomizeTerms = 8

// Rerandomize adds to ct some encryptions of zero, chosen by a public seed and an
// index. A bootstrap's noise is a function of its input, so copies of a ciphertext
// would bootstrap to equal noise; after this they count as independent sources. The
// noise that ct already has stays, and is not hidden.
func (k *EvalKey) Rerandomize(ct Ciphertext, seed [32]byte, index int) {
	p := k.params
	size, levels := p.Literal().PolynomialSize, p.Literal().BootstrapLevels
	var words [3 * rerandomizeTerms]uint32
	sample.NewMasks(seed).Fill(words[:], sample.Rerandomization, index)
	glwe, zero := make([]uint32, p.glweWords()), make(Ciphertext, p.Words())
	for term := range rerandomizeTerms {
		choose := func(word, count int) int { return int(words[3*term+word] % uint32(count)) }
		// The last rows of a GGSW ciphertext hold their message in the constant term
		// alone. Each term has key bits of its own, so no noise is added twice.
		bit := choose(0, p.Literal().LWEDimension/rerandomizeTerms)*rerandomizeTerms + term
		if p.Scaled() {
			wide := make([]uint64, p.glweWords())
			widekey.Row(k, widekey.FirstRow(p.Literal().LWEDimension, scaled.FineKey, bit+1)-1-choose(1, scaled.Fine.Levels), wide)
			clear(glwe)
			addRounded(glwe, wide)
		} else {
			k.bootstrapGLWE((bit+1)*p.ggswRows()-1-choose(1, levels), glwe)
		}
		p.extractWire(zero, glwe, 1+choose(2, size-1))
		for i, word := range zero {
			ct[i] += word
		}
	}
}

// RerandomizeVariance returns the noise that [EvalKey.Rerandomize] adds.
func (p Params) RerandomizeVariance() float64 {
	if p.Scaled() { // beside the rounding to 32 bits, the key's own noise is nothing
		return rerandomizeTerms * (p.keyGain() + 1) * roundingVariance(32)
	}
	choices := p.Literal().LWEDimension * p.Literal().BootstrapLevels * (p.Literal().PolynomialSize - 1)
	return rerandomizeTerms * loudVariance(p.Literal().GLWEStdDev, choices)
}
