package netlist

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

const (
	maxMembers   = 1 << 23 // of all objects and lists; a bit in a list counts a half
	maxJSONDepth = 256
)

// A jsonReader walks JSON member by member, so that errors have their line and a
// large file needs no tree. The decoder of encoding/json can do that too, but
// takes several seconds to reach the limits.
type jsonReader struct {
	content   string
	at        int
	generated bool
	counted   int // the offset up to which lines have been counted
	line      place
	halves    int // of members
	depth     int
}

func newJSONReader(content string, generated bool) *jsonReader {
	return &jsonReader{content: content, generated: generated, line: 1}
}

func (r *jsonReader) count(members int) error {
	if r.halves += 2 * members; r.halves > 2*maxMembers {
		return r.here().errorf("the JSON has more than %d members", maxMembers)
	}
	return nil
}

// here returns the line that has been reached. Of JSON that was made from
// Verilog, no line means anything to the user.
func (r *jsonReader) here() place {
	if r.generated {
		return 0
	}
	r.line += place(strings.Count(r.content[r.counted:r.at], "\n"))
	r.counted = r.at
	return r.line
}

// peek skips space, and returns the next byte, or 0 at the end.
func (r *jsonReader) peek() byte {
	for at, s := r.at, r.content; at < len(s); at++ {
		if c := s[at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			r.at = at
			return c
		}
	}
	r.at = len(r.content)
	return 0
}

func (r *jsonReader) take(c byte) bool {
	found := r.peek() == c
	if found {
		r.at++
	}
	return found
}

func (r *jsonReader) invalid(expected string) error {
	if r.peek() == 0 {
		r.at = max(r.counted, len(strings.TrimRight(r.content, " \n\t\r")))
		return r.here().errorf("the JSON ends too early")
	}
	found, _, _ := strings.Cut(r.content[r.at:min(r.at+20, len(r.content))], "\n")
	return r.here().errorf("not valid JSON: expected %s, found %s", expected, text.Quote(found))
}

// sequence reads from an opening bracket to the one that closes it.
func (r *jsonReader) sequence(closing byte, item func() error) error {
	if r.at, r.depth = r.at+1, r.depth+1; r.depth > maxJSONDepth {
		return r.here().errorf("the JSON nests more than %d deep", maxJSONDepth)
	}
	for first := true; !r.take(closing); first = false {
		if !first && !r.take(',') {
			return r.invalid("a comma or " + string(closing))
		}
		if err := item(); err != nil {
			return err
		}
	}
	r.depth--
	return nil
}

// members reads an object. Each call of member must read one value.
func (r *jsonReader) members(member func(key string) error) error {
	if c := r.peek(); c == 0 {
		return r.invalid("an object")
	} else if c != '{' {
		return r.here().errorf("expected a JSON object, as Yosys's write_json writes")
	}
	return r.sequence('}', func() error {
		key, err := r.quoted()
		if err != nil {
			return err
		}
		if !r.take(':') {
			return r.invalid("a colon")
		}
		if err := r.count(1); err != nil {
			return err
		}
		return member(key)
	})
}

// quoted reads a string.
func (r *jsonReader) quoted() (string, error) {
	if r.peek() != '"' {
		return "", r.invalid("a string")
	}
	s, end, escaped := r.content[r.at:], 1, false
	for ; end < len(s) && s[end] != '"' && s[end] >= ' '; end++ {
		if s[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	if end >= len(s) {
		r.at = len(r.content)
	}
	if end >= len(s) || s[end] != '"' {
		return "", r.invalid("a string that ends on its line")
	}
	if escaped {
		return r.unescaped(s[:end+1])
	}
	r.at += end + 1
	return s[1:end], nil
}

func (r *jsonReader) unescaped(literal string) (s string, err error) {
	if err := r.count(4 + len(literal)/8); err != nil { // for the time
		return "", err
	}
	if json.Unmarshal([]byte(literal), &s) != nil {
		return "", r.invalid("a string with valid escapes")
	}
	r.at += len(literal)
	return s, nil
}

// scalar reads a string, a number, true, false or null, and returns it as written.
func (r *jsonReader) scalar() (string, error) {
	c, start := r.peek(), r.at
	if c == '"' {
		_, err := r.quoted()
		return r.content[start:r.at], err
	}
	end, plain := start, c != '0'
	for ; end < len(r.content); end++ {
		if c = r.content[end]; c <= ' ' || c == ',' || c == ']' || c == '}' {
			break
		}
		plain = plain && c >= '0' && c <= '9'
	}
	word := r.content[start:end]
	if word == "" || !plain && word != "0" && (word[0] == '[' || !json.Valid([]byte(word))) {
		return "", r.invalid("a value")
	}
	r.at = end
	return word, nil
}

// skip reads any value.
func (r *jsonReader) skip() (err error) {
	switch r.peek() {
	case '{':
		return r.members(func(string) error { return r.skip() })
	case '[':
		return r.sequence(']', func() error {
			if err := r.count(1); err != nil {
				return err
			}
			return r.skip()
		})
	}
	_, err = r.scalar()
	return err
}

// A bitList holds the numbers of nets, and constant signals complemented.
type bitList []int32

// bits reads a list into the space of an earlier one.
func (r *jsonReader) bits(space bitList) (bitList, error) {
	const expected = `expected a list of net numbers, "0" and "1"`
	if c := r.peek(); c != '[' && c != 0 {
		return nil, r.here().errorf(expected)
	} else if c == 0 {
		return nil, r.invalid("a list")
	}
	list := space[:0]
	err := r.sequence(']', func() error {
		switch item, err := r.scalar(); {
		case err != nil:
			return err
		case len(list) == maxPortBits:
			return r.here().errorf("a list has more than %d bits", maxPortBits)
		case item == `"0"` || item == `"x"` || item == `"z"`:
			list = append(list, ^int32(low))
		case item == `"1"`:
			list = append(list, ^int32(high))
		default:
			number, err := strconv.ParseUint(item, 10, 31)
			if err != nil {
				return r.here().errorf(expected+", found %s", text.Quote(item))
			}
			list = append(list, int32(number))
		}
		r.halves++
		return r.count(0)
	})
	return list, err
}

// A constant is a parameter or an attribute in binary, the highest digit first.
// Whatever is not 1 counts as 0.
type constant string

func (c constant) bit(i int) bool { return i < len(c) && c[len(c)-1-i] == '1' }

func (r *jsonReader) constant() (constant, error) {
	switch r.peek() {
	case '{', '[':
		return "", r.skip()
	case '"':
		digits, err := r.quoted()
		return constant(digits), err
	}
	word, err := r.scalar()
	if number, err := strconv.ParseInt(word, 10, 64); err == nil {
		return constant(strconv.FormatUint(uint64(uint32(number)), 2)), nil
	}
	return "", err
}
