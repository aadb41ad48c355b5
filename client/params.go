package client

import (
	"cmp"
	"fmt"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// Params is a cryptographic parameter set. The zero value is the default set:
// 132 bits of security, and a failure chance of at most 2^-128 per bootstrap.
type Params opaque.Handle[gates.Params]

func newParams(set gates.Params) Params { return *opaque.New[Params](set) }

// PreciseParams returns the set on which sums, products, branches and secret indices
// need far fewer bootstraps. It is as secure and as reliable as the default, and its
// evaluation key is three times as large.
func PreciseParams() Params { return newParams(gates.Precise()) }

// PaperParams returns the set of the ArctyrEX paper, for comparisons. It is
// weaker than the default; see [Params.Warning].
func PaperParams() Params { return newParams(gates.Paper()) }

// ParseParams reads a user's own set from JSON. Its failure bound is computed;
// its security is not checked.
func ParseParams(data []byte) (Params, error) {
	set, err := codec.ParseParams(data)
	return newParams(set), err
}

func (p Params) orDefault() gates.Params {
	return cmp.Or(opaque.Get(&p), gates.Default())
}

// Name returns "default", "precise", "paper", or the name of a user's set.
func (p Params) Name() string { return p.orDefault().Literal().Name }

// Warning returns what a user of the set must be told. It is empty for the default
// and precise sets.
func (p Params) Warning() string {
	switch set := p.orDefault(); set {
	case gates.Default(), gates.Precise():
		return ""
	case gates.Paper():
		return "the paper parameter set has only 97.5 bits of security by current estimates, " +
			"and a failure bound of 2^-64 per bootstrap; use it for comparisons only"
	default:
		return fmt.Sprintf("the security of parameter set %q is unchecked; its failure bound is 2^%.4g per bootstrap",
			set.Literal().Name, set.Literal().FailureLog2)
	}
}
