package dag

import (
	"fmt"

	"github.com/arctyrex/arctyrex/gates"
)

// Simulate evaluates the circuit in the clear, and returns one bit for each of
// its Results. It follows the exact phase of each gate, and fails if one is nearer to
// a change of sign than the gate's margin allows.
func (c *Circuit) Simulate(inputs []bool) ([]bool, error) {
	if err := c.checkInputs(len(inputs)); err != nil {
		return nil, err
	}
	if c.Params.Scaled() {
		return c.simulateScaled(func(bit uint32) bool { return inputs[bit] }, make([]uint32, len(c.Gates)))
	}
	wires := make([]uint64, len(inputs), len(inputs)+len(c.Gates))
	for i, bit := range inputs {
		if bit {
			wires[i] = ^uint64(0)
		}
	}
	wires, err := c.simulate(wires)
	if err != nil {
		return nil, err
	}
	results := make([]bool, len(c.Results))
	for i, wire := range c.Results {
		results[i] = wires[wire] != 0
	}
	return results, nil
}

// simulateLanes runs up to 64 input sets, one in each bit of a word. It returns the
// results, and the lanes that it ran: a scaled circuit runs them one by one, so a large
// one runs only some.
func (c *Circuit) simulateLanes(inputs []uint64) (results []uint64, lanes uint64, err error) {
	results = make([]uint64, len(c.Results))
	if !c.Params.Scaled() {
		wires, err := c.simulate(inputs)
		if err != nil {
			return nil, 0, err
		}
		for i, wire := range c.Results {
			results[i] = wires[wire]
		}
		return results, ^uint64(0), nil
	}
	const gatesPerStride = 1 << 16
	phases := make([]uint32, len(c.Gates))
	for lane := 0; lane < 64; lane += min(16, 1+len(c.Gates)/gatesPerStride) {
		bits, err := c.simulateScaled(func(bit uint32) bool { return inputs[bit]>>lane&1 != 0 }, phases)
		if err != nil {
			return nil, 0, err
		}
		lanes |= 1 << lane
		for i, bit := range bits {
			if bit {
				results[i] |= 1 << lane
			}
		}
	}
	return results, lanes, nil
}

// simulate extends the values of the input wires, 64 sets at once, to all wires.
func (c *Circuit) simulate(wires []uint64) ([]uint64, error) {
	for i := range c.Gates {
		g := &c.Gates[i]
		// The phase is base + 2·count, where count adds up the true wires' weights.
		base := phaseBase(g)
		twos, fours := -uint64(base>>1&1), -uint64(base>>2&1)
		for _, t := range g.Terms {
			low, high := wires[t.Wire]&-uint64(t.Weight&1), wires[t.Wire]&-uint64(t.Weight>>1&1)
			twos, fours = twos^low, fours^high^twos&low
		}
		var legal uint64
		switch odd := base&1 == 1; {
		case odd && !g.Op.Bootstrapped():
			legal = ^(twos ^ fours) // 1 or 7
		case odd && g.Op.Margin() <= 1.0/8:
			legal = ^uint64(0)
		case !odd && g.Op.Bootstrapped():
			legal = twos // 2 or 6
		}
		if ^legal != 0 {
			return nil, fmt.Errorf("gate %d (%s) takes a phase that is not a bit", i, g.Op)
		}
		wires = append(wires, ^fours)
	}
	return wires, nil
}

// phaseBase returns a gate's phase, from 0 to 7, when all its wires are false.
func phaseBase(g *gates.Gate) int { return g.Phase(func(uint32) bool { return false }) }
