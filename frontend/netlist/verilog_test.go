package netlist

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

func truth(b bool) *big.Int {
	if b {
		return big.NewInt(1)
	}
	return new(big.Int)
}

// Each is computed in exact integers, with z as scratch, and then cut to its width.
var expressions = []struct {
	verilog string
	exact   func(z, a, b *big.Int) *big.Int
}{
	{"a + b", (*big.Int).Add},
	{"a - b", (*big.Int).Sub},
	{"a * b", (*big.Int).Mul},
	{"-a * 3 + b", func(z, a, b *big.Int) *big.Int { return z.Sub(b, z.Mul(a, big.NewInt(3))) }},
	{"a ** 3", func(z, a, _ *big.Int) *big.Int { return z.Mul(a, z.Mul(a, a)) }},
	{"a / b", func(z, a, b *big.Int) *big.Int {
		if b.Sign() == 0 {
			return z.SetInt64(-1)
		}
		return z.Quo(a, b)
	}},
	{"a % b", func(z, a, b *big.Int) *big.Int {
		if b.Sign() == 0 {
			return a
		}
		return z.Rem(a, b)
	}},
	{"a < b", func(_, a, b *big.Int) *big.Int { return truth(a.Cmp(b) < 0) }},
	{"a >= b", func(_, a, b *big.Int) *big.Int { return truth(a.Cmp(b) >= 0) }},
	{"a != b", func(_, a, b *big.Int) *big.Int { return truth(a.Cmp(b) != 0) }},
	{"a << b[2:0]", func(z, a, b *big.Int) *big.Int { return z.Lsh(a, uint(z.And(b, big.NewInt(7)).Uint64())) }},
	{"a >>> b[2:0]", func(z, a, b *big.Int) *big.Int { return z.Rsh(a, uint(z.And(b, big.NewInt(7)).Uint64())) }},
	{"a[b[0] * 2 +: 2]", func(z, a, b *big.Int) *big.Int { return z.And(z.Rsh(a, 2*b.Bit(0)), big.NewInt(3)) }},
}

func TestVerilogArithmeticIsExact(t *testing.T) {
	testtool.Need(t, "yosys")
	rng := rand.New(rand.NewPCG(5, 6))
	for _, size := range []struct {
		in, out int
		goal    dag.Goal
	}{{4, 7, dag.Size}, {19, 16, dag.Depth}, {130, 131, dag.Size}} {
		if size.in > 128 && testing.Short() {
			continue
		}
		for _, sign := range []string{"", "signed"} {
			source := fmt.Sprintf("module m(input %s [%d:0] a, b, output [%d:0] y);\n", sign, size.in-1, len(expressions)*size.out-1)
			for i, e := range expressions {
				source += fmt.Sprintf("assign y[%d +: %d] = %s;\n", i*size.out, size.out, e.verilog)
			}
			c := read(t, source+"endmodule", Options{Goal: size.goal})
			for round := range 60 {
				var in []bool
				operands := []*big.Int{{}, {}}
				for _, operand := range operands {
					length, fill := rng.IntN(size.in+1)*min(round%8, 1), rng.IntN(2) == 0
					for i := range size.in {
						in = append(in, i < length && rng.IntN(2) == 0 || i >= length && fill)
						operand.Or(operand, new(big.Int).Lsh(truth(in[len(in)-1]), uint(i)))
					}
					operand.Sub(operand, new(big.Int).Lsh(truth(sign != "" && in[len(in)-1]), uint(size.in)))
				}
				for i, bit := range c.Evaluate(in) {
					e := expressions[i/size.out]
					if want := e.exact(new(big.Int), operands[0], operands[1]); bit != (want.Bit(i%size.out) == 1) {
						t.Fatalf("%s of %s %d bits %v: bit %d is not that of %v", e.verilog, sign, size.in, operands, i%size.out, want)
					}
				}
			}
		}
	}
}

func TestAFullAdderInVerilogIsOneBootstrap(t *testing.T) {
	testtool.Need(t, "yosys")
	for body, most := range map[string]int{
		"input [31:0] a, b, output [31:0] y); assign y = a + b;":   32,
		"input [31:0] a, b, output y); assign y = a < b;":          32,
		"input [255:0] a, b, output [255:0] y); assign y = a - b;": 256,
		"input [31:0] a, b, output [31:0] y); assign y = a * b;":   1050,
	} {
		c, err := dag.Map(t.Context(), read(t, "module m("+body+" endmodule", Options{}).Builder, dag.MapOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Stats().Bootstraps; got > most {
			t.Errorf("%s takes %d bootstraps, want at most %d", body, got, most)
		}
	}
}

func TestVerilogWithStateAndMemory(t *testing.T) {
	testtool.Need(t, "yosys")
	const source = `// größer
module step #(parameter BY = 1) (input logic [1:0] a, output logic [1:0] y);
  always_comb y = a + BY;
endmodule
module history(input clk, rst, input [7:0] x, output reg [7:0] sum = 5, output [7:0] old, output reg seen);
  reg [7:0] past [0:3];
  reg [1:0] at;
  wire [1:0] next;
  step #(.BY(3)) s(at, next);
  always @(posedge clk or posedge rst)
    if (rst) sum <= 9; else case (at) 0: sum <= sum + x; 3: sum <= sum * 3; default: sum <= ~sum; endcase
  always @(posedge clk) begin past[at] <= sum; at <= next; seen <= 1; end
  assign old = past[at];
endmodule`
	for cycles, how := range []string{"clean", "marked", "CRLF", "UTF-16", "Latin-1", "unfinished"} {
		c := read(t, savings(source)[how], Options{Cycles: cycles + 1})
		sum, past, at := uint8(5), [4]uint8{}, 0
		for range cycles + 1 {
			past[at], sum, at = sum, [4]uint8{sum + 200, ^sum, ^sum, sum * 3}[at], (at+3)%4
		}
		if got, want := c.run(values{"x": 200}), 1<<16|uint64(past[at])<<8|uint64(sum); got != want || c.run(values{"rst": 1})&0xff != 9 {
			t.Errorf("%s, %d cycles: got %#x, want %#x", how, cycles+1, got, want)
		}
	}
}

func TestNamesStayOutOfTheScript(t *testing.T) {
	testtool.Need(t, "yosys")
	root := t.TempDir()
	marker := filepath.Join(root, "marker")
	odd := func(name string) string { return filepath.Join(root, name+" x; write_json marker; #") }
	writeFile(t, filepath.Join(odd("lib"), "far.vh"), "`define FAR 4")
	writeFile(t, filepath.Join(odd("src"), "near.vh"), "`define NEAR 8")
	const source = "`include \"far.vh\"\n`include \"near.vh\"\nmodule other(output y); assign y = 0; endmodule\n" +
		"module m(input a, output [7:0] y); assign y = `FAR + `NEAR + `SUM + `ON; endmodule"
	name := filepath.Join(odd("src"), "-s m; write_json marker; .v")
	o := Options{Top: "m", IncludeDirs: []string{odd("lib")}, Defines: []string{"SUM=16 + 32", "ON", "X=; write_json " + marker}}
	if c, err := tryRead(name, source, o); err != nil || c.run(nil) != 61 {
		t.Fatalf("got %v", err)
	}
	wantError(t, adds("m", 1), Options{Top: "m; write_json " + marker}, "there is no module")
	wantError(t, source, Options{Defines: []string{"A=1\nmodule"}}, "cannot define")
	for _, path := range []string{marker, filepath.Join(odd("src"), "marker")} {
		if _, err := os.Stat(path); err == nil {
			t.Errorf("a name ran as a command, and wrote %s", path)
		}
	}
}

func TestVerilogErrorsHaveTheirLine(t *testing.T) {
	testtool.Need(t, "yosys")
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	const head = "module m(input a, b, output y);\nwire w;\n"
	for source, want := range map[string]string{
		head + "assign y = ;\nendmodule":                                  "n:3: syntax error",
		head + "assign y = a & w;\nendmodule":                             "n:2: net w is used, but nothing drives it",
		head + "assign y = a & y;\nendmodule":                             "n:3: net y depends on itself",
		head + "assign y = a & b; assign y = a | b;\nendmodule":           "multiple conflicting drivers for m.y",
		head + "assign y = a & b; assign y = 1;\nendmodule":               "n:1: multiple conflicting drivers for m.y",
		head + "missing u(a, y);\nendmodule":                              "n:3: Module `missing' referenced in module",
		head + "reg y;\nalways @(posedge a) y <= b;\nendmodule":           "n:4: the netlist has latches or flip-flops",
		"module m(inout p, output y);\nassign y = p;\nendmodule":          "port p is inout",
		head + "logic v; always_comb v = a;\nmissing u(v, y);\nendmodule": "missing' referenced in module",
		"`define NOTHING": "n: the file has no module",
	} {
		wantError(t, source, Options{Defines: []string{"SHIFTS_NO_LINE"}}, want)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	endless := head + "integer i; reg r; always @* for (i = 0; i >= 0; i = i + 1) r = a;\nendmodule"
	if _, _, err := Read(ctx, "n", []byte(endless), Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an endless loop gave %v", err)
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}

func TestVerilogWithoutYosys(t *testing.T) {
	t.Setenv("PATH", "")
	if _, err := tryRead("m.v", "module m(); endmodule", Options{}); err == nil || !strings.HasPrefix(err.Error(), "m.v: reading Verilog needs Yosys") {
		t.Errorf("got %v", err)
	}
}
