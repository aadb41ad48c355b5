package verilog

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// A unit is a module, an interface, a package, or another declaration that stands at
// the top level of a file.
type unit struct {
	*source
	title string
	// Of its tokens: the first, which may be an attribute; its keyword; its name; and
	// the one after its last.
	first, keyword, nameAt, end int
	uses                        []*unit
}

func (u *unit) isModule() bool { return strings.HasSuffix(u.word(u.keyword), "module") }

var (
	topAttribute      = regexp.MustCompile(`[*,]\s*top\s*(,|\*\)|=\s*(\d*'[bdh])?0*[1-9])`)
	blackBoxAttribute = regexp.MustCompile(`[*,]\s*(black|white)box\s*(,|\*\)|=\s*(\d*'[bdh])?0*[1-9])`)
)

func (u *unit) has(attribute *regexp.Regexp) bool {
	return attribute.MatchString(u.text[u.tokens[u.first].start:u.tokens[u.keyword].start])
}

// closingKeyword returns what ends the unit that token i opens, or "" if it opens none.
func (s *source) closingKeyword(i int) string {
	switch word := s.word(i); word {
	case "module", "macromodule":
		return "endmodule"
	case "primitive", "config":
		return "end" + word
	case "interface", "package", "program", "checker", "class":
		if s.systemVerilog && s.word(i-1) != "typedef" && s.word(i-1) != "virtual" {
			return "end" + word
		}
	}
	return ""
}

// A design is the units of all files.
type design struct {
	sources []*source
	units   []*unit
	byName  map[string]*unit
	// outside holds the units that are named outside any unit, as by an import.
	outside []*unit
	// removals take out the bind statements and verification code between units.
	removals map[*source][]edit
}

func newDesign(sources []*source) *design {
	d := &design{sources: sources, byName: map[string]*unit{}, removals: map[*source][]edit{}}
	var named []string
	for _, s := range sources {
		for i := 0; i < len(s.tokens); {
			if closing := s.closingKeyword(i); closing != "" {
				i = d.add(s, i, closing).end
			} else if e, ok := s.simulationOnly(i, false); ok && e.end <= len(s.tokens) {
				d.removals[s], i = append(d.removals[s], e), e.end
			} else if ok {
				break // it does not close, which Yosys will report
			} else if i++; s.word(i) == "::" {
				named = append(named, s.name(i-1))
			}
		}
	}
	for _, name := range named {
		if u := d.byName[name]; u != nil {
			d.outside = append(d.outside, u)
		}
	}
	for _, u := range d.units {
		d.findUses(u)
	}
	return d
}

// add records the unit whose keyword is token i. One that lacks its closing keyword
// ends where the next module starts.
func (d *design) add(s *source, i int, closing string) *unit {
	u := &unit{source: s, first: s.withAttributes(i), keyword: i, nameAt: i + 1, end: i + 1}
	if word := s.word(u.nameAt); s.systemVerilog && (word == "automatic" || word == "static") {
		u.nameAt++
	}
	for u.end < len(s.tokens) && s.word(u.end) != "module" && s.word(u.end-1) != closing {
		u.end++
	}
	u.end, u.title = s.afterLabel(u.end), s.name(u.nameAt)
	if d.units = append(d.units, u); d.byName[u.title] == nil && u.title != "" {
		d.byName[u.title] = u
	}
	return u
}

func (d *design) findUses(u *unit) {
	seen := map[*unit]bool{}
	for i := u.nameAt + 1; i < u.end; i++ {
		if used := d.byName[u.name(i)]; used != nil && !seen[used] && (!used.isModule() || u.isInstance(i)) {
			seen[used], u.uses = true, append(u.uses, used)
		}
	}
}

// isInstance tells the name of a module from a net or a label with the same name.
func (s *source) isInstance(i int) bool {
	if s.word(i-1) == ":" && (s.word(i-2) == "begin" || strings.HasPrefix(s.word(i-2), "end")) {
		return false
	}
	return s.word(i+1) == "#" || s.name(i+1) != "" && s.word(i+1) != "or" && nesting(s.word(i+2)) > 0
}

// reach returns the given units and all that they use.
func reach(units []*unit) map[*unit]bool {
	reached := map[*unit]bool{}
	for stack := slices.Clone(units); len(stack) > 0; {
		u := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !reached[u] {
			reached[u], stack = true, append(stack, u.uses...)
		}
	}
	return reached
}

// hasOutputs is false for a test bench, which has no ports, and for a monitor.
func (u *unit) hasOutputs() bool {
	for i := u.nameAt; i < u.end; i++ {
		switch word := u.word(i); word {
		case "output", "inout":
			return true
		case "task", "function", "clocking":
			i = u.after(i, "end"+word) - 1
		}
	}
	return false
}

var errNoModule = errors.New("the file has no module")

// chooseTop returns the module with the given name, or else the one that Yosys would
// take among those with outputs: one marked as the top, or the one with the most
// levels below it, and of those the last. It also returns the names of the other
// modules that nothing uses, if the choice was its own.
func (d *design) chooseTop(name string) (top *unit, others []string, err error) {
	modules := slices.DeleteFunc(slices.Clone(d.units), func(u *unit) bool { return !u.isModule() || d.byName[u.title] != u })
	if len(modules) == 0 {
		return nil, nil, errNoModule
	}
	if top = d.byName[name]; top != nil && top.isModule() {
		return top, nil, nil
	}
	if name != "" {
		return nil, nil, fmt.Errorf("there is no module %s; the source has %s", text.Name(name), text.List(titles(modules)))
	}
	candidates := slices.DeleteFunc(slices.Clone(modules), func(u *unit) bool { return !u.hasOutputs() || u.has(blackBoxAttribute) })
	if len(candidates) == 0 {
		candidates = modules
	}
	var below []*unit
	levels := map[*unit]int{}
	for _, u := range slices.Backward(candidates) {
		if u.has(topAttribute) {
			return u, nil, nil
		}
		if n := u.levels(levels, 0); top == nil || n > levels[top] {
			top = u
		}
		below = append(below, slices.DeleteFunc(slices.Clone(u.uses), func(used *unit) bool { return used == u })...)
	}
	used := reach(below)
	return top, titles(slices.DeleteFunc(candidates, func(u *unit) bool { return u == top || used[u] })), nil
}

// levels counts the levels of modules below u, and remembers them.
func (u *unit) levels(known map[*unit]int, depth int) int {
	const maxDepth = 1 << 12 // bounds the stack
	if _, ok := known[u]; !ok && depth < maxDepth {
		known[u] = 0
		most := 0
		for _, used := range u.uses {
			if used.isModule() {
				most = max(most, 1+used.levels(known, depth+1))
			}
		}
		known[u] = most
	}
	return known[u]
}

func titles(units []*unit) (names []string) {
	for _, u := range units {
		names = append(names, u.title)
	}
	return names
}

// sameAs reports whether two units differ only in space and comments, as when a file
// is both listed and included.
func (u *unit) sameAs(other *unit) bool {
	same := u.end-u.first == other.end-other.first
	for i := 0; same && i < u.end-u.first; i++ {
		same = u.word(u.first+i) == other.word(other.first+i)
	}
	return same
}
