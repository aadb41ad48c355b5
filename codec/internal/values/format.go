package values

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/arctyrex/arctyrex/dag"
)

func word(bits []bool) uint64 {
	var w uint64
	for i, bit := range bits {
		if bit {
			w |= 1 << i
		}
	}
	return w
}

// formatScalar spells a value. What is not bare needs quotes in JSON.
func formatScalar(t dag.Type, bits []bool) (s string, bare bool) {
	switch spare := 64 - len(bits); {
	case t.Kind == dag.Bool:
		return strconv.FormatBool(bits[0]), true
	case t.Kind == dag.Float:
		return formatFloat(floatOf(bits), len(bits))
	case t.Decimals > 0:
		return formatDecimal(t, bits), spare >= 0
	case spare < 0:
		return formatWide(bits, t.Kind == dag.Signed), false
	case t.Kind == dag.Unsigned:
		return strconv.FormatUint(word(bits), 10), true
	default:
		return strconv.FormatInt(int64(word(bits)<<spare)>>spare, 10), true
	}
}

// integerOf returns the integer that bits hold, without regard to decimal places.
func integerOf(t dag.Type, bits []bool) *big.Int {
	negative, value := isSigned(t) && bits[len(bits)-1], new(big.Int)
	for i := len(bits) - 1; i >= 0; i-- {
		if bits[i] != negative {
			value.SetBit(value, i, 1)
		}
	}
	if negative {
		value.Not(value)
	}
	return value
}

// formatDecimal gives every decimal place of the type, so that columns line up.
func formatDecimal(t dag.Type, bits []bool) string {
	return new(big.Rat).SetFrac(integerOf(t, bits), powerOfTen(t.Decimals)).FloatString(t.Decimals)
}

func floatOf(bits []bool) float64 {
	if len(bits) == 32 {
		return float64(math.Float32frombits(uint32(word(bits))))
	}
	return math.Float64frombits(word(bits))
}

func formatFloat(value float64, width int) (s string, bare bool) {
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return "nan", false
	case math.IsInf(value, 0):
		return strings.TrimPrefix(strings.ToLower(fmt.Sprint(value)), "+"), false
	case size != 0 && (size < 1e-5 || size >= 1e16):
		return strconv.FormatFloat(value, 'e', -1, width), true
	}
	if s = strconv.FormatFloat(value, 'f', -1, width); !strings.Contains(s, ".") {
		s += ".0"
	}
	return s, true
}

// formatWide gives every hexadecimal digit, so that a key or a hash keeps its length.
func formatWide(bits []bool, signed bool) string {
	prefix, negative := "0x", signed && bits[len(bits)-1]
	digits := make([]byte, (len(bits)+3)/4)
	carry := uint64(1)
	for i := range digits {
		nibble := bits[4*i : min(4*i+4, len(bits))]
		digit := word(nibble)
		if negative {
			digit = digit ^ (1<<len(nibble) - 1) + carry
			prefix, carry = "-0x", digit>>4
		}
		digits[len(digits)-1-i] = "0123456789abcdef"[digit&15]
	}
	return prefix + string(digits)
}

func bytesOf(bits []bool) []byte {
	raw := make([]byte, len(bits)/8)
	for i := range raw {
		raw[i] = byte(word(bits[8*i:][:8]))
	}
	return raw
}

// formatText returns an array as the string that would read back as it.
func formatText(t dag.Type, bits []bool, wanted bool) (s string, ok bool) {
	if !wanted || !takesText(t) {
		return "", false
	}
	s = strings.TrimRight(string(bytesOf(bits[:8*t.Len])), "\x00")
	if t.Elem.Kind != dag.Char && (s == "" || couldBeNumbers(s) || strings.ContainsFunc(s, isControl)) {
		return "", false // unsigned bytes are numbers unless they are plainly text
	}
	return s, !strings.ContainsRune(s, utf8.RuneError)
}

func isControl(r rune) bool { return !unicode.IsGraphic(r) && r != '\n' && r != '\t' }
