package gates_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

func TestEveryFormDecrypts(t *testing.T) {
	forEachSet(t, func(t *testing.T, p party) {
		size, public := p.params.Literal().PolynomialSize, p.secret.PublicKey()
		for _, count := range []int{0, 1, 33, size, 2*size + 1} {
			bits := seededBits(count, 3)
			for _, v := range []gates.Packed{p.secret.Encrypt(bits), public.Encrypt(bits)} {
				p.expect(t, v, bits)
				p.expect(t, packWires(p.unpack(v)), bits)
				if count < size {
					p.expect(t, p.shrink(t, p.shrink(t, v)), bits)
				}
			}
		}
		if size := 4 * p.params.PackedWords(gates.Shrunk, 1); size >= 1200 {
			t.Errorf("a shrunk bit has %d bytes", size)
		}
	})
}

func TestWrongKeysAndDamageAreErrors(t *testing.T) {
	p, bits := smallParty(), seededBits(64, 4)
	stranger := newParty(p.params, 2).secret
	seeded := p.secret.EncryptSeeded(bits, 1)
	full := packWires(p.unpack(seeded))
	for _, v := range []gates.Packed{seeded, full, p.secret.PublicKey().Encrypt(bits), p.shrink(t, full)} {
		if got, err := stranger.Decrypt(v); got != nil || err == nil || !strings.Contains(err.Error(), "another key") {
			t.Errorf("%s bits under a wrong key: %v, %v", v.Form, got, err)
		}
	}
	for _, phase := range []uint32{0, 1 << 30, 1 << 31, 3 << 30} {
		wire := p.newWire()
		wire[len(wire)-1] = phase
		if _, err := p.secret.Decrypt(packWires([]gates.Ciphertext{wire})); err == nil {
			t.Errorf("phase %#x decrypts", phase)
		}
	}
}

func TestMalformedCiphertextsAreErrors(t *testing.T) {
	p := smallParty()
	for _, v := range []gates.Packed{
		{Form: 9},
		{Form: gates.Seeded, Count: -1},
		{Form: gates.Seeded, Count: 1},
		{Form: gates.Public, Count: 1, Words: make([]uint32, 1)},
		{Form: gates.Full, Count: math.MaxInt},
		{Form: gates.Shrunk, Words: make([]uint32, 1)},
	} {
		if _, err := p.secret.Decrypt(v); err == nil {
			t.Errorf("Decrypt accepts %+v", v)
		}
		if _, err := p.eval.Shrink(v); err == nil {
			t.Errorf("Shrink accepts %+v", v)
		}
	}
}

// A part of a run holds only the words that WordRange names, wherever blocks begin.
func TestPartsOfARunDecrypt(t *testing.T) {
	for _, p := range []party{smallParty(), twinParty()} {
		bits, encrypt := seededBits(600, 8), p.secret.Encrypter()
		joined := encrypt(nil)
		for part := range slices.Chunk(bits, 250) {
			v := encrypt(part)
			p.expect(t, v, part)
			joined.Count, joined.Words = joined.Count+v.Count, append(joined.Words, v.Words...)
		}
		for _, v := range []gates.Packed{joined, p.secret.PublicKey().Encrypt(bits), packWires(p.unpack(joined)), p.shrink(t, joined)} {
			for _, cut := range [][2]int{{0, 600}, {1, 127}, {127, 130}, {256, 1}, {300, 0}, {511, 89}} {
				start, end := p.params.WordRange(v.Form, cut[0], cut[1])
				part := gates.Packed{Form: v.Form, Seed: v.Seed, First: cut[0], Count: cut[1], Words: v.Words[start:end]}
				p.expect(t, part, bits[cut[0]:][:cut[1]])
				p.expect(t, p.shrink(t, part), bits[cut[0]:][:cut[1]])
			}
		}
		joined.First = -1
		if _, err := p.secret.Decrypt(joined); err == nil {
			t.Error("a part before the start of its run decrypts")
		}
	}
}
