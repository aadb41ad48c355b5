package verilog

import (
	"slices"
	"strings"
)

// These functions find where a construct ends, without parsing it. Each returns the
// token after the construct, or unclosed if the module ends first.
const unclosed = 1 << 30

func (s *source) inModule(i int) bool {
	return i < len(s.tokens) && s.word(i) != "endmodule" && s.word(i) != "module"
}

// nesting says by how much a token changes the depth of brackets.
func nesting(word string) int {
	switch word {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}

// afterBrackets passes the brackets that open at token i, if any do.
func (s *source) afterBrackets(i int) int {
	if nesting(s.word(i)) <= 0 {
		return i
	}
	for depth := 0; s.inModule(i); i++ {
		if depth += nesting(s.word(i)); depth == 0 {
			return i + 1
		}
	}
	return unclosed
}

// after passes the next such word. No block stands before a statement's semicolon.
func (s *source) after(i int, word string) int {
	for ; s.inModule(i) && (word != ";" || s.word(i) != "begin"); i++ {
		if s.word(i) == word {
			return i + 1
		}
	}
	return unclosed
}

// afterLabel passes the ": name" that may follow the keyword that ends a block.
func (s *source) afterLabel(i int) int {
	if s.word(i) == ":" && s.name(i+1) != "" {
		return i + 2
	}
	return i
}

// blockNesting says by how much a word changes the depth of blocks.
func blockNesting(word string) int {
	switch word {
	case "begin", "case", "casex", "casez":
		return 1
	case "end", "endcase":
		return -1
	}
	return 0
}

func (s *source) afterBlock(i int) int {
	for depth := 0; s.inModule(i); i++ {
		if depth += blockNesting(s.word(i)); depth == 0 {
			return s.afterLabel(i + 1)
		}
	}
	return unclosed
}

// afterAssertionHead passes "assert property (...)" and its kin, up to the action
// block. It returns i if no assertion starts there.
func (s *source) afterAssertionHead(i int) int {
	if !s.systemVerilog || !slices.Contains([]string{"assert", "assume", "cover", "restrict", "expect"}, s.word(i)) {
		return i
	}
	open := i + 1
	switch s.word(open) {
	case "property", "sequence", "final":
		open++
	case "#":
		open += 2
	}
	if s.word(open) != "(" {
		return i
	}
	return s.afterBrackets(open)
}

// afterStatement passes one statement, with all that it controls.
func (s *source) afterStatement(i int) int {
	var open []string // for each unfinished statement, the word that may continue it
	for i < len(s.tokens) {
		word, head := s.word(i), s.afterAssertionHead(i)
		switch {
		case head > i && s.word(head) == ";":
			i = head + 1
		case head > i && s.word(head) == "else":
			i = head + 1
			continue
		case head > i:
			i, open = head, append(open, "else")
			continue
		case word == "if":
			i, open = s.afterBrackets(i+1), append(open, "else")
			continue
		case word == "do" && s.systemVerilog:
			i, open = i+1, append(open, "while")
			continue
		case blockNesting(word) > 0:
			i = s.afterBlock(i)
		case s.afterPrefix(i) > i:
			i = s.afterPrefix(i)
			continue
		default:
			i = s.after(i, ";")
		}
		for continued := false; !continued; open = open[:len(open)-1] {
			switch {
			case len(open) == 0:
				return i
			case open[len(open)-1] == "while":
				i = s.after(i, ";")
			case s.word(i) == "else":
				i, continued = i+1, true
			}
		}
	}
	return unclosed
}

// afterPrefix passes what stands before a statement and controls or names it: the
// head of a loop, an event, a delay, a label or an attribute.
func (s *source) afterPrefix(i int) int {
	switch word := s.word(i); {
	case word == "@" || word == "#":
		return max(s.afterBrackets(i+1), i+2)
	case word == "for" || word == "while" || word == "repeat" || word == "wait" || word == "foreach" && s.systemVerilog:
		return s.afterBrackets(i + 1)
	case word == "forever" || s.isAttribute(i) || s.systemVerilog && (word == "priority" || strings.TrimSuffix(word, "0") == "unique"):
		return i + 1
	case s.name(i) != "" && s.word(i+1) == ":":
		return i + 2
	}
	return i
}
