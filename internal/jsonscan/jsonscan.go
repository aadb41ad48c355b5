// Package jsonscan walks JSON text in place, by recursive descent. Every value
// keeps its offset and its exact digits, and a large file needs no tree. The
// decoder of encoding/json can do that too, but is several times slower.
package jsonscan

import (
	"encoding/json"
	"strings"
)

// MaxDepth is how deep arrays and objects may nest.
const MaxDepth = 256

const space = " \n\t\r"

// A Scanner reads values and checks their syntax. It is of no use after an error.
type Scanner struct {
	Text string
	At   int // the offset of the next byte to read
	// NonFinite admits the bare words NaN, Infinity and -Infinity, which Python writes.
	NonFinite bool
	// Count, if not nil, is told of the work done, in members. Its error ends the walk.
	Count func(members int) error

	depth int
}

func (s *Scanner) count(members int) error {
	if s.Count == nil {
		return nil
	}
	return s.Count(members)
}

// Peek skips space, and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	for at, text := s.At, s.Text; at < len(text); at++ {
		if c := text[at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			s.At = at
			return c
		}
	}
	s.At = len(s.Text)
	return 0
}

// Take reads the byte c if it comes next.
func (s *Scanner) Take(c byte) bool {
	found := s.Peek() == c
	if found {
		s.At++
	}
	return found
}

func (s *Scanner) sequence(kind string, opening, closing byte, item func() error) error {
	if !s.Take(opening) {
		return s.Unexpected(kind)
	}
	if s.depth++; s.depth > MaxDepth {
		return &Error{Offset: s.At, cause: tooDeep}
	}
	for first := true; !s.Take(closing); first = false {
		if !first && !s.Take(',') {
			return s.Unexpected("a comma or " + string(closing))
		}
		if err := item(); err != nil {
			return err
		}
	}
	s.depth--
	return nil
}

// Array reads an array. Each call of element must read one value.
func (s *Scanner) Array(element func() error) error {
	return s.sequence("an array", '[', ']', element)
}

// Object reads an object. Each call of member must read one value.
func (s *Scanner) Object(member func(name string) error) error {
	return s.sequence("an object", '{', '}', func() error {
		name, err := s.Quoted()
		if err != nil {
			return err
		}
		if !s.Take(':') {
			return s.Unexpected("a colon")
		}
		if err := s.count(1); err != nil {
			return err
		}
		return member(name)
	})
}

// Quoted reads a string, and returns its content.
func (s *Scanner) Quoted() (string, error) {
	if s.Peek() != '"' {
		return "", s.Unexpected("a string")
	}
	rest, end, escaped := s.Text[s.At:], 1, false
	for ; end < len(rest) && rest[end] != '"' && rest[end] >= ' '; end++ {
		if rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	if end >= len(rest) {
		s.At = len(s.Text)
	}
	if end >= len(rest) || rest[end] != '"' {
		return "", s.Unexpected("a string that ends on its line")
	}
	if escaped {
		return s.unescape(rest[:end+1])
	}
	s.At += end + 1
	return rest[1:end], nil
}

func (s *Scanner) unescape(literal string) (content string, err error) {
	if err := s.count(4 + len(literal)/8); err != nil { // it takes as long as that many members
		return "", err
	}
	if json.Unmarshal([]byte(literal), &content) != nil {
		return "", s.Unexpected("a string with valid escapes")
	}
	s.At += len(literal)
	return content, nil
}

// Scalar reads a string, a number, true, false or null, and returns it as written.
func (s *Scanner) Scalar() (string, error) {
	c, start := s.Peek(), s.At
	if c == '"' {
		_, err := s.Quoted()
		return s.Text[start:s.At], err
	}
	end, plain := start, c != '0'
	for ; end < len(s.Text); end++ {
		if c = s.Text[end]; c <= ' ' || c == ',' || c == ']' || c == '}' {
			break
		}
		plain = plain && c >= '0' && c <= '9'
	}
	word := s.Text[start:end]
	if word == "" || !plain && !s.isScalar(word) {
		return "", s.Unexpected("a value")
	}
	s.At = end
	return word, nil
}

func (s *Scanner) isScalar(word string) bool {
	if word == "NaN" || strings.TrimPrefix(word, "-") == "Infinity" {
		return s.NonFinite
	}
	return word == "0" || json.Valid([]byte(word))
}

// Skip reads any value.
func (s *Scanner) Skip() error {
	switch s.Peek() {
	case '{':
		return s.Object(func(string) error { return s.Skip() })
	case '[':
		return s.Array(func() error {
			if err := s.count(1); err != nil {
				return err
			}
			return s.Skip()
		})
	}
	_, err := s.Scalar()
	return err
}

// Raw reads any value, and returns it as written.
func (s *Scanner) Raw() (string, error) {
	s.Peek()
	start := s.At
	err := s.Skip()
	return s.Text[start:s.At], err
}
