package values

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

const maxLabels = 1 << 10

// A label is a kept value, such as a record's id. It goes from the values to the
// results without passing through the circuit.
type label struct {
	text string // a table's cell
	json string // or else a JSON value, as it was written
}

// Keep returns a view of the values in which the named ones are labels. If they
// are withheld, they are never inputs.
func (v *Values) Keep(names []string, withhold bool) (*Values, error) {
	if len(names) == 0 {
		return v, nil
	}
	if len(v.keep)+len(names) > maxLabels {
		return nil, errorf("at most %d columns can be kept", maxLabels)
	}
	view := &Values{source: v.source, keep: slices.Clone(v.keep), withhold: withhold || v.withhold, notes: v.notes}
	for _, name := range names {
		if name == "" {
			return nil, errorf("a column to keep needs a name")
		}
		if !slices.Contains(view.keep, name) {
			view.keep = append(view.keep, name)
		}
	}
	if _, err := view.bind(nil, true); err != nil {
		return nil, err
	}
	return view, nil
}

// suggestKeep adds a hint to the error, if there is one, about a name in a table of records.
func suggestKeep(err error) error {
	if e, ok := errors.AsType[*Error](err); ok && !strings.HasSuffix(e.Error(), "?") {
		e.Err = fmt.Errorf("%w; if it is an id or a label, name it in Values.Keep", e.Err)
	}
	return err
}

func errNoLabel(name string) error {
	return &Error{Path: name, Err: errors.New("it is to be kept, but no record has it")}
}

// A labelReader supplies the labels of each row of results. The zero value has none.
type labelReader struct {
	names []string
	rows  *Rows
	row   []label
}

// joinLabels checks that v, which may be nil, has labels for the sets of some outputs.
func joinLabels(v *Values, outputs []dag.Port, sets int) (*labelReader, error) {
	if v == nil || len(v.keep) == 0 {
		return &labelReader{}, nil
	}
	for _, name := range v.keep {
		for _, port := range outputs {
			if rest, ok := strings.CutPrefix(name, port.Name); ok && (rest == "" || !isScalar(port.Type) && (rest[0] == '.' || rest[0] == '[')) {
				return nil, &Error{Path: name, Err: errors.New("an output has this name too, so it cannot be kept; rename one of them")}
			}
		}
	}
	b, err := v.bind(nil, true)
	if err != nil {
		return nil, err
	}
	if b.sets != sets {
		return nil, errorf("there %s, but the result has %s; give the records that were encrypted",
			plural(b.sets, "is %d record", "are %d records"), plural(sets, "%d row", "%d rows"))
	}
	return &labelReader{v.keep, b.rows(0), make([]label, len(v.keep))}, nil
}

func plural(n int, one, many string) string {
	if n == 1 {
		return fmt.Sprintf(one, n)
	}
	return fmt.Sprintf(many, n)
}

// read returns the next row's labels, in a slice that is reused.
func (l *labelReader) read() ([]label, error) {
	if l.rows == nil {
		return nil, nil
	}
	return l.row, l.rows.visit(func() error { return l.rows.labels(l.row) })
}

// asText returns a string's content, nothing for null, and any other value as JSON.
func (l label) asText() string {
	switch {
	case l.json == "" || l.json == "null":
		return l.text
	case l.json[0] == '"':
		return unquote(l.json)
	}
	return l.asJSON()
}

// asJSON returns the label on one line. Digits and escapes stay as they were written.
func (l label) asJSON() string {
	if l.json == "" {
		return quoteJSON(l.text)
	}
	var line []byte
	quoted, escaped := false, false
	for _, r := range l.json {
		switch {
		case quoted:
			line = appendGraphic(line, r)
			quoted, escaped = escaped || r != '"', !escaped && r == '\\'
		case r == ',' || r == ':':
			line = append(line, byte(r), ' ')
		case !unicode.IsSpace(r):
			line, quoted = utf8.AppendRune(line, r), r == '"'
		}
	}
	return string(line)
}

// A labelCheck judges the labels of a file that is not UTF-8.
type labelCheck struct {
	notes *notes
	noted bool
}

var (
	notASCII = regexp.MustCompile(`[[:^ascii:]]`)
	// In Western text, letters outside ASCII stand alone or in pairs. Text in other
	// code pages, read as Windows-1252, has runs of them, or signs within its words.
	notWestern = regexp.MustCompile(`[[:^ascii:]]{3}|[\x{80}-\x{9f}]|\pL[^[:ascii:]\pL’´–—·\x{a0}]\pL`)
)

// codePage lets labels that read as Western text pass, with a note, and refuses the rest.
func (c *labelCheck) codePage(w *window, offset int, names []string, row []label) error {
	for i, l := range row {
		switch written := l.text + l.json; {
		case !notASCII.MatchString(written):
		case notWestern.MatchString(written):
			return w.explain(&pathError{offset, "." + names[i], errCodePage(l.asText())}, 0)
		case !c.noted:
			c.noted = true
			c.notes.add("line %d: the file is not UTF-8, so %s was read as Windows-1252; if that is wrong, save it as UTF-8", w.lineOf(offset), text.Quote(l.asText()))
		}
	}
	return nil
}
