package netlist

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/internal/testtool"
)

const yosysAdder = `{"creator": "größer", "modules": {
  "library": {"ports": {"pad": {"direction": "inout", "bits": [2]}}, "cells": {"c": {"type": "$unheard_of"}}},
  "add": {
    "attributes": {"top": "00000001"},
    "cells": {"u": {"type": "sum", "connections": {"a": [2, 3], "b": [4, 5], "y": [6, 7, 8]}}},
    "ports": {
      "in0": {"direction": "input", "bits": [2, 3]},
      "in1": {"direction": "input", "bits": [4, 5]},
      "out0": {"direction": "output", "bits": [6, 7, 8]}
    }
  },
  "sum": {
    "ports": {
      "a": {"direction": "input", "bits": [2, 3]},
      "b": {"direction": "input", "bits": [4, 5]},
      "y": {"direction": "output", "bits": [6, 7, 9]}
    },
    "cells": {
      "c": {"type": "$add", "parameters": {"A_SIGNED": 0}, "connections": {"A": [2, 3], "B": [4, 5, "0"], "Y": [6, 7, 8]}},
      "d": {"type": "$_AND_", "connections": {"A": [8], "B": ["1"], "Y": [9]}}
    }
  }
}}
`

const yosysCounter = `{"modules": {"count": {
  "netnames": {"q": {"bits": [4, 5], "attributes": {"init": "x1"}}},
  "ports": {"clk": {"direction": "input", "bits": [2]}, "en": {"direction": "input", "bits": [3]}, "q": {"direction": "output", "bits": [4, 5]}},
  "cells": {
    "a": {"type": "$sub", "connections": {"A": [4, 5], "B": ["1", "1"], "Y": [6, 7]}},
    "b": {"type": "$_DFFE_PP_", "connections": {"C": [2], "E": [3], "D": [6], "Q": [4]}},
    "c": {"type": "$dffe", "parameters": {"CLK_POLARITY": 1, "EN_POLARITY": "1"}, "connections": {"CLK": [2], "EN": [3], "D": [7], "Q": [5]}}
  }
}}}`

// withCell returns JSON whose third line is a cell between the input a, nets 2 and 3, and the output y, net 4.
func withCell(kind, connections string) string {
	return `{"modules": {"m": {"ports": {"a": {"direction": "input", "bits": [2, 3]}, "y": {"direction": "output", "bits": [4]}},
"cells": {
"c": {"type": "` + kind + `", "connections": {` + connections + `}}},
"netnames": {"y": {"bits": [4]}}}}}`
}

func repeated(net string, count int) string {
	return "[" + strings.Repeat(net+",", count-1) + net + "]"
}

var malformedJSON = map[string]string{
	`{"x": 1}`:                             "n: this JSON has no modules",
	"{\"modules\":\n[]}":                   "n:2: expected a JSON object",
	"{\"modules\": {\n\"m\": {":            "n:2: the JSON ends too early",
	"{\"modules\": {}}\n{}":                "n:2: more follows",
	`{"modules": {"m": {}, "k": {}}}`:      "choose one with CompileOptions.Top from m, k",
	`{"x": ` + strings.Repeat("[", 20_000): "n:1: the JSON nests more than 256 deep",

	withCell("$not", `"A": [2,], "Y": [4]`):                  "n:3: not valid JSON",
	withCell("$not", `"A": [-2], "Y": [4]`):                  `n:3: expected a list of net numbers, "0" and "1", found "-2"`,
	withCell("$not", `"A": 23, "Y": [4]`):                    "n:3: expected a list of net numbers",
	withCell("$not", `"Y": [4]`):                             "n:3: cell $not lacks its pin A",
	withCell("$not", `"A": [4], "Y": [4]`):                   "n:3: net y depends on itself",
	withCell("$add", `"A": [2], "B": [4], "Y": [4]`):         "n:3: net y depends on itself",
	withCell("$not", `"A": [7], "Y": [4]`):                   "n:3: net 7 is used, but nothing drives it",
	withCell("$not", `"A": [2], "Y": [3]`):                   "n:3: net 3 is already an input",
	withCell("$_NOT_", `"A": [2, 3], "Y": [4]`):              "n:3: cell $_NOT_ needs 1 bits at pin A, not 2",
	withCell("$memrd_v2", ``):                                "n:3: cell $memrd_v2 is not supported; in Yosys, run memory",
	withCell("$_DFF_PX_", ``):                                "n:3: cell $_DFF_PX_ is not supported",
	withCell("$pow", `"A": [2], "B": [3], "Y": [4]`):         "n:3: cell $pow needs an exponent that is a constant",
	withCell("SB_LUT4", ``):                                  "n:3: SB_LUT4 is not defined in this file",
	withCell("$div", `"B": [], "A": `+repeated("2", 1<<12)):  "n:3: the netlist has more than",
	withCell("$bmux", `"Y": [4], "S": `+repeated("2", 1<<8)): "n:3: cell $bmux lacks its pin A",
}

func yosys(t *testing.T, dir, script string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testtool.Need(t, "yosys"), "-q", "-p", script)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("yosys: %v\n%s", err, out)
	}
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

// A cellFixture is Verilog that feeds Yosys's cells with bits of a register s, which
// scrambles itself in each cycle, and shows their outputs in y.
type cellFixture struct {
	rng   *rand.Rand
	lines []string
	kinds []string // by output bit
}

func (b *cellFixture) bits(count int) string {
	var picked []string
	for range count {
		picked = append(picked, fmt.Sprintf("s[%d]", b.rng.IntN(32)))
	}
	return "{" + strings.Join(picked, ",") + "}"
}

// add takes the widths of the pins by name. X, Y, Q and CO are outputs.
func (b *cellFixture) add(kind, parameters string, pins map[string]int) {
	var connections []string
	for _, name := range slices.Sorted(maps.Keys(pins)) {
		value := b.bits(pins[name])
		switch {
		case name == "X" || name == "Y" || name == "Q" || name == "CO":
			value = fmt.Sprintf("y[%d+:%d]", len(b.kinds), pins[name])
			b.kinds = append(b.kinds, slices.Repeat([]string{kind + " " + parameters}, pins[name])...)
		case name == "CLK" || name == "C" && pins["Q"] > 0:
			value = "clk"
		case strings.HasSuffix(kind, "floor") && name == "B":
			value = fmt.Sprintf("{%s, 1'b1}", b.bits(pins[name]-1)) // not zero
		case kind == "$pmux" && name == "S":
			value = "{s[1:0] == 2'd0, s[1:0] == 2'd1, s[1:0] == 2'd3}"
		}
		connections = append(connections, fmt.Sprintf(".%s(%s)", name, value))
	}
	b.lines = append(b.lines, fmt.Sprintf("\\%s #(%s) c%d (%s);", kind, parameters, len(b.lines), strings.Join(connections, ", ")))
}

func (b *cellFixture) addOperators() {
	for _, kind := range slices.Sorted(maps.Keys(gateCells)) {
		pins := map[string]int{"Y": 1}
		for _, name := range gateCells[kind].pins {
			pins[string(name)] = 1
		}
		b.add(kind, "", pins)
	}
	for signed := range 4 {
		for _, w := range [][3]int{{3, 5, 7}, {6, 2, 4}} {
			unary := fmt.Sprintf(".A_SIGNED(%d), .A_WIDTH(%d), .Y_WIDTH(%d)", signed&1, w[0], w[2])
			binary := fmt.Sprintf("%s, .B_SIGNED(%d), .B_WIDTH(%d)", unary, signed>>1, w[1])
			kinds := "$shift"
			if signed < 2 {
				kinds += " $shl $sshl $shr $sshr"
				for kind := range strings.FieldsSeq("$pos $neg $not $reduce_and $reduce_or $reduce_xor $reduce_xnor $reduce_bool $logic_not") {
					b.add(kind, unary, map[string]int{"A": w[0], "Y": w[2]})
				}
			}
			if signed%3 == 0 {
				kinds += " $and $or $xor $xnor $logic_and $logic_or $eq $ne $eqx $nex $lt $le $gt $ge $add $sub $mul"
			}
			for kind := range strings.FieldsSeq(kinds) {
				b.add(kind, binary, map[string]int{"A": w[0], "B": w[1], "Y": w[2]})
			}
		}
	}
	for signed := range 2 {
		parameters := fmt.Sprintf(".A_SIGNED(%d), .B_SIGNED(%[1]d), .A_WIDTH(3), .B_WIDTH(4), .Y_WIDTH(5)", signed)
		b.add("$alu", parameters, map[string]int{"A": 3, "B": 4, "CI": 1, "BI": 1, "X": 5, "Y": 5, "CO": 5})
		b.add("$divfloor", parameters, map[string]int{"A": 3, "B": 4, "Y": 5})
		b.add("$modfloor", parameters, map[string]int{"A": 3, "B": 4, "Y": 5})
	}
	// A signed product of 3 and 2 bits, less an unsigned word of 2, plus two bits.
	b.add("$macc", ".A_WIDTH(7), .B_WIDTH(2), .Y_WIDTH(6), .CONFIG(16'b001010_101101_0010), .CONFIG_WIDTH(16)", map[string]int{"A": 7, "B": 2, "Y": 6})
	b.add("$lcu", ".WIDTH(3)", map[string]int{"P": 3, "G": 3, "CI": 1, "CO": 3})
	b.add("$demux", ".WIDTH(2), .S_WIDTH(2)", map[string]int{"A": 2, "S": 2, "Y": 8})
	b.add("$sop", ".WIDTH(3), .DEPTH(2), .TABLE(12'b100001_000110)", map[string]int{"A": 3, "Y": 1})
	b.add("$concat", ".A_WIDTH(1), .B_WIDTH(2)", map[string]int{"A": 1, "B": 2, "Y": 3})
	b.add("$slice", ".A_WIDTH(4), .OFFSET(1), .Y_WIDTH(2)", map[string]int{"A": 4, "Y": 2})
	b.add("$mux", ".WIDTH(2)", map[string]int{"A": 2, "B": 2, "S": 1, "Y": 2})
	b.add("$pmux", ".WIDTH(2), .S_WIDTH(3)", map[string]int{"A": 2, "B": 6, "S": 3, "Y": 2})
	b.add("$bmux", ".WIDTH(2), .S_WIDTH(2)", map[string]int{"A": 8, "S": 2, "Y": 2})
	b.add("$fa", ".WIDTH(2)", map[string]int{"A": 2, "B": 2, "C": 2, "X": 2, "Y": 2})
	b.add("$lut", ".WIDTH(4), .LUT(16'h1ee8)", map[string]int{"A": 4, "Y": 1})
	b.add("$lut", ".WIDTH(7), .LUT(128'h9e3779b97f4a7c15f39cc0605cedc834)", map[string]int{"A": 7, "Y": 1})
}

func (b *cellFixture) addRegisters() {
	for gate := range strings.FieldsSeq(`FF_:D DFF_P_:CD DFF_PN1_:CDR DFFE_PN_:CDE DFFE_PP0N_:CDRE SDFF_PN1_:CDR SDFFE_PP1N_:CDRE SDFFCE_PN1P_:CDRE
		ALDFF_PN_:CDL ALDFFE_PPN_:CDLE DFFSR_PNP_:CDSR DFFSRE_PPNP_:CDSRE DLATCH_N_:DE DLATCH_PN1_:DER DLATCHSR_NPN_:DESR SR_PN_:SR`) {
		kind, letters, _ := strings.Cut(gate, ":")
		pins := map[string]int{"Q": 1}
		for _, name := range letters {
			if pins[string(name)] = 1; name == 'L' {
				pins["AD"] = 1
			}
		}
		b.add("$_"+kind, "", pins)
	}
	for _, kind := range slices.Sorted(maps.Keys(registerCells)) {
		pins, parameters := map[string]int{"D": 2, "Q": 2}, ".WIDTH(2)"
		for control := range strings.FieldsSeq(registerCells[kind]) {
			pins[control] = 1
			polarity := b.rng.IntN(2)
			switch control {
			case "CLK":
				polarity = 1
			case "SET", "CLR":
				pins[control] = 2
			case "ALOAD":
				pins["AD"] = 2
			case "ARST", "SRST":
				parameters += fmt.Sprintf(", .%s_VALUE(2'b10)", control)
			}
			parameters += fmt.Sprintf(", .%s_POLARITY(1'b%d)", control, polarity)
		}
		if kind == "$sr" {
			delete(pins, "D")
		}
		b.add(kind, parameters, pins)
	}
}

// Yosys is the judge: it lowers the same cells to AND gates and plain latches.
func TestCellsMeanWhatYosysSays(t *testing.T) {
	if testing.Short() {
		t.Skip("Yosys takes seconds")
	}
	b, dir := &cellFixture{rng: rand.New(rand.NewPCG(3, 4))}, t.TempDir()
	b.addRegisters()
	b.addOperators()
	writeFile(t, filepath.Join(dir, "bench.v"), fmt.Sprintf(`module bench(input clk, input [31:0] x, output [%d:0] y);
		reg [31:0] r = 0;
		wire [31:0] s = r ^ x ^ 32'h9e3779b9;
		always @(posedge clk) r <= {s[20:0], s[31:21]} ^ (s & s >> 3);
		%s
		endmodule`, len(b.kinds)-1, strings.Join(b.lines, "\n")))
	writeFile(t, filepath.Join(dir, "latch.v"), `module \$_DLATCHSR_PPP_ (input E, S, R, D, output Q);
		\$_DLATCH_P_ l(.E(E | S | R), .D(~R & (S | D)), .Q(Q));
		endmodule`)
	yosys(t, dir, "read_verilog -icells bench.v; proc -noopt; write_json words.json; write_blif -param -icells words.blif; setundef -zero -init; "+
		// Left to itself, async2sync has a latch forget that it was reset.
		"simplemap t:$*latch* t:$sr; dfflegalize -cell $_DLATCHSR_PPP_ 01 t:$_SR_* t:$_DLATCH*; "+
		"setundef -zero; techmap -map latch.v; async2sync; dffunmap; techmap; opt_clean; write_json gates.json; write_blif -icells -impltf cells.blif; techmap -map +/simcells.v t:$_MUX?*_ t:$_NMUX_; techmap; aigmap; "+
		"write_blif gates.blif; write_aiger -symbols gates.aig")
	for cycles := 1; cycles <= 3; cycles += 2 {
		var judge circuit
		for _, name := range []string{"gates.aig", "gates.blif", "gates.json", "words.json", "cells.blif", "words.blif"} {
			source, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				t.Fatal(err)
			}
			c := read(t, string(source), Options{Cycles: cycles})
			if judge.Builder == nil {
				judge = c
				continue
			}
			for range 200 {
				in := values{"x": b.rng.Uint64()}
				want := judge.bits(in)
				for i, bit := range c.bits(in) {
					if bit != want[i] {
						t.Fatalf("%s after %d cycles: %s differs for %v", name, cycles, b.kinds[i], in)
					}
				}
			}
		}
	}
}
