package division

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/sums"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// maxModulusBits leaves room in 128 bits for a sum of residues.
const maxModulusBits = 112

// DivideByConstant divides by a k other than zero. It finds the remainder without
// the quotient where that is cheaper, and the quotient is then an exact one.
func (c Builder) DivideByConstant(a []dag.Bit, k u128.Int, wantQuotient, wantRemainder bool) (quotient, remainder []dag.Bit) {
	twos := k.TrailingZeros()
	low, odd := a[:twos:twos], k.Shr(twos)
	a = bitvec.Trimmed(a[twos:])
	steps := len(a) - odd.Length() + 1
	if steps <= 0 || odd.Length() > maxModulusBits {
		quotient, remainder = c.Divide(a, bitvec.ConstantBits(odd, odd.Length()))
		return quotient, append(low, remainder...)
	}

	short, cost := c.shorten(a, odd)
	// A product with a constant is shallow, and on a scaled set it is one read-out.
	byInverse := c.Shallow || c.Gates.Scaled()
	cost += longDivisionCost(len(short), odd, true)
	plus, minus := odd.SignedDigits(odd.Length() + 2)
	for digit := range plus.Or(minus).SetBits() {
		cost += max(steps-digit, 0) // an adder for each digit of the divisor
	}
	if wantQuotient && !byInverse && cost >= longDivisionCost(len(a), odd, wantRemainder) {
		short = a
	}
	quotient, remainder = c.Divide(short, bitvec.ConstantBits(odd, odd.Length()))
	switch {
	case len(short) == len(a) || !wantQuotient:
	case byInverse:
		inverse := odd.Inverse()
		rows := []sums.Row{{X: sums.Factor{Bits: a}, Scale: inverse}, {X: sums.Factor{Bits: remainder}, Scale: inverse.Neg()}}
		quotient = c.summer().AddRows(steps, rows...).Extended(steps)
	default:
		quotient = c.exactQuotient(a, remainder, plus, minus, steps)
	}
	return quotient, append(low, remainder...)
}

// longDivisionCost is for a dividend of so many bits, and an odd constant divisor.
func longDivisionCost(length int, m u128.Int, withRemainder bool) int {
	cost := (length - m.Length() + 1) * m.Length()
	if withRemainder {
		cost += m.Length()
	}
	return cost
}

// shorten returns a number with the same remainder modulo an odd m, and about
// what it costs. As in casting out nines, each bit's weight is replaced with its residue.
// Modulo 3, the weights 1, 2, 4, 8 become 1, -1, 1, -1.
func (c Builder) shorten(a []dag.Bit, m u128.Int) (short []dag.Bit, total int) {
	for {
		weights := make([]u128.Int, len(a))
		var sum facts.Interval
		cost, residue := 0, u128.One
		for i := range a {
			weights[i] = residue
			if other := residue.Sub(m); other.Digits() < residue.Digits() || other.Digits() == residue.Digits() && other.Neg().Less(residue) {
				weights[i] = other
			}
			if weights[i].Negative() {
				sum.Lo = sum.Lo.Add(weights[i])
			} else {
				sum.Hi = sum.Hi.Add(weights[i])
			}
			cost += weights[i].Digits()
			_, residue = residue.Shl(1).DivMod(m)
		}
		// A multiple of m keeps the sum from going negative.
		multiple, _ := m.Sub(u128.One).Sub(sum.Lo).DivMod(m)
		offset := multiple.Mul(m)
		length := sum.Hi.Add(offset).Length()
		if c.Gates.Scaled() {
			cost = 2 * length // a read-out, and some bootstraps of its operands
		}
		if cost >= (len(a)-length)*m.Length() {
			return a, total
		}
		d := sums.New(length)
		d.Constant = offset
		for i, bit := range a {
			d.Add(bit, weights[i])
		}
		a, total = c.summer().AddUp([]*sums.Sum{d})[0], total+cost
	}
}

// exactQuotient returns the low bits of (a - r) / (plus - minus), for an odd divisor
// that leaves nothing over. This is exact (Hensel) division: it solves
// q·divisor = a - r from the lowest column up.
func (c Builder) exactQuotient(a, r []dag.Bit, plus, minus u128.Int, width int) []dag.Bit {
	sign := u128.One
	if minus.Bit(0) {
		plus, minus, sign = minus, plus, sign.Neg()
	}
	t := sums.NewBitSum(width)
	t.AddRow(sums.Row{X: sums.Factor{Bits: a}, Scale: sign})
	t.AddRow(sums.Row{X: sums.Factor{Bits: r}, Scale: sign.Neg()})
	h := t.Heap()
	// The quotient's bits come back for the higher digits, complemented where they subtract.
	plus = plus.Xor(u128.One)
	h.Constant = h.Constant.Add(plus)
	quotient := make([]dag.Bit, width)
	var carries []dag.Bit
	for i := range quotient {
		column := slices.Concat(h.Columns[i], carries, []dag.Bit{bitvec.BitOf(h.Constant.Bit(i))})
		for digit := range plus.Or(minus).Low(i + 1).SetBits() {
			column = append(column, bitvec.Flipped(quotient[i-digit], plus.Bit(digit)))
		}
		column, carries = c.summer().CompressColumn(c.summer().ByArrival(column), 1)
		quotient[i] = c.Parity(column)
	}
	return quotient
}
