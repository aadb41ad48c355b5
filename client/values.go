package client

import (
	"errors"
	"io"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// Values are a program's arguments in the clear: one input set, or many.
type Values opaque.Handle[namedValues]

type namedValues = opaque.Named[*codec.Values]

func (v *Values) parsed() *codec.Values { return opaque.Get(v).Value }
func (v *Values) check() error          { return opaque.Check(v, "set of values") }
func (v *Values) named(err error) error { return opaque.Get(v).Explain(err) }

// ParseValues reads a JSON object keyed by parameter name, a JSON array of such
// objects, or CSV or TSV with a row for each input set. The name appears in errors.
func ParseValues(name string, data []byte) (*Values, error) {
	parsed, err := codec.ParseValues(data)
	return newValues(name, parsed, err)
}

// ReadValues is ParseValues for a file of any size. An ordinary *os.File is read in
// passes and never held in memory, so it must stay open and unchanged while the values
// are in use. Anything else, such as a pipe, is read into memory, up to 256 MiB.
func ReadValues(name string, r io.Reader) (*Values, error) {
	parsed, err := codec.ReadValues(r)
	return newValues(name, parsed, err)
}

// ValuesOf takes arguments from Go. A struct or a map with string keys is one input
// set, and a slice of them is many. A field matches the parameter of its name, or of
// the name in its json tag. A []byte is an array of numbers, a *big.Int is an integer
// of any width, and a float may be NaN or infinite. The values are copied.
func ValuesOf(v any) (*Values, error) {
	parsed, err := codec.ValuesOf(v)
	return newValues("values", parsed, err)
}

func newValues(name string, parsed *codec.Values, err error) (*Values, error) {
	named := namedValues{Name: name, Value: parsed}
	return unlessFailed(opaque.New[Values](named), named.Explain(err))
}

// Keep returns the same values, with the named columns marked as ids or labels.
// [Circuit.Simulate] and [SecretKey.DecryptRows] put those beside the results. A kept
// column is encrypted only if the circuit has an input of its name.
func (v *Values) Keep(columns ...string) (*Values, error) {
	return v.view((*codec.Values).Keep, columns)
}

// Withhold is Keep for columns that are never inputs, and so never enter a ciphertext.
func (v *Values) Withhold(columns ...string) (*Values, error) {
	return v.view((*codec.Values).Withhold, columns)
}

func (v *Values) view(of func(*codec.Values, ...string) (*codec.Values, error), columns []string) (*Values, error) {
	if err := v.check(); err != nil {
		return nil, err
	}
	parsed, err := of(v.parsed(), columns...)
	return newValues(opaque.Get(v).Name, parsed, err)
}

// Notes returns what a user should be told of the values once they have been used,
// such as the lines of rows that were skipped.
func (v *Values) Notes() (notes []string) {
	if v.check() != nil {
		return nil
	}
	for _, note := range v.parsed().Notes() {
		notes = append(notes, opaque.Get(v).Name+": "+note)
	}
	return notes
}

// namedIfBad names v in an error that is about its content. Others may be the output's.
func (v *Values) namedIfBad(err error) error {
	if v != nil && errors.Is(err, ErrBadValue) {
		return v.named(err)
	}
	return err
}

func (v *Values) bits(ports []dag.Port) (bits []bool, sets int, err error) {
	bits, sets, err = v.parsed().Bits(ports)
	return bits, sets, v.named(err)
}
