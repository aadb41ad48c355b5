package cpp

import (
	"cmp"
	"fmt"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/internal/text"
)

// A section runs from an #if to its #endif.
type section struct {
	pos     diag.Pos
	active  bool
	settled bool // no later branch can be taken
	inElse  bool
	content *sectionContent // once it matters
}

func (in *input) active() bool {
	return len(in.sections) == 0 || in.sections[len(in.sections)-1].active
}

// conditional obeys a directive of the #if family, and reports whether it was one.
func (p *preprocessor) conditional(in *input, keyword Token, rest []Token) bool {
	switch keyword.Text {
	case "if", "ifdef", "ifndef":
		in.sections = append(in.sections, section{pos: keyword.Pos, settled: !in.active()})
	case "elif", "elifdef", "elifndef", "else", "endif":
		if len(in.sections) == 0 {
			keyword.Pos.Fail("#%s without #if", keyword.Text)
		}
	default:
		return false
	}
	s := &in.sections[len(in.sections)-1]
	switch {
	case keyword.Text == "endif":
		in.sections = in.sections[:len(in.sections)-1]
	case s.inElse:
		keyword.Pos.Fail("#%s after #else", keyword.Text)
	default:
		p.testing = s
		s.active, p.testing = !s.settled && p.holds(keyword, rest), nil
		s.settled, s.inElse = s.settled || s.active, keyword.Text == "else"
	}
	return true
}

func (p *preprocessor) holds(keyword Token, rest []Token) bool {
	switch keyword.Text {
	case "else":
		return true
	case "ifdef", "elifdef":
		return p.defined(macroName(keyword, rest).Text)
	case "ifndef", "elifndef":
		return !p.defined(macroName(keyword, rest).Text)
	}
	return p.evaluate(keyword, p.expandAll(rest, true)).bits != 0
}

// A number is an intmax_t or a uintmax_t.
type number struct {
	bits     uint64
	unsigned bool
	name     string // if it is only the 0 that stands for a name which is not a macro
}

func truth(holds bool) number {
	if holds {
		return number{bits: 1}
	}
	return number{}
}

var precedence = map[string]int{
	"?": 1, "||": 2, "&&": 3, "|": 4, "^": 5, "&": 6, "==": 7, "!=": 7, "<": 8, ">": 8, "<=": 8, ">=": 8,
	"<<": 9, ">>": 9, "+": 10, "-": 10, "*": 11, "/": 11, "%": 11,
}

const unaryPrecedence = 12

type evaluator struct {
	tokens []Token // the last is End
	depth  int
	warn   func(at diag.Pos, message string)
}

// evaluate computes the expression of a directive.
func (p *preprocessor) evaluate(keyword Token, tokens []Token) number {
	e := evaluator{tokens: append(tokens, Token{Pos: keyword.Pos}), warn: p.Warn}
	n := e.expression(1, true)
	e.expect("")
	return n
}

func (e *evaluator) take() Token {
	t := e.tokens[0]
	if t.Kind != End {
		e.tokens = e.tokens[1:]
	}
	return t
}

func (e *evaluator) expect(want string) {
	if t := e.take(); t.Text != want {
		unexpected(t)
	}
}

func unexpected(t Token) {
	if t.Kind == End {
		t.Pos.Fail("the expression of this directive is incomplete")
	}
	t.Pos.Fail("unexpected %s in a directive", text.Quote(t.Text))
}

// expression reads operators of at least the given precedence. An operand that
// is not live is one that && or ?: skips, and may divide by zero.
func (e *evaluator) expression(lowest int, live bool) number {
	if e.depth++; e.depth > MaxNesting {
		e.tokens[0].Pos.Fail("the expression nests more than %d deep", MaxNesting)
	}
	x := e.operand(live)
	for precedence[e.tokens[0].Text] >= lowest {
		op := e.take()
		tighter := precedence[op.Text] + 1
		switch op.Text {
		case "?":
			yes := e.expression(1, live && x.bits != 0)
			e.expect(":")
			no := e.expression(1, live && x.bits == 0)
			if x.bits == 0 {
				yes.bits = no.bits
			}
			x = number{bits: yes.bits, unsigned: yes.unsigned || no.unsigned}
		case "&&":
			x = truth(e.expression(tighter, live && x.bits != 0).bits != 0 && x.bits != 0)
		case "||":
			x = truth(e.expression(tighter, live && x.bits == 0).bits != 0 || x.bits != 0)
		default:
			y := e.expression(tighter, live)
			if live && isComparison(op) && x.name != "" && y.name != "" && e.warn != nil {
				e.warn(op.Pos, fmt.Sprintf("neither %s nor %s is a macro, so this compares 0 with 0", text.Name(x.name), text.Name(y.name)))
			}
			x = apply(op, x, y, live)
		}
	}
	e.depth--
	return x
}

func (e *evaluator) operand(live bool) (n number) {
	switch t := e.take(); {
	case t.Kind == Name:
		n.name = t.Text
	case t.Kind == Number:
		literal := ParseInteger(t.Text, t.Pos)
		n = number{bits: literal.Value, unsigned: literal.Unsigned || int64(literal.Value) < 0}
	case t.Kind == Char:
		n.bits = uint64(ParseChar(t.Text, t.Pos))
	case t.Text == "(":
		n = e.expression(1, live)
		e.expect(")")
	case t.Text == "!":
		n = truth(e.expression(unaryPrecedence, live).bits == 0)
	case t.Text == "+" || t.Text == "-":
		n = apply(t, number{}, e.expression(unaryPrecedence, live), live)
	case t.Text == "~":
		n = e.expression(unaryPrecedence, live)
		n.bits, n.name = ^n.bits, ""
	default:
		unexpected(t)
	}
	return n
}

func apply(op Token, x, y number, live bool) number {
	unsigned := x.unsigned || y.unsigned
	if op.Text == "<<" || op.Text == ">>" {
		unsigned = x.unsigned
	}
	if y.bits == 0 && (op.Text == "/" || op.Text == "%") {
		if live {
			op.Pos.Fail("division by zero")
		}
		y.bits = 1
	}
	var n number
	if unsigned {
		n = arithmetic(op.Text, x.bits, y.bits)
	} else {
		n = arithmetic(op.Text, int64(x.bits), int64(y.bits))
	}
	n.unsigned = unsigned && !isComparison(op)
	return n
}

func isComparison(op Token) bool {
	return precedence[op.Text] == precedence["=="] || precedence[op.Text] == precedence["<"]
}

func arithmetic[T int64 | uint64](op string, x, y T) number {
	switch order := cmp.Compare(x, y); op {
	case "+":
		x += y
	case "-":
		x -= y
	case "*":
		x *= y
	case "/":
		x /= y
	case "%":
		x %= y
	case "&":
		x &= y
	case "|":
		x |= y
	case "^":
		x ^= y
	case "<<":
		x <<= uint64(y)
	case ">>":
		x >>= uint64(y)
	case "!=":
		return truth(order != 0)
	default:
		return truth(order < 0 && op[0] == '<' || order > 0 && op[0] == '>' || order == 0 && len(op) == 2)
	}
	return number{bits: uint64(x)}
}
