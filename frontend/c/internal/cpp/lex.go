package cpp

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
)

// A Kind classifies a token.
type Kind uint8

// The kinds of token.
const (
	End Kind = iota
	Name
	Number
	Char
	String
	Punctuator
	Stray // a character that C has no use for, or an unmatched quote
	Top   // #pragma hls_top
	Bound // #pragma arctyrex bound, with its Value
	Pack  // #pragma pack; Value is the largest alignment from here on, or 0

	Decimals // #pragma arctyrex decimals; Text is the path, and Value the number of places
)

// A Token is a word of C. One that a macro produced lies where the macro was used.
type Token struct {
	Text  string
	Pos   diag.Pos
	Value int32
	Kind  Kind

	spaced  bool // white space comes before it
	first   bool // on its line
	painted bool // names a macro that it must never expand
}

// noBreakSpace comes with code that is copied from a web page.
const noBreakSpace = "\u00a0"

var punctuators = strings.Fields("... <<= >>= -> ++ -- << >> <= >= == != && || *= /= %= += -= &= ^= |= ##")

type lexer struct {
	file    *diag.File
	text    string // the file with continued lines joined
	at      int
	splices []splice // those not yet passed
	removed int      // bytes of the splices passed
	ahead   Token
}

// A splice is a backslash and line end that was cut out.
type splice struct{ at, length int32 }

func newLexer(file *diag.File) *lexer {
	l := &lexer{file: file}
	var joined strings.Builder
	joined.Grow(len(file.Text))
	for line := range strings.Lines(string(file.Text)) {
		kept, continued := strings.CutSuffix(strings.TrimRight(line, " \t\n"), `\`)
		if !continued {
			kept = line
		}
		joined.WriteString(kept)
		if continued {
			l.splices = append(l.splices, splice{int32(joined.Len()), int32(len(line) - len(kept))})
		}
	}
	l.text = joined.String()
	l.ahead = l.scan()
	l.ahead.first = true
	return l
}

func (l *lexer) next() Token {
	t := l.ahead
	l.ahead = l.scan()
	return t
}

func (l *lexer) pos() diag.Pos {
	for len(l.splices) > 0 && int(l.splices[0].at) <= l.at {
		l.removed += int(l.splices[0].length)
		l.splices = l.splices[1:]
	}
	return diag.Pos{File: l.file, Offset: l.at + l.removed}
}

func (l *lexer) scan() (t Token) {
	for ; l.at < len(l.text); t.spaced = true {
		switch rest := l.text[l.at:]; {
		case rest[0] == ' ' || rest[0] >= '\t' && rest[0] <= '\r':
			t.first = t.first || rest[0] == '\n'
			l.at++
		case strings.HasPrefix(rest, noBreakSpace):
			l.at += len(noBreakSpace)
		case strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			l.at += len(comment)
		case strings.HasPrefix(rest, "/*"):
			length := strings.Index(rest[2:], "*/")
			if length < 0 {
				l.pos().Fail("this comment never ends")
			}
			l.at += length + 4
		default:
			var length int
			t.Kind, length = classify(rest)
			t.Text, t.Pos = rest[:length], l.pos()
			l.at += length
			return t
		}
	}
	return Token{Pos: l.pos(), first: true}
}

// classify returns the kind and the length of the token that s begins with.
func classify(s string) (Kind, int) {
	if isDigit(s[0]) || s[0] == '.' && len(s) > 1 && isDigit(s[1]) {
		n := 1
		for {
			n += wordLength(s[n:])
			if n == len(s) || s[n] != '.' && (s[n] != '+' && s[n] != '-' || s[n-1]|0x20 != 'e' && s[n-1]|0x20 != 'p') {
				return Number, n
			}
			n++
		}
	}
	n := wordLength(s)
	if n < len(s) && (s[n] == '"' || s[n] == '\'') {
		switch s[:n] {
		case "", "L", "u", "U", "u8":
			return quoted(s, n)
		}
	}
	if n > 0 {
		return Name, n
	}
	if strings.IndexByte(".<>-+=!&|*/%^#", s[0]) >= 0 {
		for _, p := range punctuators {
			if p[0] == s[0] && strings.HasPrefix(s, p) {
				return Punctuator, len(p)
			}
		}
	}
	if strings.IndexByte("()[]{},;:?~.<>-+=!&|*/%^#", s[0]) >= 0 {
		return Punctuator, 1
	}
	_, n = utf8.DecodeRuneInString(s)
	return Stray, n
}

// quoted measures a literal whose opening quote is s[open].
func quoted(s string, open int) (Kind, int) {
	n := open + 1
	for ; n < len(s) && s[n] != '\n'; n++ {
		switch {
		case s[n] == '\\':
			n++
		case s[n] == s[open] && s[n] == '"':
			return String, n + 1
		case s[n] == s[open]:
			return Char, n + 1
		}
	}
	return Stray, min(n, len(s))
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func wordLength(s string) int {
	for i, r := range s {
		if r != '_' && r != '$' && !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return i
		}
	}
	return len(s)
}

// spell joins tokens as they were spaced.
func spell(tokens []Token) string {
	var s strings.Builder
	for i, t := range tokens {
		if i > 0 && t.spaced {
			s.WriteByte(' ')
		}
		s.WriteString(t.Text)
	}
	return s.String()
}
