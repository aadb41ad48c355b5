package codec

import (
	"io"

	"github.com/arctyrex/arctyrex/codec/internal/values"
	"github.com/arctyrex/arctyrex/dag"
)

// ErrBadValue matches every [*ValueError], by errors.Is.
var ErrBadValue = values.ErrBadValue

// A ValueError says what is wrong with some values, and where: its fields are Line,
// Set, Path and Err. A failure to read or write is never one.
type ValueError = values.Error

// Values holds a user's inputs. They get their meaning from a circuit's ports.
// Their methods are safe for concurrent use.
type Values struct{ records *values.Values }

func wrapValues(records *values.Values, err error) (*Values, error) {
	if err != nil {
		return nil, err
	}
	return &Values{records}, nil
}

func (v *Values) unwrap() *values.Values {
	if v == nil {
		return nil
	}
	return v.records
}

// ParseValues reads a JSON object, JSON objects in an array or one after
// another, CSV or TSV. It tells them apart by content, and keeps no part of data.
func ParseValues(data []byte) (*Values, error) { return wrapValues(values.Parse(data)) }

// ReadValues is ParseValues for the rest of r. If r is an io.ReaderAt and an
// io.Seeker, as a regular file is, the values may have any length. They are then read
// again at each use, so r must stay open and unchanged. Otherwise they are held in
// memory, up to 256 MiB.
func ReadValues(r io.Reader) (*Values, error) { return wrapValues(values.Read(r)) }

// ValuesOf copies Go values: a struct or a map for one input set, or a slice or an
// array of them for a table. docs/values.md says which Go types fit which ports.
func ValuesOf(v any) (*Values, error) { return wrapValues(values.Of(v)) }

// Keep returns a view of the values in which the named columns are labels, such as
// ids. They need not be inputs, and a [ValueWriter] prints them beside the results.
func (v *Values) Keep(names ...string) (*Values, error) {
	return wrapValues(v.records.Keep(names, false))
}

// Withhold is Keep, except that the view's labels are never inputs.
func (v *Values) Withhold(names ...string) (*Values, error) {
	return wrapValues(v.records.Keep(names, true))
}

// Table reports whether the values came as rows, even if there is only one.
func (v *Values) Table() bool { return v.records.Table() }

// Notes returns what the user should be told of all uses of the values so far,
// such as the lines of rows that were skipped.
func (v *Values) Notes() []string { return v.records.Notes() }

// Bits returns the bits of the ports for one input set after another, and the
// number of sets. Every port needs a value, except that Unused ones are passed over.
// Other names are an error, except in a table and in values that have labels.
func (v *Values) Bits(ports []dag.Port) (bits []bool, sets int, err error) {
	return v.records.Bits(ports)
}

// Rows is Bits for any number of sets. It checks all of them before it returns.
func (v *Values) Rows(ports []dag.Port) (*ValueRows, error) {
	rows, err := v.records.Rows(ports)
	if err != nil {
		return nil, err
	}
	return &ValueRows{rows}, nil
}

// ValueRows reads input sets a few at a time.
type ValueRows struct{ rows *values.Rows }

// Sets returns the number of all sets.
func (r *ValueRows) Sets() int { return r.rows.Sets() }

// Read returns the bits of the next sets, and their number, or io.EOF after the last.
// It returns fewer than limit only at the end, or to stay within 2^20 sets and 2^27 bits.
func (r *ValueRows) Read(limit int) (bits []bool, sets int, err error) { return r.rows.Read(limit) }

// Given returns those ports that have values, for a party that holds only some
// of the inputs. If one has none, a name that is no port's or label's is an
// error, since it may be that port's, misspelt.
func (v *Values) Given(ports []dag.Port) ([]dag.Port, error) { return v.records.Given(ports) }

// Fixed returns the values as inputs known at compile time. After compiling,
// leftover reports any name that was no input's.
func (v *Values) Fixed() (fixed dag.Fixed, leftover func() error) { return v.records.Fixed() }

// A Format says how values are printed. The zero Format is one JSON object.
type Format struct {
	Table bool // a JSON array with an object for each set; implied by several sets
	Text  bool // char arrays as strings
	CSV   bool // a header of paths, and a row for each set
}

// WriteValues prints the ports' values, whose bits lie one set after another.
func WriteValues(w io.Writer, ports []dag.Port, bits []bool, sets int, format Format) error {
	writer, err := NewValueWriter(w, ports, sets, format, nil)
	if err != nil {
		return err
	}
	if err := writer.Write(bits, sets); err != nil {
		return err
	}
	return writer.Close()
}

// A ValueWriter is WriteValues for any number of sets.
type ValueWriter struct{ writer *values.Writer }

// NewValueWriter prepares to print that many sets in all. Unless kept is nil, its
// labels come first in each set, and it must have a record for each.
func NewValueWriter(w io.Writer, ports []dag.Port, sets int, format Format, kept *Values) (*ValueWriter, error) {
	writer, err := values.NewWriter(w, ports, sets, values.Format(format), kept.unwrap())
	if err != nil {
		return nil, err
	}
	return &ValueWriter{writer}, nil
}

// Write prints the next sets.
func (w *ValueWriter) Write(bits []bool, sets int) error { return w.writer.Write(bits, sets) }

// Close ends the text, and fails if sets are missing. It leaves the io.Writer open.
func (w *ValueWriter) Close() error { return w.writer.Close() }

// DecodeValues stores the ports' values, and the labels of kept unless that is nil,
// in the Go value that target points to. After an error, that value is unchanged.
// docs/values.md says which Go types fit which ports.
func DecodeValues(target any, ports []dag.Port, bits []bool, sets int, table bool, kept *Values) error {
	return values.Decode(target, ports, bits, sets, table, kept.unwrap())
}

// WriteTemplate prints valid values for the ports, all zero, to be filled in.
func WriteTemplate(w io.Writer, ports []dag.Port, csv bool) error {
	return WriteValues(w, ports, make([]bool, dag.CountBits(ports)), 1, Format{Text: true, CSV: csv})
}
