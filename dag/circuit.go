// Package dag holds circuits. A Builder collects plain logic; Map turns it into
// a Circuit of linear gates and as few bootstraps as the noise allows; and the
// Circuit is simulated in the clear or laid out in waves for evaluation.
package dag

import "github.com/arctyrex/arctyrex/gates"

// A Circuit is a program mapped to gates for one parameter set.
//
// Its first wires are the bits of its inputs, in port order; on a scaled set each
// bit has four. Gate i then drives wire InputWires()+i, and reads only wires before
// that one.
type Circuit struct {
	Name    string
	Params  gates.Params
	Inputs  []Port
	Outputs []Port
	// Checks describes conditions under which the outputs mean nothing, such as
	// a loop bound that was too small. Each has a result that is true on failure.
	Checks []string
	Gates  []gates.Gate
	// Results lists the wire of each output bit, in port order, then of each check.
	Results []uint32
}

// InputWires returns the number of wires that come before those of the gates.
func (c *Circuit) InputWires() int { return CountBits(c.Inputs) * c.Params.InputWires() }

// A Goal is what the compiler minimises first.
type Goal uint8

// The goals of --optimize.
const (
	Size  Goal = iota // bootstraps in all
	Depth             // bootstraps on the longest path
	// Balanced is Size, except that on a scaled set it spends a little more to shorten a circuit
	// that would leave a few cores idle.
	Balanced
)

// Fixed gives the bits of an input that is known at compile time, or nil for an
// input that stays secret. Builder.InputOrFixed calls it once for each input.
type Fixed func(name string, t Type) ([]bool, error)
