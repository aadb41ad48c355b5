package gates

import (
	"slices"

	"github.com/arctyrex/arctyrex/gates/internal/kernel"
)

// Shrink returns the bits of v in the Shrunk form, 928 bytes each on the default
// set. It is the first half of a bootstrap, the key switch and the modulus switch,
// so a bit that could be refreshed is shrunk within the same failure bound.
func (k *EvalKey) Shrink(v Packed) (Packed, error) {
	p := k.params
	if err := p.checkPacked(v); err != nil {
		return Packed{}, err
	}
	if v.Form == Shrunk {
		v.Words = slices.Clone(v.Words)
		return v, nil
	}
	shrunk := Packed{Form: Shrunk, Count: v.Count, Words: make([]uint32, p.PackedWords(Shrunk, v.Count))}
	switcher, err := kernel.NewSwitcher(p.shape(), k)
	if err != nil {
		return Packed{}, err
	}
	defer switcher.Close()
	switcher.SwitchDown(v.Count,
		func(i int, ct []uint32) { p.Unpack(v, i, ct) },
		func(i int, small []uint32) { p.packShrunk(shrunk, i, small) })
	return shrunk, nil
}

// shrunkWords is the length of one shrunk bit. Its fields fill words from the low end.
func (p Params) shrunkWords() int { return ((p.Literal().LWEDimension+1)*p.rotationBits() + 31) / 32 }

func (p Params) packShrunk(v Packed, i int, small []uint32) {
	words, width := v.Words[i*p.shrunkWords():], p.rotationBits()
	for j, field := range small {
		word, shift := j*width/32, j*width%32
		words[word] |= field << shift
		if shift+width > 32 {
			words[word+1] |= field >> (32 - shift)
		}
	}
}

func (p Params) unpackShrunk(v Packed, i int, small []uint32) {
	words, width := v.Words[i*p.shrunkWords():], p.rotationBits()
	for j := range p.Literal().LWEDimension + 1 {
		word, shift := j*width/32, j*width%32
		field := words[word] >> shift
		if shift+width > 32 {
			field |= words[word+1] << (32 - shift)
		}
		small[j] = field & (1<<width - 1)
	}
}
