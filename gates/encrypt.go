package gates

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/arctyrex/arctyrex/internal/sample"
)

// Encrypt returns the bits in the Seeded form.
func (k *SecretKey) Encrypt(bits []bool) Packed { return k.encrypt(bits, sample.NewSeed(), 0) }

// Encrypter returns a function that encrypts one Seeded run of bits, a part at each call.
// The parts share a seed and follow one another by [Packed.First], so they can be streamed to
// one file. The function is for one goroutine.
func (k *SecretKey) Encrypter() func(bits []bool) Packed {
	seed, next := sample.NewSeed(), 0
	return func(bits []bool) Packed {
		v := k.encrypt(bits, seed, next)
		next += len(bits)
		return v
	}
}

// rangeBits is how many bits or wires one core takes at a time.
const rangeBits = 256

func (k *SecretKey) encrypt(bits []bool, seed sample.Seed, first int) Packed {
	p := k.params
	v := Packed{Form: Seeded, Count: len(bits), Seed: maskSeed(seed), Words: p.encode(bits), First: first}
	masks := sample.NewMasks(v.Seed)
	forEachRange(len(v.Words), rangeBits, func(from, to int) {
		mask := make([]uint32, p.bigDimension())
		for i := from; i < to; i++ {
			masks.Fill(mask, sample.Input, first*p.InputWires()+i)
			v.Words[i] += dot(mask, k.big())
		}
	})
	stdDev := p.Literal().GLWEStdDev
	if p.Scaled() {
		stdDev = inputStdDev
	}
	sample.NewSecrets(seed, sample.Input, first).AddNoise(v.Words, stdDev)
	return v
}

// encode returns the message of each input wire: ±1/8, or the bit at each of LiftScales.
func (p Params) encode(bits []bool) []uint32 {
	messages := make([]uint32, 0, len(bits)*p.InputWires())
	for _, bit := range bits {
		if !p.Scaled() {
			messages = append(messages, asWord(bit)<<30-eighth)
			continue
		}
		for _, scale := range LiftScales() {
			messages = append(messages, asWord(bit)<<(32-scale))
		}
	}
	return messages
}

// asWord returns 0 or 1. The compiler turns this pattern into a move, not a branch.
func asWord(bit bool) (one uint32) {
	if bit {
		one = 1
	}
	return one
}

// Decrypt returns the bits of v, which may have any form. It fails if a phase lies
// further from ±1/8 than noise can explain. Each result bit under a wrong key shows
// that at least half of the time, so callers should compare key identities too.
func (k *SecretKey) Decrypt(v Packed) ([]bool, error) {
	if err := k.params.checkPacked(v); err != nil {
		return nil, err
	}
	tolerance := int64(k.params.decryptionTolerance(v.Form) * 0x1p32)
	bits := make([]bool, v.Count)
	var outside atomic.Int64 // negative once any bit is
	forEachRange(v.Count, rangeBits, func(from, to int) {
		scratch := make([]uint32, max(k.params.Words(), k.params.Literal().LWEDimension+1))
		var signs int64
		for i := from; i < to; i++ {
			phase := int64(int32(k.phase(v, i, scratch)))
			bits[i] = phase >= 0
			signs |= tolerance - magnitude(magnitude(phase)-int64(eighth))
		}
		outside.Or(signs)
	})
	if outside.Load() < 0 {
		return nil, errors.New("ciphertexts do not decrypt to bits; they are damaged, or were made under another key")
	}
	return bits, nil
}

func magnitude(x int64) int64 { return x ^ x>>63 - x>>63 }

// phase returns the message of bit i plus its noise.
func (k *SecretKey) phase(v Packed, i int, scratch []uint32) uint32 {
	p := k.params
	if v.Form == Shrunk {
		p.unpackShrunk(v, i, scratch)
		shift := 32 - p.rotationBits()
		// The modulus switch rounded down; the middle of the step is the best guess.
		return (scratch[p.Literal().LWEDimension]-dot(scratch, k.small()))<<shift + 1<<(shift-1)
	}
	p.Unpack(v, i, scratch)
	return scratch[p.bigDimension()] - dot(scratch, k.big())
}

// decryptionTolerance is the noise that a sound ciphertext exceeds no more often
// than a bootstrap fails.
func (p Params) decryptionTolerance(form Form) float64 {
	const deviations = 40 // past the strongest bound a set may claim
	switch {
	case form == Shrunk:
		return 1.0 / 8
	case form == Full && p.Scaled():
		// Whatever its tail, a result that can be lifted stays within 0.103: the switches
		// take the rest of its margin.
		return 7.0 / 64
	case form == Full:
		return p.safeDeviations() * math.Sqrt(p.tolerableVariance(1.0/8))
	case p.Scaled():
		return deviations * unpackWeight * math.Sqrt(p.FreshVariance(form))
	default:
		return min(1.0/8, deviations*math.Sqrt(p.FreshVariance(form)))
	}
}
