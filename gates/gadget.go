package gates

import "math"

// A gadget writes the top baseLog·levels bits of a word as signed digits in base
// B = 2^baseLog. Level 0 is the most significant.
type gadget struct {
	baseLog, levels int
	// offset holds B/2 at every level, which makes the digits signed without a
	// carry chain, and half of the last level's unit, which rounds to nearest.
	offset uint32
}

func newGadget(baseLog, levels int) gadget {
	g := gadget{baseLog: baseLog, levels: levels}
	for level := range levels + 1 {
		g.offset += 1 << 31 >> (level * baseLog)
	}
	return g
}

func (p Params) bootstrapGadget() gadget {
	return newGadget(p.Literal().BootstrapBaseLog, p.Literal().BootstrapLevels)
}

func (p Params) keySwitchGadget() gadget {
	return newGadget(p.Literal().KeySwitchBaseLog, p.Literal().KeySwitchLevels)
}

func (g gadget) shift(level int) int { return 32 - (level+1)*g.baseLog }

// unit returns what a digit of one is worth at a level.
func (g gadget) unit(level int) uint32 { return 1 << g.shift(level) }

// digit returns ((x + offset) >> shift) mod B, less B/2: a value in [-B/2, B/2).
func (g gadget) digit(x uint32, level int) int32 {
	base := uint32(1) << g.baseLog
	return int32((x+g.offset)>>g.shift(level)&(base-1)) - int32(base/2)
}

// balancedDigit returns the digit of |x|, negated if x is negative as an int32: a
// value in [-B/2, B/2] with mean zero. Plain digits have mean -1/2, which would turn
// the fixed noise of a key switching key into a fixed bias of every gate.
func (g gadget) balancedDigit(x uint32, level int) int32 {
	sign := int32(x)>>31 | 1
	return sign * g.digit(uint32(sign)*x, level)
}

// digitMeanSquare holds for both kinds of digit, of a uniform word.
func (g gadget) digitMeanSquare() float64 { return digitMeanSquare(g.baseLog) }

func digitMeanSquare(bits int) float64 { return (math.Ldexp(1, 2*bits) + 2) / 12 }

func (g gadget) roundingVariance() float64 { return roundingVariance(g.baseLog * g.levels) }
