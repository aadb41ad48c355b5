package values

import (
	"bufio"
	"fmt"
	"io"

	"github.com/arctyrex/arctyrex/dag"
)

const maxEmptyParts = MaxSets

// A Format says how values are printed.
type Format struct{ Table, Text, CSV bool }

// A Writer prints a known number of sets, a few at a time.
type Writer struct {
	printer
	format      Format
	set         dag.Type // a struct of the ports that have bits
	width       int
	sets, done  int
	labels      *labelReader
	columns     []column // of CSV, chosen by the first sets
	wroteHeader bool
}

// NewWriter checks what it can before anything is written. If kept is not nil, its
// labels come first in each set.
func NewWriter(out io.Writer, ports []dag.Port, sets int, format Format, kept *Values) (*Writer, error) {
	set, err := setType(ports, sets)
	if err != nil {
		return nil, err
	}
	labels, err := joinLabels(kept, ports, sets)
	if err != nil {
		return nil, err
	}
	format.Table = format.Table || sets != 1
	return &Writer{printer: printer{bufio.NewWriter(out), format.Text}, format: format, set: set, width: set.Bits(), sets: sets, labels: labels}, nil
}

// Write prints the next sets, whose bits lie one set after another.
func (w *Writer) Write(bits []bool, sets int) error {
	if err := checkCount(bits, sets, w.width); err != nil {
		return err
	}
	if sets > w.sets-w.done {
		return fmt.Errorf("there are more than the %d sets that were announced", w.sets)
	}
	if w.format.CSV && !w.wroteHeader && sets > 0 {
		if err := w.csvHeader(bits, sets); err != nil {
			return err
		}
	}
	for set := range sets {
		labels, err := w.labels.read()
		if err != nil {
			return err
		}
		if bits := bits[set*w.width:][:w.width]; w.format.CSV {
			w.csvRow(labels, bits)
		} else {
			w.jsonSet(labels, bits)
		}
		w.done++
	}
	return w.out.Flush()
}

// Close ends the text. It fails if sets are missing.
func (w *Writer) Close() error {
	switch {
	case w.done != w.sets:
		return fmt.Errorf("only %d of %d sets were printed", w.done, w.sets)
	case !w.format.CSV:
		w.jsonEnd()
	case !w.wroteHeader:
		if err := w.csvHeader(nil, 0); err != nil {
			return err
		}
	}
	return w.out.Flush()
}

func checkCount(bits []bool, sets, width int) error {
	if sets < 0 || len(bits) != sets*width {
		return fmt.Errorf("there are %d bits, but %d sets of these ports have %d", len(bits), sets, sets*width)
	}
	return nil
}

// setType returns a struct of the ports that have bits.
func setType(ports []dag.Port, sets int) (dag.Type, error) {
	set := dag.Type{Kind: dag.Struct}
	for _, port := range ports {
		if !port.Unused {
			set.Fields = append(set.Fields, dag.Field{Name: port.Name, Type: port.Type})
		}
	}
	if countParts(set) > set.Bits()+max(1, maxEmptyParts/max(sets, 1)) {
		return set, fmt.Errorf("the values hold more than %d empty arrays and structs", maxEmptyParts)
	}
	return set, nil
}

// countParts counts scalars, and arrays and structs that are empty. Those take no
// bits, so a few bytes of a file could claim any number of them.
func countParts(t dag.Type) (count int) {
	if t.Kind == dag.Array {
		count = t.Len * countParts(*t.Elem)
	}
	for _, field := range t.Fields {
		count += countParts(field.Type)
	}
	return max(count, 1)
}
