package values

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
)

// A decoder stores bits in Go values.
type decoder struct {
	fields goFields
	labels *labelReader
}

// Decode stores sets of the ports, with the labels of kept if that is not nil, in
// what target points to. After an error, that is unchanged.
func Decode(target any, ports []dag.Port, bits []bool, sets int, table bool, kept *Values) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return errorf("cannot decode into %T; pass a pointer that is not nil", target)
	}
	set, err := setType(ports, sets)
	if err == nil {
		err = checkCount(bits, sets, set.Bits())
	}
	if err != nil {
		return err
	}
	d := decoder{fields: goFields{}}
	// A trial on a new value finds any error first.
	for _, v := range []reflect.Value{reflect.New(pointer.Type().Elem()), pointer} {
		if d.labels, err = joinLabels(kept, ports, sets); err != nil {
			return err
		}
		if err := d.sets(v, set, bits, sets, table || sets != 1); err != nil {
			return err
		}
	}
	return nil
}

func (d decoder) sets(v reflect.Value, set dag.Type, bits []bool, sets int, table bool) error {
	v, err := indirect(v)
	if err != nil {
		return publish(err, 0, 0)
	}
	isList := v.Kind() == reflect.Slice || v.Kind() == reflect.Array
	oneArray := !table && len(set.Fields) == 1 && set.Fields[0].Type.Kind == dag.Array
	switch {
	case isList && !oneArray, isAny(v) && table:
	case sets == 1:
		return d.set(v, set, bits, 0)
	default:
		return errorf("there are %d sets, so they need a slice, not a Go %s", sets, v.Type())
	}
	list, err := makeList(v, sets)
	if err != nil {
		return publish(err, 0, 0)
	}
	width := set.Bits()
	for i := range sets {
		if err := d.set(list.Index(i), set, bits[i*width:][:width], i+1); err != nil {
			return err
		}
	}
	return nil
}

// set stores one set. A lone output needs no struct or map around it.
func (d decoder) set(v reflect.Value, set dag.Type, bits []bool, number int) error {
	labels, err := d.labels.read()
	if err != nil {
		return err
	}
	if v, err = indirect(v); err != nil {
		return publish(err, 0, number)
	}
	if len(set.Fields) == 1 && !d.wraps(v, set.Fields[0]) {
		return publish(within("."+set.Fields[0].Name, d.value(v, set.Fields[0].Type, bits)), 0, number)
	}
	return publish(d.record(v, set, bits, labels), 0, number)
}

// wraps reports whether v is meant for a whole set, and not for its only output.
func (d decoder) wraps(v reflect.Value, output dag.Field) bool {
	switch {
	case v.Kind() != reflect.Struct || isBig(v):
		return v.Kind() == reflect.Map || isAny(v)
	case output.Type.Kind != dag.Struct:
		return true
	}
	return slices.ContainsFunc(d.fields.of(v.Type()), func(f goField) bool { return fold(f.name) == fold(output.Name) })
}

func (d decoder) value(v reflect.Value, t dag.Type, bits []bool) error {
	v, err := indirect(v)
	switch {
	case err != nil:
		return err
	case t.Kind == dag.Struct:
		return d.record(v, t, bits, nil)
	case t.Kind != dag.Array:
		return storeScalar(v, t, bits)
	case takesText(t) && v.Kind() == reflect.String:
		v.SetString(strings.TrimRight(string(bytesOf(bits)), "\x00"))
		return nil
	}
	list, err := makeList(v, t.Len)
	if err != nil {
		return err
	}
	elem, width := *t.Elem, t.Elem.Bits()
	if elem.Kind == dag.Char && list.Type().Elem().Kind() == reflect.Uint8 {
		elem.Kind = dag.Unsigned // the bytes of a text
	}
	for i := range t.Len {
		if err := d.value(list.Index(i), elem, bits[i*width:][:width]); err != nil {
			return within(index(i), err)
		}
	}
	return nil
}

// record stores the fields of t, and the labels if it is a whole set.
func (d decoder) record(v reflect.Value, t dag.Type, bits []bool, labels []label) error {
	own := fieldsOf(t)
	ports := slices.Clip(own.ports)
	for _, name := range d.labels.names[:len(labels)] {
		ports = append(ports, dag.Port{Name: name, Unused: true})
	}
	all := newNameIndex(newMembers("value in the result", ports))
	store := func(v reflect.Value, i int) error {
		if i >= len(own.ports) {
			return within("."+all.names[i], storeLabel(v, labels[i-len(own.ports)]))
		}
		return within("."+all.names[i], d.value(v, ports[i].Type, own.bitsOf(i, bits)))
	}
	if isAny(v) {
		v.Set(reflect.ValueOf(map[string]any{}))
		v = v.Elem()
	}
	switch {
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String:
		return storeMap(v, all.names, store)
	case v.Kind() == reflect.Struct && !isBig(v):
		return d.storeStruct(v, all, store)
	}
	return fmt.Errorf("there are several named values, so they need a struct or a map, not a Go %s", v.Type())
}

func storeMap(v reflect.Value, names []string, store func(reflect.Value, int) error) error {
	if v.IsNil() {
		v.Set(reflect.MakeMap(v.Type()))
	}
	for i, name := range names {
		element := reflect.New(v.Type().Elem()).Elem()
		if err := store(element, i); err != nil {
			return err
		}
		v.SetMapIndex(reflect.ValueOf(name).Convert(v.Type().Key()), element)
	}
	return nil
}

// storeStruct refuses a field that gets no value, since a misspelt one would stay zero in silence.
func (d decoder) storeStruct(v reflect.Value, all nameIndex, store func(reflect.Value, int) error) error {
	fields := d.fields.of(v.Type())
	if len(fields) == 0 && len(all.names) > 0 {
		return fmt.Errorf("the Go %s has no exported fields", v.Type())
	}
	for _, f := range fields {
		i, err := all.lookUp(f.name, true)
		if errors.Is(err, errUnknownName) && f.optional {
			continue
		} else if err != nil {
			return within("."+f.name, all.explain(err, f.name))
		}
		field := v
		for _, step := range f.index {
			if field, err = indirect(field); err != nil {
				return within("."+f.name, err)
			}
			field = field.Field(step)
		}
		if err := store(field, i); err != nil {
			return err
		}
	}
	return nil
}

// storeLabel gives a string the label's text, and anything else what encoding/json would.
func storeLabel(v reflect.Value, l label) error {
	if v.Kind() == reflect.String {
		v.SetString(l.asText())
		return nil
	}
	unmarshal := func(literal string) error {
		in := json.NewDecoder(strings.NewReader(literal))
		in.UseNumber()
		return in.Decode(v.Addr().Interface())
	}
	err := unmarshal(l.asJSON())
	if err != nil && l.json == "" && json.Valid([]byte(l.text)) { // a cell has no quotes to tell a number by
		err = unmarshal(l.text)
	}
	if err != nil {
		return fmt.Errorf("%.80s does not fit a Go %s", l.asJSON(), v.Type())
	}
	return nil
}

func isAny(v reflect.Value) bool { return v.Kind() == reflect.Interface && v.NumMethod() == 0 }

// indirect follows pointers, and allocates what a nil one should point to.
func indirect(v reflect.Value) (reflect.Value, error) {
	const mostPointers = 16 // type P *P has no end
	for depth := 0; v.Kind() == reflect.Pointer; depth, v = depth+1, v.Elem() {
		switch {
		case depth == mostPointers:
			return v, errors.New("the Go value is pointers without end")
		case !v.IsNil():
		case !v.CanSet():
			return v, fmt.Errorf("cannot allocate the embedded Go %s, which is not exported", v.Type())
		default:
			v.Set(reflect.New(v.Type().Elem()))
		}
	}
	return v, nil
}

// makeList returns v as a slice or an array of the length. A slice that has
// that length already keeps its elements, so that results can join their records.
func makeList(v reflect.Value, length int) (reflect.Value, error) {
	switch {
	case isAny(v):
		v.Set(reflect.ValueOf(make([]any, length)))
		return v.Elem(), nil
	case v.Kind() == reflect.Slice && v.Len() != length:
		v.Set(reflect.MakeSlice(v.Type(), length, length))
	case v.Kind() != reflect.Slice && (v.Kind() != reflect.Array || v.Len() != length):
		return v, fmt.Errorf("an array of length %d does not fit a Go %s", length, v.Type())
	}
	return v, nil
}
