package values

import (
	"bytes"
	"encoding/json"
	"errors"
	"iter"
	"regexp"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// encoding/json checks the syntax. The functions here then walk the text in
// place, so that every value keeps its exact digits and its line, and a large
// file needs no tree.

const jsonSpace = " \t\n"

// jsonStart leaves out a table's title in brackets, such as "[Draft] prices".
var jsonStart = regexp.MustCompile(`^(?:\s*//.*\n|\s*/\*(?s:.*?)\*/)*\s*(?:\{|\[\s*(?:[-\[\]{"0-9/]|$))`)

func looksLikeJSON(s string) bool { return jsonStart.MatchString(s[:min(len(s), 1<<12)]) }

func skipSpace(s string, at int) int {
	for at < len(s) && (s[at] == ' ' || s[at] == '\n' || s[at] == '\t') {
		at++
	}
	return at
}

// endOfValue returns the offset after the value that starts at an offset. It
// advances and stays in bounds even on text that is not JSON.
func endOfValue(s string, at int) int {
	if s[at] != '{' && s[at] != '[' && s[at] != '"' {
		for at++; at < len(s) && s[at] > ' ' && s[at] != ',' && s[at] != ']' && s[at] != '}'; {
			at++
		}
		return at
	}
	for depth := 0; at < len(s); at++ {
		switch s[at] {
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		case '"':
			for at++; at < len(s) && s[at] != '"'; at++ {
				if s[at] == '\\' {
					at++
				}
			}
		}
		if depth == 0 {
			return min(at+1, len(s))
		}
	}
	return len(s)
}

// checkSyntax checks that d.text[start:end] is one JSON value.
func (d document) checkSyntax(start, end int) error {
	raw := []byte(d.text[start:end])
	// Python and JavaScript print these words bare. Check them as numbers.
	for _, word := range []string{"NaN", "Infinity"} {
		for rest := raw; ; {
			at := bytes.Index(rest, []byte(word))
			if at < 0 {
				break
			}
			copy(rest[at:], strings.Repeat("1", len(word)))
			rest = rest[at:]
		}
	}
	if json.Valid(raw) {
		return nil
	}
	var syntax *json.SyntaxError
	if err := json.Unmarshal(raw, new(json.RawMessage)); !errors.As(err, &syntax) {
		return err
	}
	at := start + max(int(syntax.Offset)-1, 0)
	cause := syntax.Error()
	switch rest := d.text[at:]; {
	case strings.Contains(cause, "exceeded max depth"):
		cause = "it is nested too deeply"
	case strings.Contains(cause, "unexpected end"):
		cause = "it ends too early; is a bracket or a quote missing?"
	case d.guessed && strings.Contains(cause, "escape"): // in Shift JIS, half of a character can be a backslash
		cause = "the file's code page is unknown, so a string is misread; save it as UTF-8"
	case rest[0] == '/' || rest[0] == '#':
		cause = "it cannot have comments"
	case rest[0] == '\'' || strings.HasPrefix(rest, "“") || strings.HasPrefix(rest, "”"):
		cause = `names and strings take straight double quotes (")`
	case (rest[0] == ']' || rest[0] == '}') && strings.HasSuffix(strings.TrimRight(d.text[:at], jsonSpace), ","):
		cause = "remove the comma after the last item"
	case rest[0] == 'x' && at > 0 && d.text[at-1] == '0':
		cause = `put a hexadecimal number in quotes, as in "0x1f"`
	default:
		line, _, _ := strings.Cut(rest, "\n")
		cause += ", at " + text.Quote(line[:min(len(line), 20)])
	}
	return d.errorf(at, "not valid JSON: %s", cause)
}

// items yields the offset of each element of an array, or of each name and each
// value of an object in turn.
func (d document) items(at int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := skipSpace(d.text, at+1); d.text[at] != ']' && d.text[at] != '}' && yield(at); {
			at = skipSpace(d.text, endOfValue(d.text, at))
			if d.text[at] == ',' || d.text[at] == ':' {
				at = skipSpace(d.text, at+1)
			}
		}
	}
}

// entries yields the offsets of each name and value of an object.
func (d document) entries(at int) iter.Seq2[int, int] {
	return func(yield func(key, value int) bool) {
		key := -1
		for item := range d.items(at) {
			if key < 0 {
				key = item
			} else if yield(key, item) {
				key = -1
			} else {
				return
			}
		}
	}
}

func (d document) stringAt(at int) string {
	raw := d.text[at:endOfValue(d.text, at)]
	s := raw[1 : len(raw)-1]
	if strings.Contains(s, `\`) {
		var unescaped string
		if json.Unmarshal([]byte(raw), &unescaped) != nil {
			return "\ufffd"
		}
		return unescaped
	}
	return s
}

// describe names the value at an offset, for a message.
func (d document) describe(at int) string {
	switch d.text[at] {
	case '{':
		return "an object"
	case '[':
		return "an array"
	case '"':
		return "the string " + text.Quote(d.stringAt(at))
	}
	return text.Name(d.text[at:endOfValue(d.text, at)])
}
