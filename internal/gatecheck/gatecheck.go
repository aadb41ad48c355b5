// Package gatecheck makes gates whose results are known, and measures the noise that a
// device leaves in them. It serves a GPU's self-test and `arctyrex devices --check`.
package gatecheck

import (
	"math"

	"github.com/arctyrex/arctyrex/gates"
)

// A Sample is a list of independent tasks of one opcode. They read a false and a true bit
// in the first slots of an arena, and write the slots after those.
type Sample struct {
	Gates []gates.Gate
	Out   []uint32
	want  map[uint32]uint32 // by slot, the point of the torus that it should hold
}

// Slots returns the size of an arena for that many tasks.
func Slots(p gates.Params, tasks int) int { return (2 + tasks) * p.InputWires() }

// WriteInputs fills the first slots. On a scaled set each wire is exactly as noisy as that of a lift may be.
func WriteInputs(secret *gates.SecretKey, slot func(uint32) gates.Ciphertext) {
	p := secret.Params()
	inputs, wires := secret.Encrypt([]bool{false, true}), p.InputWires()
	for i := range 2 * wires {
		wire := slot(uint32(i))
		if p.UnpackWire(inputs, i/wires, i%wires, wire); p.Scaled() {
			wire[len(wire)-1] += uint32(math.Sqrt(p.OutputVariance(gates.Lift)) * (1 << 32))
		}
	}
}

// New returns count tasks from number first on, which take the false and the true bit in turn.
// The opcode is Refresh, or on a scaled set Quick, Fine, Lift or Selector, with four selects.
func New(p gates.Params, op gates.Opcode, first, count int) Sample {
	s, scales, wires := Sample{want: map[uint32]uint32{}}, gates.LiftScales(), uint32(p.InputWires())
	for task := uint32(first); task < uint32(first+count); task++ {
		bit, slot := task%2, (2+task)*wires
		add := func(gate gates.Gate, value uint32) {
			s.Gates, s.Out, s.want[slot] = append(s.Gates, gate), append(s.Out, slot), value
			slot++
		}
		// A term that is worth nothing gives each task a mask of its own.
		gate := gates.Gate{Op: op, Offset: 2, Scale: 6, Terms: []gates.Term{
			{Wire: bit * wires, Weight: 1 << (scales[0] - 1)}, {Wire: wires - 1, Weight: int32(2*task + 1)},
		}}
		switch op {
		case gates.Refresh:
			add(gates.Gate{Op: op, Terms: []gates.Term{{Wire: bit, Weight: 1}, {Wire: 0, Weight: int32(8 * task)}}}, (2*bit-1)<<29)
		case gates.Lift:
			for _, scale := range scales {
				add(gate, bit<<(32-scale))
				gate = gates.Gate{Op: gates.Tap}
			}
		case gates.Selector:
			selector := gates.Gate{Op: op}
			for wire := range wires {
				selector.Terms = append(selector.Terms, gates.Term{Wire: bit*wires + wire, Weight: 1})
			}
			s.Gates, s.Out = append(s.Gates, selector), append(s.Out, slot)
			for wire := range wires {
				// The sides are 1/4 and a multiple of the true bit. Small weights keep the inputs' noise far below a select's.
				weight, other := 1+task%32, (wire+1)%wires
				terms := []gates.Term{{Wire: wire, Weight: int32(1 + task/32%32)}, {Wire: wires + other, Weight: int32(weight)}}
				add(gates.Gate{Op: gates.Select, Offset: 2, Terms: terms}, [2]uint32{weight << (32 - scales[other]), 1 << 30}[bit])
			}
		default:
			add(gate, bit<<(32-gate.Scale))
		}
	}
	return s
}

// Variance returns the mean square of the errors in the sample's results.
func (s Sample) Variance(secret *gates.SecretKey, slot func(uint32) gates.Ciphertext) float64 {
	big, squares := secret.Bytes()[secret.Params().Literal().LWEDimension:], 0.0
	for i, value := range s.want {
		ct := slot(i)
		miss := ct[len(big)] - value
		for j, bit := range big {
			miss -= uint32(bit) * ct[j]
		}
		squares += math.Pow(float64(int32(miss))/(1<<32), 2)
	}
	return squares / float64(len(s.want))
}

// Model returns the variance that the noise model allows the results of a task.
func Model(p gates.Params, op gates.Opcode) float64 {
	if op == gates.Selector {
		op = gates.Select
	}
	return p.OutputVariance(op)
}

// Tolerance returns how many times its true variance a sample of that many tasks may show. By Laurent
// and Massart's bound on a chi-squared variable, a sound device exceeds it with a chance below e^-25.
func Tolerance(tasks int) float64 {
	x := 25 / float64(tasks)
	return 1 + 2*math.Sqrt(x) + 2*x
}
