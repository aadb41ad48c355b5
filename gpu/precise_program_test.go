//go:build cuda

package gpu_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// preciseProgram has a sum of products, an index that is computed from it, and a product of computed values.
const preciseProgram = `
unsigned char pick(const unsigned char x[2], const unsigned char y[2], const unsigned char table[4]) {
  unsigned char sum = x[0] * y[0] + x[1] * y[1];
  unsigned char entry = table[sum >> 6];
  return entry * sum + (entry > x[0]);
}`

func TestProductsIndicesAndSumsAreRightOnPrecise(t *testing.T) {
	p := twin(8)
	if !standin.Present() {
		p = gates.Precise()
	}
	compiled, err := arctyrex.Compile(t.Context(), "pick.c", []byte(preciseProgram), arctyrex.CompileOptions{Params: *opaque.New[arctyrex.Params](p)})
	must(t, err)
	circuit := opaque.Get(compiled)
	for _, op := range []gates.Opcode{gates.Lift, gates.Select} {
		if !slices.ContainsFunc(circuit.Gates, func(g gates.Gate) bool { return g.Op == op }) {
			t.Errorf("the circuit has no %s gate", op)
		}
	}
	for i, c := range []struct {
		cpu   string
		count int
	}{{"", 1}, {"", 2}, {"", 8}, {"cpu:1,", 1}} {
		t.Run(fmt.Sprint(c.cpu, c.count), func(t *testing.T) {
			machine(t, settings{standin.Seed: i, standin.Multiprocessors: 2})
			x, y, table := []int{201 - 60*i, 17}, []int{133, 250 - i}, []int{7, 99, 180, 255}
			sum := (x[0]*y[0] + x[1]*y[1]) & 255
			want := table[sum>>6] * sum
			if table[sum>>6] > x[0] {
				want++
			}
			o := devices.Options{ManagedMemory: c.count == 2}
			out, err := evaluate(t, setup{spec: c.cpu + gpus(t, c.count, o), options: o}, circuit,
				encrypt(p, bitsOf(8, slices.Concat(x, y, table)...)), bitsOf(8, want))
			must(t, err)
			t.Log(out.gates)
			working := 0
			for device := range out.gates {
				if device == "cpu" || strings.HasPrefix(device, "cuda") {
					working++
				}
			}
			if standin.Present() && working < c.count+min(len(c.cpu), 1) || out.faults != nil {
				t.Errorf("every device should work: %+v", out)
			}
		})
	}
}
