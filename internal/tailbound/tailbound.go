// Package tailbound bounds the chance that noise exceeds a margin.
package tailbound

import "math"

// NormalLog2 returns log2 of the chance that a normal variable lies more than z
// standard deviations from its mean, on either side.
func NormalLog2(z float64) float64 {
	if z < 30 {
		return math.Log2(math.Erfc(z / math.Sqrt2))
	}
	// Erfc soon underflows; Mills' ratio bounds it from above, and tightly here.
	return (-z*z/2 - math.Log(z*math.Sqrt(math.Pi/2))) / math.Ln2
}

// A Noise describes the error of a linear step on a scaled set. What a select adds is the
// error of its selector's wires times a sum of digits. That product of two normal
// variables has a far heavier tail than a normal variable of its variance.
type Noise struct {
	Normal float64   // the variance of the normal part, switches included
	Tied   float64   // that of normal noise from wires that may also feed the selectors
	Heavy  []float64 // the variance that comes through each independent selector
}

// FailureLog2 bounds log2 of the chance that the error exceeds margin on either side.
// With selectors it is Chernoff's bound, the least over t of
//
//	2·exp(-t·margin + t²/2·(Normal + Tied/(1 - t²·max Heavy))) / Π √(1 - t²·Heavy[i])
func (n Noise) FailureLog2(margin float64) float64 {
	var largest, sum float64
	for _, v := range n.Heavy {
		largest, sum = max(largest, v), sum+v
	}
	switch total := n.Normal + n.Tied + sum; {
	case !(margin > 0 && total >= 0 && total < math.Inf(1)):
		return 0
	case largest == 0:
		return NormalLog2(margin / math.Sqrt(total))
	}
	// The exponent is convex, so bisection on its slope finds the least. Any t gives a bound.
	low, high := 0.0, min(1/math.Sqrt(largest), margin/(n.Normal+n.Tied+sum))
	for range 20 {
		t := (low + high) / 2
		room := 1 - t*t*largest
		slope := n.Normal + n.Tied/(room*room)
		for _, v := range n.Heavy {
			slope += v / (1 - t*t*v)
		}
		if t*slope < margin {
			low = t
		} else {
			high = t
		}
	}
	t := low
	exponent := -t*margin + t*t/2*(n.Normal+n.Tied/(1-t*t*largest))
	for _, v := range n.Heavy {
		exponent -= math.Log1p(-t*t*v) / 2
	}
	return min(0, 1+exponent/math.Ln2)
}
