package cpp

import (
	"math"
	"os"
	"strings"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
)

// pragma obeys the pragmas that change a program's meaning, and ignores the rest.
func (p *preprocessor) pragma(keyword Token, words []Token) (t Token, meant bool) {
	if len(words) == 0 {
		return Token{}, false
	}
	switch words[0].Text {
	case "once":
		p.spend(keyword.Pos, fileSteps)
		if info, err := os.Stat(keyword.Pos.File.Name); err == nil {
			p.once = append(p.once, info)
		}
	case "push_macro", "pop_macro":
		p.saveMacro(words)
	case "hls_top":
		return Token{Kind: Top, Pos: keyword.Pos}, true
	case "pack":
		p.pack(p.expandAll(words[1:], false))
		return Token{Kind: Pack, Pos: keyword.Pos, Value: p.packs[len(p.packs)-1]}, true
	case "arctyrex":
		if len(words) > 1 && words[1].Text == "decimals" {
			return p.decimals(words[1], words[2:]), true
		}
		if len(words) < 3 || words[1].Text != "bound" {
			words[0].Pos.Fail("unknown pragma\nwrite #pragma arctyrex bound N, or #pragma arctyrex decimals PATH N")
		}
		n := p.pragmaNumber(keyword, words[2:], "a bound")
		if n < 1 || n > math.MaxInt32 {
			words[2].Pos.Fail("a bound must be between 1 and %d", math.MaxInt32)
		}
		return Token{Kind: Bound, Pos: keyword.Pos, Value: int32(n)}, true
	}
	return Token{}, false
}

// pragmaNumber computes the expression that ends one of our pragmas.
func (p *preprocessor) pragmaNumber(keyword Token, words []Token, what string) uint64 {
	words = p.expandAll(words, false)
	for _, t := range words {
		if t.Kind == Name {
			t.Pos.Fail("%s is not a macro\nwrite %s with numbers and macros", t.Text, what)
		}
	}
	return p.evaluate(keyword, words).bits
}

// saveMacro obeys push_macro("NAME") and pop_macro("NAME").
func (p *preprocessor) saveMacro(words []Token) {
	if len(words) != 4 || words[2].Kind != String {
		words[0].Pos.Fail(`expected %s("NAME")`, words[0].Text)
	}
	name := strings.Trim(words[2].Text, `"`)
	if saved := p.saved[name]; words[0].Text == "push_macro" {
		p.saved[name] = append(saved, p.macros[name])
	} else if last := len(saved) - 1; last >= 0 {
		p.macros[name], p.saved[name] = saved[last], saved[:last]
	}
}

func (p *preprocessor) pack(words []Token) {
	if len(words) == 2 {
		p.packs[len(p.packs)-1] = 0
	}
	for _, t := range words {
		switch last := len(p.packs) - 1; {
		case t.Text == "push":
			p.packs = append(p.packs, p.packs[last])
		case t.Text == "pop" && last > 0:
			p.packs = p.packs[:last]
		case t.Kind == Number:
			n := ParseInteger(t.Text, t.Pos).Value
			if n > 16 || n&(n-1) != 0 {
				t.Pos.Fail("#pragma pack takes 1, 2, 4, 8 or 16")
			}
			p.packs[last] = int32(n)
		}
	}
}

// pragmaOperator reads and obeys _Pragma("...").
func (e *expander) pragmaOperator(keyword Token) (t Token, meant bool) {
	open, operand, closing := e.next(), e.next(), e.next()
	if open.Text != "(" || operand.Kind != String || closing.Text != ")" {
		keyword.Pos.Fail("_Pragma takes one string")
	}
	line := unescaper.Replace(operand.Text[1 : len(operand.Text)-1])
	e.spend(keyword.Pos, 10+len(line))
	var words []Token
	file := diag.NewFile("_Pragma", []byte(line))
	file.Origin = keyword.Pos
	for l := newLexer(file); l.ahead.Kind != End; {
		word := l.next()
		word.Pos = keyword.Pos
		words = append(words, word)
	}
	return e.pragma(keyword, words)
}
