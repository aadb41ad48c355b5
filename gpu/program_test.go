//go:build cuda

package gpu_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/frontend/c"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
	"github.com/arctyrex/arctyrex/internal/testkeys"
	"github.com/arctyrex/arctyrex/internal/trace"
)

// A program has wide waves, then narrow ones, and constants and a copy among its results.
const program = `
unsigned score(const unsigned char x[3], const unsigned char y[3]) {
  unsigned sum = 0;
  for (int i = 0; i < 3; i++) sum += x[i] * y[i];
  return (sum > 20000 ? sum - 20000 : sum) << 2 | (x[0] & 1);
}`

var (
	programInputs = bitsOf(8, 201, 17, 96, 133, 250, 7)
	programResult = bitsOf(32, (201*133+17*250+96*7-20000)<<2|1)
)

func bitsOf(width int, values ...int) (bits []bool) {
	for _, value := range values {
		for i := range width {
			bits = append(bits, value>>i&1 != 0)
		}
	}
	return bits
}

var compiledProgram = sync.OnceValues(func() (*dag.Circuit, error) {
	logic, top, err := c.Compile(context.Background(), "score.c", []byte(program), c.Options{})
	if err != nil {
		return nil, err
	}
	return dag.Map(context.Background(), logic, dag.MapOptions{Name: top, Params: testkeys.Small()})
})

// An outcome is what a job's trace says.
type outcome struct {
	gates      map[string]map[string]int // by device and opcode
	bootstraps map[string]int            // by device
	faults     []string
}

// A setup says where a job runs.
type setup struct {
	ctx        context.Context // the test's, if nil
	spec       string
	options    devices.Options
	workers    []string
	checkpoint string
}

// evaluate runs a circuit through the dispatcher, and checks what its results decrypt to.
func evaluate(t *testing.T, s setup, circuit *dag.Circuit, inputs gates.Packed, want []bool) (outcome, error) {
	list, err := devices.Open(s.spec, s.options)
	must(t, err)
	runtime, err := actors.Start(actors.Config{Devices: list, Workers: s.workers})
	must(t, err)
	p := circuit.Params
	secret, key := testkeys.Pair(p)
	var record bytes.Buffer
	results, err := runtime.Run(cmp.Or(s.ctx, t.Context()), actors.Job{
		Circuit: circuit, Key: key, Trace: &record, Checkpoint: s.checkpoint,
		Input: func(wire int, dst gates.Ciphertext) {
			p.UnpackWire(inputs, wire/p.InputWires(), wire%p.InputWires(), dst)
		},
	})
	if err = errors.Join(err, runtime.Close()); err != nil {
		return outcome{}, err
	}
	got, err := secret.Decrypt(results)
	must(t, err)
	if !slices.Equal(got, want) {
		t.Error("the results are wrong")
	}

	out := outcome{gates: map[string]map[string]int{}, bootstraps: map[string]int{}}
	for line := range bytes.Lines(record.Bytes()) {
		var e trace.Event
		must(t, json.Unmarshal(line, &e))
		switch e.Kind {
		case trace.KindFault:
			out.faults = append(out.faults, e.Error)
		case trace.KindBatch:
			if out.gates[e.Device] == nil {
				out.gates[e.Device] = map[string]int{}
			}
			if out.gates[e.Device][e.Opcode] += int(e.Count); e.Bootstrapped {
				out.bootstraps[e.Device] += int(e.Count)
			}
		}
	}
	return out, nil
}

func encrypt(p gates.Params, bits []bool) gates.Packed {
	secret, _ := testkeys.Pair(p)
	return secret.Encrypt(bits)
}

// The inputs are encrypted once, so that a job can resume from another's checkpoint.
var encryptedInputs = sync.OnceValue(func() gates.Packed { return encrypt(testkeys.Small(), programInputs) })

func runProgram(t *testing.T, s setup) (outcome, error) {
	circuit, err := compiledProgram()
	must(t, err)
	return evaluate(t, s, circuit, encryptedInputs(), programResult)
}

func TestACProgramIsRightOnGPUs(t *testing.T) {
	forEachMachine(t, func(t *testing.T, count int, o devices.Options) {
		t.Setenv(transformVariable, transforms[count%2])
		out, err := runProgram(t, setup{spec: gpus(t, count, o), options: o})
		must(t, err)
		if len(out.bootstraps) != count || out.gates[trace.Dispatcher] != nil || out.faults != nil {
			t.Errorf("every GPU should work, and the host should not: %+v", out)
		}
	})
}

func TestACProgramIsRightOnCPUAndGPUs(t *testing.T) {
	forEachMachine(t, func(t *testing.T, count int, o devices.Options) {
		out, err := runProgram(t, setup{spec: "cpu:1," + gpus(t, count, o), options: o})
		must(t, err)
		// A real card may be too fast to leave the CPU anything.
		if standin.Present() && (out.bootstraps["cpu"] == 0 || len(out.bootstraps) < 2) || out.faults != nil {
			t.Errorf("the CPU and a GPU should both work: %+v", out)
		}
	})
}

func TestALostGPUEndsAJobOnlyIfItWasTheLast(t *testing.T) {
	for _, count := range []int{1, 3} {
		t.Run(fmt.Sprint(count), func(t *testing.T) {
			standInOnly(t, settings{standin.Devices: count, standin.LostDevice: 0, standin.LostAfter: 150})
			out, err := runProgram(t, setup{spec: "cuda"})
			if count > 1 {
				must(t, err)
				if len(out.faults) != 1 {
					t.Fatalf("faults: %q", out.faults)
				}
				err = errors.New(out.faults[0])
			}
			wantError(t, err, "cuda:0", "CUDA_ERROR_ECC_UNCORRECTABLE")
		})
	}
}

func TestJobsGoOnAfterTheGPUThatAllocatesIsLost(t *testing.T) {
	for _, spec := range []string{"cuda", "cpu:1,cuda:0"} {
		t.Run(spec, func(t *testing.T) {
			standInOnly(t, nil)
			r := newFixture(t, 2, devices.Options{}, tiny(), 2) // it holds the context, and so the fault
			standin.LostDevice.Set(0)
			wantError(t, r.run(group(gates.And, 1, 1, 0)), "CUDA_ERROR_ECC_UNCORRECTABLE")
			var h handMade
			h.Results = []uint32{h.add(t, gates.Xor, 0, 1)}
			if out := h.run(t, spec, []bool{true}); out.bootstraps["cuda:0"] > 0 {
				t.Errorf("the lost GPU worked: %+v", out)
			}
		})
	}
}

// handMade is a circuit of two input bits, 0 and 1, that are true and false.
type handMade struct{ dag.Circuit }

func (h *handMade) add(t *testing.T, op gates.Opcode, wires ...uint32) uint32 {
	gate, err := gates.NewGate(op, wires...)
	must(t, err)
	h.Gates = append(h.Gates, gate)
	return uint32(1 + len(h.Gates))
}

func (h *handMade) run(t *testing.T, spec string, want []bool) outcome {
	h.Params = tiny()
	h.Inputs = []dag.Port{{Name: "in", Type: dag.Type{Kind: dag.Unsigned, Width: 2}}}
	h.Outputs = []dag.Port{{Name: "out", Type: dag.Type{Kind: dag.Unsigned, Width: len(h.Results)}}}
	must(t, h.Validate())
	out, err := evaluate(t, setup{spec: spec}, &h.Circuit, encrypt(h.Params, []bool{true, false}), want)
	must(t, err)
	return out
}

func TestWavesWithFewerGatesThanDevices(t *testing.T) {
	for _, count := range []int{2, 3, 8} {
		t.Run(fmt.Sprint(count), func(t *testing.T) {
			machine(t, settings{standin.Seed: count})
			var h handMade
			var want []bool
			older, newer, bits := uint32(0), uint32(1), [2]bool{true, false}
			for range 200 { // one gate a wave, and more waves than the window
				older, newer = newer, h.add(t, gates.Xor, older, newer)
				bits = [2]bool{bits[1], bits[0] != bits[1]}
				h.Results, want = append(h.Results, newer), append(want, bits[1])
			}
			h.run(t, gpus(t, count, devices.Options{}), want)
		})
	}
}

func TestThePapersWaveSplitsEvenlyOverTwoGPUs(t *testing.T) {
	bulkMachine(t)
	spec := gpus(t, 2, devices.Options{})
	pair, err := devices.Open(spec, devices.Options{})
	must(t, err)
	first, second := pair[0].Info(), pair[1].Info()
	must(t, errors.Join(pair[0].Close(), pair[1].Close()))
	if !standin.Present() && (first.Model != second.Model || first.Batch < 13563) {
		t.Skip("needs two equal GPUs that each take half of the wave in one batch")
	}
	wave := map[gates.Opcode]int{gates.And: 2125, gates.Or: 25000, gates.Not: 16750}
	var h handMade
	var want []bool
	for op, count := range wave {
		for range count {
			h.Results = append(h.Results, h.add(t, op, map[bool][]uint32{true: {1}, false: {0, 1}}[op == gates.Not]...))
			want = append(want, op != gates.And)
		}
	}
	out := h.run(t, spec, want)
	t.Log(out.gates)
	if len(out.gates) != 2 {
		t.Fatal("both GPUs, and nothing else, should work")
	}
	for device, got := range out.gates {
		for op, count := range wave {
			if share := got[op.String()]; share != count/2 && share != (count+1)/2 {
				t.Errorf("%s ran %d of %d %s gates", device, share, count, op)
			}
		}
	}
}
