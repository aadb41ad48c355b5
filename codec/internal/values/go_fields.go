package values

import (
	"reflect"
	"slices"
	"strings"
)

// A goField is an exported field of a Go struct, under the name that its json tag gives.
type goField struct {
	name     string
	index    []int // as reflect.Value.FieldByIndex takes it
	optional bool  // tagged omitempty or omitzero
}

// goFields remembers the fields of struct types.
type goFields map[reflect.Type][]goField

// of lists the fields of t and of the structs that it embeds, breadth first. As in
// Go, a field hides those of the same name that lie deeper.
func (known goFields) of(t reflect.Type) []goField {
	if fields, ok := known[t]; ok {
		return fields
	}
	type embedding struct {
		typ   reflect.Type
		index []int
	}
	var fields []goField
	depths, visited := map[string]int{}, map[reflect.Type]bool{t: true}
	for queue := []embedding{{typ: t}}; len(queue) > 0; queue = queue[1:] {
		for i := range queue[0].typ.NumField() {
			f, index := queue[0].typ.Field(i), append(slices.Clip(queue[0].index), i)
			tag := strings.Split(f.Tag.Get("json"), ",")
			inner := f.Type
			if inner.Kind() == reflect.Pointer {
				inner = inner.Elem()
			}
			switch name := tag[0]; {
			case name == "-" && len(tag) == 1:
			case f.Anonymous && name == "" && inner.Kind() == reflect.Struct && !reflect.PointerTo(inner).Implements(textMarshalerType):
				if !visited[inner] {
					visited[inner], queue = true, append(queue, embedding{inner, index})
				}
			case f.IsExported():
				if name == "" {
					name = f.Name
				}
				if depth, taken := depths[name]; !taken || depth == len(index) {
					depths[name] = len(index)
					fields = append(fields, goField{name, index, slices.Contains(tag[1:], "omitempty") || slices.Contains(tag[1:], "omitzero")})
				}
			}
		}
	}
	known[t] = fields
	return fields
}
