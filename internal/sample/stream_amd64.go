//go:build !purego

package sample

import (
	"encoding/binary"
	"math/bits"

	"golang.org/x/sys/cpu"
)

// With VAES one instruction does a round on four blocks, which crypto/aes does not use. Masks are
// most of the time that it takes to load a key or an input. Their seed is public.
var hasVectorAES = cpu.X86.HasAES && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VAES

// chunkBytes is what the assembly writes at a time.
const chunkBytes = 512

// roundKeys are those of AES-256, as little-endian words.
type roundKeys [60]uint32

// expand is KeyExpansion of FIPS 197.
func (w *roundKeys) expand(seed Seed) {
	for i := range 8 {
		w[i] = binary.LittleEndian.Uint32(seed[4*i:])
	}
	for i := 8; i < len(w); i++ {
		word := w[i-1]
		switch i % 8 {
		case 0:
			word = bits.RotateLeft32(subWord(word), -8) ^ 1<<(i/8-1)
		case 4:
			word = subWord(word)
		}
		w[i] = w[i-8] ^ word
	}
}

// stream writes the key stream from a counter block whose last four bytes are zero. No mask is long
// enough to carry out of those.
func (w *roundKeys) stream(dst []byte, counter *[16]byte) {
	chunks := len(dst) / chunkBytes
	if chunks > 0 {
		encryptCounters(w, counter, 0, &dst[0], chunks)
	}
	if rest := dst[chunks*chunkBytes:]; len(rest) > 0 {
		var last [chunkBytes]byte
		encryptCounters(w, counter, chunks*chunkBytes/len(counter), &last[0], 1)
		copy(rest, last[:])
	}
}

func subWord(word uint32) uint32

//go:noescape
func encryptCounters(keys *roundKeys, counter *[16]byte, first int, dst *byte, chunks int)
