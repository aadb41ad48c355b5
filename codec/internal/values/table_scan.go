package values

import (
	"errors"
	"fmt"
	"strings"
)

// maxColumns bounds the cells of one row.
const maxColumns = 1 << 20

// A cell is one field of a row. Space around it is dropped unless it is quoted.
type cell struct {
	text   string
	offset int
	quoted bool
}

// A rowScanner splits RFC 4180 text. Unlike encoding/csv it tells quoted cells
// from bare ones, and allows space around quotes.
type rowScanner struct {
	text      string
	at        int
	delimiter byte   // a space stands for any run of spaces and tabs
	cells     []cell // of the current row, and reused for the next
	err       error
}

// next reads a row. It reports false at the end, or when there is an error.
func (s *rowScanner) next() bool {
	s.cells = s.cells[:0]
	if s.at >= len(s.text) {
		return false
	}
	for s.err == nil {
		if len(s.cells) == maxColumns {
			s.err = at(s.cells[0].offset, fmt.Errorf("the row has more than %d cells; give long arrays as JSON", maxColumns))
			break
		}
		s.cells = append(s.cells, s.cell())
		if s.delimiter == ' ' && s.skipBlanks() && s.err == nil {
			continue
		}
		s.at++
		if s.at > len(s.text) || s.text[s.at-1] == '\n' {
			break
		}
	}
	return s.err == nil
}

func (s *rowScanner) isBlank(c byte) bool { return c == ' ' || c == '\t' && s.delimiter == ' ' }

// skipBlanks reports whether more of the row follows them.
func (s *rowScanner) skipBlanks() bool {
	for s.at < len(s.text) && s.isBlank(s.text[s.at]) {
		s.at++
	}
	return s.at < len(s.text) && s.text[s.at] != '\n'
}

// cell reads up to the next delimiter or line end.
func (s *rowScanner) cell() cell {
	s.skipBlanks()
	start := s.at
	if !strings.HasPrefix(s.text[start:], `"`) {
		return cell{text: s.bare(), offset: start}
	}
	for {
		length := strings.IndexByte(s.text[s.at+1:], '"')
		if length < 0 {
			s.err = at(start, errors.New("a quote opens here and never closes"))
			s.at = len(s.text)
			return cell{}
		}
		s.at += length + 2
		if !strings.HasPrefix(s.text[s.at:], `"`) {
			break
		}
	}
	content := strings.ReplaceAll(s.text[start+1:s.at-1], `""`, `"`)
	if s.bare() != "" {
		s.err = at(s.at, errors.New(`text follows a closing quote; inside quotes, write a quote twice ("")`))
	}
	return cell{text: content, offset: start, quoted: true}
}

func (s *rowScanner) bare() string {
	start := s.at
	for s.at < len(s.text) && s.text[s.at] != s.delimiter && s.text[s.at] != '\n' && (s.delimiter != ' ' || s.text[s.at] != '\t') {
		s.at++
	}
	return strings.TrimSpace(s.text[start:s.at])
}

// filled counts the cells that hold something.
func filled(cells []cell) int {
	count := 0
	for _, c := range cells {
		if c.text != "" {
			count++
		}
	}
	return count
}
