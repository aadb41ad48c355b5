package arctyrex

import (
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
)

// Values are a program's arguments in the clear: one input set, or many.
type Values struct {
	name   string
	parsed *codec.Values
}

// ParseValues reads a JSON object keyed by parameter name, a JSON array of such
// objects, or CSV or TSV with a row for each input set. The name appears in errors.
func ParseValues(name string, data []byte) (*Values, error) {
	parsed, err := codec.ParseValues(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Values{name, parsed}, nil
}

func (v *Values) bits(ports []dag.Port) (bits []bool, sets int, err error) {
	bits, sets, err = v.parsed.Bits(ports)
	return bits, sets, v.named(err)
}

// fixed offers the values to a frontend as constants. Afterwards, leftover reports
// a name that matched no input: misspelt, it would silently leave its input secret.
func (v *Values) fixed() (fixed dag.Fixed, leftover func() error) {
	if v == nil {
		return nil, func() error { return nil }
	}
	if v.made() != nil {
		return nil, v.made
	}
	lookUp, unmatched := v.parsed.Fixed()
	fixed = func(name string, t dag.Type) ([]bool, error) {
		bits, err := lookUp(name, t)
		return bits, v.named(err)
	}
	return fixed, func() error { return v.named(unmatched()) }
}

func (v *Values) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", v.name, err)
}
