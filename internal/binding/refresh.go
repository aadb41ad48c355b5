package binding

import (
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// Admit returns the circuit to run: a copy for each input set, with refreshes for
// the inputs that are too noisy. It also returns the variance of each result.
func (in *Inputs) Admit() (*dag.Circuit, []float64, error) {
	return in.circuit.Repeat(in.sets).Admit(in.key.Params(), in.noise())
}

// Load unpacks an input wire. Bootstraps of equal ciphertexts have equal noise,
// where the circuit counts on independent noise; so where a ciphertext may repeat,
// within this run or from an earlier one, each wire is made to differ.
func (in *Inputs) Load(wire int, dst gates.Ciphertext) {
	file, bit := in.locate(in.origins[wire%len(in.origins)], wire/len(in.origins))
	file.Params.Unpack(file.Bits, bit, dst)
	if in.repeats {
		in.key.Rerandomize(dst, in.digest, wire)
	}
}

// noise describes every input wire, as Load delivers it.
func (in *Inputs) noise() []dag.InputNoise {
	noise := make([]dag.InputNoise, 0, in.sets*len(in.origins))
	for set := range in.sets {
		for _, origin := range in.origins {
			file, bit := in.locate(origin, set)
			n := dag.InputNoise{Correlated: in.repeats}
			if file.Bits.Form == gates.Full {
				n.Variance = file.Variance[bit]
			} else {
				n.Variance = file.Params.FreshVariance(file.Bits.Form)
			}
			if in.repeats {
				n.Variance += file.Params.RerandomizeVariance()
			}
			noise = append(noise, n)
		}
	}
	return noise
}
