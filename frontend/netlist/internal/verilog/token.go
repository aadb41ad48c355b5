package verilog

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// A token is a range of a source's text. An attribute, (* ... *), is one token.
type token struct{ start, end int32 }

// A source is one of the user's files after preprocessing, with all that it includes.
type source struct {
	text   string
	tokens []token
	// directives are the lines that say where the text came from, and the default
	// type of nets. They are no tokens, and outlive whatever is removed around them.
	directives []token
	// systemVerilog says which words are keywords. Neither language holds the other:
	// logic and assert are good names in Verilog-2005.
	systemVerilog bool
}

func newSource(text string, systemVerilog bool) *source {
	s := &source{text: text, systemVerilog: systemVerilog}
	for at := 0; at < len(text); {
		rest := text[at:]
		length := spaceLength(rest)
		switch {
		case length > 0:
		case isDirective(rest):
			length = through(rest, 0, "\n")
			s.directives = append(s.directives, token{int32(at), int32(at + length)})
		default:
			length = tokenLength(rest)
			s.tokens = append(s.tokens, token{int32(at), int32(at + length)})
		}
		at += length
	}
	return s
}

func isDirective(s string) bool {
	return s[0] == '`' && slices.Contains([]string{"file_push", "file_pop", "line", "default_nettype"}, s[1:span(s, 1, isWordByte)])
}

// spaceLength measures the space or comment that s starts with. Code between the
// comments "synthesis translate_off" and "translate_on" is a comment too.
func spaceLength(s string) int {
	switch {
	case strings.HasPrefix(s, "//"):
		return through(s, 2, "\n")
	case !strings.HasPrefix(s, "/*"):
		return span(s, 0, isSpace)
	}
	end := through(s, 2, "*/")
	for off := isPragma(s[:end], "translate_off"); off && end < len(s); {
		start := through(s, end, "/*")
		end = through(s, start, "*/")
		off = !isPragma(s[start-2:end], "translate_on")
	}
	return end
}

func isPragma(comment, name string) bool {
	tool, found := strings.CutSuffix(strings.Trim(comment, "/* \t"), name)
	tool = strings.TrimSpace(tool)
	return found && (tool == "synopsys" || tool == "synthesis")
}

func tokenLength(s string) int {
	switch c := s[0]; {
	case c == '"':
		end := 1
		for ; end < len(s) && s[end] != '"' && s[end] != '\n'; end++ {
			if s[end] == '\\' {
				end++
			}
		}
		return min(end+1, len(s))
	case c == '\\':
		return span(s, 1, func(c byte) bool { return !isSpace(c) })
	case c >= '0' && c <= '9':
		return span(s, 1, func(c byte) bool { return isWordByte(c) || c == '.' })
	case isWordByte(c) || c == '`' || c == '\'':
		return span(s, 1, isWordByte)
	case strings.HasPrefix(s, "(*") && !strings.HasPrefix(s[span(s, 2, isSpace):], ")"):
		return through(s, 2, "*)")
	case len(s) > 1 && (s[1] == '=' && strings.IndexByte("<>=!", c) >= 0 || s[:2] == "::"):
		return 2
	}
	return 1
}

func isSpace(c byte) bool { return c <= ' ' }

func isWordByte(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || c == '_' || c == '$'
}

// span returns the end of the run of accepted bytes from an offset on.
func span(s string, at int, accept func(byte) bool) int {
	for at < len(s) && accept(s[at]) {
		at++
	}
	return at
}

// through returns the end of the first mark from an offset on, or the end of s.
func through(s string, at int, mark string) int {
	if i := strings.Index(s[at:], mark); i >= 0 {
		return at + i + len(mark)
	}
	return len(s)
}

// word returns the text of token i, or "" if there is none.
func (s *source) word(i int) string {
	if i < 0 || i >= len(s.tokens) {
		return ""
	}
	return s.text[s.tokens[i].start:s.tokens[i].end]
}

// name returns token i if it is an identifier or a keyword, without an escaping backslash.
func (s *source) name(i int) string {
	switch w := s.word(i); {
	case w == "" || w[0] == '\\':
		return strings.TrimPrefix(w, `\`)
	case isWordByte(w[0]) && w[0] > '9':
		return w
	}
	return ""
}

func (s *source) isAttribute(i int) bool { return strings.HasPrefix(s.word(i), "(*") }

// withAttributes steps back from token i over the attributes that belong to it.
func (s *source) withAttributes(i int) int {
	for s.isAttribute(i - 1) {
		i--
	}
	return i
}

// position returns the file and line of token i, as Yosys will count them.
func (s *source) position(i int) (file string, line int) {
	type place struct {
		file string
		line int
	}
	stack, at := []place{{}}, int32(0)
	for _, d := range s.directives {
		if d.start > s.tokens[i].start {
			break
		}
		top := &stack[len(stack)-1]
		top.line, at = top.line+strings.Count(s.text[at:d.start], "\n"), d.end
		words, quoted, _ := strings.Cut(s.text[d.start:d.end], `"`)
		quoted, _, _ = strings.Cut(quoted, `"`)
		switch fields := strings.Fields(words); {
		case fields[0] == "`file_push":
			stack = append(stack, place{quoted, 1})
		case fields[0] == "`file_pop" && len(stack) > 1:
			stack = stack[:len(stack)-1]
		case fields[0] == "`line" && len(fields) > 1:
			top.file = quoted
			top.line, _ = strconv.Atoi(fields[1])
		default:
			top.line++
		}
	}
	top := stack[len(stack)-1]
	return top.file, top.line + strings.Count(s.text[at:s.tokens[i].start], "\n")
}

// An edit replaces the tokens from first up to before end. If there are none, it
// inserts its text before the token first.
type edit struct {
	first, end int
	text       string
}

// apply returns the text between two offsets, edited. Every token that stays keeps
// its line. Of edits that overlap, the one that starts first counts, and then the longer.
func (s *source) apply(from, to int32, edits []edit) string {
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b edit) int {
		return cmp.Or(a.first-b.first, min(a.end-a.first, 1)-min(b.end-b.first, 1), b.end-a.end)
	})
	var out strings.Builder
	directives := s.directives
	for _, e := range edits {
		start := s.tokens[e.first].start
		if start < from || start >= to {
			continue
		}
		out.WriteString(s.text[from:start] + " " + e.text + " ")
		if from = start; e.end == e.first {
			continue
		}
		end := s.tokens[e.end-1].end
		for ; len(directives) > 0 && directives[0].start < end; directives = directives[1:] {
			if d := directives[0]; d.start >= from {
				out.WriteString(lineBreaks(s.text[from:d.start]) + s.text[d.start:d.end])
				from = d.end
			}
		}
		out.WriteString(lineBreaks(s.text[from:end]))
		from = end
	}
	out.WriteString(s.text[from:max(from, to)])
	return out.String()
}

func lineBreaks(s string) string { return strings.Repeat("\n", strings.Count(s, "\n")) }
