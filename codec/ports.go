package codec

import (
	"fmt"
	"math"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/fields"
)

const (
	maxText      = 1 << 16 // bytes of a name or of a check's message
	maxChecks    = 1 << 20
	maxTypes     = 1 << 20 // in a list of ports, those of elements and fields included
	maxTypeDepth = 256

	maxDecimalWidth = 128 // bits of an integer with decimal places
	decimalsVersion = 2   // of the first files that may have one
)

// decimalKind stands before the number of decimal places, and the integer type that has them.
const decimalKind dag.Kind = 64

func passPorts(s *fields.Stream, what string, ports *[]dag.Port) {
	types := 0
	fields.List(s, what, ports, maxTypes, func(_ int, p *dag.Port) {
		s.Text("a port's name", &p.Name, maxText)
		s.Bool(&p.Unused)
		passType(s, &p.Type, 0, &types)
	})
}

func passType(s *fields.Stream, t *dag.Type, depth int, types *int) {
	if *types++; depth > maxTypeDepth || *types > maxTypes {
		s.Fail(fmt.Errorf("its ports have more than %d types, or one with more than %d levels", maxTypes, maxTypeDepth))
		return
	}
	passKind(s, t)
	switch t.Kind {
	case dag.Array:
		if fields.Int(s, "an array's length", &t.Len, 0, math.MaxInt32); s.Reading() {
			t.Elem = new(dag.Type)
		}
		if t.Elem != nil {
			passType(s, t.Elem, depth+1, types)
		}
	case dag.Struct:
		fields.List(s, "fields", &t.Fields, maxTypes, func(_ int, f *dag.Field) {
			s.Text("a field's name", &f.Name, maxText)
			passType(s, &f.Type, depth+1, types)
		})
	default:
		fields.Int(s, "a scalar's width", &t.Width, 1, math.MaxInt32)
		if t.Decimals != 0 && t.Width > maxDecimalWidth {
			s.Fail(fmt.Errorf("an integer with decimal places has %d bits, and the limit is %d", t.Width, maxDecimalWidth))
		}
	}
}

// passKind leaves a type without decimal places as version 1 has it.
func passKind(s *fields.Stream, t *dag.Type) {
	const what = "the kind of a type"
	kind := t.Kind
	if t.Decimals != 0 {
		kind = decimalKind
	}
	switch fields.Int(s, what, &kind, dag.Bool, decimalKind); {
	case kind == decimalKind && s.Version >= decimalsVersion:
		fields.Int(s, "the number of decimal places", &t.Decimals, 1, dag.MaxDecimals)
		fields.Int(s, "the kind of a type with decimal places", &t.Kind, dag.Unsigned, dag.Signed)
	case kind > dag.Struct:
		s.Fail(fmt.Errorf("%s is %d, and must be from %d to %d", what, kind, dag.Bool, dag.Struct))
	case s.Reading():
		t.Kind = kind
	}
}

// hasDecimals gives up on ports with more types than a file can hold.
func hasDecimals(ports []dag.Port) bool {
	var types []*dag.Type
	for i := range ports {
		types = append(types, &ports[i].Type)
	}
	for i := 0; i < len(types) && len(types) <= maxTypes; i++ {
		switch t := types[i]; {
		case t.Decimals != 0:
			return true
		case t.Kind == dag.Array && t.Elem != nil:
			types = append(types, t.Elem)
		case t.Kind == dag.Struct:
			for j := range t.Fields {
				types = append(types, &t.Fields[j].Type)
			}
		}
	}
	return false
}

func passChecks(s *fields.Stream, checks *[]string) {
	fields.List(s, "checks", checks, maxChecks, func(_ int, message *string) { s.Text("a check's message", message, maxText) })
}
