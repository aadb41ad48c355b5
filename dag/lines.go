package dag

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/scaled"
)

// A Line is a line of a source file.
type Line struct {
	File   string
	Number int
}

// A LineShare is the part of some cost that a line causes.
type LineShare struct {
	Line
	Share float64 // from 0 to 1
}

// An attribution charges lines for the nodes from one up to another.
type attribution struct {
	from, to int32
	lines    []LineShare
}

// Attribute charges lines of source for the logic that was made since Len returned from.
func (b *Builder) Attribute(from int, lines []LineShare) {
	if from < b.Len() {
		b.attributions = append(b.attributions, attribution{int32(1 + from), int32(1 + b.Len()), lines})
	}
}

// Lines estimates each line's share of the whole cost, the dearest first. The mapper
// merges gates across lines, so no exact figure exists.
func (b *Builder) Lines() []LineShare {
	estimate := estimateGates
	if b.scaled {
		estimate = scaled.EstimateNodes
	}
	costs, byLine, total := estimate(b.graph, b.roots()), map[Line]float64{}, 0.0
	for _, a := range b.attributions {
		var cost float64
		for _, own := range costs[a.from:a.to] {
			cost += own
		}
		for _, l := range a.lines {
			byLine[l.Line], total = byLine[l.Line]+cost*l.Share, total+cost*l.Share
		}
	}
	var lines []LineShare
	for line, cost := range byLine {
		if cost > 0 {
			lines = append(lines, LineShare{line, cost / total})
		}
	}
	slices.SortFunc(lines, func(a, b LineShare) int {
		return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(a.File, b.File), cmp.Compare(a.Number, b.Number))
	})
	return lines
}

// estimateGates guesses the bootstraps of each node. An XOR takes one only if it has to be
// a wire, and no AND that it reads can do the work.
func estimateGates(g *logic.Graph, roots []logic.Lit) []float64 {
	costs, live, wired := make([]float64, len(g.Nodes)), g.Live(roots), make([]bool, len(g.Nodes))
	for _, root := range roots {
		wired[root.Node()] = true
	}
	for i, n := range slices.Backward(g.Nodes) {
		if !live[i] {
			continue
		}
		multiplies := func(in logic.Lit) bool {
			return g.Nodes[in.Node()].Op == logic.And || g.Nodes[in.Node()].Op == logic.Maj
		}
		switch n.Op {
		case logic.Mux:
			costs[i] = 2
		case logic.And, logic.Maj, logic.Digit:
			costs[i] = 1
		case logic.Xor:
			if wired[i] && !slices.ContainsFunc(n.Operands(), multiplies) {
				costs[i] = 1
			}
		}
		for _, in := range n.Operands() {
			wired[in.Node()] = wired[in.Node()] || n.Op != logic.Xor
		}
	}
	return costs
}
