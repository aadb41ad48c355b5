package values

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

const maxPathBytes = 1 << 10

// A column is the part of an input that one cell of each row gives.
type column struct {
	cell   int // its place in a row
	path   string
	port   int
	offset int // of its bits within a set
	typ    dag.Type
}

// matchColumns finds the header's inputs and labels. It leaves counting to its caller.
func (t *boundTable) matchColumns(w *window, q query) (*binding, error) {
	names := make([]string, len(t.header))
	for i, c := range t.header {
		names[i] = unescapeFormula(c.text)
	}
	fail := func(path string, err error) error {
		return w.explain(&pathError{t.header[0].offset, "." + path, err}, 0)
	}
	for _, name := range q.keep {
		place, err := findLabel(names, name)
		if err != nil {
			return nil, fail(name, err)
		}
		t.kept = append(t.kept, place)
	}

	b := &binding{given: make([]bool, len(q.inputs.ports))}
	var others []string
	exact := map[string]bool{}
	for i, name := range names {
		kept := slices.Contains(t.kept, i)
		if name == "" || kept && q.withhold {
			continue
		}
		switch c, err := q.inputs.resolve(name); {
		case errors.Is(err, errNoElement): // the table holds a longer array than the circuit
			return nil, fail(name, err)
		case err == nil:
			if b.given[c.port] = true; !q.inputs.ports[c.port].Unused {
				c.cell, exact[c.path] = i, exact[c.path] || name == c.path
				t.columns = append(t.columns, c)
			}
		case !kept:
			others = append(others, name)
		}
	}
	// Beside a column named age, one named Age is some other column.
	t.columns = slices.DeleteFunc(t.columns, func(c column) bool { return exact[c.path] && names[c.cell] != c.path })

	path, err := checkCoverage(t.columns, q.inputs.members)
	if errors.Is(err, errNoColumn) && len(others) > 0 {
		if similar, ok := text.Closest(path, others); ok {
			err = fmt.Errorf("%w; if %s is meant, rename it", err, text.Name(similar))
		}
		stray := q.inputs.likeliestMisspelling(others)
		_, cause := q.inputs.resolve(stray)
		b.stray = fail(stray, q.inputs.explain(cause, stray))
	}
	if err != nil {
		b.missing = fail(path, err)
	}
	return b, nil
}

// findLabel returns the place of the one column that has a name.
func findLabel(names []string, name string) (int, error) {
	place := findName(names, name, true)
	if place < 0 {
		return 0, fmt.Errorf("no such column to keep; the header has %s", text.List(names))
	}
	if findName(names[place+1:], name, names[place] != name) >= 0 {
		return 0, errRepeated
	}
	return place, nil
}

// likeliestMisspelling returns the first name that is like a member's, or else the first.
func (n nameIndex) likeliestMisspelling(names []string) string {
	const maxComparisons = 1 << 16
	for _, name := range names[:min(len(names), 1+maxComparisons/max(len(n.names), 1))] {
		start, _, _ := strings.Cut(name, "[")
		if _, similar := text.Closest(start, n.names); similar {
			return name
		}
	}
	return names[0]
}

// find returns the members that a path may start with, and the rest of the path.
// A netlist's names can hold dots and brackets, so the longest name wins.
func (n nameIndex) find(path string) (matches []int, rest string) {
	if i, ok := n.byName[path]; ok {
		return []int{i}, ""
	}
	for end := len(path); end > 0 && len(path) <= maxPathBytes; end = strings.LastIndexAny(path[:end], ".[") {
		if i, ok := n.byName[strings.TrimSpace(path[:end])]; ok {
			return []int{i}, path[end:]
		}
		if matches = n.byFolded[fold(path[:end])]; matches != nil {
			return matches, path[end:]
		}
	}
	return nil, ""
}

var (
	errNoElement = errors.New("no such element")
	errNoColumn  = errors.New("the column is missing")
)

// enter moves c to the member that path starts with, and returns the rest.
func (n nameIndex) enter(c *column, path string) (member int, rest string, err error) {
	matches, rest := n.find(path)
	if member, err = n.only(matches); err != nil {
		return 0, "", err
	}
	c.path += n.names[member]
	c.offset += n.offsets[member]
	c.typ = n.ports[member].Type
	return member, rest, nil
}

// resolve follows the path in a header cell, such as book[1].id.
func (n nameIndex) resolve(path string) (c column, err error) {
	var rest string
	if c.port, rest, err = n.enter(&c, path); err != nil || n.ports[c.port].Unused {
		return c, err
	}
	for rest = strings.TrimSpace(rest); rest != "" && err == nil; rest = strings.TrimSpace(rest) {
		digits, after, closed := strings.Cut(rest[1:], "]")
		switch i, bad := strconv.Atoi(strings.TrimSpace(digits)); {
		case rest[0] == '.' && c.typ.Kind == dag.Struct:
			c.path += "."
			fields, name := newNameIndex(fieldsOf(c.typ)), rest[1:]
			_, rest, err = fields.enter(&c, name)
			err = fields.explain(err, name)
		case rest[0] != '[' || c.typ.Kind != dag.Array || !closed || errors.Is(bad, strconv.ErrSyntax):
			err = fmt.Errorf("%s has no part %s", text.Name(c.path), text.Quote(rest))
		case i < 0 || i >= c.typ.Len:
			err = fmt.Errorf("%w; %s runs from [0] to [%d]", errNoElement, text.Name(c.path), c.typ.Len-1)
		default:
			c.path += index(i)
			c.typ, rest = *c.typ.Elem, after
			c.offset += i * c.typ.Bits()
		}
	}
	return c, err
}

// checkCoverage checks that the columns give each bit of the inputs once.
func checkCoverage(columns []column, inputs *members) (path string, err error) {
	columns = slices.Clone(columns)
	slices.SortStableFunc(columns, func(a, b column) int { return cmp.Compare(a.offset, b.offset) })
	covered := 0
	for _, c := range columns {
		if c.offset < covered {
			return c.path, errRepeated
		}
		if c.offset > covered {
			break
		}
		covered += c.typ.Bits()
	}
	if covered < inputs.width() {
		return pathAt(inputs.ports, covered), errNoColumn
	}
	return "", nil
}

// pathAt names the scalar that holds the bit at an offset.
func pathAt(ports []dag.Port, offset int) string {
	for offset >= ports[0].Bits() {
		offset, ports = offset-ports[0].Bits(), ports[1:]
	}
	path, t := ports[0].Name, ports[0].Type
	for ; t.Kind == dag.Array && (t.Elem.Kind != dag.Char || offset > 0); t = *t.Elem {
		path += index(offset / t.Elem.Bits())
		offset %= t.Elem.Bits()
	}
	if t.Kind == dag.Struct {
		path += "." + pathAt(fieldsOf(t).ports, offset)
	}
	return path
}
