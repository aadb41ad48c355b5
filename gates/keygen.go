package gates

import (
	"runtime"

	"github.com/arctyrex/arctyrex/gates/internal/kernel"
	"github.com/arctyrex/arctyrex/gates/internal/ntt"
	"github.com/arctyrex/arctyrex/internal/sample"
)

// GenerateKeys makes a new secret key and its evaluation key, on all cores.
func GenerateKeys(p Params) (*SecretKey, *EvalKey) { return generateKeys(p, sample.NewSeed()) }

// generateKeys is determined by its seed, which is as secret as the key.
func generateKeys(p Params, seed sample.Seed) (*SecretKey, *EvalKey) {
	who := identity{params: p}
	sample.NewSecrets(seed, sample.Identity, 0).Bytes(who.id[:])
	secret := newSecretKey(who, sample.NewSecrets(seed, sample.SecretKey, 0).Bits(p.Literal().LWEDimension+p.bigDimension()))
	return secret, secret.evalKey(seed)
}

// NewEvalKey makes another evaluation key, with the same identity, on all cores.
func (k *SecretKey) NewEvalKey() *EvalKey { return k.evalKey(sample.NewSeed()) }

func (k *SecretKey) evalKey(seed sample.Seed) *EvalKey {
	p := k.params
	eval := newEvalKey(newSeededKey(k.identity, maskSeed(seed), p.evalKeySize()))
	if p.Scaled() {
		eval.encryptMatrices(k, seed)
	} else {
		big := p.newMultiplier(k.big())
		forEach(p.Literal().LWEDimension, func(i int) {
			eval.encryptBootstrapRow(i, k, big, sample.NewSecrets(seed, sample.BootstrapKey, i))
		})
	}
	forEach(p.bigDimension(), func(i int) {
		eval.encryptKeySwitchRow(i, k, sample.NewSecrets(seed, sample.KeySwitchKey, i))
	})
	return eval
}

// maskSeed derives a public seed from a secret one, through a one-way function.
func maskSeed(secret sample.Seed) (public sample.Seed) {
	sample.NewSecrets(secret, sample.MaskSeed, 0).Bytes(public[:])
	return public
}

// encryptBootstrapRow makes the bodies of a GGSW ciphertext. The textbook adds the
// message to mask polynomial c. Masks here are fixed by the seed, so the body takes
// the message times minus key polynomial c, which has the same distribution.
func (k *EvalKey) encryptBootstrapRow(i int, secret *SecretKey, big multiplier, noise sample.Secrets) {
	p, gadget := k.params, k.params.bootstrapGadget()
	mask, scratch := make([]uint32, p.bigDimension()), make(ntt.Poly, p.glweWords())
	for row := range p.ggswRows() {
		index := i*p.ggswRows() + row
		body := k.bootstrapBody(index)
		k.masks.Fill(mask, sample.BootstrapKey, index)
		big.addProduct(body, mask, scratch)
		noise.AddNoise(body, p.Literal().GLWEStdDev)

		c, message := row/gadget.levels, secret.small()[i]*gadget.unit(row%gadget.levels)
		if c == p.Literal().GLWEDimension {
			body[0] += message
			continue
		}
		for j, bit := range secret.big()[c*len(body):][:len(body)] {
			body[j] -= message * bit
		}
	}
}

func (k *EvalKey) encryptKeySwitchRow(i int, secret *SecretKey, noise sample.Secrets) {
	gadget := k.params.keySwitchGadget()
	mask, bodies := make([]uint32, k.params.Literal().LWEDimension), k.keySwitchBodies()[i*gadget.levels:][:gadget.levels]
	for level := range bodies {
		k.masks.Fill(mask, sample.KeySwitchKey, i*gadget.levels+level)
		bodies[level] = dot(mask, secret.small()) + secret.big()[i]*gadget.unit(level)
	}
	noise.AddNoise(bodies, k.params.Literal().LWEStdDev)
}

// dot returns the inner product of a key with the start of a ciphertext.
func dot(mask, key []uint32) (sum uint32) {
	mask = mask[:len(key)]
	for i, bit := range key {
		sum += mask[i] * bit
	}
	return sum
}

// forEach calls work for 0 to count-1, on all cores.
func forEach(count int, work func(i int)) { kernel.ForEach(count, runtime.GOMAXPROCS(0), work) }

// forEachRange divides 0 to count-1 into ranges of some length, and works on them on all cores.
func forEachRange(count, length int, work func(from, to int)) {
	forEach((count+length-1)/length, func(i int) { work(i*length, min((i+1)*length, count)) })
}
