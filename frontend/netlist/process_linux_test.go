package netlist

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex/internal/testtool"
)

// fakeYosys puts a script on the PATH in the place of Yosys. It returns a check
// that no temporary file is left.
func fakeYosys(t *testing.T, script string) (checkClean func()) {
	t.Helper()
	bin, scratch := t.TempDir(), t.TempDir()
	if err := os.WriteFile(filepath.Join(bin, "yosys"), []byte("#!/bin/sh\n: >\"$TMPDIR/litter\"\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	t.Setenv("TMPDIR", scratch)
	return func() {
		if left, _ := os.ReadDir(scratch); len(left) > 0 {
			t.Errorf("%s was left behind", left[0].Name())
		}
	}
}

func TestCancellingEndsTheChildrenOfYosys(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PIPE", pipe)
	// The first dialect fails, and that error must not hide the cancellation.
	t.Setenv("REAL", testtool.Need(t, "yosys"))
	defer fakeYosys(t, `case "$*" in *-ppdump*) exec "$REAL" "$@";; *" -sv "*) ;; *) echo "ERROR: syntax error" >&2; exit 1;; esac
(sleep 20; echo survived) >"$PIPE" & wait`)()
	ctx, cancel := context.WithCancel(t.Context())
	said := make(chan []byte, 1)
	go func() {
		f, _ := os.Open(pipe) // returns once the child runs
		defer f.Close()
		cancel()
		words, _ := io.ReadAll(f)
		said <- words
	}()
	if _, _, err := Read(ctx, "m.v", []byte("module m(); endmodule"), Options{}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if words := <-said; len(words) > 0 {
		t.Errorf("the child %s", words)
	}
}

func TestYosysIsStoppedAtTheLimitOfANetlist(t *testing.T) {
	if testing.Short() {
		t.Skip("the output is large")
	}
	defer fakeYosys(t, "head -c 200000000 /dev/zero; sleep 20")()
	wantError(t, "module m(); endmodule", Options{}, "n: the netlist that Yosys makes of it is larger than 128 MiB")
}

func TestYosysIsStoppedAtItsLimits(t *testing.T) {
	testtool.Need(t, "yosys")
	before := yosysLimits
	defer func() { yosysLimits = before }()
	yosysLimits.Memory = 64 << 20
	wantError(t, "module m(input a, output y); assign y = ^{16000000{a}}; endmodule", Options{}, "n: stopped Yosys at its limit of 64 MiB of memory")
	yosysLimits = before
	const endless = "module m(output reg y); integer i; always @* for (i = 0; i >= 0; i = i) y = 0; endmodule"
	yosysLimits.ProcessorTime = time.Second
	wantError(t, endless, Options{}, "n: stopped Yosys at its limit of 1 seconds of processor time")
	yosysLimits = before
	yosysLimits.Time = 200 * time.Millisecond
	wantError(t, endless, Options{}, "n: stopped Yosys at its limit of 0.2 seconds")
}
