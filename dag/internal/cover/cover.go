// Package cover makes the first network of a logic graph, by cut-based technology
// mapping.
//
// It enumerates each node's cuts of up to three leaves, and looks up the formulas
// for their truth tables. That recovers adders, majorities, multiplexers and
// parities however they were written. The formulas form a graph of goals, each with
// options that need other goals; a choice among them is made by area flow, and
// then improved by exact area.
package cover

import (
	"context"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// Options steers the choice.
type Options struct {
	// NoisePrice is what a unit of variance on a free wire is expected to cost in
	// refreshes.
	NoisePrice float64
	// MaxParity is the most terms that an XOR may pass on without a bootstrap.
	MaxParity int
	// KeepDepth minimises depth first.
	KeepDepth bool
}

// A goalKind says what a goal makes available.
type goalKind uint8

const (
	given   goalKind = iota // an input, or nothing
	bit                     // a logic node as a wire
	doubled                 // twice a logic node, as a list of wires to XOR
	open                    // a sum whose high bit is a logic node
	core                    // an AND or a majority of wires, in some variant
)

// A goal comes after all that its options need. Goal 0 stands for no need.
type goal struct {
	kind    goalKind
	end     uint32 // of its options, which follow those of the goal before
	choice  uint32
	readers int32 // in the current choice
}

// An option needs up to three leaves, in the order of its cut, and up to two cores.
type option struct {
	needs   [5]uint32
	formula uint16
	// flips marks the negated operands of a join, or in bit 0 the constant of an XOR.
	flips uint8
	cost  uint8 // its own bootstraps
}

// chunkSize is the number of options that are allocated at once.
const chunkSize = 1 << 12

// An optionList holds most of the mapper's memory, so it grows without copying.
type optionList struct {
	chunks []*[chunkSize]option
	count  uint32
}

func (l *optionList) at(i uint32) *option { return &l.chunks[i/chunkSize][i%chunkSize] }

func (l *optionList) add(o option) {
	if l.count%chunkSize == 0 {
		l.chunks = append(l.chunks, new([chunkSize]option))
	}
	*l.at(l.count) = o
	l.count++
}

type coverer struct {
	Options
	library *formulaLibrary
	goals   []goal
	options optionList
	roots   []logic.Lit // over goals
	// bits and doubles give each logic node's goals. They are one unless it is an XOR.
	bits, doubles []uint32
	opens         []openGoal
	xored         []bool
	cores         map[[3]uint32]uint32
	demand        []float64 // the expected number of readers of each goal
	pending       []option
}

// Map returns a tidy network for the roots. Its noise is not yet within any budget.
// The only error is that of ctx.
func Map(ctx context.Context, g *logic.Graph, roots []logic.Lit, o Options) (*network.Network, error) {
	c := &coverer{Options: o, library: formulas()}
	if err := c.collect(ctx, g, roots); err != nil {
		return nil, err
	}
	if err := newChooser(c).choose(ctx); err != nil {
		return nil, err
	}
	return c.build(len(g.Inputs)), nil
}

func (c *coverer) optionsOf(g uint32) (start, end uint32) { return c.goals[g-1].end, c.goals[g].end }

func (c *coverer) addGoal(kind goalKind, options ...option) uint32 {
	first := c.options.count
	for _, o := range options {
		c.options.add(o)
	}
	c.goals = append(c.goals, goal{kind: kind, end: c.options.count, choice: first})
	c.demand = append(c.demand, 0)
	return uint32(len(c.goals) - 1)
}

// collect builds the goals of all live nodes.
func (c *coverer) collect(ctx context.Context, g *logic.Graph, roots []logic.Lit) error {
	live, size := g.Live(roots), len(g.Inputs)+1
	for _, isLive := range live {
		if isLive {
			size++
		}
	}
	c.goals, c.demand = make([]goal, 0, 4*size), make([]float64, 0, 4*size)
	c.bits, c.doubles = make([]uint32, len(g.Nodes)), make([]uint32, len(g.Nodes))
	c.cores = make(map[[3]uint32]uint32, 2*size)
	c.opens, c.xored = make([]openGoal, len(g.Nodes)), onlyXored(g, live, roots)
	c.addGoal(given)
	for _, node := range g.Inputs {
		c.bits[node] = c.addGoal(given)
		c.doubles[node] = c.bits[node]
	}
	e := enumerator{limit: 10, ends: make([]uint32, 0, len(g.Nodes)), cuts: make([]cut, 0, 2*size)}
	if size > 500_000 {
		e.limit = 5
	}
	same := make([]logic.Lit, len(g.Nodes)) // each node, or a simpler literal that equals it
	for i, n := range g.Nodes {
		same[i] = logic.Of(uint32(i))
		if !live[i] || n.Op <= logic.Input {
			e.keep(nil, c.library)
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		for j, in := range n.In {
			n.In[j] = in.Through(same)
		}
		cuts := e.enumerate(n.Op, n.In)
		if at := slices.IndexFunc(cuts, func(k cut) bool { return k.size < 2 }); at >= 0 {
			same[i] = logic.Of(cuts[at].leaves[0]).NotIf(cuts[at].table&1 != 0)
			e.keep(nil, c.library)
			continue
		}
		c.addNode(uint32(i), n, e.keep(cuts, c.library))
	}
	for _, root := range logic.AllThrough(same, roots) {
		c.roots = append(c.roots, logic.Of(c.bits[root.Node()]).NotIf(root.Negated()))
		c.demand[c.bits[root.Node()]]++
	}
	c.bits, c.doubles, c.cores, c.opens, c.xored = nil, nil, nil, nil, nil
	return nil
}

// addNode adds the goals of one logic node, after the cores that they may use.
func (c *coverer) addNode(node uint32, n logic.Node, cuts []cut) {
	for _, in := range n.Operands() {
		c.demand[c.bits[in.Node()]]++
		if twice := c.doubles[in.Node()]; twice != c.bits[in.Node()] {
			c.demand[twice]++
		}
	}
	options := c.pending[:0]
	if n.Op == logic.Join {
		needs := [5]uint32{c.bits[n.In[0].Node()], c.bits[n.In[1].Node()]}
		options = append(options, option{needs: needs, formula: joinFormula, flips: uint8(n.In[0]&1 | n.In[1]&1<<1)})
	}
	for i := range cuts {
		for _, index := range c.library.byTable[cuts[i].table] {
			options = append(options, c.follow(index, &cuts[i]))
		}
	}
	if opened := c.addOpen(node, n); opened != 0 && (n.Op == logic.Xor || n.Op == logic.Xor3) {
		options = append(options, option{needs: [5]uint32{opened}, formula: closeFormula, cost: 1})
	}
	c.bits[node] = c.addGoal(bit, options...)
	c.doubles[node] = c.bits[node]

	options = append(options[:0], option{needs: [5]uint32{c.bits[node]}})
	for _, k := range cuts {
		if odd := k.table ^ -(k.table & 1); odd == 0x66 || odd == 0x96 {
			needs := [5]uint32{c.doubles[k.leaves[0]], c.doubles[k.leaves[1]], c.doubles[k.leaves[2]]}
			options = append(options, option{needs: needs, flips: k.table & 1})
		}
	}
	if len(options) > 1 {
		c.doubles[node] = c.addGoal(doubled, options...)
	}
	c.pending = options
}

// follow returns the option of applying a formula to a cut.
func (c *coverer) follow(index uint16, k *cut) option {
	r := &c.library.formulas[index]
	o := option{formula: index, cost: uint8(r.bootstraps())}
	for i, leaf := range k.leaves {
		if o.needs[i] = c.bits[leaf]; r.doubled>>i&1 != 0 {
			o.needs[i] = c.doubles[leaf]
		}
	}
	for i, use := range r.cores {
		var leaves [3]uint32
		count := 0
		for j := range leaves {
			if use.leaves>>j&1 != 0 {
				leaves[count] = o.needs[j]
				count++
			}
		}
		shared, ok := c.cores[leaves]
		if !ok {
			shared = c.addGoal(core, option{needs: [5]uint32{leaves[0], leaves[1], leaves[2]}, cost: 1})
			c.cores[leaves] = shared
		}
		if o.needs[3+i] = shared; !r.sign {
			c.demand[shared] += 1 / float64(len(r.cores))
		}
	}
	return o
}
