package binding

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
)

// A span is the part of one input set that a path such as book[1].id names.
type span struct {
	port   string
	start  int // in bits
	typ    dag.Type
	unused bool
}

// An index has the span of each port, by name.
type index map[string]span

func newIndex(ports []dag.Port) index {
	spans, start := make(index, len(ports)), 0
	for _, p := range ports {
		spans[p.Name] = span{p.Name, start, p.Type, p.Unused}
		start += p.Bits()
	}
	return spans
}

// find returns the span of path; ok is false if no port starts it. Netlists may
// have dots and brackets in a port's own name, so the longest name wins.
func (x index) find(path string) (s span, ok bool, err error) {
	for end := len(path); end >= 0 && !ok; end = strings.LastIndexAny(path[:end], ".[") {
		s, ok = x[path[:end]]
	}
	for rest := path[len(s.port):]; ok && rest != "" && err == nil; {
		rest, err = s.descend(rest)
	}
	if err != nil {
		return span{}, false, fmt.Errorf("%s: %w", path, err)
	}
	return s, ok, nil
}

// descend narrows s by the first subscript or field of path, and returns the rest.
func (s *span) descend(path string) (string, error) {
	if digits, rest, closed := strings.Cut(path[1:], "]"); path[0] == '[' && closed && s.typ.Kind == dag.Array {
		i, err := strconv.Atoi(digits)
		if err != nil || i < 0 || i >= s.typ.Len {
			return "", fmt.Errorf("the index must be from 0 to %d", s.typ.Len-1)
		}
		s.typ = *s.typ.Elem
		s.start += i * s.typ.Bits()
		return rest, nil
	}
	if path[0] == '.' {
		end := 1 + strings.IndexAny(path[1:]+".", ".[")
		for _, f := range s.typ.Fields {
			if f.Name == path[1:end] {
				s.typ = f.Type
				return path[end:], nil
			}
			s.start += f.Type.Bits()
		}
	}
	return "", fmt.Errorf("%s has no part %s", TypeName(s.typ), path)
}

// compatible reports whether the same bits mean the same value in both types.
func compatible(a, b dag.Type) bool {
	switch {
	case a.Kind == dag.Array && b.Kind == dag.Array:
		return a.Len == b.Len && compatible(*a.Elem, *b.Elem)
	case a.Kind == dag.Struct && b.Kind == dag.Struct:
		return slices.EqualFunc(a.Fields, b.Fields, func(f, g dag.Field) bool {
			return f.Name == g.Name && compatible(f.Type, g.Type)
		})
	default:
		return numberKind(a.Kind) == numberKind(b.Kind) && a.Width == b.Width && a.Decimals == b.Decimals
	}
}

func numberKind(k dag.Kind) dag.Kind {
	switch k {
	case dag.Bool:
		return dag.Unsigned
	case dag.Char:
		return dag.Signed
	default:
		return k
	}
}

// TypeName spells a type for people, as in int16[4][2], decimal(int32, 2) or {id uint8; done bool}.
func TypeName(t dag.Type) string {
	var lengths strings.Builder
	for ; t.Kind == dag.Array; t = *t.Elem {
		fmt.Fprintf(&lengths, "[%d]", t.Len)
	}
	var name string
	switch t.Kind {
	case dag.Bool:
		name = "bool"
	case dag.Char:
		name = "char"
	case dag.Unsigned:
		name = fmt.Sprint("uint", t.Width)
	case dag.Signed:
		name = fmt.Sprint("int", t.Width)
	case dag.Float:
		name = fmt.Sprint("float", t.Width)
	default:
		fields := make([]string, len(t.Fields))
		for i, f := range t.Fields {
			fields[i] = f.Name + " " + TypeName(f.Type)
		}
		name = "{" + strings.Join(fields, "; ") + "}"
	}
	if t.Decimals > 0 {
		name = fmt.Sprintf("decimal(%s, %d)", name, t.Decimals)
	}
	return name + lengths.String()
}
