package noise

import "github.com/arctyrex/arctyrex/dag/internal/torus"

// A fingerprint stands for a ciphertext. It is a linear hash: steps combine
// fingerprints as they do ciphertexts, so equal ciphertexts have equal fingerprints
// however they were computed. A collision only joins two families, which
// overstates the noise.
type fingerprint struct {
	mask   uint64 // zero for a constant
	parity uint64 // the same hash modulo 2: zero if every source has an even weight
	offset uint32 // the constant that was added, as a point of the torus
}

// fingerprintOf returns that of a new, random ciphertext.
func fingerprintOf(name uint64) fingerprint { return fingerprint{mask: name, parity: scramble(name)} }

func (f *fingerprint) add(other fingerprint, weight int64) {
	f.mask += uint64(weight) * other.mask
	f.parity ^= uint64(weight&1) * other.parity
	f.offset += uint32(weight) * other.offset
}

func (f fingerprint) negated() fingerprint { return fingerprint{-f.mask, f.parity, -f.offset} }

// canonical picks one of the four steps that differ by negation or half a turn, and
// reports whether a bootstrap of it has the opposite sign.
func (f fingerprint) canonical() (_ fingerprint, opposite bool) {
	if opposite = -f.mask < f.mask; opposite {
		f = f.negated()
	}
	opposite = opposite != (f.offset >= torus.Half)
	f.offset %= torus.Half
	return f, opposite
}

// scramble is output x of SplitMix64: a bijection that leaves no linear relation standing.
// The finaliser alone would not do, since it often takes 2x to twice what it takes x to.
func scramble(x uint64) uint64 {
	const gamma, seed = 0x9e3779b97f4a7c15, 0x243f6a8885a308d3
	x = x*gamma + seed
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
