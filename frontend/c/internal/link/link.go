// Package link joins checked source files, as a linker does: a function or a global
// that one file declares may be defined by another, or by the library.
package link

import (
	"strings"

	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/frontend/c/internal/library"
)

// Files sets the Definition of what each file leaves to another.
func Files(files []*ir.File) {
	functions, globals := map[string]*ir.Function{}, map[string]*ir.Variable{}
	for _, file := range files {
		for _, f := range file.Functions {
			switch first := functions[f.Name]; {
			case f.Static:
			case first == nil || first.Inline:
				functions[f.Name] = f
			case !f.Inline:
				twice(&f.Symbol, &first.Symbol)
			}
		}
		// A global without an initialiser may stand in several files, as with gcc -fcommon.
		for _, v := range file.Globals {
			switch first := globals[v.Name]; {
			case !v.Defined:
			case first == nil || first.Init == nil && v.Init != nil:
				globals[v.Name] = v
			case v.Init != nil:
				twice(&v.Symbol, &first.Symbol)
			}
		}
	}
	for _, file := range files {
		for _, f := range file.Declared {
			if !f.Defined && !f.Static {
				f.Definition = functions[f.Name]
			}
		}
		for _, v := range file.Globals {
			if other := globals[v.Name]; other != nil && other != v {
				if !alike(v.Type, other.Type) {
					v.Pos.Fail("%s is defined with another type at %s", v.Name, other.Pos)
				}
				v.Definition = other
			}
		}
	}
}

func twice(second, first *ir.Symbol) {
	second.Pos.Fail("%s is already defined at %s\nmake one of them static", second.Name, first.Pos)
}

// alike compares types of different files, each of which has its own copy of a struct.
func alike(a, b *ir.Type) bool {
	if a.Kind != b.Kind || a.IsComplete() && b.IsComplete() && a.Size() != b.Size() {
		return false
	}
	return a.Kind != ir.Array || alike(a.Elem, b.Elem)
}

// Reachable returns the variables of static storage that a function can reach.
// What no file defines, it takes from the library.
func Reachable(top *ir.Function) (statics []*ir.Variable) {
	seen := map[*ir.Symbol]bool{&top.Symbol: true}
	queue := []*ir.Symbol{&top.Symbol}
	visit := func(s *ir.Symbol) (first bool) {
		if first = !seen[s]; first {
			seen[s], queue = true, append(queue, s)
		}
		return first
	}
	for ; len(queue) > 0; queue = queue[1:] {
		inLibrary := queue[0].Pos.File.Builtin // which is shared, and needs nothing
		for _, f := range queue[0].Functions {
			if !inLibrary && !f.Resolved().Defined && f.Definition == nil {
				if f.Definition = library.Function(f.Name); f.Definition == nil {
					f.Definition = library.Function(strings.TrimPrefix(f.Name, "__builtin_"))
				}
			}
			visit(&f.Resolved().Symbol)
		}
		for _, v := range queue[0].Statics {
			if !inLibrary && !v.Resolved().Defined {
				v.Definition = library.Global(v.Name)
			}
			if v = v.Resolved(); v.Defined && visit(&v.Symbol) {
				statics = append(statics, v)
			}
		}
	}
	return statics
}
