package c

import (
	"errors"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/internal/text"
)

// chooseTop returns the function to compile, and a note if another could have been meant.
func chooseTop(files []*ir.File, wanted string) (top *ir.Function, note string, err error) {
	called, imported := map[*ir.Function]bool{}, map[*ir.Function]bool{}
	for _, file := range files {
		use := func(user *ir.Symbol) {
			for _, f := range user.Functions {
				called[f.Resolved()] = called[f.Resolved()] || &f.Symbol != user
				imported[f.Definition] = true
			}
		}
		for _, f := range file.Functions {
			use(&f.Symbol)
		}
		for _, v := range file.Globals {
			use(&v.Symbol)
		}
	}
	// The best candidate comes first: files that no other calls into, and in each the last function.
	var own, libraries []*ir.Function
	for _, file := range files {
		functions := slices.Clone(file.Functions)
		if slices.Reverse(functions); slices.ContainsFunc(functions, func(f *ir.Function) bool { return imported[f] }) {
			libraries = append(libraries, functions...)
		} else {
			own = append(own, functions...)
		}
	}
	all := append(own, libraries...)
	those := func(are func(*ir.Function) bool) []*ir.Function {
		return slices.DeleteFunc(slices.Clone(all), func(f *ir.Function) bool { return !are(f) })
	}
	candidates := those(func(f *ir.Function) bool { return f.Name == wanted && !f.Static })
	switch marked := those(func(f *ir.Function) bool { return f.Top }); {
	case wanted != "" && len(candidates) == 0:
		candidates = those(func(f *ir.Function) bool { return f.Name == wanted })
	case wanted == "" && len(marked) > 0:
		candidates, called = marked, nil
	case wanted == "":
		candidates = those(func(f *ir.Function) bool { return !f.Static })
	}
	if len(candidates) == 0 {
		return nil, "", noTop(namesOf(all), wanted)
	}
	top = candidates[0]
	others := namesOf(slices.DeleteFunc(candidates, func(f *ir.Function) bool { return called[f] || f.Inline || f.Name == top.Name }))
	if len(others) > 0 {
		note = fmt.Sprintf("%s: %s is the top function; CompileOptions.Top chooses another, such as %s", top.Pos, top.Name, text.List(others))
	}
	return top, note, nil
}

func namesOf(functions []*ir.Function) (names []string) {
	for _, f := range functions {
		names = append(names, f.Name)
	}
	return names
}

func noTop(names []string, wanted string) error {
	switch {
	case len(names) == 0 && wanted == "":
		return errors.New("the file defines no function")
	case len(names) == 0:
		return fmt.Errorf("there is no function %s", text.Name(wanted))
	case wanted == "":
		return fmt.Errorf("every function is static; choose one with CompileOptions.Top: %s", text.List(names))
	}
	return fmt.Errorf("there is no function %s; the file has %s", text.Name(wanted), text.List(names))
}
