package check

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/internal/text"
)

// maxChain bounds the tokens of one expression or else-if chain, outside its
// closed brackets. The parser recurses on those, and has no limit of its own.
const maxChain = 20_000

// A unit is preprocessed text laid out for the parser, with the way back from
// the parser's positions to the user's.
type unit struct {
	ctx     context.Context
	tokens  []cpp.Token
	text    []byte
	offsets []int             // of each token in text
	last    int               // the token that index found
	lines   []int             // where each line of text starts
	bounds  map[int]cpp.Token // pragmas, by the token that follows
	packs   map[int]int64     // #pragma pack, by closing brace
	tops    []int             // the tokens that follow #pragma hls_top

	packedEnums map[int]bool // by keyword
}

func (u *unit) add(tokens ...cpp.Token) {
	for _, t := range tokens {
		if len(u.tokens)%1024 == 1023 { // the parser calls back at a pragma, and can then be stopped
			u.newLine()
			u.text = append(u.text, "#pragma poll"...)
			u.newLine()
		} else if len(u.tokens)%64 == 0 {
			u.newLine()
		}
		u.tokens, u.offsets = append(u.tokens, t), append(u.offsets, len(u.text))
		u.text = append(append(u.text, t.Text...), ' ')
	}
}

func (u *unit) newLine() {
	u.text = append(u.text, '\n')
	u.lines = append(u.lines, len(u.text))
}

var closers = map[string]string{"(": ")", "[": "]", "{": "}"}

func isCloser(s string) bool { return s == ")" || s == "]" || s == "}" }

// groupEnd returns the index after the brackets that open at or just after start.
func groupEnd(tokens []cpp.Token, start int) int {
	if closers[tokens[start+1].Text] == "" {
		tokens[start].Pos.Fail("malformed attribute")
	}
	for i, depth := start, 0; ; i++ {
		if closers[tokens[i].Text] != "" {
			depth++
		} else if isCloser(tokens[i].Text) {
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
}

// checkNesting matches brackets and bounds how deep the parser can recurse.
func checkNesting(tokens []cpp.Token) {
	type level struct {
		open        cpp.Token
		start, kept int // the chain's length at the bracket, and what a comma cuts it to
	}
	levels, chain, previous := []level{{}}, 0, ""
	for _, t := range tokens {
		if t.Kind == cpp.Stray && strings.ContainsAny(t.Text, `"'`) {
			t.Pos.Fail("missing closing quote") // which may have swallowed brackets
		}
		top := &levels[len(levels)-1]
		if (previous == ";" || previous == "}" && t.Kind == cpp.Name) && t.Text != "else" {
			chain, top.kept = top.start, top.start
		}
		if chain++; chain > maxChain {
			t.Pos.Fail("this statement is longer than %d tokens\nsplit it, or write a loop", maxChain)
		}
		switch previous = t.Text; t.Text {
		case "(", "[", "{":
			if levels = append(levels, level{t, chain, chain}); len(levels) > cpp.MaxNesting {
				t.Pos.Fail("brackets nest more than %d deep", cpp.MaxNesting)
			}
		case ")", "]", "}":
			if len(levels) == 1 {
				t.Pos.Fail("this %s closes nothing", t.Text)
			} else if want := closers[top.open.Text]; want != t.Text {
				t.Pos.Fail("expected %s before %s, to close the %s of line %d", want, t.Text, top.open.Text, top.open.Pos.Line())
			}
			chain, levels = top.start, levels[:len(levels)-1]
		case ",":
			chain = top.kept
		case "?", "if", "else":
			top.kept = chain
		}
	}
	if open := levels[len(levels)-1].open; len(levels) > 1 {
		open.Pos.Fail("this %s is never closed", open.Text)
	}
}

func (u *unit) indexAt(offset int) int {
	i, _ := slices.BinarySearch(u.offsets, offset+1)
	return max(i-1, 0)
}

// index returns which token a node begins with. One without tokens lies where the last one did.
func (u *unit) index(n cc.Node) int {
	if p := n.Position(); p.IsValid() {
		u.last = u.indexAt(p.Offset)
	}
	return u.last
}

func (u *unit) pos(n cc.Node) diag.Pos { return u.tokens[u.index(n)].Pos }

// bound consumes the pragma that stands before a node, if there is one.
func (u *unit) bound(n cc.Node) int {
	i := u.index(n)
	defer delete(u.bounds, i)
	return int(u.bounds[i].Value)
}

// sentinel follows every text. After a bad token behind a *, the parser skips to the
// next bracket, name or number, and it would skip for ever at the end of the file.
const sentinel = `_Static_assert(1, "");`

func (u *unit) parse() (all []*cc.ExternalDeclaration) {
	// The parser never gives up, and words every error. So a long text that is
	// not C at all is refused by its opening.
	const opening = 1 << 14
	end, advice := withinLookupLimit(u.tokens)
	if len(u.tokens) > 8*opening || end < len(u.tokens) {
		if wrong := u.errorInPrefix(min(opening, end)); wrong != nil {
			u.syntaxError(wrong.at, wrong.cause)
		}
	}
	if end < len(u.tokens) {
		u.tokens[end].Pos.Fail("looking up names takes more than %d million steps\n%s", maxLookupSteps/1_000_000, advice)
	}
	ast, wrong := u.parseText(u.text)
	if ast == nil && wrong == nil {
		u.tokens[len(u.tokens)-1].Pos.Fail("syntax error somewhere in this file\na C compiler will say where")
	} else if wrong != nil {
		u.syntaxError(wrong.at, wrong.cause)
	}
	for list := ast.TranslationUnit; list.TranslationUnit != nil; list = list.TranslationUnit {
		all = append(all, list.ExternalDeclaration)
	}
	return all
}

// errorInPrefix parses the first n tokens with their brackets closed, and
// returns an error that the cut cannot have caused, or nil.
func (u *unit) errorInPrefix(n int) *parseError {
	const lookahead = 64
	var unclosed []byte
	for _, t := range u.tokens[:n] {
		if isCloser(t.Text) {
			unclosed = unclosed[:len(unclosed)-1]
		}
		unclosed = append(unclosed, closers[t.Text]...)
	}
	slices.Reverse(unclosed)
	_, wrong := u.parseText(slices.Concat(u.text[:u.offsets[n]], unclosed))
	if wrong == nil || wrong.at >= n-lookahead || strings.HasPrefix(wrong.cause, noLabel) {
		return nil
	}
	return wrong
}

// A parseError is the parser's first error, about the token with the index at.
type parseError struct {
	at    int
	cause string
}

const noLabel = "label undefined: "

var (
	parserError   = regexp.MustCompile(`unit:(\d+):(\d+): (.*)`)
	expectedToken = regexp.MustCompile(`expected '(.)'$`)
)

// parseText returns nothing at all if the parser panics, as it does on some errors.
func (u *unit) parseText(source []byte) (*cc.AST, *parseError) {
	defer diag.StopIfDone(u.ctx)
	defer func() { _ = recover() }()
	poll := func([]cc.Token) error { diag.StopIfDone(u.ctx); return nil }
	ast, err := cc.Parse(&cc.Config{PragmaHandler: poll}, []cc.Source{{Name: "unit", Value: append(source, sentinel...)}})
	if err == nil {
		return ast, nil
	}
	match := parserError.FindStringSubmatch(err.Error())
	if match == nil {
		return nil, &parseError{at: len(u.tokens) - 1}
	}
	line, _ := strconv.Atoi(match[1])
	column, _ := strconv.Atoi(match[2])
	return nil, &parseError{u.indexAt(u.lines[min(max(line-2, 0), len(u.lines)-1)] + column - 1), match[3]}
}

// syntaxError rewords a parseError.
func (u *unit) syntaxError(i int, cause string) {
	t, previous := u.tokens[i], u.tokens[max(i-1, 0)]
	found := text.Quote(t.Text)
	if t.Kind == cpp.End {
		found = "the end of the file"
	}
	if label, ok := strings.CutPrefix(cause, noLabel); ok {
		t.Pos.Fail("there is no label %s", label)
	}
	if strings.HasPrefix(cause, "LHS") {
		t.Pos.Fail("the left side of %s cannot be assigned to", t.Text)
	}
	if previous.Kind == cpp.Name && (t.Kind == cpp.Name || t.Text == "*") && previous.Pos.Line() == t.Pos.Line() && roles[previous.Text] == 0 {
		previous.Pos.Fail("unknown type name %s\n%s", previous.Text, u.typeHint(previous.Text))
	}
	if match := expectedToken.FindStringSubmatch(cause); match != nil {
		t.Pos.Fail("expected %s before %s", match[1], found)
	}
	t.Pos.Fail("syntax error at %s", found)
}

func (u *unit) typeHint(name string) string {
	for i, t := range u.tokens[1:] {
		if keyword := u.tokens[i].Text; t.Text == name && (keyword == "struct" || keyword == "union" || keyword == "enum") {
			return "write " + keyword + " " + name
		}
	}
	return includeHint(name)
}

func includeHint(name string) string {
	switch header, outside := cpp.HeaderFor(name); {
	case outside:
		return "<" + header + "> declares it, but only for code that the top function does not reach"
	case header != "":
		return "add #include <" + header + ">"
	}
	return ""
}
