package values

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

// members lays out the ports of a circuit, or the fields of a struct.
type members struct {
	kind    string // what messages call one of them
	ports   []dag.Port
	names   []string
	offsets []int // of each one's bits, and then of the end
	byName  map[string]int
}

func newMembers(kind string, ports []dag.Port) *members {
	m := &members{kind: kind, ports: ports, offsets: []int{0}, byName: make(map[string]int, len(ports))}
	for i, port := range ports {
		m.names = append(m.names, port.Name)
		m.offsets = append(m.offsets, m.offsets[i]+port.Bits())
		m.byName[port.Name] = i
	}
	return m
}

func fieldsOf(t dag.Type) *members {
	ports := make([]dag.Port, len(t.Fields))
	for i, field := range t.Fields {
		ports[i] = dag.Port{Name: field.Name, Type: field.Type}
	}
	return newMembers("field", ports)
}

func (m *members) width() int { return m.offsets[len(m.ports)] }

// bitsOf returns the part of all members' bits that is the i'th one's.
func (m *members) bitsOf(i int, all []bool) []bool { return all[m.offsets[i]:m.offsets[i+1]] }

// checkSeen returns an error for the first member that is needed and was not seen.
func (m *members) checkSeen(seen []bool, offset int) error {
	for i, port := range m.ports {
		if !seen[i] && !port.Unused {
			return &pathError{offset, "." + port.Name, errMissing}
		}
	}
	return nil
}

// unknownName says that name is not among the known ones, which are a kind of thing.
func unknownName(kind, name string, known []string) error {
	if closest, ok := text.Closest(name, known); ok {
		return fmt.Errorf("no such %s; did you mean %s?", kind, text.Name(closest))
	}
	if len(known) == 0 {
		return fmt.Errorf("no such %s; there are none", kind)
	}
	return fmt.Errorf("no such %s; expected %s", kind, text.List(known))
}

// A nameIndex also finds members as a table's header or a Go struct may spell them.
type nameIndex struct {
	*members
	byFolded map[string][]int
}

func newNameIndex(m *members) nameIndex {
	n := nameIndex{m, make(map[string][]int, len(m.names))}
	for i, name := range m.names {
		n.byFolded[fold(name)] = append(n.byFolded[fold(name)], i)
	}
	return n
}

// errUnknownName puts off the search for a similar name, which is seldom needed.
var errUnknownName = errors.New("no such name")

// explain words an error about the name that starts a path.
func (n nameIndex) explain(err error, path string) error {
	if errors.Is(err, errUnknownName) {
		name, _, _ := strings.Cut(path, "[")
		return unknownName(n.kind, name, n.names)
	}
	return err
}

// lookUp finds a member by its exact name or, if loose, by its folded one.
func (n nameIndex) lookUp(name string, loose bool) (int, error) {
	if i, ok := n.byName[name]; ok {
		return i, nil
	}
	if !loose {
		return 0, errUnknownName
	}
	return n.only(n.byFolded[fold(name)])
}

// only returns the member that a name matches, if there is just one.
func (n nameIndex) only(matches []int) (int, error) {
	switch len(matches) {
	case 0:
		return 0, errUnknownName
	case 1:
		return matches[0], nil
	}
	return 0, fmt.Errorf("this could be %s or %s; spell it exactly", text.Name(n.names[matches[0]]), text.Name(n.names[matches[1]]))
}

// fold makes "Unit Price", UnitPrice and unit_price the same.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// findName returns the index of name, or else if loose of one that folds alike, or else -1.
func findName(names []string, name string, loose bool) int {
	i := slices.Index(names, name)
	if i < 0 && loose && len(names) > 0 {
		folded := fold(name)
		i = slices.IndexFunc(names, func(other string) bool { return fold(other) == folded })
	}
	return i
}

func isScalar(t dag.Type) bool { return t.Kind != dag.Array && t.Kind != dag.Struct }

func index(i int) string { return fmt.Sprintf("[%d]", i) }

// wrongShape says that what was found cannot stand for a value of type t. The
// format calls a struct by the given word.
func wrongShape(t dag.Type, record, found string) error {
	switch {
	case t.Kind == dag.Struct:
		return fmt.Errorf("expected %s, found %s", record, found)
	case takesText(t):
		return fmt.Errorf("expected a string or an array of length %d, found %s", t.Len, found)
	case t.Kind == dag.Array:
		return fmt.Errorf("expected an array of length %d, found %s", t.Len, found)
	}
	return fmt.Errorf("expected a single value, found %s", found)
}

func checkLength(t dag.Type, length int) error {
	if length != t.Len {
		return fmt.Errorf("the array has length %d, but needs length %d", length, t.Len)
	}
	return nil
}
