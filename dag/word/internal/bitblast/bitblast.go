// Package bitblast turns conditions on words into gates, for package sat to decide.
//
// A node that is too costly, or too far from the conditions, is abstracted: it becomes
// fresh inputs that obey only its facts. That admits more solutions and never fewer, so
// a proof still holds. The turns of a binary search, say, are bounded whatever its
// comparisons give, so the array that it reads need not be encoded.
package bitblast

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/sat"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A Detail says how many gates an Encoding spends: on one node, on one step, and in all.
type Detail struct {
	Node, Step, Total int
	// Control abstracts every bit that is computed from a word of input. What is left is made of
	// constants and choices, as the bounds of a bisection are, and has one input for each choice.
	Control bool
}

// An Encoding is the circuit for some nodes of a graph.
type Encoding struct {
	*sat.Problem
	Detail
	graph      *graph.Graph
	words      map[int32]vector
	data       map[*graph.Node]bool // what readsData has found
	pinned     map[int32]u128.Int
	oldest     int32 // node that may be encoded
	steps      int
	abstracted bool
}

// New returns an Encoding without conditions.
func New(g *graph.Graph, d Detail) *Encoding {
	return &Encoding{Problem: sat.New(), Detail: d, graph: g, words: map[int32]vector{}, data: map[*graph.Node]bool{}}
}

// IsExact reports whether nothing was abstracted, so that a solution is a real input.
func (e *Encoding) IsExact() bool { return !e.abstracted }

// CatchUp requires the conditions of the steps that it has not seen yet, as far as they fit.
func (e *Encoding) CatchUp(steps [][]graph.Value) {
	for ; e.steps < len(steps) && e.Gates() < e.Total; e.steps++ {
		for _, id := range e.nearest(append(e.pinnedValues(), steps[e.steps]...)) {
			n := e.graph.At(id)
			e.remember(id, withFacts(n, func(width int) vector { return e.operate(n, width) }))
		}
		for _, condition := range steps[e.steps] {
			e.Require(e.bits(condition)[0])
		}
	}
	e.abstracted = e.abstracted || e.steps < len(steps)
}

// nearest chooses the nodes to encode by breadth-first search, and returns operands before their readers.
func (e *Encoding) nearest(roots []graph.Value) (chosen []int32) {
	queue, seen, left := slices.Clone(roots), map[int32]bool{}, e.Step+100*len(roots)
	for ; len(queue) > 0 && left > 0; queue = queue[1:] {
		v := queue[0]
		n := e.graph.Node(v)
		if v.IsConstant() || v.ID < e.oldest || n.Op == graph.OpBits || seen[v.ID] || e.words[v.ID] != nil {
			continue
		}
		seen[v.ID] = true
		if gates := e.gates(n); gates <= e.Node && (!e.Control || !e.readsData(n, 0)) {
			chosen, left = append(chosen, v.ID), left-max(gates, 4)
			e.graph.Operands(n, func(operand graph.Value) { queue = append(queue, operand) })
		}
	}
	slices.Sort(chosen)
	return chosen
}

// readsData reports whether a word of input reaches a node other than through a single bit.
func (e *Encoding) readsData(n *graph.Node, depth int) bool {
	const deepest, most = 2000, 50_000 // nodes
	reads, known := e.data[n]
	if !known {
		reads = n.Op == graph.OpBits || depth > deepest || len(e.data) > most
		e.graph.Operands(n, func(v graph.Value) {
			reads = reads || !v.IsConstant() && v.Width() > 1 && e.readsData(e.graph.Node(v), depth+1)
		})
		e.data[n] = reads
	}
	return reads
}

// bits returns the bits of a word, which becomes an input unless it has been encoded.
func (e *Encoding) bits(v graph.Value) vector {
	if v.IsConstant() {
		return constant(v.K, v.Width())
	}
	if e.words[v.ID] == nil {
		n := e.graph.Node(v)
		x := withFacts(n, func(width int) vector { return generate(width, func(int) sat.Lit { return e.Input() }) })
		_, signed := n.Facts.Significant()
		r := n.Facts.Bounds(signed)
		e.Require(e.less(x, constant(r.Lo, len(x)), signed).Not())
		e.Require(e.less(constant(r.Hi, len(x)), x, signed).Not())
		e.remember(v.ID, x)
		e.abstracted = e.abstracted || n.Op != graph.OpBits
	}
	return e.words[v.ID]
}

// withFacts asks only for the significant bits of a node, and puts in those that are known.
func withFacts(n *graph.Node, low func(width int) vector) vector {
	length, signed := n.Facts.Significant()
	v, known := resize(low(length)[:length], int(n.Width), signed), n.Facts.Known()
	for i := range known.SetBits() {
		v[i] = sat.False.NotIf(n.Facts.Ones.Bit(i))
	}
	return v
}
