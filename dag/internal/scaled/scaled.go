// Package scaled maps logic for a scaled parameter set, such as precise. There a wire
// holds bit/2^scale with little noise, so a whole sum is one linear step, and a
// multiplexer is an external product. docs/precise.md describes the method.
//
// The stages, each in a file:
//
//	counters     finds the heaps that a netlist spelt as adders
//	multiplexers finds those that it spelt as sums of products
//	conjunction  turns wide ANDs into heaps that count
//	adders       turns the heaps that are not worth a read-out into adders
//	selectors    chooses the bits that become selectors, and the gates that become selects
//	partition    takes selects and heaps out, and leaves plain logic for the usual mapper
//	link         joins that mapper's network and the rest in one program
//	readout      turns a heap into bootstraps, and chooses the grade of its operands
//	split        divides a heap that is too high for one read-out
//	plan         finds the margin of each digit
//	columnsum    rounds a digit's factors, and bounds the error
//	tasks        orders the program, so that each selector is made as few times as it can be
//	emit         writes gates, with a refresh wherever its estimate of the noise needs one
//	realise      spells a step on wires, and estimates its noise
//	writer       appends the gates, and keeps twins apart
//	balance      runs them again for a shallower circuit, if the first would leave cores idle
package scaled

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/cover"
	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
	"github.com/arctyrex/arctyrex/dag/internal/ripple"
	"github.com/arctyrex/arctyrex/gates"
)

// The costs of the operations, in bootstraps of the default set.
var (
	quickCost    = gates.Quick.Cost()
	fineCost     = gates.Fine.Cost()
	liftCost     = gates.Lift.Cost()
	selectorCost = gates.Selector.Cost()
	selectCost   = gates.Select.Cost()
)

// Options says what to make.
type Options struct {
	Params gates.Params
	// Classic uses neither read-outs nor selects.
	Classic bool
	// KeepDepth minimises depth first.
	KeepDepth bool
	// Search allows the slow search for plain gates to remove.
	Search bool
	// MapPlain maps logic without heaps.
	MapPlain func(g *logic.Graph, roots []logic.Lit, pass Pass) *network.Network

	// favourReadouts takes a read-out where it costs about as much as a ripple adder, at half the depth.
	favourReadouts bool
}

// A Pass says how to map plain logic.
type Pass struct {
	Search, KeepDepth bool
	Feedback          bool // some inputs of the logic depend on its roots
}

// A style says how eagerly gates become selects. The estimates that choose them cannot
// see what the mapper would have got for free, so each style is tried.
type style uint8

const (
	nested  style = iota // any gate that a small function of selectors steers
	direct               // any gate that a selector steers
	noGates              // none; only products
)

const (
	// searchGain is more than the mapper's search has been seen to save.
	searchGain = 3
	// largeGraph is the number of nodes from which a further copy of the logic is too dear.
	largeGraph = 500_000
)

// A candidate is one way to divide the logic, and its circuit.
type candidate struct {
	*Circuit
	partition *partition
	plain     bool // it has no selects but for products
}

// Map returns the cheapest circuit that it finds, or the error of ctx.
func Map(ctx context.Context, g *logic.Graph, roots []logic.Lit, o Options) (*Circuit, error) {
	var candidates []candidate
	var last *choices
	for s, chosen := range o.choices(g, roots) {
		if last != nil && last.equal(chosen) {
			continue
		}
		last = chosen
		p := partitionOf(chosen)
		if len(candidates) > 0 && !o.KeepDepth && p.leastCost() > candidates[0].cost {
			continue
		}
		c, err := o.attempt(ctx, p, false)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, candidate{c, p, s == noGates})
		slices.SortStableFunc(candidates, func(a, b candidate) int { return o.compare(a.Circuit, b.Circuit) })
	}
	best := candidates[0].Circuit
	for i, c := range candidates {
		// The search is slow, and removes only plain gates. It finds most where they are not cut apart by selects.
		gates := min(c.cost, c.partition.plainCost())
		if !o.Search || gates < c.cost/50 || i > 0 && (!c.plain || c.cost-gates+gates/searchGain > best.cost) {
			continue
		}
		searched, err := o.attempt(ctx, c.partition, true)
		if err != nil {
			return nil, err
		}
		if o.compare(searched, best) < 0 {
			best = searched
		}
	}
	return best, nil
}

// choices yields the ways that are worth trying. For logic without sums the last is the
// mapping of the default set, so no circuit is dearer here than there.
func (o Options) choices(g *logic.Graph, roots []logic.Lit) iter.Seq2[style, *choices] {
	return func(yield func(style, *choices) bool) {
		if o.Classic {
			g, roots = Expand(g, roots)
			yield(noGates, chooseSelectors(g, roots, noGates))
			return
		}
		h, moved := g, roots
		if len(g.Heaps) == 0 && len(g.Nodes) < largeGraph {
			// A counter's last adder is often a carry tree, which no heap would include.
			if chained, ends := ripple.Rewrite(g, roots); chained.Size(ends) < g.Size(roots) {
				h, moved = chained, ends
			}
		}
		h, moved = countConjunctions(extractMultiplexers(extractCounters(cover.Recognise(h, moved))))
		h, moved = o.chooseAdders(h, moved)
		for _, s := range []style{nested, direct} {
			if !yield(s, chooseSelectors(h, moved, s)) {
				return
			}
		}
		if len(g.Heaps) == 0 {
			h, moved = g, roots
		}
		yield(noGates, chooseSelectors(h, moved, noGates))
	}
}

func (o Options) attempt(ctx context.Context, p *partition, search bool) (*Circuit, error) {
	net := o.MapPlain(p.plain, p.roots, Pass{search, o.KeepDepth, len(p.macros) > 0})
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	prog, err := link(ctx, p, net, newEstimator(o.Params))
	if err != nil {
		return nil, err
	}
	return emit(ctx, prog, prog.order(o.KeepDepth))
}

func (o Options) compare(a, b *Circuit) int {
	if o.KeepDepth {
		return cmp.Or(cmp.Compare(a.depth, b.depth), cmp.Compare(a.cost, b.cost))
	}
	return cmp.Compare(a.cost, b.cost)
}
