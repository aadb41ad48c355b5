package dag

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// An encryptedRunner evaluates circuits on ciphertexts, one gate at a time.
type encryptedRunner struct {
	*testing.T
	secret    *gates.SecretKey
	key       *gates.EvalKey
	evaluator *gates.Evaluator
}

func newEncryptedRunner(t *testing.T, p gates.Params) encryptedRunner {
	secret, key := testkeys.Pair(p)
	evaluator, err := gates.NewEvaluator(key, "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(evaluator.Close)
	return encryptedRunner{t, secret, key, evaluator}
}

// encrypt returns bootstrapped bits: the loudest inputs that Map allows for.
func (b encryptedRunner) encrypt(bits []bool) []gates.Ciphertext {
	p, packed := b.key.Params(), b.secret.Encrypt(bits)
	wires := make([]gates.Ciphertext, len(bits))
	for i := range wires {
		wires[i] = make(gates.Ciphertext, p.Words())
		p.Unpack(packed, i, wires[i])
	}
	b.evaluator.Bootstrap(wires)
	return wires
}

// run returns a circuit's results, having compared them with those in the clear.
func (b encryptedRunner) run(c *Circuit, wires []gates.Ciphertext, bits []bool) (results []gates.Ciphertext) {
	b.Helper()
	for _, g := range c.Gates {
		out := make(gates.Ciphertext, c.Params.Words())
		g.Combine(out, func(wire uint32) gates.Ciphertext { return wires[wire] })
		if wires = append(wires, out); g.Op.Bootstrapped() {
			b.evaluator.Bootstrap(wires[len(wires)-1:])
		}
	}
	for _, wire := range c.Results {
		results = append(results, wires[wire])
	}
	got, err := b.secret.Decrypt(gates.Packed{Form: gates.Full, Count: len(results), Words: slices.Concat(results...)})
	if err != nil || !slices.Equal(got, bits) {
		b.Fatalf("decrypted %v, %v; want %v", got, err, bits)
	}
	return results
}

func TestRandomCircuitsRunEncrypted(t *testing.T) {
	for p, count := range map[gates.Params]uint64{testkeys.Small(): seeds(48), tightParams(t): seeds(12), gates.Default(): 2} {
		if testing.Short() && p == gates.Default() {
			continue
		}
		b := newEncryptedRunner(t, p)
		for seed := range count {
			logic, bits := randomLogic(seed, 10, 60), randomBits(rand.New(rand.NewPCG(seed, 4)), 10)
			if seed%3 == 1 {
				logic = randomHeap(seed, 10, 20)
			}
			o := MapOptions{Params: p, Classic: seed%8 == 7, Effort: Quick}
			if seed == 0 {
				o.Effort = Normal
			}
			c := mustMap(t, logic, o)
			b.run(c, b.encrypt(bits[:CountBits(c.Inputs)]), logic.Evaluate(bits))
		}
	}
}

func TestChainedAddersStayWithinTheBound(t *testing.T) {
	const width = 16
	p := testkeys.Small()
	adder := sample{inputs: 2 * width, build: func(p plain, x []Bit) []Bit { return p.add(x[:width], x[width:]) }}.logic()
	c, b := mustMap(t, adder, MapOptions{Params: p}), newEncryptedRunner(t, p)
	bits := randomBits(rand.New(rand.NewPCG(5, 5)), width)
	bits[0] = true
	wires, variances, added := b.encrypt(bits), slices.Repeat([]float64{p.BootstrapVariance()}, width), 0
	for run := range 10 {
		var inputs []gates.Ciphertext
		var noise []InputNoise
		for i := range 2 * width {
			inputs = append(inputs, slices.Clone(wires[i%width]))
			b.key.Rerandomize(inputs[i], [32]byte{byte(run)}, i)
			noise = append(noise, InputNoise{Variance: variances[i%width] + p.RerandomizeVariance(), Correlated: true})
		}
		safe, reported, err := c.Admit(p, noise)
		if err != nil {
			t.Fatalf("run %d: %v", run, err)
		}
		checkAdmission(t, safe, noise, reported)
		bits = adder.Evaluate(slices.Concat(bits, bits))
		wires, variances = b.run(safe, inputs, bits), reported
		added += len(safe.Gates) - len(c.Gates)
	}
	if added == 0 || added > 10*width {
		t.Errorf("ten runs took %d refreshes", added)
	}
}
