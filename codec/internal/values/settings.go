package values

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

const maxSettingsBytes = 1 << 16

// A Setting is a member of a flat JSON object.
type Setting struct {
	Name     string
	Value    any // a *string, an *int or a *float64
	Optional bool
}

// ReadSettings fills the settings from a JSON object, in which each appears once.
func ReadSettings(data []byte, settings []Setting) error {
	if len(data) > maxSettingsBytes {
		return fmt.Errorf("the file has %d bytes, and the limit is %d", len(data), maxSettingsBytes)
	}
	clean, err := text.Decode(data)
	if err != nil {
		return err
	}
	w := (&file{whole: string(clean)}).open()
	var names []string
	for _, s := range settings {
		names = append(names, s.Name)
	}
	start := skipSpace(w.text)
	if !strings.HasPrefix(w.text[start:], "{") {
		return w.errorf(start, "expected a JSON object with the fields %s", text.List(names))
	}
	if err := checkJSON(w.text, false); err != nil {
		return w.explain(err, 0)
	}
	r, given := newJSONReader(w.text, start, false), make([]bool, len(settings))
	err = r.Object(func(name string) error {
		offset := r.At
		raw, err := r.Raw()
		switch i := slices.Index(names, name); {
		case err != nil:
			return err
		case i < 0:
			return w.errorf(offset, "%s: %v", text.Name(name), unknownName("field", name, names))
		case given[i]:
			return w.errorf(offset, "%s is given twice", name)
		default:
			given[i] = true
			if expected := store(settings[i].Value, raw); expected != "" {
				return w.errorf(offset, "%s: expected %s, found %s", name, expected, describeJSON(raw))
			}
			return nil
		}
	})
	if err != nil {
		return err
	}
	for i, s := range settings {
		if !given[i] && !s.Optional {
			return w.errorf(start, "%s is missing", s.Name)
		}
	}
	return nil
}

// store writes a JSON value to target, or else returns what should have been there.
func store(target any, raw string) (expected string) {
	word, quoted := raw, raw[0] == '"'
	if quoted {
		word = unquote(raw)
	}
	number, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
	switch target := target.(type) {
	case *string:
		if *target = word; !quoted {
			return "a string"
		}
	case *int:
		if *target = int(number); err != nil || number != math.Trunc(number) || math.Abs(number) > math.MaxInt32 {
			return "a whole number below 2^31"
		}
	case *float64:
		if *target = number; err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return "a number"
		}
	}
	return ""
}
