// Package word builds arithmetic on whole words, and lowers it to a dag.Builder.
//
// A Graph is lazy. Its constructors fold constants, track known bits and ranges,
// simplify, and reuse equal nodes, but make no logic. Lower then sees the whole
// program: it computes only the bits that are read, and turns each tree of sums
// and products into one heap of bits.
//
// Arithmetic wraps. Operands have equal widths unless a method says otherwise;
// a wrong width is the caller's bug, and panics.
//
// Each stage is a package under internal:
//
//	graph, facts  the nodes, and the bits and ranges that are known of each
//	rewrite       the integer operations, which simplify as they make nodes
//	float         IEEE 754 operations, made of integer ones
//	refute        proves that conditions cannot all hold, with linear, bitblast and sat
//	plan          which bits are read, and which nodes merge into one circuit
//	lower         walks the plan, and calls the three packages below
//	sums          partial products, bit heaps, and adders shared between sums
//	selection     multiplexers, decoders, tables and shifters
//	division      dividers
//
// Beneath them, bitvec has adders and comparators on lists of bits, and u128 has
// the 128-bit integers that hold constants.
package word

import (
	"context"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/float"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/lower"
	"github.com/arctyrex/arctyrex/dag/word/internal/refute"
	"github.com/arctyrex/arctyrex/dag/word/internal/rewrite"
)

// MaxWidth is the width of the widest Value.
const MaxWidth = graph.MaxWidth

// MaxCost is the size of the largest circuit that Lower builds, in estimated
// bootstraps. Mapping that many takes several gigabytes.
const MaxCost = lower.MaxCost

// A Value is a word of one Graph. Equal Values hold the same word for all
// inputs. The zero Value is invalid.
type Value struct{ v graph.Value }

func unwrap(values []Value) []graph.Value {
	inner := make([]graph.Value, len(values))
	for i, v := range values {
		inner[i] = v.v
	}
	return inner
}

// A Graph is a program on words. It is not safe for concurrent use.
type Graph struct {
	builder *dag.Builder
	words   *rewrite.Rewriter
	floats  float.Builder
}

// New returns an empty Graph that lowers to b, with circuits chosen for goal.
func New(b *dag.Builder, goal dag.Goal) *Graph {
	words := rewrite.New(graph.New(goal))
	return &Graph{b, words, float.Builder{Rewriter: words}}
}

// Lower builds the logic for the roots, and returns the bits of each, lowest
// first. Call it once, with everything that is read. If ctx ends first, Lower soon
// returns its error.
func (g *Graph) Lower(ctx context.Context, roots ...Value) ([][]dag.Bit, error) {
	return lower.Lower(ctx, g.words.Graph, g.builder, unwrap(roots))
}

// Trace lets a front end report what each line of source costs. The Graph calls where for the
// line of each new node, Lower attributes the logic to those lines, and [dag.Builder.Lines] sums it.
func (g *Graph) Trace(where func() dag.Line) { g.words.Where = where }

// Const returns the low bits of v as a word, zero-extended past 64 bits.
func (g *Graph) Const(width int, v uint64) Value { return Value{g.words.Const(width, v)} }

// FromBits returns the word with the given bits, lowest first.
func (g *Graph) FromBits(bits []dag.Bit) Value { return Value{g.words.FromBits(bits)} }

// Width returns the number of bits in v.
func (g *Graph) Width(v Value) int { return v.v.Width() }

// Constant returns v's value if it is the same for all inputs, as far as the
// Graph can tell, and fits in 64 bits.
func (g *Graph) Constant(v Value) (uint64, bool) { return g.words.Constant(v.v) }

// Range bounds v as an unsigned number. The bounds stop at the limits of their type.
func (g *Graph) Range(v Value) (lo, hi uint64) { return g.words.Range(v.v) }

// SignedRange bounds v as a signed number. The bounds stop at the limits of their type.
func (g *Graph) SignedRange(v Value) (lo, hi int64) { return g.words.SignedRange(v.v) }

// Len returns the number of nodes so far. Constants take none.
func (g *Graph) Len() int { return g.words.Len() }

// Reused returns how often a node was asked for again, which takes time but adds nothing to Len.
func (g *Graph) Reused() int { return g.words.Reused() }

// Cost roughly estimates the bootstraps of all nodes so far, read or not.
func (g *Graph) Cost() int { return g.words.Cost() }

// A Narrowing follows conditions that all hold, to find out when no input is left that
// meets them. The zero value has assumed nothing.
type Narrowing struct{ all refute.Conjunction }

// Assume adds a condition to n. It returns false only if no input meets them all.
func (g *Graph) Assume(n *Narrowing, cond Value) bool {
	refuted, _ := g.Refute(n, 0, cond)
	return !refuted
}

// Refute adds conditions to n, and reports whether a solver has proved that
// no input meets them all. The solver may do about as much work as the effort, on top of a
// little for each condition. A unit of work takes some twenty nanoseconds.
func (g *Graph) Refute(n *Narrowing, effort int64, conditions ...Value) (refuted bool, work int64) {
	return n.all.Refute(g.words.Graph, effort, unwrap(conditions))
}
