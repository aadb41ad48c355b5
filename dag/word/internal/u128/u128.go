// Package u128 has integers of 128 bits, which hold the constants and bounds of words.
package u128

import (
	"iter"
	"math/big"
	"math/bits"
)

// An Int is an integer modulo 2^128. Where it stands for a signed number, it is
// in two's complement.
type Int struct{ Lo, Hi uint64 }

var (
	Zero = Int{}
	One  = Int{Lo: 1}
)

func Power(n int) Int { return One.Shl(n) }

// LowMask has its n lowest bits set.
func LowMask(n int) Int { return Power(n).Sub(One) }

func (x Int) And(y Int) Int  { return Int{x.Lo & y.Lo, x.Hi & y.Hi} }
func (x Int) Or(y Int) Int   { return Int{x.Lo | y.Lo, x.Hi | y.Hi} }
func (x Int) Xor(y Int) Int  { return Int{x.Lo ^ y.Lo, x.Hi ^ y.Hi} }
func (x Int) Not() Int       { return Int{^x.Lo, ^x.Hi} }
func (x Int) Neg() Int       { return Zero.Sub(x) }
func (x Int) Low(n int) Int  { return x.And(LowMask(n)) }
func (x Int) Bit(i int) bool { return x.Shr(i).Lo&1 != 0 }
func (x Int) Negative() bool { return int64(x.Hi) < 0 }
func (x Int) OnesCount() int { return bits.OnesCount64(x.Lo) + bits.OnesCount64(x.Hi) }

func (x Int) Add(y Int) Int {
	lo, carry := bits.Add64(x.Lo, y.Lo, 0)
	return Int{lo, x.Hi + y.Hi + carry}
}

func (x Int) Sub(y Int) Int {
	lo, borrow := bits.Sub64(x.Lo, y.Lo, 0)
	return Int{lo, x.Hi - y.Hi - borrow}
}

func (x Int) Mul(y Int) Int {
	hi, lo := bits.Mul64(x.Lo, y.Lo)
	return Int{lo, hi + x.Lo*y.Hi + x.Hi*y.Lo}
}

// DivMod divides by a y other than zero.
func (x Int) DivMod(y Int) (quotient, remainder Int) {
	if x.Hi|y.Hi == 0 {
		return Int{Lo: x.Lo / y.Lo}, Int{Lo: x.Lo % y.Lo}
	}
	q := new(big.Int).Quo(x.big(), y.big())
	quotient = Int{q.Uint64(), q.Rsh(q, 64).Uint64()}
	return quotient, x.Sub(quotient.Mul(y))
}

// Inverse returns the reciprocal of an odd number. Each step of Newton's
// iteration doubles the number of bits that are right.
func (x Int) Inverse() Int {
	y := x
	for x.Mul(y) != One {
		y = y.Mul(Power(1).Sub(x.Mul(y)))
	}
	return y
}

func (x Int) big() *big.Int {
	n := new(big.Int).SetUint64(x.Hi)
	return n.Or(n.Lsh(n, 64), new(big.Int).SetUint64(x.Lo))
}

func (x Int) Shl(n int) Int {
	if n >= 64 {
		return Int{0, x.Lo << uint(n-64)}
	}
	return Int{x.Lo << uint(n), x.Hi<<uint(n) | x.Lo>>uint(64-n)}
}

func (x Int) Shr(n int) Int {
	if n >= 64 {
		return Int{x.Hi >> uint(n-64), 0}
	}
	return Int{x.Lo>>uint(n) | x.Hi<<uint(64-n), x.Hi >> uint(n)}
}

// Sar shifts a signed number right.
func (x Int) Sar(n int) Int {
	if x.Negative() {
		return x.Not().Shr(n).Not()
	}
	return x.Shr(n)
}

// Extend reads the low bits as a signed number.
func (x Int) Extend(width int) Int { return x.Shl(128 - width).Sar(128 - width) }

func (x Int) Abs() Int {
	if x.Negative() {
		return x.Neg()
	}
	return x
}

func (x Int) Less(y Int) bool { return x.Hi < y.Hi || x.Hi == y.Hi && x.Lo < y.Lo }
func (x Int) SignedLess(y Int) bool {
	return int64(x.Hi) < int64(y.Hi) || x.Hi == y.Hi && x.Lo < y.Lo
}

func (x Int) Min(y Int) Int {
	if y.Less(x) {
		return y
	}
	return x
}

func (x Int) Max(y Int) Int { return x.Xor(y).Xor(x.Min(y)) }

// Length is the number of bits that an unsigned number needs.
func (x Int) Length() int {
	if x.Hi != 0 {
		return 64 + bits.Len64(x.Hi)
	}
	return bits.Len64(x.Lo)
}

// SignedLength is the number of bits that a signed number needs.
func (x Int) SignedLength() int {
	if x.Negative() {
		x = x.Not()
	}
	return x.Length() + 1
}

// TrailingZeros is 128 for zero.
func (x Int) TrailingZeros() int {
	if x.Lo != 0 {
		return bits.TrailingZeros64(x.Lo)
	}
	return 64 + bits.TrailingZeros64(x.Hi)
}

// SetBits yields the position of each set bit, lowest first.
func (x Int) SetBits() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := x; rest != Zero && yield(rest.TrailingZeros()); {
			rest = rest.And(rest.Sub(One))
		}
	}
}

// Clamp returns x, or limit if that is less.
func (x Int) Clamp(limit int) int { return int(x.Min(Int{Lo: uint64(limit)}).Lo) }

// SignedDigits writes x modulo 2^width as plus - minus, with the fewest bits set
// in the two together. A magnitude is spelled in plain binary when that is as short.
func (x Int) SignedDigits(width int) (plus, minus Int) {
	x = x.Extend(width)
	if x.Negative() && x.Neg().Low(width) != x.Low(width) {
		minus, plus = x.Neg().SignedDigits(width)
		return plus, minus
	}
	x = x.Low(width)
	// The non-adjacent form has its digits where x/2 and 3x/2 differ.
	half := x.Shr(1)
	sum := x.Add(half)
	digits := half.Xor(sum).Low(width)
	if x.OnesCount() <= digits.OnesCount() {
		return x, Zero
	}
	return sum.And(digits), half.And(digits)
}

// Digits counts the signed digits of a signed number.
func (x Int) Digits() int {
	plus, minus := x.SignedDigits(128)
	return plus.Or(minus).OnesCount()
}

// Sign returns -1 or 1.
func Sign(negative bool) Int {
	if negative {
		return One.Neg()
	}
	return One
}
