package values

import (
	"errors"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/jsonscan"
	"github.com/arctyrex/arctyrex/internal/text"
)

// A jsonReader decodes JSON into bits, led by their types.
type jsonReader struct {
	jsonscan.Scanner
	guessed bool // the text's code page had to be guessed
}

func newJSONReader(text string, start int, guessed bool) *jsonReader {
	return &jsonReader{jsonscan.Scanner{Text: text, At: start, NonFinite: true}, guessed}
}

// checkJSON checks that text is one JSON value.
func checkJSON(text string, guessed bool) error {
	r := newJSONReader(text, 0, guessed)
	err := r.Skip()
	if err == nil && r.Peek() != 0 {
		err = at(r.At, errors.New("not valid JSON: more follows the end of the value"))
	}
	return r.explainSyntax(err)
}

// value decodes the next value into the t.Bits() bits of dst.
func (r *jsonReader) value(dst []bool, t dag.Type) error {
	first, start := r.Peek(), r.At
	switch {
	case t.Kind == dag.Struct && first == '{':
		return r.object(dst, fieldsOf(t), false)
	case t.Kind == dag.Array && first == '[':
		return r.array(dst, t)
	}
	raw, err := r.Raw()
	switch {
	case err != nil:
	case first == '"' && (isScalar(t) || takesText(t)):
		err = setString(dst, t, unquote(raw), r.guessed)
	case !isScalar(t) || first == '{' || first == '[' || first == 'n':
		err = wrongShape(t, "an object", describeJSON(raw))
	default:
		err = setScalar(dst, t, raw)
	}
	return at(start, err)
}

func (r *jsonReader) array(dst []bool, t dag.Type) error {
	start, width, count := r.At, t.Elem.Bits(), 0
	err := r.Array(func() error {
		if count++; count > t.Len {
			return r.Skip()
		}
		if err := r.value(dst[(count-1)*width:][:width], *t.Elem); err != nil {
			return within(index(count-1), err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return at(start, checkLength(t, count))
}

// object decodes members. If lenient, it passes over other names.
func (r *jsonReader) object(dst []bool, m *members, lenient bool) error {
	start, seen := r.At, make([]bool, len(m.ports))
	err := r.Object(func(name string) error {
		i, known := m.byName[name]
		switch {
		case !known && lenient:
			return r.Skip()
		case !known:
			return &pathError{r.At, "." + name, unknownName(m.kind, name, m.names)}
		case seen[i]:
			return &pathError{r.At, "." + name, errRepeated}
		}
		if seen[i] = true; m.ports[i].Unused {
			return r.Skip()
		}
		return within("."+name, r.value(m.bitsOf(i, dst), m.ports[i].Type))
	})
	if err != nil {
		return err
	}
	return m.checkSeen(seen, start)
}

// unquote returns the content of a string whose syntax has been checked.
func unquote(raw string) string {
	content, _ := (&jsonscan.Scanner{Text: raw}).Quoted()
	return content
}

// describeJSON names a value for a message.
func describeJSON(raw string) string {
	switch raw[0] {
	case '{':
		return "an object"
	case '[':
		return "an array"
	case '"':
		return "the string " + text.Quote(unquote(raw))
	}
	return text.Name(raw)
}
