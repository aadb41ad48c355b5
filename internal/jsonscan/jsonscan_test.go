package jsonscan

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

func FuzzAgreesWithTheLibrary(f *testing.F) {
	for seed := range strings.SplitSeq(`{} [] [1,] [,1] [1 2] {"a"} {"a":} {"a":1,} {1:2} [[]] [{}] 0 01 -0 - 1.5e+3 1. true tru nul NaN "" " "\\" "\" `+
		`"\u00e9\/" "\u00" "\x" "\'" [1"a"] [1[]] [0,{"a":[null]}] ]`+" \"\t\" \f1 \n\n\n\" 1\x00", " ") {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		s := Scanner{Text: source}
		err := s.Skip()
		if s.Peek(); s.depth <= MaxDepth && json.Valid([]byte(source)) != (err == nil && s.At == len(source)) {
			t.Errorf("%q: got %v at %d", source, err, s.At)
		}
	})
}

func TestErrorsNameThePlaceAndCause(t *testing.T) {
	for marked, want := range map[string]string{
		`{"a": [1,‸  `:                        "ends too early",
		`[1, ‸]`:                              "remove the comma",
		`{‸'a': 1}`:                           "straight double quotes",
		`[1 ‸// one`:                          "cannot have comments",
		`[NaN, -Infinity, ‸0x1f]`:             "hexadecimal",
		`[1 ‸2]`:                              `expected a comma or ], found "2]"`,
		strings.Repeat("[", MaxDepth+1) + "‸": "nests more than 256 deep",
	} {
		before, after, _ := strings.Cut(marked, "‸")
		err := (&Scanner{Text: before + after, NonFinite: true}).Skip()
		if e, ok := errors.AsType[*Error](err); !ok || e.Offset != len(before) || !strings.Contains(e.Error(), want) {
			t.Errorf("%s: got %#v, want %s", marked, err, want)
		}
	}
}
