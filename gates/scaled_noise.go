package gates

import (
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// fftError is the variance that a product through double-precision transforms leaves
// in each word, as a share of the product's own. Tests hold every kernel to it.
const fftError = 18 * 0x1p-106

// model returns the set whose noise p states. The twin states that of the real set.
func (p Params) model() Params {
	if p.Scaled() {
		return Precise()
	}
	return p
}

// OutputVariance bounds the noise of the wire of a bootstrapped gate or a Tap. The four
// wires of one lift are correlated. For a Select it bounds what the gate adds to the side
// that it passes, when its selector is no noisier than a lift; that noise is not normal. For a
// Selector it is the part of that which noiseless wires would leave. It is zero for the other opcodes.
func (p Params) OutputVariance(op Opcode) float64 {
	switch p = p.model(); {
	case p.Scaled() && op == Select:
		return p.selectVariance(p.OutputVariance(Lift))
	case p.Scaled() && op == Selector:
		return p.selectVariance(0)
	case p.Scaled() && (op == Fine || op == Lift || op == Tap):
		return p.rotationVariance(scaled.Fine)
	case !op.Bootstrapped():
		return 0
	case p.Scaled():
		return p.rotationVariance(scaled.Quick)
	default:
		return p.BootstrapVariance()
	}
}

// keyGain takes the variance of an error in every word to that of the phase.
func (p Params) keyGain() float64 { return 1 + heavyWeight(p.bigDimension()) }

// productVariance returns what a key's noise, and what the FFT's error, add to each
// coefficient of the phase when the digits of some polynomials multiply the key's rows.
func (p Params) productVariance(polynomials int, g scaled.Gadget) (key, fft float64) {
	digits := polynomials * g.Levels * p.Literal().PolynomialSize
	energy := float64(digits) * digitMeanSquare(g.BaseLog)
	stored := p.Literal().GLWEStdDev*p.Literal().GLWEStdDev + roundingVariance(scaled.BodyBits)
	return energy * stored * loudness(digits), energy / 12 * fftError * p.keyGain()
}

func (p Params) rotationVariance(g scaled.Gadget) float64 {
	n := p.Literal().LWEDimension
	key, fft := p.productVariance(p.Literal().GLWEDimension+1, g)
	variance := float64(n) * (key + fft + p.keyGain()*roundingVariance(32))
	if g.Bits() < 32 { // what the digits leave out counts where the key bit is one
		variance += heavyWeight(n) * p.keyGain() * roundingVariance(g.Bits())
	}
	return variance
}

// selectVariance is for a selector whose four wires have the given variance. A select is
// centred, so each digit multiplies its wire's error by ±1/2, whatever the key.
func (p Params) selectVariance(wires float64) float64 {
	var energy float64 // of the digits of one word
	end := 0
	for _, scale := range LiftScales() {
		energy += digitMeanSquare(int(scale) - end)
		end = int(scale)
	}
	words := float64(p.bigDimension())
	return (words/4+1)*(energy*wires+roundingVariance(end)) + words*energy*p.selectorVariance()
}

// selectorVariance bounds the noise that making a selector leaves in a coefficient of its rows.
func (p Params) selectorVariance() float64 {
	rank, size := p.Literal().GLWEDimension, float64(p.Literal().PolynomialSize)
	// The scheme switch multiplies the trace's noise by a key polynomial. An error in a mask
	// has met the key once already, and two binary polynomials have a large product.
	once := (p.keyGain() - 1) / float64(rank)
	twice := once * once * once / size / 3

	var spread, peaked float64
	for _, step := range scaled.Trace {
		key, fft := p.productVariance(rank, step.Gadget)
		if step.Kind == scaled.Unpack { // x + σ(x) doubles the noise, and moves the copy's peak elsewhere
			spread = 2*spread + peaked
		} else { // a later projection keeps half of the coefficients, and a quarter of the peak
			spread, peaked = spread/2+peaked/4, peaked/4
		}
		spread, peaked = spread+key+p.keyGain()*roundingVariance(step.Bits()), peaked+fft
	}
	key, fft := p.productVariance(rank, scaled.Square)
	rounding := float64(rank) * once * twice * roundingVariance(scaled.Square.Bits())
	return once*spread + twice*peaked + key + 2*fft + rounding
}

// scaledFreshVariance is that of each wire of an input, or the most that a result may have.
func (p Params) scaledFreshVariance(form Form) float64 {
	switch form {
	case Seeded:
		return sampledVariance(inputStdDev)
	case Public:
		// Rounding to 32 bits is all that counts. The N wires of a block share its errors, and
		// N times their variance makes up for any correlation.
		return float64(p.Literal().PolynomialSize) * (p.keyGain() + 1) * roundingVariance(32)
	default: // doubled, a result can be lifted
		deviation := Lift.Margin() / p.safeDeviations()
		return budgetShare * (deviation*deviation - p.SwitchVariance(Lift)) / 4
	}
}

// inputStdDev is the noise of a scaled set's Seeded inputs, whose modulus is 2^32.
const inputStdDev = 9.315272083503367e-10
