package dag

import "github.com/arctyrex/arctyrex/gates"

// Repeat returns n copies of a valid circuit side by side, so that a narrow circuit
// fills wide batches. Input wires and Results list the first set, then the second,
// and so on; each set's checks follow its outputs. For n other than 1 the ports
// merely count those bits: the original's ports give them meaning.
func (c *Circuit) Repeat(n int) *Circuit {
	if n == 1 {
		return c
	}
	n = max(n, 0)
	inputs, termCount := c.InputWires(), 0
	for _, g := range c.Gates {
		termCount += len(g.Terms)
	}
	repeated := &Circuit{
		Name:    c.Name,
		Params:  c.Params,
		Inputs:  plainBits(n * CountBits(c.Inputs)),
		Outputs: plainBits(n * len(c.Results)),
		Gates:   make([]gates.Gate, 0, n*len(c.Gates)),
		Results: make([]uint32, 0, n*len(c.Results)),
	}
	terms := make([]gates.Term, 0, n*termCount)
	for set := range n {
		moved := func(wire uint32) uint32 {
			if int(wire) < inputs {
				return wire + uint32(set*inputs)
			}
			return wire + uint32((n-1)*inputs+set*len(c.Gates))
		}
		for _, g := range c.Gates {
			start := len(terms)
			for _, t := range g.Terms {
				terms = append(terms, gates.Term{Wire: moved(t.Wire), Weight: t.Weight})
			}
			g.Terms = terms[start:len(terms):len(terms)]
			repeated.Gates = append(repeated.Gates, g)
		}
		for _, wire := range c.Results {
			repeated.Results = append(repeated.Results, moved(wire))
		}
	}
	return repeated
}

func plainBits(count int) []Port {
	return []Port{{Name: "sets", Type: Type{Kind: Array, Len: count, Elem: &Type{Kind: Bool, Width: 1}}}}
}
