// Package blockcipher lets a client upload one bit for each bit of data. The
// client seals its data with Simon or Speck in counter mode and encrypts only
// the 128-bit cipher key homomorphically; the server evaluates the circuit of
// package transcipher, which leaves it encrypted under the client's secret key.
//
// Keystream block i is the encryption of x = nonce, y = i. It covers 16 bytes:
// y and then x, each little endian. Key bits lie in the same order.
package blockcipher

import (
	"crypto/rand"
	"encoding/binary"
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
)

const (
	// BlockBits is the size of a block, and of the key.
	BlockBits = 128
	// MaxBits bounds the memory and the work that one small file can ask of a server.
	MaxBits = 1 << 14
)

// CheckSize refuses more than MaxBits.
func CheckSize(count int) error {
	if count > MaxBits {
		return fmt.Errorf("%d bits are too many to transcipher; the limit is %d in one file", count, MaxBits)
	}
	return nil
}

// Keystream returns the words that cover count bits, from block number first.
// The bits of first that count those blocks must be zero.
func Keystream[W any](w Words[W], cipher string, key Block[W], nonce uint64, first W, count int) ([]W, error) {
	if err := CheckSize(count); err != nil {
		return nil, err
	}
	var encrypt func(Block[W]) Block[W]
	switch cipher {
	case "simon":
		encrypt = simon(w, key)
	case "speck":
		encrypt = speck(w, key)
	default:
		return nil, fmt.Errorf("unknown cipher %q; use simon or speck", cipher)
	}
	var stream []W
	for i := 0; i*BlockBits < count; i++ {
		b := encrypt(Block[W]{w.Constant(nonce), w.Xor(first, w.Constant(uint64(i)))})
		stream = append(stream, b[1], b[0])
	}
	return stream, nil
}

// Seal encrypts data under a new random key, which it returns bit by bit.
func Seal(cipher string, data []bool) (sealed *codec.Cipher, key []bool, err error) {
	var random [24]byte
	rand.Read(random[:])
	low, high := binary.LittleEndian.Uint64(random[:]), binary.LittleEndian.Uint64(random[8:])
	sealed = &codec.Cipher{Name: cipher, Nonce: binary.LittleEndian.Uint64(random[16:])}
	stream, err := Keystream(plainWords{}, cipher, Block[uint64]{high, low}, sealed.Nonce, 0, len(data))
	if err != nil {
		return nil, nil, err
	}
	sealed.Data = make([]byte, (len(data)+7)/8)
	for i, bit := range data {
		sealed.Data[i/8] |= byte(asWord(bit)^stream[i/64]>>(i%64)&1) << (i % 8)
	}
	key = make([]bool, BlockBits)
	for i := range key {
		key[i] = random[i/8]>>(i%8)&1 == 1
	}
	return sealed, key, nil
}

// Open returns the first count bits of the data, given the key in the clear.
func Open(sealed *codec.Cipher, key []bool, count int) ([]bool, error) {
	var k Block[uint64]
	for i, bit := range key {
		k[1-i/64] |= asWord(bit) << (i % 64)
	}
	stream, err := Keystream(plainWords{}, sealed.Name, k, sealed.Nonce, 0, count)
	if err != nil {
		return nil, err
	}
	data := make([]bool, count)
	for i := range data {
		data[i] = (uint64(sealed.Data[i/8]>>(i%8))^stream[i/64]>>(i%64))&1 == 1
	}
	return data, nil
}

// asWord compiles to a zero extension, not to a branch on the secret.
func asWord(bit bool) uint64 {
	var v uint64
	if bit {
		v = 1
	}
	return v
}
