package binding

import (
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// Admit returns the circuit to run: a copy for each input set, with refreshes for
// the inputs that are too noisy. It also returns the variance of each result.
func (in *Inputs) Admit() (*dag.Circuit, []float64, error) {
	p, noise := in.key.Params(), in.noise()
	if !p.Scaled() {
		return in.circuit.Repeat(in.sets).Admit(p, noise)
	}
	// Here every set gets the same lifts. So the check, which is dear,
	// is made once, with each bit at its noisiest.
	worst := noise[:len(in.origins)]
	for i, n := range noise {
		worst[i%len(worst)].Variance = max(worst[i%len(worst)].Variance, n.Variance)
	}
	admitted, variance, err := in.circuit.Admit(p, worst)
	if err != nil {
		return nil, nil, err
	}
	return admitted.Repeat(in.sets), slices.Repeat(variance, in.sets), nil
}

// Load unpacks an input wire. Bootstraps of equal ciphertexts have equal noise,
// where the circuit counts on independent noise; so where a ciphertext may repeat,
// within this run or from an earlier one, each wire is made to differ.
//
// On a scaled set a bit has several wires. One that may repeat is loaded as ±1/8,
// and the admitted circuit reads only its first wire.
func (in *Inputs) Load(wire int, dst gates.Ciphertext) {
	p := in.key.Params()
	input, part := wire/p.InputWires(), wire%p.InputWires()
	file, bit := in.locate(in.origins[input%len(in.origins)], input/len(in.origins))
	if in.repeats[input%len(in.origins)] {
		p.Unpack(file.Bits, bit, dst)
		in.key.Rerandomize(dst, in.digest, input)
	} else {
		p.UnpackWire(file.Bits, bit, part, dst)
	}
}

// findRepeats marks the input bits that are earlier results, or share an origin with a bit
// before them. On a scaled set such a bit may cost a lift. On the others it costs next
// to nothing, so all bits are then treated alike.
func (in *Inputs) findRepeats() {
	in.repeats = make([]bool, len(in.origins))
	used := make(map[Bit]bool, len(in.origins))
	for i, origin := range in.origins {
		file := in.files[origin.File]
		in.repeats[i] = used[origin] || file.Bits.Form == gates.Full || file.Cipher != nil
		used[origin] = true
	}
	if !in.key.Params().Scaled() && slices.Contains(in.repeats, true) {
		in.repeats = slices.Repeat([]bool{true}, len(in.origins))
	}
}

// noise describes every input bit, as Load delivers it.
func (in *Inputs) noise() []dag.InputNoise {
	p := in.key.Params()
	rerandomized, unpacked := p.RerandomizeVariance(), 1.0
	if p.Scaled() { // Unpack multiplies a fresh bit's first wire up to a quarter
		unpacked = math.Ldexp(1, 2*(int(gates.LiftScales()[0])-2))
	}
	fresh := make([]float64, len(in.files))
	for i, file := range in.files {
		if file.Bits.Form != gates.Full {
			fresh[i] = p.FreshVariance(file.Bits.Form)
		}
	}
	noise := make([]dag.InputNoise, 0, in.sets*len(in.origins))
	for set := range in.sets {
		for i, origin := range in.origins {
			n := dag.InputNoise{Variance: fresh[origin.File], Correlated: in.repeats[i]}
			if file, bit := in.locate(origin, set); file.Bits.Form == gates.Full {
				n.Variance = file.Variance[bit] + rerandomized
			} else if n.Correlated {
				n.Variance = unpacked*n.Variance + rerandomized
			}
			noise = append(noise, n)
		}
	}
	return noise
}
