package cpp

import (
	"strings"

	"github.com/arctyrex/arctyrex/dag"
)

// decimals reads the words after #pragma arctyrex decimals: a path, then a number.
func (p *preprocessor) decimals(keyword Token, words []Token) Token {
	const usage = "write #pragma arctyrex decimals PATH N, as in: decimals items.price 2"
	if len(words) < 2 || words[0].Kind != Name {
		keyword.Pos.Fail("this pragma needs a name and a number\n" + usage)
	}
	at, path, rest := words[0].Pos, []string{words[0].Text}, words[1:]
	for len(rest) > 1 && (rest[0].Text == "." || rest[0].Text == "[") {
		switch {
		case rest[0].Text == "." && rest[1].Kind == Name:
			path = append(path, rest[1].Text)
		case rest[0].Text == ".":
			rest[1].Pos.Fail("expected the name of a member\n" + usage)
		case rest[1].Text != "]":
			rest[1].Pos.Fail("all elements of an array have the same decimal places\nleave out the index")
		}
		rest = rest[2:]
	}
	if len(rest) == 0 {
		at.Fail("this pragma needs a number\n" + usage)
	}
	places := p.pragmaNumber(keyword, rest, "decimal places")
	if places > dag.MaxDecimals {
		rest[0].Pos.Fail("decimal places must be between 0 and %d", dag.MaxDecimals)
	}
	return Token{Kind: Decimals, Pos: at, Text: strings.Join(path, "."), Value: int32(places)}
}
