package linear

import (
	"math/big"
	"strconv"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// An atom is an integer that is no linear function of others. It may be a choice: the
// arm of the first condition that holds, or else the last arm.
type atom struct {
	serial     int
	node       int32 // which gave rise to it
	lo, hi     *big.Rat
	conditions []graph.Value
	arms       []form
}

type term struct {
	*atom
	weight *big.Rat
}

// A form is a constant plus terms, in the order of their nodes. No Rat changes once it is made.
type form struct {
	terms    []term
	constant *big.Rat
}

var zero, one, minusOne = new(big.Rat), big.NewRat(1, 1), big.NewRat(-1, 1)

func add(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) }
func sub(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }
func mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
func quo(a, b *big.Rat) *big.Rat { return new(big.Rat).Quo(a, b) }
func neg(a *big.Rat) *big.Rat    { return new(big.Rat).Neg(a) }

func floor(a *big.Rat) *big.Rat {
	if a.IsInt() {
		return a
	}
	return new(big.Rat).SetInt(new(big.Int).Div(a.Num(), a.Denom()))
}

func least(a, b *big.Rat) *big.Rat {
	if a.Cmp(b) < 0 {
		return a
	}
	return b
}

func most(a, b *big.Rat) *big.Rat {
	if a.Cmp(b) > 0 {
		return a
	}
	return b
}

func power(n int) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(n))) }

// number reads 128 bits.
func number(k u128.Int, signed bool) *big.Rat {
	if signed && k.Negative() {
		return neg(number(k.Neg(), false))
	}
	n := new(big.Int).SetUint64(k.Hi)
	return new(big.Rat).SetInt(n.Lsh(n, 64).Or(n, new(big.Int).SetUint64(k.Lo)))
}

func constant(k *big.Rat) form { return form{constant: k} }
func single(a *atom) form      { return form{[]term{{a, one}}, zero} }

func (a *atom) before(b *atom) bool {
	return a.node < b.node || a.node == b.node && a.serial < b.serial
}

// plus returns f + k g.
func (f form) plus(k *big.Rat, g form) form {
	sum, rest := form{constant: add(f.constant, mul(k, g.constant))}, f.terms
	for _, t := range g.terms {
		for ; len(rest) > 0 && rest[0].before(t.atom); rest = rest[1:] {
			sum.terms = append(sum.terms, rest[0])
		}
		if k != one {
			t.weight = mul(k, t.weight)
		}
		if len(rest) > 0 && rest[0].atom == t.atom {
			t.weight, rest = add(t.weight, rest[0].weight), rest[1:]
		}
		if t.weight.Sign() != 0 {
			sum.terms = append(sum.terms, t)
		}
	}
	sum.terms = append(sum.terms, rest...)
	return sum
}

func (f form) times(k *big.Rat) form  { return constant(zero).plus(k, f) }
func (f form) offset(k *big.Rat) form { return form{f.terms, add(f.constant, k)} }

// primitive returns g and a positive k such that f is k g plus its constant, and the weights
// of g are integers without a common factor. So g is an integer, and names all its multiples.
func (f form) primitive() (g form, k *big.Rat) {
	above, below := new(big.Int), big.NewInt(1)
	for _, t := range f.terms {
		above.GCD(nil, nil, above, t.weight.Num())
		if d := t.weight.Denom(); !t.weight.IsInt() {
			below.Mul(below, new(big.Int).Quo(d, new(big.Int).GCD(nil, nil, below, d)))
		}
	}
	if g, k = (form{f.terms, zero}), new(big.Rat).SetFrac(above, below); k.Cmp(one) != 0 {
		g = g.times(quo(one, k))
	}
	return g, k
}

// key identifies a primitive form.
func (f form) key() string {
	var key []byte
	for _, t := range f.terms {
		key = append(t.weight.Num().Append(append(strconv.AppendInt(key, int64(t.serial), 36), '*'), 36), ' ')
	}
	return string(key)
}
