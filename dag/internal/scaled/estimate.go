package scaled

import (
	"math"
	"math/bits"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/tailbound"
)

// caution is how much louder than estimated a step may be and still meet the bound. It
// exceeds the headroom that the checker asks for, which judges the result by itself.
const caution = 1.25

// A noiseBound bounds a wire's noise: the deviation of each kind that tailbound.Noise knows.
type noiseBound struct{ normal, tied, heavy float64 }

func (a noiseBound) plus(b noiseBound, weight float64) noiseBound {
	return noiseBound{a.normal + weight*b.normal, a.tied + weight*b.tied, a.heavy + weight*b.heavy}
}

// harm ranks wires. A heavy tail reaches the margin several times sooner than a normal one.
func (a noiseBound) harm() float64 { return a.normal + a.tied + 6*a.heavy }

func (a noiseBound) noise() tailbound.Noise {
	n := tailbound.Noise{Normal: a.normal * a.normal, Tied: a.tied * a.tied}
	if a.heavy > 0 {
		n.Heavy = []float64{a.heavy * a.heavy}
	}
	return n
}

// An estimator knows the noise of a parameter set.
type estimator struct {
	params                                          gates.Params
	quickNoise, fineNoise, liftNoise, selectorNoise float64 // deviations
}

func newEstimator(p gates.Params) *estimator {
	deviation := func(op gates.Opcode) float64 { return math.Sqrt(p.OutputVariance(op)) }
	return &estimator{p, deviation(gates.Quick), deviation(gates.Fine), deviation(gates.Lift), deviation(gates.Select)}
}

// passes reports whether a bootstrap of a step with this noise meets the failure bound.
// It spoils n.Heavy.
func (e *estimator) passes(op gates.Opcode, margin uint8, n tailbound.Noise) bool {
	n.Normal, n.Tied = caution*n.Normal+e.params.SwitchVariance(op), caution*n.Tied
	for i := range n.Heavy {
		n.Heavy[i] *= caution
	}
	return n.FailureLog2(float64(margin)/512) <= e.params.Literal().FailureLog2
}

// weightAt returns the weight that turns a bit at some scale into a multiple of the torus.
func weightAt(factor uint32, scale uint8) int32 { return int32(factor) >> (32 - scale) }

func expressible(factor uint32, scale uint8) bool {
	return bits.TrailingZeros32(factor) >= 32-int(scale)
}

// liftWeights spells a factor on the four wires of a lift, with small weights.
func liftWeights(factor uint32) (weights [4]int32) {
	const largest = 256
	scales := gates.LiftScales()
	for factor != 0 {
		k := 0
		for !expressible(factor, scales[k]) {
			k++
		}
		if w := weightAt(factor, scales[k]); k <= 1 || weights[1] != 0 || max(w, -w) <= largest || max(w, -w) <= 1<<(scales[k]-scales[1]-1) {
			weights[k] = w
			break
		}
		weights[1] = weightAt(factor+1<<(31-scales[1]), scales[1])
		factor -= uint32(weights[1]) << (32 - scales[1])
	}
	return weights
}

// deviation is that of a term on a bit of some grade.
func (e *estimator) deviation(g grade, factor uint32) float64 {
	switch g {
	case quick:
		return e.quickNoise * math.Abs(float64(weightAt(factor, quickScale)))
	case fine:
		return e.fineNoise * math.Abs(float64(weightAt(factor, fineScale)))
	}
	var total int32
	for _, w := range liftWeights(factor) {
		total += max(w, -w)
	}
	return e.liftNoise * float64(total)
}
