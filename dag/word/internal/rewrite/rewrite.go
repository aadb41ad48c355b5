// Package rewrite has the integer operations on words. Each is a smart constructor: it
// folds constants and applies algebraic identities before it makes a node, so that
// (a + b) - b is a, and x & 0xff only picks bits. Package word documents the methods
// that it passes on.
package rewrite

import "github.com/arctyrex/arctyrex/dag/word/internal/graph"

// A Value is a word of the Graph.
type Value = graph.Value

// A Rewriter makes the nodes of a Graph, in their simplest form.
type Rewriter struct {
	*graph.Graph
	reads       map[read]Value
	recent      [8]Value                // the last reads of arrays
	places      map[int32]map[Value]int // of the words in a list
	substitutes map[guardedWord]Value
	offsets     map[lowBits]offset
}

// New returns a Rewriter that adds to g.
func New(g *graph.Graph) *Rewriter {
	return &Rewriter{
		Graph:       g,
		reads:       map[read]Value{},
		places:      map[int32]map[Value]int{},
		substitutes: map[guardedWord]Value{},
		offsets:     map[lowBits]offset{},
	}
}
