// Package c compiles a C function to logic. docs/c-language.md states the language.
package c

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/check"
	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/frontend/c/internal/lower"
	"github.com/arctyrex/arctyrex/internal/text"
)

// Options adjust Compile.
type Options struct {
	// Top names the function to compile. By default it is the last that is not
	// static, and main only if there is no other.
	Top         string
	Defines     []string // NAME or NAME=VALUE
	IncludeDirs []string
	// OnInclude, if not nil, is called before an included file is read. An error ends the compilation.
	OnInclude func(path string) error
	// Goal chooses between forms of arithmetic.
	Goal dag.Goal
	// Fixed, if not nil, gives the parameters that are known at compile time.
	Fixed dag.Fixed
}

// Compile returns the logic of a C function, and the function's name. The file's
// name appears in errors, and quoted includes are found beside it. Once ctx
// is done, the error wraps its cause.
func Compile(ctx context.Context, name string, source []byte, o Options) (logic *dag.Builder, top string, err error) {
	defer diag.Catch(name, &err)
	tokens := cpp.Run(ctx, name, source, cpp.Options{Defines: o.Defines, IncludeDirs: o.IncludeDirs, OnInclude: o.OnInclude})
	functions := check.Program(ctx, tokens, o.Top, lower.NewFolder(ctx))
	f, err := chooseTop(functions, o.Top)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", name, err)
	}
	logic, err = lower.Circuit(ctx, f, o.Goal, o.Fixed)
	return logic, f.Name, err
}

func chooseTop(functions []*ir.Function, wanted string) (*ir.Function, error) {
	var names []string
	for _, f := range slices.Backward(functions) {
		if f.Name == wanted || wanted == "" && !f.Static {
			return f, nil
		}
		names = append(names, f.Name)
	}
	switch {
	case len(names) == 0 && wanted == "":
		return nil, errors.New("the file defines no function")
	case len(names) == 0:
		return nil, fmt.Errorf("there is no function %s", text.Name(wanted))
	case wanted == "":
		return nil, fmt.Errorf("every function is static; choose one with --top: %s", text.List(names))
	}
	return nil, fmt.Errorf("there is no function %s; the file has %s", text.Name(wanted), text.List(names))
}
