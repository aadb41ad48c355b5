package lower

import (
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/internal/text"
)

// checkDecimals refuses a pragma that names no port of top, or that contradicts another.
func (m *machine) checkDecimals(top *ir.Function) {
	var names []string
	for _, p := range top.Params {
		names = append(names, p.Name)
	}
	if top.Type.Elem.Kind != ir.Void {
		names = append(names, "return")
	}
	stated := map[string]ir.Decimals{}
	for _, d := range top.Decimals {
		m.spend(int64(len(names)))
		if name, _, _ := strings.Cut(d.Path, "."); !slices.Contains(names, name) {
			d.Pos.Fail("%s has no input or output %s\n%s", top.Name, name, choices(name, names))
		}
		if earlier, ok := stated[d.Path]; ok && earlier.Places != d.Places {
			d.Pos.Fail("%s already has %d decimal places, from %s", d.Path, earlier.Places, earlier.Pos.Brief())
		}
		stated[d.Path] = d
	}
}

// markDecimals writes the decimal places that top's pragmas state into a port's type.
func (m *machine) markDecimals(top *ir.Function, p *port) {
	for _, d := range top.Decimals {
		m.spend(1)
		names := strings.Split(d.Path, ".")
		if names[0] != p.Name {
			continue
		}
		t := elementOf(&p.Type)
		for i, name := range names[1:] {
			m.spend(int64(len(t.Fields)))
			field := slices.Index(fieldNames(t), name)
			if field < 0 {
				d.Pos.Fail("%s has no member %s\n%s", strings.Join(names[:i+1], "."), name, choices(name, fieldNames(t)))
			}
			t = elementOf(&t.Fields[field].Type)
		}
		switch t.Kind {
		case dag.Struct:
			d.Pos.Fail("%s is a struct\nname one of its members, as in %[1]s.%s", d.Path, t.Fields[0].Name)
		case dag.Bool, dag.Float:
			d.Pos.Fail("%s is not an integer, so it cannot have decimal places\ndeclare it as int, for example", d.Path)
		}
		if t.Decimals = d.Places; t.Kind == dag.Char && d.Places > 0 {
			t.Kind = dag.Signed // it is no longer text
		}
	}
}

// elementOf looks through arrays.
func elementOf(t *dag.Type) *dag.Type {
	for t.Kind == dag.Array {
		t = t.Elem
	}
	return t
}

func fieldNames(t *dag.Type) (names []string) {
	for _, f := range t.Fields {
		names = append(names, f.Name)
	}
	return names
}

// choices is the hint for a name that is not among the known ones.
func choices(name string, known []string) string {
	if closest, ok := text.Closest(name, known); ok {
		return "did you mean " + closest + "?"
	}
	if len(known) == 0 {
		return ""
	}
	return "it has " + text.List(known)
}
