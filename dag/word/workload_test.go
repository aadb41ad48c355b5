package word

import (
	"math/rand/v2"
	"slices"
)

// A workload builds a program as the C frontend would, and returns its results.
type workload func(b *fixture) []Value

func ofTwo(width int, f func(g *Graph, a, b Value) Value) workload {
	return func(b *fixture) []Value { return []Value{f(b.Graph, b.input(width), b.input(width))} }
}

func byConstant(width int, f func(g *Graph, a, b Value) Value, k uint64) workload {
	return func(b *fixture) []Value { return []Value{f(b.Graph, b.input(width), b.Const(width, k))} }
}

// promoted does a op b in int, and stores it back, as C does.
func promoted(f func(g *Graph, a, b Value) Value) func(g *Graph, a, b Value) Value {
	return func(g *Graph, a, b Value) Value {
		return g.Extract(f(g, g.SignExtend(a, 32), g.SignExtend(b, 32)), 0, a.w())
	}
}

func widening(signed bool) func(g *Graph, a, b Value) Value {
	return func(g *Graph, a, b Value) Value {
		return g.Mul(g.resize(a, 2*a.w(), signed), g.resize(b, 2*a.w(), signed))
	}
}

func (b *fixture) dot(u, v []Value, width int) Value {
	total := b.Const(width, 0)
	for k := range u {
		product := b.Mul(b.SignExtend(u[k], 32), b.SignExtend(v[k], 32))
		total = b.Extract(b.Add(b.SignExtend(total, 32), product), 0, width)
	}
	return total
}

func dot(n, bits, width int) workload {
	return func(b *fixture) []Value { return []Value{b.dot(b.inputs(n, bits), b.inputs(n, bits), width)} }
}

func matrixProduct(n, bits int) workload {
	return func(b *fixture) (out []Value) {
		x, y := b.inputs(n*n, bits), b.inputs(n*n, bits)
		for i := range n * n {
			out = append(out, b.dot(x[i/n*n:][:n], y[i%n*n:][:n], bits))
		}
		return out
	}
}

// layer multiplies by constant weights like those of a trained network: small, and some zero.
func layer(inputs, bits, neurons int, spread float64) workload {
	return func(b *fixture) (out []Value) {
		r, x := rand.New(rand.NewPCG(7, 8)), b.inputs(inputs, bits)
		for range neurons {
			sum := b.Const(32, 3)
			for _, v := range x {
				sum = b.Add(sum, b.Mul(b.ZeroExtend(v, 32), b.Const(32, uint64(int64(r.NormFloat64()*spread)))))
			}
			out = append(out, sum)
		}
		return out
	}
}

func conditionalSum(b *fixture) []Value {
	total := b.Const(16, 0)
	for _, x := range b.inputs(32, 8) {
		total = b.Select(b.input(1), promoted((*Graph).Add)(b.Graph, total, b.ZeroExtend(x, 16)), total)
	}
	return []Value{total}
}

func bubbleSort(b *fixture) []Value {
	v := b.inputs(8, 16)
	for end := len(v) - 1; end > 0; end-- {
		for j := range end {
			swap := b.SLess(v[j+1], v[j])
			v[j], v[j+1] = b.Select(swap, v[j+1], v[j]), b.Select(swap, v[j], v[j+1])
		}
	}
	return v
}

// store is array[index] = x.
func (b *fixture) store(array []Value, index, x Value) []Value {
	for k, old := range array {
		array[k] = b.Select(b.Equal(index, b.Const(index.w(), uint64(k))), x, old)
	}
	return array
}

func histogram(b *fixture) []Value {
	counts := slices.Repeat([]Value{b.Const(8, 0)}, 16)
	for _, x := range b.inputs(32, 4) {
		b.store(counts, x, b.Add(b.Index(x, counts), b.Const(8, 1)))
	}
	return counts
}

func rotateArray(b *fixture) (out []Value) {
	array, n := b.inputs(16, 8), b.input(4)
	for i := range array {
		out = append(out, b.Index(b.Add(n, b.Const(4, uint64(i))), array))
	}
	return out
}

func keyLookup(b *fixture) []Value {
	query, found := b.input(16), b.Const(64, 0)
	for range 32 {
		found = b.Select(b.Equal(b.input(16), query), b.input(64), found)
	}
	return []Value{found}
}

func maximum(b *fixture) []Value {
	best := b.input(16)
	for _, x := range b.inputs(15, 16) {
		best = b.Select(b.SLess(b.SignExtend(best, 32), b.SignExtend(x, 32)), x, best)
	}
	return []Value{best}
}

func randomTable(b *fixture) []Value {
	r, table := rand.New(rand.NewPCG(9, 10)), make([]Value, 256)
	for i := range table {
		table[i] = b.Const(8, r.Uint64())
	}
	return []Value{b.Index(b.ZeroExtend(b.input(8), 64), table)}
}

func square(g *Graph, a, _ Value) Value { return g.Mul(a, a) }

func shiftBy(f func(g *Graph, a, b Value) Value) workload {
	return func(b *fixture) []Value { return []Value{f(b.Graph, b.input(32), b.input(5))} }
}
