package values

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/jsonscan"
)

// maxGoValues bounds a copy, which shared pointers could make far larger than the original.
const maxGoValues = 1 << 25

// A copy of a Go value is nil, a bool, a float32, a float64, a string, a []byte,
// an []any, or one of these types.
type (
	// A numeral is an exact number, written out.
	numeral string
	// A record is a struct, or a map with its names in order.
	record struct {
		names    []string
		values   []any
		isStruct bool // so a name may be spelt in Go's way, as UnitPrice for unit_price
	}
	// A textual value, such as a UUID, is an array as an input and text as a label.
	textual struct {
		text  string
		value any
	}
)

var (
	textMarshalerType = reflect.TypeFor[encoding.TextMarshaler]()
	jsonNumberType    = reflect.TypeFor[json.Number]()
	rawMessageType    = reflect.TypeFor[json.RawMessage]()
)

// A copier copies Go values, so that later changes to them do not matter.
type copier struct {
	fields       goFields
	open         map[reference]bool // the pointers, maps and slices being copied
	depth, count int
}

type reference struct {
	typ     reflect.Type
	address uintptr
	length  int
}

func (c *copier) copy(v reflect.Value) (any, error) {
	if c.count++; c.count > maxGoValues {
		return nil, fmt.Errorf("there are more than %d values; split them over several calls", maxGoValues)
	}
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
		return nil, nil
	case kind == reflect.Bool:
		return v.Bool(), nil
	case v.CanInt():
		return numeral(strconv.FormatInt(v.Int(), 10)), nil
	case v.CanUint():
		return numeral(strconv.FormatUint(v.Uint(), 10)), nil
	case kind == reflect.Float32:
		return float32(v.Float()), nil
	case kind == reflect.Float64:
		return v.Float(), nil
	case v.Type() == jsonNumberType:
		if !json.Valid([]byte(v.String())) || strings.Trim(v.String(), "0123456789+-.eE") != "" {
			return nil, fmt.Errorf("%.80q %w", v.String(), errSyntax)
		}
		return numeral(v.String()), nil
	case kind == reflect.String:
		return v.String(), nil
	case v.Type() == rawMessageType:
		return nil, errors.New("a json.RawMessage could be bytes or JSON; unmarshal it first")
	case kind == reflect.Interface:
		return c.copy(v.Elem())
	}
	return c.copyNested(v)
}

// copyNested guards against a value that has no end.
func (c *copier) copyNested(v reflect.Value) (any, error) {
	if kind := v.Kind(); kind == reflect.Pointer || kind == reflect.Map || kind == reflect.Slice {
		ref := reference{typ: v.Type(), address: v.Pointer()}
		if kind == reflect.Slice {
			ref.length = v.Len()
		}
		if c.open[ref] {
			return nil, errors.New("the value contains itself")
		}
		c.open[ref] = true
		defer delete(c.open, ref)
	}
	defer func() { c.depth-- }()
	if c.depth++; c.depth > 2*jsonscan.MaxDepth { // a pointer may stand before each level
		return nil, fmt.Errorf("the value nests more than %d deep", 2*jsonscan.MaxDepth)
	}
	if v.Kind() == reflect.Pointer {
		return c.copy(v.Elem())
	}
	if !reflect.PointerTo(v.Type()).Implements(textMarshalerType) {
		return c.copyParts(v)
	}
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	switch number := pointer.Interface().(type) {
	case *big.Int:
		return numeral(number.String()), nil
	case *big.Rat:
		if places, exact := number.FloatPrec(); exact {
			return numeral(number.FloatString(places)), nil
		}
		return nil, fmt.Errorf("%.80s has no end as a decimal; round it first", number.String())
	}
	text, err := pointer.Interface().(encoding.TextMarshaler).MarshalText()
	if err != nil || v.Kind() == reflect.Struct {
		return string(text), err
	}
	value, err := c.copyParts(v)
	return textual{string(text), value}, err
}

func (c *copier) copyParts(v reflect.Value) (_ any, err error) {
	switch v.Kind() {
	case reflect.Slice, reflect.Array:
		if v.Type().Elem().Kind() == reflect.Uint8 {
			return c.copyBytes(v)
		}
		if v.Len() > maxGoValues {
			return nil, fmt.Errorf("there are more than %d values; split them over several calls", maxGoValues)
		}
		list := make([]any, v.Len())
		for i := range list {
			if list[i], err = c.copy(v.Index(i)); err != nil {
				return nil, within(index(i), err)
			}
		}
		return list, nil
	case reflect.Struct:
		r := record{isStruct: true}
		for _, f := range c.fields.of(v.Type()) {
			if field, err := v.FieldByIndexErr(f.index); err == nil { // or else it lies behind a nil pointer
				if err := c.add(&r, f.name, field); err != nil {
					return nil, err
				}
			}
		}
		return r, nil
	case reflect.Map:
		return c.copyMap(v)
	}
	return nil, fmt.Errorf("a Go %s cannot be a value", v.Type())
}

func (c *copier) copyBytes(v reflect.Value) (any, error) {
	if c.count += v.Len() / 16; v.Kind() == reflect.Slice {
		return bytes.Clone(v.Bytes()), nil
	}
	data := make([]byte, v.Len())
	for i := range data {
		data[i] = byte(v.Index(i).Uint())
	}
	return data, nil
}

func (c *copier) copyMap(v reflect.Value) (any, error) {
	type entry struct {
		name  string
		value reflect.Value
	}
	var entries []entry
	for key, value := range v.Seq2() {
		if key.Kind() == reflect.Interface {
			key = key.Elem()
		}
		if key.Kind() != reflect.String {
			return nil, fmt.Errorf("a Go %s cannot be a value: its keys must be strings", v.Type())
		}
		entries = append(entries, entry{key.String(), value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.name, b.name) })
	var r record
	for _, e := range entries {
		if err := c.add(&r, e.name, e.value); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (c *copier) add(r *record, name string, v reflect.Value) error {
	value, err := c.copy(v)
	if err != nil {
		return within("."+name, err)
	}
	r.names, r.values = append(r.names, name), append(r.values, value)
	return nil
}
