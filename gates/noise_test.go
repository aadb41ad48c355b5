package gates_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/scaled"
	"github.com/arctyrex/arctyrex/internal/widekey"
)

// noise returns how far each phase lies from the nearest ±size.
func (p party) noise(v gates.Packed, size float64) []float64 {
	errors := p.secret.Phases(v)
	for i, phase := range errors {
		errors[i] -= math.Copysign(size, phase)
	}
	return errors
}

// checkNoise holds samples to a model, within four standard errors. The model must
// bound their mean square, the samples must reach floor times the model, since too
// little noise would be insecure, and they must show no bias.
func checkNoise(t *testing.T, what string, samples []float64, model, floor float64) {
	t.Helper()
	mean, square := moments(samples)
	count := float64(len(samples))
	t.Logf("%s: measured %.3g on %d samples, model %.3g", what, square, len(samples), model)
	if slack := 4 * math.Sqrt(2/count); !(square <= model*(1+slack) && square >= floor*model*(1-slack)) {
		t.Errorf("%s: variance is %.3f of the model's", what, square/model)
	}
	if z := mean / math.Sqrt(square/count); math.Abs(z) > 4 {
		t.Errorf("%s: biased by %.1f standard errors", what, z)
	}
}

func TestFreshNoise(t *testing.T) {
	forEachSet(t, func(t *testing.T, p party) {
		bits := seededBits(1<<13, 6)
		checkNoise(t, "seeded", p.noise(p.secret.EncryptSeeded(bits, 1), 1.0/8), p.params.FreshVariance(gates.Seeded), 1)

		// Bits of one block, and blocks of one key, share noise: take few from each.
		var samples []float64
		for seed := range byte(250) {
			samples = append(samples, p.noise(p.secret.SeededPublicKey(seed).EncryptSeeded(bits[:1], seed), 1.0/8)...)
		}
		checkNoise(t, "public", samples, p.params.FreshVariance(gates.Public), 0.39) // keys are half ones, not all
	})
}

// The noise in the keys is all that hides the secret, and no result shows its absence.
func TestKeysCarryTheirNoise(t *testing.T) {
	forEachSet(t, func(t *testing.T, p party) {
		lit, secret := p.params.Literal(), p.secret.Bytes()
		n, size, rank := lit.LWEDimension, lit.PolynomialSize, lit.GLWEDimension
		small, big := secret[:n], secret[n:]

		var samples []float64
		row := make([]uint32, lit.KeySwitchLevels*(n+1))
		for i, bit := range big {
			p.eval.KeySwitchRow(i, row)
			for level := range lit.KeySwitchLevels {
				lwe := row[level*(n+1):]
				phase := lwe[n] - uint32(bit)<<(32-(level+1)*lit.KeySwitchBaseLog)
				for j, s := range small {
					phase -= lwe[j] * uint32(s)
				}
				samples = append(samples, float64(int32(phase))*0x1p-32)
			}
		}
		checkNoise(t, "key switching key", samples, lit.LWEStdDev*lit.LWEStdDev, 1)

		samples, row = nil, make([]uint32, (rank+1)*lit.BootstrapLevels*(rank+1)*size)
		for _, i := range []int{0, 1, 2, n - 1} {
			p.eval.BootstrapRow(i, row)
			for r := range (rank + 1) * lit.BootstrapLevels {
				glwe := row[r*(rank+1)*size:][:(rank+1)*size]
				glwe[r/lit.BootstrapLevels*size] -= uint32(small[i]) << (32 - (r%lit.BootstrapLevels+1)*lit.BootstrapBaseLog)
				samples = append(samples, schoolbookPhases(glwe, big)...)
			}
		}
		checkNoise(t, "bootstrapping key", samples, p.params.FreshVariance(gates.Seeded), 1)
	})
}

func schoolbookPhases(glwe []uint32, key []byte) []float64 {
	size := len(glwe) - len(key)
	product := make([]uint32, 2*size)
	for i, bit := range key {
		for j, word := range glwe[i/size*size:][:size] {
			product[i%size+j] += word * uint32(bit)
		}
	}
	phases := make([]float64, size)
	for j, body := range glwe[len(key):] {
		phases[j] = float64(int32(body-product[j]+product[size+j])) * 0x1p-32
	}
	return phases
}

// checkSwitches measures both switches through Shrink, on bits whose phases are spread
// over several steps of the smaller modulus. Their last rounding is then independent
// of the rest, and its share is known.
func (p party) checkSwitches(t *testing.T, v gates.Packed) (shrunk gates.Packed) {
	t.Helper()
	shrunk = p.shrink(t, v)
	samples := p.secret.Phases(shrunk)
	for i, phase := range p.secret.Phases(v) {
		samples[i] -= phase
	}
	step := 1 / float64(2*p.params.Literal().PolynomialSize)
	checkNoise(t, "switches", samples, p.params.SwitchVariance(gates.Refresh)+step*step/12, 0.7)
	return shrunk
}

// Digits with a mean would give each key a bias of its own, which an average over
// keys hides. With plain digits, 4096 samples show it for most keys.
func TestSwitchNoiseHoldsForEachKey(t *testing.T) {
	keys := byte(8)
	if testing.Short() {
		keys = 1
	}
	for seed := range keys {
		p, random := newParty(smallParty().params, 10+seed), rand.New(rand.NewPCG(7, 7))
		wires := p.encrypt(make([]bool, 4096))
		for _, wire := range wires {
			wire[len(wire)-1] += random.Uint32N(1 << 29)
		}
		p.checkSwitches(t, packWires(wires))
	}
}

// The same for every part of a scaled set's key, and its public key, by schoolbook products in 64 bits.
func TestWideKeysCarryTheirNoise(t *testing.T) {
	p := twinParty()
	deviation, big := p.params.Literal().GLWEStdDev, p.secret.Bytes()[p.params.Literal().LWEDimension:]
	// Messages are multiples of 2^-40, and the noise is far below that.
	noise := func(matrix []uint64, power int) (samples []float64) {
		for glwe := range slices.Chunk(matrix, scaled.GLWEWords) {
			var product [2 * scaled.Size]uint64
			for i, bit := range big {
				for j, word := range glwe[i/scaled.Size*scaled.Size:][:scaled.Size] {
					product[(j+i%scaled.Size*power)&(len(product)-1)] += word * uint64(bit)
				}
			}
			for j, body := range glwe[scaled.MaskWords:] {
				samples = append(samples, float64(int64(body-product[j]+product[scaled.Size+j])<<40)*0x1p-104)
			}
		}
		return samples
	}
	for part, power := range []int{scaled.QuickKey: 1, scaled.FineKey: 1, scaled.TraceKey: -1, scaled.SquareKey: -1} {
		matrix := make([]uint64, scaled.Part(part).Rows(3)*scaled.GLWEWords)
		widekey.Matrix(p.eval, scaled.Part(part), 3, matrix)
		checkNoise(t, fmt.Sprint("part ", part), noise(matrix, power), deviation*deviation+0x1p-96/12, 1)
	}
	checkNoise(t, "public key", noise(p.secret.SeededPublicKey(1).WideRows(), 1), deviation*deviation, 1)
}
