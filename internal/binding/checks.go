package binding

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// inheritChecks appends the inputs' checks to each set of the result. What is
// computed from a meaningless output is meaningless too, and must say so.
func (in *Inputs) inheritChecks(result *codec.Ciphertexts) {
	inherited, messages := in.checks()
	if inherited == nil {
		return
	}
	own := BitsPerSet(result)
	result.Checks = slices.Concat(result.Checks, messages)
	count, size := in.sets*BitsPerSet(result), result.Params.Words()
	words, variance := make([]uint32, 0, count*size), make([]float64, 0, count)
	for set := range in.sets {
		words = append(words, result.Bits.Words[set*own*size:][:own*size]...)
		variance = append(variance, result.Variance[set*own:][:own]...)
		for _, origin := range inherited {
			file, bit := in.locate(origin, set)
			words, variance = append(words, file.Bits.Words[bit*size:][:size]...), append(variance, file.Variance[bit])
		}
	}
	result.Bits, result.Variance = gates.Packed{Form: gates.Full, Count: count, Words: words}, variance
}

// checks lists the checks of the input files. Files with a common ancestor hold
// copies of its checks, which count once: else they would multiply along a chain.
func (in *Inputs) checks() (origins []Bit, messages []string) {
	type check struct {
		message string
		digest  [sha256.Size]byte // of its ciphertext in every set
	}
	seen := map[check]bool{}
	for i, file := range in.files {
		first, size := dag.CountBits(file.Ports), file.Params.Words()
		for j, message := range file.Checks {
			origin, hash := Bit{File: i, Index: first + j}, sha256.New()
			for set := range in.sets {
				_, bit := in.locate(origin, set)
				_ = binary.Write(hash, binary.LittleEndian, file.Bits.Words[bit*size:][:size]) // a hash takes everything
			}
			if c := (check{message, [sha256.Size]byte(hash.Sum(nil))}); !seen[c] {
				seen[c], origins, messages = true, append(origins, origin), append(messages, message)
			}
		}
	}
	return origins, messages
}
