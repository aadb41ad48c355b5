package ripple

import (
	"math/rand/v2"
	"testing"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

const inputs = 10

// randomTrees builds carry trees and comparators, and near misses of both: any
// operand may be the wrong one, or have the wrong sign.
func randomTrees(seed uint64) (g *logic.Graph, roots []logic.Lit) {
	rng := rand.New(rand.NewPCG(seed, 1))
	g = logic.New(0)
	var pool []logic.Lit
	for range inputs {
		pool = append(pool, g.Input())
	}
	anything := func() logic.Lit { return pool[rng.IntN(len(pool))].NotIf(rng.IntN(2) == 0) }
	mostly := func(lit logic.Lit) logic.Lit {
		if rng.IntN(40) == 0 {
			return []logic.Lit{lit.Not(), anything()}[rng.IntN(2)]
		}
		return lit
	}
	spelled := func(a, b logic.Lit) logic.Lit { return g.And(g.Or(a, b), g.And(a, b).Not()) }
	for range 1 + rng.IntN(3) {
		join := []func(a, b logic.Lit) logic.Lit{g.Or, g.Or, g.Xor}[rng.IntN(3)]
		propagate := []func(a, b logic.Lit) logic.Lit{g.Xor, g.Xor, spelled, g.Or}[rng.IntN(4)]
		var tree func(low, size int) stage
		tree = func(low, size int) stage {
			if size == 1 {
				a, b := mostly(pool[2*low%len(pool)]), mostly(pool[(2*low+1)%len(pool)].Not())
				return stage{generate: g.And(a, b), propagate: propagate(mostly(a), b)}
			}
			half := 1 + rng.IntN(size-1)
			x, y := tree(low, half), tree(low+half, size-half)
			s := stage{generate: join(mostly(y.generate), g.And(mostly(y.propagate), x.generate)), propagate: g.And(y.propagate, mostly(x.propagate))}
			pool = append(pool, s.generate)
			return s
		}
		s := tree(0, 2+rng.IntN(6))
		carry := join(s.generate, g.And(s.propagate, anything()))
		equal := g.And(s.propagate, []logic.Lit{logic.True, anything()}[rng.IntN(2)])
		pool = append(pool, g.And(carry.NotIf(rng.IntN(2) == 0), mostly(equal.Not())))
		roots = append(roots, pool[len(pool)-1].NotIf(rng.IntN(2) == 0), anything())
	}
	return g, roots
}

func TestRewriteKeepsTheFunction(t *testing.T) {
	const seeds = 3000
	smaller := 0
	for seed := range uint64(seeds) {
		g, roots := randomTrees(seed)
		chained, chainedRoots := Rewrite(g, roots)
		for block := range 1 << inputs / 64 {
			column := func(input int) uint64 {
				if input < 6 {
					return ^uint64(0) / (1<<(1<<input) + 1)
				}
				return -uint64(block >> (input - 6) & 1)
			}
			want, got := g.Simulate(column), chained.Simulate(column)
			for i, root := range roots {
				if chainedRoots[i].In(got) != root.In(want) {
					t.Fatalf("seed %d: root %d differs", seed, i)
				}
			}
		}
		if chained.Size(chainedRoots) < g.Size(roots) {
			smaller++
		}
	}
	if smaller < seeds/4 {
		t.Errorf("only %d of %d graphs shrank", smaller, seeds)
	}
}

func TestSharedBranchesAreNotUnfoldedForEver(t *testing.T) {
	g := logic.New(0)
	x, y := stage{generate: g.Input(), propagate: g.Input()}, stage{generate: g.Input(), propagate: g.Input()}
	over := func(high, low stage) stage {
		return stage{generate: g.Or(high.generate, g.And(high.propagate, low.generate)), propagate: g.And(high.propagate, low.propagate)}
	}
	for range 60 {
		x, y = over(x, stage{generate: g.Input(), propagate: g.Input()}), over(y, stage{generate: g.Input(), propagate: g.Input()})
		x, y = over(x, y), over(y, x)
	}
	if chained, _ := Rewrite(g, []logic.Lit{x.generate}); len(chained.Nodes) > 4*stepsPerNode*len(g.Nodes) {
		t.Errorf("%d nodes became %d", len(g.Nodes), len(chained.Nodes))
	}
}
