package scaled

import (
	"context"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

const (
	// lanes is the number of cores that a balanced circuit is meant for.
	lanes = 4
	// A shallower circuit may cost this share more, or if it is small, this many bootstraps.
	// The cost is all that counts once there are many input sets.
	extraShare, extraCost, smallCost = 0.1, 24, 128
)

// time is Brent's bound on some cores.
func (c *Circuit) time() float64 { return c.cost/lanes + quickCost*float64(c.depth) }

// MapBalanced is Map, but if the cheapest circuit would leave cores idle, it takes a shallower one that
// costs little more. It tries read-outs in place of ripple adders, and for a small circuit the least depth.
func MapBalanced(ctx context.Context, g *logic.Graph, roots []logic.Lit, o Options) (*Circuit, error) {
	cheapest, err := Map(ctx, g, roots, o)
	if err != nil || cheapest.cost > lanes*float64(cheapest.depth) {
		return cheapest, err
	}
	best := cheapest
	try := func(o Options, extra, speedup float64) {
		var other *Circuit
		if other, err = Map(ctx, g, roots, o); err == nil && other.cost <= cheapest.cost+extra && speedup*other.time() <= best.time() {
			best = other
		}
	}
	if o.favourReadouts = true; len(g.Heaps) > 0 {
		try(o, 1+extraShare*cheapest.cost, 1+extraShare)
	}
	if o.favourReadouts, o.KeepDepth = false, true; err == nil && cheapest.cost <= smallCost {
		try(o, extraCost, 1.5)
	}
	return best, err
}
