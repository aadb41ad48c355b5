package c_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/frontend/c"
)

// FuzzCompile checks that any text gives logic or an error that names the file.
func FuzzCompile(f *testing.F) {
	for _, refusal := range refusals {
		if !strings.Contains(refusal[1], "pragma") { // those are slow
			f.Add(strings.Replace(refusal[0], "‸", "", 1))
		}
	}
	paths, _ := filepath.Glob("testdata/*.c")
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		// Small seeds mutate best: one for each function, after the types that it may need.
		preamble := "typedef signed char int8_t; typedef unsigned char uint8_t; typedef short int16_t; typedef _Bool bool;\n"
		for paragraph := range strings.SplitSeq(string(source), "\n\n") {
			if f.Add(preamble + paragraph); !signature.MatchString(paragraph) {
				preamble += paragraph + "\n"
			}
		}
	}
	outside := regexp.MustCompile(`["<](/|.*\.\.[/\\])`)
	f.Fuzz(func(t *testing.T, source string) {
		if outside.MatchString(source) {
			t.Skip("may name a file of this machine")
		}
		name := filepath.Join("nowhere", "f.c")
		_, _, err := c.Compile(t.Context(), name, []byte(source), c.Options{})
		if err != nil && (!strings.HasPrefix(err.Error(), name) || strings.HasPrefix(err.Error(), name+": internal error")) {
			t.Error(err)
		}
	})
}
