package binding

import (
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
)

// Files lists the files, each once. The caller must not change it.
func (in *Inputs) Files() []*codec.Ciphertexts { return in.files }

// CipherKey binds the block cipher's key, in the file with this index, to the
// circuit that transciphers that file.
func (in *Inputs) CipherKey(file int, cipher *dag.Circuit) *Inputs {
	bits := &codec.Ciphertexts{Params: in.files[file].Params, Sets: 1, Bits: in.files[file].Bits}
	key := &Inputs{circuit: cipher, key: in.key, files: []*codec.Ciphertexts{bits}, sets: 1, digest: in.digest}
	for bit := range dag.CountBits(cipher.Inputs) {
		key.origins = append(key.origins, Bit{Index: bit})
	}
	key.findRepeats()
	return key
}

// SetTransciphered puts the result of that circuit in the file's place.
func (in *Inputs) SetTransciphered(file int, data *codec.Ciphertexts) {
	opened := *in.files[file]
	opened.Cipher, opened.Bits, opened.Variance = nil, data.Bits, data.Variance
	in.files[file] = &opened
}
