package peer

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

func TestMissingCargoIsNamed(t *testing.T) {
	for _, name := range []string{"PATH", "HOME", "USERPROFILE"} {
		t.Setenv(name, t.TempDir())
	}
	if _, err := Build(t.Context(), io.Discard); !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), "cargo") {
		t.Errorf("got %v", err)
	}
}

func TestAgainstTFHERust(t *testing.T) {
	if os.Getenv("ARCTYREX_PEER") == "" {
		t.Skip("set ARCTYREX_PEER=1 to build TFHE-rs and run against it")
	}
	h, err := Build(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(h.Version, "1.7.") {
		t.Errorf("the version is %q", h.Version)
	}
	for _, p := range []gates.Params{gates.Default(), gates.Paper()} {
		if _, err := h.CrossCheck(t.Context(), p); err != nil {
			t.Errorf("%s: %v", p.Literal().Name, err)
		}
	}
	if _, err := h.Gates(t.Context(), gates.Default(), 8, Options{Threads: 1}); err != nil {
		t.Error(err)
	}
	for _, op := range []Operation{Add32, Multiply32, Less32, Dot16, AddChain, MultiplyChain, MinimumChain} {
		for _, computed := range []bool{false, true} {
			if _, err := h.Integer(t.Context(), Job{op, computed, 2}, Options{}); err != nil {
				t.Error(err)
			}
		}
	}
}
