package check

import (
	"context"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/internal/text"
)

// newUnit lays out tokens for the parser. It takes out the pragmas, and what the parser
// would refuse although it means nothing here.
func newUnit(ctx context.Context, tokens []cpp.Token) *unit {
	u := &unit{ctx: ctx, bounds: map[int]cpp.Token{}, packs: map[int]int64{}, packedEnums: map[int]bool{}}
	u.tokens, u.offsets = make([]cpp.Token, 0, len(tokens)), make([]int, 0, len(tokens))
	checkNesting(tokens)
	keywords := map[string]string{} // what each word of C23 stands for in this program
	var pack int64
	for i := 0; i < len(tokens); i++ {
		switch t := tokens[i]; {
		case t.Kind == cpp.Bound:
			u.bounds[len(u.tokens)] = t
		case t.Kind == cpp.Top:
			u.tops = append(u.tops, len(u.tokens))
		case t.Kind == cpp.Pack:
			pack = int64(t.Value)
		case t.Kind == cpp.Stray || t.Kind == cpp.Punctuator && t.Text[0] == '#':
			t.Pos.Fail("stray %s in the program", text.Quote(t.Text))
		case t.Text == "__attribute__" || t.Text == "__attribute" || t.Text == "[" && tokens[i+1].Text == "[":
			end := groupEnd(tokens, i)
			u.addAttribute(tokens[i:end])
			i = end - 1
		case u.before(1) == "[" && (roles[t.Text] == qualifies || t.Text == "*" && tokens[i+1].Text == "]"):
			// The static of a parameter such as int v[static 3], and the like.
		case roles[t.Text] == qualifies && u.before(1) == "(" && strings.HasSuffix(strings.Trim(u.before(2), "_"), "typeof") && tokens[i+1].Kind == cpp.Name:
			// The parser wants a type specifier first, so typeof(const T) becomes typeof(T const).
			end := i + 2
			if next := tokens[i+1].Text; next == "struct" || next == "union" || next == "enum" {
				end++
			}
			u.add(tokens[i+1 : end]...)
			u.add(t)
			i = end - 1
		default:
			if t.Text == "}" && u.before(1) == ":" { // a label at the end of a block
				u.add(cpp.Token{Kind: cpp.Punctuator, Text: ";", Pos: t.Pos})
			}
			if t.Text == "}" && pack > 0 {
				u.packs[len(u.tokens)] = pack
			}
			if t.Kind == cpp.String || t.Kind == cpp.Char {
				if t.Text = strings.TrimPrefix(t.Text, "u8"); t.Text[0] != t.Text[len(t.Text)-1] {
					t.Pos.Fail("wide characters are not supported\nuse char, or an array of numbers")
				}
			}
			if keyword := c23Keywords[t.Text]; keyword != "" {
				if keywords[t.Text] == "" {
					if keywords[t.Text] = keyword; isDeclared(t.Text, u.before(1), tokens[i+1].Text) {
						keywords[t.Text] = t.Text
					}
				}
				t.Text = keywords[t.Text]
			}
			u.add(t)
		}
	}
	return u
}

// before returns the text of the nth token from the end.
func (u *unit) before(n int) string {
	if n > len(u.tokens) {
		return ""
	}
	return u.tokens[len(u.tokens)-n].Text
}

// c23Keywords are keywords unless the program declares them, as older C may.
var c23Keywords = map[string]string{
	"bool": "_Bool", "static_assert": "_Static_assert", "alignas": "_Alignas", "alignof": "_Alignof", "thread_local": "_Thread_local",
}

// isDeclared reports whether the first appearance of a word, between two tokens, declares it.
func isDeclared(word, previous, next string) bool {
	typed := roles[previous] == namesType || previous == "*" && word != "alignof"
	return typed || slices.Contains([]string{";", "=", "[", ":"}, next) || next == "," && previous != "(" && previous != ","
}

// addAttribute keeps an attribute if it changes a layout.
func (u *unit) addAttribute(attribute []cpp.Token) {
	packed, aligned := false, false
	for _, t := range attribute {
		switch name := strings.Trim(t.Text, "_"); name {
		case "packed":
			packed = true
		case "aligned":
			aligned = true
		case "vector_size", "mode", "cleanup", "constructor", "scalar_storage_order", "transparent_union", "ms_struct":
			t.Pos.Fail("the attribute %s is not supported", name)
		}
	}
	if keyword := u.enumAtHand(); packed && keyword >= 0 {
		u.packedEnums[keyword] = true
	} else if packed || aligned {
		u.add(attribute...)
	}
}

// enumAtHand returns the index of the keyword enum, if the last token is that keyword or
// the brace that ends its list, and otherwise -1.
func (u *unit) enumAtHand() int {
	n := 1
	if u.before(n) == "}" {
		for n++; !slices.Contains([]string{"{", "}", ";", ""}, u.before(n)); {
			n++
		}
		if u.before(n) != "{" {
			return -1
		}
		if n++; u.before(n) != "enum" {
			n++
		}
	}
	if u.before(n) != "enum" {
		return -1
	}
	return len(u.tokens) - n
}
