package values

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"github.com/arctyrex/arctyrex/dag"
)

// csvHeader chooses the columns by the first sets, and prints their paths.
func (w *Writer) csvHeader(bits []bool, sets int) error {
	l, offset := layout{bits: bits, width: w.width, sets: sets, asText: w.asText}, 0
	for _, field := range w.set.Fields {
		offset = l.add(field.Name, field.Type, offset)
	}
	if len(l.columns) > maxColumns {
		return fmt.Errorf("the values need more than %d columns; print them as JSON", maxColumns)
	}
	w.columns, w.wroteHeader = l.columns, true
	w.csvLine(func(i int) string { return textCell(w.labels.names[i]) }, func(c column) string { return textCell(c.path) })
	return nil
}

func (w *Writer) csvRow(labels []label, set []bool) {
	w.csvLine(func(i int) string { return labelCell(labels[i]) }, func(c column) string {
		bits := set[c.offset:][:c.typ.Bits()]
		if isScalar(c.typ) {
			s, _ := formatScalar(c.typ, bits)
			return s
		}
		s, isText := cellText(c.typ, bits, true)
		if !isText { // though it was in the first sets
			s, _ = printer{}.inline(nil, c.typ, bits, math.MaxInt)
		}
		return textCell(s)
	})
}

func (w *Writer) csvLine(spellLabel func(i int) string, spell func(c column) string) {
	separator := ""
	for i := range w.labels.names {
		w.put(separator + spellLabel(i))
		separator = ","
	}
	for _, c := range w.columns {
		w.put(separator + spell(c))
		separator = ","
	}
	w.put("\n")
}

// cellText returns an array as text, if a cell can hold that exactly.
func cellText(t dag.Type, bits []bool, wanted bool) (string, bool) {
	s, ok := formatText(t, bits, wanted)
	return s, ok && !strings.ContainsFunc(s, isControl)
}

var negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)

// labelCell leaves the minus of a plain number, such as the class -1, as it is.
func labelCell(l label) string {
	s := l.asText()
	if negativeNumber.MatchString(s) {
		return s
	}
	return textCell(s)
}

// A layout gives each scalar a column, and each array that is text in all sets.
type layout struct {
	bits        []bool
	width, sets int
	asText      bool
	columns     []column
}

// add appends the columns of a value, and returns the offset after it.
func (l *layout) add(path string, t dag.Type, offset int) int {
	switch {
	case len(l.columns) > maxColumns:
	case isScalar(t) || l.isText(t, offset):
		l.columns = append(l.columns, column{path: path, offset: offset, typ: t})
		offset += t.Bits()
	case t.Kind == dag.Array:
		for i := 0; i < t.Len && len(l.columns) <= maxColumns; i++ {
			offset = l.add(path+index(i), *t.Elem, offset)
		}
	default:
		for _, field := range t.Fields {
			offset = l.add(path+"."+field.Name, field.Type, offset)
		}
	}
	return offset
}

func (l *layout) isText(t dag.Type, offset int) bool {
	for set := range l.sets {
		if _, ok := cellText(t, l.bits[set*l.width+offset:], l.asText); !ok {
			return false
		}
	}
	return l.sets > 0
}

// isFormula reports whether a spreadsheet would compute s rather than show it.
func isFormula(s string) bool {
	s = strings.TrimSpace(s)
	return strings.IndexAny(s, "=+-@＝＋－＠") == 0
}

// textCell spells text so that it stays text in a spreadsheet.
func textCell(s string) string {
	s = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' || r >= '\u202a' && r <= '\u202e' { // those reorder a terminal's line
			return '\ufffd'
		}
		return r
	}, s)
	if isFormula(s) {
		s = "'" + s
	}
	if s == "" || strings.ContainsAny(s, delimiters+"\"\n") || s != strings.TrimSpace(s) || s[0] == '{' || s[0] == '[' {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// unescapeFormula takes from a column's name the apostrophe that textCell put before it.
func unescapeFormula(name string) string {
	if rest, ok := strings.CutPrefix(name, "'"); ok && isFormula(rest) {
		return rest
	}
	return name
}
