package verilog

import (
	"strings"
	"testing"
)

// Whatever the text is, preparing it ends, and moves no line.
func FuzzPrepare(f *testing.F) {
	for _, seed := range []string{
		"`file_push \"a\"\nmodule m #(parameter W = 1, int X) (output y);\nn u(y); endmodule : m\n`file_pop\nmodule n(output y); endmodule",
		"(* top *) module m(output y); parameter W = 2; always @(*) case (y) 0: assert (y) else $error(\"\\\"\"); endcase endmodule",
		"module m(output y); l: cover property (a) do ; while (b); property p; endproperty initial $display(1,\n2); endmodule bind m n u();",
		"package p; endpackage import p::*; module \\$m (output y); \\$m u(); default clocking c; final if (a) ; else m[0] <= $fopen(); endmodule",
		"module m(output y); integer i, t; always @* begin t = 1; for (i = 0; i < t; i = i + 1) ; end always for (i = 0; ; ) ; endmodule",
		"/* synthesis translate_off */ module /* synthesis translate_on */ class c; endclass module",
	} {
		f.Add(seed, true)
		f.Add(seed, false)
	}
	f.Fuzz(func(t *testing.T, text string, systemVerilog bool) {
		s := newSource(text, systemVerilog)
		d := newDesign([]*source{s})
		top, _, err := d.chooseTop("")
		if err != nil {
			return
		}
		for _, parameters := range [][]string{nil, {"W=3"}} {
			p, err := d.prepare(top, parameters)
			if err != nil {
				continue
			}
			for _, processes := range []bool{false, true} {
				got, want := strings.Count(p.text(s, processes), "\n"), strings.Count(text, "\n")
				if got != want && !reach(top.uses)[top] {
					t.Fatalf("%d lines became %d", want, got)
				}
			}
		}
	})
}
