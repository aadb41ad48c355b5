package codec

import (
	"crypto/sha256"
	"errors"
	"io"
	"math"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
)

// sliceLogVersion is the version of the checkpoints that package slicelog reads and writes.
const sliceLogVersion = 2

// maxWords is above the length of a ciphertext in any parameter set.
const maxWords = 1 << 16

// A Checkpoint says how far a job has come. In its file, the ciphertexts that the
// job still needs follow it.
type Checkpoint struct {
	Key   gates.KeyID
	Job   [sha256.Size]byte // a digest of the circuit and its inputs
	Done  []byte            // a bit for each gate, the lowest of each byte first
	Words int               // in each ciphertext
	Count int               // of the ciphertexts
}

// WriteCheckpoint writes c, and then each ciphertext as it gets it.
func WriteCheckpoint(w io.Writer, c *Checkpoint, ciphertext func(index int) gates.Ciphertext) error {
	return writeFile(w, kindCheckpoint, 1, func(s *fields.Stream) {
		c.pass(s)
		for i := 0; i < c.Count && s.Err() == nil; i++ {
			words := []uint32(ciphertext(i))
			s.Words("a ciphertext", &words, c.Words)
		}
	})
}

// ReadCheckpoint reads and checks a whole checkpoint. Unless each is nil, it gets
// every ciphertext in turn, in a buffer that is reused. It may have been called
// before damage further on comes to light.
func ReadCheckpoint(r io.Reader, each func(index int, ct gates.Ciphertext)) (*Checkpoint, error) {
	return readValue(r, kindCheckpoint, func(s *fields.Stream, c *Checkpoint) {
		if s.Version == sliceLogVersion {
			s.Fail(errors.New("it belongs to a job that works in slices of rows, and this job does not"))
		}
		c.pass(s)
		var words []uint32
		for i := 0; i < c.Count && s.Reading(); i++ {
			if s.Words("a ciphertext", &words, c.Words); s.Reading() && each != nil {
				each(i, words)
			}
		}
	})
}

func (c *Checkpoint) pass(s *fields.Stream) {
	s.Fixed("the key's identity", c.Key[:])
	s.Fixed("the job's digest", c.Job[:])
	s.Bytes("the list of finished gates", &c.Done, 0, 1<<28)
	fields.Int(s, "the length of a ciphertext", &c.Words, 1, maxWords)
	fields.Int(s, "the number of ciphertexts", &c.Count, 0, math.MaxInt32)
}
