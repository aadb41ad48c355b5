package gates

import "github.com/arctyrex/arctyrex/gates/internal/sample"

// Seeded twins and the inner steps of a bootstrap, for the tests in gates_test.

func GenerateSeededKeys(p Params, seed byte) (*SecretKey, *EvalKey) {
	return generateKeys(p, sample.Seed{seed, 1})
}

func (k *SecretKey) SeededPublicKey(seed byte) *PublicKey { return k.publicKey(sample.Seed{seed, 2}) }

func (k *SecretKey) EncryptSeeded(bits []bool, seed byte) Packed {
	return k.encrypt(bits, sample.Seed{seed, 3})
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
