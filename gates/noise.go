package gates

import (
	"math"

	"github.com/arctyrex/arctyrex/internal/tailbound"
)

// Variances are in squared shares of the torus. docs/parameters.md derives them.

const (
	// keyDeviations is how unlucky a key the model allows for, in standard
	// deviations of its weight and of the energy of the noise drawn for it.
	keyDeviations = 6

	// budgetShare is how much of the tolerable noise a circuit may use.
	budgetShare = 0.9
)

// BootstrapVariance bounds the noise of a bootstrap's output, whatever its input. On a
// scaled set it is that of a Quick gate.
func (p Params) BootstrapVariance() float64 {
	if p.Scaled() {
		return p.OutputVariance(Quick)
	}
	n, digits := p.Literal().LWEDimension, p.ggswRows()*p.Literal().PolynomialSize
	gadget := p.bootstrapGadget()
	digitEnergy := float64(n*digits) * gadget.digitMeanSquare()
	keyGain := 1 + heavyWeight(p.bigDimension()) // an error in every word, seen in the phase

	keyNoise := digitEnergy * loudVariance(p.Literal().GLWEStdDev, n*digits)
	// Ties round up, so each word is off by half a point on average, and those halves add up.
	drift := keyGain * 0x1p-33
	rounding := heavyWeight(n) * (keyGain*gadget.roundingVariance() + drift*drift)
	// Each stage of three transforms adds a relative error of a few 2^-53 to products
	// with uniform key words. Where that rounds away, as it mostly does, this overstates.
	fft := digitEnergy / 12 * 16 * float64(p.rotationBits()) * 0x1p-106 * keyGain
	return keyNoise + rounding + fft
}

// SwitchVariance bounds the noise that the key switch and the modulus switch add
// to the linear step of a bootstrapped gate. Both are centred, so each rounding error
// is multiplied by ±1/2, whatever the key.
func (p Params) SwitchVariance(op Opcode) float64 {
	p = p.model()
	gadget := p.keySwitchGadget()
	rows := p.bigDimension() * gadget.levels
	keyNoise := float64(rows) * gadget.digitMeanSquare() * loudVariance(p.Literal().LWEStdDev, rows)
	keyRounding := float64(p.bigDimension()) / 4 * gadget.roundingVariance()
	modulusRounding := float64(p.Literal().LWEDimension) / 4 * roundingVariance(p.rotationBits()-op.coarseBits())
	return keyNoise + keyRounding + modulusRounding
}

func (p Params) switchVariance() float64 { return p.SwitchVariance(Refresh) }

// coarseBits is how many low bits the modulus switch clears: a Lift rotates by multiples of four.
func (o Opcode) coarseBits() int {
	if o == Lift {
		return 2
	}
	return 0
}

// FreshVariance bounds the noise of a newly encrypted bit. Full and Shrunk bits
// are results: for them it is the most that a circuit may leave.
func (p Params) FreshVariance(form Form) float64 {
	if p.Scaled() && form != Shrunk {
		return p.scaledFreshVariance(form)
	}
	switch form {
	case Seeded:
		return sampledVariance(p.Literal().GLWEStdDev)
	case Public:
		// e·r - e1·s + e2, where r and s are binary and at worst all ones.
		return float64(2*p.bigDimension()+1) * loudVariance(p.Literal().GLWEStdDev, p.bigDimension())
	case Shrunk:
		return p.FreshVariance(Full) + p.switchVariance()
	default:
		return p.Budget(1.0/8) * p.BootstrapVariance()
	}
}

// FailureLog2 returns log2 of the chance that a bootstrap gives the wrong bit, when
// its linear step has the given variance and lies margin away from a change of sign.
func (p Params) FailureLog2(margin, inputVariance float64) float64 {
	return tailbound.NormalLog2(margin / math.Sqrt(inputVariance+p.switchVariance()))
}

// Budget returns the largest sum of squared weights, over independent bootstrap
// outputs, that a gate of the given margin may have. It leaves headroom below the
// set's failure bound.
func (p Params) Budget(margin float64) float64 {
	return math.Floor(budgetShare * p.tolerableVariance(margin) / p.BootstrapVariance())
}

// tolerableVariance is the noise of a linear step that just meets the failure bound.
func (p Params) tolerableVariance(margin float64) float64 {
	deviation := margin / p.safeDeviations()
	return max(0, deviation*deviation-p.switchVariance())
}

// safeDeviations solves tailbound.NormalLog2(z) = FailureLog2 by Newton's method. The tail is
// concave and the first guess too large, so the steps fall toward the root.
func (p Params) safeDeviations() float64 {
	z := math.Sqrt(-2 * math.Ln2 * p.Literal().FailureLog2)
	for range 6 {
		z += (tailbound.NormalLog2(z) - p.Literal().FailureLog2) * math.Ln2 / (z + 1/z)
	}
	return z
}

// roundingVariance is that of rounding a uniform point of the torus to some bits.
func roundingVariance(bits int) float64 { return math.Ldexp(1.0/12, -2*bits) }

// sampledVariance is that of a normal variable once it is rounded to the torus.
func sampledVariance(stdDev float64) float64 { return stdDev*stdDev + roundingVariance(32) }

// loudVariance bounds the mean square of count noise samples. A key keeps its noise
// for life, so an average over all keys would not do.
func loudVariance(stdDev float64, count int) float64 {
	return sampledVariance(stdDev) * loudness(count)
}

func loudness(count int) float64 { return 1 + keyDeviations*math.Sqrt(2/float64(count)) }

// heavyWeight bounds the number of ones in a uniform binary key.
func heavyWeight(dimension int) float64 {
	d := float64(dimension)
	return min(d, (d+keyDeviations*math.Sqrt(d))/2)
}
