// Package resub removes bootstraps from a network by resubstitution: it writes a node
// in terms of others, so that what only that node needed falls away.
//
// Improve searches small windows, in which truth tables settle everything exactly.
// It also takes rewrites that save nothing, since they open chances for neighbours;
// most of what it saves comes from that walk. Fuse needs no window.
package resub

import (
	"context"
	"math/bits"

	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// Options says what a rewritten network must still fit.
type Options struct {
	Budget network.Budget
	Depth  int32
	// Stretch lets the depth grow past Depth, in step with the bootstraps saved.
	Stretch bool
	// Feedback says that inputs may depend on roots, through logic outside the network.
	// A node is then rewritten only over what it depends on already.
	Feedback bool
	// Steps is what the search may spend before it has saved anything, and
	// StepsPerSaved what each saved bootstrap adds, up to MaxSteps. Counting steps
	// keeps the result independent of the clock.
	Steps, StepsPerSaved, MaxSteps int
}

// A random is a fixed sequence, so that equal networks get equal results.
type random uint64

func (r *random) next() uint64 {
	*r += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*r), uint64(*r)^0xe7037ed1a0b428db)
	return high ^ low
}

// below returns a number from 0 to n-1, or 0 if there is none.
func (r *random) below(n int) int { return int(r.next() >> 32 * uint64(n) >> 32) }

func (r *random) chance(percent int) bool { return r.below(100) < percent }

// A windowSize bounds a window. Small ones are quick, and large ones see more.
type windowSize struct {
	leaves, divisors int
	above            int // nodes above the root that may mask its value
	saved, spent     int // lately
	turn             int // the size with the least is used next
}

// A walk is a run of the search: a random walk over equivalent networks.
type walk struct {
	searcher
	Options
	initial, attempts int
	sizes             [4]windowSize
}

// Improve rewrites a tidy network that is within budget, and leaves it tidy. Its
// noise is within budget once weights are reduced, which takes a refresh pass. It
// stops early when ctx ends.
func Improve(ctx context.Context, net *network.Network, o Options) {
	e := newEditor(net, o)
	w := &walk{Options: o, initial: e.bootstraps, sizes: [...]windowSize{
		{leaves: 5, divisors: 14, above: 2}, {leaves: 6, divisors: 24, above: 3},
		{leaves: 8, divisors: 28, above: 4}, {leaves: 11, divisors: 52, above: 6},
	}}
	w.editor = e
	for w.credit() > 0 && e.bootstraps > 0 && ctx.Err() == nil {
		if o.Stretch {
			e.depth = o.Depth + 1 + int32(6*int(o.Depth+4)*(w.initial-e.bootstraps)/w.initial)
		}
		e.load()
		w.pass(ctx)
		net.Tidy()
	}
}

func (w *walk) credit() int {
	return min(w.Steps+(w.initial-w.bootstraps)*w.StepsPerSaved, max(w.Steps, w.MaxSteps)) - w.work
}

// pass visits the nodes in order. If it cannot afford them all, it strides over
// those where it has found nothing for a while.
func (w *walk) pass(ctx context.Context) {
	end, idle := len(w.net.Nodes), 0
	for node := 1 + w.net.Inputs; node < end && w.credit() > 0 && ctx.Err() == nil; node++ {
		if w.status[node].uses() == 0 {
			continue
		}
		if idle++; w.visit(uint32(node)) > 0 {
			idle = 0
		}
		needed := (end - node) * (w.work / w.attempts)
		node += w.below(min(idle/32, 2*needed/max(w.credit(), 1)))
	}
}

// visit tries a node, and returns the bootstraps saved. The sizes share the steps
// by how much each has lately saved for them.
func (w *walk) visit(node uint32) int {
	const memory, priorSpent, priorSaved = 1 << 25, 1 << 21, 4
	r := &w.sizes[0]
	for i := range w.sizes {
		if w.sizes[i].turn < r.turn {
			r = &w.sizes[i]
		}
	}
	work, bootstraps := w.work, w.bootstraps
	w.attempt(node, r)
	w.attempts++
	spent, saved := w.work-work, bootstraps-w.bootstraps
	r.spent, r.saved = r.spent+spent, r.saved+saved
	if r.turn += spent * ((r.spent + priorSpent) / (r.saved + priorSaved) >> 10); r.spent > memory {
		r.spent, r.saved = r.spent/2, r.saved/2
	}
	return saved
}
