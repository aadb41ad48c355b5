package verilog

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// A parameter is a declaration in a module.
type parameter struct {
	name  string
	local bool
	// value replaces the default, with its "=" if it has one.
	value edit
}

// parameters lists those of the module's header, and then those of its body.
func (u *unit) parameters() (list []parameter) {
	i := u.nameAt + 1
	for u.word(i) == "import" {
		i = u.after(i, ";")
	}
	if u.word(i) == "#" {
		list, i = u.declarations(list, i+2)
	}
	for depth := 0; i < u.end; i++ {
		word := u.word(i)
		switch depth += blockNesting(word); {
		case word == "function" || word == "task":
			i = u.after(i, "end"+word) - 1
		case depth == 0 && (word == "parameter" || word == "localparam"):
			list, i = u.declarations(list, i)
		}
	}
	return list
}

// declarations reads "parameter A = 1, B = 2" from token i up to a semicolon or to the
// bracket that closes the list, which it also returns.
func (u *unit) declarations(list []parameter, i int) ([]parameter, int) {
	var p parameter
	for equals := 0; i < u.end; i = max(i+1, u.afterBrackets(i)) {
		switch word := u.word(i); {
		case word == "," || word == ";" || word == ")":
			if p.value = (edit{first: i, end: i}); equals > 0 {
				p.value.first = equals
			}
			if p.name != "" {
				list = append(list, p)
			}
			if p.name, equals = "", 0; word != "," {
				return list, i
			}
		case equals > 0:
		case word == "=":
			equals = i
		case word == "parameter" || word == "localparam":
			p.local = word == "localparam"
		case u.name(i) != "":
			p.name = u.name(i)
		}
	}
	return list, i
}

// setParameters returns the edits that give the module's parameters new defaults.
// Unlike Yosys's own -chparam, that keeps a value's sign, and takes any expression.
func (u *unit) setParameters(settings []string) ([]edit, error) {
	declared := u.parameters()
	edits := map[string]edit{}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		at := slices.IndexFunc(declared, func(p parameter) bool { return p.name == name })
		switch {
		case value == "" || !isExpression(value):
			return nil, fmt.Errorf("cannot set %s; expected NAME=VALUE, where the value is one Verilog expression", text.Quote(setting))
		case at < 0:
			return nil, u.noSuchParameter(name, declared)
		case declared[at].local:
			return nil, fmt.Errorf("%s is a localparam of module %s, so it cannot be set", text.Name(name), text.Name(u.title))
		case macroName.MatchString(value) && !strings.Contains(u.text, value):
			return nil, fmt.Errorf("the value of %s is the unknown name %s; text needs double quotes, as in '%[1]s=\"%[2]s\"'", text.Name(name), text.Name(value))
		}
		e := declared[at].value
		e.text = "= " + fromC(value)
		edits[name] = e
	}
	var list []edit
	for _, e := range edits {
		list = append(list, e)
	}
	return list, nil
}

func (u *unit) noSuchParameter(name string, declared []parameter) error {
	var names []string
	for _, p := range declared {
		if !p.local {
			names = append(names, p.name)
		}
	}
	has := "none"
	if len(names) > 0 {
		has = text.List(names)
	}
	return fmt.Errorf("module %s has no parameter %s; it has %s", text.Name(u.title), text.Name(name), has)
}

// isExpression is false for a value that would reach beyond its place in the source.
func isExpression(value string) bool {
	s, depth := newSource(value+" ;", true), 0
	last := len(s.tokens) - 1
	for i := range last {
		word := s.word(i)
		if depth += nesting(word); depth < 0 || word == ";" || word == "," && depth == 0 || word[0] == '`' {
			return false
		}
	}
	return last > 0 && depth == 0 && int(s.tokens[last].start) == len(value)+1 && len(s.directives) == 0 && !strings.ContainsAny(value, "\r\n")
}

var cNumber = regexp.MustCompile(`^0([xX][[:xdigit:]]+|[bB][01]+)$`)

// fromC respells 0xff and 0b101, which values may be written as everywhere else.
func fromC(value string) string {
	if !cNumber.MatchString(value) {
		return value
	}
	n, _ := new(big.Int).SetString(value, 0)
	return fmt.Sprintf("%d'h%x", max(32, n.BitLen()), n)
}
