package values

import (
	"fmt"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
)

var ports = []dag.Port{
	{Name: "a", Type: dag.Type{Kind: dag.Signed, Width: 32, Decimals: 3}},
	{Name: "t", Type: dag.Type{Kind: dag.Array, Len: 4, Elem: &dag.Type{Kind: dag.Char, Width: 8}}},
}

// outcome returns all that a user sees of values: the rows with their ids, and the notes or the error.
func outcome(t *testing.T, v *Values, err error) string {
	if err != nil {
		return err.Error()
	}
	if kept, err := v.Keep([]string{"id"}, false); err == nil {
		v = kept
	}
	given, err := v.Given(ports)
	if err != nil {
		return err.Error()
	}
	bits, sets, err := v.Bits(given)
	if err != nil {
		return err.Error()
	}
	var out strings.Builder
	for _, format := range []Format{{}, {CSV: true, Text: true}} {
		w, err := NewWriter(&out, given, sets, format, v)
		if err != nil {
			return err.Error()
		}
		if err := w.Write(bits, sets); err != nil || w.Close() != nil {
			t.Fatalf("checked values do not print: %v", err)
		}
	}
	return fmt.Sprint(out.String(), v.Notes())
}

// Where the pieces of a file begin and end must not matter.
func FuzzStreamAgreesWithWhole(f *testing.F) {
	for _, file := range []string{
		"\ufeff\ufeffTitle\r\r\nid;a;t\r\n" + strings.Repeat("\"x\r\n\"\"é\";1.500;€\r;;\n", 60) + "y;0,5;\"\"\x1a",
		"# id a t\n" + strings.Repeat("7  1e0\t\"a b\" \n\n", 60) + "8 2",
		"id,a\n" + strings.Repeat("é,1\n", 110) + "\xe9,\"1",
		"[" + strings.Repeat(`{"id": [true, "\""], "a": -1.25e1, "t": "é"} ,`+"\n", 100) + `{"a": 1, "t": ""}]  `,
		strings.Repeat(`{"a": 1}`+"\r", 500) + `{"a": NaN}`,
		strings.Repeat(`{"a": 1} `, 500) + "{\"a\":\n\n",
		"\xff\xfea\x00\r\x00\n\x001\x00",
		"\xff\xfea\x00\r\x00\n\x001",
		"[]",
	} {
		for step := range uint8(4) {
			f.Add(file, step)
		}
	}
	f.Fuzz(func(t *testing.T, file string, step uint8) {
		whole, errWhole := Parse([]byte(file))
		pieces, errPieces := readStored(strings.NewReader(file), 0, int64(len(file)), 1+int(step))
		if errWhole != nil && errPieces != nil && strings.Contains(file, "\x00") {
			return // of two faults in the encoding, either may come first
		}
		if want, got := outcome(t, whole, errWhole), outcome(t, pieces, errPieces); got != want {
			t.Fatalf("whole:\n%s\nin pieces:\n%s", want, got)
		}
	})
}
