// Package values converts between the bits of a circuit's ports and the JSON, CSV
// or Go values that people have. Nothing is rounded, truncated or guessed on the way in.
package values

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

// Limits on the values that are decoded at once.
const (
	MaxSets = 1 << 20
	maxBits = 1 << 27 // of all sets together
)

// Values are records that get their meaning from a circuit's ports.
type Values struct {
	source   source
	keep     []string // the names of ids and labels
	withhold bool     // those are never inputs
	notes    *notes
}

func newValues(s source) *Values { return &Values{source: s, notes: &notes{}} }

// A source holds records in one format.
type source interface {
	isTable() bool
	// bind matches the records' names to a query's, and counts the records.
	bind(q query) (*binding, error)
}

// A query says what to take from each record.
type query struct {
	*Values
	inputs  nameIndex
	lenient bool // pass over names that are not asked for
}

// A binding is a source whose names have been matched.
type binding struct {
	given []bool // by port
	sets  int
	// Records may have other names if they have every input. If they lack one, missing is
	// the error for a caller that needs them all, and stray is the error for one that does not.
	missing, stray error
	open           func() cursor
}

// other deals with a name that is neither an input's nor a label's in JSON or Go. It
// is an error, unless labels show that the records are meant to hold more than inputs.
func (b *binding) other(q query, explain func() error) error {
	switch {
	case q.lenient:
	case len(q.keep) == 0:
		return explain()
	case b.stray == nil:
		b.stray = explain()
	}
	return nil
}

// A cursor reads the records of a binding in order.
type cursor interface {
	// next moves to a record, and reports false at the end.
	next() (bool, error)
	// decode writes the record's inputs over bits that are all false.
	decode(dst []bool) error
	// labels writes the record's kept values.
	labels(dst []label) error
}

func (v *Values) bind(ports []dag.Port, lenient bool) (*binding, error) {
	return v.source.bind(query{v, newNameIndex(newMembers("input", ports)), lenient})
}

// Table reports whether the values came as rows.
func (v *Values) Table() bool { return v.source.isTable() }

// Given returns the ports that the values name.
func (v *Values) Given(ports []dag.Port) ([]dag.Port, error) {
	b, err := v.bind(ports, false)
	if err != nil {
		return nil, err
	}
	var given []dag.Port
	for i, port := range ports {
		if b.given[i] {
			given = append(given, port)
		} else if b.stray != nil && !port.Unused {
			return nil, b.stray
		}
	}
	return given, nil
}

// Fixed answers a frontend that asks for inputs one at a time.
func (v *Values) Fixed() (fixed dag.Fixed, unmatched func() error) {
	var asked, answered []dag.Port
	fixed = func(name string, t dag.Type) ([]bool, error) {
		port := []dag.Port{{Name: name, Type: t}}
		asked = append(asked, port...)
		b, err := v.bind(port, true)
		if err != nil || !b.given[0] {
			return nil, err
		}
		if b.sets != 1 {
			return nil, errorf("there are %d sets of values, but a constant has only one", b.sets)
		}
		answered = append(answered, port...)
		return b.decodeAll(t.Bits())
	}
	unmatched = func() error {
		given, err := v.Given(asked)
		if err != nil {
			return err
		}
		// Seen alone, the inputs n and N would both claim a column named n.
		for _, port := range answered {
			if !slices.ContainsFunc(given, func(p dag.Port) bool { return p.Name == port.Name }) {
				return errorf("%s differs from another input only in case or punctuation; give the constants as JSON", text.Name(port.Name))
			}
		}
		return nil
	}
	return fixed, unmatched
}

// Bits decodes all sets for the ports.
func (v *Values) Bits(ports []dag.Port) (bits []bool, sets int, err error) {
	b, err := v.bindAll(ports)
	if err != nil {
		return nil, 0, err
	}
	bits, err = b.decodeAll(dag.CountBits(ports))
	return bits, b.sets, err
}

// bindAll binds for a caller that needs every port.
func (v *Values) bindAll(ports []dag.Port) (*binding, error) {
	b, err := v.bind(ports, false)
	if err != nil {
		return nil, err
	}
	for i, port := range ports {
		if v.withhold && !b.given[i] && !port.Unused && findName(v.keep, port.Name, true) >= 0 {
			return nil, &Error{Path: port.Name, Err: errors.New("the circuit needs this input, so it cannot be kept out of the ciphertext")}
		}
	}
	return b, b.missing
}

func (b *binding) decodeAll(width int) ([]bool, error) {
	if b.missing != nil {
		return nil, b.missing
	}
	if err := checkSize(b.sets, width); err != nil {
		return nil, err
	}
	bits, _, err := b.rows(width).Read(b.sets)
	return bits, err
}

func checkSize(sets, width int) error {
	if sets > MaxSets || width > maxBits/sets {
		return errorf("%d sets of %d bits are too many to hold at once: the limits are %d sets and %d bits in all", sets, width, MaxSets, maxBits)
	}
	return nil
}

// Rows decodes input sets a few at a time.
type Rows struct {
	cursor
	width, sets, done int
}

func (b *binding) rows(width int) *Rows { return &Rows{cursor: b.open(), width: width, sets: b.sets} }

// Rows checks every record, and returns a reader at the first.
func (v *Values) Rows(ports []dag.Port) (*Rows, error) {
	b, err := v.bindAll(ports)
	if err != nil {
		return nil, err
	}
	width := dag.CountBits(ports)
	if err := checkSize(1, width); err != nil {
		return nil, err
	}
	check, scratch := b.rows(width), make([]bool, width)
	for range b.sets {
		if err := check.fill(scratch, 1); err != nil {
			return nil, err
		}
	}
	return b.rows(width), nil
}

// Sets returns the number of all sets.
func (r *Rows) Sets() int { return r.sets }

// Read returns the next sets, at least one and at most limit, or io.EOF.
func (r *Rows) Read(limit int) (bits []bool, sets int, err error) {
	if r.done == r.sets {
		return nil, 0, io.EOF
	}
	sets = max(1, min(limit, r.sets-r.done, MaxSets, maxBits/max(r.width, 1)))
	bits = make([]bool, sets*r.width)
	if err := r.fill(bits, sets); err != nil {
		return nil, 0, err
	}
	return bits, sets, nil
}

// fill overwrites bits with the next sets.
func (r *Rows) fill(bits []bool, sets int) error {
	clear(bits)
	for set := range sets {
		if err := r.visit(func() error { return r.decode(bits[set*r.width:][:r.width]) }); err != nil {
			return err
		}
	}
	return nil
}

// visit moves to the next record and calls read. The records have been counted
// before, so another number of them means that the file was changed meanwhile.
func (r *Rows) visit(read func() error) error {
	if err := r.expect(true); err != nil {
		return err
	}
	r.done++
	if err := read(); err != nil || r.done < r.sets {
		return inSet(err, r.done)
	}
	return r.expect(false)
}

func (r *Rows) expect(record bool) error {
	found, err := r.next()
	if err == nil && found != record {
		err = &Error{Err: fmt.Errorf("the file changed while it was read: it no longer has %d records", r.sets)}
	}
	return err
}
