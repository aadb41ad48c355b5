package dag

import (
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

func scaledMappings(p gates.Params) []MapOptions {
	return []MapOptions{{Params: p, Effort: Quick}, {Params: p, Goal: Depth, Effort: Quick}, {Params: p, Classic: true}}
}

// randomWords builds sums, products, choices and plain gates that read one another. The
// heights of its heaps grow with tall.
func randomWords(seed uint64, inputs, steps, tall int) *Builder {
	rng := rand.New(rand.NewPCG(seed, 21))
	b := NewBuilder()
	bits := b.Input("x", unsigned(inputs))
	pick := func() Bit {
		if rng.IntN(40) == 0 {
			return Bit(rng.IntN(2))
		}
		return bits[len(bits)-1-rng.IntN(min(len(bits), 4<<rng.IntN(10)))] ^ Bit(rng.IntN(2))
	}
	word := func(width int, bit func() Bit) (made []Bit) {
		for range width {
			made = append(made, bit())
		}
		return made
	}
	for range steps {
		var made []Bit
		switch width := 1 + rng.IntN(2<<rng.IntN(5)); rng.IntN(7) {
		case 0, 1, 2:
			var addends []Addend
			guarded, spread := rng.IntN(3), 1+rng.IntN(width)
			for range 1 + rng.IntN(2+tall>>rng.IntN(6)) {
				guard := True
				if rng.IntN(2) < guarded {
					guard = pick()
				}
				for column := rng.IntN(spread); column < spread; column++ {
					addends = append(addends, Addend{pick(), guard, column})
				}
			}
			made = b.Sum(width, addends)
			made = made[rng.IntN(2)*(width-1):]
		case 3:
			for range 1 + rng.IntN(40) {
				s, last := pick(), made
				if made = word(width, pick); last != nil {
					for i := range made {
						made[i] = b.Mux(s, made[i], last[i])
					}
				}
			}
		case 4:
			all := True
			for _, bit := range word(4*width, pick) {
				all = b.And(all, bit)
			}
			made = []Bit{all}
		case 5:
			made = word(8*width, func() Bit { return b.Xor(pick(), pick()) })
		case 6:
			made = word(8*width, func() Bit { return b.Maj(pick(), pick(), b.And(pick(), pick())) })
		}
		bits = append(bits, made...)
	}
	b.Output("y", unsigned(24), word(24, pick))
	return b
}

func agreeOnRandomInputs(t *testing.T, seed uint64, b *Builder, c *Circuit) {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 22))
	for range 8 {
		bits := randomBits(rng, CountBits(b.inputs))
		if !slices.Equal(mustSimulate(t, c, bits[:CountBits(c.Inputs)]), b.Evaluate(bits)) {
			t.Fatalf("seed %d: the circuit differs from its logic", seed)
		}
	}
}

// Map itself checks the noise, the margins and the results; this gives it much to check.
func TestScaledMapIsSafeAndEquivalent(t *testing.T) {
	used := map[string]int{}
	for seed := range seeds(240) {
		b := randomWords(seed, 4<<(seed%8), 4+int(seed%13), 8<<(seed%7))
		if seed%4 == 0 {
			b = randomLogic(seed, 3+int(seed%30), 4<<(seed/4%8))
		}
		for i, o := range append(scaledMappings(gates.Precise()), MapOptions{Effort: Quick}) {
			if i >= 2 && seed%7 > 1 {
				continue
			}
			if seed%60 < 2 && i == 0 {
				o.Effort = Normal
			}
			c, err := Map(t.Context(), b, o)
			if err != nil {
				t.Fatalf("seed %d, mapping %d: %v", seed, i, err)
			}
			agreeOnRandomInputs(t, seed, b, c)
			for _, g := range c.Gates {
				used[g.Op.String()]++
			}
		}
	}
	for _, op := range []string{"quick", "fine", "lift", "selector", "select"} {
		if used[op] == 0 && !testing.Short() {
			t.Errorf("no circuit had a %s gate", op)
		}
	}
}

func TestScaledMapIsDeterministic(t *testing.T) {
	o := MapOptions{Params: gates.Precise(), Effort: Quick}
	if !reflect.DeepEqual(mustMap(t, randomWords(3, 64, 20, 64), o), mustMap(t, randomWords(3, 64, 20, 64), o)) {
		t.Error("the same logic gave two circuits")
	}
}

func TestSumAgreesWithIntegers(t *testing.T) {
	for seed := range seeds(100) {
		rng, b := rand.New(rand.NewPCG(seed, 23)), NewBuilder()
		pool, values := append(b.Input("x", unsigned(6)), False), append(randomBits(rng, 6), false)
		width, want := 1+rng.IntN(80), new(big.Int)
		var addends []Addend
		for range rng.IntN(4 << rng.IntN(6)) {
			bit, guard, column := rng.IntN(14), min(13, rng.IntN(28)), rng.IntN(width+1)
			addends = append(addends, Addend{pool[bit/2] ^ Bit(bit%2), pool[guard/2] ^ Bit(guard%2), column})
			if values[bit/2] != (bit%2 == 1) && values[guard/2] != (guard%2 == 1) {
				want.Add(want, new(big.Int).Lsh(big.NewInt(1), uint(column)))
			}
		}
		b.Output("y", unsigned(width), b.Sum(width, addends))
		for i, bit := range b.Evaluate(values[:6]) {
			if bit != (want.Bit(i) == 1) {
				t.Fatalf("seed %d: bit %d of %s is %v", seed, i, want, bit)
			}
		}
	}
}

func TestReadOutsYieldTwoDigitsAWave(t *testing.T) {
	if s := mustMap(t, dotProduct(1, 16), MapOptions{Params: gates.Precise(), Effort: Quick}).Stats(); s.Bootstraps > 32 || s.Depth > 16 {
		t.Errorf("32 digits take %d bootstraps in %d waves", s.Bootstraps, s.Depth)
	}
}

func TestBalancedShortensAChainOfAdders(t *testing.T) {
	b := onTwoWords(32, func(b *Builder, x, y []Bit) []Bit {
		for range 8 {
			sum := addWords(b, x, y)
			x, y = y, slices.Concat(sum[30:32], sum[:30])
		}
		return y
	})
	size := mustMap(t, b, MapOptions{Params: gates.Precise(), Effort: Quick}).Stats()
	balanced := mustMap(t, b, MapOptions{Params: gates.Precise(), Goal: Balanced, Effort: Quick}).Stats()
	if balanced.Cost > 1+1.1*size.Cost || 3*balanced.Depth > 2*size.Depth {
		t.Errorf("cost %.0f and depth %d, against %.0f and %d", balanced.Cost, balanced.Depth, size.Cost, size.Depth)
	}
	if !reflect.DeepEqual(mustMap(t, b, MapOptions{Effort: Quick}), mustMap(t, b, MapOptions{Goal: Balanced, Effort: Quick})) {
		t.Error("the goal changed a circuit of the default set")
	}
}

// A bootstrap takes one AND into a parity, so a parity of many is cheaper as selects.
func TestAParityOfManyProductsIsSelected(t *testing.T) {
	const words, width = 16, 32
	b := NewBuilder()
	found := make([]Bit, width)
	for word := range slices.Chunk(b.Input("x", unsigned(words*(width+3))), width+3) {
		for i := range found {
			found[i] = b.Xor(found[i], b.And(b.Maj(word[0], word[1], word[2]), word[3+i]))
		}
	}
	b.Output("y", unsigned(width), found)
	if s := mustMap(t, b, MapOptions{Params: gates.Precise(), Effort: Quick}).Stats(); s.Bootstraps > words+width {
		t.Errorf("it takes %d bootstraps", s.Bootstraps)
	}
}
