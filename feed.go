package arctyrex

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
)

// A feed supplies each input wire of a job, set by set, from its ciphertexts.
type feed struct {
	key     *gates.EvalKey
	files   []*codec.Ciphertexts // each once, however often it was passed
	origins []binding.Bit        // of the wires of one set
	sets    int
	table   bool
	repeats bool              // some wires are earlier results, or share an origin
	digest  [sha256.Size]byte // of the files and the origins, for checkpoints
}

func newFeed(job Job) (*feed, error) {
	f := &feed{key: job.Key.key, sets: 1}
	var (
		offered []binding.File
		digests []byte
		indices = map[string]int{} // of f.files, by name and by digest
	)
	for i, in := range job.Inputs {
		if in.Name == "" {
			in.Name = fmt.Sprint("ciphertext ", i+1)
		}
		digest, err := f.accept(in.Ciphertext, job.Key)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.Name, err)
		}
		index, seen := indices[string(digest)]
		if !seen {
			index = len(f.files)
			f.files, digests = append(f.files, in.Ciphertext.file), append(digests, digest...)
			offered = append(offered, binding.File{Name: in.Name, Ports: in.Ciphertext.file.Ports})
		}
		if earlier, taken := indices[in.Name]; taken && earlier != index {
			return nil, fmt.Errorf("two different ciphertexts are named %s", in.Name)
		}
		indices[string(digest)], indices[in.Name] = index, index
	}
	rules := make([]binding.Rule, len(job.Bindings))
	for i, b := range job.Bindings {
		rules[i] = binding.Rule{Input: b.Input, Source: b.Source, File: binding.AnyFile}
		if index, known := indices[b.From]; known {
			rules[i].File = index
		} else if b.From != "" {
			return nil, fmt.Errorf("%s is bound from %s, which is not among the ciphertexts", b.Input, b.From)
		}
	}
	var err error
	if f.origins, err = binding.Resolve(job.Circuit.mapped.Inputs, offered, rules); err != nil {
		return nil, err
	}
	used := make(map[binding.Bit]bool, len(f.origins))
	for _, origin := range f.origins {
		file := f.files[origin.File]
		f.repeats = f.repeats || used[origin] || file.Bits.Form == gates.Full || file.Cipher != nil
		used[origin] = true
		digests = binary.AppendUvarint(binary.AppendUvarint(digests, uint64(origin.File)), uint64(origin.Index))
	}
	f.digest = sha256.Sum256(digests)
	return f, f.checkSize(job.Circuit.mapped)
}

// accept checks that a ciphertext can join the feed, and returns its digest.
func (f *feed) accept(c *Ciphertext, key *EvalKey) ([]byte, error) {
	if err := c.made(); err != nil {
		return nil, err
	}
	if err := c.belongsTo(key.key); err != nil {
		return nil, err
	}
	if c.file.Bits.Form == gates.Shrunk {
		return nil, errors.New("a shrunk result can only be decrypted; keep the full one to feed another circuit")
	}
	if sets := c.file.Sets; sets != 1 && f.sets != 1 && sets != f.sets {
		return nil, fmt.Errorf("it has %d input sets, but an earlier ciphertext has %d", sets, f.sets)
	}
	f.sets, f.table = max(f.sets, c.file.Sets), f.table || c.file.Table
	hash := sha256.New()
	_, err := c.WriteTo(hash)
	return hash.Sum(nil), err
}

// checkSize refuses more input sets than one job can hold, before any is laid out.
func (f *feed) checkSize(c *dag.Circuit) error {
	const maxWires = 1 << 25
	perSet := len(f.origins) + len(c.Gates) + len(c.Results)
	if f.sets > 1 && perSet > maxWires/f.sets {
		return fmt.Errorf("%d input sets are too many for one run of this circuit; the limit is %d", f.sets, max(1, maxWires/perSet))
	}
	return nil
}

// locate returns the file and the bit in it that lie at origin in the given set.
func (f *feed) locate(origin binding.Bit, set int) (*codec.Ciphertexts, int) {
	file := f.files[origin.File]
	if file.Sets == 1 {
		return file, origin.Index
	}
	return file, origin.Index + set*(file.Bits.Count/file.Sets)
}

// load unpacks an input wire. Bootstraps of equal ciphertexts have equal noise,
// where the circuit counts on independent noise; so a feed that may repeat a
// ciphertext, of this run or of an earlier one, makes each wire differ.
func (f *feed) load(wire int, dst gates.Ciphertext) {
	file, bit := f.locate(f.origins[wire%len(f.origins)], wire/len(f.origins))
	file.Params.Unpack(file.Bits, bit, dst)
	if f.repeats {
		f.key.Rerandomize(dst, f.digest, wire)
	}
}

// noise describes every input wire, as load delivers it.
func (f *feed) noise() []dag.InputNoise {
	noise := make([]dag.InputNoise, 0, f.sets*len(f.origins))
	for set := range f.sets {
		for _, origin := range f.origins {
			file, bit := f.locate(origin, set)
			n := dag.InputNoise{Correlated: f.repeats}
			if file.Bits.Form == gates.Full {
				n.Variance = file.Variance[bit]
			} else {
				n.Variance = file.Params.FreshVariance(file.Bits.Form)
			}
			if f.repeats {
				n.Variance += file.Params.RerandomizeVariance()
			}
			noise = append(noise, n)
		}
	}
	return noise
}
