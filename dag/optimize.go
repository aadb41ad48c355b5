package dag

import (
	"context"
	"runtime"

	"github.com/arctyrex/arctyrex/dag/internal/cover"
	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/lookahead"
	"github.com/arctyrex/arctyrex/dag/internal/network"
	"github.com/arctyrex/arctyrex/dag/internal/refresh"
	"github.com/arctyrex/arctyrex/dag/internal/resub"
	"github.com/arctyrex/arctyrex/dag/internal/ripple"
)

// An Effort is how long Map searches for bootstraps to remove.
type Effort int8

// The efforts. None depends on the clock.
const (
	Quick    Effort = iota - 1 // no search
	Normal                     // while the search pays, and seconds at most
	Thorough                   // up to 32 times as long
)

// The search is paid for in steps of a few nanoseconds. Each bootstrap saved earns
// about the time of running it a few times, so the search soon leaves logic that is
// already tight, and stays where it finds much.
const (
	firstStepsPerNode = 200_000
	maxFirstSteps     = 50_000_000
	stepsPerSaved     = 3_000_000
	// The most that may be spent grows with the network, between two bounds.
	stepLimitPerNode           = 80_000
	minStepLimit, maxStepLimit = 350_000_000, 1_600_000_000
)

// largeGraph is the number of nodes from which the cover takes hundreds of megabytes.
const largeGraph = 500_000

// optimize returns a tidy network that is within budget, unless ctx has ended. For
// size, logic that is clearly smaller without its carry trees is mapped both ways.
func optimize(ctx context.Context, g *logic.Graph, roots []logic.Lit, fit refresh.Options, effort Effort) *network.Network {
	net := runPasses(ctx, g, roots, fit, effort)
	if fit.KeepDepth || len(g.Nodes) >= largeGraph || ctx.Err() != nil {
		return net
	}
	size := g.Size(roots)
	if g, roots = ripple.Rewrite(g, roots); g.Size(roots) < size-size/256 {
		if other := runPasses(ctx, g, roots, fit, effort); ctx.Err() == nil && other.Bootstraps() < net.Bootstraps() {
			return other
		}
	}
	return net
}

func runPasses(ctx context.Context, g *logic.Graph, roots []logic.Lit, fit refresh.Options, effort Effort) *network.Network {
	net, err := cover.Map(ctx, g, roots, cover.Options{
		NoisePrice: 1 / fit.Narrow,
		MaxParity:  int(min(fit.Wide/4, 128)),
		KeepDepth:  fit.KeepDepth,
	})
	if err != nil {
		return nil
	}
	// The cover has just dropped most of the heap. Left to itself, the collector
	// would let the later passes take as much again before it looked.
	if len(g.Nodes) >= largeGraph {
		runtime.GC()
	}
	refresh.Fit(ctx, net, fit)
	if fit.KeepDepth {
		net = shorten(ctx, net, fit)
	}
	return shrink(ctx, net, fit, effort)
}

// shorten lowers the depth in rounds. A round is kept if the bootstraps grow by no
// more than the square of what the depth falls by, or hardly at all.
func shorten(ctx context.Context, net *network.Network, fit refresh.Options) *network.Network {
	const maxRounds = 4
	for round := 0; round < maxRounds && ctx.Err() == nil; round++ {
		next := net.Clone()
		lookahead.Shorten(ctx, next)
		refresh.Fit(ctx, next, fit)
		gain := float64(net.Depth()) / float64(max(next.Depth(), 1))
		if gain <= 1 || float64(next.Bootstraps()) > 1.25*gain*gain*float64(net.Bootstraps()) {
			break
		}
		net = next
	}
	return net
}

// shrink removes bootstraps. Refreshing afterwards may take back what that gained,
// though it seldom does; then the network is returned as it was.
func shrink(ctx context.Context, net *network.Network, fit refresh.Options, effort Effort) *network.Network {
	search := resub.Options{Budget: fit.Budget, Depth: net.Depth(), Stretch: !fit.KeepDepth, Feedback: fit.Feedback}
	if effort >= Normal {
		size, scale := len(net.Nodes)-1-net.Inputs, 1
		if effort > Normal {
			scale = 32
		}
		search.Steps = scale * min(size*firstStepsPerNode, maxFirstSteps)
		search.StepsPerSaved = scale * stepsPerSaved
		search.MaxSteps = scale * max(minStepLimit, min(size*stepLimitPerNode, maxStepLimit))
	}
	next := net.Clone()
	resub.Fuse(ctx, next, search)
	fused := next.Bootstraps()
	if resub.Improve(ctx, next, search); next.Bootstraps() < fused {
		search.Depth = max(search.Depth, next.Depth())
		resub.Fuse(ctx, next, search)
	}
	better := func() bool {
		return next.Bootstraps() < net.Bootstraps() && (!fit.KeepDepth || next.Depth() <= net.Depth())
	}
	if better() {
		if refresh.Fit(ctx, next, fit); better() {
			return next
		}
	}
	return net
}
