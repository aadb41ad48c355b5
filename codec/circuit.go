package codec

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"io"
	"math"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
)

const (
	maxGates   = 1 << 28
	maxResults = 1 << 28
	maxTerms   = 1 << 16 // of one gate

	// slabTerms is how many terms share an allocation.
	slabTerms = 1 << 12
)

// WriteCircuit writes a circuit. Equal circuits give equal files.
func WriteCircuit(w io.Writer, c *dag.Circuit) error {
	if err := c.Validate(); err != nil {
		return fmt.Errorf("writing the circuit: %w", err)
	}
	return writeFile(w, kindCircuit, lowestVersion(c.Params, c.Inputs, c.Outputs), func(s *fields.Stream) { passCircuit(s, c) })
}

// ReadCircuit reads a circuit, and checks its structure and its noise anew.
func ReadCircuit(r io.Reader) (*dag.Circuit, error) {
	return readValue(r, kindCircuit, func(s *fields.Stream, c *dag.Circuit) {
		if passCircuit(s, c); s.Reading() {
			s.Fail(c.Verify())
		}
	})
}

// CircuitDigest identifies a valid circuit, even one that is too large for a file.
func CircuitDigest(c *dag.Circuit) [sha256.Size]byte {
	hash := sha256.New()
	buffered := bufio.NewWriter(hash)
	s := fields.Writer(buffered)
	s.Version = lowestVersion(c.Params, c.Inputs, c.Outputs)
	passCircuit(s, c)
	_ = buffered.Flush() // a hash takes everything
	return [sha256.Size]byte(hash.Sum(nil))
}

func passCircuit(s *fields.Stream, c *dag.Circuit) {
	reads := s.Reading()
	passParams(s, &c.Params)
	s.Text("the circuit's name", &c.Name, maxText)
	passPorts(s, "inputs", &c.Inputs)
	passPorts(s, "outputs", &c.Outputs)
	passChecks(s, &c.Checks)
	if s.Reading() {
		s.Fail(checkPorts(c.Params, c.Inputs))
	}
	if reads && s.Err() != nil {
		return
	}
	inputs := c.InputWires()
	var slab []gates.Term
	fields.List(s, "gates", &c.Gates, maxGates, func(i int, g *gates.Gate) {
		if passGate(s, g, inputs+i, &slab); c.Params.Scaled() {
			fields.Int(s, "a gate's scale", &g.Scale, 0, math.MaxUint8)
			fields.Int(s, "a gate's margin", &g.Margin, 0, math.MaxUint8)
			fields.Int(s, "a gate's bias", &g.Bias, 0, math.MaxUint32)
		}
	})
	fields.List(s, "results", &c.Results, maxResults, func(_ int, wire *uint32) {
		fields.Int(s, "a result's wire", wire, 0, math.MaxUint32)
	})
}

// checkPorts makes it safe to count the bits of ports from a file.
func checkPorts(p gates.Params, ports []dag.Port) error {
	return (&dag.Circuit{Params: p, Inputs: ports}).Validate()
}

// passGate stores an operand as its distance from the gate's own wire, which is
// mostly short.
func passGate(s *fields.Stream, g *gates.Gate, wire int, slab *[]gates.Term) {
	count := len(g.Terms)
	fields.Int(s, "an opcode", &g.Op, 0, math.MaxUint8)
	fields.Int(s, "a gate's offset", &g.Offset, math.MinInt8, math.MaxInt8)
	if fields.Int(s, "the number of a gate's operands", &count, 0, maxTerms); s.Reading() && count > 0 {
		if len(*slab) < count {
			*slab = make([]gates.Term, max(count, slabTerms))
		}
		g.Terms, *slab = (*slab)[:count:count], (*slab)[count:]
	}
	for i := range g.Terms {
		term := &g.Terms[i]
		distance := wire - int(term.Wire)
		if fields.Int(s, "the distance back to an operand", &distance, 1, wire); s.Reading() {
			term.Wire = uint32(wire - distance)
		}
		fields.Int(s, "an operand's weight", &term.Weight, math.MinInt32, math.MaxInt32)
	}
}
