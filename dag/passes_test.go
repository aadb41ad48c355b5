package dag

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/arctyrex/arctyrex/dag/internal/cover"
	"github.com/arctyrex/arctyrex/dag/internal/lookahead"
	"github.com/arctyrex/arctyrex/dag/internal/network"
	"github.com/arctyrex/arctyrex/dag/internal/refresh"
	"github.com/arctyrex/arctyrex/dag/internal/resub"
)

// checkNetwork compares a tidy network with its source on every input. It keeps the
// two bits of each sum apart, so that one that is no bit is caught even if masked.
func checkNetwork(t *testing.T, pass string, seed uint64, b *Builder, net *network.Network) {
	t.Helper()
	values := make([]uint64, len(net.Nodes))
	for block := range max(1, 1<<net.Inputs/64) {
		for i := range net.Inputs {
			values[1+i] = inputColumn(i, block)
		}
		for i := 1 + net.Inputs; i < len(values); i++ {
			n := net.Nodes[i]
			low, high := -uint64(n.Const&1), -uint64(n.Const>>1&1)
			for _, term := range n.Terms {
				for range term.Weight & 3 {
					low, high = low^values[term.Node], high^low&values[term.Node]
				}
			}
			if values[i] = low; n.Kind == network.Sign {
				values[i] = high
			} else if high != 0 {
				t.Fatalf("seed %d: after %s, sum %d is no bit", seed, pass, i)
			}
		}
		want := b.graph.Simulate(func(i int) uint64 { return inputColumn(i, block) })
		for i, root := range b.roots() {
			if net.Roots[i].In(values) != root.In(want) {
				t.Fatalf("seed %d: after %s, result %d differs", seed, pass, i)
			}
		}
	}
}

// randomHeap adds random products in a few columns, as arithmetic does. The top
// column is a parity, and some carries and sums are read a second time.
func randomHeap(seed uint64, inputs, size int) *Builder {
	rng := rand.New(rand.NewPCG(seed, 3))
	b := NewBuilder()
	x := b.Input("x", unsigned(inputs))
	pick := func() Bit { return x[rng.IntN(inputs)] ^ Bit(rng.IntN(2)) }
	var column, outputs []Bit
	for range 1 + rng.IntN(2) {
		for range size {
			column = append(column, b.And(b.Xor(pick(), pick()), pick()))
		}
		var carries []Bit
		for len(column) > 2 {
			sum, carry := b.FullAdder(column[0], column[1], column[2])
			column, carries = append(column[3:], sum), append(carries, carry)
			if rng.IntN(size) == 0 {
				outputs = append(outputs, []Bit{sum, carry, b.Xor(carry, pick()), b.And(sum, pick())}[rng.IntN(4)])
			}
		}
		column, outputs = carries, append(outputs, column...)
	}
	top := pick()
	for _, carry := range column {
		top = b.Xor(top, carry)
	}
	b.Output("y", unsigned(len(outputs)+1), append(outputs, top))
	return b
}

func TestEachPassKeepsTheFunction(t *testing.T) {
	var saved [3]int
	for seed := range seeds(96) {
		b := randomLogic(seed, 4+int(seed%9), 6<<(seed%5))
		if seed%3 == 1 {
			b = randomHeap(seed, 12, 3<<(seed%4))
		}
		budget := []network.Budget{{Narrow: 8, Wide: 32}, {Narrow: 170, Wide: 1200}}[seed/4%2]
		checkNetwork(t, "the classic cover", seed, b, cover.Classic(b.graph, b.roots()))
		net, err := cover.Map(t.Context(), b.graph, b.roots(), cover.Options{NoisePrice: 1 / budget.Narrow, MaxParity: 8, KeepDepth: seed%7 == 0})
		if err != nil {
			t.Fatal(err)
		}
		checkNetwork(t, "the cover", seed, b, net)
		refresh.Fit(t.Context(), net, refresh.Options{Budget: budget})
		checkNetwork(t, "refreshing", seed, b, net)

		short := net.Clone()
		lookahead.Shorten(t.Context(), short)
		checkNetwork(t, "lookahead", seed, b, short)
		depth := net.Depth()
		if saved[2] += int(depth - short.Depth()); short.Depth() > depth {
			t.Fatalf("seed %d: lookahead took depth %d to %d", seed, depth, short.Depth())
		}

		o := resub.Options{Budget: budget, Depth: depth + int32(seed%2)*20, Steps: 2_000_000}
		for i, pass := range []func(context.Context, *network.Network, resub.Options){resub.Fuse, resub.Improve} {
			name, before := []string{"fusion", "resubstitution"}[i], net.Bootstraps()
			pass(t.Context(), net, o)
			checkNetwork(t, name, seed, b, net)
			if depth := net.Depth(); depth > o.Depth || net.Bootstraps() > before {
				t.Fatalf("seed %d: %s took %d bootstraps to %d, at depth %d of %d", seed, name, before, net.Bootstraps(), depth, o.Depth)
			}
			saved[i] += before - net.Bootstraps()
		}
		refresh.Fit(t.Context(), net, refresh.Options{Budget: budget})
		checkNetwork(t, "refreshing again", seed, b, net)
	}
	if min(saved[0], saved[1], saved[2]) == 0 {
		t.Errorf("a pass had nothing to do: they saved %v", saved)
	}
}
