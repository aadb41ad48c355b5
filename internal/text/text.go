// Package text reads text files as editors and spreadsheets save them, and
// quotes pieces of them in messages.
package text

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const (
	byteOrderMark = "\ufeff"
	endOfFile     = 0x1a // as DOS marks it
	sniffBytes    = 1024 // tell UTF-16 without a mark
	// maxLegacyBytes keeps a file from tripling in size as it is decoded.
	maxLegacyBytes = 1 << 22
)

// Decode returns data as UTF-8 with \n line ends and no byte-order mark. It
// recognises UTF-16 with or without a mark and UTF-32 with one, and takes bytes
// that are not UTF-8 for Windows-1252, which includes Latin-1. The result may
// share memory with data.
func Decode(data []byte) ([]byte, error) {
	wide, unit := wideEncoding(data)
	copied := wide != nil
	if wide != nil {
		if len(data)%unit != 0 {
			return nil, errHalfCharacter(unit)
		}
		var err error
		// With room for the longest result, no copy is left behind.
		if data, _, err = transform.Append(wide.NewDecoder(), make([]byte, 0, len(data)/2*3+1), data); err != nil {
			return nil, fmt.Errorf("decoding UTF-%d: %w", 8*unit, err)
		}
	}
	return normalize(bytes.TrimSuffix(trimMarks(data), []byte{endOfFile}), copied)
}

// An EncodingError says why bytes cannot be read as text.
type EncodingError string

func (e EncodingError) Error() string { return string(e) }

func errHalfCharacter(unit int) error {
	return EncodingError(fmt.Sprintf("the UTF-%d text ends in the middle of a character; save it again as UTF-8", 8*unit))
}

// trimMarks drops all byte-order marks at the start, since a tool that adds one
// does not always notice the one already there.
func trimMarks(data []byte) []byte {
	for bytes.HasPrefix(data, []byte(byteOrderMark)) {
		data = data[len(byteOrderMark):]
	}
	return data
}

// normalize gives data in UTF-8 with \n line ends. It changes data only if that is a copy.
func normalize(data []byte, copied bool) ([]byte, error) {
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, EncodingError("this is not a text file: it holds a zero byte")
	}
	if !utf8.Valid(data) {
		if data, copied = mendLegacyBytes(data); !copied {
			return nil, fmt.Errorf("more than %d of its bytes are not UTF-8; if this is text, save it as UTF-8", maxLegacyBytes)
		}
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		if !copied {
			data = bytes.Clone(data)
		}
		data = unifyLineEnds(data)
	}
	return data, nil
}

// Guessed reports whether Decode has to guess a code page for data, in which
// case its characters outside ASCII may not be those that were meant.
func Guessed(data []byte) bool {
	wide, _ := wideEncoding(data)
	return wide == nil && !utf8.Valid(data)
}

// wideEncoding returns the UTF-16 or UTF-32 flavour of data and its unit in
// bytes, or nil.
func wideEncoding(data []byte) (encoding.Encoding, int) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe") || mostlyZero(data, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case starts("\xfe\xff") || mostlyZero(data, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 0
}

// mostlyZero reports whether data starts like ASCII in UTF-16, whose zero byte
// is the given half of each pair.
func mostlyZero(data []byte, half int) bool {
	pairs, plain := min(len(data), sniffBytes)/2, 0
	for i := range pairs {
		if data[2*i+half] == 0 && data[2*i+1-half] >= '\t' {
			plain++
		}
	}
	return 2*plain > pairs
}

func mendLegacyBytes(data []byte) (clean []byte, ok bool) {
	clean = make([]byte, 0, len(data)+2*min(len(data), maxLegacyBytes))
	start := 0
	for at, mended := 0, 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			if mended++; mended > maxLegacyBytes {
				return nil, false
			}
			clean = utf8.AppendRune(append(clean, data[start:at]...), charmap.Windows1252.DecodeByte(data[at]))
			start = at + 1
		}
		at += size
	}
	return append(clean, data[start:]...), true
}

// unifyLineEnds turns CR, CR LF, and the CR CR LF of a file converted twice into LF, in place.
func unifyLineEnds(data []byte) []byte {
	length := 0
	for at := 0; at < len(data); at, length = at+1, length+1 {
		if data[length] = data[at]; data[at] != '\r' {
			continue
		}
		data[length] = '\n'
		if rest := data[at+1:]; len(rest) > 0 && rest[0] == '\n' {
			at++
		} else if len(rest) > 1 && rest[0] == '\r' && rest[1] == '\n' {
			at += 2
		}
	}
	return data[:length]
}
