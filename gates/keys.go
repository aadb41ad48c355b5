package gates

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/arctyrex/arctyrex/gates/internal/ntt"
	"github.com/arctyrex/arctyrex/internal/sample"
	"github.com/arctyrex/arctyrex/internal/widekey"
)

// A KeyID is a random name that a secret key shares with the keys made from it.
type KeyID [16]byte

// String returns the name in hexadecimal.
func (id KeyID) String() string { return hex.EncodeToString(id[:]) }

// identity is what every kind of key says of itself.
type identity struct {
	params Params
	id     KeyID
}

// Params returns the key's parameter set.
func (k identity) Params() Params { return k.params }

// ID returns the name of the secret key that this key is, or was made from.
func (k identity) ID() KeyID { return k.id }

func (k identity) checkLength(kind string, data []byte, want int) error {
	if k.params == (Params{}) {
		return fmt.Errorf("%s has no parameter set", kind)
	}
	if len(data) != want {
		return fmt.Errorf("%s has %d bytes, but parameter set %q needs %d", kind, len(data), k.params.Literal().Name, want)
	}
	return nil
}

// A SecretKey encrypts and decrypts. Printing one shows only its identity.
type SecretKey struct {
	identity
	// bits returns the small key, then the big one, a word for each bit. It is a
	// function so that reflection, as in fmt and loggers, cannot reach them.
	bits func() []uint32
}

func newSecretKey(who identity, bits []uint32) *SecretKey {
	return &SecretKey{who, func() []uint32 { return bits }}
}

func (k *SecretKey) small() []uint32 { return k.bits()[:k.params.Literal().LWEDimension] }
func (k *SecretKey) big() []uint32   { return k.bits()[k.params.Literal().LWEDimension:] }

// String names the key, and shows none of its bits.
func (k *SecretKey) String() string { return "secret key " + k.id.String() }

// Bytes returns the n bits of the small key and the kN of the big one, a byte each.
func (k *SecretKey) Bytes() []byte {
	data := make([]byte, len(k.bits()))
	for i, bit := range k.bits() {
		data[i] = byte(bit)
	}
	return data
}

// ParseSecretKey is the inverse of [SecretKey.Bytes].
func ParseSecretKey(p Params, id KeyID, data []byte) (*SecretKey, error) {
	who := identity{p, id}
	if err := who.checkLength("secret key", data, p.Literal().LWEDimension+p.bigDimension()); err != nil {
		return nil, err
	}
	bits, stray := make([]uint32, len(data)), byte(0)
	for i, b := range data {
		bits[i] = uint32(b)
		stray |= b >> 1
	}
	if stray != 0 {
		return nil, errors.New("secret key holds a value other than 0 and 1")
	}
	return newSecretKey(who, bits), nil
}

// seededKey is a list of ciphertexts, stored as their bodies and the seed of their masks.
type seededKey struct {
	identity
	seed   sample.Seed
	masks  sample.Masks
	bodies []uint32
	wide   []byte // the 64-bit bodies of a scaled set, as they are stored
}

type keySize struct{ words, wideBytes int }

func newSeededKey(who identity, seed sample.Seed, size keySize) seededKey {
	return seededKey{who, seed, sample.NewMasks(seed), make([]uint32, size.words), make([]byte, size.wideBytes)}
}

// Bytes returns the 32-byte seed of the masks, then the bodies as little-endian words.
func (k *seededKey) Bytes() []byte {
	data := slices.Grow(slices.Clone(k.seed[:]), 4*len(k.bodies)+len(k.wide))
	for _, word := range k.bodies {
		data = binary.LittleEndian.AppendUint32(data, word)
	}
	return append(data, k.wide...)
}

func parseSeededKey(kind string, who identity, data []byte, size keySize) (seededKey, error) {
	const seedBytes = len(sample.Seed{})
	if err := who.checkLength(kind, data, seedBytes+4*size.words+size.wideBytes); err != nil {
		return seededKey{}, err
	}
	k := newSeededKey(who, sample.Seed(data), size)
	copy(k.wide, data[seedBytes+4*size.words:])
	for i := range k.bodies {
		k.bodies[i] = binary.LittleEndian.Uint32(data[seedBytes+4*i:])
	}
	return k, nil
}

// An EvalKey lets a server bootstrap, but not decrypt. It holds the bootstrapping
// key and the key switching key, and on a scaled set the keys that make selectors. It
// is safe for concurrent use.
type EvalKey struct {
	seededKey
	wideRows          // a view of seededKey.wide
	exact    struct { // built by the first ExactBootstrap
		once sync.Once
		ring *ntt.Ring
		rows []ntt.Poly
	}
}

// wideRows names an embedded field without exporting it.
type wideRows = widekey.Rows

func newEvalKey(k seededKey) *EvalKey {
	return &EvalKey{seededKey: k, wideRows: widekey.New(k.params.Literal().LWEDimension, k.masks, k.wide)}
}

func (p Params) bootstrapBodyWords() int {
	if p.Scaled() {
		return 0
	}
	return p.Literal().LWEDimension * p.ggswRows() * p.Literal().PolynomialSize
}

func (p Params) evalKeySize() keySize {
	size := keySize{words: p.bootstrapBodyWords() + p.bigDimension()*p.Literal().KeySwitchLevels}
	if p.Scaled() {
		size.wideBytes = widekey.Bytes(p.Literal().LWEDimension)
	}
	return size
}

// ParseEvalKey is the inverse of the key's Bytes.
func ParseEvalKey(p Params, id KeyID, data []byte) (*EvalKey, error) {
	k, err := parseSeededKey("evaluation key", identity{p, id}, data, p.evalKeySize())
	if err != nil {
		return nil, err
	}
	return newEvalKey(k), nil
}

// bootstrapBody returns the body of a GLWE ciphertext, counted over the whole key.
func (k *EvalKey) bootstrapBody(index int) []uint32 {
	size := k.params.Literal().PolynomialSize
	return k.bodies[index*size:][:size]
}

func (k *EvalKey) keySwitchBodies() []uint32 { return k.bodies[k.params.bootstrapBodyWords():] }

// BootstrapRow writes the GGSW encryption of bit i of the small key to dst. It is
// (k+1)·levels GLWE ciphertexts, by polynomial and then by level, most significant
// first. Each is k+1 polynomials of N words, the body last. It panics on a scaled set,
// whose words are wider.
func (k *EvalKey) BootstrapRow(i int, dst []uint32) {
	p := k.params
	if p.Scaled() {
		panic("gates: BootstrapRow on a scaled set")
	}
	for row := range p.ggswRows() {
		k.bootstrapGLWE(i*p.ggswRows()+row, dst[row*p.glweWords():][:p.glweWords()])
	}
}

func (k *EvalKey) bootstrapGLWE(index int, dst []uint32) {
	k.masks.Fill(dst[:k.params.bigDimension()], sample.BootstrapKey, index)
	copy(dst[k.params.bigDimension():], k.bootstrapBody(index))
}

// KeySwitchRow writes the encryptions of bit i of the big key to dst, one for each
// level, most significant first. Each is n+1 words under the small key, the body last.
func (k *EvalKey) KeySwitchRow(i int, dst []uint32) {
	n, levels := k.params.Literal().LWEDimension, k.params.Literal().KeySwitchLevels
	for level := range levels {
		index, lwe := i*levels+level, dst[level*(n+1):][:n+1]
		k.masks.Fill(lwe[:n], sample.KeySwitchKey, index)
		lwe[n] = k.keySwitchBodies()[index]
	}
}
