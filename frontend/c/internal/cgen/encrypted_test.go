package cgen

import (
	"flag"
	"testing"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

var encrypted = flag.Int("encrypted", 3, "how many small programs to run encrypted, on the precise set")

func TestSmallProgramsAgreeWithGCCEncrypted(t *testing.T) {
	if testing.Short() {
		t.Skip("uses the real parameters")
	}
	const leastCost, mostCost = 5, 150
	gcc, dir, p := needGCC(t), t.TempDir(), gates.Precise()
	secret, key := testkeys.Pair(p)
	cpu, err := devices.Open("cpu", devices.Options{})
	if err != nil {
		t.Fatal(err)
	}
	runtime, err := actors.Start(actors.Config{Devices: cpu})
	if err != nil {
		t.Fatal(err)
	}
	defer runtime.Close()
	b := build{precise: true, evaluate: func(c *dag.Circuit, bits []bool) ([]bool, error) {
		inputs := secret.Encrypt(bits)
		results, err := runtime.Run(t.Context(), actors.Job{Circuit: c, Key: key, Input: func(wire int, dst gates.Ciphertext) {
			p.UnpackWire(inputs, wire/p.InputWires(), wire%p.InputWires(), dst)
		}})
		if err != nil {
			return nil, err
		}
		return secret.Decrypt(results)
	}}

	var programs []Program
	var circuits []*dag.Circuit
	for seed := *firstSeed; len(programs) < *encrypted; seed++ {
		b.goal = dag.Goal(seed % 4 / 3)
		program := Generate(seed)
		circuit, err := b.compile(program)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if cost := circuit.Stats().Cost; cost >= leastCost && cost <= mostCost {
			programs, circuits = append(programs, program), append(circuits, circuit)
		}
	}
	outcomes, err := Run(gcc, dir, programs, vectors)
	if err != nil {
		t.Fatal(err)
	}
	var total tally
	for i, program := range programs {
		if err := b.compare(program, circuits[i], outcomes[i][vectors-1:], &total); err != nil {
			t.Errorf("seed %d: %v", program.Seed, err)
		}
	}
	t.Logf("%d programs: %+v", len(programs), total)
}
