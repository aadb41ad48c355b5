package values

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

const (
	maxRecordBytes = 32 << 20
	maxPipeBytes   = 256 << 20
	// A file of up to smallBytes is decoded once and held.
	smallBytes = 1 << 20
	// stepBytes is how much of a longer file is read at a time.
	stepBytes = 1 << 16
)

// A file is text that can be read from its start many times. A reader needs that
// to count the records, and to learn the code page and the decimal mark, before it
// decodes the first.
type file struct {
	whole   string            // the decoded text, unless stored is set
	stored  *io.SectionReader // the bytes, which each reading decodes anew
	step    int
	guessed bool // the code page had to be guessed
}

// Parse reads values from data, and keeps no part of it.
func Parse(data []byte) (*Values, error) {
	if len(data) > maxRecordBytes {
		return readStored(bytes.NewReader(bytes.Clone(data)), 0, int64(len(data)), stepBytes)
	}
	if err := checkNotWorkbook(data); err != nil {
		return nil, err
	}
	clean, err := text.Decode(data)
	if err != nil {
		return nil, &Error{Err: err}
	}
	return (&file{whole: string(clean), guessed: text.Guessed(data)}).recognize()
}

// Read reads values from the rest of r. If r can seek, they stay there.
func Read(r io.Reader) (*Values, error) {
	if stored, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	}); ok {
		if start, err := stored.Seek(0, io.SeekCurrent); err == nil {
			if end, err := stored.Seek(0, io.SeekEnd); err == nil && end-start > smallBytes {
				return readStored(stored, start, end-start, stepBytes)
			}
			if _, err := stored.Seek(start, io.SeekStart); err != nil {
				return nil, err
			}
		}
	}
	var held pieces
	switch size, err := io.Copy(&held, io.LimitReader(r, maxPipeBytes+1)); {
	case err != nil:
		return nil, err
	case size > maxPipeBytes:
		return nil, errorf("larger than the limit of %d MiB for a pipe; put the values in a file", maxPipeBytes>>20)
	case size > smallBytes:
		return readStored(held, 0, size, stepBytes)
	}
	return Parse(bytes.Join(held, nil))
}

// pieces holds bytes in slices of smallBytes, so that growing copies none of them.
type pieces [][]byte

func (p *pieces) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		if len(*p) == 0 || len((*p)[len(*p)-1]) == smallBytes {
			*p = append(*p, make([]byte, 0, smallBytes))
		}
		last := &(*p)[len(*p)-1]
		n := min(len(rest), smallBytes-len(*last))
		*last, rest = append(*last, rest[:n]...), rest[n:]
	}
	return len(data), nil
}

// ReadAt relies on a SectionReader to stay in bounds.
func (p pieces) ReadAt(dst []byte, offset int64) (n int, err error) {
	for n < len(dst) {
		from := int(offset) + n
		n += copy(dst[n:], p[from/smallBytes][from%smallBytes:])
	}
	return n, nil
}

func readStored(r io.ReaderAt, start, size int64, step int) (*Values, error) {
	f := &file{stored: io.NewSectionReader(r, start, size), step: step}
	head := make([]byte, 4)
	_, _ = f.stored.ReadAt(head, 0) // an error comes again below
	if err := checkNotWorkbook(head); err != nil {
		return nil, err
	}
	w := f.open()
	for decoder := w.rest; w.rest != nil; f.guessed = decoder.Guessed() {
		w.at = len(w.text)
		if err := w.extend(); err != nil {
			return nil, err
		}
	}
	return f.recognize()
}

func checkNotWorkbook(head []byte) error {
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) {
		return errorf("this is a workbook or an archive; save the values as CSV or JSON")
	}
	return nil
}

// recognize tells the format by the content.
func (f *file) recognize() (*Values, error) {
	w, err := f.openHead(func(head string) bool { return len(head)-skipSpace(head) >= sampleBytes })
	if err != nil {
		return nil, err
	}
	switch start := skipSpace(w.text); {
	case start == len(w.text):
		return nil, errorf("the file is empty; it should hold a JSON object or a CSV table")
	case strings.HasPrefix(w.text[start:], "```"):
		return nil, w.errorf(start, "the values are in a Markdown code block; remove the lines with ```")
	case looksLikeJSON(w.text[start:]):
		return readJSON(f, w.text[start] == '[')
	}
	return newValues(table{f}), nil
}

func skipSpace(s string) int { return len(s) - len(strings.TrimLeft(s, " \t\n")) }

// A window is the part of a file's text that is in memory.
type window struct {
	*file
	text string
	at   int          // the offset of the first byte that is still needed
	line int          // of text[0]
	rest *text.Reader // nil once the window reaches the end of the file
}

func (f *file) open() *window {
	w := &window{file: f, text: f.whole, line: 1}
	if f.stored != nil {
		w.rest = text.NewReader(io.NewSectionReader(f.stored, 0, f.stored.Size()))
	}
	return w
}

// openHead returns a window on the start of the file, grown until that is enough.
func (f *file) openHead(enough func(head string) bool) (*window, error) {
	w := f.open()
	for w.rest != nil && !w.isFull() && !enough(w.text) {
		if err := w.extend(); err != nil {
			return nil, err
		}
	}
	return w, nil
}

func (w *window) isFull() bool { return len(w.text)-w.at > maxRecordBytes }

// extend drops the text before w.at, and reads as much again as is left. So a long
// record that is scanned anew after each extension still takes linear time.
func (w *window) extend() error {
	if w.isFull() {
		return w.errorf(w.at, "a record of more than %d MiB starts here; is a closing quote or bracket missing?", maxRecordBytes>>20)
	}
	var joined strings.Builder
	left := w.text[w.at:]
	more := max(w.step, min(len(left), maxRecordBytes-len(left)))
	joined.Grow(len(left) + more)
	joined.WriteString(left)
	for w.rest != nil && joined.Len() < len(left)+more {
		piece, err := w.rest.Next(len(left) + more - joined.Len())
		switch joined.Write(piece); {
		case errors.Is(err, io.EOF):
			w.rest = nil
		case errors.As(err, new(text.EncodingError)):
			return &Error{Err: err}
		case err != nil:
			return err
		}
	}
	w.line, w.text, w.at = w.lineOf(w.at), joined.String(), 0
	return nil
}

func (w *window) lineOf(offset int) int { return w.line + strings.Count(w.text[:offset], "\n") }

func (w *window) errorf(offset int, format string, args ...any) error {
	return &Error{Line: w.lineOf(offset), Err: fmt.Errorf(format, args...)}
}

// explain gives an error that is not nil its line and its path.
func (w *window) explain(err error, set int) error {
	if err == nil {
		return nil
	}
	return publish(err, w.lineOf(locate(0, err).offset), set)
}
