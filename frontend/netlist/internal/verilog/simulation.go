package verilog

import (
	"regexp"
	"slices"
	"strings"
)

var (
	// These tasks print, log or end a simulation. None changes a signal.
	simulationTask = regexp.MustCompile(`^\$(f?(display|write|strobe|monitor)[boh]?|monitoro(n|ff)|writemem[bh]|fclose|fflush|` +
		`finish|stop|exit|info|warning|error|fatal|dump\w+|fsdb\w+|vcdplus\w+|timeformat|printtimescale|assert\w+)$`)
	// These functions give 0 in a simulation that has no arguments and no files.
	simulationFunctions = []string{"$test$plusargs", "$value$plusargs", "$fopen"}
	// Each of these runs up to its name with "end" before it.
	verificationBlocks = []string{"property", "sequence", "covergroup", "clocking", "checker", "class"}
)

// A process is an initial or always block, a function or a task, by its tokens.
type process struct {
	first, keyword, end int
	generated           bool // it may stand in a generate loop
}

func (p process) isSubroutine(u *unit) bool {
	return u.word(p.keyword) == "function" || u.word(p.keyword) == "task"
}

// A body is what one pass over a unit's items finds.
type body struct {
	// removals take out what only a simulator or a prover uses.
	removals  []edit
	processes []process
	// written holds the arrays that are assigned other than in an initial block.
	written map[string]bool
}

// scanBody leaves alone whatever does not close, for Yosys to report.
func (u *unit) scanBody() body {
	b := body{written: map[string]bool{}}
	var blocks []string // the keywords of those that are open
	procedural, initial := 0, false
	for i := u.keyword + 1; i < u.end; {
		word, end := u.word(i), i+1
		switch {
		case blockNesting(word) > 0:
			blocks = append(blocks, word)
		case blockNesting(word) < 0 && len(blocks) > 0:
			blocks = blocks[:len(blocks)-1]
		case i < procedural:
		case word == "function" || word == "task":
			procedural, initial = u.after(i, "end"+word), false
			b.add(u, process{i, i, procedural, false})
		case word == "initial" || word == "always" || u.systemVerilog && slices.Contains([]string{"always_ff", "always_comb", "always_latch"}, word):
			procedural, initial = u.afterStatement(i+1), word == "initial"
			b.add(u, process{u.withAttributes(i), i, procedural, len(blocks) > 0 || u.word(i-1) == ")"})
		}
		if e, ok := u.simulationOnly(i, i < procedural); ok {
			// A label goes with its assertion, but in a case it is the item.
			if u.word(i-1) == ":" && u.afterAssertionHead(i) > i && (len(blocks) == 0 || blocks[len(blocks)-1] == "begin") {
				e.first -= 2
			}
			if e.first, end = u.withAttributes(e.first), e.end; end <= u.end {
				b.removals = append(b.removals, e)
			}
		} else if i < procedural && !initial && u.assignsElement(i) {
			b.written[u.name(i)] = true
		}
		i = end
	}
	return b
}

func (b *body) add(u *unit, p process) {
	if p.end <= u.end {
		b.processes = append(b.processes, p)
	}
}

// simulationOnly returns the edit that removes what starts at token i, if that is no
// part of the hardware. Outside procedural code, $error and $fatal check a module's
// parameters, and stay.
func (s *source) simulationOnly(i int, procedural bool) (edit, bool) {
	word := s.word(i)
	switch {
	case word[0] == '$' && slices.Contains(simulationFunctions, word):
		return edit{i, s.afterBrackets(i + 1), "0"}, true
	case word[0] == '$' && procedural && simulationTask.MatchString(word):
		if end := s.afterBrackets(i + 1); s.word(end) == ";" {
			return edit{i, end + 1, ";"}, true
		}
		return edit{first: i, end: unclosed}, true
	case !s.systemVerilog || s.word(i-1) == ".": // Yosys lets a port be named expect
	case s.afterAssertionHead(i) > i:
		return edit{i, s.afterStatement(i), ";"}, true
	case procedural:
	case word == "final":
		return edit{i, s.afterStatement(i + 1), ";"}, true
	case word == "bind", word == "default" && s.word(i+1) == "disable",
		word == "default" && s.word(i+1) == "clocking" && s.word(i+3) == ";" && s.word(i+2) != "@":
		return edit{i, s.after(i, ";"), ""}, true
	case (word == "default" || word == "global") && s.word(i+1) == "clocking":
		return edit{i, s.afterLabel(s.after(i, "endclocking")), ""}, true
	case slices.Contains(verificationBlocks, word):
		return edit{i, s.afterLabel(s.after(i, "end"+strings.TrimPrefix(word, "cover"))), ""}, true
	}
	return edit{}, false
}

// assignsElement reports whether a statement "name[...] = " or "<=" starts at token i.
func (s *source) assignsElement(i int) bool {
	if before := s.word(i - 1); s.word(i+1) != "[" || s.name(i) == "" || before != ";" && before != ")" && before != ":" && s.name(i-1) == "" {
		return false
	}
	const maxTokens = 256 // of the indices; it keeps nested ones from taking quadratic time
	for j, depth := i+1, 0; j < i+maxTokens; j++ {
		if word := s.word(j); depth == 0 && word != "[" {
			return word == "=" || word == "<="
		}
		depth += nesting(s.word(j))
	}
	return false
}
