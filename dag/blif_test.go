package dag

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

// sourceBLIF writes a Builder's logic from tables of its own, for ports x, y and one check.
func sourceBLIF(b *Builder) []byte {
	tables := map[logic.Op]string{
		logic.And: "11 1\n", logic.Xor: "01 1\n10 1\n", logic.Join: "1- 1\n-1 1\n",
		logic.Maj: "11- 1\n1-1 1\n-11 1\n", logic.Xor3: "001 1\n010 1\n100 1\n111 1\n", logic.Mux: "11- 1\n0-1 1\n",
	}
	var ports, body bytes.Buffer
	for i, n := range b.graph.Nodes {
		fmt.Fprintf(&body, ".names n%d n%d\n0 1\n.names", 2*i, 2*i+1)
		if n.Op == logic.Input {
			input := slices.Index(b.graph.Inputs, uint32(i))
			fmt.Fprintf(&ports, ".inputs x[%d]\n", input)
			fmt.Fprintf(&body, " x[%d] n%d\n1 1\n", input, 2*i)
			continue
		}
		for _, in := range n.Operands() {
			fmt.Fprintf(&body, " n%d", in)
		}
		fmt.Fprintf(&body, " n%d\n%s", 2*i, tables[n.Op])
	}
	for i, root := range b.roots() {
		name := fmt.Sprintf("y[%d]", i)
		if i == len(b.outBits) {
			name = "checks"
		}
		fmt.Fprintf(&ports, ".outputs %s\n", name)
		fmt.Fprintf(&body, ".names n%d %s\n1 1\n", root, name)
	}
	return fmt.Appendf(nil, ".model source\n%s%s.end\n", &ports, &body)
}

func mustBLIF(t *testing.T, c *Circuit) []byte {
	t.Helper()
	var text bytes.Buffer
	if err := c.WriteBLIF(&text); err != nil {
		t.Fatal(err)
	}
	return text.Bytes()
}

// abcFindsEquivalent asks ABC, and fails the test unless it gives a verdict.
func abcFindsEquivalent(t *testing.T, first, second []byte) bool {
	t.Helper()
	command := exec.CommandContext(t.Context(), testtool.Need(t, "yosys-abc"), "-c", "cec 0.blif 1.blif")
	command.Dir = t.TempDir()
	for i, text := range [][]byte{first, second} {
		if err := os.WriteFile(filepath.Join(command.Dir, fmt.Sprint(i, ".blif")), text, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	output, err := command.CombinedOutput()
	equal := bytes.Contains(output, []byte("Networks are equivalent"))
	if err != nil || equal == bytes.Contains(output, []byte("NOT EQUIVALENT")) {
		t.Fatalf("ABC gave no verdict: %v\n%s", err, output)
	}
	return equal
}

func TestABCProvesMappedCircuitsEquivalent(t *testing.T) {
	for seed, o := range append(everyMapping(t)[:3], scaledMappings(gates.Precise())[:2]...) {
		b := randomLogic(uint64(seed), 40, 60)
		if !abcFindsEquivalent(t, sourceBLIF(b), mustBLIF(t, mustMap(t, b, o))) {
			t.Errorf("seed %d, %+v: the circuit differs from its source", seed, o)
		}
	}
}

func TestABCFindsAMutation(t *testing.T) {
	b := NewBuilder()
	x := b.Input("x", unsigned(40))
	all := True
	for _, bit := range x {
		all = b.And(all, bit)
	}
	b.Output("y", unsigned(2), []Bit{all, x[0]})
	b.Check("none", False)
	c := mustMap(t, b, MapOptions{})
	if !abcFindsEquivalent(t, sourceBLIF(b), mustBLIF(t, c)) {
		t.Fatal("the circuit differs before it is changed")
	}
	c.Gates[0].Terms[0].Weight *= -1 // changes two rows of 2^40
	if abcFindsEquivalent(t, sourceBLIF(b), mustBLIF(t, c)) {
		t.Error("a negated operand went unnoticed")
	}
}

// Two true bits sum to a phase that decrypts as true, but that the next gate does
// not take for a bit.
func TestBLIFModelsSumsThatAreNotBits(t *testing.T) {
	b := NewBuilder()
	x := b.Input("x", unsigned(3))
	b.Output("y", unsigned(2), []Bit{b.And(b.Or(x[0], x[1]), x[2]), b.Or(x[0], x[1])})
	b.Check("the first input", x[0])
	c := &Circuit{Params: gates.Default(), Inputs: b.inputs, Outputs: b.outputs, Checks: b.checks, Results: []uint32{4, 3, 0}}
	or, _ := gates.NewGate(gates.Or, 0, 1)
	and, _ := gates.NewGate(gates.And, 3, 2)
	for _, or.Op = range []gates.Opcode{gates.Or, gates.Linear} {
		c.Gates = []gates.Gate{or, and}
		if equal := abcFindsEquivalent(t, sourceBLIF(b), mustBLIF(t, c)); equal != (or.Op == gates.Or) {
			t.Errorf("with a gate of opcode %s, ABC finds equivalence to be %t", or.Op, equal)
		}
	}
}

func TestBLIFNamesPorts(t *testing.T) {
	b := NewBuilder()
	point := Type{Kind: Struct, Fields: []Field{{"x", unsigned(2)}, {"ok", Type{Kind: Bool, Width: 1}}}}
	points := Type{Kind: Array, Len: 1, Elem: &point}
	p, same := b.Input("p", points), b.Input("same", unsigned(1))
	b.Input("never read", unsigned(1))
	b.Output("p", points, []Bit{p[1], p[0], True})
	b.Output("same", unsigned(1), same)
	var got []string
	for line := range strings.Lines(string(mustBLIF(t, mustMap(t, b, MapOptions{})))) {
		if fields := strings.Fields(line); fields[0] == ".inputs" || fields[0] == ".outputs" {
			got = append(got, fields[1:]...)
		}
	}
	want := "p[0].x[0] p[0].x[1] p[0].ok same never%20read p_out[0].x[0] p_out[0].x[1] p_out[0].ok same"
	if strings.Join(got, " ") != want {
		t.Errorf("got ports %v, want %s", got, want)
	}
}
