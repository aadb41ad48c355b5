package values

import (
	"slices"
	"strings"
)

const (
	delimiters    = ",;\t|"
	maxTitleLines = 100
	// sampleBytes of a line are enough to tell whether it is the header.
	sampleBytes = 1 << 12
)

func hasTitleLines(head string) bool { return strings.Count(head, "\n") > maxTitleLines+1 }

// A headerPlace says where a table's header starts, and how its cells are separated.
type headerPlace struct {
	offset    int
	delimiter byte // a space stands for any run of spaces and tabs
}

// A headerCandidate is one way to read one line as the header.
type headerCandidate struct {
	headerPlace
	line  int
	style headerStyle
	known int // cells that name an input or a label
	words int // cells that are no numbers
}

// A headerStyle ranks ways to write a header, from the least likely.
type headerStyle int

const (
	spacedUnevenly headerStyle = iota // and the next row has another number of cells, as under a title
	spaced
	commented // after a #, as NumPy writes it
	delimited
)

func (c headerCandidate) isBetterThan(best headerCandidate) bool {
	switch {
	case c.known == 0 || best.known == 0:
		return c.known > best.known || c.known == best.known && c.style == delimited && c.words > best.words
	case (c.style == spacedUnevenly) != (best.style == spacedUnevenly):
		return c.style > best.style
	case c.known != best.known:
		return c.known > best.known
	case c.style != best.style:
		return c.style > best.style
	}
	return c.line == best.line && c.words > best.words
}

// findHeader returns the line and the delimiter that name the most inputs and labels.
// Failing that, those with the most words are meant.
func findHeader(w *window, q query) (headerPlace, error) {
	best := headerCandidate{headerPlace: headerPlace{delimiter: ','}}
	offset, number := 0, 0
	for line := range strings.Lines(w.text) {
		for _, c := range headerCandidates(w.text, offset, offset+len(line), q) {
			if c.line = number; c.isBetterThan(best) {
				best = c
			}
		}
		if offset, number = offset+len(line), number+1; number > maxTitleLines {
			break
		}
	}
	if best.known == 0 && best.words == 0 {
		return best.headerPlace, errorf(`the inputs are not named; give a CSV table with a header, or a JSON object such as {"x": 1}`)
	}
	// A title is passed over, but a row of values must not be.
	header := splitLine(w.text[best.offset:], best.delimiter)
	for above := (rowScanner{text: w.text[:best.offset], delimiter: best.delimiter}); best.known > 0 && above.next(); {
		if looksLikeRecord(above.cells, header, q) {
			return best.headerPlace, w.errorf(above.cells[0].offset, "a row of values stands above the header; move the header to the top")
		}
	}
	return best.headerPlace, nil
}

// headerCandidates lists the ways to read text[start:end], which is a line.
func headerCandidates(text string, start, end int, q query) (all []headerCandidate) {
	line := text[start:end]
	add := func(offset int, delimiter byte, style headerStyle) {
		c := headerCandidate{headerPlace: headerPlace{offset, delimiter}, style: style}
		cells := splitLine(text[offset:end], delimiter)
		for _, cell := range cells {
			if matches, _ := q.inputs.find(unescapeFormula(cell.text)); matches != nil || findName(q.keep, unescapeFormula(cell.text), true) >= 0 {
				c.known++
			}
			if isWord(cell) {
				c.words++
			}
		}
		if delimiter == ' ' && c.known > 0 && len(line) < sampleBytes && len(splitLine(strings.TrimLeft(text[end:], " \t\n"), ' ')) != len(cells) {
			c.style = spacedUnevenly
		}
		all = append(all, c)
	}
	uncommented, isComment := strings.CutPrefix(strings.TrimLeft(line, " "), "#")
	for _, delimiter := range []byte(delimiters) {
		if add(start, delimiter, delimited); isComment {
			add(end-len(uncommented), delimiter, commented)
		}
	}
	if !strings.ContainsAny(line[:min(len(line), sampleBytes)], ",;|") {
		if isComment {
			add(end-len(uncommented), ' ', spaced)
		}
		add(start, ' ', spaced)
	}
	return all
}

// splitLine returns the cells at the start of text's first row.
func splitLine(text string, delimiter byte) []cell {
	s := rowScanner{text: text[:min(len(text), sampleBytes)], delimiter: delimiter}
	s.next()
	return s.cells
}

// looksLikeRecord reports whether a row is as full as the header, and either has
// no words at all or has numbers for all inputs and words only in other columns.
func looksLikeRecord(row, header []cell, q query) bool {
	words := 0
	for _, c := range header {
		if isWord(c) {
			words++
		}
	}
	if filled(row) < max(words, 1) {
		return false
	}
	if !slices.ContainsFunc(row, isWord) {
		return true
	}
	numbers := 0
	for i, c := range header {
		if matches, _ := q.inputs.find(unescapeFormula(c.text)); matches != nil {
			if i >= len(row) || row[i].text == "" || isWord(row[i]) {
				return false
			}
			numbers++
		}
	}
	return numbers > 1 // one number could belong to a title, as in "Year,2024"
}
