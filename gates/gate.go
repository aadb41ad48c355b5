package gates

import (
	"github.com/arctyrex/arctyrex/gates/internal/kernel"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A Ciphertext is one encrypted bit under the big key: kN mask words, then the
// body. True is +1/8 and false is -1/8 on the torus of 2^32 points. Within a circuit
// of a scaled set it may hold any point, such as a bit divided by 2^scale.
type Ciphertext []uint32

// eighth is 1/8 of the torus.
const eighth uint32 = 1 << 29

// An Opcode names what a gate computes. A gate's terms and offset alone decide
// its result; the opcode says whether a bootstrap follows, and with what margin.
type Opcode uint8

// The values are stored in files: append only.
const (
	Constant Opcode = iota // no terms; the offset is +1 or -1
	Copy                   // a
	Not                    // -a
	Linear                 // any integer combination that is again a bit
	Mux                    // joins s AND a with (NOT s) AND b, which exclude each other
	And
	Nand
	Or
	Nor
	Xor
	Xnor
	Majority // MAJ(a,b,c) XOR d XOR e ...: any combination that is an odd number of eighths
	Parity   // a XOR b XOR ...: any combination that is an odd number of quarters
	Refresh  // a, with fresh noise

	// A circuit of a scaled set has only these, Constant and Linear. A Lift with its
	// Taps, or a Selector with its Selects, is a task: gates that run together.

	Quick    // 2^-Scale if the linear step lies in [1/2, 1), and otherwise 0
	Fine     // the same, with far less noise
	Lift     // Fine at the first of LiftScales; three Taps follow
	Tap      // no terms: the bit of the Lift before it, at the next of LiftScales
	Selector // its four terms are one bit at LiftScales; it has no value, and Selects follow
	Select   // the constant plus the first term if its Selector's bit is true, else the second term

	opcodeCount
)

var opcodeNames = [opcodeCount]string{
	"constant", "copy", "not", "linear", "mux",
	"and", "nand", "or", "nor", "xor", "xnor", "majority", "parity", "refresh",
	"quick", "fine", "lift", "tap", "selector", "select",
}

// Valid reports whether o is a known opcode.
func (o Opcode) Valid() bool { return o < opcodeCount }

// String returns the opcode's name as traces give it, such as "nand".
func (o Opcode) String() string {
	if !o.Valid() {
		return "invalid"
	}
	return opcodeNames[o]
}

// Bootstrapped reports whether the gate costs a blind rotation.
func (o Opcode) Bootstrapped() bool { return o >= And && o <= Lift }

// scaled reports whether only a scaled set has the opcode.
func (o Opcode) scaled() bool { return o >= Quick }

// Follows reports whether the gate belongs to the task of the gate before it.
func (o Opcode) Follows() bool { return o == Tap || o == Select }

// Cost returns the time that the gate takes on a CPU, in bootstraps of the default set.
func (o Opcode) Cost() float64 {
	switch {
	case o == Quick:
		return 0.78
	case o == Fine || o == Lift:
		return 1.2
	case o == Selector:
		return 0.047
	case o == Select:
		return 0.0028
	case o.Bootstrapped():
		return 1
	default:
		return 0
	}
}

// LiftScales returns the scales of the four wires of a Lift, or of an input bit of a scaled set.
func LiftScales() [4]uint8 { return scaled.Scales }

// Margin is the distance, as a share of the torus, from the gate's noiseless
// linear step to the nearest point where its sign changes. A gate of a scaled set
// states its own.
func (o Opcode) Margin() float64 {
	if o == Xor || o == Xnor || o == Parity || o == Lift {
		return 1.0 / 4
	}
	return 1.0 / 8
}

// A Term is one weighted operand. Wire indexes a circuit's wires or, in work
// that is handed to a device, the slots of an arena.
type Term struct {
	Wire   uint32
	Weight int32
}

// A Gate computes Offset + Σ Weight·wire in eighths of the torus, where a true
// wire counts +1 and a false one -1. If its opcode is bootstrapped, the result
// is the sign of that sum with fresh noise: true in (0, 4), false in (4, 8)
// modulo 8. Otherwise the sum itself is the result, and must be ±1 modulo 8.
//
// On a scaled set the linear step is Bias + Offset/8 + Σ Weight·wire, over whatever
// points the wires hold, and the opcode says what becomes of it.
type Gate struct {
	Op     Opcode
	Offset int8
	Scale  uint8  // of a Quick or Fine gate's result, from 1 to 31
	Margin uint8  // claimed distance of the noiseless step from a change of sign, in 512ths
	Bias   uint32 // in points of the torus
	Terms  []Term
}

// Phase returns the gate's linear step in the clear, in eighths from 0 to 7.
func (g Gate) Phase(wire func(uint32) bool) int {
	sum := int32(g.Offset)
	for _, t := range g.Terms {
		if wire(t.Wire) {
			sum += t.Weight
		} else {
			sum -= t.Weight
		}
	}
	return int(sum & 7)
}

// Combine writes the gate's linear step to dst, which must not be an operand.
func (g Gate) Combine(dst Ciphertext, wire func(uint32) Ciphertext) {
	sum := kernel.NewSum(dst)
	for _, t := range g.Terms {
		sum.Add(wire(t.Wire), uint32(t.Weight))
	}
	sum.Finish()
	dst[len(dst)-1] += g.constant()
}

func (g Gate) constant() uint32 { return g.Bias + uint32(g.Offset)*eighth }
