package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

func bench(t *testing.T, args ...string) (results, error) {
	t.Helper()
	var (
		out strings.Builder
		r   results
	)
	err := run(t.Context(), append(args, "--json"), &out, io.Discard)
	if err == nil {
		err = json.Unmarshal([]byte(out.String()), &r)
	}
	return r, err
}

func TestEverySuiteAgreesInTheClear(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles every workload")
	}
	dir := t.TempDir()
	r, err := bench(t, "all", "--clear", "--report", dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range suites {
		for _, set := range []string{"default", "precise"} {
			if !slices.ContainsFunc(r.Rows, func(r row) bool { return r.Suite == s.name && r.Params == set && r.Cost > 0 }) {
				t.Errorf("%s gave no rows with a cost on %s", s.name, set)
			}
		}
	}
	page, err := os.ReadFile(filepath.Join(dir, "index.html"))
	if err != nil || !strings.Contains(string(page), "<svg") || !strings.Contains(string(page), "seeded") {
		t.Errorf("the report lacks pictures, or does not say that its data is seeded (error %v)", err)
	}
}

func TestEncryptedRun(t *testing.T) {
	if testing.Short() {
		t.Skip("uses the real parameters")
	}
	r, err := bench(t, "transcipher", "--only", "Simon round", "--params", "default")
	if err != nil || len(r.Rows) != 1 || r.Rows[0].Method != measured || r.Rows[0].Bootstraps != 64 {
		t.Fatalf("got %+v, %v; want one measured row of 64 bootstraps", r.Rows, err)
	}
}

func TestEarlierResultsPayForTheirLifts(t *testing.T) {
	if testing.Short() {
		t.Skip("uses the real parameters")
	}
	h := &harness{ctx: t.Context(), log: io.Discard, rng: seeded(), sets: []keySet{{params: arctyrex.PreciseParams()}}}
	if err := h.start(); err != nil {
		t.Fatal(err)
	}
	defer h.engine.Close()
	h.keySet = h.sets[0]
	w := computedOperations(h)[2]
	if err := h.compile(w); err != nil {
		t.Fatal(err)
	}
	outcomes, err := h.evalRuns(h.engine, w)
	if err != nil || len(outcomes) != 1 {
		t.Fatalf("got %d runs on the clock, %v; want one", len(outcomes), err)
	}
	r := h.count(w, outcomes)
	if r.Bootstraps != w.circuit.Info().Bootstraps+32 || math.Abs(r.Cost-float64(outcomes[0].cost)) > 1 {
		t.Errorf("%+v lacks a lift for each of 32 columns, or differs from the engine's cost of %d", r, outcomes[0].cost)
	}
	got, err := h.secret.Decrypt(outcomes[0].result)
	if err := cmp.Or(err, agree(got, w.want)); err != nil {
		t.Error(err)
	}
}

// A chain would flatter us if the compiler could merge its steps.
func TestEachStepOfAChainIsPaidFor(t *testing.T) {
	sets, err := parseSets("default,precise")
	if err != nil {
		t.Fatal(err)
	}
	for _, set := range sets {
		h := &harness{ctx: t.Context(), log: io.Discard, clear: true, rng: seeded(), keySet: set}
		add := func(a, b uint32) uint32 { return a + b }
		if err := h.runWorkloads(chain(h, "add", 4, add), chain(h, "add", 8, add)); err != nil {
			t.Fatal(err)
		}
		if short, long := h.results.Rows[0], h.results.Rows[1]; long.Bootstraps-short.Bootstraps < 4*30 {
			t.Errorf("on %s, four more adds take only %d bootstraps", long.Params, long.Bootstraps-short.Bootstraps)
		}
	}
}

func TestBadChoicesAreNamed(t *testing.T) {
	for flag, want := range map[string]string{
		"--params=fast": `"fast"`, "--params=": `""`, "--params=precise,precise": "at most once", "--only=nosuch": `"nosuch"`, "--skip=bit": "--skip",
	} {
		if _, err := bench(t, "arith", "--clear", flag); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", flag, err, want)
		}
	}
}

func TestReportPutsSetsSideBySide(t *testing.T) {
	dir, r := t.TempDir(), results{Params: "default,precise", Rows: []row{
		{Suite: "gates", Name: "a", Params: "default", Method: measured, Seconds: 6},
		{Suite: "gates", Name: "b", Params: "default", Method: measured, Seconds: 1, Bootstraps: 100, Repeated: true},
		{Suite: "gates", Name: "a", Params: "precise", Method: measured, Seconds: 2},
		{Suite: "gates", Name: "b", Params: "precise", Method: measured, Seconds: 1, Bootstraps: 125, Repeated: true},
	}}
	r.compareSets()
	if err := r.writeReport(dir); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(dir, "index.html"))
	text := strings.Join(strings.Fields(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(string(page), " ")), " ")
	for _, want := range []string{"a 6.00 s 2.00 s 3.00 times default", "b 100 10.0 ms each 125 8.0 ms each 1.25 times default"} {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %q (error %v)", want, err)
		}
	}
}

func TestWrongResultFails(t *testing.T) {
	h := &harness{ctx: t.Context(), log: io.Discard, clear: true, rng: seeded()}
	w := arithWorkloads(h)[0]
	w.want["return"] = w.want["return"].(uint32) + 1
	if err := h.runWorkloads(w); err == nil || !strings.Contains(err.Error(), "wrong result") {
		t.Errorf("got %v, want a wrong result", err)
	}
}

func TestSeriesApproximatesSigmoid(t *testing.T) {
	for i, tolerance := range []float64{0.009, 0.0015} {
		f := precisions[i]
		for z := -2.0; z <= 2; z += 0.125 {
			got := math.Ldexp(float64(f.sigmoid(int64(math.Ldexp(z, f.point)))), -f.fine)
			if want := 1 / (1 + math.Exp(-z)); math.Abs(got-want) > tolerance {
				t.Errorf("%d terms: sigmoid(%v) = %v, want %v", f.terms, z, got, want)
			}
		}
	}
}

func TestModelDeviceFillsLanesAndWaitsForFences(t *testing.T) {
	d := &modelDevice{info: devices.Info{Lanes: 4, Fenced: true}, perGate: time.Second}
	session, _ := d.Open(t.Context(), nil, nil)
	after := time.Now().Add(time.Hour)
	batch := devices.Batch{After: []devices.Fence{after}, Groups: []devices.Group{
		{Op: gates.And, Gates: make([]gates.Gate, 9)}, {Op: gates.Not, Gates: make([]gates.Gate, 99)},
	}}
	fence, err := session.Submit(batch, func(devices.Result) {})
	if took := fence.(time.Time).Sub(after); err != nil || took != 3*time.Second {
		t.Errorf("9 bootstraps on 4 lanes end %v after their fence (error %v), want 3s", took, err)
	}
}

func TestOnlyAFirstRowWithoutNumbersIsAHeader(t *testing.T) {
	const row = "5.1,3.5,1.4,0.2,setosa\n"
	for first, want := range map[string]string{"a,b,c,d,e\n": "1 <nil>", row: "2 <nil>", "5.1,x,1.4,0.2,setosa\n": `row 1: "x"`, "x,3.5,1.4,0.2,setosa\n": `row 1: "x"`} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "iris.csv"), []byte(first+row), 0o600); err != nil {
			t.Fatal(err)
		}
		flowers, _, err := loadFlowers(&harness{data: dir})
		if got := fmt.Sprint(len(flowers), err); !strings.Contains(got, want) {
			t.Errorf("%q gives %s, want %s", first, got, want)
		}
	}
}

func TestNamesStayTextInTheReport(t *testing.T) {
	const name = "</svg></td><script>"
	dir, r := t.TempDir(), results{Hardware: name, Params: name, Notes: []string{name}, Rows: []row{
		{Suite: "gates", Name: name, Params: name, Method: measured, Seconds: 1, Depth: 2, Widths: []int{1, 2}, Baseline: name, Speedup: 1},
		{Suite: "gates", Name: name, Params: name, Method: measured, Seconds: 1, Series: name, Count: 1, Speedup: 1},
	}}
	if err := r.writeReport(dir); err != nil {
		t.Fatal(err)
	}
	if page, err := os.ReadFile(filepath.Join(dir, "index.html")); strings.Contains(string(page), "<script") || strings.Count(string(page), "<svg") != 4 {
		t.Errorf("a name became markup, or a picture is missing (error %v)", err)
	}
}

func TestBadDataIsNamed(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "iris.csv"), []byte("a,b,c,d,e\n1,2,x,4,setosa\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for suite, want := range map[string]string{"logreg": `iris.csv: row 2: "x"`, "mnist": "img_test.bits", "nosuch": `no suite "nosuch"`} {
		if _, err := bench(t, suite, "--clear", "--data", dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", suite, err, want)
		}
	}
}
