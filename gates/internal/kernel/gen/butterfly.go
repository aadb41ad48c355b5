package main

// A point is a vector of complex numbers.
type point struct{ re, im *value }

func (p *program) loadPoint(at address) point {
	return point{p.load(at), p.load(at.plus(p.vectorBytes()))}
}

func (p *program) storePoint(at address, x point) {
	p.store(at, x.re)
	p.store(at.plus(p.vectorBytes()), x.im)
}

// loadFour reads the points of a butterfly.
func (p *program) loadFour(at address, span int) (x [4]point) {
	for i := range x {
		x[i] = p.loadPoint(at.plus(i * span))
	}
	return x
}

// loadForSplit leaves in memory the parts that split's shears would have to copy.
func (p *program) loadForSplit(at address, span int) (x [4]point) {
	for i := 1; i < len(x); i++ {
		x[i] = point{operand(at.plus(i * span)), p.load(at.plus(i*span + p.vectorBytes()))}
	}
	x[0] = p.loadPoint(at)
	return x
}

func (p *program) storeFour(at address, span int, x [4]point) {
	for i := range x {
		p.storePoint(at.plus(i*span), x[i])
	}
}

// A twiddle gives the vectors of a table about w, w² and w³, where w² splits a node in two.
// The kernel's appendTwiddles writes it.
type twiddle func(part int) *value

const twiddleVectors = 10

func (p *program) twiddleAt(at address) twiddle {
	return func(part int) *value { return p.constant(at.plus(part * p.vectorBytes())) }
}

func (w twiddle) cos(power int) *value { return w(3*power - 3) }
func (w twiddle) sin(power int) *value { return w(3*power - 2) }
func (w twiddle) tan(power int) *value { return w(3*power - 1) }
func (w twiddle) cos3OverCos1() *value { return w(9) }

// plusMinus returns a ± scale·b. On amd64 the second is 2a less the first, so that
// each overwrites an operand and nothing is copied.
func (p *program) plusMinus(a, b, scale *value) (sum, difference *value) {
	sum = p.mulAdd(a, b, scale)
	if p.arch == "amd64" {
		return sum, p.define(opMulLess, a, p.number(2), sum)
	}
	return sum, p.mulSub(a, b, scale)
}

// scaledPair returns a ± scale·b.
func (p *program) scaledPair(a, b point, scale *value) (sum, difference point) {
	sum.re, difference.re = p.plusMinus(a.re, b.re, scale)
	sum.im, difference.im = p.plusMinus(a.im, b.im, scale)
	return sum, difference
}

// turnedPair returns a ± i·scale·b.
func (p *program) turnedPair(a, b point, scale *value) (sum, difference point) {
	difference.re, sum.re = p.plusMinus(a.re, b.im, scale)
	sum.im, difference.im = p.plusMinus(a.im, b.re, scale)
	return sum, difference
}

// shear returns x·(1 + i·tan): a rotation that leaves its cosine to the next addition.
func (p *program) shear(x point, tan *value) point {
	return point{p.mulSub(x.re, x.im, tan), p.mulAdd(x.im, x.re, tan)}
}

// split evaluates x[0] + x[1]·Y + x[2]·Y² + x[3]·Y³ at Y = w, -w, iw and -iw, in 22 operations.
func (p *program) split(x [4]point, w twiddle) (y [4]point) {
	if p.balanced {
		return p.splitByAdding(func(j int) point { return x[j] }, w)
	}
	d, c, b := p.shear(x[3], w.tan(3)), p.shear(x[2], w.tan(2)), p.shear(x[1], w.tan(1))
	evenSum, evenDifference := p.scaledPair(x[0], c, w.cos(2))
	oddSum, oddDifference := p.scaledPair(b, d, w.cos3OverCos1())
	y[0], y[1] = p.scaledPair(evenSum, oddSum, w.cos(1))
	y[2], y[3] = p.turnedPair(evenDifference, oddDifference, w.cos(1))
	return y
}

// splitSiblings halves two sibling nodes: x[0] + x[2]·Y at ±w², and x[1] + x[3]·Y at ±iw².
func (p *program) splitSiblings(x [4]point, w twiddle) (y [4]point) {
	c, d := p.shear(x[2], w.tan(2)), p.shear(x[3], w.tan(2))
	y[0], y[2] = p.scaledPair(x[0], c, w.cos(2))
	y[1], y[3] = p.turnedPair(x[1], d, w.cos(2))
	return y
}

func (p *program) pair(a, b point) (sum, difference point) {
	sum.re, difference.re = p.add(a.re, b.re), p.sub(a.re, b.re)
	sum.im, difference.im = p.add(a.im, b.im), p.sub(a.im, b.im)
	return sum, difference
}

// unturnedPair returns a + b and (a - b)/i.
func (p *program) unturnedPair(a, b point) (sum, difference point) {
	sum.re, difference.im = p.add(a.re, b.re), p.sub(b.re, a.re)
	sum.im, difference.re = p.add(a.im, b.im), p.sub(a.im, b.im)
	return sum, difference
}

// twist returns x times a power of w.
func (p *program) twist(x point, w twiddle, power int) point {
	re, im := p.mul(x.re, w.cos(power)), p.mul(x.im, w.cos(power))
	return point{p.mulSub(re, x.im, w.sin(power)), p.mulAdd(im, x.re, w.sin(power))}
}

// splitByAdding is split in 28 operations, of which 16 are plain additions and only 6 are fused.
// That wins where the adders are apart from the multipliers. It asks for each x as late as it can.
func (p *program) splitByAdding(x func(j int) point, w twiddle) [4]point {
	d, b, c := p.twist(x(3), w, 3), p.twist(x(1), w, 1), p.twist(x(2), w, 2)
	oddSum, odd := p.pair(b, d)
	evenSum, even := p.pair(x(0), c)
	return p.finishSplit(evenSum, oddSum, even, odd)
}

// splitMixed is split in 24 operations, of which 8 are plain additions.
func (p *program) splitMixed(x [4]point, w twiddle) [4]point {
	d, c, b := p.shear(x[3], w.tan(3)), p.shear(x[2], w.tan(2)), p.twist(x[1], w, 1)
	evenSum, even := p.scaledPair(x[0], c, w.cos(2))
	oddSum, odd := p.scaledPair(b, d, w.cos(3))
	return p.finishSplit(evenSum, oddSum, even, odd)
}

func (p *program) finishSplit(evenSum, oddSum, even, odd point) (y [4]point) {
	y[0], y[1] = p.pair(evenSum, oddSum)
	y[2].re, y[3].re = p.sub(even.re, odd.im), p.add(even.re, odd.im)
	y[2].im, y[3].im = p.add(even.im, odd.re), p.sub(even.im, odd.re)
	return y
}

// untwist returns x divided by a power of w.
func (p *program) untwist(x point, w twiddle, power int) point {
	re, im := p.mul(x.re, w.cos(power)), p.mul(x.im, w.cos(power))
	return point{p.mulAdd(re, x.im, w.sin(power)), p.mulSub(im, x.re, w.sin(power))}
}

// join undoes split, but for a factor of four.
func (p *program) join(y [4]point, w twiddle) (x [4]point) {
	evenSum, oddSum := p.pair(y[0], y[1])
	evenDifference, oddDifference := p.unturnedPair(y[2], y[3])
	x[1], x[3] = p.pair(oddSum, oddDifference)
	x[0], x[2] = p.pair(evenSum, evenDifference)
	x[1], x[3], x[2] = p.untwist(x[1], w, 1), p.untwist(x[3], w, 3), p.untwist(x[2], w, 2)
	return x
}

// joinSiblings undoes splitSiblings, but for a factor of two.
func (p *program) joinSiblings(y [4]point, w twiddle) (x [4]point) {
	x[0], x[2] = p.pair(y[0], y[2])
	x[1], x[3] = p.unturnedPair(y[1], y[3])
	x[2], x[3] = p.untwist(x[2], w, 2), p.untwist(x[3], w, 2)
	return x
}
