package dag

import (
	"flag"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/arctyrex/arctyrex/dag/internal/noise"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/tailbound"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

var noiseKeys = flag.Int("noise-keys", 0, "measure the loudest gates on the real precise set, under this many keys on each instruction set")

// runScaled evaluates a scaled circuit a wave at a time, and compares its results with those
// in the clear. It returns the error of each bootstrap's linear step, by gate. If lifted is
// set, the inputs are outputs of lifts: the loudest that Map allows for.
func (b encryptedRunner) runScaled(c *Circuit, inputs, want []bool, lifted bool) []float64 {
	b.Helper()
	p, packed, perBit := c.Params, b.secret.Encrypt(inputs), c.Params.InputWires()
	wires := make([]gates.Ciphertext, c.InputWires())
	for i := range wires {
		wires[i] = make(gates.Ciphertext, p.Words())
		p.UnpackWire(packed, i/perBit, i%perBit, wires[i])
	}
	wire := func(i uint32) gates.Ciphertext { return wires[i] }
	if lifted {
		var lifts []gates.Gate
		for i := range int32(len(inputs)) {
			lifts = append(lifts, gate(gates.Lift, 2, 4*i, 8), gates.Gate{Op: gates.Tap}, gates.Gate{Op: gates.Tap}, gates.Gate{Op: gates.Tap})
		}
		out := slices.Collect(slices.Chunk(make(gates.Ciphertext, len(lifts)*p.Words()), p.Words()))
		b.evaluator.Evaluate(lifts, out, wire, 2)
		copy(wires, out)
	}

	wires = b.evaluateScaled(c, wires, want)
	exact, errors, step := make([]uint32, len(c.Gates)), make([]float64, len(c.Gates)), make(gates.Ciphertext, p.Words())
	if _, err := c.simulateScaled(func(bit uint32) bool { return inputs[bit] }, exact); err != nil {
		b.Fatal(err)
	}
	for i, g := range c.Gates {
		if !g.Op.Bootstrapped() {
			continue
		}
		g.Combine(step, wire)
		phase := b.phase(step) - g.Bias
		for _, t := range g.Terms {
			if k := int(t.Wire) - c.InputWires(); k >= 0 {
				phase -= uint32(t.Weight) * exact[k]
			} else if inputs[int(t.Wire)/perBit] {
				phase -= uint32(t.Weight) << (32 - gates.LiftScales()[int(t.Wire)%perBit])
			}
		}
		errors[i] = float64(int32(phase)) * 0x1p-32
	}
	return errors
}

// evaluateScaled appends the wires of a circuit's gates to those of its inputs, and checks its results.
func (b encryptedRunner) evaluateScaled(c *Circuit, wires []gates.Ciphertext, want []bool) []gates.Ciphertext {
	b.Helper()
	for range c.Gates {
		wires = append(wires, make(gates.Ciphertext, c.Params.Words()))
	}
	wire := func(i uint32) gates.Ciphertext { return wires[i] }
	// Bootstraps wait in a batch until a gate reads one of them.
	var batch []gates.Gate
	var out []gates.Ciphertext
	waiting := map[uint32]bool{}
	flush := func() {
		b.evaluator.Evaluate(batch, out, wire, 2)
		batch, out = nil, nil
		clear(waiting)
	}
	for i, g := range c.Gates {
		if !g.Op.Follows() && (g.Op == gates.Selector || slices.ContainsFunc(g.Terms, func(t gates.Term) bool { return waiting[t.Wire] })) {
			flush()
		}
		batch, out, waiting[uint32(c.InputWires()+i)] = append(batch, g), append(out, wires[c.InputWires()+i]), true
	}
	flush()

	var results []uint32
	for _, result := range c.Results {
		results = append(results, wires[result]...)
	}
	if got, err := b.secret.Decrypt(gates.Packed{Form: gates.Full, Count: len(want), Words: results}); err != nil || !slices.Equal(got, want) {
		b.Fatalf("decrypted %v, %v; want %v", got, err, want)
	}
	return wires
}

func TestScaledCircuitsRunEncrypted(t *testing.T) {
	b := newEncryptedRunner(t, testkeys.SmallPrecise())
	for seed := range seeds(12) {
		logic, inputs := randomWords(seed, 16, 6, 16), randomBits(rand.New(rand.NewPCG(seed, 24)), 16)
		c := mustMap(t, logic, scaledMappings(b.key.Params())[seed%4/3])
		b.runScaled(c, inputs[:CountBits(c.Inputs)], logic.Evaluate(inputs), seed%2 == 0)
	}
}

// sumsOfWords adds so many words, in several ways. Their bits are bootstraps, and all true if all inputs are.
func sumsOfWords(sums, height, width int) *Builder {
	b := NewBuilder()
	x := b.Input("x", unsigned(height*width+2))
	var results []Bit
	for sum := range sums {
		var addends []Addend
		for i, place := range rand.New(rand.NewPCG(uint64(sum), 26)).Perm(height * width) {
			addends = append(addends, Addend{b.Maj(x[i], x[i+1], x[i+2]), True, place % width})
		}
		results = append(results, b.Sum(width+bits.Len(uint(height)), addends)...)
	}
	b.Output("y", unsigned(len(results)), results)
	return b
}

// highestSums returns sums of the most words that are one read-out, of quick or of fine bootstraps.
func highestSums(t *testing.T, p gates.Params, op gates.Opcode, sums, width int) *Builder {
	const lowest = 8
	height := lowest - 1 + sort.Search(1024, func(more int) bool {
		height := lowest + more
		s := mustMap(t, sumsOfWords(sums, height, width), MapOptions{Params: p, Effort: Quick}).Stats()
		return s.Bootstraps > height*width+sums*(width+bits.Len(uint(height))) || op == gates.Quick && s.Opcodes["fine"] > 0
	})
	t.Logf("%d words of %d bits are one read-out of %s bootstraps", height, width, op)
	return sumsOfWords(sums, height, width)
}

// dotProduct multiplies words in pairs, and adds the products.
func dotProduct(pairs, width int) *Builder {
	b := NewBuilder()
	x := b.Input("x", unsigned(2*pairs*width))
	var addends []Addend
	for pair := range slices.Chunk(x, 2*width) {
		for i := range width * width {
			addends = append(addends, Addend{pair[i/width], pair[width+i%width], i/width + i%width})
		}
	}
	b.Output("y", unsigned(2*width), b.Sum(2*width, addends))
	return b
}

// longChoice passes a word through so many multiplexers that it needs refreshes.
func longChoice(length, width int) *Builder {
	b := NewBuilder()
	x := b.Input("x", unsigned(length+width))
	word := slices.Clone(x[length:])
	for _, s := range x[:length] {
		for i, bit := range append(slices.Clone(word[1:]), word[0]) {
			word[i] = b.Mux(s, bit, word[i])
		}
	}
	b.Output("y", unsigned(width), word)
	return b
}

// The loudest gates are those that the compiler has filled to its limit. Their errors, each
// over the checker's bound for it, must have a mean of 0 and a mean square of at most 1.1.
func TestLoudestScaledGatesAreWithinTheCheckersBound(t *testing.T) {
	p, sets, keys := testkeys.SmallPrecise(), gates.InstructionSets()[:1], 1
	if *noiseKeys > 0 {
		// The portable kernel is ten times as slow, and package gates measures its operations.
		p, sets, keys = gates.Precise(), gates.InstructionSets()[:max(1, len(gates.InstructionSets())-1)], *noiseKeys
	} else if testing.Short() {
		t.Skip("it takes thousands of bootstraps")
	}
	workloads := []struct {
		name   string
		logic  *Builder
		lifted bool
	}{
		{"quick sum", highestSums(t, p, gates.Quick, 2, 12), false},
		{"fine sum", highestSums(t, p, gates.Fine, 10, 4), false},
		{"dot product", dotProduct(4, 16), true},
		{"multiplexers", longChoice(256, 32), true},
	}
	for _, set := range sets {
		sums, squares, counts := make([]float64, len(workloads)), make([]float64, len(workloads)), make([]float64, len(workloads))
		for k := range keys {
			secret, key := gates.GenerateKeys(p)
			evaluator, err := gates.NewEvaluator(key, set)
			if err != nil {
				t.Fatal(err)
			}
			b := encryptedRunner{t, secret, key, evaluator}
			for w, work := range workloads {
				c := mustMap(t, work.logic, MapOptions{Params: p, Effort: Quick})
				bounds := make([]float64, len(c.Gates))
				if err := noise.VisitScaled(p, c.InputWires(), c.Gates, func(i int, n tailbound.Noise) {
					for _, v := range append(n.Heavy, n.Normal, n.Tied) {
						bounds[i] += v
					}
				}); err != nil {
					t.Fatal(err)
				}
				// The keys take turns at the extremes; a single key takes both.
				for trial := k; trial < max(k+1, 3-keys); trial++ {
					inputs := slices.Repeat([]bool{trial%3 == 0}, CountBits(c.Inputs))
					if trial%3 == 2 {
						inputs = randomBits(rand.New(rand.NewPCG(uint64(k), 25)), len(inputs))
					}
					loudest := slices.Max(bounds)
					for i, e := range b.runScaled(c, inputs, work.logic.Evaluate(inputs), work.lifted) {
						if bounds[i] > loudest/4 {
							sums[w], squares[w], counts[w] = sums[w]+e/math.Sqrt(bounds[i]), squares[w]+e*e/bounds[i], counts[w]+1
						}
					}
				}
			}
			evaluator.Close()
		}
		for w, work := range workloads {
			mean, square := sums[w]/counts[w], squares[w]/counts[w]
			t.Logf("%s, %s: %.0f gates, mean %.2f, mean square %.2f", set, work.name, counts[w], mean, square)
			// Neighbouring digits share noise, so only about a third of the samples count.
			if chance := 6 * math.Sqrt(3/counts[w]); !(math.Abs(mean) <= chance && square <= 1.1*(1+math.Sqrt2*chance)) {
				t.Errorf("%s, %s: the noise is over the bound", set, work.name)
			}
		}
	}
}
