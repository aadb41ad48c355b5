package c_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/frontend/c"
)

func TestSeveralFiles(t *testing.T) {
	const (
		common  = "struct p { int a, b; }; inline int twice(int x) { return 2 * x; } int tentative;\n"
		user    = common + "extern struct p shared[]; struct p make(int); static int own = 1; static int h(int x) { return x + own; }\nint f(int x) { shared[1].a++, tentative = 3; return h(make(twice(x)).b); }"
		library = common + "struct p shared[2] = {{0}, {9}}; static int own = 100; static int h(int x) { return x + own; }\nstruct p make(int x) { return (struct p){0, h(x) + shared[1].a + tentative}; }"
		f       = "int g(int); int f(int x) { return g(x); }"
	)
	expect(t, []outcome{
		gives(124, "", user, library),
		gives(124, "", library, user),
		gives(5, "", "int main(void) { unknown(); }", f, "int g(int x) { return x; }"),
		gives(1, "", "int g(int); int (*h(void))(int); int f(int x) { return h() == g; }", "int g(int x) { return x; } int (*h(void))(int) { return g; }"),
		gives(9, "", "#include <stdlib.h>\nint f(int x) { return abs(x); }", "int abs(int x) { return 9; }"),
		gives(5, "", "#define N 1\n"+f, "int g(int N) { return N; }"),
		gives(0, "^a.c:1:35: g is declared, but not defined", f, "static int g(int x) { return x; }"),
		gives(0, "^c.c:1:5: g is already defined at b.c:1", f, "int g(int x) { return x; }", "int g(int x) { return 1; }"),
		gives(0, "^b.c:1:5: n is already defined at a.c:1", "int n = 1;"+f, "int n = 2;"),
		gives(0, "^a.c:1:13: n is defined with another type at b.c:1", "extern int *n;"+f, "int n[2] = {1};"),
		gives(0, "do not fit g", f, "int g(long x) { return x; }"),
		gives(0, "between 1 and 256 source files"),
	})
}

func TestTheTopIsMarkedOrNamed(t *testing.T) {
	const f, g, mark = "int f(int x) { return x; }\n", "int g(int x) { return x + 1; }\n", "#pragma hls_top\n"
	expect(t, []outcome{
		gives(5, "", mark+f+g),
		gives(5, "", mark+"static "+f+g+"int main(void) { unknown(); }"),
		gives(5, "", mark+"int f(int);\n"+f+g),
		gives(5, "", g, `_Pragma("hls_top") `+f),
		gives(7, "", g+mark+"int main(int x) { return g(g(x)); }"),
		gives(6, "", mark+f+g).with(c.Options{Top: "g"}),
		gives(6, "^a.c:2: g is the top function; .* f\n$", f+g),
		gives(6, "^a.c:4: g is the top function", mark+f+mark+g),
		gives(5, "^a.c:1: f is the top function", f, g),
		gives(6, "", f+"int g(int x) { return f(x) + 1; } int main(void) {}"),
		gives(6, "g is the top function; .* f", "int g(int); int f(int x) { return g(x) + 1; }"+g),
	})
}

func TestOneBoundForAllLoops(t *testing.T) {
	for source, limit := range map[string]uint64{
		"int f(int n) { int s = 0; while (s < n) s++; return s; }":                                  3,
		"int f(int n) { int s = 0; do s++; while (s != n); return s; }":                             3,
		"int f(int n) { int s = 0; for (;;) if (++s == n) return s; }":                              3,
		"int f(int n) { int s = 0, on = 1; while (on) if (++s == n) break; return s; }":             3,
		"int f(int n) { int s = 0; again: if (++s != n) goto again; return s; }":                    3,
		"int f(int n) { return n ? 1 + f(n - 1) : 0; }":                                             3,
		"int f(int n) { int s = 0;\n#pragma arctyrex bound 5\nwhile (s < n) s++; return s; }":       5,
		"int f(int n) { int s = 0;\n#pragma arctyrex bound 2\nl: if (++s != n) goto l; return s; }": 2,

		// What public values end is left alone, and so is the library.
		"int f(int n) { for (int i = 0; i < 9; i++) if (i == n) return i; return 0; }":                9,
		"int f(int n) { int i = 0; while (i < n && i < 9) i++; return i; }":                           9,
		"int f(int n) { if (!n) return 0; int i = 0; l: if (++i < 9) goto l; return n + i - 9; }":     9,
		"static int g(int k) { return k ? g(k - 1) : 0; } int f(int n) { return n ? n + g(9) : 0; }":  9,
		"#include <string.h>\nint f(int n) { char s[9] = \"12345678\"; s[n] = 0; return strlen(s); }": 9,
	} {
		circuit := compile(t, "f.c", source, c.Options{Bound: 3})
		for n := uint64(1); n < 8; n++ {
			got, failed := simulate(t, circuit, n)
			if n <= limit && (failed != nil || got[0] != n) || n > limit && (len(failed) != 1 || !strings.Contains(failed[0], fmt.Sprint("bound of ", limit))) {
				t.Errorf("%s\nwith %d gives %d, %q", source, n, got[0], failed)
			}
		}
	}
}

// Clause learning alone does not finish these. Each must also be unrolled to its longest run.
func TestLongSearchesEnd(t *testing.T) {
	const search = "int f(int x) { %s; int turns = 0; while (%s) { %s; turns++; } return turns; }"
	for _, test := range []struct {
		start, test, step string
		x, turns          uint64
	}{
		{"int a = 0, b = 1000000000", "a <= b", "int m = a + (b - a) / 2; if (m < x) a = m + 1; else b = m - 1", 1000000001, 30},
		{"unsigned long a = 0, b = (unsigned)x", "a < b", "unsigned long m = (a + b + 1) / 2; if (m & 4) a = m; else b = m - 1", 0, 0},
		{"int a = 0, b = 99", "a < b", "if (x >> (a ^ b) % 32 & 1) a++; else b--", 12345, 99},
		{"int a = 0, b = 0", "a < 40 && b < 40", "if (x >> (a + b) % 32 & 1) a++; else b++", 0x55555555, 79},
	} {
		source := fmt.Sprintf(search, test.start, test.test, test.step)
		if got, said := evaluate(t, c.Options{}, test.x, source); got != test.turns || said != "" {
			t.Errorf("%s\ngives %d, %s", source, got, said)
		}
	}
}

// In each program, ‸ stands before the construct.
func TestCPlusPlusIsNamedWithItsFormInC(t *testing.T) {
	for _, test := range [][3]string{
		{"int f(‸int &n) { return n++; }", "a reference", "pointer"},
		{"struct P { int x; };\nint f(const ‸P &p) { return p.x; }", "a reference", "pointer"},
		{"int f(int n) { ‸int &r = n; return r; }", "a reference", "pointer"},
		{"int f(‸int (&v)[4]) { return v[0]; }", "a reference", "an array needs neither"},
		{"‸template <class T>\nT f(T x) { return x; }", "a template", "each type"},
		{"‸class A {\npublic:\nint x;\n};", "a class", "struct"},
		{"‸namespace n {\nint f(int x) { return x; }\n}", "a namespace", "prefix"},
		{"‸using namespace std;", "a namespace", "leave it out"},
		{"‸using u8 = unsigned char;", "using", "typedef"},
		{"‸extern \"C\" int f(int x) { return x; }", `extern "C"`, "__cplusplus"},
		{"‸enum class E { A };", "a scoped enum", "plain enum"},
		{"int f(int x) { return ‸static_cast<char>(x); }", "a named cast", "(TYPE)value"},
		{"int f(int x) { return ‸std::max(x, 1); }", "<algorithm>", "a < b ? a : b"},
		{"int f(‸std::array<int, 4> v) { return v[0]; }", "a container", "array"},
		{"int f(int x) { return ‸my::g(x); }", "a qualified name", "plain name"},
		{"‸constexpr int N = 4;", "constexpr", "static const"},
		{"int f(int x) { int v[2] = {x}; ‸for (int e : v) x += e; return x; }", "a for over a range", "int i = 0"},
		{"int f(int x) { ‸auto y = x; return y; }", "auto", "__auto_type"},
		{"int f(int x) { int *p = ‸new int; return *p = x; }", "new or delete", "malloc"},
		{"int f(int x‸, int y = 2) { return x + y; }", "a default argument", "every call"},
		{"‸struct P {\nint x;\nint get() const { return x; }\n};", "a member function", "pointer"},
		{"int f(int x) { ‸int y{x}; return y; }", "an initialiser without =", "write ="},
		{"int f(float x) { ‸return int(x); }", "a cast written as a call", "(TYPE)value"},
		{"#include ‸<cstdint>", "cstdint", "<stdint.h>"},
		{"#include ‸<vector>", "vector", "array"},
	} {
		before, after, _ := strings.Cut(test[0], "‸")
		for _, name := range []string{"f.cc", "f.c"} {
			place := fmt.Sprintf("%s:%d:%d: ", name, strings.Count(before, "\n")+1, len(before)-strings.LastIndex(before, "\n"))
			_, _, err := c.Compile(t.Context(), name, []byte(before+after), c.Options{})
			cause, hint, _ := strings.Cut(fmt.Sprint(err), "hint: ")
			if !strings.HasPrefix(cause, place) || !strings.Contains(cause, test[1]) || !strings.Contains(cause, "C++") || !strings.Contains(hint, test[2]) {
				t.Errorf("%s\ngot %v\nwant %s%s, and %s", test[0], err, place, test[1], test[2])
			}
		}
	}
	_, _, err := c.Compile(t.Context(), "f.cc", []byte("int g(int x) { return x; } int g(char x) { return x; }"), c.Options{})
	if !strings.Contains(fmt.Sprint(err), "overloading is C++") {
		t.Errorf("got %v", err)
	}
	for _, source := range []string{"int f(int class) { int new = class & 1, using = 2; return nwe; }", "int f(int x) { return x ? x : : 1; }"} {
		if _, _, err := c.Compile(t.Context(), "f.c", []byte(source), c.Options{}); err == nil || strings.Contains(err.Error(), "C++") {
			t.Errorf("%s: got %v", source, err)
		}
	}
}

// A hint that offers other code for a function of math.h must offer what compiles.
func TestWhatAHintSuggestsCompiles(t *testing.T) {
	const f = "#include <math.h>\nfloat f(float x, float y, float z) { return %s; }"
	for _, call := range strings.Fields("tan(x) sinh(x) cosh(x) asinh(x) acosh(x) atanh(x) expm1(x) log1p(x) cbrt(x) hypot(x,y) fma(x,y,z) fmod(x,y) remainder(x,y)") {
		_, _, err := c.Compile(t.Context(), "f.c", fmt.Appendf(nil, f, call), c.Options{})
		_, hint, _ := strings.Cut(fmt.Sprint(err), "hint: write ")
		form, _, _ := strings.Cut(hint, ", which")
		if _, _, again := c.Compile(t.Context(), "f.c", fmt.Appendf(nil, f, form), c.Options{}); again != nil {
			t.Errorf("%s: %v\nand then %v", call, err, again)
		}
	}
}
