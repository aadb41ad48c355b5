package dag

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

// smallHeap adds a few bits many times over, so that their factors round both ways.
func smallHeap(seed uint64, inputs int) *Builder {
	rng, b := rand.New(rand.NewPCG(seed, 27)), NewBuilder()
	x := b.Input("x", unsigned(inputs))
	pool := []Bit{True}
	for i := range x {
		// Inputs have the finest scales, and bootstraps the coarsest.
		if pool = append(pool, x[i]); seed%3 > 0 {
			pool[i+1] = b.Xor(x[i], b.And(x[(i+1)%inputs], x[(i+2)%inputs]))
		}
		for range seed % 4 * 3 {
			pool = append(pool, b.Maj(x[i], x[rng.IntN(inputs)].Not(), pool[rng.IntN(len(pool))]))
		}
	}
	pick := func() Bit { return pool[rng.IntN(len(pool))] ^ Bit(rng.IntN(2)) }
	width, guards := 3+rng.IntN(10<<rng.IntN(4)), []Bit{True, True, True}
	for range rng.IntN(2) * rng.IntN(6) {
		guard := pick()
		guards = append(guards, guard, guard.Not())
	}
	var addends []Addend
	for range width * (3 + rng.IntN(4<<rng.IntN(4))) {
		addends = append(addends, Addend{pick(), guards[rng.IntN(len(guards))], rng.IntN(width)})
	}
	digits := b.Sum(width, addends)
	if seed%2 == 0 { // the digit below the top may be left out
		digits = digits[width-1:]
	}
	b.Output("y", unsigned(len(digits)), digits)
	return b
}

// Simulate fails if a gate is inside the margin that it claims.
func TestReadOutsKeepTheirMarginsOnAllInputs(t *testing.T) {
	const inputs = 8
	for seed := range seeds(60) {
		b := smallHeap(seed, inputs)
		c := mustMap(t, b, scaledMappings(gates.Precise())[seed%5/4])
		for value := range 1 << inputs {
			bits := make([]bool, inputs)
			for i := range bits {
				bits[i] = value>>i&1 != 0
			}
			if !slices.Equal(mustSimulate(t, c, bits[:CountBits(c.Inputs)]), b.Evaluate(bits)) {
				t.Fatalf("seed %d: the circuit differs from its logic on input %d", seed, value)
			}
		}
	}
}

// Each bit here is free, and is added once. So a digit's error is at one end of its interval
// when the addends that it drops are all true, and at the other when they are all false. The
// lower digits that it drops are all false or all true for the right value of one row.
func TestReadOutsKeepTheirMarginsAtTheExtremes(t *testing.T) {
	const width = 20
	for _, height := range []int{5, 16, 17, 40, 300} {
		for _, computed := range []bool{false, true} {
			b := NewBuilder()
			x := b.Input("x", unsigned(height*width+2))
			var addends []Addend
			for i, bit := range x[2:] {
				if computed {
					bit = b.Maj(bit, x[0], x[1])
				}
				addends = append(addends, Addend{bit, True, i % width})
			}
			b.Output("y", unsigned(width), b.Sum(width, addends))
			c := mustMap(t, b, MapOptions{Params: gates.Precise(), Effort: Quick})
			for _, rest := range []bool{false, true} {
				for _, last := range []int{0, -1, height - 2, height - 1, height} {
					bits := slices.Repeat([]bool{rest}, len(x))
					bits[0] = !rest // so each majority is its own input
					for i := range width {
						bits[2+i] = last>>i&1 != 0
					}
					if !slices.Equal(mustSimulate(t, c, bits[:CountBits(c.Inputs)]), b.Evaluate(bits)) {
						t.Fatalf("%d rows: the circuit differs from its logic", height)
					}
				}
			}
		}
	}
}
