package codec

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"math"

	"github.com/arctyrex/arctyrex/codec/internal/fields"
	"github.com/arctyrex/arctyrex/gates"
)

// sliceLogVersion is the version of a checkpoint that is a run of SliceRecords.
const sliceLogVersion = 2

// A SliceRecord is an entry in the checkpoint of a job that works through its rows
// in slices. One is appended when a slice starts, and one when it ends. Each is laid
// out as a file of its own, so a record that is cut short spoils no earlier one.
type SliceRecord struct {
	Key    gates.KeyID
	Job    [sha256.Size]byte // a digest of the circuit and the slice's inputs
	Sets   int
	Gates  int          // of all those sets
	Result *Ciphertexts // nil when the slice starts
}

// IsSliceLog reports whether a file that starts with head is a run of SliceRecords.
func IsSliceLog(head []byte) bool { return bytes.HasPrefix(head, kindCheckpoint.line(sliceLogVersion)) }

// WriteSliceRecord writes one record.
func WriteSliceRecord(w io.Writer, record *SliceRecord) error {
	return writeFile(w, kindCheckpoint, sliceLogVersion, record.pass)
}

// ReadSliceRecord reads one record and nothing beyond it. After the last it returns io.EOF.
func ReadSliceRecord(r *bufio.Reader) (*SliceRecord, error) {
	if _, err := r.Peek(1); err != nil {
		return nil, err
	}
	file, err := openFile(r, kindCheckpoint)
	if err != nil {
		return nil, err
	}
	if file.Version != sliceLogVersion {
		file.Fail(errors.New("it is not a record of a slice"))
	}
	record := new(SliceRecord)
	record.pass(file.Stream)
	if err := file.failure(); err != nil {
		return nil, err
	}
	return record, nil
}

func (r *SliceRecord) pass(s *fields.Stream) {
	s.Fixed("the key's identity", r.Key[:])
	s.Fixed("the slice's digest", r.Job[:])
	fields.Int(s, "the number of sets", &r.Sets, 1, math.MaxInt32)
	fields.Int(s, "the number of gates", &r.Gates, 0, math.MaxInt32)
	finished := r.Result != nil
	if s.Bool(&finished); !finished || s.Err() != nil {
		return
	}
	if s.Reading() {
		r.Result = new(Ciphertexts)
	}
	if passCiphertexts(s, r.Result); s.Err() == nil && (r.Result.Key != r.Key || r.Result.Sets != r.Sets || !r.Result.isResult()) {
		s.Fail(errors.New("its result is not that of its slice"))
	}
}
