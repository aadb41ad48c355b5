package c_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
)

// withPragmas expands each @ to the start of a pragma, and each $ to a line end.
var withPragmas = strings.NewReplacer("@", "\n#pragma arctyrex decimals ", "$", "\n").Replace

func decimalPlaces(path string, t dag.Type) (found []string) {
	if t.Kind == dag.Array {
		return decimalPlaces(path, *t.Elem)
	}
	for _, f := range t.Fields {
		found = append(found, decimalPlaces(path+"."+f.Name, f.Type)...)
	}
	if t.Decimals != 0 {
		found = append(found, fmt.Sprint(path, "=", t.Decimals))
	}
	return found
}

func TestDecimalsReachThePorts(t *testing.T) {
	const f, g = "$int f(int a) { return a + 1; }", "$int g(int a) { return a + 2; }"
	for _, test := range []struct{ source, top, want string }{
		{"@a 1 @return 2" + f, "", "a=1 return=2"},
		{"#define N 2$_Pragma(\"arctyrex decimals a N + 1\")" + f, "", "a=3"},
		{"@m 2 $void f(char m[2][3]) { m[0][0]++; }", "", "m=2 m=2"},
		{"@s[].in.x 1 @s.y 3 @return.y 4 $typedef struct { struct { int x[2], z; } in; short y; } S; S f(const S s[2]) { return s[1]; }", "", "s.in.x=1 s.y=3 return.y=4"},
		{"@a 1 $int f(int a);" + f, "", "a=1"},
		{"@a 1 $static int h(int a) { return a; } int f(int a) { return h(a); }", "", "a=1"},
		{"@b 1 @return 2" + f + " int g(int b) { return f(b); }", "", "b=1 return=2"},
		{"@a 1" + f + "@return 2" + g, "f", "a=1"},
		{"@a 1" + f + "@return 2" + g, "g", "return=2"},
		{"@a 1 $int f(int a); @return 2 $int g(int a);" + f + g, "f", "a=1"},
		{"@a 1 $int f(int a); @return 2 $int g(int a);" + f + g, "g", "return=2"},
		{"@return 1 $#include <string.h>$#pragma hls_top" + f + g, "", "return=1"},
		{"@a 1" + f + "@a 0 $int g(int a) { return f(a); }", "", ""},
	} {
		circuit := compile(t, "f.c", withPragmas(test.source), c.Options{Top: test.top})
		var got []string
		for _, p := range slices.Concat(circuit.Inputs, circuit.Outputs) {
			got = append(got, decimalPlaces(p.Name, p.Type)...)
		}
		if strings.Join(got, " ") != test.want {
			t.Errorf("%s: got %v, want %s", test.source, got, test.want)
		}
	}
}

func TestDecimalsMayStandInAnotherFile(t *testing.T) {
	var asked dag.Type
	_, _, err := c.CompileFiles(t.Context(), []c.File{
		{Name: "main.c", Text: []byte(withPragmas("@a 2 $int f(int); @a 5 $int g(int a) { return f(a); }"))},
		{Name: "f.c", Text: []byte("int f(int a) { return a; }")},
	}, c.Options{Top: "f", Fixed: func(_ string, t dag.Type) ([]bool, error) {
		asked = t
		return nil, nil
	}})
	if err != nil || asked.Decimals != 2 {
		t.Errorf("a constant is asked for as %+v, %v", asked, err)
	}
}

func TestWrongDecimalsAreRefused(t *testing.T) {
	const f = "$struct s { int cost; }; int f(int age, float r, struct s x[2]) { return age; }"
	for source, want := range map[string]string{
		"@" + f:                               "2:18: this pragma needs a name and a number",
		"@x.cost" + f:                         "needs a number",
		"@age two" + f:                        "two is not a macro",
		"@age -1" + f:                         "between 0 and 38",
		"@age 39" + f:                         "between 0 and 38",
		"@aeg 1" + f:                          "did you mean age?",
		"@x[0].cost 1" + f:                    "leave out the index",
		"@x.cots 1" + f:                       "x has no member cots",
		"@x 1" + f:                            "as in x.cost",
		"@r 1" + f:                            "r is not an integer",
		"@age 1 @age 2" + f:                   "already has 1 decimal places, from f.c:2",
		f + "@age 1":                          "must stand before the top function, f",
		"int f(int a) { @a 1 $return a; }":    "outside all braces",
		"@return 1 $void f(int *a) { ++*a; }": "f has no input or output return",
		"@a 1 $int h(int a) { return a; } int f(int a) { return h(a); }": "could be meant for h or for the top function, f",
	} {
		if _, _, err := c.Compile(t.Context(), "f.c", []byte(withPragmas(source)), c.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %s", source, err, want)
		}
	}
}
