package cpp

import (
	"slices"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

type macro struct {
	params    map[string]int // nil unless it takes arguments
	variadic  bool
	body      []Token
	expanding bool
	builtin   bool
	platform  Platform // the group that it belongs to, if any
}

func macroName(keyword Token, rest []Token) Token {
	if len(rest) == 0 || rest[0].Kind != Name || rest[0].Text == "defined" {
		keyword.Pos.Fail("%s needs the name of a macro", keyword.Text)
	}
	return rest[0]
}

func (p *preprocessor) define(name Token, rest []Token) {
	m := &macro{body: rest}
	if len(rest) > 0 && rest[0].Text == "(" && !rest[0].spaced {
		end := slices.IndexFunc(rest, func(t Token) bool { return t.Text == ")" })
		if end < 0 || !m.readParams(rest[1:end]) {
			rest[0].Pos.Fail("malformed parameter list of the macro %s", name.Text)
		}
		m.body = rest[end+1:]
	}
	if n := len(m.body); n > 0 && (m.body[0].Text == "##" || m.body[n-1].Text == "##") {
		name.Pos.Fail("a macro cannot begin or end with ##")
	}
	if m.builtin = name.Pos.File.Builtin; m.builtin {
		m.platform = platformOf[name.Text]
	}
	p.macros[name.Text] = p.keepLayout(name, m)
}

func (m *macro) readParams(list []Token) bool {
	m.params = map[string]int{}
	if n := len(list); n > 0 && list[n-1].Text == "..." {
		m.variadic, list = true, list[:n-1:n-1]
		if n%2 == 1 {
			list = append(list, Token{Kind: Name, Text: "__VA_ARGS__"})
		}
	}
	for i, t := range list {
		if _, repeated := m.params[t.Text]; i%2 == 0 && t.Kind == Name && !repeated {
			m.params[t.Text] = i / 2
		} else if i%2 == 0 || t.Text != "," || i == len(list)-1 {
			return false
		}
	}
	return true
}

// An expander replaces macros in a stream of tokens.
type expander struct {
	*preprocessor
	pending     []replacement
	fromFiles   bool // go on in the files when nothing is pending
	inCondition bool // of an #if, where defined is an operator
}

// A replacement is what remains to be read of one use of a macro.
type replacement struct {
	tokens []Token
	macro  *macro
}

func (p *preprocessor) expandAll(tokens []Token, inCondition bool) (out []Token) {
	if p.nesting++; p.nesting > MaxNesting && len(tokens) > 0 {
		tokens[0].Pos.Fail("macro calls nest more than %d deep", MaxNesting)
	}
	e := expander{preprocessor: p, pending: []replacement{{tokens: tokens}}, inCondition: inCondition}
	for t := e.next(); t.Kind != End; t = e.next() {
		out = append(out, t)
	}
	p.nesting--
	return out
}

// raw returns the next token unexpanded.
func (e *expander) raw() Token {
	for len(e.pending) > 0 {
		top := &e.pending[len(e.pending)-1]
		if len(top.tokens) > 0 {
			t := top.tokens[0]
			top.tokens = top.tokens[1:]
			e.spend(t.Pos, 1+len(t.Text)/32) // a macro can repeat a very long token
			if t.Kind == Name && e.macros[t.Text] != nil && e.macros[t.Text].expanding {
				t.painted = true
			}
			return t
		}
		if top.macro != nil {
			top.macro.expanding = false
		}
		e.pending = e.pending[:len(e.pending)-1]
	}
	if e.fromFiles {
		return e.fileToken()
	}
	return Token{}
}

func (e *expander) next() Token {
	for {
		t := e.raw()
		if t.Kind != Name || t.painted {
			return t
		}
		// A program's macros leave the built-in headers alone, so any name that it picks is safe.
		m := e.macro(t.Text)
		if m == nil || t.Pos.File.Builtin && !m.builtin {
			return e.builtinMacro(t)
		}
		var args [][]Token
		if m.params != nil {
			if open := e.raw(); open.Text != "(" {
				if open.Kind != End {
					e.pending = append(e.pending, replacement{tokens: []Token{open}})
				}
				return t
			}
			args = e.arguments(t, m)
		}
		e.pending = append(e.pending, replacement{e.substitute(t, m, args), m})
		m.expanding = true
	}
}

func (e *expander) builtinMacro(t Token) Token {
	switch {
	case t.Text == "__LINE__":
		t.Kind, t.Text = Number, strconv.Itoa(t.Pos.Line())
	case t.Text == "__COUNTER__":
		t.Kind, t.Text = Number, strconv.Itoa(e.counter)
		e.counter++
	case t.Text == "__FILE__":
		t.Kind, t.Text = String, quote(t.Pos.File.Name)
	case e.inCondition && (t.Text == "defined" || slices.Contains(questions, t.Text)):
		holds := e.test(t)
		if t.Kind, t.Text = Number, "0"; holds {
			t.Text = "1"
		}
	}
	return t
}

// questions are the operators that an #if has besides defined.
var questions = []string{"__has_include", "__has_include_next", "__has_attribute", "__has_c_attribute", "__has_builtin"}

// test reads the operand of defined or of one of the questions, and answers it.
func (e *expander) test(keyword Token) bool {
	operand := []Token{e.raw()}
	if operand[0].Text == "(" {
		operand = e.arguments(keyword, &macro{params: map[string]int{"": 0}})[0]
	}
	if keyword.Text == "defined" {
		return e.defined(macroName(keyword, operand).Text)
	}
	if !strings.HasPrefix(keyword.Text, "__has_include") {
		return len(operand) > 0 && e.supports(keyword.Text, operand[len(operand)-1].Text)
	}
	name, local := e.headerName(keyword, operand)
	e.spend(keyword.Pos, fileSteps)
	_, info := e.find(name, local, keyword)
	return info != nil || isBuiltIn(name)
}

func (p *preprocessor) defined(name string) bool {
	return p.macro(name) != nil || name == "__LINE__" || name == "__FILE__" || name == "__COUNTER__" || slices.Contains(questions, name)
}

// arguments reads up to the parenthesis that closes a macro's call.
func (e *expander) arguments(name Token, m *macro) [][]Token {
	args := [][]Token{nil}
	for depth := 0; ; {
		t := e.raw()
		switch {
		case t.Kind == End:
			name.Pos.Fail("the arguments of %s have no closing parenthesis", name.Text)
		case t.Text == "(":
			depth++
		case t.Text == ")" && depth > 0:
			depth--
		case t.Text == "," && depth == 0 && (!m.variadic || len(args) < len(m.params)):
			args = append(args, nil)
			continue
		case t.Text == ")":
			if m.variadic && len(args) == len(m.params)-1 {
				args = append(args, nil)
			}
			if len(args) != len(m.params) && (len(m.params) > 0 || len(args) > 1 || args[0] != nil) {
				name.Pos.Fail("the macro %s takes %d arguments, not %d", name.Text, len(m.params), len(args))
			}
			return args
		}
		e.spend(t.Pos, 1)
		args[len(args)-1] = append(args[len(args)-1], t)
	}
}

// substitute returns a macro's body with the arguments in place.
func (e *expander) substitute(use Token, m *macro, args [][]Token) (out []Token) {
	expanded := make([][]Token, len(args))
	pasting, leftEmpty := false, false
	for i := 0; i < len(m.body); i++ {
		t := m.body[i]
		if t.Text == "##" {
			pasting = true
			continue
		}
		if t.Pos = use.Pos; i == 0 {
			t.spaced = use.spaced
		}
		following := ""
		if i+1 < len(m.body) {
			following = m.body[i+1].Text
		}
		e.spend(use.Pos, len(t.Text)/32)
		piece := []Token{t}
		if k, isParam := m.params[following]; isParam && t.Text == "#" {
			piece[0].Kind, piece[0].Text = String, quote(spell(args[k]))
			e.spend(use.Pos, len(piece[0].Text))
			i++
		} else if k, isParam := m.params[t.Text]; isParam {
			if piece = args[k]; !pasting && following != "##" {
				if expanded[k] == nil {
					expanded[k] = e.expandAll(args[k], e.inCondition)
				}
				piece = expanded[k]
			}
			// In ", ## __VA_ARGS__" the comma goes when no argument follows.
			if pasting && m.variadic && k == len(args)-1 && !leftEmpty && out[len(out)-1].Text == "," {
				if pasting = false; len(piece) == 0 {
					out = out[:len(out)-1]
				}
			}
		}
		e.spend(use.Pos, 1+len(piece))
		switch start := len(out); {
		case len(piece) == 0:
		case pasting && !leftEmpty:
			e.paste(&out[start-1], piece[0])
			out = append(out, piece[1:]...)
		default:
			out = append(out, piece...)
			out[start].spaced = t.spaced
		}
		pasting, leftEmpty = false, len(piece) == 0 && (leftEmpty || !pasting)
	}
	return out
}

func (p *preprocessor) paste(left *Token, right Token) {
	joined := left.Text + right.Text
	p.spend(left.Pos, 1+len(joined)/4)
	if joined == "" {
		left.Pos.Fail("a pragma cannot be pasted")
	}
	kind, length := classify(joined)
	if length != len(joined) {
		left.Pos.Fail("pasting %s and %s does not give one token", text.Quote(left.Text), text.Quote(right.Text))
	}
	left.Kind, left.Text, left.painted = kind, joined, false
}

var (
	escaper   = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	unescaper = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

func quote(s string) string { return `"` + escaper.Replace(s) + `"` }
