package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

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
		if s.name != "peers" && !slices.ContainsFunc(r.Rows, func(r row) bool { return r.Suite == s.name }) {
			t.Errorf("%s gave no rows", s.name)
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
	r, err := bench(t, "transcipher", "--only", "Simon round")
	if err != nil || len(r.Rows) != 1 || r.Rows[0].Method != measured || r.Rows[0].Bootstraps != 64 {
		t.Fatalf("got %+v, %v; want one measured row of 64 bootstraps", r.Rows, err)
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
	dir, r := t.TempDir(), results{Hardware: name, Notes: []string{name}, Rows: []row{
		{Suite: "gates", Name: name, Method: measured, Seconds: 1, Depth: 2, Widths: []int{1, 2}, Baseline: name, Speedup: 1},
		{Suite: "gates", Name: name, Method: measured, Seconds: 1, Series: name, Count: 1, Speedup: 1},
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
