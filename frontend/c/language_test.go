package c_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
)

var vectors = flag.Int("vectors", 30, "random inputs on which each function is compared with gcc")

func eachFile(t *testing.T, pattern string, test func(t *testing.T, path string)) {
	paths, _ := filepath.Glob(pattern)
	if len(paths) == 0 {
		t.Fatalf("no file matches %s", pattern)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, path) })
	}
}

func TestLanguageAgreesWithGCC(t *testing.T) {
	eachFile(t, "testdata/*.c", func(t *testing.T, path string) {
		if testing.Short() && strings.Contains(path, "float") {
			t.Skip("large circuits")
		}
		agreeWithGCC(t, path, nil)
	})
}

func TestExamplesAgreeWithGCC(t *testing.T) {
	eachFile(t, "../../examples/*.c", func(t *testing.T, path string) {
		data, err := os.ReadFile(strings.TrimSuffix(path, ".c") + ".json")
		if err != nil {
			t.Fatal(err)
		}
		values, err := codec.ParseValues(data)
		if err != nil {
			t.Fatal(err)
		}
		agreeWithGCC(t, path, func(circuit *dag.Circuit) (words []uint64) {
			bits, _, err := values.Bits(circuit.Inputs)
			if err != nil {
				t.Fatal(err)
			}
			for _, l := range leavesOf(circuit.Inputs) {
				if l.unused {
					l.Width = 0
				}
				words, bits = append(words, wordOf(bits[:l.Width])), bits[l.Width:]
			}
			return words
		})
	})
}

// everyOperator returns statements that leave the result of each operator on a and b in r.out.
func everyOperator() (statements string, count int) {
	var all []string
	for _, op := range strings.Fields("+ - * / % & | ^ << >> < <= > >= == != && ||") {
		x, y, defined := "a", "b", "1"
		switch op {
		case "/", "%":
			defined = "b"
		case "<<", ">>":
			defined = "b >= 0 && b < 32"
		}
		all = append(all, fmt.Sprintf("%s ? %s %s %s : 0", defined, x, op, y))
		if !strings.Contains("< <= > >= == != && ||", op) || op == "&" || op == "|" {
			all = append(all, fmt.Sprintf("(t = a, %s ? t %s= b : 0)", defined, op))
		}
	}
	all = append(all, "-a", "+a", "~a", "!a", "(t = a, ++t)", "(t = a, --t)", "(t = a, t++ + 0)", "(t = a, t--, t)", "(t = b)", "a ? b : a", "(_Bool)a")
	for i, e := range all {
		statements += fmt.Sprintf("r.out[%d] = %s;\n", i, e)
	}
	return statements, len(all)
}

func TestEveryOperatorOnAllBytes(t *testing.T) {
	statements, count := everyOperator()
	step := 1
	if testing.Short() {
		step = 61
	}
	for _, mix := range [][2]string{{"signed", "signed"}, {"signed", "unsigned"}, {"unsigned", "signed"}, {"unsigned", "unsigned"}} {
		t.Run(mix[0]+" with "+mix[1], func(t *testing.T) {
			source := fmt.Sprintf("struct all { int out[%[3]d]; } f(%[1]s char a, %[2]s char b) {\nstruct all r; %[1]s char t;\n%[4]sreturn r; }\n",
				mix[0], mix[1], count, statements)
			want := runGCC(t, source+fmt.Sprintf(`int main(void) {
				for (int n = 0; n < 65536; n++) {
					struct all r = f(n, n >> 8);
					for (int i = 0; i < %d; i++) put_((unsigned)r.out[i]);
				}
			}`, count), nil)
			logic, _, err := c.Compile(t.Context(), "f.c", []byte(source), c.Options{})
			if err != nil {
				t.Fatal(err)
			}
			inputs := make([]bool, 16)
			for n := 0; n < 1<<16; n += step {
				for k := range 16 {
					inputs[k] = n>>k&1 != 0
				}
				bits := logic.Evaluate(inputs)
				for i := range count {
					if got := wordOf(bits[32*i:][:32]); got != want[n*count+i] {
						t.Fatalf("a = %#x, b = %#x: %s gives %#x, want %#x", n&255, n>>8, strings.Split(statements, "\n")[i], got, want[n*count+i])
					}
				}
			}
		})
	}
}

// None of these has a bound: what its tests leave of n's range runs out.
func TestLoopsThatEndByThemselvesOnAllBytes(t *testing.T) {
	loops := []string{
		"while (n) { n &= n - 1; s++; }",
		"for (; n; s += 3) n = (n - 1) & n;",
		"for (unsigned x = n * 0x01010101u; x; x &= x - 1) s++;",
		"for (long x = n; x != 0; x &= x - 1) s ^= x;",
		"for (n |= 1; n; n &= n - 1) s++;",
		"for (n *= 4; n; n &= n - 1) s++;",
		"while (n--) s++;",
		"while (--n) s++;",
		"while (n++) s++;",
		"while (n-- > 0) s++;",
		"for (; n > 0; n--) s++;",
		"for (; n >= 7; n -= 3) s++;",
		"for (; n < 100; n += 2) s++;",
		"do s++; while (--n);",
		"while (n != 5) n++, s++;",
		"while (s != (unsigned char)n) s++;",
		"for (unsigned char k = 9 - n; k; k--) s++;",
		"for (n &= 15; n > 0; n--) s++;",
		"for (n >>= 4; n--;) s++;",
		"for (int odd = n & 1; n-- && (odd || s < 9);) s++;",
		"while (n--) { if (n == 77) break; if (n & 1) continue; s++; }",
		"if (n < 2) goto in; while (n) { in: n--, s++; }",
	}
	var functions []string
	calls := ""
	for _, sign := range []string{"unsigned", "signed"} {
		for _, loop := range loops {
			calls += fmt.Sprintf("put_((unsigned)f%d(n));", len(functions))
			functions = append(functions, fmt.Sprintf("int f%d(%s char n) { short s = 0; %s return s * 256 + n; }\n", len(functions), sign, loop))
		}
	}
	want := runGCC(t, strings.Join(functions, "")+"int main(void) { for (int n = 0; n < 256; n++) {"+calls+"} }", nil)
	for i, source := range functions {
		logic, _, err := c.Compile(t.Context(), "f.c", []byte(source), c.Options{})
		if err != nil {
			t.Errorf("%s: %v", source, err)
			continue
		}
		inputs := make([]bool, 8)
		for n := range 256 {
			for k := range inputs {
				inputs[k] = n>>k&1 != 0
			}
			if got := wordOf(logic.Evaluate(inputs)); got != want[n*len(functions)+i] {
				t.Errorf("%sn = %d gives %#x, want %#x", source, n, got, want[n*len(functions)+i])
				break
			}
		}
	}
}
