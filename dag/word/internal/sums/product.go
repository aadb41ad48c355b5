package sums

import (
	"math"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// Partial products. A product is a sum of rows, one for each bit of the multiplier.
// A bit of a row takes two bootstraps: one to make it, one to add it.
// But one bootstrap can do more than an AND. It can pick one of two words and
// complement it too, so a row can stand for two bits of multiplier at no more cost.

// multiply adds a product to d, in the way that takes the fewest bootstraps.
func (c Builder) multiply(d *Sum, p bitProduct) {
	liveBits := d.liveBits(p.scale)
	if recodedCost(p.y, p.x, liveBits) < recodedCost(p.x, p.y, liveBits) {
		p = p.swapped()
	}
	// The partial products of a square come in equal pairs, which a BitSum merges.
	if !c.Shallow && !p.isSquare() && recodedCost(p.x, p.y, liveBits) < plainCost(p.x, p.y, liveBits) {
		c.multiplyRecoded(d, p)
		return
	}
	for j, bit := range p.y.Bits {
		c.addIf(d, bit, Row{p.x, p.y.weight(j, p.scale)})
	}
}

func (c Builder) addIf(d *Sum, cond dag.Bit, r Row) {
	for i := range min(len(r.X.Bits), d.liveBits(r.Scale)) {
		d.Add(c.Gates.And(r.X.Bits[i], cond), r.X.weight(i, r.Scale))
	}
}

// addChoice adds scale times a signed word: base, XORed with change if other is
// set, and complemented if flip is.
func (c Builder) addChoice(d *Sum, base, change []dag.Bit, other, flip dag.Bit, scale u128.Int) {
	word := Factor{Bits: base, signed: true}
	for i := range min(len(base), d.liveBits(scale)) {
		d.Add(c.Gates.Xor(c.Gates.And(other, change[i]), c.Gates.Xor(base[i], flip)), word.weight(i, scale))
	}
}

// multiplyRecoded does radix-4 recoding, like Booth's but with odd digits only. It writes
// an odd multiplier in digits of ±1 and takes two at a time, so that each row is ±x or
// ±3x. For y = 5, 2y + 1 = (1 - 2) + 4(1 + 2), so 5x = (-x + 4·3x - x) / 2.
func (c Builder) multiplyRecoded(d *Sum, p bitProduct) {
	x := p.x.Extended(p.x.signedLength() + 2)
	tripled := make([]dag.Bit, min(len(x), d.liveBits(p.scale)+2)) // x XOR 3x
	x = x[:len(tripled)]
	for i, below := 1, dag.False; i < len(x); i, below = i+1, x[i-1] {
		tripled[i] = c.Gates.And(tripled[i-1].Not(), c.Gates.Xor(x[i-1], below))
	}

	// The bits of y, with the sign complemented, are the digits of 2y + 1.
	plus := p.y.Extended(p.y.signedLength())
	plus[len(plus)-1] = plus[len(plus)-1].Not()
	second := p.scale // the weight of a row's second bit
	if len(plus)%2 == 1 {
		// xy = x(y OR 1), less x if y is even.
		c.addIf(d, plus[0].Not(), Row{p.x, p.scale.Neg()})
		d.Add(x[0], p.scale)
		plus, second = plus[1:], second.Shl(1)
	} else {
		// xy = (x(2y + 1) - x) / 2.
		_, half := p.x.split(1)
		d.Rows = append(d.Rows, Row{half, p.scale.Neg()})
	}

	// The two low bits of a row are negated exactly. Their carry arises only if x is
	// even, so it can share a place with the lowest bit of the next row.
	carries := c.Gates.And(x[0].Not(), x[1].Not())
	for k := 0; k < len(plus); k, second = k+2, second.Shl(2) {
		triple, negative := c.Gates.Xor(plus[k], plus[k+1]).Not(), plus[k+1].Not()
		d.Add(c.Gates.Xor(c.Gates.And(plus[k], x[0]), x[1]), second)
		c.addChoice(d, x[2:], tripled[2:], triple, negative, second.Shl(1))
		carry := c.Gates.And(negative, carries)
		if k+2 < len(plus) {
			carry = c.Gates.Exclusive(carry, x[0])
		}
		d.Add(carry, second.Shl(1))
	}
}

// multiplyPair adds two products of one shape with the rows of one, by distributed
// arithmetic in offset binary. For a bit of each multiplier, the row 0, x, u or x + u is
// (x + u)/2 plus one of ±(x + u)/2 and ±(x - u)/2.
func (c Builder) multiplyPair(d *Sum, p, q bitProduct) {
	n := p.x.signedLength()
	x, u := p.x.Extended(n+1), q.x.Extended(n+1)
	sumCarry := dag.False
	if !d.same(p.scale, q.scale) {
		u, sumCarry = bitvec.Complement(u), dag.True
	}
	// change is the XOR of sum and difference, which only their carries decide.
	sum, change, differenceCarry := make([]dag.Bit, n+1), make([]dag.Bit, n+1), sumCarry.Not()
	for i := range x {
		change[i] = c.Gates.Xor(sumCarry, differenceCarry).Not()
		sum[i], sumCarry = c.Gates.FullAdder(x[i], u[i], sumCarry)
		differenceCarry = c.Gates.Maj(x[i], u[i].Not(), differenceCarry)
	}
	total := u128.Zero
	for j, bit := range p.y.Bits {
		weight := p.y.weight(j, p.scale)
		total = total.Add(weight)
		c.addChoice(d, sum[1:], change[1:], c.Gates.Xor(bit, q.y.Bits[j]), bit.Not(), weight)
		// This completes the negation, or makes up for rounding both halves down.
		d.Add(c.Gates.Or(bit.Not(), sum[0]), weight)
	}
	half := Factor{Bits: sum[1:], signed: true}
	if !p.x.signed && d.same(p.scale, q.scale) {
		half, _ = half.split(n - 1)
	}
	d.Rows = append(d.Rows, Row{half, total})
}

// addingCost counts the adders for a row. The top columns of a heap take few.
func addingCost(length, liveBits int) int { return max(0, min(length, liveBits-2)) }

// rowCost also counts the gates that make the row.
func rowCost(length, liveBits int) int {
	return max(0, min(length, liveBits)) + addingCost(length, liveBits)
}

func plainCost(x, y Factor, liveBits int) (cost int) {
	for j, bit := range y.Bits {
		if bit != dag.False {
			cost += rowCost(len(x.Bits), liveBits-j)
		}
	}
	return cost * bitvec.CountVariable(x.Bits) / len(x.Bits)
}

func recodedCost(x, y Factor, liveBits int) int {
	if len(x.Bits) < 2 || len(y.Bits) < 2 {
		return math.MaxInt32
	}
	n, digits, readers := len(x.Bits), y.signedLength(), max(x.readers, 1)
	cost := 2 * min(n, liveBits-1) / readers
	if digits%2 == 1 {
		cost += rowCost(n, liveBits)
	} else {
		cost += addingCost(n-1, liveBits)
	}
	for k := digits % 2; k < digits; k += 2 {
		cost += rowCost(n+2, liveBits-k) + 2
		if !x.signed && n+2 < liveBits-k {
			cost++
		}
	}
	return cost - digits/2
}

// singleCost is the cost of a product on its own.
func singleCost(x, y Factor, liveBits int) int {
	return min(plainCost(x, y, liveBits), recodedCost(x, y, liveBits), recodedCost(y, x, liveBits))
}

// pairCost is the cost of two products whose x's are also a pair in other sums.
func pairCost(x, y Factor, liveBits, sums int) int {
	n := x.signedLength()
	cost := 3*n + addingCost(n, liveBits)
	if !y.signed && len(y.Bits) > 1 {
		cost += addingCost(n, liveBits-len(y.Bits))
	}
	cost /= sums
	for j := range y.Bits {
		cost += rowCost(n, liveBits-j) + rowCost(1, liveBits-j) + 1
	}
	return cost
}
