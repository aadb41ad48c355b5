package netlist

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
)

// doubling returns BLIF models of which each holds the next one several times.
func doubling(models, uses int) string {
	var source strings.Builder
	for i := range models {
		fmt.Fprintf(&source, ".model m%d\n%s", i, strings.Repeat(fmt.Sprintf(".subckt m%d\n", i+1), uses))
	}
	return fmt.Sprintf("%s.model m%d\n", &source, models)
}

const blifPorts = ".model m\n.inputs a b\n.outputs y\n"

var malformed = map[string]string{
	"1 3\n":                                     "n:1: the file ends before the widths of its inputs",
	"1 3\n2 1\n1 1\n":                           "n:2: the line promises 2 inputs, but has 1 widths",
	"1 3\n2 1 9\n1 1\n":                         "n:2: the inputs have 10 bits, but the circuit has only 3 wires",
	"1 2000000000\n1 1000000000\n1 1\n":         "n:2: the inputs have more than",
	"2000000000 2000000000\n1 1\n1 1\n":         "n:1: the netlist has more than",
	"2000000 2000000000\n1 1\n1 1\n":            "n:3: the file ends after 0 gates, but its header promises 2000000",
	"0 3\n2 1 1\n1 1\n2 1 0 1 2 AND":            "n:4: the header promises 0 gates, but there are more",
	"1 3\n2 1 1\n1 1\n\n2 1 0 1 2 NAND":         "n:5: expected a gate that ends in",
	"1 3\n2 1 1\n1 1\n2 1 0 2 AND":              "n:4: expected the numbers of inputs and outputs",
	"1 3\n2 1 1\n1 1\n1 1 0 2 AND":              "n:4: AND cannot have 1 inputs",
	"1 3\n2 1 1\n1 1\n2 1 0 -1 2 AND":           `n:4: expected a number from 0 to 2^31-1, found "-1"`,
	"1 3\n2 1 1\n1 1\n2 1 0 7 2 AND":            "n:4: there is no wire 7",
	"1 3\n2 1 1\n1 1\n1 1 2 2 EQ":               "n:4: EQ takes the constant 0 or 1",
	"1 3\n2 1 1\n1 1\n1 1 0 1 INV":              "n:4: net 1 is already an input",
	"1 4\n2 1 1\n1 1\n2 1 0 2 3 AND":            "n:4: net 2 is used, but nothing drives it",
	"2 3\n1 1\n1 1\n2 1 0 2 1 AND\n1 1 1 2 INV": "n:5: net 2 depends on itself",

	"aag 1 1\n":                            "n:1: expected aag or aig, then",
	"aag 1 1 0 1 1\n":                      "n:1: 2 inputs, latches and gates cannot fit 1 variables",
	"aig 2000000000 1 0 1 1999999999\n":    "n:1: the netlist has more than",
	"aag 1 1 0 1 0 0 1\n":                  "n:1: constraints",
	"aag 1 1 0 1 0\n3\n2\n":                "n:2: an input must be an even literal",
	"aag 1 1 0 1 0\n0\n2\n":                "n:2: a constant cannot be driven",
	"aag 1 1 0 1 0\n2\n4\n":                "n:3: literal 4 is beyond",
	"aag 2 1 0 1 1\n2\n4\n":                "n:3: the file ends before an AND gate",
	"aag 2 1 0 1 1\n2\n4\n4 2 5\n":         "n:4: net 4 depends on itself",
	"aag 2 1 1 1 0\n2\n4 2 2\n4\n":         "n:3: a latch starts as 0, 1 or its own literal",
	"aag 1 1 0 1 0\n2\n2\ni1 a\n":          "n:4: expected the name of an input",
	"aag 2 2 0 1 0\n2\n4\n2\ni0 a\ni1 a\n": "n:6: there are two ports named a",
	"aig 2 1 0 1 1\n4\n\x02":               "n:3: the file ends within AND gate 1",
	"aig 2 1 0 1 1\n4\n\x02\x03":           "n:3: AND gate 1 is damaged",

	".model m\n.inputs a\n":                             "n:1: the netlist has no outputs",
	".inputs a[2000000000]\n":                           "n:1: with a[2000000000], the inputs or the outputs have more than",
	".inputs a[1] a[01]\n":                              "n:1: bit 1 of a is a port twice",
	blifPorts:                                           "n:3: net y is used, but nothing drives it",
	blifPorts + "11 1\n":                                "n:4: expected a statement",
	blifPorts + ".names a b y\n1 1\n":                   `n:5: expected 2 of 0, 1 and -, then the output 0 or 1, found "1 1"`,
	blifPorts + ".names a b y\n11 1\n00 0\n":            "n:6: the rows of one .names must all have the same output",
	blifPorts + ".names y\n.names y\n":                  "n:5: net y is driven twice",
	blifPorts + ".names a z y\n11 1\n.names y z\n0 1\n": "n:4: net y depends on itself",
	blifPorts + ".names y\n.names z z\n0 1\n":           "n:5: net z depends on itself",
	blifPorts + ".start_kiss\n":                         "n:4: .start_kiss is not supported",
	blifPorts + ".end\n.names y\n":                      "n:5: expected .model after .end",
	blifPorts + ".model m\n":                            "n:4: m is defined twice",
	blifPorts + ".gate nand2 A=a B=b O=y\n":             "n:4: nand2 is not defined in this file",
	blifPorts + ".subckt $lt A=a B=b Y=y\n":             "n:4: cell $lt lacks its parameter A_SIGNED; in Yosys, use write_blif -param",
	blifPorts + ".subckt $not A[1]=a Y=y\n":             "n:4: cell $not lacks the pin below A[1]",
	blifPorts + ".subckt $_TBUF_ A=a E=b Y=y\n":         "n:4: cell $_TBUF_ is not supported",
	blifPorts + ".subckt m a=a\n":                       "n:4: m contains itself",
	blifPorts + ".subckt k a\n":                         "n:4: expected formal=actual",
	blifPorts + ".subckt k a=a\n.model k\n":             "n:4: k has no port a",
	blifPorts + ".subckt k\n.model k\n.blackbox\n":      "n:6: model k is a black box",
	blifPorts + ".latch a y 7\n":                        "n:4: a latch starts as 0, 1, 2",
	blifPorts + ".latch a y\n":                          "n:4: the netlist has latches or flip-flops; say how many clock cycles",
	blifPorts + ".latch a y re a\n":                     "n:4: this flip-flop's clock, net a, is also used as data",
	blifPorts + ".latch z y re a\n.latch y z re b\n":    "n:5: there are two clocks, net a and net b",
	blifPorts + ".latch z y re a\n.latch y z fe a\n":    "n:5: flip-flops take both edges",
	blifPorts + ".latch y y re g\n.names a b g\n11 1\n": "n:4: this flip-flop's clock is not an input",
	"aig 2000000 2000000 0 1 0\n":                       "n:1: the netlist has more than 524288 ports",
	doubling(60, 2):                                     "once flattened, the netlist has more than",
	doubling(300, 1):                                    "modules nest more than 256 deep",
}

func wantError(t *testing.T, source string, o Options, want string) {
	t.Helper()
	if _, err := tryRead("n", source, o); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.300q:\n got %v\nwant %s", source, err, want)
	}
}

func TestErrorsHaveTheirLine(t *testing.T) {
	for _, cases := range []map[string]string{malformed, malformedJSON, malformedISCAS} {
		for source, want := range cases {
			wantError(t, source, Options{}, want)
		}
	}
	wantError(t, adders["BLIF"], Options{Top: "ful"}, "there is no module ful; the file has add, full")
	wantError(t, counters["BLIF"], Options{Cycles: 1 << 30}, "more than the limit")
}

// chainOfSums has no state, and 2^levels times twelve sums of numbers whose bits must be gathered one by one.
func chainOfSums(levels int) string {
	const ports = `"ports": {"a": {"direction": "input", "bits": [2, 3, 4, 5]}, "y": {"direction": "output", "bits": [50, 51, 52, 53]}}`
	var sums []string
	for n := 2; n < 50; n += 4 {
		sums = append(sums, fmt.Sprintf(`"s%d": {"type": "$add", "connections": {"A": [%[4]d, %[3]d, %[2]d, %[1]d], "B": [%[3]d, %[2]d, %[1]d, %[4]d], "Y": [%[5]d, %d, %d, %d]}}`,
			n, n+1, n+2, n+3, n+4, n+5, n+6, n+7))
	}
	modules := fmt.Sprintf(`"m0": {%s, "cells": {%s}}`, ports, strings.Join(sums, ","))
	for i := range levels {
		modules += fmt.Sprintf(`, "m%d": {%s, "cells": {"p": {"type": "m%d", "connections": {"a": [2, 3, 4, 5], "y": [6, 7, 8, 9]}},
			"q": {"type": "m%[3]d", "connections": {"a": [6, 7, 8, 9], "y": [50, 51, 52, 53]}}}}`, i+1, ports, i)
	}
	return `{"modules": {` + modules + "}}"
}

func TestLimitsHoldWhateverFillsTheFile(t *testing.T) {
	if testing.Short() {
		t.Skip("the files are large")
	}
	wantError(t, strings.Repeat(".outputs"+strings.Repeat(" a", 300_000)+"\n", 2), Options{}, "n:2: the netlist has more than 524288 ports")
	wantError(t, ".names a\n"+strings.Repeat("1\n", maxNodes), Options{}, "the netlist has more than 4194304 nets")
	wantError(t, ".model m"+strings.Repeat("\n", maxLines+1), Options{}, "n: the netlist has more than 16777216 lines")
	wantError(t, `{"creator": `+repeated("1", maxMembers), Options{}, "n:1: the JSON has more than 8388608 members")
	const scrambler = `{"modules": {"m": {"ports": {"a": {"direction": "input", "bits": [2, 3]}, "y": {"direction": "output", "bits": [4, 5]}},
		"cells": {"f": {"type": "$ff", "connections": {"D": [6, 7], "Q": [4, 5]}}, "s": {"type": "$add", "connections": {"A": [5, 4], "B": [2, 3], "Y": [6, 7]}}}}}}`
	wantError(t, scrambler, Options{Cycles: 1_000_000}, "would have more than 2097152 operations")
	wantError(t, chainOfSums(14), Options{}, "would have more than 2097152 operations")
	wantError(t, withCell("$not", `"A": `+repeated("2", maxPortBits+1)), Options{}, "n:3: a list has more than")
}

func TestNamesDoNotShareTheSource(t *testing.T) {
	source := []byte(blifPorts + ".names a b y\n11 1\n")
	b, top, err := Read(t.Context(), "n", source, Options{})
	if err != nil {
		t.Fatal(err)
	}
	clear(source)
	c, err := dag.Map(t.Context(), b, dag.MapOptions{Name: top})
	if err != nil || c.Name != "m" || c.Inputs[1].Name != "b" || c.Outputs[0].Name != "y" {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Read(ctx, "n", []byte(counters["BLIF"]), Options{Cycles: 1000}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, sources := range []map[string]string{adders, counters} {
		for source := range maps.Values(sources) {
			f.Add(source)
		}
	}
	for source := range malformed {
		f.Add(source[:min(len(source), 200)])
	}
	for source := range malformedISCAS {
		f.Add(source)
	}
	f.Add(blifPorts + ".subckt $mem_v2 RD_CLK=a RD_EN=a RD_ARST=b RD_SRST=b RD_ADDR=a RD_DATA=y WR_CLK=c WR_EN=a WR_ADDR=b WR_DATA=a\n" +
		".param SIZE 10\n.param WIDTH 1\n.param ABITS 1\n.param OFFSET 0\n.param INIT 10\n.param WR_CLK_ENABLE 1\n.param RD_CLK_ENABLE 0\n")
	f.Add(blifPorts + ".subckt $macc A[0]=a A[1]=b Y=y\n.param CONFIG 11000001\n.param CONFIG_WIDTH 1000\n")
	f.Add(blifPorts + ".subckt $sop A[0]=a A[1]=b Y=y\n.param TABLE 0110\n.param DEPTH 1\n")
	for _, kind := range strings.Fields("$alu $divfloor $demux $slice $shift $sshr $mod $mul $pow $ge $pmux $bmux $lut $fa $_MUX4_ $aldffe $dffsr $_SDFFCE_PN1P_ $_DLATCH_N_") {
		f.Add(withCell(kind, `"A": [2, 3], "B": ["1", 2], "S": [3], "C": [2], "D": [3], "E": [3], "R": [3], "Q": [5], "Y": [4]`))
	}
	f.Setenv("PATH", "") // Yosys is not ours to fuzz
	f.Fuzz(func(t *testing.T, source string) {
		c, err := tryRead("n", source, Options{Cycles: 2})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "n:") {
				t.Fatalf("the error does not name the file: %v", err)
			}
		} else if len(c.bits(nil)) == 0 {
			t.Fatal("accepted without outputs")
		}
	})
}
