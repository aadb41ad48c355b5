package c_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/frontend/c"
)

// builtInHeaders returns the text of all, and an #include for each that gcc has too.
func builtInHeaders(t *testing.T) (text, includes string) {
	const folder = "internal/cpp/include/"
	top, _ := filepath.Glob(folder + "*.h")
	below, _ := filepath.Glob(folder + "*/*.h")
	for _, path := range append(top, below...) {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		text += string(content)
		if name := filepath.ToSlash(path)[len(folder):]; !slices.Contains([]string{"predefined.h", "bits/gcc.h", "tgmath.h"}, name) {
			includes += "#include <" + name + ">\n"
		}
	}
	return text, includes
}

// Each number must have gcc's value, size and sign, each type its size, and each function its type.
func TestHeadersAgreeWithGlibc(t *testing.T) {
	text, includes := builtInHeaders(t)
	var expressions []string
	notANumber := regexp.MustCompile(`^(__ARCTYREX__|ATOMIC_FLAG_INIT|U?INTMAX_C|__GNUC.*__|__GLIBC_MINOR__|math_errhandling|__USE_MISC|NAN|HUGE_VALL|.*LDBL_(EPS|MIN|MAX|TRUE|DENORM).*)$`)
	for _, m := range regexp.MustCompile(`(?m)^#define (\w+) ([-\d].*|\([-\d].*|[A-Z_][A-Z_\d]+|"l?h*[diouxX]")$`).FindAllStringSubmatch(text, -1) {
		switch name := m[1]; {
		case m[2][0] == '"':
			expressions = append(expressions, fmt.Sprintf("sizeof %[1]s << 16 | %[1]s[0] << 8 | %[1]s[1]", name))
		case !notANumber.MatchString(name):
			expressions = append(expressions, "bits("+name+")", fmt.Sprintf("2 * sizeof(%[1]s) + ((__typeof__(%[1]s))-1 < 0)", name))
		}
	}
	for _, m := range regexp.MustCompile(`(?m)^#define (\w+_TYPE__) |^typedef .* (\w+);$`).FindAllStringSubmatch(text, -1) {
		if name := m[1] + m[2]; name != "FILE" && name != "va_list" {
			expressions = append(expressions, "sizeof("+name+")")
		}
	}
	if len(expressions) < 900 {
		t.Fatalf("only %d expressions", len(expressions))
	}
	source := includes + "#define bits(x) ((union { double d; unsigned long u; }){x}.u ^ (unsigned long)_Generic(x, float: 0, double: 0, default: x))\n" +
		fmt.Sprintf("void f(unsigned long out[%d]) {\n", len(expressions))
	for i, e := range expressions {
		source += fmt.Sprintf("out[%d] = %s;\n", i, e)
	}
	source += "}\n"
	functions := regexp.MustCompile(`(?m)^[a-zF]\w* [^{}=\n]*\(.*\);$`).FindAllString(text, -1)
	functions = slices.DeleteFunc(functions, func(line string) bool { return strings.Contains(line, "__builtin_") })
	redeclared := regexp.MustCompile(`(\w+)\(`).ReplaceAllString(strings.Join(functions, "\n"), "($1)(")
	want := runGCC(t, source+redeclared+fmt.Sprintf("\nint main(void) { unsigned long out[%[1]d]; f(out); for (int i = 0; i < %[1]d; i++) put_(out[i]); }", len(expressions)), nil)
	got, _ := simulate(t, compile(t, "f.c", source, c.Options{}))
	for i, e := range expressions {
		if got[i] != want[i] {
			t.Errorf("%s is %#x, want %#x", e, got[i], want[i])
		}
	}
}

// A function that a header does not set apart must be of use in a circuit, at least on public values.
func TestEveryFunctionOfTheHeadersIsBuiltIn(t *testing.T) {
	text, includes := builtInHeaders(t)
	text = regexp.MustCompile(`(?s)Only for code outside.*?#endif`).ReplaceAllString(text, "")
	source, count := includes+"#include <fenv.h>\nint f(int which) { char s[64] = \"a\"; void *p = s;\n", 0
	for _, line := range regexp.MustCompile(`(?m)^[a-z]\w* [^{}=\n]*\(.*\);$`).FindAllString(text, -1) {
		line = strings.ReplaceAll(line, "int (*)(const void *, const void *)", "void *")
		for _, m := range regexp.MustCompile(`(\w+)\(([^()]*)\)`).FindAllStringSubmatch(line, -1) {
			args := regexp.MustCompile(`[^,]+`).ReplaceAllStringFunc(strings.TrimSuffix(m[2], "void"), func(parameter string) string {
				return map[bool]string{true: "p", false: "1"}[strings.Contains(parameter, "*")]
			})
			if count++; m[1] != "__builtin_va_area" {
				source += fmt.Sprintf("if (which == %d) %s(%s);\n", count, m[1], args)
			}
		}
	}
	if _, _, err := c.Compile(t.Context(), "f.c", []byte(source+"return s[0]; }"), c.Options{}); err != nil || count < 200 {
		t.Errorf("%d functions: %v", count, err)
	}
}

// evaluate compiles a function of one int, and returns its result and the notes.
func evaluate(t *testing.T, o c.Options, x uint64, sources ...string) (result uint64, notes string) {
	t.Helper()
	var files []c.File
	for i, source := range sources {
		files = append(files, c.File{Name: string(rune('a'+i)) + ".c", Text: []byte(source)})
	}
	o.OnNote = func(note string) { notes += note + "\n" }
	logic, _, err := c.CompileFiles(t.Context(), files, o)
	if err != nil {
		return 0, err.Error()
	}
	bits := make([]bool, 32)
	for i := range bits {
		bits[i] = x>>i&1 != 0
	}
	return wordOf(logic.Evaluate(bits)[:32]), notes
}

// An outcome is what a program gives for 5, and a pattern for all of its notes or its error.
type outcome struct {
	sources []string
	options c.Options
	want    uint64
	says    string
}

func expect(t *testing.T, outcomes []outcome) {
	t.Helper()
	for _, o := range outcomes {
		got, said := evaluate(t, o.options, 5, o.sources...)
		if got != o.want || (o.says == "") != (said == "") || !regexp.MustCompile(o.says).MatchString(said) {
			t.Errorf("%s\ngives %d, %q; want %d, %q", strings.Join(o.sources, "\n--\n"), got, said, o.want, o.says)
		}
	}
}

func gives(want uint64, says string, sources ...string) outcome {
	return outcome{sources: sources, want: want, says: says}
}

func (o outcome) with(options c.Options) outcome {
	o.options = options
	return o
}

func TestCodeThatPicksAssemblyStillCompiles(t *testing.T) {
	const (
		packed   = "#ifdef __GNUC__\n#define TIGHT __attribute__((packed))\n#else\n#define TIGHT\n#endif\nstruct TIGHT s { char c; int i; };\n"
		inPlace  = "struct s { char c; int i; }\n#ifdef __GNUC__\n__attribute__((packed))\n#endif\n;\n"
		assembly = `__asm__("incl %0" : "+r"(x));`
		indirect = "int f(int x) {\n#ifdef FAST\n" + assembly + "\n#else\nx++;\n#endif\nreturn 10 * x + sizeof(struct s); }"
	)
	direct := func(test string) string {
		return "int f(int x) {\n#if " + test + "\n" + assembly + "\n#else\nx++;\n#endif\n#if __GNUC__ && __x86_64__\nx *= 10;\n#endif\nreturn x + sizeof(struct s); }"
	}
	expect(t, []outcome{
		gives(65, `^a.c:9: assembly .*__GNUC__, __x86_64__ .*\n$`, packed+direct("defined __GNUC__ && defined __x86_64__")),
		gives(65, "__GNUC__", inPlace+direct("__GNUC__ >= 4")),
		gives(65, "__x86_64__", packed+"#ifdef __x86_64__\n#define FAST\n#endif\n"+indirect),
		gives(65, "__GNUC__", packed+"#ifdef __GNUC__\n#define FAST\n#endif\n"+indirect),
		gives(65, "__GNUC__", inPlace+"#ifdef __GNUC__\n#define FAST\n#endif\n"+indirect),
		gives(65, "__GNUC__", "#ifdef __GNUC__\n#define FAST\n#define TIGHT __attribute__((packed))\n#define STOP asm(\"hlt\")\n#else\n#define TIGHT\n#endif\nstruct TIGHT s { char c; int i; };\n"+indirect),
		gives(6, "__x86_64__", "int f(int x) {\n#ifdef __x86_64__\n"+assembly+"\n#endif\n#ifndef __x86_64__\nx++;\n#endif\nreturn x; }"),
		gives(5, "immintrin.h.*__amd64__", "#ifdef __amd64__\n#include <immintrin.h>\n#endif\nint f(int x) { return x; }"),
		gives(5, "__linux__", "#ifdef __linux__\n#include <sys/mman.h>\n#endif\nint f(int x) { return x; }"),
		gives(6, "__GNUC__", "#ifdef __GNUC__\ntypedef int v __attribute__((vector_size(16)));\n#endif\nint f(int x) { return x + 1; }"),
		gives(6, "__USE_MISC", "#include <stdlib.h>\nenum { LITTLE_ENDIAN, BIG_ENDIAN };\nint f(int x) { return x + BIG_ENDIAN; }"),
		gives(11, "", packed+direct("defined __x86_64__")).with(c.Options{Undefines: []string{"__x86_64__"}}),
		gives(0, "^a.c:1:16: assembly", "int f(int x) { "+assembly+" return x; }"),
		gives(0, "^a.c:4:.* y is not declared", "#ifndef __GNUC__\n#error unknown compiler\n#endif\nint f(int x) { return y; }"),
	})
}

func TestComparingTwoUndefinedNamesDrawsAWarning(t *testing.T) {
	const f = "\n#endif\nint f(int x) { return x; }"
	expect(t, []outcome{
		gives(5, "^a.c:1: neither BYTE_ORDER nor BIG_ENDIAN is a macro.*\n$", "#if (BYTE_ORDER) == BIG_ENDIAN"+f),
		gives(5, "a.c:3: neither FAST nor SLOW", "#define MODE FAST\n#if 0\n#elif MODE >= SLOW"+f),
		gives(5, "", "#include <sys/types.h>\n#if BYTE_ORDER == BIG_ENDIAN"+f),
		gives(5, "", "#if defined A && A == B || A > 1 || A + B == 0"+f),
	})
}

func TestAProgramMayUseTheNamesOfHeadersAndOfC23(t *testing.T) {
	expect(t, []outcome{
		gives(8, "", "#define gamma 1\n#define y0 2\n#include <math.h>\nstatic int y1, j0[2] = {gamma, y0};\nint f(int x) { return x + y1 + j0[0] + j0[1]; }"),
		gives(7, "", "typedef long long int64_t;\nstatic int random = 1;\n#include <stdlib.h>\ntypedef unsigned char uint;\nstatic int htobe32(int x) { return x; }\n"+
			"int f(int x) { int ushort = sizeof(uint); return htobe32(x) + ushort + random; }"),
		gives(5, "__USE_MISC", "#include <stdlib.h>\nint ulong, off_t;\nint f(int x) { return x + ulong + off_t; }"),
		gives(2, "", "static_assert(true, \"\"); static bool g(bool, bool *); static bool g(bool a, bool *p) { return a && p == nullptr; }\n"+
			"int f(int x) { return g(x, nullptr) + (bool)x + false; }"),
		gives(5, "", "typedef enum { false, true } bool;\nint f(int x) { bool b = x; return b; }"),
		gives(5, "", "typedef unsigned char u8; typedef u8 bool;\nint f(int x) { return (bool)x; }"),
		gives(6, "", "int f(int bool) { return bool + true; }"),
		gives(6, "", "enum e : unsigned char { A = 255 };\nint f(int x) { return x + sizeof(enum e); }"),
	})
}
