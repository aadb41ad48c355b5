package check

import (
	"strings"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/internal/text"
)

// For each name that it meets, the parser walks all scopes around it and collects
// every declaration of it. So that work is estimated first, from the tokens alone.
const (
	maxLookupSteps   = 10_000_000
	declarationSteps = 3 // a scope takes one
)

// A role is what a keyword does to a declaration. Other names have none.
type role uint8

const (
	namesType role = iota + 1
	qualifies
	opensScope
	otherKeyword
)

var roles = func() map[string]role {
	all := map[string]role{}
	for r, words := range map[role]string{
		namesType: `void char short int long float double signed unsigned struct union enum _Bool _Complex __int128 __int128_t
			__uint128_t __signed __signed__ __auto_type typeof __typeof __typeof__`,
		qualifies: `auto const extern inline register restrict static typedef volatile _Alignas _Atomic _Noreturn _Thread_local
			__const __inline __inline__ __restrict __restrict__ __thread __volatile __volatile__`,
		opensScope: `do for if switch while`,
		otherKeyword: `asm break case continue default else goto return sizeof _Alignof _Generic _Static_assert __alignof __alignof__
			__asm __asm__ __attribute __attribute__ __extension__`,
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = r
		}
	}
	return all
}()

// A bracket is the state between a pair of brackets, or of the file. Scopes go
// by the index of the token that opens them.
type bracket struct {
	depth      int // of scopes, at the bracket
	scope      int // that declarators enter
	block      int // that tags and enumerators enter
	parameters bool
	statement
}

// A statement is what the tokens since the last one's end have shown.
type statement struct {
	scopes      int // opened by its keywords
	whiles      int // that its do keywords still need
	colons      int // that its ? and case still need
	declares    bool
	typed       bool // so a further name is a declarator
	named       bool // so a further parenthesis holds parameters
	typedef     bool
	initialises bool
}

type scopedName struct {
	scope int
	name  string
}

type lookups struct {
	tokens   []cpp.Token
	brackets []bracket
	declared map[scopedName]int
	most     map[string]int // declarations in any one scope
	typedefs map[string]bool
}

// withinLookupLimit returns how many tokens are within maxLookupSteps, and advice if
// that is not all. The brackets must match.
func withinLookupLimit(tokens []cpp.Token) (n int, advice string) {
	l := &lookups{tokens, []bracket{{}}, map[scopedName]int{}, map[string]int{}, map[string]bool{}}
	steps := 0
	for i, t := range tokens {
		b := &l.brackets[len(l.brackets)-1]
		if previous := l.text(i - 1); previous == ";" || previous == "}" && !b.declares && t.Kind == cpp.Name {
			if t.Text == "while" && b.whiles > 0 {
				b.whiles--
			} else if t.Text != "else" {
				b.statement = statement{}
			}
		}
		if t.Kind != cpp.Name {
			l.punctuation(b, i)
		} else if r := roles[t.Text]; r != 0 {
			b.keyword(t.Text, r)
		} else if previous := l.text(i - 1); previous != "." && previous != "->" {
			depth, declarations := b.depth+b.scopes, l.most[t.Text]
			if steps += depth + declarationSteps*declarations; steps > maxLookupSteps {
				if declarationSteps*declarations > depth {
					return i, "declare " + text.Name(t.Text) + " less often"
				}
				return i, "nest less deeply, or use a switch for a long chain of else if"
			}
			l.name(b, i)
		}
	}
	return len(tokens), ""
}

func (l *lookups) text(i int) string {
	if i < 0 || i >= len(l.tokens) {
		return ""
	}
	return l.tokens[i].Text
}

func (s *statement) keyword(word string, r role) {
	switch word {
	case "do":
		s.whiles++
	case "case":
		s.colons++
	case "typedef":
		s.typedef = true
	}
	switch r {
	case namesType:
		s.declares, s.typed = true, true
	case qualifies:
		s.declares = true
	case opensScope:
		s.scopes++
	}
}

func (l *lookups) name(b *bracket, i int) {
	name, previous, next := l.text(i), l.text(i-1), l.text(i+1)
	switch {
	case previous == "struct" || previous == "union" || previous == "enum":
		if next == "{" {
			l.declare(b.block, name)
		}
	case b.initialises:
	case next == ":" && b.colons == 0 && b.scope == b.block && !b.declares && len(l.brackets) > 1:
		l.declare(l.brackets[1].scope, name) // a label
	case !b.typed && (l.typedefs[name] && (next == "*" || next == "(") || i+1 < len(l.tokens) && l.tokens[i+1].Kind == cpp.Name):
		b.declares, b.typed = true, true
	case b.declares || len(l.brackets) == 1:
		b.declares, b.named = true, true
		if l.declare(b.scope, name); b.typedef {
			l.typedefs[name] = true
		}
	}
}

func (l *lookups) declare(scope int, name string) {
	key := scopedName{scope, name}
	l.declared[key]++
	l.most[name] = max(l.most[name], l.declared[key])
}

func (l *lookups) punctuation(b *bracket, i int) {
	switch l.text(i) {
	case "(", "[", "{":
		l.brackets = append(l.brackets, l.open(b, i))
	case ")", "]", "}":
		l.brackets = l.brackets[:len(l.brackets)-1]
	case "=":
		b.initialises = true
	case ",":
		b.initialises, b.named, b.typed = false, false, b.typed && !b.parameters
	case "?":
		b.colons++
	case ":":
		b.colons = max(b.colons-1, 0)
	}
}

func (l *lookups) open(outer *bracket, i int) bracket {
	b := bracket{depth: outer.depth + outer.scopes, scope: i, block: outer.block}
	previous, tagged := l.text(i-1), l.text(i-2)
	switch opening := l.text(i); {
	case opening == "{" && (previous == "enum" || tagged == "enum"):
		b.scope, b.declares, b.typed = b.block, true, true
	case opening == "{" && (previous == "struct" || previous == "union" || tagged == "struct" || tagged == "union"):
	case opening == "{":
		b.depth, b.block = b.depth+1, i
		outer.declares = outer.declares && outer.initialises // a function's body ends its declaration
	case opening == "[" || !outer.declares || outer.initialises:
	case strings.Contains(previous, "typeof") || previous == "_Alignas" || roles[previous] == otherKeyword:
	case previous == ")" || outer.named:
		b.depth, b.parameters, b.declares = b.depth+1, true, true
	default: // part of a declarator
		b.scope, b.declares, b.typed, b.typedef = outer.scope, true, outer.typed, outer.typedef
	}
	return b
}
