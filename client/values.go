package client

import (
	"fmt"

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
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return opaque.New[Values](namedValues{Name: name, Value: parsed}), nil
}

func (v *Values) bits(ports []dag.Port) (bits []bool, sets int, err error) {
	bits, sets, err = v.parsed().Bits(ports)
	return bits, sets, v.named(err)
}
