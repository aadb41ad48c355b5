package gates

import (
	"github.com/arctyrex/arctyrex/internal/sample"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// Seeded twins and the inner steps of a bootstrap, for the tests in gates_test.

func GenerateSeededKeys(p Params, seed byte) (*SecretKey, *EvalKey) {
	return generateKeys(p, sample.Seed{seed, 1})
}

func (k *SecretKey) SeededPublicKey(seed byte) *PublicKey { return k.publicKey(sample.Seed{seed, 2}) }

func (k *SecretKey) EncryptSeeded(bits []bool, seed byte) Packed {
	return k.encrypt(bits, sample.Seed{seed, 3}, 0)
}

func (k *PublicKey) EncryptSeeded(bits []bool, seed byte) Packed {
	return k.encrypt(bits, sample.Seed{seed, 4})
}

// Phases returns the message plus the noise of every bit, from -1/2 to 1/2.
func (k *SecretKey) Phases(v Packed) []float64 {
	phases, scratch := make([]float64, v.Count), make([]uint32, k.params.Words())
	for i := range phases {
		phases[i] = float64(int32(k.phase(v, i, scratch))) * 0x1p-32
	}
	return phases
}

// OwnVariance is OutputVariance for a bootstrap with the set's own small key, even on a twin.
func (p Params) OwnVariance(op Opcode) float64 {
	if op == Quick {
		return p.rotationVariance(scaled.Quick)
	}
	return p.rotationVariance(scaled.Fine)
}

// Phase returns the message of a wire plus its noise.
func (k *SecretKey) Phase(wire Ciphertext) uint32 { return wire[len(wire)-1] - dot(wire, k.big()) }

// SwitchError returns what both switches add to the phase of a gate's linear step, and the
// variance of the last rounding down, which is no error but is part of that.
func (k *SecretKey) SwitchError(eval *EvalKey, op Opcode, step Ciphertext) (sample, rounding float64) {
	small, shift := eval.switchDown(step, op.coarseBits()), 32-k.params.rotationBits()
	phase := (small[len(small)-1]-dot(small, k.small()))<<shift + 1<<(shift+op.coarseBits()-1)
	return float64(int32(phase-k.Phase(step))) * 0x1p-32, roundingVariance(k.params.rotationBits() - op.coarseBits())
}

func (k *PublicKey) WideRows() []uint64 { return k.wideRows() }
