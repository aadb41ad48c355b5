package values

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/jsonscan"
)

// jsonStart leaves out a table's title in brackets, such as "[Draft] prices".
var jsonStart = regexp.MustCompile(`^(?:\s*//.*\n|\s*/\*(?s:.*?)\*/)*\s*(?:\{|\[\s*(?:[-\[\]{"0-9/]|$))`)

func looksLikeJSON(s string) bool { return jsonStart.MatchString(s[:min(len(s), sampleBytes)]) }

// A jsonFile has an object for each input set, in an array or one after another.
type jsonFile struct {
	*file
	array bool
	sets  int
}

// readJSON checks the syntax.
func readJSON(f *file, array bool) (*Values, error) {
	j := &jsonFile{file: f, array: array}
	c := j.cursor(query{})
	if err := each(c, func() error { return nil }); err != nil {
		return nil, err
	}
	if j.sets = c.set; j.sets == 0 {
		return nil, errorf("the array is empty; it should hold an object for each set of inputs")
	}
	return newValues(j), nil
}

// each calls visit at every record that is left.
func each(c cursor, visit func() error) error {
	for {
		if found, err := c.next(); !found {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
	}
}

func (j *jsonFile) isTable() bool { return j.array || j.sets > 1 }

func (j *jsonFile) bind(q query) (*binding, error) {
	b := &binding{given: make([]bool, len(q.inputs.ports)), sets: j.sets, open: func() cursor { return j.cursor(q) }}
	c, found, labels := j.cursor(q), make([]bool, len(q.keep)), make([]label, len(q.keep))
	check := labelCheck{notes: q.notes}
	err := each(c, func() error {
		r := c.record()
		err := r.Object(func(name string) error {
			kept := slices.Index(q.keep, name)
			if kept >= 0 {
				found[kept] = true
			}
			switch i, known := q.inputs.byName[name]; {
			case known && (kept < 0 || !q.withhold):
				b.given[i] = true
			case kept < 0:
				explain := func() error {
					err := c.explain(&pathError{r.At, "." + name, unknownName("input", name, q.inputs.names)}, 0)
					if j.isTable() {
						return suggestKeep(err)
					}
					return err
				}
				if err := b.other(q, explain); err != nil {
					return err
				}
			}
			return r.Skip()
		})
		if err == nil && len(q.keep) > 0 {
			if err = c.labels(labels); err == nil && j.guessed {
				err = check.codePage(c.window, c.start, q.keep, labels)
			}
		}
		return err
	})
	if i := slices.Index(found, false); i >= 0 && err == nil {
		err = errNoLabel(q.keep[i])
	}
	return b, err
}

type jsonCursor struct {
	*window
	query
	array, table bool
	set          int // the number of the current record
	start        int // its offset
}

func (j *jsonFile) cursor(q query) *jsonCursor {
	return &jsonCursor{window: j.open(), query: q, array: j.array, table: j.isTable()}
}

func (c *jsonCursor) record() *jsonReader { return newJSONReader(c.text, c.start, c.guessed) }

func (c *jsonCursor) next() (bool, error) {
	for {
		r := newJSONReader(c.text, c.at, c.guessed)
		found, err := c.scan(r)
		if found {
			c.at, c.set = r.At, c.set+1
			return true, nil
		}
		// The end of the window may be to blame for any error, unless that lies far before it.
		if c.rest == nil || c.isFull() && err != nil && r.At < len(r.Text)-sampleBytes {
			return false, c.explain(r.explainSyntax(err), 0)
		}
		if err := c.extend(); err != nil {
			return false, err
		}
	}
}

var errMoreFollows = errors.New("more follows the end of the JSON value")

// scan reads to the end of the next record, and checks the syntax on the way.
func (c *jsonCursor) scan(r *jsonReader) (found bool, err error) {
	if c.array && c.set == 0 {
		r.Take('[')
	}
	switch closed := c.array && r.Take(']'); {
	case (closed || !c.array) && r.Peek() == 0:
		return false, nil
	case closed, !c.array && c.set > 0 && r.Peek() != '{':
		return false, at(r.At, errMoreFollows)
	case c.array && c.set > 0 && !r.Take(','):
		return false, r.Unexpected("a comma or ]")
	}
	first := r.Peek()
	c.start = r.At
	raw, err := r.Raw()
	if err == nil && first != '{' {
		err = at(c.start, fmt.Errorf(`expected an object keyed by the inputs' names, such as {"x": 1}, found %s`, describeJSON(raw)))
	}
	return err == nil, err
}

func (c *jsonCursor) explainInSet(err error) error {
	if !c.table {
		return c.explain(err, 0)
	}
	return c.explain(err, c.set)
}

func (c *jsonCursor) decode(dst []bool) error {
	return c.explainInSet(c.record().object(dst, c.inputs.members, true))
}

func (c *jsonCursor) labels(dst []label) error {
	clear(dst)
	r := c.record()
	err := r.Object(func(name string) (err error) {
		i := slices.Index(c.keep, name)
		if i < 0 {
			return r.Skip()
		}
		if dst[i].json != "" {
			return &pathError{r.At, "." + name, errRepeated}
		}
		dst[i].json, err = r.Raw()
		return err
	})
	for i := range dst {
		if dst[i].json == "" {
			dst[i].json = "null"
		}
	}
	return c.explainInSet(err)
}

// explainSyntax gives a scanner's error its offset, and leaves any other as it is.
func (r *jsonReader) explainSyntax(err error) error {
	syntax, ok := errors.AsType[*jsonscan.Error](err)
	if !ok {
		return err
	}
	// In Shift JIS, half of a character can be a backslash.
	if r.guessed && strings.Contains(err.Error(), "expected a string ") {
		err = errors.New("not valid JSON: the file's code page is unknown, so a string is misread; save it as UTF-8")
	}
	return at(syntax.Offset, err)
}
