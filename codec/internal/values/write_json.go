package values

import (
	"bufio"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/arctyrex/arctyrex/dag"
)

// lineWidth is where JSON output starts a new line, if it can.
const lineWidth = 100

// jsonSet prints an object keyed by label and port, for a table as an element of an array.
func (w *Writer) jsonSet(labels []label, bits []bool) {
	first := make([]string, len(labels))
	for i, l := range labels {
		first[i] = quoteJSON(w.labels.names[i]) + ": " + l.asJSON()
	}
	if !w.format.Table {
		w.block(first, w.set, bits, "")
		return
	}
	const indent = "  "
	if w.done == 0 {
		w.put("[\n" + indent)
	} else {
		w.put(",\n" + indent)
	}
	if line, fits := w.inline(first, w.set, bits, lineWidth-len(indent)-1); fits {
		w.put(line)
	} else {
		w.block(first, w.set, bits, indent)
	}
}

func (w *Writer) jsonEnd() {
	switch {
	case w.sets == 0:
		w.put("[]\n")
	case w.format.Table:
		w.put("\n]\n")
	default:
		w.put("\n")
	}
}

type printer struct {
	out    *bufio.Writer
	asText bool
}

// put leaves any error in the buffer, for Flush to report.
func (p printer) put(s string) { _, _ = p.out.WriteString(s) }

// parts calls visit for each element or field, until it returns false. An
// element has no name.
func parts(t dag.Type, bits []bool, visit func(i int, name string, t dag.Type, bits []bool) bool) {
	if t.Kind == dag.Array {
		width := t.Elem.Bits()
		for i := 0; i < t.Len && visit(i, "", *t.Elem, bits[i*width:][:width]); {
			i++
		}
		return
	}
	for i, field := range t.Fields {
		width := field.Type.Bits()
		if !visit(i, field.Name, field.Type, bits[:width]) {
			return
		}
		bits = bits[width:]
	}
}

func brackets(t dag.Type) (open, shut string) {
	if t.Kind == dag.Array {
		return "[", "]"
	}
	return "{", "}"
}

// keyOf is what precedes a part of t.
func keyOf(t dag.Type, name string) string {
	if t.Kind == dag.Array {
		return ""
	}
	return quoteJSON(name) + ": "
}

// inline returns a value on one line. It fails if that takes more than room
// bytes, unless the value cannot be split anyway. The members in first, which are
// already spelt, come before a struct's own.
func (p printer) inline(first []string, t dag.Type, bits []bool, room int) (line string, ok bool) {
	if isScalar(t) {
		return quoteUnless(formatScalar(t, bits)), true
	}
	if s, isText := formatText(t, bits, p.asText); isText {
		return quoteJSON(s), true
	}
	line, shut := brackets(t)
	line, ok = line+strings.Join(first, ", "), true
	parts(t, bits, func(i int, name string, part dag.Type, bits []bool) bool {
		if i+len(first) > 0 {
			line += ", "
		}
		line += keyOf(t, name)
		s, fits := p.inline(nil, part, bits, room-len(line))
		line += s
		ok = fits && len(line) < room
		return ok
	})
	return line + shut, ok
}

// block prints a part on each line, or as many scalar elements as fit.
func (p printer) block(first []string, t dag.Type, bits []bool, indent string) {
	open, shut := brackets(t)
	p.put(open)
	inner, column := indent+"  ", 0
	if len(first) > 0 {
		p.put("\n" + inner + strings.Join(first, ",\n"+inner))
		column = len(inner)
	}
	parts(t, bits, func(i int, name string, part dag.Type, bits []bool) bool {
		prefix := keyOf(t, name)
		s, fits := p.inline(nil, part, bits, lineWidth-len(inner)-len(prefix)-1)
		if i+len(first) > 0 {
			p.put(",")
		}
		if i > 0 && t.Kind == dag.Array && isScalar(part) && column+len(s)+3 <= lineWidth {
			p.put(" ")
			column += len(s) + 2
		} else {
			p.put("\n" + inner + prefix)
			column = len(inner) + len(s)
		}
		if fits {
			p.put(s)
		} else {
			p.block(nil, part, bits, inner)
		}
		return true
	})
	if column > 0 {
		p.put("\n" + indent)
	}
	p.put(shut)
}

func quoteUnless(s string, bare bool) string {
	if bare {
		return s
	}
	return `"` + s + `"`
}

// quoteJSON also escapes what is legal in JSON but would act on a terminal.
func quoteJSON(s string) string {
	quoted := []byte{'"'}
	for _, r := range s {
		if i := strings.IndexRune("\"\\\n\t\r", r); i >= 0 {
			quoted = append(quoted, '\\', `"\ntr`[i])
		} else {
			quoted = appendGraphic(quoted, r)
		}
	}
	return string(append(quoted, '"'))
}

// appendGraphic appends r to a JSON string, as an escape unless it is visible.
func appendGraphic(quoted []byte, r rune) []byte {
	if unicode.IsGraphic(r) {
		return utf8.AppendRune(quoted, r)
	}
	for _, unit := range utf16.AppendRune(nil, r) {
		quoted = fmt.Appendf(quoted, `\u%04x`, unit)
	}
	return quoted
}
