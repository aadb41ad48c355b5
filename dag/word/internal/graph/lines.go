package graph

import (
	"sort"

	"github.com/arctyrex/arctyrex/dag"
)

// A LineRun says that nodes come from a line of source, from First up to the next run.
type LineRun struct {
	dag.Line
	First int32
}

func (g *Graph) noteLine(id int32) {
	if g.Where == nil {
		return
	}
	if line := g.Where(); len(g.Lines) == 0 || g.Lines[len(g.Lines)-1].Line != line {
		g.Lines = append(g.Lines, LineRun{line, id})
	}
}

// LineOf returns the line that first asked for a node. There must be Lines.
func (g *Graph) LineOf(id int32) dag.Line {
	return g.Lines[max(0, sort.Search(len(g.Lines), func(i int) bool { return g.Lines[i].First > id })-1)].Line
}
