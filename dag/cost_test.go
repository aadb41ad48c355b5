package dag

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// plain builds logic from ANDs and NOTs alone, as a netlist from elsewhere has it.
type plain struct{ *Builder }

func (p plain) xor(a, b Bit) Bit    { return p.Or(p.And(a, b.Not()), p.And(a.Not(), b)) }
func (p plain) mux(s, a, b Bit) Bit { return p.Or(p.And(s, a), p.And(s.Not(), b)) }

func (p plain) fullAdder(a, b, c Bit) (sum, carry Bit) {
	half := p.xor(a, b)
	return p.xor(half, c), p.Or(p.And(a, b), p.And(half, c))
}

func (p plain) add(x, y []Bit) []Bit {
	sum, carry := make([]Bit, len(x)), False
	for i := range x {
		sum[i], carry = p.fullAdder(x[i], y[i], carry)
	}
	return sum
}

func (p plain) addInParallel(x, y []Bit) []Bit {
	generate, propagate := make([]Bit, len(x)), make([]Bit, len(x))
	for i := range x {
		generate[i], propagate[i] = p.And(x[i], y[i]), p.xor(x[i], y[i])
	}
	sum := slices.Clone(propagate)
	for span := 1; span < len(x); span *= 2 {
		for i := len(x) - 1; i >= span; i-- {
			generate[i], propagate[i] = p.Or(generate[i], p.And(propagate[i], generate[i-span])), p.And(propagate[i], propagate[i-span])
		}
	}
	for i := 1; i < len(x); i++ {
		sum[i] = p.xor(sum[i], generate[i-1])
	}
	return sum
}

func (p plain) multiply(x, y []Bit) []Bit {
	product := make([]Bit, len(x))
	for i := range y {
		row := make([]Bit, len(x)-i)
		for j := range row {
			row[j] = p.And(x[j], y[i])
		}
		copy(product[i:], p.add(product[i:], row))
	}
	return product
}

// compare returns x < y and x == y, from those of the halves.
func (p plain) compare(x, y []Bit) (less, equal Bit) {
	if len(x) == 1 {
		return p.And(x[0].Not(), y[0]), p.xor(x[0], y[0]).Not()
	}
	half := len(x) / 2
	lowLess, lowEqual := p.compare(x[:half], y[:half])
	less, equal = p.compare(x[half:], y[half:])
	return p.Or(less, p.And(equal, lowLess)), p.And(equal, lowEqual)
}

func (p plain) decode(x []Bit) []Bit {
	hot := []Bit{True}
	for _, bit := range x {
		for i, h := range hot {
			hot = append(hot, p.And(h, bit))
			hot[i] = p.And(h, bit.Not())
		}
	}
	return hot
}

func (p plain) fold(op func(a, b Bit) Bit, start Bit, x []Bit) []Bit {
	for _, bit := range x {
		start = op(start, bit)
	}
	return []Bit{start}
}

// A sample is a circuit that the tests make themselves, with the most that it may cost.
type sample struct {
	name              string
	inputs            int
	build             func(p plain, x []Bit) []Bit
	bootstraps, depth int // the second under the goal Depth
}

func (s sample) logic() *Builder {
	b := NewBuilder()
	y := s.build(plain{b}, b.Input("x", unsigned(s.inputs)))
	b.Output("y", unsigned(len(y)), y)
	return b
}

var samples = []sample{
	{"full adder", 3, func(p plain, x []Bit) []Bit {
		sum, carry := p.fullAdder(x[0], x[1], x[2])
		return []Bit{sum, carry}
	}, 1, 1},
	{"majority with parity", 20, func(p plain, x []Bit) []Bit {
		_, carry := p.fullAdder(x[0], x[1], x[2])
		return p.fold(p.xor, carry, x[3:])
	}, 1, 1},
	{"parity of 100", 100, func(p plain, x []Bit) []Bit { return p.fold(p.xor, False, x) }, 1, 1},
	{"and of 64", 64, func(p plain, x []Bit) []Bit { return p.fold(p.And, True, x) }, 63, 6},
	{"adder of 64", 128, func(p plain, x []Bit) []Bit { return p.add(x[:64], x[64:]) }, 63, 7},
	{"multiplier of 16", 32, func(p plain, x []Bit) []Bit { return p.multiply(x[:16], x[16:]) }, 228, 28},
	{"comparator tree of 16", 32, func(p plain, x []Bit) []Bit {
		less, _ := p.compare(x[:16], x[16:])
		return []Bit{less}
	}, 16, 7},
	{"greater of 24, as at least and not equal", 48, func(p plain, x []Bit) []Bit {
		less, equal := p.compare(x[:24], x[24:])
		return []Bit{p.Or(less, equal).Not()}
	}, 24, 9},
	{"Kogge-Stone adder of 32", 64, func(p plain, x []Bit) []Bit { return p.addInParallel(x[:32], x[32:]) }, 31, 9},
	{"equality of 32 as a chain", 64, func(p plain, x []Bit) []Bit {
		ok := True
		for i, y := range x[32:] {
			ok = p.Xor(p.Maj(x[i].Not(), y, p.Xor(ok, y)), y)
		}
		return []Bit{ok}
	}, 32, 7},
	{"conditional swap of 8", 17, func(p plain, x []Bit) (y []Bit) {
		for i := range 8 {
			y = append(y, p.mux(x[16], x[i], x[8+i]), p.mux(x[16], x[8+i], x[i]))
		}
		return y
	}, 16, 1},
	{"rotator of 16", 20, func(p plain, x []Bit) []Bit {
		word := x[:16]
		for stage, s := range x[16:] {
			next := make([]Bit, 16)
			for i := range next {
				next[i] = p.mux(s, word[(i+1<<stage)%16], word[i])
			}
			word = next
		}
		return word
	}, 64, 4},
	{"decoder of 5", 5, func(p plain, x []Bit) []Bit { return p.decode(x) }, 27, 3},
	{"table of 32 bytes", 5, func(p plain, x []Bit) []Bit {
		rng, y := rand.New(rand.NewPCG(1, 1)), make([]Bit, 8)
		for _, hot := range p.decode(x) {
			for i := range y {
				y[i] = p.Or(y[i], p.And(hot, Bit(rng.IntN(2))))
			}
		}
		return y
	}, 26, 7},
	{"priority encoder of 32", 32, func(p plain, x []Bit) []Bit {
		y := make([]Bit, 5)
		for at, bit := range x {
			for i := range y {
				y[i] = p.mux(bit, Bit(at>>i&1), y[i])
			}
		}
		return y
	}, 53, 6},
}

func TestCosts(t *testing.T) {
	for _, s := range samples {
		if testing.Short() && s.inputs != 3 && s.inputs != 17 {
			continue
		}
		size, depth := mustMap(t, s.logic(), MapOptions{}).Stats(), mustMap(t, s.logic(), MapOptions{Goal: Depth}).Stats()
		if size.Bootstraps > s.bootstraps || depth.Depth > s.depth {
			t.Errorf("%s: %d bootstraps and depth %d (%d), want at most %d and %d", s.name, size.Bootstraps, depth.Depth, depth.Bootstraps, s.bootstraps, s.depth)
		}
	}
}

func TestClassicFullAdderCostsFive(t *testing.T) {
	b := NewBuilder()
	x := b.Input("x", unsigned(3))
	sum, carry := b.FullAdder(x[0], x[1], x[2])
	b.Output("y", unsigned(2), []Bit{sum, carry})
	if s := mustMap(t, b, MapOptions{Classic: true}).Stats(); s.Bootstraps != 5 || s.Depth != 3 {
		t.Errorf("got %+v", s)
	}
}
