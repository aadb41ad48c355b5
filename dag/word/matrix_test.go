package word

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
)

// matrix returns elements of mostly one shape, extended to width. They are
// secret, or constants of that size.
func (g *generator) matrix(count, width int, secret bool) []traced {
	newShape := func() shape { return shape{1 + g.r.IntN(min(width, 1+g.r.IntN(40))), g.r.IntN(2) == 0} }
	s, mixed := newShape(), g.r.IntN(5) == 0
	elements := make([]traced, count)
	for i := range elements {
		if mixed {
			s = newShape()
		}
		var x traced
		if secret {
			x = g.secret(s.bits)
		} else {
			x = g.fixed(s.bits)
		}
		elements[i] = g.extend(x, width, s.signed)
	}
	return elements
}

// Sums of products that share vectors reach what random programs rarely do:
// pairs, Winograd's identity, common factors, and shared rows and bits.
func TestMatrixProducts(t *testing.T) {
	for seed := range rounds(*programs / 16) {
		g := newGenerator(t, seed, dag.Goal(seed%8/7))
		r := g.r
		width := []int{3, 8, 13, 16, 24, 32, 64, 128}[r.IntN(8)]
		rows, inner, columns := 1+r.IntN(6), 1+r.IntN(7), 1+r.IntN(6)
		a := g.matrix(rows*inner, width, true)
		b := g.matrix(inner*columns, width, r.IntN(3) > 0)
		style := r.IntN(8)
		if style == 0 {
			b = a // squares, and common factors
		}
		var outputs []traced
		for i := range rows * columns {
			sum, scale := g.fixed(width), g.literal(width, twoTo(r.IntN(3)))
			for k := range inner {
				x, y := a[i/columns*inner+k], b[(i%columns*inner+k)%len(b)]
				add := operatorNamed("Add")
				switch style {
				case 1:
					y = b[r.IntN(len(b))]
				case 2:
					add = operatorNamed("Sub")
				}
				term := g.apply(operatorNamed("Mul"), x, y)
				switch style {
				case 1, 3:
					add = g.oneOf(operators[:2])
				case 4:
					term = g.branch(g.convert(y, 1), x, g.literal(width, integer(0)))
				case 5:
					term = g.apply(operatorNamed("Mul"), term, scale)
				}
				sum = g.apply(add, sum, term)
			}
			if seed%3 == 0 {
				sum = g.convert(sum, 1+r.IntN(width))
			}
			outputs = append(outputs, sum)
		}
		g.check(outputs)
	}
}

// A layer this large is searched in several blocks and rounds.
func TestLargeLayerWithConstantWeights(t *testing.T) {
	for _, c := range []struct{ inputs, bits, neurons int }{{rounds(300), 1, 20}, {rounds(160), 4, 16}} {
		t.Run(fmt.Sprint(c.bits, " bits"), func(t *testing.T) {
			r, b := rand.New(rand.NewPCG(11, 12)), newFixture(forSize)
			x := b.inputs(c.inputs, c.bits)
			values := make([]*big.Int, c.inputs)
			for i := range values {
				values[i] = integer(r.IntN(1 << c.bits))
			}
			sums, want := make([]Value, c.neurons), make([]int, c.neurons)
			for j := range sums {
				sums[j] = b.Const(32, 0)
				for i := range x {
					weight := r.IntN(64) - 32
					sums[j] = b.Add(sums[j], b.Mul(b.ZeroExtend(x[i], 32), b.Const(32, uint64(weight))))
					want[j] += weight * int(values[i].Int64())
				}
			}
			for j, got := range b.finish(t, sums...)(values...) {
				if asSigned(got, 32).Cmp(integer(want[j])) != 0 {
					t.Errorf("sum %d is %v, want %d", j, asSigned(got, 32), want[j])
				}
			}
		})
	}
}
