package netlist

import (
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
)

// An arithmetic is an operation on two words. But for index, they have one width.
type arithmetic uint8

const (
	equal arithmetic = iota // these give one bit
	less
	signedLess
	add
	subtract
	multiply
	quotient
	remainder
	signedQuotient
	signedRemainder
	index // the word at address a, of 2^len(a) words that lie end to end in b
)

// A wordCell is arithmetic that is left to a word.Graph.
type wordCell struct {
	kind arithmetic
	a, b []signal
}

// extend returns a copy of a word, cut or widened.
func extend(bits []signal, width int, signed bool) []signal {
	extended := make([]signal, width)
	for i := copy(extended, bits); signed && i > 0 && i < width; i++ {
		extended[i] = extended[i-1]
	}
	return extended
}

func inverted(bits []signal) []signal {
	inverse := make([]signal, len(bits))
	for i, bit := range bits {
		inverse[i] = bit.not()
	}
	return inverse
}

// arithmetic keeps an operation whole if a word.Graph can take it, since that
// merges sums and products. A wider one becomes rows of full adders.
func (c *cell) arithmetic(kind arithmetic, a, b []signal) []signal {
	result, cost := make([]signal, len(a)), 4*len(a)
	if kind <= signedLess {
		result = result[:1]
	} else if kind >= multiply && len(a) > word.MaxWidth {
		cost *= len(a)
	}
	switch {
	case len(a) == 0 || !c.fits(cost):
	case len(a) > word.MaxWidth:
		return c.wide(kind, a, b)
	default:
		return c.addWord(wordCell{kind, a, b}, len(result))
	}
	return result
}

// addWord returns the bits of a word cell's result.
func (m *module) addWord(cell wordCell, width int) []signal {
	whole, result := m.add(node{op: opWord, arg: int32(len(m.cells))}), make([]signal, width)
	m.cells, m.overhead = append(m.cells, cell), m.overhead+len(cell.a)
	for i := range result {
		result[i] = m.add(node{op: opBit, in: [3]signal{whole}, arg: int32(i)})
	}
	return result
}

func (m *module) wide(kind arithmetic, a, b []signal) []signal {
	top := len(a) - 1
	switch kind {
	case equal:
		differs := make([]signal, len(a))
		for i := range a {
			differs[i] = m.xor(a[i], b[i])
		}
		return []signal{reduce(m.or, differs, low).not()}
	case less, signedLess:
		_, atLeast := m.sum(a, inverted(b), high)
		if kind == signedLess {
			atLeast = m.xor(atLeast, m.xor(a[top], b[top]))
		}
		return []signal{atLeast.not()}
	case add:
		sum, _ := m.sum(a, b, low)
		return sum
	case subtract:
		difference, _ := m.sum(a, inverted(b), high)
		return difference
	case multiply:
		return m.product(a, b)
	case quotient:
		q, _ := m.division(a, b)
		return q
	case remainder:
		_, r := m.division(a, b)
		return r
	}
	q, r := m.division(m.negateIf(a[top], a), m.negateIf(b[top], b))
	if kind == signedRemainder {
		return m.negateIf(a[top], r)
	}
	return m.negateIf(m.and(m.xor(a[top], b[top]), reduce(m.or, b, low)), q)
}

func (m *module) fullAdder(a, b, c signal) (sum, carry signal) {
	return m.xor(m.xor(a, b), c), m.majority(a, b, c)
}

func (m *module) sum(a, b []signal, carry signal) ([]signal, signal) {
	sum := make([]signal, len(a))
	for i := range a {
		sum[i], carry = m.fullAdder(a[i], b[i], carry)
	}
	return sum, carry
}

func (m *module) negateIf(negate signal, a []signal) []signal {
	flipped := make([]signal, len(a))
	for i := range a {
		flipped[i] = m.xor(a[i], negate)
	}
	result, _ := m.sum(flipped, make([]signal, len(a)), negate)
	return result
}

// product adds the partial products of each column three at a time, the oldest first.
func (m *module) product(a, b []signal) []signal {
	product := make([]signal, len(a))
	var column, carries []signal
	for i := range product {
		column, carries = carries, nil
		for j := range i + 1 {
			if a[j] != low && b[i-j] != low {
				column = append(column, m.and(a[j], b[i-j]))
			}
		}
		if len(column)%2 == 0 {
			column = append(column, low)
		}
		for len(column) > 1 {
			sum, carry := m.fullAdder(column[0], column[1], column[2])
			column, carries = append(column[3:], sum), append(carries, carry)
		}
		product[i] = column[0]
	}
	return product
}

// division is the schoolbook's. By zero it gives all ones and leaves a, as a word.Graph does.
func (m *module) division(a, b []signal) (q, r []signal) {
	q = make([]signal, len(a))
	for i, bit := range slices.Backward(a) {
		r = slices.Insert(r, 0, bit)
		difference, atLeast := m.sum(r, inverted(b[:len(r)]), high)
		q[i] = m.and(atLeast, reduce(m.or, b[len(r):], low).not())
		r = m.pick(slices.Concat(r, difference), q[i:i+1])
	}
	return q, r
}

// pick returns the word at an index, of 2^len(index) words that lie end to end.
func (m *module) pick(words, index []signal) []signal {
	for _, s := range slices.Backward(index) {
		half := make([]signal, len(words)/2)
		for i := range half {
			half[i] = m.mux(s, words[len(half)+i], words[i])
		}
		words = half
	}
	return words
}

// shift takes the longest steps first, so that picking a few bits out of a long
// word costs no more than the word is long.
func (c *cell) shift(width int) []signal {
	a, amount := c.pin("A"), c.pin("B")
	signed, fill, negative := c.flag("A_SIGNED") && c.kind != "$shiftx", low, low
	a = extend(a, max(len(a), width), signed)
	if c.kind == "$sshr" && signed && len(a) > 0 {
		fill = a[len(a)-1]
	}
	if (c.kind == "$shift" || c.kind == "$shiftx") && c.flag("B_SIGNED") && len(amount) > 0 {
		negative, amount = amount[len(amount)-1], amount[:len(amount)-1]
	}
	steps := min(len(amount), bits.Len(uint(len(a))))
	if !c.fits((steps + 4) * len(a)) {
		return nil
	}
	far := low // all bits are shifted out
	for _, bit := range amount[steps:] {
		far = c.or(far, c.xor(bit, negative))
	}
	amount, span, start := amount[:steps], 1<<steps, 0
	if c.kind == "$shl" || c.kind == "$sshl" {
		amount, start = inverted(amount), 1-span
	}
	at := func(i int) signal {
		if i < 0 || i >= len(a) {
			return fill
		}
		return a[i]
	}
	window := make([]signal, width+span-1)
	for i := range window {
		window[i] = c.mux(negative, at(start+i-span), at(start+i))
	}
	for step, s := range slices.Backward(amount) {
		for i := range len(window) - 1<<step {
			window[i] = c.mux(s, window[i+1<<step], window[i])
		}
		window = window[:len(window)-1<<step]
	}
	for i := range window {
		window[i] = c.mux(far, fill, window[i])
	}
	return window
}
