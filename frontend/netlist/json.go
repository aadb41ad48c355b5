package netlist

import (
	"errors"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/jsonscan"
	"github.com/arctyrex/arctyrex/internal/text"
)

// maxMembers bounds the members of all objects and lists; a bit in a list counts a half.
const maxMembers = 1 << 23

// A jsonReader adds lines, limits and Yosys's kinds of value to a scanner.
type jsonReader struct {
	jsonscan.Scanner
	generated bool
	counted   int // the offset up to which lines have been counted
	line      place
	halves    int // of members
}

func newJSONReader(content string, generated bool) *jsonReader {
	r := &jsonReader{generated: generated, line: 1}
	r.Scanner = jsonscan.Scanner{Text: content, Count: r.count}
	return r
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
	r.line += place(strings.Count(r.Text[r.counted:r.At], "\n"))
	r.counted = r.At
	return r.line
}

// withLine gives a syntax error its line, and leaves any other as it is.
func (r *jsonReader) withLine(err error) error {
	if syntax, ok := errors.AsType[*jsonscan.Error](err); ok {
		r.At = max(r.counted, syntax.Offset)
		return r.here().errorf("%w", err)
	}
	return err
}

// members reads an object. Each call of member must read one value.
func (r *jsonReader) members(member func(key string) error) error {
	if c := r.Peek(); c != '{' && c != 0 {
		return r.here().errorf("expected a JSON object, as Yosys's write_json writes")
	}
	return r.Object(member)
}

// A bitList holds the numbers of nets, and constant signals complemented.
type bitList []int32

// bits reads a list into the space of an earlier one.
func (r *jsonReader) bits(space bitList) (bitList, error) {
	const expected = `expected a list of net numbers, "0" and "1"`
	if c := r.Peek(); c != '[' && c != 0 {
		return nil, r.here().errorf(expected)
	}
	list := space[:0]
	err := r.Array(func() error {
		switch item, err := r.Scalar(); {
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
	switch r.Peek() {
	case '{', '[':
		return "", r.Skip()
	case '"':
		digits, err := r.Quoted()
		return constant(digits), err
	}
	word, err := r.Scalar()
	if number, err := strconv.ParseInt(word, 10, 64); err == nil {
		return constant(strconv.FormatUint(uint64(uint32(number)), 2)), nil
	}
	return "", err
}
