package values

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

// A table is a CSV or TSV file: a header of paths, then a row for each input set.
type table struct{ *file }

func (table) isTable() bool { return true }

// A boundTable is a table whose columns are known.
type boundTable struct {
	table
	headerPlace
	header  []cell
	unnamed int      // columns at the left without a name, as a data frame's index is
	columns []column // those that the circuit reads
	kept    []int    // the place of each label in a row
	// decimalMark returns the mark on which the unambiguous numbers agree, or zero.
	decimalMark func() (byte, error)
}

func (t table) bind(q query) (*binding, error) {
	w, err := t.openHead(hasTitleLines)
	if err != nil {
		return nil, err
	}
	bound := &boundTable{table: t}
	bound.decimalMark = sync.OnceValues(bound.findDecimalMark)
	if bound.headerPlace, err = findHeader(w, q); err != nil {
		return nil, err
	}
	c := &tableCursor{boundTable: bound, window: w}
	if bound.header, err = c.readHeader(); err != nil {
		return nil, err
	}
	for bound.unnamed < len(bound.header) && bound.header[bound.unnamed].text == "" {
		bound.unnamed++
	}
	b, err := bound.matchColumns(w, q)
	if err != nil || q.lenient && bound.columns == nil && bound.kept == nil {
		return b, err
	}
	b.open = func() cursor { return bound.cursor() }
	headerLine := w.lineOf(c.start)
	if b.sets, err = c.count(q); err == nil && b.sets == 0 {
		err = &Error{Line: headerLine, Err: errors.New("no row of values follows the header")}
	}
	if b.sets > 1 { // so these are no constants
		b.stray = suggestKeep(b.stray)
	}
	return b, err
}

type tableCursor struct {
	*boundTable
	window  *window
	started bool   // the header has been read
	cells   []cell // of the current row
	start   int    // its offset
	skipped *skippedRows
}

func (t *boundTable) cursor() *tableCursor { return &tableCursor{boundTable: t, window: t.open()} }

func (c *tableCursor) readHeader() ([]cell, error) {
	w := c.window
	for w.rest != nil && len(w.text) < c.offset {
		if err := w.extend(); err != nil {
			return nil, err
		}
	}
	w.at, c.started = min(c.offset, len(w.text)), true
	_, err := c.readRow()
	return slices.Clone(c.cells), err
}

// readRow reads any row, even an empty one.
func (c *tableCursor) readRow() (bool, error) {
	for w := c.window; ; {
		s := rowScanner{text: w.text, at: w.at, delimiter: c.delimiter, cells: c.cells}
		found := s.next()
		if c.cells = s.cells; w.rest == nil || s.at < len(w.text) {
			c.start, w.at = w.at, min(s.at, len(w.text))
			return found, w.explain(s.err, 0)
		}
		if err := w.extend(); err != nil {
			return false, err
		}
	}
}

// next passes over rows that hold nothing, not even a pair of quotes. That does not
// depend on the circuit, so labels line up with the sets when read without one.
func (c *tableCursor) next() (bool, error) {
	if !c.started {
		if _, err := c.readHeader(); err != nil {
			return false, err
		}
	}
	for {
		found, err := c.readRow()
		if !found {
			return false, err
		}
		if slices.ContainsFunc(c.cells, func(c cell) bool { return c.text != "" || c.quoted }) {
			return true, nil
		}
		// In a table of one column, an empty line may be a record without its value.
		if c.skipped != nil && (len(c.cells) > 1 || len(c.header) == 1) {
			c.skipped.add(c)
		}
	}
}

// count checks the shape of every record, and notes the rows that were skipped.
func (c *tableCursor) count(q query) (sets int, err error) {
	c.skipped = &skippedRows{}
	check, labels := labelCheck{notes: q.notes}, make([]label, len(c.kept))
	var last []cell
	err = each(c, func() error {
		sets, last = sets+1, append(last[:0], c.cells[:min(len(c.cells), 2)]...)
		c.skipped.beforeRecord = c.skipped.count
		if err := c.checkShape(); err != nil || !c.guessed {
			return c.window.explain(err, 0)
		}
		_ = c.labels(labels) // it cannot fail
		return check.codePage(c.window, c.start, q.keep, labels)
	})
	if len(c.header) == 1 {
		c.skipped.count = c.skipped.beforeRecord // empty lines at the end are only the end
	}
	if err == nil && c.skipped.count > 0 {
		q.notes.add("%s", c.skipped)
	}
	if err == nil && slices.ContainsFunc(last, func(c cell) bool { return totalsTitle.MatchString(c.text) }) {
		q.notes.add("the last row looks like a row of totals, and was read as a record like any other")
	}
	return sets, err
}

var totalsTitle = regexp.MustCompile(`(?i)^(grand )?(totals?|sum):?$`)

// skippedRows counts rows without values, and has the lines of the first few.
type skippedRows struct {
	count        int
	beforeRecord int // how many of them a record follows
	lines        []string
}

func (s *skippedRows) add(c *tableCursor) {
	const mostListed = 20
	if s.count++; s.count <= mostListed {
		s.lines = append(s.lines, "line "+strconv.Itoa(c.window.lineOf(c.start)))
	}
}

func (s *skippedRows) String() string {
	lines := strings.Join(s.lines[:min(s.count, len(s.lines))], ", ")
	if s.count > len(s.lines) {
		lines += " and later ones"
	}
	return lines + ": skipped " + plural(s.count, "%d row that has no values", "%d rows that have no values")
}

// checkShape refuses a value that stands under no name, since the cells may have shifted.
func (c *tableCursor) checkShape() error {
	if c.delimiter == ' ' && len(c.cells) != len(c.header) {
		return at(c.start, fmt.Errorf("the row has %s, but the header has %d; between spaces, a cell needs quotes if it is empty or holds a space",
			plural(len(c.cells), "%d cell", "%d cells"), len(c.header)))
	}
	for i, cell := range c.cells {
		switch {
		case cell.text == "":
		case i >= len(c.header):
			return at(cell.offset, fmt.Errorf("the row has more cells than the header; put quotes around a value that holds %q", c.delimiter))
		case c.header[i].text == "" && i >= c.unnamed:
			return at(cell.offset, fmt.Errorf("column %d holds %s but has no name; name it, or remove it", i+1, text.Quote(cell.text)))
		}
	}
	return nil
}

func (c *tableCursor) labels(dst []label) error {
	for i, place := range c.kept {
		if dst[i] = (label{}); place < len(c.cells) {
			dst[i].text = c.cells[place].text
		}
	}
	return nil
}

func (c *tableCursor) decode(dst []bool) error {
	for _, column := range c.columns {
		offset, err := c.start, errMissing
		if column.cell < len(c.cells) {
			cell := c.cells[column.cell]
			offset, err = cell.offset, c.decodeCell(dst[column.offset:][:column.typ.Bits()], column.typ, cell.text)
		}
		if failed, ok := errors.AsType[readError](err); ok {
			return failed.error
		}
		if err != nil {
			return publish(within("."+column.path, err), c.window.lineOf(offset), 0)
		}
	}
	return nil
}

// A readError arose while a cell was decoded, but not from that cell.
type readError struct{ error }

func (t *boundTable) decodeCell(dst []bool, typ dag.Type, content string) error {
	switch {
	case isScalar(typ):
		plain, err := t.plainNumber(content, typ)
		if err != nil {
			return err
		}
		return setScalar(dst, typ, plain)
	case takesText(typ) && (typ.Elem.Kind == dag.Char || !strings.HasPrefix(content, "[")):
		return setText(dst, typ, content, t.guessed)
	case content == "":
		return errMissing
	case content[0] != '[' && content[0] != '{':
		return errors.New("this takes several values; give each a column, named as in the template")
	}
	// A whole array or struct may stand in one cell, as JSON.
	if err := checkJSON(content, t.guessed); err != nil {
		return fmt.Errorf("in the cell: %w", locate(0, err).cause)
	}
	return newJSONReader(content, 0, t.guessed).value(dst, typ)
}
