package netlist

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/arctyrex/arctyrex/dag"
)

// A circuit is a netlist that has been read, with its inputs.
type circuit struct {
	*dag.Builder
	inputs []dag.Port
}

func tryRead(name, source string, o Options) (c circuit, err error) {
	o.Fixed = func(name string, t dag.Type) ([]bool, error) {
		c.inputs = append(c.inputs, dag.Port{Name: name, Type: t})
		return nil, nil
	}
	c.Builder, _, err = Read(context.Background(), name, []byte(source), o)
	return c, err
}

func read(t *testing.T, source string, o Options) circuit {
	t.Helper()
	if !Detect("netlist", []byte(source)) {
		t.Fatalf("not detected:\n%.500s", source)
	}
	c, err := tryRead("netlist", source, o)
	if err != nil {
		t.Fatalf("%v in\n%.2000s", err, source)
	}
	return c
}

type values map[string]uint64

func (c circuit) bits(in values) []bool {
	var bits []bool
	for _, p := range c.inputs {
		for i := range p.Type.Width {
			bits = append(bits, in[p.Name]>>i&1 != 0)
		}
	}
	return c.Evaluate(bits)
}

// run returns all output bits as one number, the first lowest.
func (c circuit) run(in values) (out uint64) {
	for i, bit := range c.bits(in) {
		if bit {
			out |= 1 << i
		}
	}
	return out
}

// Two-bit adders, with gates out of order where the format allows.
var adders = map[string]string{
	"Bristol Fashion": `9 14
2 2 2
1 3

2 1 6 8 13 XOR
2 1 0 2 9 XOR
4 2 0 1 2 3 5 6 MAND
2 1 1 3 7 XOR
2 1 5 7 8 AND
1 1 1 4 EQ
2 1 9 4 10 AND
1 1 10 11 EQW
2 1 5 7 12 XOR
`,
	"ISCAS": iscasAdder,
	"old Bristol": "9 13\n2 2   3\n\n2 1 0 2 10 XOR\n2 1 0 2 4 AND\n2 1 1 3 5 XOR\n1 1 5 6 INV\n2 1 4 6 7 XOR\n1 1 7 11 INV\n" +
		"2 1 4 5 8 AND\n2 1 1 3 9 AND\n2 1 8 9 12 XOR\n",
	"BLIF": `# Zwei Bits, größer geht es nicht
.model add
.inputs in0[1] in0[0] \
  in1[0] in1[1]
.outputs out0[0] out0[2] out0[1]  # any order
.default_input_arrival 0 0
.subckt full a=in0[1] b=in1[1] c=carry s=out0[1] co=out0[2]
.subckt full a=in0[0] b=in1[0] c=zero s=out0[0] co=carry
.names zero
.names dangling unread
1 1
.exdc
.names out0[0]
1
.end

.model full
.inputs a b c
.outputs s co
.names a b c co
00- 0
0-0 0
-00 0
.names a b c s
100 1
010 1
001 1
111 1
.end
`,
	"Yosys JSON":   yosysAdder,
	"AIGER":        "aag 14 4 0 3 10\n2\n4\n6\n8\n14\n26\n29\n28 17 23\n10 6 2\n12 7 3\n14 13 11\n16 8 4\n18 9 5\n20 19 17\n22 20 10\n24 21 11\n26 25 23\n" + adderSymbols,
	"binary AIGER": "aig 14 4 0 3 10\n14\n26\n29\n\x04\x04\x05\x04\x01\x02\x08\x04\x09\x04\x01\x02\x02\x0a\x03\x0a\x01\x02\x05\x06" + adderSymbols + "\x00\xff",
}

const adderSymbols = "i0 in0[0]\ni1 in0[1]\ni2 in1[0]\ni3 in1[1]\no0 out0[0]\no1 out0[1]\no2 out0[2]\nc\nany text\n"

func checkAdder(t *testing.T, what string, c circuit) {
	t.Helper()
	for x := range uint64(16) {
		if got := c.run(values{"in0": x & 3, "in1": x >> 2}); got != x&3+x>>2 {
			t.Errorf("%s: %d + %d = %d", what, x&3, x>>2, got)
		}
	}
}

// savings returns a text as various editors would save it.
func savings(source string) map[string]string {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(source)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	return map[string]string{
		"clean":      source,
		"marked":     "\ufeff" + source,
		"CRLF":       strings.ReplaceAll(source, "\n", " \r\n"),
		"UTF-16":     string(wide),
		"Latin-1":    strings.ReplaceAll(source, "öß", "\xf6\xdf"),
		"unfinished": strings.TrimSpace(source),
	}
}

func TestEachFormatAdds(t *testing.T) {
	for format, source := range adders {
		saved := savings(source)
		if format == "binary AIGER" {
			saved = map[string]string{"clean": source}
		}
		for how, file := range saved {
			checkAdder(t, format+", "+how, read(t, file, Options{}))
		}
	}
}

func TestCIsNotANetlist(t *testing.T) {
	for _, source := range []string{
		"", "int f(int a) { return a; }", "// module m(a);\nint x;", "/*\nmodule m(a);\nendmodule\n*/ int x;",
		"#define INIT \\\n .model = 1\nint x;", "#include \"module.h\"\nmodule f(module a) { return a; }",
		"typedef int module;\nmodule f(void);", "#define TWO \\\n 1 + 1\n", "aag f(void);",
	} {
		if Detect("f.c", []byte(source)) {
			t.Errorf("taken for a netlist: %q", source)
		}
	}
}

func TestTopAndFixedInputs(t *testing.T) {
	b, top, err := Read(t.Context(), "add.blif", []byte(adders["BLIF"]), Options{Top: "full", Fixed: func(name string, _ dag.Type) ([]bool, error) {
		return map[string][]bool{"a": {true}, "b": {true}}[name], nil
	}})
	if err != nil || top != "full" {
		t.Fatalf("top %q, %v", top, err)
	}
	if got := fmt.Sprint(b.Evaluate([]bool{false, false, true})); got != "[true true]" || b.Len() != 3 {
		t.Errorf("1+1+1 gave %s with %d nodes", got, b.Len())
	}
}

func TestPortsKeepTheirBitNumbers(t *testing.T) {
	c := read(t, ".inputs a[3] a[1] m[0][1] b b[0]\n.outputs a[3]\n", Options{})
	var names []string
	for _, p := range c.inputs {
		names = append(names, fmt.Sprint(p.Name, ":", p.Type.Width))
	}
	if got := strings.Join(names, " "); got != "a:4 m[0]:2 b:1 b[0]:1" || c.run(values{"a": 15}) != 8 {
		t.Errorf("ports %s, output %d", got, c.run(values{"a": 15}))
	}
}

// coverOf writes a function as BLIF, a row for each input value that makes it true.
func coverOf(inputs int, f func(x uint64) bool) string {
	var names, rows strings.Builder
	for i := range inputs {
		fmt.Fprintf(&names, " x[%d]", inputs-1-i)
	}
	for x := range uint64(1) << inputs {
		if f(x) {
			fmt.Fprintf(&rows, "%0*b 1\n", inputs, x)
		}
	}
	return fmt.Sprintf(".inputs%s\n.outputs y\n.names%[1]s y\n%s", &names, &rows)
}

func TestCoversKeepTheirFunction(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round := range uint64(700) {
		inputs, table := 3, round // first every function of three inputs
		if round >= 256 {
			inputs, table = 1+rng.IntN(7), rng.Uint64()
			if round%2 == 0 { // one that factors
				table = table&0xff*0x0101010101010101 ^ rng.Uint64()&0x0101010101010101*0xff
			}
		}
		f := func(x uint64) bool { return (table>>(x%64)^x/64)&1 != 0 }
		c := read(t, coverOf(inputs, f), Options{})
		for x := range uint64(1) << inputs {
			if (c.run(values{"x": x}) == 1) != f(x) {
				t.Fatalf("table %#x of %d inputs is wrong at %d", table, inputs, x)
			}
		}
	}
}

func TestCoversAreRecognised(t *testing.T) {
	majority := func(a, b, c uint64) uint64 { return a&b | a&c | b&c }
	for name, c := range map[string]struct {
		inputs, gates int
		f             func(x uint64) uint64
	}{
		"xnor":            {2, 1, func(x uint64) uint64 { return ^x ^ x>>1 }},
		"majority":        {3, 1, func(x uint64) uint64 { return majority(x, ^x>>1, x>>2) }},
		"mux":             {3, 1, func(x uint64) uint64 { return x>>1&x | ^x>>1&^(x>>2) }},
		"majority parity": {5, 3, func(x uint64) uint64 { return majority(x, x>>2, x>>4) ^ x>>1 ^ x>>3 }},
		"wide parity":     {8, 7, func(x uint64) uint64 { x ^= x >> 4; x ^= x >> 2; return x ^ x>>1 }},
	} {
		d := &design{byName: map[string]*module{}}
		if err := d.parseBLIF(coverOf(c.inputs, func(x uint64) bool { return c.f(x)&1 != 0 })); err != nil {
			t.Fatal(err)
		}
		if gates := len(d.top.nodes) - c.inputs - 2; gates != c.gates {
			t.Errorf("%s takes %d gates, want %d", name, gates, c.gates)
		}
	}
}

// Two-bit counters that start at 1, and step while en is set.
var counters = map[string]string{
	"BLIF with cells": ".inputs clk en\n.outputs q[0] q[1]\n.latch d q[0] re clk 1\n.subckt $xor A=en B=q[0] Y=d\n.subckt $_AND_ A=en B=q[0] Y=e\n" +
		".subckt $sub A=$true B=q[1] Y=n\n.subckt $dffe CLK=clk EN=e D=n Q=q[1]\n.cname f\n.param CLK_POLARITY 1\n.param EN_POLARITY 1\n",
	"BLIF": ".inputs clk en\n.outputs q[0] q[1]\n.latch d0 q[0] re clk 1\n.latch d1 q[1] re clk 3\n" +
		".names en q[0] d0\n01 1\n10 1\n.names en q[0] q[1] d1\n110 1\n0-1 1\n-01 1\n",
	"Yosys JSON": yosysCounter,
	"AIGER":      "aag 9 1 2 2 6\n2\n4 12 1\n6 18 6\n4\n6\n8 4 2\n10 5 3\n12 11 9\n14 8 6\n16 9 7\n18 17 15\ni0 en\nl0 low bit\n",
}

func TestOutputsFollowTheLastClockEdge(t *testing.T) {
	for format, source := range counters {
		for cycles := 1; cycles < 6; cycles++ {
			c := read(t, source, Options{Cycles: cycles})
			if held, run := c.run(nil), c.run(values{"en": 1}); held != 1 || run != uint64(1+cycles)%4 {
				t.Errorf("%s after %d cycles: %d held, %d running", format, cycles, held, run)
			}
		}
	}
	latch := read(t, ".inputs d g\n.outputs q\n.latch d q al g 1\n", Options{Cycles: 1})
	if open, shut := latch.run(values{"g": 0}), latch.run(values{"g": 1}); open != 0 || shut != 1 {
		t.Errorf("a latch gives %d open and %d shut", open, shut)
	}
}

func TestLongChainInReverse(t *testing.T) {
	const length = 100_001
	var source strings.Builder
	fmt.Fprintf(&source, "%d %d\n1 1\n1 1\n", length, length+1)
	for i := length; i > 0; i-- {
		fmt.Fprintf(&source, "1 1 %d %d INV\n", i-1, i)
	}
	if got := read(t, source.String(), Options{}).run(nil); got != 1 {
		t.Errorf("got %d", got)
	}
}
