package verilog

import (
	"fmt"
	"slices"
	"strings"
)

// topName stands for the top module, so that none of the user's names enters a script.
const topName = "arctyrex_top"

// A prepared design is what Yosys gets to read: only the units that the top reaches,
// without what only a simulator uses, and with the top's parameters set.
type prepared struct {
	*design
	top   *unit
	edits map[*source][]edit
	// topEdits rename the top and set its parameters.
	topEdits []edit
	bodies   map[*unit]body
}

func (d *design) prepare(top *unit, parameters []string) (*prepared, error) {
	topEdits, err := top.setParameters(parameters)
	if err != nil {
		return nil, err
	}
	p := &prepared{design: d, top: top, edits: map[*source][]edit{}, bodies: map[*unit]body{}}
	p.topEdits = append(topEdits, edit{top.nameAt, top.nameAt + 1, topName})
	if top.word(top.end-2) == ":" {
		p.topEdits = append(p.topEdits, edit{top.end - 1, top.end, topName})
	}
	reached := reach(append([]*unit{top}, d.outside...))
	for _, u := range d.units {
		switch first := d.byName[u.title]; {
		case reached[u]:
			p.bodies[u] = u.scanBody()
			p.edits[u.source] = append(append(p.edits[u.source], p.bodies[u].removals...), p.renames(u)...)
		case reached[first] && !u.sameAs(first):
			return nil, &duplicateError{first, u}
		default:
			p.edits[u.source] = append(p.edits[u.source], edit{first: u.first, end: u.end})
		}
	}
	return p, nil
}

type duplicateError struct{ first, second *unit }

func (e *duplicateError) Error() string { return "defined twice" }

// renames keep a module that the source defines under a name like \$paramod or
// \$_AND_ from being taken for one of Yosys's own cells.
func (p *prepared) renames(u *unit) (edits []edit) {
	for i := u.nameAt; i < u.end; i++ {
		if strings.HasPrefix(u.word(i), `\$`) && p.byName[u.name(i)] != nil && (u != p.top || i != u.nameAt) {
			edits = append(edits, edit{i, i + 1, `\_` + u.name(i)})
		}
	}
	return edits
}

// text returns a source as Yosys is to read it, with or without its initial and always blocks.
func (p *prepared) text(s *source, processes bool) string {
	edits := slices.Concat(p.removals[s], p.edits[s])
	for _, u := range p.units {
		if u.source != s {
			continue
		}
		if processes {
			edits = append(edits, u.localise(p.bodies[u].processes)...)
			continue
		}
		for _, block := range p.bodies[u].processes {
			if !block.isSubroutine(u) {
				edits = append(edits, edit{block.first, block.end, ";"})
			}
		}
	}
	if s != p.top.source {
		return s.apply(0, int32(len(s.text)), edits)
	}
	all := s.apply(0, int32(len(s.text)), slices.Concat(p.topEdits, edits))
	if reach(p.top.uses)[p.top] {
		// A recursive top also needs itself under its own name, with its own defaults.
		file, line := s.position(p.top.keyword)
		all += fmt.Sprintf("\n`line %d \"%s\" 0\n%s\n", line, file, s.apply(s.tokens[p.top.keyword].start, s.tokens[p.top.end-1].end, edits))
	}
	return all
}

// reaches reports whether the top reaches a unit of some kind in s, or with nil in any source.
func (p *prepared) reaches(keyword string, s *source) bool {
	for u := range p.bodies {
		if u.word(u.keyword) == keyword && (s == nil || u.source == s) {
			return true
		}
	}
	return false
}

func (p *prepared) hasProcesses() bool {
	for _, b := range p.bodies {
		if len(b.processes) > 0 {
			return true
		}
	}
	return false
}
