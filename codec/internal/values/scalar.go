package values

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

var (
	errSyntax   = errors.New("is not a number")
	errFraction = errors.New("is not a whole number")
	errRange    = errors.New("is out of range")
)

// setScalar writes the value that s spells to dst, which has t.Width bits.
func setScalar(dst []bool, t dag.Type, s string) error {
	if t.Kind == dag.Char && len(s) == 1 && !isDigit(s[0]) {
		setWord(dst, uint64(s[0]))
		return nil
	}
	s = strings.TrimSpace(s)
	if rest, typeset := strings.CutPrefix(s, "−"); typeset {
		s = "-" + rest
	}
	switch {
	case s == "":
		return errMissing
	case t.Kind == dag.Float:
		return setFloat(dst, s)
	case t.Width == 1 && t.Kind != dag.Signed && t.Decimals == 0:
		switch strings.ToLower(s) {
		case "true", "yes":
			s = "1"
		case "false", "no":
			s = "0"
		}
	}
	switch err := setInteger(dst, t, s); {
	case err == nil:
		return nil
	case t.Kind == dag.Bool:
		return fmt.Errorf("%s is not true, false, 1 or 0", text.Name(s))
	case errors.Is(err, errRange):
		return fmt.Errorf("%s %w: %s", text.Name(s), err, describeRange(t))
	case errors.Is(err, errFraction) && t.Decimals > 0:
		return fmt.Errorf("%s has more than %s; round it first", text.Name(s), plural(t.Decimals, "%d decimal place", "%d decimal places"))
	default:
		return fmt.Errorf("%s %w", text.Name(s), err)
	}
}

func isSigned(t dag.Type) bool { return t.Kind == dag.Signed || t.Kind == dag.Char }

func describeRange(t dag.Type) string {
	width, signed := t.Width, isSigned(t)
	switch {
	case t.Decimals > 0:
		lowest, highest := make([]bool, width), slices.Repeat([]bool{true}, width)
		lowest[width-1], highest[width-1] = signed, !signed
		return fmt.Sprintf("%d bits with %s hold %s to %s",
			width, plural(t.Decimals, "%d decimal place", "%d decimal places"), formatDecimal(t, lowest), formatDecimal(t, highest))
	case width > 64 && signed:
		return fmt.Sprintf("%d signed bits hold -2^%d to 2^%[2]d-1", width, width-1)
	case width > 64:
		return fmt.Sprintf("%d unsigned bits hold 0 to 2^%[1]d-1", width)
	case width == 1 && !signed:
		return "one bit holds 0 or 1"
	case signed:
		lowest := int64(-1) << (width - 1)
		return fmt.Sprintf("%d signed bits hold %d to %d", width, lowest, ^lowest)
	}
	return fmt.Sprintf("%d unsigned bits hold 0 to %d", width, ^uint64(0)>>(64-width))
}

func setWord(dst []bool, word uint64) {
	for i := range dst {
		dst[i] = word>>i&1 != 0
	}
}

func setInteger(dst []bool, t dag.Type, s string) error {
	signed := isSigned(t)
	if small, err := strconv.ParseInt(s, 10, 64); err == nil && len(dst) <= 64 && t.Decimals == 0 {
		if signed && small>>(len(dst)-1) != small>>63 || !signed && (small < 0 || small>>len(dst) != 0) {
			return errRange
		}
		setWord(dst, uint64(small))
		return nil
	}
	value, err := parseInteger(s, len(dst), t.Decimals)
	if err != nil {
		return err
	}
	negative, room := value.Sign() < 0, len(dst)
	if negative {
		value.Not(value)
	}
	if signed {
		room--
	}
	if negative && !signed || value.BitLen() > room {
		return errRange
	}
	for i := range dst {
		dst[i] = value.Bit(i) != 0 != negative
	}
	return nil
}

// parseInteger returns s·10^decimals exactly. What cannot fit width bits is refused
// by its length, before any arithmetic.
func parseInteger(s string, width, decimals int) (*big.Int, error) {
	negative, s := cutSign(s)
	base, digitBits, zeros := 10, 3, 0
	if len(s) > 2 && s[0] == '0' {
		switch s[1] {
		case 'x', 'X':
			base, digitBits = 16, 4
		case 'o', 'O':
			base = 8
		case 'b', 'B':
			base, digitBits = 2, 1
		}
	}
	if base == 10 {
		var ok bool
		if s, zeros, ok = splitDecimal(s); !ok {
			return nil, errSyntax
		}
		if zeros += decimals; s == "" {
			zeros = 0
		} else if zeros < 0 {
			return nil, errFraction
		}
	} else if s = strings.TrimLeft(s[2:], "0"); strings.Trim(s, "0123456789abcdefABCDEF") != "" {
		return nil, errSyntax
	}
	if len(s)+zeros-1 > width/digitBits {
		return nil, errRange
	}
	value, ok := new(big.Int).SetString("0"+s+strings.Repeat("0", zeros), base)
	if !ok {
		return nil, errSyntax
	}
	if base != 10 {
		value.Mul(value, powerOfTen(decimals))
	}
	if negative {
		value.Neg(value)
	}
	return value, nil
}

func powerOfTen(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

func cutSign(s string) (negative bool, rest string) {
	if rest, negative = strings.CutPrefix(s, "-"); !negative {
		rest = strings.TrimPrefix(s, "+")
	}
	return negative, rest
}

// splitDecimal writes an unsigned decimal number as digits·10^exponent, with no
// zero at either end of the digits.
func splitDecimal(s string) (digits string, exponent int, ok bool) {
	if e := strings.IndexAny(s, "eE"); e >= 0 {
		power, err := strconv.ParseInt(s[e+1:], 10, 30) // saturates, which is as good
		if _, magnitude := cutSign(s[e+1:]); !allDigits(magnitude) || errors.Is(err, strconv.ErrSyntax) {
			return "", 0, false
		}
		s, exponent = s[:e], int(power)
	}
	whole, fraction, _ := strings.Cut(s, ".")
	all := whole + fraction
	if !allDigits(all) {
		return "", 0, false
	}
	digits = strings.TrimRight(all, "0")
	if digits == "" {
		return "", 0, true
	}
	return strings.TrimLeft(digits, "0"), exponent - len(fraction) + len(all) - len(digits), true
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return s != ""
}

func setFloat(dst []bool, s string) error {
	negative, magnitude := cutSign(s)
	if strings.EqualFold(magnitude, "nan") {
		// The quiet NaN with no payload: every exponent bit, and the one below them.
		quiet := uint64(0x7ff8) << 48
		if len(dst) == 32 {
			quiet = 0x7fc0 << 16
		}
		setWord(dst, quiet)
		dst[len(dst)-1] = negative
		return nil
	}
	value, err := strconv.ParseFloat(s, len(dst))
	switch {
	case errors.Is(err, strconv.ErrRange):
		return fmt.Errorf(`%s is too large for a %d-bit float; write "inf" if that is meant`, text.Name(s), len(dst))
	case err != nil:
		return fmt.Errorf("%s %w", text.Name(s), errSyntax)
	case len(dst) == 32:
		setWord(dst, uint64(math.Float32bits(float32(value))))
	default:
		setWord(dst, math.Float64bits(value))
	}
	return nil
}

// takesText reports whether a string may stand for a value of type t.
func takesText(t dag.Type) bool {
	return t.Kind == dag.Array && (t.Elem.Kind == dag.Char || t.Elem.Kind == dag.Unsigned && t.Elem.Width == 8 && t.Elem.Decimals == 0)
}

// couldBeNumbers reports whether s, given for unsigned bytes, may be meant as
// their values rather than as text.
func couldBeNumbers(s string) bool {
	return s != "" && strings.Trim(s, "0123456789abcdefABCDEFx ,;:[]") == "" && strings.ContainsAny(s, "0123456789")
}

// setString writes a string of JSON or Go to a scalar, or to an array that takes text.
func setString(dst []bool, t dag.Type, s string, guessed bool) error {
	switch {
	case takesText(t):
		return setText(dst, t, s, guessed)
	case t.Kind == dag.Char && len(s) == 1 && isDigit(s[0]):
		return fmt.Errorf("%q could be the number %[1]s or the character %d; write one of these without quotes", s, s[0])
	}
	return setScalar(dst, t, s)
}

func errCodePage(s string) error {
	return fmt.Errorf("the file's code page is unknown, so %s may be misread; save it as UTF-8", text.Quote(s))
}

// setText writes the UTF-8 bytes of s to an array, whose rest stays zero.
func setText(dst []bool, t dag.Type, s string, guessed bool) error {
	switch {
	case t.Elem.Kind != dag.Char && couldBeNumbers(s):
		return fmt.Errorf("%s could be text or numbers; give these %d unsigned bytes as an array of numbers", text.Quote(s), t.Len)
	case guessed && utf8.RuneCountInString(s) != len(s):
		return errCodePage(s)
	case strings.ContainsRune(s, utf8.RuneError):
		return fmt.Errorf("%s holds a damaged character; give the bytes as an array of numbers", text.Quote(s))
	case len(s) > t.Len:
		return fmt.Errorf("the text takes %d bytes, but there is room for %d", len(s), t.Len)
	}
	for i := range len(s) {
		setWord(dst[8*i:8*i+8], uint64(s[i]))
	}
	return nil
}
