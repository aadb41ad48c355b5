// Package sample draws the two kinds of randomness in a ciphertext, from separate
// generators: masks, which anyone can expand from a public seed, and secrets and
// noise. Both give independent streams by domain and index, so the rows of a key
// can be made in any order.
package sample

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// A Seed determines every stream of a generator.
type Seed = [32]byte

// NewSeed returns a seed from the operating system.
func NewSeed() (seed Seed) {
	rand.Read(seed[:]) // never fails: it ends the program instead
	return seed
}

// A Domain names what a stream is for.
type Domain uint32

// Files depend on these values: append only.
const (
	BootstrapKey Domain = iota + 1
	KeySwitchKey
	Input
	PublicKey
	PublicInput
	SecretKey
	Identity
	MaskSeed
	Rerandomization
	WideKey
)

// label is the domain in 4 bytes and the index in 8, big endian, then 4 zeros.
func label(domain Domain, index int) (block [aes.BlockSize]byte) {
	binary.BigEndian.PutUint32(block[:], uint32(domain))
	binary.BigEndian.PutUint64(block[4:], uint64(index))
	return block
}

// Masks expands a public seed. It is safe for concurrent use.
type Masks struct {
	block cipher.Block // or nil, where the round keys serve
	keys  roundKeys
}

// NewMasks returns the masks of a seed.
func NewMasks(seed Seed) (m Masks) {
	if !hasVectorAES {
		return portableMasks(seed)
	}
	m.keys.expand(seed)
	return m
}

func portableMasks(seed Seed) Masks {
	block, err := aes.NewCipher(seed[:])
	if err != nil {
		panic(err) // 32 bytes are always a valid key
	}
	return Masks{block: block}
}

// Fill writes one mask: the AES-256-CTR key stream that starts at the counter
// block label(domain, index), as little-endian words.
func (m Masks) Fill(dst []uint32, domain Domain, index int) {
	fill(m, dst, domain, index, binary.LittleEndian.Uint32)
}

// FillWide is Fill with 64-bit words.
func (m Masks) FillWide(dst []uint64, domain Domain, index int) {
	fill(m, dst, domain, index, binary.LittleEndian.Uint64)
}

func fill[W uint32 | uint64](m Masks, dst []W, domain Domain, index int, read func([]byte) W) {
	size := int(unsafe.Sizeof(W(0)))
	stream := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(dst))), size*len(dst))
	if m.block == nil {
		counter := label(domain, index)
		m.keys.stream(stream, &counter)
		return
	}
	clear(dst)
	counter := label(domain, index)
	cipher.NewCTR(m.block, counter[:]).XORKeyStream(stream, stream)
	if cpu.IsBigEndian {
		for i := range dst {
			dst[i] = read(stream[size*i:])
		}
	}
}
