package division

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
)

// A longDivision is unsigned. After k bits of the dividend the partial remainder is
// below 2^k, so only k bits of the divisor take part; if a higher one is set, the
// quotient bit is zero.
type longDivision struct {
	bitvec.Builder
	a, d     []dag.Bit // without leading zeros
	above    []dag.Bit // above[k] is true if the divisor has a bit set from k up
	skipped  int       // leading bits of the dividend that are certainly below the divisor
	quotient []dag.Bit
}

// Divide gives all ones and the dividend for a zero divisor.
func (c Builder) Divide(dividend, divisor []dag.Bit) (quotient, remainder []dag.Bit) {
	v := longDivision{Builder: c.Builder, a: bitvec.Trimmed(dividend), d: bitvec.Trimmed(divisor), quotient: make([]dag.Bit, len(dividend))}
	v.above = make([]dag.Bit, len(v.d)+1)
	clean := bitvec.Conjunction{Builder: c.Builder}
	for k := len(v.d) - 1; k >= 0; k-- {
		v.above[k] = clean.Set(len(v.d)-1-k, v.d[k].Not()).Not()
		if v.above[k] == dag.True {
			v.skipped = max(v.skipped, min(k, len(v.a)))
		}
	}
	switch {
	case c.Gates.Scaled():
		remainder = v.subtractAndSelect()
	case c.Shallow || bitvec.CountVariable(v.d) == 0:
		remainder = v.nonRestoring()
	default:
		remainder = v.restoring()
	}
	byZero := v.above[0].Not()
	for i := len(v.a); i < len(dividend); i++ {
		v.quotient[i] = byZero
	}
	return v.quotient, append(remainder, c.Masked(dividend[len(remainder):], byZero)...)
}

// restoring is restoring division. It takes two bootstraps a bit: one for the borrow,
// and one to subtract or not. The remainder is never a wire. Each of its bits is made
// already XORed with the bit of the divisor that it meets next.
func (v longDivision) restoring() []dag.Bit {
	var r []bitvec.DeferredXor
	for _, bit := range v.a[len(v.a)-v.skipped:] {
		r = append(r, bitvec.DeferredXor{Base: bit})
	}
	for i := len(v.a) - v.skipped - 1; i >= 0; i-- {
		r = slices.Insert(r, 0, bitvec.DeferredXor{Base: v.a[i]})
		n := min(len(r), len(v.d))
		d := append(v.d[:n:n], dag.False)
		// Subtracting flips bit j of the remainder by d[j] XOR the borrow into it.
		flips := append(make([]dag.Bit, 0, n+1), d[0], v.Gates.Xor(v.Gates.And(v.a[i].Not(), d[0]), d[1]))
		for j := 1; j < n; j++ {
			differs := v.Resolve(r[j], d[j])
			r[j].Base = v.Gates.Xor(differs, d[j])
			flips = append(flips, v.BorrowStep(differs, flips[j], d[j], d[j+1]))
		}
		q := v.Gates.And(flips[n].Not(), v.above[n].Not())
		if len(r) > n {
			q, r = v.Gates.Or(q, v.Resolve(r[n], dag.False)), r[:n]
		}
		for j := range r {
			r[j].Change = v.Gates.And(q, flips[j])
		}
		v.quotient[i] = q
	}
	remainder := make([]dag.Bit, len(r))
	for j := range r {
		remainder[j] = v.Resolve(r[j], dag.False)
	}
	return remainder
}

// subtractAndSelect is restoring division as it is taught. On a scaled set it takes one
// bootstrap a bit, for the borrow, and one selector a step.
func (v longDivision) subtractAndSelect() []dag.Bit {
	r := slices.Clone(v.a[len(v.a)-v.skipped:])
	for i := len(v.a) - v.skipped - 1; i >= 0; i-- {
		r = slices.Insert(r, 0, v.a[i])
		n := min(len(r), len(v.d))
		// The carry out of r + NOT d + 1 says that r is at least d.
		difference := v.Add(append(r[:n:n], dag.False), append(bitvec.Complement(v.d[:n]), dag.False), dag.True)
		q := v.Gates.And(difference[n], v.above[n].Not())
		if len(r) > n {
			q, r = v.Gates.Or(q, r[n]), r[:n]
		}
		for j := range r {
			r[j] = v.Gates.Mux(q, difference[j], r[j])
		}
		v.quotient[i] = q
	}
	return r
}

// nonRestoring is non-restoring division.
// It adds or subtracts the divisor in each step, which takes one
// bootstrap a bit if that is constant, and suits a fast adder. For the partial
// remainder p it keeps u = p - (d mod 2^k) as k+1 signed bits, and the last
// quotient bit q, which says whether u or p is the remainder so far.
func (v longDivision) nonRestoring() []dag.Bit {
	a, d := v.a, v.d
	k, q := v.skipped, dag.True
	u := bitvec.Extended(a[len(a)-k:], k+1, false)
	for i := len(a) - k - 1; i >= 0; i-- {
		addend := make([]dag.Bit, 0, k+2)
		for _, bit := range d[:min(k+1, len(d))] {
			addend = append(addend, v.Gates.Xor(bit, q))
		}
		if k < len(d) {
			// Restoring added back only the k bits that the last step took.
			addend = append(addend, v.Gates.Or(q, d[k]))
			k++
		} else {
			addend = append(addend, q)
		}
		u = v.Add(slices.Concat(a[i:i+1], u[:k]), addend, q)
		q = v.Gates.And(u[k].Not(), v.above[k].Not())
		if v.quotient[i] = q; i < len(a)-len(d) {
			// A zero divisor leaves the low bits of the dividend in u, but overflows its sign.
			v.quotient[i] = v.Gates.Or(q, v.above[0].Not())
		}
	}
	if k == 0 {
		return nil
	}
	return v.Add(u[:k], v.Masked(d[:k], q.Not()), dag.False)
}
