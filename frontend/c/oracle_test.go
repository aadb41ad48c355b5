package c_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

func compile(t *testing.T, name, source string, o c.Options) *dag.Circuit {
	t.Helper()
	logic, top, err := c.Compile(t.Context(), name, []byte(source), o)
	if err != nil {
		t.Fatal(err)
	}
	circuit, err := dag.Map(t.Context(), logic, dag.MapOptions{Name: top, Params: gates.Default(), Goal: o.Goal, Effort: dag.Quick})
	if err != nil {
		t.Fatal(err)
	}
	return circuit
}

// A leaf is one number of a port, with the C expression for it.
type leaf struct {
	dag.Type
	path   string
	unused bool
}

func leavesOf(ports []dag.Port) (leaves []leaf) {
	var walk func(path string, t dag.Type, unused bool)
	walk = func(path string, t dag.Type, unused bool) {
		for i := range t.Len {
			walk(fmt.Sprintf("%s[%d]", path, i), *t.Elem, unused)
		}
		for _, f := range t.Fields {
			walk(path+"."+f.Name, f.Type, unused)
		}
		if t.Width > 0 {
			leaves = append(leaves, leaf{t, path, unused})
		}
	}
	for _, p := range ports {
		walk(strings.Replace(p.Name, "return", "result_", 1), p.Type, p.Unused)
	}
	return leaves
}

func (l leaf) mask() uint64 { return math.MaxUint64 >> (64 - l.Width) }

// draw favours the values at which programs branch.
func (l leaf) draw(r *rand.Rand) uint64 {
	switch roll := r.IntN(10); {
	case roll == 0:
		return []uint64{0, 1, l.mask(), l.mask() >> 1, l.mask()>>1 + 1}[r.IntN(5)]
	case roll < 3:
		return r.Uint64() & l.mask()
	case l.Kind == dag.Char:
		return uint64("aaabbbA  -+0179\x00"[r.IntN(16)])
	case l.Kind != dag.Float:
		return uint64(r.IntN(12)-3) & l.mask()
	}
	x := []float64{float64(r.IntN(40)-20) / 4, math.Ldexp(r.NormFloat64(), r.IntN(60)), r.NormFloat64(), math.Inf(1),
		r.Float64() * 1e-39, r.Float64() * 1e-310}[r.IntN(6)]
	if l.Width == 32 {
		return uint64(math.Float32bits(float32(x)))
	}
	return math.Float64bits(x)
}

func (l leaf) equal(a, b uint64) bool {
	isNaN := func(x uint64) bool {
		return x&(l.mask()>>1) > map[int]uint64{32: 0x7f800000, 64: 0x7ff << 52}[l.Width]
	}
	return (a^b)&l.mask() == 0 || l.Kind == dag.Float && isNaN(a) && isNaN(b)
}

// simulate takes a word for each input leaf, and returns one for each output leaf and the checks that failed.
func simulate(t *testing.T, circuit *dag.Circuit, words ...uint64) (results []uint64, failed []string) {
	t.Helper()
	var bits []bool
	for i, l := range leavesOf(circuit.Inputs) {
		for k := 0; k < l.Width && !l.unused; k++ {
			bits = append(bits, words[i]>>k&1 != 0)
		}
	}
	bits, err := circuit.Simulate(bits)
	if err != nil {
		t.Fatal(err)
	}
	for _, l := range leavesOf(circuit.Outputs) {
		results, bits = append(results, wordOf(bits[:l.Width])), bits[l.Width:]
	}
	for i, message := range circuit.Checks {
		if bits[i] {
			failed = append(failed, message)
		}
	}
	return results, failed
}

func wordOf(bits []bool) (word uint64) {
	for i, set := range bits {
		if set {
			word |= 1 << i
		}
	}
	return word
}

// runGCC builds a program, and returns the words that it writes when it reads the given ones.
func runGCC(t *testing.T, source string, input []uint64) []uint64 {
	t.Helper()
	program := filepath.Join(t.TempDir(), "oracle.exe")
	build := exec.Command(testtool.Need(t, "gcc"), "-w", "-fwrapv", "-fsigned-char", "-ffp-contract=off", "-x", "c", "-", "-o", program, "-lm")
	build.Stdin = strings.NewReader(`#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
static unsigned long word_;
static void get_(void) { read(0, &word_, 8); }
static void put_(unsigned long w) { fwrite(&w, 8, 1, stdout); }
` + source)
	if complaints, err := build.CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, complaints)
	}
	run := exec.Command(program)
	data, _ := binary.Append(nil, binary.NativeEndian, input)
	run.Stdin = bytes.NewReader(data)
	data, err := run.Output()
	if err != nil {
		t.Fatal(err)
	}
	words := make([]uint64, len(data)/8)
	if _, err := binary.Decode(data, binary.NativeEndian, words); err != nil {
		t.Fatal(err)
	}
	return words
}

// A subject is a function that begins a line and is not static.
type subject struct {
	result, name, params string
	circuit              *dag.Circuit
	vectors              [][]uint64
}

var (
	signature = regexp.MustCompile(`(?m)^((?:\w+ )+)(\w+)\(([^()]*)\) \{`)
	parameter = regexp.MustCompile(`(\*?)(\w+)(\[.*)?$`)
)

// caller writes C that reads the inputs, calls the subject and writes the outputs.
// It does so in a process of its own, where statics start afresh.
func (s subject) caller() string {
	var code, arguments []string
	for param := range strings.SplitSeq(strings.TrimSuffix(s.params, "void"), ",") {
		if parts := parameter.FindStringSubmatch(param); parts != nil {
			code = append(code, "static "+strings.NewReplacer("const ", "", "*", "").Replace(param)+";")
			arguments = append(arguments, strings.Repeat("&", len(parts[1]))+parts[2])
		}
	}
	for _, l := range leavesOf(s.circuit.Inputs) {
		if l.Kind == dag.Float {
			code = append(code, fmt.Sprintf("get_(); memcpy(&%s, &word_, %d);", l.path, l.Width/8))
		} else {
			code = append(code, fmt.Sprintf("get_(); %s = word_;", l.path))
		}
	}
	call := s.name + "(" + strings.Join(arguments, ", ") + ");"
	if s.result != "void " {
		call = s.result + "result_ = " + call
	}
	code = append(code, call)
	for _, l := range leavesOf(s.circuit.Outputs) {
		if l.Kind == dag.Float {
			code = append(code, fmt.Sprintf("memcpy(&word_, &%s, %d); put_(word_);", l.path, l.Width/8))
		} else {
			code = append(code, fmt.Sprintf("put_(%s);", l.path))
		}
	}
	return fmt.Sprintf("for (int n_ = 0; n_ < %d; n_++) {\nif (!fork()) {\n%s\nfflush(stdout); _exit(0); }\n"+
		"int status_; wait(&status_); if (status_) return 1; }\n", len(s.vectors), strings.Join(code, "\n"))
}

// agreeWithGCC compares every subject of a file on random inputs, and on those that given returns.
func agreeWithGCC(t *testing.T, path string, given func(*dag.Circuit) []uint64) {
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var subjects []subject
	var input []uint64
	calls, r := "", rand.New(rand.NewPCG(1, 2))
	for _, match := range signature.FindAllStringSubmatch(string(source), -1) {
		s := subject{result: match[1], name: match[2], params: match[3]}
		if strings.HasPrefix(s.result, "static") || s.name == "main" {
			continue
		}
		s.circuit = compile(t, path, string(source), c.Options{Top: s.name})
		if given != nil {
			s.vectors = append(s.vectors, given(s.circuit))
		}
		for range *vectors {
			var words []uint64
			for _, l := range leavesOf(s.circuit.Inputs) {
				words = append(words, l.draw(r))
			}
			s.vectors = append(s.vectors, words)
		}
		subjects, calls, input = append(subjects, s), calls+s.caller(), append(input, slices.Concat(s.vectors...)...)
	}
	if len(subjects) == 0 {
		t.Fatal("no function to compare")
	}
	want := runGCC(t, "#define main harness_\n"+string(source)+"\n#undef main\nint main(void) {\n"+calls+"}", input)
	for _, s := range subjects {
		outputs, wrong := leavesOf(s.circuit.Outputs), false
		for _, words := range s.vectors {
			got, failed := simulate(t, s.circuit, words...)
			for i, l := range outputs {
				if !wrong && (failed != nil || !l.equal(got[i], want[i])) {
					wrong = true
					t.Errorf("%s(%x): %s is %#x, want %#x; failed checks: %q", s.name, words, l.path, got[i], want[i]&l.mask(), failed)
				}
			}
			want = want[len(outputs):]
		}
	}
}
