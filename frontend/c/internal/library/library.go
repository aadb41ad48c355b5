// Package library holds the standard functions that are written in C. Those that it
// only declares are computed by package lower, or cannot be part of a circuit.
package library

import (
	"context"
	_ "embed"
	"slices"
	"sync"

	"github.com/arctyrex/arctyrex/frontend/c/internal/check"
	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/frontend/c/internal/lower"
)

var (
	//go:embed source/library.c
	general string
	//go:embed source/math.c
	math string
)

// checked is shared by all compilations, so nothing may change it.
var checked = sync.OnceValue(func() *ir.File {
	ctx := context.Background() // every later compilation needs the whole of it
	tokens := cpp.Run(ctx, "library.c", []byte(general+math), cpp.Options{})
	file := check.Program(ctx, [][]cpp.Token{tokens}, check.Options{Fold: lower.NewFolder(ctx)})[0]
	file.Functions[0].Pos.File.Builtin = true
	return file
})

// Function returns the library's definition or declaration of a function, or nil.
func Function(name string) *ir.Function {
	all := checked().Declared
	if i := slices.IndexFunc(all, func(f *ir.Function) bool { return f.Name == name && !f.Static }); i >= 0 {
		return all[i]
	}
	return nil
}

// Global returns a variable that the library defines, or nil.
func Global(name string) *ir.Variable {
	all := checked().Globals
	if i := slices.IndexFunc(all, func(v *ir.Variable) bool { return v.Name == name && v.Defined }); i >= 0 {
		return all[i]
	}
	return nil
}
