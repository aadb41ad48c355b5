package c_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
)

const minusOne = math.MaxUint32

func TestUndefinedBehaviourHasItsDocumentedResult(t *testing.T) {
	for _, test := range []struct {
		body       string
		a, b, want uint64
	}{
		{"return a / b;", 7, 0, minusOne},
		{"return a / b;", minusOne, 0, minusOne},
		{"return (unsigned)a / b;", 7, 0, minusOne},
		{"return a % b;", 7, 0, 7},
		{"return a / b;", 1 << 31, minusOne, 1 << 31},
		{"return a << b;", 1, 33, 2},
		{"return a >> b;", 1 << 30, minusOne - 1, 1},
		{"int t[2] = {5, 5}; return t[a];", 2, 0, 0},
		{"int t[2] = {5, 5}; return t[a];", minusOne, 0, 0},
		{"int t[2] = {5, 5}; return t[a];", 1 << 30, 0, 0},
		{"struct { int x, t[2], y; } s = {1, {2, 3}, 4}; s.t[a] = s.t[b] = 9; return s.x + s.t[0] + s.t[1] + s.y;", 2, minusOne, 10},
		{"int t[2][2] = {1, 2, 3, 4}; t[a][b]++; return t[1][0];", 0, 2, 3},
		{"int *p = a ? &b : 0; *p = 8; return *p + b;", 0, 3, 3},
		{"int x; if (a) x = b; return x;", 0, 3, 0},
		{"{ int y = 7; if (!a) goto in; } { int x = b; in: return x; }", 0, 3, 0},
		{"if (a) return b;", 0, 3, 0},
		{"return (float)a * 4;", 1 << 30, 0, math.MaxInt32},
		{"return __builtin_clz(a) + __builtin_ctz(b);", 0, 0, 64},
	} {
		got, failed := simulate(t, compile(t, "f.c", "int f(int a, int b) { "+test.body+" }", c.Options{}), test.a, test.b)
		if got[0] != test.want || failed != nil {
			t.Errorf("%s with %#x, %#x gives %#x, %q; want %#x", test.body, test.a, test.b, got[0], failed, test.want)
		}
	}
}

func TestChecksFailExactlyPastTheLimit(t *testing.T) {
	const bound = "\n#pragma arctyrex bound 3\n"
	for source, message := range map[string]string{
		"int f(int n) { int s = 0;" + bound + "while (s < n) s++; return s; }":                          "f.c:3: the loop takes more turns than its bound of 3",
		"int f(int n) { int s = 0;" + bound + "do s++; while (s != n); return s; }":                     "f.c:3: the loop takes more turns",
		"int f(int n) { int s = 0;" + bound + "for (;;) if (++s == n) return s; }":                      "f.c:3: the loop takes more turns",
		bound + "int f(int n) { return n ? 1 + f(n - 1) : 0; }":                                         "f.c:3: f recurses deeper than its bound of 3",
		"int f(int n) { int s = 0, t[] = {1, 1, 1}; for (int i = 0; i < n; i++) s += t[i]; return s; }": "f.c:1: this access is outside t",
		"#include <assert.h>\nint f(int n) { assert(n < 4); int s = 0; while (s < n) s++; return s; }":  "f.c:2: an assertion fails",
		"#include <stdlib.h>\nint f(int n) { if (n > 3) exit(1); return n; }":                           "f.c:2: the program aborts",
	} {
		circuit := compile(t, "private/f.c", source, c.Options{})
		for n := uint64(1); n < 7; n++ {
			got, failed := simulate(t, circuit, n)
			if n <= 3 && (failed != nil || got[0] != n) || n > 3 && (len(failed) != 1 || !strings.HasPrefix(failed[0], message)) {
				t.Errorf("%s\nwith %d gives %d, %q", source, n, got[0], failed)
			}
		}
	}
}

func TestACheckFailsOnlyWhereItIsReached(t *testing.T) {
	circuit := compile(t, "f.c", "static int count(int n) { int s = 0;\n#pragma arctyrex bound 2\nwhile (s < n) s++; return s; }\n"+
		"int f(int n) { if (n == 7) return 0; return n < 9 ? count(n) : 1; }", c.Options{})
	for n := range uint64(12) {
		if _, failed := simulate(t, circuit, n); (failed != nil) != (n > 2 && n < 9 && n != 7) {
			t.Errorf("%d gives %q", n, failed)
		}
	}
}

func TestPorts(t *testing.T) {
	circuit := compile(t, "f.c", `typedef struct { char name[2]; unsigned a : 3; union { char b; short c; }; } T;
		float f(const T *in, _Bool unread, signed char out[1], long kept[1]) { *out = in->a; return *kept; }`, c.Options{})
	var got []string
	for _, l := range leavesOf(slices.Concat(circuit.Inputs, circuit.Outputs)) {
		got = append(got, fmt.Sprint(l.path, " ", "busc f"[l.Kind+l.Kind/dag.Float:][:1], l.Width, " ", l.unused))
	}
	want := "in.name[0] c8 false, in.name[1] c8 false, in.a u3 false, in.c s16 false, unread b1 true, out[0] s8 true, kept[0] s64 false, " +
		"result_ f32 false, out[0] s8 false"
	if strings.Join(got, ", ") != want {
		t.Errorf("got  %s\nwant %s", strings.Join(got, ", "), want)
	}
}

func TestChoiceOfTop(t *testing.T) {
	const f, g, main = "int f(int a) { return a; }", "static int g(int a) { return a; }", "int main(void) { return 1; }"
	for _, test := range [][3]string{
		{f + g + "int main(int argc, char **argv) { unknown(argv); }", "", "f"},
		{main + f, "", "f"},
		{g + main, "", "main"},
		{f + main, "main", "main"},
		{f + g, "g", "g"},
		{g, "", "f.c: every function is static; choose one with CompileOptions.Top: g"},
		{f, "h", "f.c: there is no function h; the file has f"},
		{"", "", "f.c: the file defines no function"},
	} {
		_, got, err := c.Compile(t.Context(), "f.c", []byte(test[0]), c.Options{Top: test[1]})
		if err != nil {
			got = err.Error()
		}
		if got != test[2] {
			t.Errorf("%s with top %q: got %s, want %s", test[0], test[1], got, test[2])
		}
	}
}

func TestFixedParametersAreConstants(t *testing.T) {
	const source = "int f(int n, const int a[n]) { int s = 0; while (n--) s += a[n]; return s; }"
	circuit := compile(t, "f.c", source, c.Options{Fixed: func(name string, t dag.Type) ([]bool, error) {
		if name != "n" {
			return nil, nil
		}
		return append([]bool{false, true}, make([]bool, t.Bits()-2)...), nil
	}})
	if got, _ := simulate(t, circuit, 0, 30, 12); got[0] != 42 || !circuit.Inputs[0].Unused {
		t.Errorf("got %d from %v", got, circuit.Inputs)
	}
	wrong := errors.New("wrong value")
	if _, _, err := c.Compile(t.Context(), "f.c", []byte(source), c.Options{Fixed: func(string, dag.Type) ([]bool, error) { return nil, wrong }}); !errors.Is(err, wrong) {
		t.Errorf("got %v", err)
	}
}

func TestIncludesAndDefines(t *testing.T) {
	beside, elsewhere := t.TempDir(), t.TempDir()
	for path, content := range map[string]string{
		filepath.Join(beside, "one.h"):    "\ufeff#pragma once\r\nenum { ONE = 1 };",
		filepath.Join(elsewhere, "one.h"): "#error a header beside the source comes first",
		filepath.Join(elsewhere, "ten.h"): "#define TEN 10",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	source := "#include \"one.h\"\n#include \"./one.h\"\n#include <ten.h>\nint f(void) { return ONE + TEN + SET * 100 + TWICE(500); }"
	circuit := compile(t, filepath.Join(beside, "f.c"), source, c.Options{IncludeDirs: []string{elsewhere}, Defines: []string{"SET", "TWICE(x)=2*x"}})
	if got, _ := simulate(t, circuit); got[0] != 1111 {
		t.Errorf("got %d", got[0])
	}
}

func TestSourceAsEditorsSaveIt(t *testing.T) {
	const clean = "// café\n#define NEXT(x) \\\n  ((x) + 1)\nint f(int a) { /* ½ */\n#pragma arctyrex bound 2\n  while (a & 1) a = NEXT(a);\n  return a;\n}\n"
	wide := func(order binary.ByteOrder, s string) string {
		data, _ := binary.Append(nil, order, utf16.Encode([]rune(s)))
		return string(data)
	}
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	want := compile(t, "f.c", clean, c.Options{})
	for name, source := range map[string]string{
		"byte-order mark": "\ufeff" + clean, "CRLF": crlf, "CR": strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16LE": wide(binary.LittleEndian, "\ufeff"+crlf), "UTF-16BE": wide(binary.BigEndian, "\ufeff"+clean),
		"Latin-1":          strings.NewReplacer("é", "\xe9", "½", "\xbd").Replace(clean),
		"no final newline": clean[:len(clean)-1], "final comment": clean + "// end", "no-break space": strings.ReplaceAll(clean, "  ", "\u00a0 "),
	} {
		if got := compile(t, "f.c", source, c.Options{}); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives another circuit", name)
		}
	}
	// Which bytes such a string holds depends on a code page that the file does not name.
	if _, _, err := c.Compile(t.Context(), "f.c", []byte("int f(int a) { return \"\xe9\"[0]; }"), c.Options{}); err == nil || !strings.Contains(err.Error(), "UTF-8") {
		t.Errorf("got %v for a Latin-1 string", err)
	}
}

func TestSecretExitsAreCheap(t *testing.T) {
	for source, most := range map[string]int{
		"short f(const short a[32], char n) { short s = 0; for (int i = 0; i < n && i < 32; i++) s += a[i]; return s; }": 1400,
		"int f(const char a[32], char k) { for (int i = 0; i < 32; i++) if (a[i] == k) return i; return -1; }":           530,
		"void f(char a[32]) { for (int i = 0; i < 32; i++) { if (a[i] < 0) break; a[i] = 0; } }":                         300,
		"void f(const _Bool i[32], char count[2]) { for (int k = 0; k < 32; k++) count[i[k]]++; }":                       90,
	} {
		if got := compile(t, "f.c", source, c.Options{}).Stats().Bootstraps; got > most {
			t.Errorf("%s\ntakes %d bootstraps, want at most %d", source, got, most)
		}
	}
}
