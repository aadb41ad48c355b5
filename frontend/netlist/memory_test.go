package netlist

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/arctyrex/arctyrex/internal/testtool"
)

func TestTheLargestRAM(t *testing.T) {
	testtool.Need(t, "yosys")
	const ram = `module ram #(parameter N = 4096) (input clk, input [11:0] to, from, input [15:0] x, output [15:0] y);
  reg [15:0] cells [0:N-1];
  initial cells[4000] = 7;
  always @(posedge clk) cells[to] <= x;
  assign y = cells[from];
endmodule`
	r := readFiles(t, Options{Cycles: 1}, "d.v", ram)
	r.gives(t, values{"to": 4095, "from": 4095, "x": 0xbeef}, 0xbeef)
	r.gives(t, values{"to": 4095, "from": 4000, "x": 0xbeef}, 7)
	r.gives(t, values{"to": 4095, "from": 2047, "x": 0xbeef}, 0)
	readFiles(t, Options{Parameters: []string{"N=4097"}}, "d.v", ram).fails(t, "d.v:2: memory cells has 4097 words of 16 bits, and a RAM may hold at most 8 KB")
}

func TestOnlyALoopThatChangesNothingIsDropped(t *testing.T) {
	testtool.Need(t, "yosys")
	const ram = `module ram(input clk, we, input [8:0] a, input [1:0] x, output [1:0] y);
  reg [1:0] m [0:511]; integer i;
  initial begin %s end
  always @(posedge clk) if (we) m[a] <= x;
  assign y = m[a];
endmodule`
	for initial, want := range map[string]uint64{
		"for (i = 0; i >= 0; i = i) m[i] = 0; m[5] = 2;":                     2, // would not end
		"for (i = 0; i >= 0; i = i) begin m[i] <= {2{1'b0}}; end m[5] <= 1;": 1,
		"m[5] = 2; for (i = 0; i < 8; i = i + 1) m[i] = 0;":                  0,
		"for (i = 0; i < 5; i = i + 1) m[i] = 2'd0; m[i] = 3;":               3,
		"for (i = 0; i < 8; i = i + 1) m[i] = 2'b01;":                        1,
	} {
		readFiles(t, Options{Cycles: 1}, "d.v", fmt.Sprintf(ram, initial)).gives(t, values{"a": 5}, want)
	}
}

// Yosys would take hours over these loops.
func TestALargeMemoryIsRefusedBeforeItIsFilled(t *testing.T) {
	testtool.Need(t, "yosys")
	const source = `module store #(parameter N = 1) (input clk, input [29:0] a, output y);
  reg bits [0:N-1]; integer i;
  initial for (i = 0; i < N; i = i + 1) bits[i] = i[3];
  %s
  assign y = bits[a];
endmodule
module m(input clk, input [29:0] a, output y); store #(1 << 30) s(clk, a, y); endmodule`
	readFiles(t, Options{}, "d.v", fmt.Sprintf(source, "")).fails(t, "d.v:2: memory bits has 1073741824 words of 1 bits, and a ROM may hold at most 128 KB")
	readFiles(t, Options{}, "d.v", fmt.Sprintf(source, "always @(posedge clk) bits[a] <= 1;")).fails(t, "a RAM may hold")
}

func TestAROMMayBeLargerThanARAM(t *testing.T) {
	testtool.Need(t, "yosys")
	dir, table := t.TempDir(), ""
	for i := range 1024 {
		table += fmt.Sprintf("%032x\n", i*i)
	}
	writeFile(t, filepath.Join(dir, "squares.hex"), table)
	const source = `module m(input [9:0] a, output [31:0] y); reg [127:0] t [0:1023]; initial $readmemh("squares.hex", t); assign y = t[a]; endmodule`
	readFiles(t, Options{}, filepath.Join(dir, "d.v"), source).gives(t, values{"a": 1001}, 1001*1001)
}

// sameAsYosys holds each file to the first, which Yosys has lowered to AND gates and latches.
func sameAsYosys(t *testing.T, dir string, cycles int, names ...string) {
	t.Helper()
	var judge circuit
	rng := rand.New(rand.NewPCG(7, 8))
	for _, name := range names {
		source, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		c, err := tryRead(name, string(source), Options{Cycles: cycles})
		if err != nil {
			t.Fatal(err)
		}
		if judge.Builder == nil {
			judge = c
			continue
		}
		for range 200 {
			if in := (values{"x": rng.Uint64()}); fmt.Sprint(c.bits(in)) != fmt.Sprint(judge.bits(in)) {
				t.Fatalf("%s differs for %v:\n got %v\nwant %v", name, in, c.bits(in), judge.bits(in))
			}
		}
	}
}

func TestMemoriesMeanWhatYosysSays(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "m.v"), `module m(input clk, input [31:0] x, output [41:0] y);
  reg [31:0] r = 0;
  wire [31:0] s = r ^ x ^ 32'h9e3779b9;
  always @(posedge clk) r <= {s[20:0], s[31:21]} ^ (s & s >> 3);
  reg [5:0] plain [0:7], offset [6:9], rom [0:3];
  reg [5:0] held = 3, reset = 0, cleared = 0;
  reg [2:0] at = 0;
  integer i;
  initial for (i = 0; i < 8; i = i + 1) begin plain[i] = 5 * i; offset[6 + i % 4] = i; rom[i % 4] = 9 * i; end
  always @(posedge clk) begin
    if (s[0]) plain[s[3:1]] <= s[9:4];
    if (s[10]) plain[s[13:11]][2:0] <= s[16:14];
    if (s[17] & s[18]) plain[5] <= ~plain[0];
    offset[s[22:19]] <= s[28:23];
    at <= s[31:29];
    if (s[1]) held <= plain[s[6:4]];
    if (s[2]) reset <= s[7] ? 6'd9 : rom[s[9:8]];
  end
  always @(posedge clk or posedge x[0]) if (x[0]) cleared <= 6'd33; else cleared <= plain[s[12:10]];
  assign y = {plain[s[2:0]], plain[at], plain[5], offset[4'd6 + s[4:3]], held, reset, cleared};
endmodule`)
	yosys(t, dir, "read_verilog m.v; proc; opt; memory -nomap; opt; write_json ports.json; write_blif -param ports.blif; design -reset; "+
		"read_verilog m.v; proc; memory_collect; memory_map; async2sync; dffunmap; techmap; setundef -zero; aigmap; opt_clean; write_aiger -symbols m.aig")
	sameAsYosys(t, dir, 4, "m.aig", "m.v", "ports.json", "ports.blif")
}
