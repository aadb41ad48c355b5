package netlist

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

// A reading is what ReadFiles gives and says.
type reading struct {
	circuit
	top           string
	notes, stages []string
	err           error
}

// readFiles takes a name and a text for each file.
func readFiles(t *testing.T, o Options, namesAndTexts ...string) (r reading) {
	var files []File
	for i := 0; i < len(namesAndTexts); i += 2 {
		files = append(files, File{namesAndTexts[i], []byte(namesAndTexts[i+1])})
	}
	o.OnNote = func(note string) { r.notes = append(r.notes, note) }
	o.OnStage = func(stage string) { r.stages = append(r.stages, stage) }
	o.Fixed = func(name string, t dag.Type) ([]bool, error) {
		r.inputs = append(r.inputs, dag.Port{Name: name, Type: t})
		return nil, nil
	}
	r.Builder, r.top, r.err = ReadFiles(t.Context(), files, o)
	return r
}

func (r reading) gives(t *testing.T, in values, want uint64) {
	t.Helper()
	if r.err != nil {
		t.Error(r.err)
	} else if got := r.run(in); got != want {
		t.Errorf("%s of %v is %d, want %d", r.top, in, got, want)
	}
}

func (r reading) fails(t *testing.T, want string) {
	t.Helper()
	if r.err == nil || !strings.Contains(r.err.Error(), want) {
		t.Errorf("got %v\nwant %s", r.err, want)
	}
}

// adds returns a module that adds a constant to a byte.
func adds(name string, k int) string {
	return fmt.Sprintf("module %s(input [7:0] a, output [7:0] y); assign y = a + %d; endmodule\n", name, k)
}

// wraps returns a module that only uses the module "one".
func wraps(name string) string {
	return fmt.Sprintf("module %s(input [7:0] a, output [7:0] y); one u(a, y); endmodule\n", name)
}

const testBench = `module tb;
  reg [7:0] a; wire [7:0] y; reg clk = 0; event go;
  one dut(.a(a), .y(y));
  always #5 clk = ~clk;
  task show(output x); x = 1; endtask
  initial begin
    $dumpfile("endmodule.vcd"); ` + "`undefined_macro(1)" + `
    fork wait (y) -> go; forever @(posedge clk) a = $random; join
    #10 $finish;
  end
endmodule
`

func TestChoiceOfTheTop(t *testing.T) {
	testtool.Need(t, "yosys")
	for _, c := range []struct {
		source, top string
		sum         uint64
		others      string
	}{
		{adds("one", 1) + adds("two", 2), "two", 2, "one"},
		{wraps("deep") + adds("one", 1) + adds("two", 2), "deep", 1, "two"},
		{adds("one", 1) + wraps("deep"), "deep", 1, ""},
		{"(* keep, top = 1 *) " + adds("one", 1) + adds("two", 2), "one", 1, ""},
		{adds("one", 1) + testBench + "(* blackbox *) module box(output y); endmodule", "one", 1, ""},
		{adds("one", 1) + "// synthesis translate_off\n" + adds("two", 2) + "// synthesis translate_on\n", "one", 1, ""},
		{adds("y", 1) + adds(`\a;b `, 3), "a;b", 3, "y"},
	} {
		r := readFiles(t, Options{}, "d.v", c.source)
		r.gives(t, values{"a": 0}, c.sum)
		var want []string
		if c.others != "" {
			want = []string{fmt.Sprintf("d.v: compiling module %s, though %s could be the top too; CompileOptions.Top chooses", c.top, c.others)}
		}
		if r.top != c.top || fmt.Sprint(r.notes) != fmt.Sprint(want) {
			t.Errorf("got %s and %q, want %s and %q, for\n%s", r.top, r.notes, c.top, want, c.source)
		}
	}
	r := readFiles(t, Options{Top: "one"}, "d.v", adds("one", 1)+adds("two", 2))
	if r.gives(t, values{"a": 4}, 5); len(r.notes) > 0 {
		t.Errorf("a chosen top drew %q", r.notes)
	}
}

func TestUnreachedModulesAreNotElaborated(t *testing.T) {
	testtool.Need(t, "yosys")
	const source = `module endless(output reg y); integer i; always @* for (i = 0; i >= 0; i = i) y = 0; endmodule
(* keep *) module broken(output y); missing u(y); assign = ; endmodule
primitive inv(y, a); output y; input a; table 0 : 1; 1 : 0; endtable endprimitive
class driver; virtual interface bus b; endclass
program p; initial forever #1; endprogram
module sized #(parameter W = 0) (input [7:0] a, output [7:0] y);
  if (W == 0) $error("W must be set");
  if (W == 9) begin endless e(y); end else assign y = a + W;
endmodule
module top(input [7:0] a, output [7:0] y); wire broken = 0; sized #(3) s(a | broken, y); endmodule : top
bind top broken b(.*);`
	readFiles(t, Options{Top: "top"}, "d.sv", source).gives(t, values{"a": 4}, 7)
	readFiles(t, Options{Top: "sized"}, "d.sv", source).fails(t, "d.sv:7: W must be set")
}

func TestSimulationCodeIsIgnored(t *testing.T) {
	testtool.Need(t, "yosys")
	const verilog = `module m(input clk, input [7:0] a, output reg [7:0] q);
  integer log;
  wire [7:0] assert = a, property = a;
  function [7:0] twice(input [7:0] x); begin $display("x; (%d", x); twice = 2 * x; end endfunction
  localparam TWO = twice(1);
  initial begin log = $fopen("log"); $monitor(q, $time); if ($test$plusargs("x")) $dumpvars; q = 1; #100 $finish; end
  initial $timeformat(-9, 0, "", 0);
  always @(negedge clk) $fwrite(log, "%t", $realtime);
  always @(posedge clk) if (a == 0) $stop; else if (a == 1) $finish(1); else q <= q + assert + property * TWO;
endmodule`
	r := readFiles(t, Options{Cycles: 2}, "d.v", verilog)
	r.gives(t, values{"a": 5}, 31)
	r.gives(t, values{"a": 1}, 1)

	const systemVerilog = `module m(input logic clk, input logic [7:0] a, output logic [7:0] q);
  default clocking @(posedge clk); endclocking
  default disable iff (a == 0);
  sequence rises; $rose(a[0]) ##[1:3] q[0]; endsequence : rises
  property holds(x); @(posedge clk) x |=> $stable(q); endproperty
  named: assert property (holds(a[1])) else $fatal(1, "no");
  (* x *) cover property (@(posedge clk) rises);
  assume property (@(posedge clk) !$isunknown(a)) $info("yes"); else begin $warning; end
  if (1) begin : checks
    inner: assert final (q != 255);
  end
  covergroup g @(posedge clk); coverpoint a; endgroup
  final $display("end");
  always_ff @(posedge clk) begin
    first: assert (q < 3) else $error("large");
    unique case (a)
      0: assert (0) else if (q) $error; else $fatal;
      ONE: assert #0 (0);
      default: if (a == 2) assert (0); else q <= q + a;
    endcase
  end
  localparam ONE = 1;
endmodule`
	for _, name := range []string{"d.sv", "d.v"} {
		r = readFiles(t, Options{Cycles: 3}, name, systemVerilog)
		r.gives(t, values{"a": 5}, 15)
		r.gives(t, values{"a": 2}, 0)
		r.gives(t, values{"a": 1}, 0)
	}
	readFiles(t, Options{}, "d.sv", `module n(input expect, output y); assign y = !expect; endmodule
module m(input a, output y); n u(.expect(a), .y(y)); endmodule`).gives(t, nil, 1)
	// What is taken out moves no line, and what is left unfinished is still an error.
	readFiles(t, Options{}, "d.sv", strings.Replace(systemVerilog, "ONE = 1", "ONE = ", 1)).fails(t, "d.sv:22: syntax error")
	readFiles(t, Options{}, "d.v", strings.Replace(systemVerilog, "ONE = 1", "ONE = ", 1)).fails(t, "d.v:22: syntax error")
	readFiles(t, Options{}, "d.sv", strings.Replace(systemVerilog, "endproperty", "", 1)).fails(t, "d.sv:5: syntax error")
	readFiles(t, Options{}, "d.v", strings.Replace(verilog, "$stop;", "$stop", 1)).fails(t, "d.v:9: syntax error")
}

func TestParameters(t *testing.T) {
	testtool.Need(t, "yosys")
	const source = `module m #(parameter W = 4, K = {2'd0, 2'd1}, parameter MODE = "add", localparam TOP = W - 1) (input [TOP:0] a, output [TOP:0] y);
  assign y = MODE == "add" ? a + K : K < 0 ? 1 : 2;
endmodule
module old(a, y); parameter A = 1, B = A + 1; input a; output [7:0] y; assign y = 16 * A + B; endmodule
module bare #(parameter int N) (output [7:0] y); assign y = N; endmodule
module count #(parameter N = 2, STEP = 1) (output [7:0] y);
  if (N == 0) assign y = 0; else begin wire [7:0] rest; count #(.N(N - 1)) c(rest); assign y = rest + STEP; end
endmodule`
	with := func(top string, parameters ...string) reading {
		return readFiles(t, Options{Top: top, Parameters: parameters}, "d.sv", source)
	}
	with("m", "W=2", "W=8", "K=0x10").gives(t, values{"a": 200}, 216)
	with("m", `MODE="sign"`, "K=-1").gives(t, nil, 1)
	with("m", `MODE="sign"`, "K=4'hf").gives(t, nil, 2)
	with("old", "A=(1 + 2)").gives(t, nil, 0x34)
	with("bare", "N=7").gives(t, nil, 7)
	with("count", "N=4", "STEP=10").gives(t, nil, 13)
	with("m", "X=1").fails(t, "d.sv: module m has no parameter X; it has W, K, MODE")
	with("m", "TOP=1").fails(t, "TOP is a localparam")
	with("m", "MODE=fast").fails(t, `text needs double quotes, as in 'MODE="fast"'`)
	for _, bad := range []string{"W", "W=", "W=1, K=2", "W=1)", "W=1 // x", "W=1 /*", `W="`, "W=1;", "W=`X", "W=1\n2"} {
		with("m", bad).fails(t, "expected NAME=VALUE")
	}
	readFiles(t, Options{Parameters: []string{"W=1"}}, "a.blif", adders["BLIF"]).fails(t, "only Verilog has parameters")
}

func TestSeveralFiles(t *testing.T) {
	testtool.Need(t, "yosys")
	root := t.TempDir()
	path := func(name string) string { return filepath.Join(root, name) }
	// Each directory has a header and a table of the same name.
	for dir, k := range map[string]string{"x": "1", "y z": "2"} {
		writeFile(t, path(dir+"/k.vh"), "\ufefflocalparam K = "+k+";")
		writeFile(t, path(dir+"/t.hex"), k+"0\n0")
	}
	const body = "`include \"k.vh\"\nreg [7:0] t[0:1]; initial $readmemh(\"t.hex\", t);\n"
	top := "module top(input a, output [7:0] y, z);\n" + body + "assign y = K + t[a] + numbers::ONE; leaf l(a, z); endmodule\n`define MORE 4"
	leaf := "module leaf(input a, output [7:0] logic);\n" + body + "assign logic = K + t[a] + `MORE; endmodule"
	r := readFiles(t, Options{}, path("x/top.sv"), top, path("y z/leaf.v"), leaf, path("x/numbers.sv"), "package numbers; localparam ONE = 1; endpackage")
	r.gives(t, nil, 0x26_12)
	if want := "[running Yosys reading the netlist making logic]"; fmt.Sprint(r.stages) != want {
		t.Errorf("the stages were %v, want %s", r.stages, want)
	}

	readFiles(t, Options{}, "a.v", wraps("top")+adds("one", 1), "b.v", "// again\n"+adds("one", 1)).gives(t, nil, 1)
	readFiles(t, Options{}, "a.v", wraps("top")+adds("one", 1), "b.v", "\n\n"+adds("one", 2)).fails(t, "b.v:3: one is defined twice; it is also at a.v:2")
	readFiles(t, Options{}, "a.v", adds("one", 1), "b.blif", adders["BLIF"]).fails(t, "b.blif: this is not Verilog")
	readFiles(t, Options{}, "a.v", adds("one", 1), "b.v", "\n`include \"absent.vh\"").fails(t, "b.v:2: cannot find absent.vh to include")
	readFiles(t, Options{}, "a.v", adds("one", 1)+"/*", "b.v", adds("two", 2)).fails(t, "a.v")
	r = readFiles(t, Options{}, "a.v", wraps("top"), "b.v", "module one(input [7:0] a, output y);\nwire w;\nassign y = w; endmodule")
	var positioned interface{ Position() (string, int, int) }
	if !errors.As(r.err, &positioned) || fmt.Sprint(positioned.Position()) != "b.v2 0" {
		t.Errorf("got %v, want an error at b.v:2", r.err)
	}
}

func TestInterfacesAndUndefinedMacros(t *testing.T) {
	testtool.Need(t, "yosys")
	const source = `interface link; logic [7:0] v; modport to(input v); endinterface
module sink(link.to l, output logic [7:0] y); assign y = ~l.v; endmodule
module top(input logic [7:0] a, output logic [7:0] y); link l(); sink s(.l(l), .y(y));
` + "`ifdef SYNTHESIS\nassign l.v = a;\n`else\nassign l.v = ~a;\n`endif\nendmodule"
	readFiles(t, Options{}, "d.sv", source).gives(t, values{"a": 1}, 254)
	readFiles(t, Options{Undefines: []string{"SYNTHESIS"}}, "d.sv", source).gives(t, values{"a": 1}, 1)
}

func TestYosysCellsInVerilog(t *testing.T) {
	testtool.Need(t, "yosys")
	const source = `module \$paramod\inv\W=1 (input A, output Y); \$_NOT_ g(.A(A), .Y(Y)); endmodule
module \$_OR_ (input A, B, output Y); assign Y = A ^ B; endmodule
module m(input clk, a, output q, y); wire d;
  \$paramod\inv\W=1 i(.A(q), .Y(d));
  \$_DFFE_PP_ f(.C(clk), .E(a), .D(d), .Q(q));
  \$_OR_ own(.A(a), .B(q), .Y(y));
endmodule`
	r := readFiles(t, Options{Cycles: 3}, "d.v", source)
	if r.gives(t, values{"a": 1}, 1); len(r.stages) != 6 || r.stages[3] != "unrolling cycle 2 of 3" {
		t.Errorf("the stages were %q", r.stages)
	}
}

func TestBlocksMayShareLoopVariablesAndTemporaries(t *testing.T) {
	testtool.Need(t, "yosys")
	const source = `module m(input clk, rst, input [3:0] a, b, output reg [3:0] x, y, p, q, output reg [1:0] parity);
  integer i, j;
  reg [3:0] t, unused [0:1];
  function [3:0] same(input [3:0] t); integer i; for (i = 0; i < 4; i = i + 1) same[i] = t[i]; endfunction
  initial for (i = 0; i < 2; i = i + 1) unused[i] = 0;
  always @* begin t = a; for (i = 0; i < 4; i = i + 1) x[i] = t[3 - i]; end
  always @(*) begin : named t = b; y = 0; if (b[0]) for (i = 0; i < 3; i = i + 1) y[i] = t[i + 1]; end
  always @(posedge clk) p <= same(a);
  always @(posedge clk or posedge rst) if (rst) for (i = 0; i < 4; i = i + 1) q[i] <= 1; else q <= b;
  genvar g;
  for (g = 0; g < 2; g = g + 1) begin : each
    always @* begin parity[g] = 0; for (j = 0; j < 3 + g; j = j + 1) parity[g] = parity[g] ^ a[j]; end
  end
endmodule`
	r := readFiles(t, Options{Cycles: 1}, "d.v", source)
	r.gives(t, values{"a": 0b1000, "b": 0b0111}, 0b10_0111_1000_0011_0001)
	r.gives(t, values{"a": 0b0010, "rst": 1}, 0b11_1111_0010_0000_0100)
	// Where a value may pass between blocks, the two drivers are still refused.
	for old, changed := range map[string]string{
		"named t = b;": "named if (rst) t = b;",
		"t = a;":       "t = t + a;",
		"same(a);":     "same(t);",
		"genvar g;":    "genvar g; wire [3:0] w = t;",
	} {
		readFiles(t, Options{Cycles: 1}, "d.v", strings.Replace(source, old, changed, 1)).fails(t, "d.v:3: multiple conflicting drivers for m.t")
	}
	wrapped := source + "\nmodule n #(parameter W = 1) (input a, output y); absent u(a, y); endmodule\nmodule o(input a, output y); n #(2) u(a, y); endmodule"
	readFiles(t, Options{Top: "o"}, "d.v", wrapped).fails(t, "d.v:15: Module `absent' referenced in module `n' in")
}
