package netlist

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/arctyrex/arctyrex/internal/testtool"
)

const iscasAdder = `# größer; {
INPUT(in0[0])
INPUT( in0[1] )  # high
input(in1[0], in1[1])
OUTPUT(out0[0])
OUTPUT(out0[1])
OUTPUT(out0[2])
OUTPUT(out0[2])

out0[1] = xnor(in0[1], in1[1],
               1)
1=NAND(in0[0],in1[0],one)
one = vdd
out0[0] = LUT 0x6 ( in0[0], in1[0] )
out0[2] = BUFF(4)
4 = OR(2, 3)
2 = AND(in0[1], in1[1])
3 = NOR(1, 5)
5 = NOT(6)
6 = XOR(in0[1], in1[1])
`

const iscasPorts = "INPUT(a)\nOUTPUT(y)\n"

var malformedISCAS = map[string]string{
	iscasPorts:                                  "n:2: net y is used, but nothing drives it",
	iscasPorts + "y = MUX(a, a, a)":             `n:3: "MUX" is not a gate`,
	iscasPorts + "y = NOT(a, a)":                "n:3: NOT cannot have 2 inputs",
	iscasPorts + "y = AND()":                    "n:3: AND cannot have 0 inputs",
	iscasPorts + "y = AND(a a)":                 "n:3: expected INPUT(a)",
	iscasPorts + "y = AND(a,)":                  "n:3: expected INPUT(a)",
	iscasPorts + "y = NOT(a) z = NOT(a)":        "n:3: expected INPUT(a)",
	iscasPorts + "WIRE(a)":                      "n:3: expected INPUT(a)",
	iscasPorts + "y = AND(a,\na":                "n:3: the bracket of",
	iscasPorts + "y = LUT 0x8 (a)":              "n:3: expected the 2 bits of the LUT",
	iscasPorts + "y = NOT(a)\ny = NOT(a)":       "n:4: net y is driven twice",
	iscasPorts + "y = DFF(a)":                   "n:3: the netlist has latches or flip-flops",
	iscasPorts + "y = DFFRSE(a, a, a, a, a)":    "n:3: DFFRSE is supported only",
	iscasPorts + "y = AND(a, z)\nz = BUFF(y)\n": "depends on itself",
}

func TestCThatBeginsWithAMacroIsNotISCAS(t *testing.T) {
	if Detect("f.c", []byte("#define INPUT(x) int x;\nINPUT(a)\nint f(void) { return a; }")) {
		t.Error("C was taken for a netlist")
	}
}

func TestISCASAsABCWritesIt(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "m.v"), `module m(input clk, input [7:0] x, output reg [7:0] q = 0, output [1:0] k);
  always @(posedge clk) q <= q * 3 + x; assign k = 1; endmodule`)
	yosys(t, dir, "read_verilog m.v; proc; techmap; aigmap; opt_clean; write_aiger -symbols m.aig")
	abc := exec.CommandContext(t.Context(), testtool.Need(t, "yosys-abc"), "-c", "read m.aig; write_bench -l gates.bench; if -K 4; write_bench tables.bench")
	abc.Dir = dir
	if out, err := abc.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	sameAsYosys(t, dir, 3, "m.aig", "gates.bench", "tables.bench")
}
