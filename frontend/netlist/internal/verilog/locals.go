package verilog

import (
	"fmt"
	"slices"
	"strings"
)

// Designs often declare "integer i" once, and use it in several always blocks. To Yosys
// that is a net with several drivers, which it would short together. So where every block
// assigns such a variable before it reads it, each gets a variable of its own.

// A variable is what a module does with one name.
type variable struct {
	typ string // of its declaration outside procedural code, as "reg [3:0]"
	// carries is set if the name is anything but a plain variable, or if its value might
	// pass from one block to another.
	carries bool
	users   []process
}

var (
	variableTypes = []string{"integer", "reg", "int", "logic", "bit", "byte", "shortint", "longint"}
	otherKinds    = []string{"input", "output", "inout", "wire", "genvar", "parameter", "localparam", "typedef", "static", "struct"}
)

func (s *source) isType(word string) bool {
	at := slices.Index(variableTypes, word)
	return at >= 0 && (at < 2 || s.systemVerilog)
}

// localise returns the edits that declare the copies.
func (u *unit) localise(processes []process) (edits []edit) {
	if len(processes) == 0 {
		return nil
	}
	variables, order := map[string]*variable{}, []string(nil)
	find := func(name string) *variable {
		if variables[name] == nil {
			variables[name], order = &variable{}, append(order, name)
		}
		return variables[name]
	}
	for i := u.nameAt + 1; i < u.end; {
		if len(processes) > 0 && i >= processes[0].first {
			u.scanUses(processes[0], find)
			i, processes = max(i, processes[0].end), processes[1:]
			continue
		}
		typ, names, end := u.declaration(i)
		for _, at := range names {
			v := find(u.name(at))
			v.typ, v.carries = typ, v.carries || typ == "" || v.typ != "" && v.typ != typ
		}
		if end == i && u.name(i) != "" && u.word(i-1) != "." {
			find(u.name(i)).carries = true
		}
		i = max(end, i+1)
	}
	declarations, blocks := map[process]string{}, []process(nil)
	for _, name := range order {
		v := variables[name]
		if v.carries || v.typ == "" || len(v.users) == 0 || len(v.users) == 1 && !v.users[0].generated {
			continue
		}
		for _, p := range v.users {
			if declarations[p] == "" {
				blocks = append(blocks, p)
			}
			declarations[p] += fmt.Sprintf(`%s \%s ; `, v.typ, name)
		}
	}
	for _, p := range blocks {
		start := p.keyword + 1
		if u.word(start) == "@" {
			start = min(u.afterPrefix(start), p.end)
		}
		if p.end < u.end {
			edits = append(edits, edit{start, start, fmt.Sprintf("begin : locals$%d %s", p.keyword, declarations[p])}, edit{p.end, p.end, "end"})
		}
	}
	return edits
}

// declaration reads "reg [3:0] a, b" at token i, and returns the tokens of the names and
// the one after the last. The type is "" unless they are plain variables.
func (s *source) declaration(i int) (typ string, names []int, end int) {
	plain := s.isType(s.word(i))
	if !plain && !slices.Contains(otherKinds, s.word(i)) {
		return "", nil, i
	}
	var words []string
	for end = i; end < len(s.tokens); {
		word, next := s.word(end), end+1
		if word == "[" {
			next = min(s.afterBrackets(end), len(s.tokens))
		} else if end > i && !s.isType(word) && word != "signed" && word != "unsigned" && word != "wire" {
			break
		}
		for ; end < next; end++ {
			words = append(words, s.word(end))
		}
	}
	for s.name(end) != "" && !s.isType(s.word(end)) && !slices.Contains(otherKinds, s.word(end)) {
		names, end = append(names, end), end+1
		if s.word(end) != "," {
			break
		}
		end++
	}
	// An array or an initial value ends the list early, and its names then count as read.
	if plain && len(names) > 0 && s.word(end) != ";" {
		names, end = names[:len(names)-1], names[len(names)-1]
	}
	if plain {
		typ = strings.Join(words, " ")
	}
	return typ, names, end
}

// scanUses notes which variables a process assigns before it reads them. An assignment
// that stands directly in a begin block covers the rest of that block, and the one that
// starts a loop covers the loop.
func (u *unit) scanUses(p process, find func(string) *variable) {
	type cover struct{ from, to int } // tokens; to is moved when the block ends
	covers, own, used := map[string]*cover{}, map[string]bool{}, map[string]bool{}
	var blocks [][]*cover
	brackets, loops := 0, 0
	for i := p.keyword + 1; i < p.end; i++ {
		word, name := u.word(i), u.name(i)
		brackets += nesting(word)
		if _, names, end := u.declaration(i); end > i {
			for _, at := range names {
				own[u.name(at)] = true
			}
			i = end - 1
			continue
		}
		switch last := len(blocks) - 1; {
		case blockNesting(word) > 0:
			blocks = append(blocks, nil)
			continue
		case blockNesting(word) < 0 && last >= 0:
			for _, c := range blocks[last] {
				c.to = i
			}
			blocks = blocks[:last]
			continue
		case name == "" || u.word(i-1) == ".":
			continue
		case p.isSubroutine(u):
			// It runs within its callers, so it must keep to variables of its own.
			find(name).carries = find(name).carries || !own[name]
			continue
		}
		if c := covers[name]; c != nil && c.from <= i && i < c.to {
			continue
		}
		before := u.word(i - 1)
		assigns, v := u.word(i+1) == "=" && (covers[name] == nil || i >= covers[name].to), find(name)
		const maxLoops = 1 << 10 // finding the ends of nested ones takes quadratic time
		switch {
		case assigns && before == "(" && u.word(i-2) == "for" && loops < maxLoops:
			covers[name], loops = &cover{u.after(i, ";"), u.afterStatement(i - 2)}, loops+1
		case assigns && brackets == 0 && len(blocks) > 0 && u.startsStatementOfBlock(i):
			covers[name] = &cover{u.after(i, ";"), p.end}
			blocks[len(blocks)-1] = append(blocks[len(blocks)-1], covers[name])
		case !own[name]:
			v.carries = true
		}
		if !used[name] && !own[name] && u.word(p.keyword) != "initial" {
			used[name], v.users = true, append(v.users, p)
		}
	}
}

// startsStatementOfBlock is false for a statement that an if, a loop or a case controls.
func (s *source) startsStatementOfBlock(i int) bool {
	if s.word(i-2) == ":" && s.name(i-1) != "" && s.word(i-1) != "begin" { // the name of a block
		i -= 2
	}
	return slices.Contains([]string{";", "begin", "end", "endcase"}, s.word(i-1))
}
