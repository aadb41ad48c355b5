package c

import (
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// A decimalsPragma is a #pragma arctyrex decimals, and where it stands.
type decimalsPragma struct {
	ir.Decimals
	file, index int // of the token that follows it
}

// cutDecimals takes those pragmas out of each file's tokens, in place.
func cutDecimals(sources [][]cpp.Token) (pragmas []decimalsPragma) {
	for file, tokens := range sources {
		rest, depth := tokens[:0], 0
		for _, t := range tokens {
			switch depth += braceStep(t); {
			case t.Kind != cpp.Decimals:
				rest = append(rest, t)
			case depth > 0:
				t.Pos.Fail("this pragma must stand before the top function, outside all braces")
			default:
				pragmas = append(pragmas, decimalsPragma{ir.Decimals{Pos: t.Pos, Path: t.Text, Places: int(t.Value)}, file, len(rest)})
			}
		}
		sources[file] = rest
	}
	return pragmas
}

func braceStep(t cpp.Token) int {
	switch t.Text {
	case "{":
		return 1
	case "}":
		return -1
	}
	return 0
}

// A pragmaGroup holds the pragmas that stand before the same function.
type pragmaGroup struct {
	pragmas   []ir.Decimals
	next      *ir.Function // the first to be declared or defined after them, or nil
	beforeTop bool         // the top function is defined further down in their file
	afterTop  bool         // or further up
}

// decimalsOf returns the pragmas that are meant for the top function. Helpers may
// stand between it and them, and a program may hold several top functions with pragmas
// for each. Pragmas that could be meant either way are an error.
func decimalsOf(top *ir.Function, files []*ir.File, sources [][]cpp.Token, pragmas []decimalsPragma) []ir.Decimals {
	if len(pragmas) == 0 {
		return nil
	}
	var groups []pragmaGroup
	for i, tokens := range sources {
		here := slices.DeleteFunc(slices.Clone(pragmas), func(p decimalsPragma) bool { return p.file != i })
		groups = append(groups, groupPragmas(here, tokens, visibleFunctions(files, files[i]), top)...)
	}
	var meant []ir.Decimals
	own, called := map[string]bool{}, calledFrom(top)
	for _, g := range groups {
		if g.next == top {
			meant = append(meant, g.pragmas...)
			for _, d := range g.pragmas {
				own[d.Path] = true
			}
		}
	}
	for _, g := range groups {
		f, fitsTop := g.next, hasPorts(top, g.pragmas)
		fitsNext := f != nil && hasPorts(f, g.pragmas)
		restated := !slices.ContainsFunc(g.pragmas, func(d ir.Decimals) bool { return !own[d.Path] })
		switch {
		case f == top:
		case g.afterTop && !fitsNext:
			g.pragmas[0].Pos.Fail("this pragma must stand before the top function, %s", top.Name)
		case !g.beforeTop:
		case !fitsNext, f.Static && len(own) == 0 && fitsTop:
			meant = append(meant, g.pragmas...)
		case !fitsTop, restated, !f.Static && !called[f]: // they are f's
		default:
			g.pragmas[0].Pos.Fail("this pragma could be meant for %s or for the top function, %s\n"+
				"move it to just before %[2]s, or state there what holds for %[2]s, with 0 for no decimal places", f.Name, top.Name)
		}
	}
	return meant
}

// visibleFunctions returns the program's functions by the names that they have in a file.
func visibleFunctions(files []*ir.File, file *ir.File) map[string]*ir.Function {
	visible := map[string]*ir.Function{}
	for _, other := range append(slices.Clip(files), file) {
		for _, f := range other.Functions {
			if other == file || !f.Static {
				visible[f.Name] = f
			}
		}
	}
	return visible
}

// groupPragmas groups the pragmas of one file.
func groupPragmas(pragmas []decimalsPragma, tokens []cpp.Token, functions map[string]*ir.Function, top *ir.Function) (groups []pragmaGroup) {
	topAt := slices.IndexFunc(tokens, func(t cpp.Token) bool { return t.Pos == top.Pos && t.Text == top.Name })
	at := -1
	for _, p := range pragmas {
		if p.index > at {
			g := pragmaGroup{beforeTop: p.index <= topAt, afterTop: topAt >= 0 && p.index > topAt}
			g.next, at = nextFunction(tokens, p.index, functions)
			groups = append(groups, g)
		}
		last := &groups[len(groups)-1]
		last.pragmas = append(last.pragmas, p.Decimals)
	}
	return groups
}

// nextFunction finds the first of the functions that is declared or defined from start on.
func nextFunction(tokens []cpp.Token, start int, functions map[string]*ir.Function) (f *ir.Function, at int) {
	for at, depth := start, 0; at < len(tokens)-1; at++ {
		t := tokens[at]
		depth += braceStep(t)
		if f := functions[t.Text]; f != nil && depth == 0 && (tokens[at+1].Text == "(" || t.Pos == f.Pos) {
			return f, at
		}
	}
	return nil, len(tokens)
}

// hasPorts reports whether every path starts with a parameter or the result of f.
func hasPorts(f *ir.Function, group []ir.Decimals) bool {
	names := map[string]bool{"return": f.Type.Elem.Kind != ir.Void}
	for _, p := range f.Params {
		names[p.Name] = true
	}
	return !slices.ContainsFunc(group, func(d ir.Decimals) bool {
		name, _, _ := strings.Cut(d.Path, ".")
		return !names[name]
	})
}

// calledFrom returns the functions that top can reach.
func calledFrom(top *ir.Function) map[*ir.Function]bool {
	called := map[*ir.Function]bool{}
	for queue := []*ir.Function{top}; len(queue) > 0; queue = queue[1:] {
		for _, f := range queue[0].Functions {
			if f = f.Resolved(); !called[f] {
				called[f], queue = true, append(queue, f)
			}
		}
	}
	return called
}
