package codec

import (
	"errors"
	"math"
	"strings"

	"github.com/arctyrex/arctyrex/codec/internal/values"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
	"github.com/arctyrex/arctyrex/internal/insecure"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// scaledVersion is the first file version that holds a scaled set.
const scaledVersion = 2

// ParseParams reads a user's parameter set: a JSON object with the fields of a
// [gates.Literal], of which the name and the failure bound may be left out.
func ParseParams(data []byte) (gates.Params, error) {
	var lit gates.Literal
	if err := values.ReadSettings(data, settings(&lit)); err != nil {
		return gates.Params{}, err
	}
	return newParams(lit)
}

// newParams is gates.NewParams, which in tests also takes the twins of the precise set.
func newParams(lit gates.Literal) (gates.Params, error) {
	if twin := insecure.Twin(lit.LWEDimension); insecure.Allowed.Load() && lit == twin.Literal() {
		return twin, nil
	}
	return gates.NewParams(lit)
}

// storedParams checks a set that was read from a file. The file may be older than the precise
// set, and have its name on a set of its own. Such a set must pass under another name.
func storedParams(lit gates.Literal) (gates.Params, error) {
	p, err := newParams(lit)
	if err == nil || !strings.EqualFold(strings.TrimRight(lit.Name, " ._-"), gates.Precise().Literal().Name) {
		return p, err
	}
	renamed := lit
	renamed.Name = "x" + lit.Name[1:]
	if checked, _ := gates.NewParams(renamed); checked.Literal() != renamed {
		return p, err
	}
	return *opaque.New[gates.Params](lit), nil
}

// settings lists the fields of a set in their order in files.
func settings(lit *gates.Literal) []values.Setting {
	return []values.Setting{
		{Name: "name", Value: &lit.Name, Optional: true},
		{Name: "lwe_dimension", Value: &lit.LWEDimension},
		{Name: "glwe_dimension", Value: &lit.GLWEDimension},
		{Name: "polynomial_size", Value: &lit.PolynomialSize},
		{Name: "lwe_std_dev", Value: &lit.LWEStdDev},
		{Name: "glwe_std_dev", Value: &lit.GLWEStdDev},
		{Name: "bootstrap_base_log", Value: &lit.BootstrapBaseLog},
		{Name: "bootstrap_levels", Value: &lit.BootstrapLevels},
		{Name: "key_switch_base_log", Value: &lit.KeySwitchBaseLog},
		{Name: "key_switch_levels", Value: &lit.KeySwitchLevels},
		{Name: "failure_log2", Value: &lit.FailureLog2, Optional: true},
	}
}

// passParams passes all numbers of a set, even a built-in one: a name proves nothing. Those
// of a scaled set stand for the rest of it, so it needs no fields of its own.
func passParams(s *fields.Stream, p *gates.Params) {
	lit := p.Literal()
	for _, setting := range settings(&lit) {
		switch value := setting.Value.(type) {
		case *string:
			s.Text("the parameter set's name", value, 64)
		case *int:
			fields.Int(s, setting.Name, value, 1, math.MaxInt16)
		case *float64:
			s.Float(setting.Name, value)
		}
	}
	if s.Reading() {
		var err error
		if *p, err = storedParams(lit); err == nil && p.Literal() != lit {
			err = errors.New("its parameter set lacks a name or a failure bound")
		}
		s.Fail(err)
	}
}
