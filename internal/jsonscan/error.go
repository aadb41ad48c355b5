package jsonscan

import (
	"fmt"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// An Error is a mistake in the syntax.
type Error struct {
	Offset int
	cause  string
}

func (e *Error) Error() string { return e.cause }

var tooDeep = fmt.Sprintf("the JSON nests more than %d deep", MaxDepth)

// Unexpected returns the error for what comes next. It knows the usual slips of
// JSON that was written by hand.
func (s *Scanner) Unexpected(expected string) error {
	if s.Peek(); s.At == len(s.Text) {
		return &Error{len(strings.TrimRight(s.Text, space)), "the JSON ends too early; is a bracket or a quote missing?"}
	}
	var cause string
	switch rest := s.Text[s.At:]; {
	case rest[0] == '/' || rest[0] == '#':
		cause = "it cannot have comments"
	case rest[0] == '\'' || strings.HasPrefix(rest, "“") || strings.HasPrefix(rest, "”"):
		cause = `names and strings take straight double quotes (")`
	case (rest[0] == ']' || rest[0] == '}') && strings.HasSuffix(strings.TrimRight(s.Text[:s.At], space), ","):
		cause = "remove the comma after the last item"
	case strings.HasPrefix(strings.TrimPrefix(rest, "-"), "0x"):
		cause = `put a hexadecimal number in quotes, as in "0x1f"`
	default:
		found, _, _ := strings.Cut(rest[:min(len(rest), 20)], "\n")
		cause = fmt.Sprintf("expected %s, found %s", expected, text.Quote(found))
	}
	return &Error{s.At, "not valid JSON: " + cause}
}
