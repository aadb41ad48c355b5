package values

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

// goRecords are copies of Go structs or maps, one for each input set.
type goRecords struct {
	records []record
	table   bool
}

// Of copies a struct or a map, or a slice or an array of them.
func Of(value any) (*Values, error) {
	c := copier{fields: goFields{}, open: map[reference]bool{}}
	root, err := c.copy(reflect.ValueOf(value))
	if err != nil {
		return nil, publish(err, 0, 0)
	}
	list, table := root.([]any)
	if !table {
		list = []any{root}
	}
	if len(list) == 0 {
		return nil, errorf("the slice is empty; it should hold a struct or a map for each set of inputs")
	}
	g := &goRecords{table: table}
	for i, item := range list {
		r, ok := item.(record)
		if !ok {
			return nil, g.explain(fmt.Errorf("expected a struct or a map with the inputs' names, found %s", describeGo(item)), i+1)
		}
		g.records = append(g.records, r)
	}
	return newValues(g), nil
}

func (g *goRecords) isTable() bool { return g.table }

func (g *goRecords) explain(err error, set int) error {
	if !g.table {
		set = 0
	}
	return publish(err, 0, set)
}

func (g *goRecords) bind(q query) (*binding, error) {
	b := &binding{given: make([]bool, len(q.inputs.ports)), sets: len(g.records)}
	b.open = func() cursor { return &goCursor{goRecords: g, query: q} }
	found := make([]bool, len(q.keep))
	for set, r := range g.records {
		var kept []int
		for i, name := range q.keep {
			kept = append(kept, findName(r.names, name, r.isStruct))
			found[i] = found[i] || kept[i] >= 0
		}
		for place, name := range r.names {
			isKept := slices.Contains(kept, place)
			switch i, err := q.inputs.lookUp(name, r.isStruct); {
			case isKept && q.withhold:
			case err == nil:
				b.given[i] = true
			case !isKept:
				if err := b.other(q, func() error { return g.explain(within("."+name, q.inputs.explain(err, name)), set+1) }); err != nil {
					return nil, err
				}
			}
		}
	}
	if i := slices.Index(found, false); i >= 0 {
		return nil, errNoLabel(q.keep[i])
	}
	return b, nil
}

type goCursor struct {
	*goRecords
	query
	set int // the number of the current record
}

func (c *goCursor) next() (bool, error) {
	c.set++
	return c.set <= len(c.records), nil
}

func (c *goCursor) decode(dst []bool) error {
	return c.explain(setRecord(dst, c.inputs, c.records[c.set-1], true), c.set)
}

func (c *goCursor) labels(dst []label) error {
	r := c.records[c.set-1]
	for i, name := range c.keep {
		dst[i].json = "null"
		if place := findName(r.names, name, r.isStruct); place >= 0 {
			dst[i].json = goJSON(r.values[place])
		}
	}
	return nil
}

// setRecord writes members. If lenient, it passes over other names.
func setRecord(dst []bool, m nameIndex, r record, lenient bool) error {
	seen := make([]bool, len(m.ports))
	for place, name := range r.names {
		i, err := m.lookUp(name, r.isStruct)
		switch {
		case err != nil && lenient:
			continue
		case err != nil:
			return within("."+name, m.explain(err, name))
		case seen[i]:
			err = errRepeated
		case !m.ports[i].Unused:
			err = setGo(m.bitsOf(i, dst), m.ports[i].Type, r.values[place])
		}
		if seen[i] = true; err != nil {
			return within("."+m.names[i], err)
		}
	}
	return m.checkSeen(seen, 0)
}

// setGo writes the copy of a Go value to the t.Bits() bits of dst.
func setGo(dst []bool, t dag.Type, value any) error {
	switch v := value.(type) {
	case textual:
		return setGo(dst, t, v.value)
	case record:
		if t.Kind == dag.Struct {
			return setRecord(dst, newNameIndex(fieldsOf(t)), v, false)
		}
	case []any:
		if t.Kind == dag.Array {
			return setElements(dst, t, len(v), func(i int) any { return v[i] })
		}
	case []byte:
		if t.Kind == dag.Array {
			return setBytes(dst, t, v)
		}
	case string:
		if isScalar(t) || takesText(t) {
			return setString(dst, t, v, false)
		}
	case bool, numeral:
		if isScalar(t) {
			return setScalar(dst, t, fmt.Sprint(v))
		}
	case float32:
		if isScalar(t) {
			return setGoFloat(dst, t, float64(v), 32)
		}
	case float64:
		if isScalar(t) {
			return setGoFloat(dst, t, v, 64)
		}
	}
	return wrongShape(t, "a struct or a map", describeGo(value))
}

func setElements(dst []bool, t dag.Type, length int, element func(i int) any) error {
	if err := checkLength(t, length); err != nil {
		return err
	}
	width := t.Elem.Bits()
	for i := range length {
		if err := setGo(dst[i*width:][:width], *t.Elem, element(i)); err != nil {
			return within(index(i), err)
		}
	}
	return nil
}

// setBytes takes bytes as numbers. A char array takes them as they are, and as a
// string they may be fewer.
func setBytes(dst []bool, t dag.Type, data []byte) error {
	if !takesText(t) || len(data) > t.Len || len(data) < t.Len && t.Elem.Kind != dag.Char {
		return setElements(dst, t, len(data), func(i int) any { return numeral(strconv.Itoa(int(data[i]))) })
	}
	for i, b := range data {
		setWord(dst[8*i:][:8], uint64(b))
	}
	return nil
}

// setGoFloat gives a float its exact value. For decimal places it takes the shortest
// decimal that reads back as it, since 0.1 is what the programmer wrote.
func setGoFloat(dst []bool, t dag.Type, value float64, size int) error {
	switch {
	case t.Kind != dag.Float && t.Decimals == 0 && value == math.Trunc(value):
		return setScalar(dst, t, strconv.FormatFloat(value, 'f', 0, 64))
	case t.Kind != dag.Float:
		return setScalar(dst, t, strconv.FormatFloat(value, 'g', -1, size))
	case t.Width == 64:
		setWord(dst, math.Float64bits(value))
	case math.IsInf(float64(float32(value)), 0) && !math.IsInf(value, 0):
		return fmt.Errorf("%g is too large for a 32-bit float", value)
	default:
		setWord(dst, uint64(math.Float32bits(float32(value))))
	}
	return nil
}

// describeGo names the copy of a Go value for a message.
func describeGo(value any) string {
	switch v := value.(type) {
	case nil:
		return "nil"
	case record:
		return "a struct or a map"
	case []any, textual:
		return "a slice or an array"
	case []byte:
		return "bytes"
	case string:
		return "the string " + text.Quote(v)
	}
	return text.Name(fmt.Sprint(value))
}

// goJSON spells the copy of a Go value as a label.
func goJSON(value any) string {
	var parts []string
	switch v := value.(type) {
	case nil:
		return "null"
	case string:
		return quoteJSON(v)
	case textual:
		return quoteJSON(v.text)
	case float32:
		return quoteUnless(formatFloat(float64(v), 32))
	case float64:
		return quoteUnless(formatFloat(v, 64))
	case []byte:
		for _, b := range v {
			parts = append(parts, strconv.Itoa(int(b)))
		}
		return "[" + strings.Join(parts, ",") + "]"
	case []any:
		for _, item := range v {
			parts = append(parts, goJSON(item))
		}
		return "[" + strings.Join(parts, ",") + "]"
	case record:
		for i, name := range v.names {
			parts = append(parts, quoteJSON(name)+":"+goJSON(v.values[i]))
		}
		return "{" + strings.Join(parts, ",") + "}"
	}
	return fmt.Sprint(value)
}
