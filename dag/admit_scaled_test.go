package dag

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/arctyrex/arctyrex/dag/internal/noise"
	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func TestAdmitOnAScaledSet(t *testing.T) {
	p := gates.Precise()
	c := mustMap(t, randomWords(5, 12, 8, 8), MapOptions{Params: p, Effort: Quick})
	inputs := slices.Repeat([]InputNoise{{Variance: p.FreshVariance(gates.Public)}}, 12)
	if safe, _, err := c.Admit(p, inputs); safe != c {
		t.Errorf("fresh inputs changed the circuit: %v", err)
	}
	inputs[11] = InputNoise{Variance: p.FreshVariance(gates.Full) + p.RerandomizeVariance(), Correlated: true}
	safe, _, err := c.Admit(p, inputs)
	if err != nil || safe.Validate() != nil || safe.Stats().Opcodes["lift"] != c.Stats().Opcodes["lift"]+1 {
		t.Errorf("a noisy earlier result did not get exactly one lift: %v", err)
	}
	for _, loud := range []InputNoise{{Variance: 2 * p.OutputVariance(gates.Lift)}, {Variance: 1e-4, Correlated: true}, {Variance: math.NaN()}} {
		inputs[11] = loud
		_, _, err = c.Admit(p, inputs)
		wantError(t, err, "input bit 11")
	}
	_, _, err = c.Admit(gates.Default(), inputs)
	wantError(t, err, "compile it with the keys' parameters")
}

// onTwoWords returns some logic of two words.
func onTwoWords(width int, logic func(b *Builder, x, y []Bit) []Bit) *Builder {
	b := NewBuilder()
	words := b.Input("x", unsigned(2*width))
	out := logic(b, words[:width], words[width:])
	b.Output("y", unsigned(len(out)), out)
	return b
}

func addWords(b *Builder, x, y []Bit) []Bit {
	var addends []Addend
	for i := range x {
		addends = append(addends, Addend{x[i], True, i}, Addend{y[i], True, i})
	}
	return b.Sum(len(x)+1, addends)
}

func lessWords(b *Builder, x, y []Bit) []Bit {
	x = slices.Clone(x)
	for i := range x {
		x[i] = x[i].Not()
	}
	return addWords(b, x, y)[len(x):]
}

func equalWords(b *Builder, x, y []Bit) []Bit {
	all := True
	for i := range x {
		all = b.And(all, b.Xor(x[i], y[i]).Not())
	}
	return []Bit{all}
}

func chooseWord(b *Builder, s Bit, x, y []Bit) (out []Bit) {
	for i := range x {
		out = append(out, b.Mux(s, x[i], y[i]))
	}
	return out
}

func earlierResults(count int, variance float64) []InputNoise {
	return slices.Repeat([]InputNoise{{Variance: variance, Correlated: true}}, count)
}

// mustAdmit admits a circuit, and compares what comes of it with the logic.
func mustAdmit(t *testing.T, b *Builder, c *Circuit, inputs []InputNoise) (safe *Circuit, variance []float64, addedLifts int) {
	t.Helper()
	safe, variance, err := c.Admit(c.Params, inputs)
	if err == nil {
		err = safe.Validate()
	}
	if err != nil {
		t.Fatal(err)
	}
	described, rng := make([]noise.Input, len(inputs)), rand.New(rand.NewPCG(27, uint64(len(safe.Gates))))
	for i, in := range inputs {
		described[i] = noise.Input(in)
	}
	for trial := range 32 {
		bits := randomBits(rng, CountBits(b.inputs))
		if half := len(bits) / 2; trial%2 == 0 { // long carries
			for i := range half - trial/2%half {
				bits[half+i] = bits[i] != (trial%4 == 0)
			}
		}
		got, err := safe.simulateBound(func(bit uint32) bool { return bits[bit] }, described, make([]uint32, len(safe.Gates)))
		if err != nil || !slices.Equal(got, b.Evaluate(bits)) {
			t.Fatalf("the admitted circuit differs from its logic: %v", err)
		}
	}
	return safe, variance, safe.Stats().Opcodes["lift"] - c.Stats().Opcodes["lift"]
}

func TestEarlierResultsAreSparedLifts(t *testing.T) {
	p := gates.Precise()
	for name, work := range map[string]struct {
		logic func(b *Builder, x, y []Bit) []Bit
		lifts int
	}{
		"add":     {addWords, 32},
		"less":    {lessWords, 32},
		"equal":   {equalWords, 32},
		"choose":  {func(b *Builder, x, y []Bit) []Bit { return chooseWord(b, x[0], x[1:], y[1:]) }, 1},
		"minimum": {func(b *Builder, x, y []Bit) []Bit { return chooseWord(b, lessWords(b, x, y)[0], x, y) }, 32},
	} {
		b := onTwoWords(32, work.logic)
		c := mustMap(t, b, MapOptions{Params: p, Effort: Quick})
		if _, _, lifts := mustAdmit(t, b, c, earlierResults(64, p.OutputVariance(gates.Quick))); lifts != work.lifts {
			t.Errorf("%s takes %d lifts, want %d", name, lifts, work.lifts)
		}
		if _, _, lifts := mustAdmit(t, b, c, earlierResults(64, p.FreshVariance(gates.Full))); lifts < 63 {
			t.Errorf("%s of the noisiest results takes only %d lifts", name, lifts)
		}
	}
}

// Results that are not lifted pass their noise on, so a chain of jobs has to lift some in time.
func TestAChainOfJobsKeepsItsNoiseBounded(t *testing.T) {
	p, b := gates.Precise(), onTwoWords(32, addWords)
	c, inputs, total := mustMap(t, b, MapOptions{Params: p, Effort: Quick}), make([]InputNoise, 64), 0
	const jobs = 100
	for range 1 + jobs {
		_, variance, lifts := mustAdmit(t, b, c, inputs)
		for i := range inputs {
			inputs[i] = InputNoise{Variance: variance[i%32] + p.RerandomizeVariance(), Correlated: true}
		}
		total += lifts
	}
	if t.Logf("%.1f lifts a job", float64(total)/jobs); total <= 32*jobs || total > 54*jobs {
		t.Errorf("%d jobs take %d lifts", jobs, total)
	}
}

func TestAdmittedCircuitsAgreeWithTheirLogic(t *testing.T) {
	p, spared := gates.Precise(), 0
	for seed := range seeds(120) {
		b := randomWords(seed, 4<<(seed%6), 1+int(seed%5), 2<<(seed%3))
		if seed%3 == 0 {
			b = randomLogic(seed, 3+int(seed%30), 4<<(seed/3%5))
		}
		c, rng := mustMap(t, b, scaledMappings(p)[seed%4/3]), rand.New(rand.NewPCG(seed, 28))
		inputs := earlierResults(CountBits(c.Inputs), 1e-9)
		for i := range inputs {
			switch rng.IntN(4 << (seed % 4)) {
			case 0:
				inputs[i] = InputNoise{}
			case 1:
				inputs[i].Variance = p.FreshVariance(gates.Full) * math.Pow(rng.Float64(), 8)
			}
		}
		_, _, lifts := mustAdmit(t, b, c, inputs)
		all, _ := c.rebound(slices.Repeat([]noise.Input{{Correlated: true}}, len(inputs)), false)
		if lifts < (all.Stats().Opcodes["lift"]-c.Stats().Opcodes["lift"])/2 {
			spared++
		}
	}
	if spared == 0 && !testing.Short() {
		t.Error("no circuit was spared half of its lifts")
	}
}

// An earlier result may have come through the selector of a fresh input that now steers it again.
func TestEarlierResultsAddAsDeviations(t *testing.T) {
	p := gates.Precise()
	b := onTwoWords(2, func(b *Builder, x, y []Bit) []Bit { return []Bit{b.Mux(x[0], y[0], y[1])} })
	c, own := mustMap(t, b, MapOptions{Params: p, Effort: Quick}), p.OutputVariance(gates.Selector)
	_, variance, _ := mustAdmit(t, b, c, append(make([]InputNoise, 2), earlierResults(2, own)...))
	if math.Abs(variance[0]/(4*own)-1) > 0.01 {
		t.Errorf("the result has %.2f times the variance of each part, want 4", variance[0]/own)
	}
}

// The inputs have all the noise that a pair may have, and the two words share it.
func TestAdmittedCircuitsRunEncrypted(t *testing.T) {
	p := testkeys.SmallPrecise()
	if *noiseKeys > 0 {
		p = gates.Precise()
	}
	runner, rng := newEncryptedRunner(t, p), rand.New(rand.NewPCG(29, 29))
	loudest := 1e-9 * float64(sort.Search(1e4, func(i int) bool { return !noise.Pairable(p, 1e-9*float64(i+1)) }))
	for _, variance := range []float64{0, loudest} {
		b := onTwoWords(32, addWords)
		safe, reported, lifts := mustAdmit(t, b, mustMap(t, b, MapOptions{Params: p, Effort: Quick}), earlierResults(64, variance))
		var square, count float64
		for trial := range 8 * max(1, *noiseKeys) {
			bits, wires := randomBits(rng, 64), make([]gates.Ciphertext, safe.InputWires())
			for i := range 32 * (trial % 2) { // one carry through all columns
				bits[32+i] = !bits[i]
			}
			packed := runner.secret.Encrypt(bits)
			for i := range 32 {
				shared := uint32(int32(rng.NormFloat64() * math.Sqrt(variance) * (1 << 32)))
				for _, bit := range []int{i, 32 + i} {
					wires[4*bit] = make(gates.Ciphertext, p.Words())
					p.Unpack(packed, bit, wires[4*bit])
					wires[4*bit][p.Words()-1] += shared
				}
			}
			want := b.Evaluate(bits)
			wires = runner.evaluateScaled(safe, wires, want)
			for i, wire := range safe.Results {
				e := float64(int32(runner.phase(wires[wire])+torus.Eighth-encode(want[i], 2))) * 0x1p-32
				square, count = square+e*e/reported[i], count+1
			}
		}
		if t.Logf("inputs of variance %.2g: results have %.2f of the reported variance", variance, square/count); lifts != 32 || !(square/count <= 1.1) {
			t.Errorf("%d lifts, and results have %.2f of the reported variance", lifts, square/count)
		}
	}
}
