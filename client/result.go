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
	kept  *Values // nil unless they have columns to keep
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

func (f Format) with(table bool) codec.Format {
	return codec.Format{Table: table, Text: f.Text, CSV: f.CSV}
}

// Print writes the result. In JSON it is an object, or an array of objects if
// the values came as an array or as rows.
func (r *Result) Print(w io.Writer, f Format) error {
	if err := r.check(); err != nil {
		return err
	}
	out, err := codec.NewValueWriter(w, r.ports, r.sets, f.with(r.table), r.kept.parsed())
	if err == nil {
		err = out.Write(r.bits, r.sets)
	}
	if err != nil {
		return r.kept.namedIfBad(err)
	}
	return out.Close()
}

// Decode stores the result in what target points to: a struct or a map for one
// input set, and a slice of them for many. Fields match outputs as in [ValuesOf].
// A value that does not fit its Go type is an error, and is never cut down.
func (r *Result) Decode(target any) error {
	if err := r.check(); err != nil {
		return err
	}
	return codec.DecodeValues(target, r.ports, r.bits, r.sets, r.table, r.kept.parsed())
}

// MarshalJSON returns what Print writes by default.
func (r Result) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	err := r.Print(&out, Format{})
	return out.Bytes(), err
}

// checkedOutputs takes the output bits and the check bits of each set, from set first
// of so many in all. It refuses a failed check, and returns the output bits alone.
func checkedOutputs(ports []dag.Port, checks []string, bits []bool, first, sets int) ([]bool, error) {
	if len(checks) == 0 {
		return bits, nil
	}
	width, set := dag.CountBits(ports), first
	var outputs []bool
	for row := range slices.Chunk(bits, width+len(checks)) {
		set++
		if failed := slices.Index(row[width:], true); failed >= 0 {
			err := &CheckError{Message: text.Printable(checks[failed])}
			if sets > 1 {
				err.Set = set
			}
			return nil, err
		}
		outputs = append(outputs, row[:width]...)
	}
	return outputs, nil
}
