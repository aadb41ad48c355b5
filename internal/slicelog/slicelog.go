// Package slicelog reads and writes the checkpoint of a job that works through its rows in
// slices. It is a run of records: one is appended when a slice starts, and one when it ends.
// Each has its own checksums, so a record that is cut short spoils no earlier one.
package slicelog

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/blocks"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/fields"
)

// firstLine starts each record. Version 1 is a codec.Checkpoint.
const firstLine = "arctyrex checkpoint v2\n"

// A Record says that a slice has started, or what its result is.
type Record struct {
	Key    gates.KeyID
	Job    [sha256.Size]byte // a digest of the circuit and the slice's inputs
	Sets   int
	Gates  int                // of all those sets
	Result *codec.Ciphertexts // nil when the slice starts
}

// Is reports whether a file that starts with head is a log.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte(firstLine)) }

// Write writes one record: its fields, and then its result as a ciphertext file.
func Write(w io.Writer, record *Record) error {
	var resultBytes counter
	if record.Result != nil {
		// Encoding it twice is cheap beside computing it, and holds no copy in memory.
		if err := cmp.Or(record.checkResult(), codec.WriteCiphertexts(&resultBytes, record.Result)); err != nil {
			return fmt.Errorf("writing the checkpoint: %w", err)
		}
	}
	out := blocks.NewWriter(w, []byte(firstLine))
	s := fields.Writer(out)
	if record.pass(s, &resultBytes); s.Err() != nil {
		return fmt.Errorf("writing the checkpoint: %w", s.Err())
	}
	if err := out.Close(); err != nil || record.Result == nil {
		return err
	}
	return codec.WriteCiphertexts(w, record.Result)
}

// Read reads one record and nothing beyond it. After the last it returns io.EOF.
func Read(r *bufio.Reader) (*Record, error) {
	head, err := r.Peek(len(firstLine))
	if err != nil && (len(head) == 0 || !errors.Is(err, io.EOF)) {
		return nil, err
	}
	if !Is(head) {
		return nil, invalid(errors.New("a record's first line is cut short or damaged"))
	}
	_, _ = r.Discard(len(firstLine)) // it is in the buffer
	in := blocks.NewReader(r, []byte(firstLine))
	s, record, resultBytes := fields.Reader(in), new(Record), counter(0)
	record.pass(s, &resultBytes)
	err = cmp.Or(in.Err(), invalid(s.Err()))
	if err == nil && resultBytes > 0 {
		err = record.readResult(io.LimitReader(r, int64(resultBytes)))
	}
	if err != nil {
		return nil, err
	}
	return record, nil
}

func (r *Record) pass(s *fields.Stream, resultBytes *counter) {
	s.Fixed("the key's identity", r.Key[:])
	s.Fixed("the slice's digest", r.Job[:])
	fields.Int(s, "the number of sets", &r.Sets, 1, math.MaxInt32)
	fields.Int(s, "the number of gates", &r.Gates, 0, math.MaxInt32)
	fields.Int(s, "the length of the result", resultBytes, 0, math.MaxInt64)
}

func (r *Record) readResult(file io.Reader) (err error) {
	r.Result, err = codec.ReadCiphertexts(file)
	switch {
	case errors.Is(err, errkind.ErrWrongFile): // inside a record, another first line is damage
		return invalid(err)
	case err != nil:
		return err
	}
	return invalid(r.checkResult())
}

func (r *Record) checkResult() error {
	if c := r.Result; c.Key != r.Key || c.Sets != r.Sets || c.Bits.Form != gates.Full && c.Bits.Form != gates.Shrunk {
		return errors.New("its result is not that of its slice")
	}
	return nil
}

// invalid marks an error as damage. Nil stays nil.
func invalid(err error) error {
	if err == nil {
		return nil
	}
	return errkind.Mark(fmt.Errorf("the checkpoint is not valid: %w", err), errkind.ErrDamaged)
}

// A counter counts the bytes that are written to it.
type counter int64

func (c *counter) Write(p []byte) (int, error) {
	*c += counter(len(p))
	return len(p), nil
}
