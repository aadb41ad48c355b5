// Package refresh brings every node of a network within the noise budget, with as
// few more bootstraps as it can.
//
// It adds no separate refresh gates. A free sum that has grown too loud becomes a
// bootstrap in place, where possible the parity of its odd terms: that has the
// wider margin, and need not wait for the carry that made the sum free.
package refresh

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// Options says what the network must fit.
type Options struct {
	network.Budget
	// Classic keeps each gate to its two operands.
	Classic bool
	// KeepDepth prefers refreshes that do not lengthen the longest path.
	KeepDepth bool
	// Feedback says that inputs may depend on roots, as resub.Options describes.
	Feedback bool
}

type fitter struct {
	Options
	net               *network.Network
	flat              network.Flattener
	seen              map[uint64]uint32 // bootstraps by the hash of their sources
	readers           []int32
	levels, deadlines []int32
	changed           bool
}

// Fit rewrites a tidy network until no node is over budget and no two bootstraps
// have the same linear step. The network stays tidy. It gives up when ctx ends.
func Fit(ctx context.Context, net *network.Network, o Options) {
	f := fitter{Options: o, net: net, flat: network.Flattener{Net: net}, seen: make(map[uint64]uint32, net.Bootstraps())}
	// A change reaches back to earlier readers, whose noise it may stop from
	// cancelling; so only a pass that changes nothing proves anything.
	for f.pass(ctx) {
		net.Tidy()
	}
}

func (f *fitter) pass(ctx context.Context) bool {
	clear(f.seen)
	var depth int32
	f.levels, depth = f.net.Levels()
	f.readers, f.deadlines, f.changed = f.net.Readers(), f.net.Deadlines(depth), false
	for node, end := 1+f.net.Inputs, len(f.net.Nodes); node < end && ctx.Err() == nil; node++ {
		if flat := f.fit(uint32(node)); f.net.Nodes[node].Kind == network.Sign {
			f.merge(uint32(node), flat)
		}
	}
	return f.changed
}

func (f *fitter) set(node uint32, kind network.Kind, form network.Form) {
	f.net.Set(node, kind, form)
	f.levels[node] = f.net.Nodes[node].Level(f.levels)
	f.changed = true
}

// fit mends one node, whose operands already fit, and returns its flat form.
func (f *fitter) fit(node uint32) network.Form {
	for {
		n := f.net.Nodes[node]
		f.levels[node] = n.Level(f.levels)
		flat := f.flat.Of(n.Form)
		// The terms alone must fit too, so that refreshing operands always cures a
		// gate whose inputs turn out louder than assumed.
		fits := max(flat.Noise(), n.Noise()) <= f.Allows(n)
		if fits && (f.Classic || !f.flat.Roundabout()) {
			return flat
		}
		// Over the sources themselves, weights can be reduced modulo 4.
		flat.Normalize()
		switch {
		case !f.Classic && flat.Noise() <= f.Allows(network.Node{Form: flat, Kind: n.Kind}):
			f.set(node, n.Kind, flat)
		case n.Kind == network.Sum:
			f.bootstrap(node)
		default:
			f.relieve(node)
		}
	}
}

// lowBit returns the form whose high bit is the low bit of a given one.
func lowBit(form network.Form) network.Form {
	parity := network.Form{Terms: make([]network.Term, 0, len(form.Terms))}
	parity.AddForm(form, 2)
	parity.Normalize()
	return parity
}

// refreshed returns the form that computes a sum's value by bootstrap.
func (f *fitter) refreshed(sum network.Form) network.Form {
	parity := lowBit(sum)
	if f.flat.Of(parity).Noise() > f.Wide && f.flat.Of(sum).Noise() <= f.Narrow {
		return network.Form{Terms: sum.Terms, Const: (sum.Const + 1) & 3}
	}
	return parity
}

// bootstrap turns a sum into a bootstrap.
func (f *fitter) bootstrap(node uint32) {
	f.set(node, network.Sign, f.refreshed(f.net.Nodes[node].Form))
}

// relieve spends one bootstrap on the operands of a bootstrap that is over budget:
// on the sum that matters most, or on a parity of terms of weight 2.
func (f *fitter) relieve(node uint32) {
	n := f.net.Nodes[node]
	var best uint32
	var bestScore float64
	for _, t := range n.Terms {
		if f.net.Nodes[t.Node].Kind != network.Sum {
			continue
		}
		// What quietens one reader quietens them all.
		score := (f.noiseOf(t.Node) - 1) * float64(t.Weight*t.Weight) * math.Sqrt(float64(max(f.readers[t.Node], 1)))
		if f.KeepDepth && f.delays(t.Node) {
			score /= 64
		}
		if score > bestScore {
			best, bestScore = t.Node, score
		}
	}
	group, saved := f.evenGroup(n)
	if f.KeepDepth && f.levels[node] >= f.deadlines[node] && (network.Node{Form: group, Kind: network.Sign}).Level(f.levels) >= f.levels[node] {
		saved /= 64
	}
	switch {
	case len(group.Terms) > 1 && saved > bestScore:
		f.replace(node, group, network.Form{}, f.add(node, group))
	case best != 0:
		f.bootstrap(best)
		f.fit(best)
	default:
		// The operands are quiet, so there are too many odd ones. A half adder takes two.
		pair := network.Form{Terms: slices.DeleteFunc(slices.Clone(n.Terms), func(t network.Term) bool { return !t.Odd() })[:2]}
		f.replace(node, pair, f.add(node, lowBit(pair)), f.add(node, pair))
	}
}

func (f *fitter) noiseOf(node uint32) float64 {
	return f.flat.Of(network.Form{Terms: []network.Term{{Node: node, Weight: 1}}}).Noise()
}

// delays reports whether refreshing a sum would lengthen the longest path.
func (f *fitter) delays(node uint32) bool {
	return network.Node{Form: f.refreshed(f.net.Nodes[node].Form), Kind: network.Sign}.Level(f.levels) > f.deadlines[node]
}

// evenGroup picks terms of weight 2, earliest first, that one parity can take over,
// and returns the noise that this saves.
func (f *fitter) evenGroup(n network.Node) (group network.Form, saved float64) {
	even := slices.DeleteFunc(slices.Clone(n.Terms), network.Term.Odd)
	slices.SortStableFunc(even, func(a, b network.Term) int { return cmp.Compare(f.levels[a.Node], f.levels[b.Node]) })
	for _, t := range even {
		if share := 4 * f.noiseOf(t.Node); saved+share <= f.Wide && len(group.Terms)+1 < len(n.Terms) {
			group.Terms = append(group.Terms, t)
			saved += share
		}
	}
	return group, saved - 4
}

// add appends a bootstrap that a node is about to read, and fits it.
func (f *fitter) add(reader uint32, form network.Form) network.Form {
	var value network.Form
	form.Terms = slices.Clone(form.Terms)
	lit := f.net.Append(network.Sign, &form)
	if int(lit.Node()) == len(f.levels) {
		f.levels, f.readers = append(f.levels, 0), append(f.readers, 1)
		f.deadlines = append(f.deadlines, f.deadlines[reader]-1)
		f.fit(lit.Node())
	}
	value.Add(lit, 1)
	return value
}

// replace rewrites part of a bootstrap's form to low + 2·high.
func (f *fitter) replace(node uint32, part, low, high network.Form) {
	var form network.Form
	form.AddForm(f.net.Nodes[node].Form, 1)
	form.AddForm(part, -1)
	form.AddForm(low, 1)
	form.AddForm(high, 2)
	form.Normalize()
	f.set(node, network.Sign, form)
}
