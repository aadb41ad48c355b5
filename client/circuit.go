package client

import (
	"cmp"
	"io"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// A Circuit is a compiled program. It holds no secret.
type Circuit opaque.Handle[*dag.Circuit]

func (c *Circuit) mapped() *dag.Circuit { return opaque.Get(c) }
func (c *Circuit) check() error         { return opaque.Check(c, "circuit") }

// Params returns the set that the circuit was compiled for.
func (c *Circuit) Params() Params {
	if c.check() != nil {
		return Params{}
	}
	return newParams(c.mapped().Params)
}

// Simulate runs the circuit in the clear, gate by gate, on each input set. The
// result includes the columns that v keeps.
func (c *Circuit) Simulate(v *Values) (*Result, error) {
	if err := cmp.Or(c.check(), v.check()); err != nil {
		return nil, err
	}
	inputs, sets, err := v.bits(c.mapped().Inputs)
	if err != nil {
		return nil, err
	}
	perSet := len(inputs) / sets
	var results []bool
	for set := range sets {
		bits, err := c.mapped().Simulate(inputs[set*perSet:][:perSet])
		if err != nil {
			return nil, err
		}
		results = append(results, bits...)
	}
	if results, err = checkedOutputs(c.mapped().Outputs, c.mapped().Checks, results, 0, sets); err != nil {
		return nil, err
	}
	return &Result{ports: c.mapped().Outputs, bits: results, sets: sets, table: v.parsed().Table(), kept: v}, nil
}

// WriteTemplate writes values of the right shape for the circuit, all zero.
// Char arrays are empty strings, whatever f.Text says.
func (c *Circuit) WriteTemplate(w io.Writer, f Format) error {
	if err := c.check(); err != nil {
		return err
	}
	return codec.WriteTemplate(w, c.mapped().Inputs, f.CSV)
}

// WriteBLIF writes the circuit's logic as a BLIF netlist, for equivalence checkers.
func (c *Circuit) WriteBLIF(w io.Writer) error {
	if err := c.check(); err != nil {
		return err
	}
	return c.mapped().WriteBLIF(w)
}
