package arctyrex_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex"
)

func TestCompileFilesReportsPlacesNotesAndStages(t *testing.T) {
	var told []string
	tell := func(s string) { told = append(told, s) }
	sources := []arctyrex.Source{
		{Name: "main.c", Text: []byte("int g(int);\nint unused(int x) { return x; }\nint f(int x) { return g(x); }")},
		{Name: "lib.c", Text: []byte("int g(int x) {\n\treturn /* é */ y;\n}")},
	}
	_, err := arctyrex.CompileFiles(t.Context(), sources, arctyrex.CompileOptions{})
	if fault, ok := errors.AsType[*arctyrex.CompileError](err); !ok || fault.File != "lib.c" || fault.Line != 2 || fault.Column != 17 {
		t.Errorf("got %#v", err)
	}
	_, err = arctyrex.CompileFiles(t.Context(), sources, arctyrex.CompileOptions{Defines: []string{"y=x"}, OnNote: tell, OnStage: tell})
	want := []string{"unrolling the C program", "main.c:3: f is the top function; CompileOptions.Top chooses another, such as unused", "mapping the logic to bootstraps"}
	if err != nil || !slices.Equal(told, want) {
		t.Errorf("got %v, %q", err, told)
	}
}
