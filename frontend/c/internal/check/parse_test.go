package check

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
)

func TestAProgramMayBeCutAnywhere(t *testing.T) {
	paths, _ := filepath.Glob("../../testdata/*.c")
	if len(paths) == 0 {
		t.Fatal("no programs")
	}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		u := newUnit(t.Context(), cpp.Run(t.Context(), path, source, cpp.Options{}))
		for n := 200; n < len(u.tokens); n += 397 {
			if wrong := u.errorInPrefix(n); wrong != nil {
				t.Errorf("%s, cut at token %d: %+v", path, n, wrong)
			}
		}
	}
}
