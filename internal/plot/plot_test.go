package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"testing"
)

// texts parses an SVG strictly, and returns the text that it shows.
func texts(t *testing.T, svg []byte) (shown []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return shown
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			shown = append(shown, string(data))
		}
	}
}

func TestNamesStayText(t *testing.T) {
	// XML has no way to write an escape character, or a byte that is not UTF-8.
	const markup = `</text><script>alert("&")</script>`
	const name, shown = markup + "\x1b[2J\n\xff", markup + " [2J \ufffd"
	for kind, draw := range map[string]func(io.Writer) error{
		"widths":    func(w io.Writer) error { return Widths(w, name, []int{3, 70000, 1}) },
		"no levels": func(w io.Writer) error { return Widths(w, name, nil) },
		"bars":      func(w io.Writer) error { return Bars(w, "times", name, []string{name}, []Bar{{name, name, 2}}) },
		"lines": func(w io.Writer) error {
			return Lines(w, "scaling", name, name, []Series{{name, []float64{1, 2}, []float64{1, 2}}})
		},
	} {
		var svg bytes.Buffer
		if err := draw(&svg); err != nil {
			t.Fatal(err)
		}
		if !slices.Contains(texts(t, svg.Bytes()), shown) {
			t.Errorf("%s: the name is not shown as it was written", kind)
		}
	}
}

func TestDeepCircuitMakesSmallPicture(t *testing.T) {
	widths := slices.Repeat([]int{1, 2}, 500_000)
	widths[777_777] = 4000
	var svg bytes.Buffer
	if err := Widths(&svg, "deep", widths); err != nil {
		t.Fatal(err)
	}
	if svg.Len() > 200_000 || !slices.Contains(texts(t, svg.Bytes()), "4000") {
		t.Errorf("%d bytes; want under 200,000, with the widest level on the axis", svg.Len())
	}
}
