// Package binding connects a circuit's input wires to the bits of ciphertext files.
// Each input comes from the value of the same name, unless a binding says otherwise.
// The package also makes those bits safe for the circuit: it rerandomises the ones
// that may repeat, and has the ones that are too noisy refreshed.
package binding

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/errkind"
)

// A Ciphertext is a file, with a name for errors and bindings to call it by.
type Ciphertext struct {
	Name string
	File *codec.Ciphertexts
}

// A Binding feeds the input at one path from the value at another, which is in the
// ciphertext named From or, if that is empty, in the only one that has it.
type Binding struct{ Input, Source, From string }

// A Key is any of the three kinds of key.
type Key interface {
	ID() gates.KeyID
	Params() gates.Params
}

// CheckKey refuses a file of another key, which would give noise for an answer.
func CheckKey(file *codec.Ciphertexts, key Key) error {
	if has, want := file.Params.Literal().Name, key.Params().Literal().Name; has != want {
		return fmt.Errorf("%w: encrypted under key %s of parameters %q, but this key is %s, of %q; use the keys that it was made with, "+
			"or encrypt the values again with these", errkind.ErrWrongKey, file.Key, has, key.ID(), want)
	}
	if file.Key != key.ID() || file.Params != key.Params() {
		return fmt.Errorf("%w: encrypted under key %s, but this key is %s", errkind.ErrWrongKey, file.Key, key.ID())
	}
	return nil
}

// BitsPerSet counts the bits of a file's values and checks, in one input set.
func BitsPerSet(file *codec.Ciphertexts) int { return dag.CountBits(file.Ports) + len(file.Checks) }

// Inputs supplies each input wire of a circuit, set by set, from ciphertexts.
type Inputs struct {
	circuit *dag.Circuit
	key     *gates.EvalKey
	files   []*codec.Ciphertexts // each once, however often it was passed
	origins []Bit                // of the input bits of one set
	sets    int
	table   bool
	repeats []bool            // of those bits: it may share its noise with another
	digest  [sha256.Size]byte // of the files and the origins, for checkpoints
}

// Bind finds the origin of each of the circuit's input wires.
func Bind(c *dag.Circuit, key *gates.EvalKey, ciphertexts []Ciphertext, bindings []Binding) (*Inputs, error) {
	if p := key.Params(); p.Scaled() != c.Params.Scaled() {
		// No circuit is admitted across these sets. That is said now, and not after transciphering.
		if _, _, err := (&dag.Circuit{Params: c.Params}).Admit(p, nil); err != nil {
			return nil, err
		}
	}
	in := &Inputs{circuit: c, key: key, sets: 1}
	var (
		offered []File
		digests []byte
		indices = map[string]int{} // of in.files, by name and by digest
	)
	for _, given := range ciphertexts {
		digest, err := in.accept(given.File)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", given.Name, err)
		}
		index, seen := indices[string(digest)]
		if !seen {
			index = len(in.files)
			in.files, digests = append(in.files, given.File), append(digests, digest...)
			offered = append(offered, File{Name: given.Name, Ports: given.File.Ports})
		}
		if earlier, taken := indices[given.Name]; taken && earlier != index {
			return nil, fmt.Errorf("two different ciphertexts are named %s", given.Name)
		}
		indices[string(digest)], indices[given.Name] = index, index
	}
	rules := make([]Rule, len(bindings))
	for i, b := range bindings {
		rules[i] = Rule{Input: b.Input, Source: b.Source, File: AnyFile}
		if index, known := indices[b.From]; known {
			rules[i].File = index
		} else if b.From != "" {
			return nil, fmt.Errorf("%s is bound from %s, which is not among the ciphertexts", b.Input, b.From)
		}
	}
	var err error
	if in.origins, err = Resolve(c.Inputs, offered, rules); err != nil {
		return nil, err
	}
	in.findRepeats()
	for _, origin := range in.origins {
		digests = binary.AppendUvarint(binary.AppendUvarint(digests, uint64(origin.File)), uint64(origin.Index))
	}
	in.digest = sha256.Sum256(digests)
	return in, in.checkSize(c)
}

// accept checks that a ciphertext can be an input, and returns its digest.
func (in *Inputs) accept(file *codec.Ciphertexts) ([]byte, error) {
	if err := CheckKey(file, in.key); err != nil {
		return nil, err
	}
	if file.Bits.Form == gates.Shrunk {
		return nil, errors.New("a shrunk result can only be decrypted; keep the full one to feed another circuit")
	}
	if sets := file.Sets; sets != 1 && in.sets != 1 && sets != in.sets {
		return nil, fmt.Errorf("it has %d input sets, but an earlier ciphertext has %d", sets, in.sets)
	}
	in.sets, in.table = max(in.sets, file.Sets), in.table || file.Table
	hash := sha256.New()
	err := codec.WriteCiphertexts(hash, file)
	return hash.Sum(nil), err
}

// checkSize refuses more input sets than one job can hold, before any is laid out.
func (in *Inputs) checkSize(c *dag.Circuit) error {
	const maxWires = 1 << 25
	perSet := c.InputWires() + len(c.Gates) + len(c.Results)
	if in.sets > 1 && perSet > maxWires/in.sets {
		return fmt.Errorf("%d input sets are too many for one run of this circuit; the limit is %d", in.sets, max(1, maxWires/perSet))
	}
	return nil
}

// locate returns the file and the bit in it that lie at origin in the given set.
func (in *Inputs) locate(origin Bit, set int) (*codec.Ciphertexts, int) {
	file := in.files[origin.File]
	if file.Sets == 1 {
		return file, origin.Index
	}
	return file, origin.Index + set*(file.Bits.Count/file.Sets)
}

// Digest identifies the files and the origins of the wires.
func (in *Inputs) Digest() [sha256.Size]byte { return in.digest }

// Result makes a file of what the admitted circuit gave.
func (in *Inputs) Result(bits gates.Packed, variance []float64) *codec.Ciphertexts {
	result := &codec.Ciphertexts{
		Key: in.key.ID(), Params: in.key.Params(), Ports: in.circuit.Outputs, Checks: in.circuit.Checks,
		Sets: in.sets, Table: in.table, Bits: bits, Variance: variance,
	}
	in.inheritChecks(result)
	return result
}
