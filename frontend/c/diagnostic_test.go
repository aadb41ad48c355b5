package c_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/frontend/c"
)

func TestDiagnosticShowsPlaceLineCauseAndHint(t *testing.T) {
	_, _, err := c.Compile(t.Context(), "dir/f.c", []byte("int f(int count) {\n\treturn /* é */ cuont;\n}\n"), c.Options{})
	want := "dir/f.c:2:17: cuont is not declared\n     return /* é */ cuont;\n                    ^\nhint: did you mean count?"
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

// In each program, ‸ stands before the place that the message must name.
var refusals = [][2]string{
	// Syntax and the preprocessor.
	{"int f(int a) { return a ‸}", "expected ; before"},
	{"int f(int a) { return a + ‸; }", "syntax error"},
	{"int f(int a) ‸{ return a;", "never closed"},
	{"int f(int a) { return (a‸]; }", "expected )"},
	{"int f(int a) { return a ‸@ 1; }", "stray"},
	{"int f(int a) { return ‸'a; }", "missing closing quote"},
	{"int f(int a) { return ‸09; }", "malformed number"},
	{"int f(int a) { return a; } ‸/* ", "never ends"},
	{"‸uint8_t f(int a) { return a; }", "#include <stdint.h>"},
	{"int f(‸uint8_t a) { return a; }", "#include <stdint.h>"},
	{"int f(int b, ‸size_t a) { return a; }", "#include <stddef.h>"},
	{"int f(int a) { return ‸abs(a); }", "#include <stdlib.h>"},
	{"struct P { int x; }; int f(‸P p) { return p.x; }", "write struct P"},
	{"int f(int a) { int (*g)(‸int, ); return a; }", "has no type"},
	{"int f(int a) { register int r = a; return *‸&r; }", "cannot take the address"},
	{"int f(‸a) int a; { return a; }", "has no type"},
	{"#include ‸<pthread.h>", "cannot find the header"},
	{"int x\n#include ‸<stdint.h>\n", "in <stdint.h>: "},
	{"int x\n#include ‸<string.h>\n", "what comes before this header"},
	{`‸_Pragma("/*")`, "in _Pragma: "},
	{"*‸", "the end of the file"},
	{"int *‸;", "syntax error"},
	{"int f(int a) { int *‸; }", "syntax error"},
	{"int f(int a) { return a; } unsigned‸", "the end of the file"},
	{"#‸if 1\n", "no #endif"},
	{"#‸error too small", "#error too small"},
	{"#define F(a, b) a\nint x = ‸F(1);", "takes 2 arguments"},
	{"#define BAD(p) (*p)\nint f(int a) { return ‸BAD(a); }", "not a pointer"},
	{"#pragma ‸arctyrex unroll 3", "bound N"},
	{"int f(int a) {\n#‸pragma arctyrex bound 3\nreturn a; }", "right before a loop"},

	// Invalid C that the parser lets through.
	{"int g(int, int); int f(int a) { return ‸g(a); }", "takes 2, not 1"},
	{"int f(int a) { return ‸g(a); }", "not declared"},
	{"int f(int a) { return ‸g(a); } int g(int a) { return a; }", "further down"},
	{"struct p { int x; } ‸int f(int a) { return a; }", "expected ; after the struct"},
	{"#include ‸<iostream>", "C++"},
	{"int f(const int a) { return ‸a = 1; }", "const"},
	{"void f(const int a[2]) { a‸[0]++; }", "const"},
	{"struct s { int x; }; int f(struct s a) { return ‸a; }", "cannot use struct s as int"},
	{"struct s { int x; }; int f(struct s a) { return a.‸y; }", "no member y"},
	{"struct s { int x; }; int f(struct s *a) { return a.‸x; }", "use ->"},
	{"int f(int a) { int *p = ‸a; return *p; }", "cannot use int as int *"},
	{"int f(int a) { int b; char ‸b; return a; }", "already declared"},
	{"int f(int a) { return a; } int ‸f(int a) { return a; }", "already defined"},
	{"int f(int a) { int b[2] = {1, 2, ‸3}; return a; }", "too many values"},
	{"int f(int a) { ‸break; }", "outside a loop"},
	{"int f(int a) { switch (a) { case 1: ‸case 1: ; } return a; }", "already has a case"},
	{"int f(int a) { switch (a) { case ‸a: ; } return a; }", "integer constant"},
	{"int f(int a) { goto ‸out; }", "no label out"},
	{"int f(int a) { ‸return; }", "needs a value"},
	{"int f(float a) { return a ‸% 2; }", "does not apply"},
	{"int f(int a) { a + 1 ‸= 2; return a; }", "cannot be assigned"},
	{"void g(void) {} int f(int a) { return a ‸+ g(); }", "does not apply"},
	{"int a, b = ‸a;", "must be constant"},
	{`‸_Static_assert(sizeof(long) == 4, "no");`, "static assertion"},

	// What cannot be a circuit.
	{"#include <stdlib.h>\nint f(int a) { int *p = ‸malloc(a); return *p = a; }", "depends on a secret"},
	{"#include <stdio.h>\nint f(int a) { if (a) ‸printf(\"x\"); return a; }", "no I/O"},
	{"#include <stdio.h>\nint f(int a) { ‸fprintf(stderr, \"x\"); return a; }", "no I/O"},
	{"#include <stdio.h>\nint f(int a) { return a; } void show(int a) { ‸putchar(f(a)); }", "show is the top function"},
	{"#include <stdlib.h>\nint f(int a) { return a + ‸rand(); }", "no randomness"},
	{"#include <math.h>\ndouble f(double a) { return ‸erf(a); }", "erf of a secret is not built in"},
	{"#include <math.h>\ndouble f(double a) { return ‸tan(a); }", "sin(x) / cos(x)"},
	{"int f(int a) { return ‸rand(); }", "does not reach"},
	{"int f(int a) { ‸printf(\"x\"); return a; }", "does not reach"},
	{"#include <stdlib.h>\nint f(int a) { int *p = malloc(4); free(p); return ‸*p; }", "no longer exists"},
	{"#include <stdlib.h>\nint f(int a) { ‸free(&a); return a; }", "not to an allocation"},
	{"#include <stdlib.h>\nint f(int a) { for (;;) ‸malloc(1 << 20); }", "more than 8 MB"},
	{"int g(int); int f(int a) { return ‸g(a); }", "not defined"},
	{"extern int k; int f(int a) { return a + ‸k; }", "not defined"},
	{"int f(int a) { ‸while (a != 1) a = a & 1 ? 3 * a + 1 : a / 2; return a; }", "#pragma arctyrex bound"},
	{"int f(int n) { int s = 0; ‸for (int i = 0; i < n; i++) s += i; return s; }", "#pragma arctyrex bound"},
	{"int f(int n) { return n < 2 ? 1 : ‸f(n - 1) + f(n - 2); }", "#pragma arctyrex bound"},
	{"int f(int a) { ‸again: if (a--) goto again; return a; }", "#pragma arctyrex bound"},
	{"int f(int n) { int ‸a[n]; return a[0]; }", "depends on a secret"},
	{"long f(int a) { return (long)&‸a; }", "no addresses"},
	{"int f(int a) { return 2.0L ‸* a; }", "long double"},
	{"int f(int a) { ‸__asm__(\"nop\"); return a; }", "assembly"},
	{"int f(int a) { int (*g[1])(int) = {f}; ‸__asm__(\"\" :: \"r\"(g[0](a))); return a; }", "assembly"},
	{"int f(int a) { int (*g)(int) = f; ‸__asm__(\"\" :: \"r\"((*g)(a))); return a; }", "assembly"},

	// The top function's parameters.
	{"int f(int ‸a[]) { return a[0]; }", "needs a length"},
	{"int f(int *a) { return a‸[1]; }", "give it a length"},
	{"int f(int *a, int i) { return a‸[i]; }", "give it a length"},
	{"int f(int *a, int n) { int s = 0; while (n--) s += ‸*a++; return s; }", "give it a length"},
	{"#include <string.h>\nint f(const char *s) { return ‸strlen(s); }", "give it a length"},
	{"int f(char *‸a[]) { return **a; }", "holds a pointer"},
	{"#include <stdlib.h>\nint f(uint a) { return ‸b; }", "b is not declared"},
	{"int f(int **‸a) { return **a; }", "holds a pointer"},
	{"int f(void *‸a) { return 1; }", "cannot enter"},
	{"int *‸f(int *a) { return a; }", "holds a pointer"},
	{"void ‸f(int a) { a++; }", "no outputs"},

	// What is undefined for certain.
	{"int f(int a) { return a ‸/ 0; }", "division by zero"},
	{"int f(int a) { int z = 0; return a ‸% z; }", "division by zero"},
	{"int f(int a) { return a ? a ‸<< 32 : 0; }", "shift"},
	{"int f(int a) { return a ‸>> -1; }", "shift"},
	{"int f(int a) { int t[4]; return a ? t‸[4] : 0; }", "outside t"},
	{"int f(int a[4]) { int s = 0; for (int i = 0; i <= 4; i++) s += a‸[i]; return s; }", "outside a"},
	{"struct s { int a[2], b; }; int f(struct s x) { return x.a‸[2]; }", "outside x"},
	{"#include <string.h>\nvoid f(char a[4], char b[8]) { ‸memcpy(a, b, 8); }", "outside a"},
	{"int f(int a) { int sum; ‸sum += a; return sum; }", "before it has a value"},
	{"int ‸f(int a) { a++; }", "without returning"},
	{"int f(int a) { int *p = 0; return ‸*p; }", "null"},
	{"static int *g(int a) { return &a; } int f(int a) { return ‸*g(a); }", "no longer exists"},
	{"int f(int a) { char *s = \"x\"; ‸*s = a; return a; }", "cannot be changed"},
	{"static int g(); int f(int a) { return ‸g(a, a); } static int g(int a) { return a; }", "do not fit"},
	{"#include <assert.h>\nint f(int a) { ‸assert(sizeof a == 8); return a; }", "assertion"},
	{"int f(int a) {\n#pragma arctyrex bound 2\n‸for (int i = 0; i < 3; i++) a++; return a; }", "bound of 2"},
}

func TestRefusals(t *testing.T) {
	for _, refusal := range refusals {
		before, after, _ := strings.Cut(refusal[0], "‸")
		place := fmt.Sprintf("f.c:%d:%d: ", strings.Count(before, "\n")+1, len(before)-strings.LastIndex(before, "\n"))
		_, _, err := c.Compile(t.Context(), "f.c", []byte(before+after), c.Options{})
		if err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), refusal[1]) {
			t.Errorf("%s\ngot %v\nwant %s... %s", refusal[0], err, place, refusal[1])
		}
	}
}
