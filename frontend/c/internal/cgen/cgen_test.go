package cgen

import (
	"flag"
	"iter"
	"runtime"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/internal/testtool"
)

var sanitized = flag.Uint64("sanitize", 20, "how many programs to run under gcc's sanitizers")

func needGCC(t *testing.T) string {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the oracle is gcc on Linux for x86-64")
	}
	return testtool.Need(t, "gcc")
}

// batches yields the programs of some seeds, in groups that share one run of gcc.
func batches(first, count uint64) iter.Seq[[]Program] {
	const size = 100
	return func(yield func([]Program) bool) {
		for done := uint64(0); done < count; done += size {
			batch := make([]Program, min(size, count-done))
			for i := range batch {
				batch[i] = Generate(first + done + uint64(i))
			}
			if !yield(batch) {
				return
			}
		}
	}
}

// The sanitizers see undefined behaviour, and a second optimisation level would
// change much of what is unspecified.
func TestProgramsAreWellDefined(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	gcc, dir := needGCC(t), t.TempDir()
	for batch := range batches(0, *sanitized) {
		plain, err := Run(gcc, dir, batch, 8, "-Werror=incompatible-pointer-types", "-Werror=discarded-qualifiers",
			"-Werror=int-conversion", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
		if err != nil {
			t.Fatal(err)
		}
		// From -O1 on, gcc 12's -fipa-modref drops a valid store of a struct to a row of an array parameter.
		optimised, err := Run(gcc, dir, batch, 8, "-Og", "-fstrict-aliasing")
		if err != nil {
			t.Fatal(err)
		}
		for i, p := range batch {
			for vector, want := range plain[i] {
				if err := p.difference(optimised[i][vector], want); err != nil {
					t.Fatalf("seed %d: at -Og, %v\n%s", p.Seed, err, p.Source())
				}
			}
		}
	}
}

func TestProgramsCoverTheLanguage(t *testing.T) {
	var all strings.Builder
	for seed := range uint64(300) {
		all.WriteString(Generate(seed).Source())
	}
	for _, construct := range []string{
		"bool", "long long", "enum ", "typedef ", "struct ", "union ", " : 3;", "][", "{.m", "{[", `= "`, "static const", "sizeof(",
		"**", ")->", "NULL", "cursor", "else if", "switch", "default:", "break;", "continue;", "goto ", "do {", "while (",
		"depth - 1", "#pragma arctyrex bound", " / ", " % ", " << ", " >>= ", "(float)", "(double)", "0x1p", "memcpy",
		"middle", "inward", "children", "shifted", "limited", "skipped", "goto again",
	} {
		if !strings.Contains(all.String(), construct) {
			t.Errorf("no program has %q", construct)
		}
	}
	if first, again := Generate(7), Generate(7); first.Source() != again.Source() {
		t.Error("a seed gave two programs")
	}
}

func TestReduceKeepsOnlyWhatFails(t *testing.T) {
	p := Program{text: mark(statementMark, "a;") +
		mark(statementMark, "b = "+mark(integerMark, mark(integerMark, "x")+" + "+mark(integerMark, "fault"))+";")}
	p = p.Reduce(func(p Program) bool { return strings.Contains(p.text, "fault") })
	if got := unmarked(p.text); got != "b = fault;" {
		t.Errorf("reduced to %q", got)
	}
}
