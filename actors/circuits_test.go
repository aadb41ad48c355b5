package actors

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/task"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// Most tests compute in the clear: a wire is the last word of its slot, and a
// bootstrap scrambles that word. One wrong or stale operand then changes a result
// for all but certain, which with bits it would do only now and then.
func scramble(word uint32) uint32 {
	word = (word ^ word>>15 ^ 0x5bd1e995) * 0x9e3779b1
	return word ^ word>>13
}

func body(ct gates.Ciphertext) *uint32 { return &ct[len(ct)-1] }

// inClear returns the word of each gate of some whole tasks. A selector is a whole word
// that multiplies its data, so selects stay linear, as workers need them to be.
func inClear(list []gates.Gate, wire func(uint32) uint32) []uint32 {
	words := make([]uint32, len(list))
	for i, g := range list {
		sum := g.Bias + uint32(g.Offset)<<29
		for _, t := range g.Terms {
			sum += uint32(t.Weight) * wire(t.Wire)
		}
		first := i
		for list[first].Op.Follows() {
			first--
		}
		switch {
		case g.Op == gates.Selector:
			for _, t := range g.Terms {
				words[i] = scramble(words[i] + wire(t.Wire))
			}
		case g.Op == gates.Select:
			otherwise := uint32(g.Terms[1].Weight) * wire(g.Terms[1].Wire)
			words[i] = otherwise + words[first]*(sum-2*otherwise)
		case g.Op == gates.Tap:
			words[i] = scramble(words[i-1])
		case g.Op >= gates.Quick:
			words[i] = scramble(sum + uint32(g.Op)<<8 + uint32(g.Scale))
		case g.Op.Bootstrapped():
			words[i] = scramble(sum)
		default:
			words[i] = sum
		}
	}
	return words
}

func clearJob(c *dag.Circuit) Job {
	_, key := testkeys.Pair(c.Params)
	return Job{Circuit: c, Key: key, Input: func(wire int, dst gates.Ciphertext) {
		clear(dst)
		*body(dst) = scramble(uint32(wire))
	}}
}

// clearResults evaluates the gates one by one, with no slots and no actors.
func clearResults(c *dag.Circuit) []uint32 {
	var wires, results []uint32
	for wire := range uint32(c.InputWires()) {
		wires = append(wires, scramble(wire))
	}
	for _, first := range task.Firsts(c.Gates) {
		wires = append(wires, inClear(task.At(c.Gates, first), func(wire uint32) uint32 { return wires[wire] })...)
	}
	for _, wire := range c.Results {
		results = append(results, wires[wire])
	}
	return results
}

func bodies(results gates.Packed) (words []uint32) {
	for ct := range slices.Chunk(results.Words, len(results.Words)/results.Count) {
		words = append(words, *body(ct))
	}
	return words
}

func runClear(r *Runtime, job Job) error {
	want := clearResults(job.Circuit)
	results, err := r.Run(context.Background(), job)
	if err == nil && !slices.Equal(bodies(results), want) {
		return errors.New("the results are wrong")
	}
	return err
}

func checkClear(t *testing.T, r *Runtime, job Job) {
	t.Helper()
	if err := runClear(r, job); err != nil {
		t.Error(err)
	}
}

// A gateWriter is a circuit that is written gate by gate.
type gateWriter struct{ *dag.Circuit }

func newGateWriter(p gates.Params, inputs int) gateWriter {
	port := dag.Port{Name: "x", Type: dag.Type{Kind: dag.Unsigned, Width: inputs}}
	return gateWriter{&dag.Circuit{Name: "gateWriter", Params: p, Inputs: []dag.Port{port}}}
}

func (s gateWriter) wires() int { return s.InputWires() + len(s.Gates) }

func (s gateWriter) add(op gates.Opcode, wires ...uint32) uint32 {
	g, err := gates.NewGate(op, wires...)
	if err != nil {
		panic(err)
	}
	s.Gates = append(s.Gates, g)
	return uint32(s.wires() - 1)
}

// randomCircuit has dead gates, repeated operands, and results that repeat or are inputs.
func randomCircuit(random *rand.Rand, size int) *dag.Circuit {
	s, reach := newGateWriter(testkeys.Small(), 1+random.IntN(20)), 1+random.IntN(100)
	pick := func() uint32 {
		if random.IntN(8) == 0 {
			return uint32(random.IntN(s.wires()))
		}
		return uint32(s.wires() - 1 - random.IntN(min(reach, s.wires())))
	}
	for range size {
		switch random.IntN(12) {
		case 0:
			s.Gates = append(s.Gates, gates.Gate{Op: gates.Constant, Offset: 1})
		case 1, 2:
			s.add(gates.Not, pick())
		case 3, 4:
			s.add(gates.Mux, pick(), pick())
		case 5, 6:
			s.add(gates.Majority, pick(), pick(), pick())
		default:
			s.add(gates.And+gates.Opcode(random.IntN(4)), pick(), pick())
		}
	}
	for range 1 + size/4 {
		s.Results = append(s.Results, uint32(random.IntN(s.wires())))
	}
	return s.Circuit
}

// lattice is a valid circuit of equal waves that never settles to a constant.
func lattice(p gates.Params, width, depth int) *dag.Circuit {
	s := newGateWriter(p, width)
	for wave := range depth {
		at := func(i int) uint32 { return uint32(wave*width + i%width) }
		for i := range width {
			if i%3 == 0 {
				s.add(gates.Majority, at(i), at(i+1), at(i+2))
			} else {
				s.add(gates.Xor, at(i), at(i+1))
			}
		}
	}
	for i := range width {
		s.Results = append(s.Results, s.add(gates.Not, uint32(depth*width+i)))
	}
	s.Outputs = s.Inputs
	return s.Circuit
}

// products adds up many sums of products, written with all products first: its
// first wave is half of the circuit, yet few wires need be alive at once.
func products(p gates.Params, inputs, count int) *dag.Circuit {
	const sums = 256
	s := newGateWriter(p, inputs)
	for i := range count {
		s.add(gates.And, uint32(i%inputs), uint32((i/inputs+i+1)%inputs))
	}
	for sum := range sums {
		total := uint32(sum % inputs)
		for i := sum; i < count; i += sums {
			total = s.add(gates.Xor, total, uint32(inputs+i))
		}
		s.Results = append(s.Results, total)
	}
	return s.Circuit
}

// An encryptedJob is a job on real ciphertexts.
type encryptedJob struct {
	Job
	secret *gates.SecretKey
	want   []bool
}

func encrypt(t *testing.T, c *dag.Circuit, secret *gates.SecretKey, key *gates.EvalKey) encryptedJob {
	t.Helper()
	random, bits := rand.New(rand.NewPCG(1, 2)), make([]bool, dag.CountBits(c.Inputs))
	for i := range bits {
		bits[i] = random.IntN(2) == 1
	}
	want, err := c.Simulate(bits)
	if err != nil || !slices.Contains(want, true) || !slices.Contains(want, false) {
		t.Fatalf("the circuit is of no use as a test: %v, %v", want, err)
	}
	inputs := secret.Encrypt(bits)
	input := func(wire int, dst gates.Ciphertext) {
		c.Params.UnpackWire(inputs, wire/c.Params.InputWires(), wire%c.Params.InputWires(), dst)
	}
	return encryptedJob{Job{Circuit: c, Key: key, Input: input}, secret, want}
}

func encryptedLattice(t *testing.T, width, depth int) encryptedJob {
	t.Helper()
	secret, key := testkeys.Pair(testkeys.Small())
	return encrypt(t, lattice(key.Params(), width, depth), secret, key)
}

func (j encryptedJob) check(t *testing.T, r *Runtime) {
	t.Helper()
	results, err := r.Run(t.Context(), j.Job)
	if err != nil {
		t.Error(err)
	} else if got, err := j.secret.Decrypt(results); err != nil || !slices.Equal(got, j.want) {
		t.Errorf("the results are wrong (%v)", err)
	}
}
