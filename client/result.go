package client

import (
	"bytes"
	"io"
	"slices"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/internal/text"
)

// A Result holds a program's outputs in the clear: "return", and each array or
// pointer parameter that the function writes.
type Result struct {
	ports []dag.Port
	bits  []bool
	sets  int
	table bool
}

func (r *Result) check() error {
	if r == nil || r.sets == 0 {
		return opaque.Missing("result")
	}
	return nil
}

// A Format chooses how values are written. The zero value is JSON.
type Format struct {
	CSV  bool // a header, and a row for each input set
	Text bool // char arrays as strings, not as numbers
}

// Print writes the result. In JSON it is an object, or an array of objects if
// the values came as an array or as rows.
func (r *Result) Print(w io.Writer, f Format) error {
	if err := r.check(); err != nil {
		return err
	}
	return codec.WriteValues(w, r.ports, r.bits, r.sets, codec.Format{Table: r.table, Text: f.Text, CSV: f.CSV})
}

// MarshalJSON returns what Print writes by default.
func (r Result) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	err := r.Print(&out, Format{})
	return out.Bytes(), err
}

// newResult takes each set's output bits and check bits, and refuses a failed check.
func newResult(ports []dag.Port, checks []string, bits []bool, sets int, table bool) (*Result, error) {
	r := &Result{ports: ports, sets: sets, table: table}
	outputs := dag.CountBits(ports)
	for set := range sets {
		row := bits[set*(outputs+len(checks)):][:outputs+len(checks)]
		if failed := slices.Index(row[outputs:], true); failed >= 0 {
			err := &CheckError{Message: text.Printable(checks[failed])}
			if sets > 1 {
				err.Set = set + 1
			}
			return nil, err
		}
		r.bits = append(r.bits, row[:outputs]...)
	}
	return r, nil
}
