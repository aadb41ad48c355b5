// Package graph stores a program on words, with the facts that are known of each node.
// It uses hash consing: asking twice for the same operation on the same operands gives
// the same node. Package word documents the methods that it passes on.
package graph

import (
	"hash/maphash"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

type Node struct {
	Expr
	Facts facts.Facts
}

// Nodes lie in chunks, so that they never move and growth copies nothing.
const chunkSize = 256

// A Graph holds each different Expr once. An operand has a lower id than its readers.
type Graph struct {
	Goal     dag.Goal
	chunks   []*[chunkSize]Node
	Count    int32   // nodes, with the placeholder at id 0
	table    []int32 // open-addressed set of node ids
	seed     maphash.Seed
	BitLists [][]dag.Bit
	Lists    [][]Value
	listIDs  map[uint64]int32 // by hash
	cost     int
	reused   int
	// Where, if not nil, gives the line of source that is being read.
	Where func() dag.Line
	Lines []LineRun
}

// New returns an empty Graph whose estimates are for goal.
func New(goal dag.Goal) *Graph {
	return &Graph{
		Goal:    goal,
		chunks:  []*[chunkSize]Node{{}},
		Count:   1,
		table:   make([]int32, chunkSize),
		seed:    maphash.MakeSeed(),
		listIDs: map[uint64]int32{},
	}
}

func (g *Graph) Len() int { return int(g.Count) - 1 }

func (g *Graph) Reused() int { return g.reused }

func (g *Graph) Cost() int { return g.cost }

func (g *Graph) Const(width int, v uint64) Value { return Const(width, u128.Int{Lo: v}) }

func (g *Graph) FromBits(bits []dag.Bit) Value {
	CheckWidth(len(bits))
	f := facts.Unknown(len(bits))
	for i, bit := range bits {
		switch bit {
		case dag.False:
			f.Zeros = f.Zeros.Or(u128.Power(i))
		case dag.True:
			f.Ones = f.Ones.Or(u128.Power(i))
		}
	}
	if f.Zeros.Or(f.Ones) == u128.LowMask(len(bits)) {
		return Const(len(bits), f.Ones)
	}
	g.BitLists = append(g.BitLists, append([]dag.Bit(nil), bits...))
	v := g.Make(len(bits), Expr{Op: OpBits, N: int32(len(g.BitLists) - 1)})
	return g.Refine(v, f)
}

func (g *Graph) Constant(v Value) (uint64, bool) {
	return v.K.Lo, v.IsConstant() && v.K.Hi == 0
}

func (g *Graph) At(id int32) *Node { return &g.chunks[id/chunkSize][id%chunkSize] }

// Node returns v's node; all constants share one whose op is OpConstant.
func (g *Graph) Node(v Value) *Node { return g.At(v.ID) }

func (g *Graph) Value(id int32) Value { return Value{ID: id, width: int32(g.At(id).Width)} }

// Slot returns the place in the table that holds e, or would.
func (g *Graph) Slot(e Expr) *int32 {
	mask := uint64(len(g.table) - 1)
	for i := maphash.Comparable(g.seed, e); ; i++ {
		if slot := &g.table[i&mask]; *slot == 0 || g.At(*slot).Expr == e {
			return slot
		}
	}
}

// Make returns the node for e, or the constant that its facts prove it to be.
func (g *Graph) Make(width int, e Expr) Value {
	CheckWidth(width)
	e.Width = uint8(width)
	slot := g.Slot(e)
	if *slot != 0 {
		g.reused++
		return g.Value(*slot)
	}
	f := g.Infer(&e).Tightened()
	if f.Span == u128.Zero {
		return Const(width, f.Start)
	}
	id := g.Count
	g.Count++
	g.noteLine(id)
	if id%chunkSize == 0 {
		g.chunks = append(g.chunks, new([chunkSize]Node))
	}
	*g.At(id), *slot = Node{e, f}, id
	g.cost += g.Estimate(g.At(id), width)
	if 2*int(g.Count) > len(g.table) {
		g.table = make([]int32, 2*len(g.table))
		for id := int32(1); id < g.Count; id++ {
			*g.Slot(g.At(id).Expr) = id
		}
	}
	return g.Value(id)
}

// Commutative is Make for an op whose operands may be swapped. A constant comes second.
func (g *Graph) Commutative(width int, o Op, a, b Value) Value {
	if a.ID < b.ID {
		a, b = b, a
	}
	return g.Make(width, Expr{Op: o, A: a, B: b})
}

// Operands calls visit on each operand of n, constants too.
func (g *Graph) Operands(n *Node, visit func(Value)) {
	for _, v := range [...]Value{n.A, n.B, n.C} {
		if v.width != 0 {
			visit(v)
		}
	}
	if n.Op == OpIndex || n.Op == OpOneHot {
		for _, v := range g.Lists[n.N] {
			visit(v)
		}
	}
}

// Intern keeps a list and returns its number, which equal lists share.
func (g *Graph) Intern(list []Value) int32 {
	var h maphash.Hash
	h.SetSeed(g.seed)
	for _, v := range list {
		maphash.WriteComparable(&h, v)
	}
	id, ok := g.listIDs[h.Sum64()]
	if !ok || !slices.Equal(g.Lists[id], list) {
		id = int32(len(g.Lists))
		g.Lists = append(g.Lists, list)
		g.listIDs[h.Sum64()] = id
	}
	return id
}
