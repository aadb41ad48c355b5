package c_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
)

// doubling makes 60 definitions, in each of which %[1]d is defined by two of %[2]d.
func doubling(first, format string) string {
	for i := range 60 {
		first += "\n" + fmt.Sprintf(format, i+1, i)
	}
	return first + "\n"
}

func nested(open, middle, end string, times int) string {
	return strings.Repeat(open, times) + middle + strings.Repeat(end, times)
}

func inFunction(body string) string { return "int f(int a) { " + body + "; return a; }" }

func excesses() map[string][2]string {
	return map[string][2]string{
		"long file":            {strings.Repeat(" ", 9<<20), "larger than 8 MB"},
		"many tokens":          {"char t[] = {" + strings.Repeat("1,", 1<<20) + "};", "tokens"},
		"macro bomb":           {doubling("#define M0 1,", "#define M%[1]d M%[2]d M%[2]d") + "M60", "steps|tokens"},
		"empty macro bomb":     {doubling("#define M0", "#define M%[1]d M%[2]d M%[2]d") + "M60", "steps"},
		"argument bomb":        {"#define D(x) x x\n" + nested("D(", "1", ")", 60), "steps"},
		"paste bomb":           {"#define P(x) x##x\n#define D(x) P(x)\n" + nested("D(", "a", ")", 60), "steps"},
		"string bomb":          {"#define S \"" + strings.Repeat("x", 1<<20) + "\"\nchar *s = " + strings.Repeat("S ", 5000) + ";", "steps|MB"},
		"parentheses":          {inFunction(nested("(", "a", ")", 100_000)), "nest"},
		"blocks":               {inFunction(nested("{", "", "}", 100_000)), "nest"},
		"unary chain":          {inFunction(strings.Repeat("!", 200_000) + "a"), "longer than"},
		"cast chain":           {inFunction(strings.Repeat("(int)", 100_000) + "a"), "longer than"},
		"else chain":           {inFunction(strings.Repeat("if (a) {} else ", 50_000)), "longer than"},
		"do chain":             {inFunction(nested("do ", ";", "while (0);", 50_000)), "longer than"},
		"label chain":          {inFunction("switch (a) " + strings.Repeat("case 1: ", 100_000)), "longer than"},
		"pointer chain":        {"int " + strings.Repeat("*", 10_000) + "p;", "nest"},
		"many declarations":    {strings.Repeat("int x;", 40_000), "declare x less often"},
		"many declarators":     {"typedef int T; T " + strings.Repeat("(*x), ", 5000) + "y;", "declare x less often"},
		"many typedefs":        {strings.Repeat("typedef int T;", 5000), "declare T less often"},
		"many enumerators":     {inFunction(strings.Repeat("a = sizeof(enum { A });", 5000)), "declare A less often"},
		"many labels":          {inFunction(strings.Repeat("l: ;", 5000)), "declare l less often"},
		"names in deep blocks": {inFunction(nested("{", strings.Repeat("a;", 50_000), "}", 250)), "nest less deeply"},
		"names in deep loops":  {inFunction(nested("do ", "; while ("+strings.Repeat("a, ", 5000)+"0);", "while (0);", 3000)), "nest less deeply"},
		"names after else":     {inFunction(strings.Repeat("if (a) {} else ", 3000) + "{" + strings.Repeat("a;", 5000) + "}"), "use a switch"},
		"directive nesting":    {"#if " + nested("(", "1", ")", 100_000) + "\n#endif", "nest"},
		"syntax errors":        {inFunction(strings.Repeat("a a ( ) , ;", 10_000)), "unknown type"},
		"many syntax errors":   {inFunction(strings.Repeat("+ ;", 70_000)), "syntax error"},
		"long token bomb":      {"#define A " + strings.Repeat("0", 1<<20) + "\n" + strings.Repeat("#if A\n#endif\n", 1000), "steps"},
		"many pragmas":         {strings.Repeat("#pragma once\n", 40_000), "steps"},
		"many parameters":      {"int f(" + strings.Repeat("int, ", 2000) + "int);", "parameters"},
		"many dimensions":      {"int t" + strings.Repeat("[1]", 100) + ";", "nest"},
		"huge local":           {inFunction("int t[1000000000]; a = t[a]"), "MB"},
		"huge global":          {"int t[1 << 30] = {[1 << 29] = 1};" + inFunction("a = t[a]"), "MB"},
		"huge parameter":       {"int f(int a[100000][100000]) { return a[0][0]; }", "MB"},
		"large parameter":      {"int f(char a[8000000]) { return a[0]; }", "bits"},
		"huge type":            {"int t[1L << 31][1L << 31][4];", "cannot have"},
		"huge range":           {"char t[1 << 30] = {[0 ... (1 << 30) - 1] = 1};", "too many"},
		"struct bomb":          {doubling("struct s0 { char a; };", "struct s%[1]d { struct s%[2]d a, b; };"), "too large"},
		"empty struct bomb":    {doubling("struct s0 {};", "struct s%[1]d { struct s%[2]d a, b; };") + "int f(struct s60 a) { return 1; }", "members"},
		"call bomb":            {doubling("int f0(int a) { return a; }", "int f%[1]d(int a) { return f%[2]d(f%[2]d(a)); }"), "steps"},
		"endless loop":         {inFunction("for (;;) {}"), "steps"},
		"endless count":        {inFunction("for (unsigned i = 0; i >= 0; i++) {}"), "steps"},
		"long count":           {inFunction("for (int i = 0; i < 1000000000; i++) a++"), "steps"},
		"long nest":            {inFunction("for (int i = 0; i < 3000; i++) for (int j = 0; j < 3000; j++) a++"), "steps"},
		"endless sum":          {inFunction("for (;;) a += a >> 3"), "steps"},
		"endless shifts":       {inFunction("int bit = a > 5; for (;;) a = a << 1 | bit"), "steps"},
		"endless branches":     {inFunction("int t[64]; for (int i = 0;; i++) if (a) t[i & 63] = i"), "steps"},
		"endless floats":       {inFunction("double x = 1; for (;;) x = x / 3 + 1"), "steps"},
		"endless copies":       {"struct s { char t[1000000]; } x, y;" + inFunction("for (;;) x = y"), "steps"},
		"endless exits":        {inFunction("int t[9]; for (int i = 0; i >= 0 || i < 0; i++) { if (a == i) break; t[i % 9] = i; }"), "bound"},
		"endless tests":        {inFunction("while (a != 1) a = a & 1 ? 3 * a + 1 : a / 2"), "bound"},
		"endless gotos":        {inFunction("again: if ((a = 5 * a + 1) != 7) goto again"), "bound"},
		"a proof too hard":     {"unsigned f(unsigned a, unsigned b) { while (b) { unsigned r = a % b; a = b, b = r; } return a; }", "bound"},
		"endless proofs":       {inFunction("for (;; a++) for (unsigned char x = a, y = a >> 8, r; y; x = y, y = r) r = x % y"), "bound|steps"},
		"endless recursion":    {inFunction("f(a)"), "nest"},
		"deep recursion":       {inFunction("a = " + strings.Repeat("~", 10_000) + "f(a)"), "nest"},
		"wide secret index":    {"char t[8000000];" + inFunction("t[a] = 1; a = t[a + 1]"), "steps"},
		"wide secret read":     {"char t[4000000];" + inFunction("t[5] = 1; for (;;) a = t[a]"), "steps"},
		"huge bound":           {inFunction("\n#pragma arctyrex bound 2000000000\nwhile (a) a = a * 3 + 1"), "steps|bootstraps"},
		"too many products":    {"long f(long a) { for (int i = 0; i < 10000; i++) a = a * (a + i); return a; }", "bootstraps"},
		"too many quotients":   {"long f(long a, long b) { for (int i = 0; i < 1000000; i++) a = b / (a + i); return a; }", "steps|bootstraps"},
	}
}

func TestExcessIsRefused(t *testing.T) {
	for name, excess := range excesses() {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && strings.Contains(excess[1], "steps") || testing.Short() && len(excess[0]) > 1<<18 {
				t.Skip("runs up to a limit")
			}
			_, _, err := c.Compile(t.Context(), "f.c", []byte(excess[0]), c.Options{})
			if err == nil || len(err.Error()) > 600 || !regexp.MustCompile(`^f\.c:\d+:\d+: (?s).*(`+excess[1]+`)`).MatchString(err.Error()) {
				t.Errorf("got %.600v, want a short message about %s", err, excess[1])
			}
		})
	}
}

// BenchmarkRefusal shows how long it takes to reach each limit.
func BenchmarkRefusal(b *testing.B) {
	for name, excess := range excesses() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := c.Compile(b.Context(), "f.c", []byte(excess[0]), c.Options{}); err == nil {
					b.Fatal("not refused")
				}
			}
		})
	}
}

func TestACountedLoopMayRunPastTheUsualLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("runs past a limit")
	}
	source := "int f(void) { char a[1000] = {1}, b[1000]; int n = 0; for (int i = 0; i < 3000; i++) __builtin_memcpy(b, a, 1000), n += *b; return n; }"
	if got, _ := simulate(t, compile(t, "f.c", source, c.Options{})); got[0] != 3000 {
		t.Errorf("got %d", got[0])
	}
	if _, _, err := c.Compile(t.Context(), "f.c", []byte(strings.Replace(source, "i < 3000", "!(i / 3000)", 1)), c.Options{}); err == nil {
		t.Error("the loop is within the usual limit")
	}
}

// Any one name here would pass the limit if its uses were taken for declarations, or its scopes for one.
func TestLongProgramsAreWithinTheLimitOnNames(t *testing.T) {
	if testing.Short() {
		t.Skip("the programs are long")
	}
	const start = "typedef int T, F(int a); static int g(int a, int b) { return a; } int x;"
	numbered := func(format string) string {
		var b strings.Builder
		for i := range 3000 {
			b.WriteString(strings.ReplaceAll(format, "@", fmt.Sprint(i)))
		}
		return b.String()
	}
	for _, source := range []string{
		numbered("static T (*p@)(T a); struct s@ { T x, y : 3; }; _Static_assert(sizeof(x), \"\");") + inFunction(""),
		numbered("static T h@(T a) { enum { N }; T t = N; done: return t; }") + inFunction(""),
		inFunction(numbered("g(a, x); a * x; a += x; x ? (T)a : a; typeof(x) v@ = x, w@[sizeof x];")),
		inFunction(numbered("for (T i = 0; i < 1; i++) { T t = i; } do { T t; } while (x); if (x) {} else {}")),
	} {
		if _, _, err := c.Compile(t.Context(), "f.c", []byte(start+source), c.Options{}); err != nil {
			t.Errorf("%.100s: %v", source, err)
		}
	}
}

func TestIncludesThatNeverEnd(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"a.h": `#include "b.h"`, "b.h": `#include "a.h"`, "twice.h": "#if __COUNTER__ % 40\n" +
		"#include \"twice.h\"\n#endif\n#if __COUNTER__ % 3\n#include \"twice.h\"\n#endif"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	want := map[string]string{"a.h": "nest more than", "twice.h": "more than", ".": "cannot find", os.DevNull: "cannot find"}
	if exec.Command("mkfifo", filepath.Join(dir, "pipe.h")).Run() == nil && runtime.GOOS != "windows" {
		want["pipe.h"] = "cannot find"
	}
	for header, cause := range want {
		_, _, err := c.Compile(t.Context(), filepath.Join(dir, "f.c"), []byte(`#include "`+header+`"`), c.Options{})
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %s", header, err, cause)
		}
	}
}

// Each of these would otherwise run up to a limit.
func TestCancellingStopsACompilation(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := errors.New("no longer wanted")
	atTheInput := func(string, dag.Type) ([]bool, error) { cancel(cause); return nil, nil }
	for _, name := range []string{"endless loop", "empty macro bomb"} {
		if _, _, err := c.Compile(ctx, "f.c", []byte(excesses()[name][0]), c.Options{Fixed: atTheInput}); !errors.Is(err, cause) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
