package gates

import (
	"encoding/binary"

	"github.com/arctyrex/arctyrex/gates/internal/ntt"
	"github.com/arctyrex/arctyrex/internal/sample"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A PublicKey lets anyone encrypt for the holder of a secret key.
//
// This is module-LWE encryption, as in K-PKE of FIPS 203, over the ring and with the
// distributions of the big key s. The key is a k×k matrix A from a seed, and
// t = A·s + e. To encrypt a polynomial m, draw a binary r like s, and send
//
//	u = Aᵀ·r + e1,  v = t·r + e2 + m
//
// That is a GLWE ciphertext under s, with noise e·r - e1·s + e2. Both t and (u, v)
// are samples of the problem that already protects the bootstrapping key.
//
// On a scaled set all this is done modulo 2^64, and (u, v) is then rounded to 32 bits. At 32
// bits the noise would be small enough, but alike in neighbouring wires, so that it would add up in a sum.
type PublicKey struct{ seededKey }

// PublicKey makes a new public key. All public keys of a secret key are equally good.
func (k *SecretKey) PublicKey() *PublicKey { return k.publicKey(sample.NewSeed()) }

func (k *SecretKey) publicKey(seed sample.Seed) *PublicKey {
	p := k.params
	public := &PublicKey{newSeededKey(k.identity, maskSeed(seed), p.publicKeySize())}
	big, size := p.newMultiplier(k.big()), p.Literal().PolynomialSize
	if p.Scaled() {
		public.encryptWideRows(big, sample.NewSecrets(seed, sample.PublicKey, 0))
		return public
	}
	row, scratch := make([]uint32, p.bigDimension()), make(ntt.Poly, p.glweWords())
	for i := range p.Literal().GLWEDimension {
		public.masks.Fill(row, sample.PublicKey, i)
		big.addProduct(public.bodies[i*size:][:size], row, scratch)
	}
	sample.NewSecrets(seed, sample.PublicKey, 0).AddNoise(public.bodies, p.Literal().GLWEStdDev)
	return public
}

func (k *PublicKey) encryptWideRows(big multiplier, noise sample.Secrets) {
	glwe := make([]uint64, scaled.GLWEWords)
	k.wide = k.wide[:0]
	for i := range scaled.Rank {
		k.masks.FillWide(glwe[:scaled.MaskWords], sample.PublicKey, i)
		big.encryptZero(glwe, noise)
		for _, word := range glwe[scaled.MaskWords:] {
			k.wide = binary.LittleEndian.AppendUint64(k.wide, word)
		}
	}
}

func (p Params) publicKeySize() keySize {
	if p.Scaled() {
		return keySize{wideBytes: 8 * p.bigDimension()}
	}
	return keySize{words: p.bigDimension()}
}

// ParsePublicKey is the inverse of the key's Bytes.
func ParsePublicKey(p Params, id KeyID, data []byte) (*PublicKey, error) {
	k, err := parseSeededKey("public key", identity{p, id}, data, p.publicKeySize())
	if err != nil {
		return nil, err
	}
	return &PublicKey{k}, nil
}

// Encrypt returns the bits in the Public form.
func (k *PublicKey) Encrypt(bits []bool) Packed { return k.encrypt(bits, sample.NewSeed()) }

func (k *PublicKey) encrypt(bits []bool, seed sample.Seed) Packed {
	p, messages := k.params, k.params.encode(bits)
	v := Packed{Form: Public, Count: len(bits), Words: make([]uint32, p.PackedWords(Public, len(bits)))}
	encryptZero := k.zeroEncrypter()
	forEachRange(len(messages), p.Literal().PolynomialSize, func(from, to int) {
		block := from / p.Literal().PolynomialSize
		secrets := sample.NewSecrets(seed, sample.PublicInput, block)
		glwe := encryptZero(p.newMultiplier(secrets.Bits(p.bigDimension())), secrets)
		for j, message := range messages[from:to] {
			glwe[p.bigDimension()+j] += message
		}
		copy(v.Words[block*len(glwe):], glwe) // the last block drops its unused bodies
	})
	return v
}

// zeroEncrypter expands the key, and returns a function from r to (u, v) for m = 0.
func (k *PublicKey) zeroEncrypter() func(r multiplier, noise sample.Secrets) []uint32 {
	p, size := k.params, k.params.Literal().PolynomialSize
	if p.Scaled() {
		matrix := k.wideRows()
		return func(r multiplier, noise sample.Secrets) []uint32 {
			wide, glwe := make([]uint64, p.glweWords()), make([]uint32, p.glweWords())
			r.addMatrixProduct(wide, matrix)
			noise.AddWideNoise(wide, p.Literal().GLWEStdDev)
			addRounded(glwe, wide)
			return glwe
		}
	}
	columns := k.columns()
	return func(r multiplier, noise sample.Secrets) []uint32 {
		glwe, scratch := make([]uint32, p.glweWords()), make(ntt.Poly, p.glweWords())
		for c, column := range columns {
			r.addProduct(glwe[c*size:][:size], column, scratch)
		}
		noise.AddNoise(glwe, p.Literal().GLWEStdDev)
		return glwe
	}
}

// wideRows returns each row of A, followed by its polynomial of t.
func (k *PublicKey) wideRows() []uint64 {
	matrix := make([]uint64, scaled.Rank*scaled.GLWEWords)
	for i := range scaled.Rank {
		glwe := matrix[i*scaled.GLWEWords:]
		k.masks.FillWide(glwe[:scaled.MaskWords], sample.PublicKey, i)
		for j := range scaled.Size {
			glwe[scaled.MaskWords+j] = binary.LittleEndian.Uint64(k.wide[8*(i*scaled.Size+j):])
		}
	}
	return matrix
}

// columns returns the k columns of A, and then t.
func (k *PublicKey) columns() [][]uint32 {
	rank, size := k.params.Literal().GLWEDimension, k.params.Literal().PolynomialSize
	columns, row := make([][]uint32, rank, rank+1), make([]uint32, rank*size)
	for i := range rank {
		k.masks.Fill(row, sample.PublicKey, i)
		for c := range columns {
			columns[c] = append(columns[c], row[c*size:][:size]...)
		}
	}
	return append(columns, k.bodies)
}
