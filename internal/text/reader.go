package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// A Reader does what Decode does, piece by piece, for a file of any length.
type Reader struct {
	source  io.Reader // of UTF-8, or of bytes to guess at
	raw     countingReader
	unit    int    // bytes in a unit of UTF-16 or UTF-32, or else 0
	held    []byte // the end of the last piece, whose meaning depends on what follows
	started bool   // byte-order marks have been passed
	guessed bool
}

type countingReader struct {
	io.Reader
	count int64
	err   error // the first, which a bufio.Reader would report only once
}

func (c *countingReader) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.Reader.Read(p)
		c.count += int64(n)
	}
	return n, c.err
}

// NewReader reads the start of r to learn its encoding.
func NewReader(r io.Reader) *Reader {
	t := &Reader{raw: countingReader{Reader: r}}
	buffered := bufio.NewReader(&t.raw)
	head, _ := buffered.Peek(sniffBytes) // Next reports the error
	t.source = buffered
	if wide, unit := wideEncoding(head); wide != nil {
		t.source, t.unit = transform.NewReader(buffered, wide.NewDecoder()), unit
	}
	return t
}

// Guessed reports whether a code page had to be guessed for the text so far.
func (r *Reader) Guessed() bool { return r.guessed }

// Next returns the text of about size more bytes. The last piece comes with io.EOF.
func (r *Reader) Next(size int) ([]byte, error) {
	size = min(size, maxLegacyBytes-utf8.UTFMax)
	data := append(make([]byte, 0, len(r.held)+size), r.held...)
	n, err := io.ReadFull(r.source, data[len(data):cap(data)])
	data, r.held = data[:len(data)+n], nil
	switch {
	case err == nil:
		end := len(data) - undecided(data)
		data, r.held = data[:end], bytes.Clone(data[end:])
	case !errors.Is(r.raw.err, io.EOF):
		return nil, r.raw.err
	case r.unit > 0 && r.raw.count%int64(r.unit) != 0:
		return nil, errHalfCharacter(r.unit)
	default:
		data, err = bytes.TrimSuffix(data, []byte{endOfFile}), io.EOF
	}
	if !r.started {
		data = trimMarks(data)
		r.started = len(data) > 0
	}
	r.guessed = r.guessed || !utf8.Valid(data)
	data, bad := normalize(data, true)
	if bad != nil {
		return nil, bad
	}
	return data, err
}

// undecided counts the bytes at the end of data that cannot be decoded without those that follow.
func undecided(data []byte) int {
	switch {
	case bytes.HasSuffix(data, []byte("\r\r")):
		return 2
	case bytes.HasSuffix(data, []byte("\r")), bytes.HasSuffix(data, []byte{endOfFile}):
		return 1
	}
	for n := 1; n < utf8.UTFMax && n <= len(data); n++ {
		if tail := data[len(data)-n:]; utf8.RuneStart(tail[0]) && !utf8.FullRune(tail) {
			return n
		}
	}
	return 0
}
