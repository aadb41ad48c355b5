package word

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAssumeNeverRulesOutAnInput(t *testing.T) {
	const bits = 3
	ended := 0
	for seed := range uint64(4000) {
		rng, b := rand.New(rand.NewPCG(seed, 1)), newFixture(forSize)
		x, inputs := b.input(bits), []int{0, 1, 2, 3, 4, 5, 6, 7}
		var n Narrowing
		for range 12 {
			w, signed := 2+rng.IntN(5), rng.IntN(2) == 0
			offset, k, negated := rng.IntN(1<<w), rng.IntN(1<<w), rng.IntN(4) == 0
			wide, limit := b.resize(x, w, signed), b.Const(w, uint64(k))
			v := b.Add(wide, b.Const(w, uint64(offset)))
			if negated {
				v = b.Sub(b.Const(w, uint64(offset)), wide)
			}
			test, holds := rng.IntN(5), rng.IntN(3) == 0
			cond := []Value{b.Equal(v, limit), b.ULess(v, limit), b.ULess(limit, v), b.SLess(v, limit), b.SLess(limit, v)}[test]
			if !holds {
				cond = b.Not(cond)
			}
			inputs = slices.DeleteFunc(inputs, func(i int) bool {
				if signed && i >= 1<<(bits-1) {
					i -= 1 << bits
				}
				if negated {
					i = -i
				}
				u, top := (i+offset)&(1<<w-1), 1<<(w-1)
				return []bool{u == k, u < k, k < u, u^top < k^top, k^top < u^top}[test] != holds
			})
			if !b.Assume(&n, cond) {
				if ended++; len(inputs) > 0 {
					t.Fatalf("seed %d: %v meet every condition", seed, inputs)
				}
				break
			}
		}
	}
	if ended < 1000 {
		t.Errorf("only %d contradictions were found", ended)
	}
}
