// Package lookahead shortens the longest paths of a network, at a price in bootstraps.
//
// Any node is G XOR (P AND x) in its latest operand x, where G and P are functions of
// the others. Two such maps compose into a third in one level, so a chain of nodes
// can be computed as a parallel prefix. That turns ripple adders, comparators and
// chains of ANDs or multiplexers into trees, without knowing which is which.
package lookahead

import (
	"context"
	"math"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// maxTerms limits the nodes that are split into G and P.
const maxTerms = 24

// A segment gives a node as generate XOR (propagate AND from), or is empty.
type segment struct {
	generate, propagate logic.Lit
	from                uint32
}

type shortener struct {
	net      *network.Network
	original int
	earliest []int32       // the least level known for each node
	chains   []segment     // for each node, the segment that its readers may extend
	options  [][]logic.Lit // for each node, faster equals, from the cheapest
	required []int32
	form     network.Form
}

// Shorten rewrites a tidy network and leaves it tidy, though perhaps over its noise
// budget. A node keeps its form if that is early enough. It gives up when ctx ends.
func Shorten(ctx context.Context, net *network.Network) {
	size := len(net.Nodes)
	levels, _ := net.Levels()
	s := shortener{net: net, original: size, earliest: make([]int32, size), chains: make([]segment, size), options: make([][]logic.Lit, size)}
	for node := 1 + net.Inputs; node < size; node++ {
		if ctx.Err() != nil {
			return
		}
		s.earliest[node] = net.Nodes[node].Level(s.earliest)
		if link, ok := s.link(net.Nodes[node], levels); ok {
			s.extend(uint32(node), link)
		}
	}
	s.choose()
	net.Tidy()
}

// gate adds a bootstrap of s.form. It is dropped again unless an option needs it.
func (s *shortener) gate() logic.Lit {
	lit := s.net.Append(network.Sign, &s.form)
	if int(lit.Node()) == len(s.earliest) {
		s.earliest = append(s.earliest, s.net.Nodes[lit.Node()].Level(s.earliest))
	}
	s.form.Reset()
	return lit
}

// apply returns generate XOR (propagate AND x).
func (s *shortener) apply(generate, propagate, x logic.Lit) logic.Lit {
	s.form.Add(generate, 2)
	if first, second := min(propagate, x), max(propagate, x); first == logic.True {
		s.form.Add(second, 2)
	} else if first != logic.False {
		s.form.Add(first, 1)
		s.form.Add(second, 1)
	}
	return s.gate()
}

func (s *shortener) ready(seg segment) int32 {
	return max(s.earliest[seg.generate.Node()], s.earliest[seg.propagate.Node()])
}

// link splits a node on its latest operand, if it is worth waiting less for that.
func (s *shortener) link(n network.Node, levels []int32) (segment, bool) {
	if len(n.Terms) > maxTerms {
		return segment{}, false
	}
	late := n.Terms[0]
	for _, t := range n.Terms {
		if levels[t.Node] > levels[late.Node] {
			late = t
		}
	}
	if n.Kind == network.Sum && !late.Odd() {
		return segment{}, false
	}
	rest := func(weight int32) logic.Lit {
		s.form.AddForm(n.Form, weight)
		s.form.Add(logic.Of(late.Node), -weight*late.Weight)
		if s.form.Normalize(); s.form.OddTerms() == 1 { // alone, it is 1 + x or nothing
			for i, t := range s.form.Terms {
				if t.Odd() {
					s.form.Terms[i].Weight = 2 * (s.form.Const&1 ^ t.Weight>>1&1)
				}
			}
		}
		return s.gate()
	}
	switch {
	case n.Kind == network.Sum:
		return segment{rest(2), logic.True, late.Node}, true
	case late.Odd():
		return segment{rest(1), rest(2).NotIf(late.Weight < 0), late.Node}, true
	}
	return segment{rest(1), logic.True, late.Node}, true
}

// longer reports whether a segment waits for its start, and can reach past that.
func (s *shortener) longer(seg segment) bool {
	return s.ready(seg) < s.earliest[seg.from] && s.chains[seg.from].from != 0
}

func (s *shortener) compose(seg segment) segment {
	before := s.chains[seg.from]
	return segment{s.apply(seg.generate, seg.propagate, before.generate), s.apply(logic.False, seg.propagate, before.propagate), before.from}
}

// extend merges segments that are ready together, as a binary counter carries, and
// then offers the node over ever longer stretches of its chain.
func (s *shortener) extend(node uint32, seg segment) {
	for s.longer(seg) && s.ready(seg) >= s.ready(s.chains[seg.from]) {
		seg = s.compose(seg)
	}
	if s.ready(seg) < s.earliest[seg.from] {
		s.chains[node] = seg
	}
	for ; ; seg = s.compose(seg) {
		if max(s.ready(seg), s.earliest[seg.from])+1 < s.earliest[node] {
			option := s.apply(seg.generate, seg.propagate, logic.Of(seg.from))
			s.options[node], s.earliest[node] = append(s.options[node], option), s.earliest[option.Node()]
		}
		if !s.longer(seg) {
			return
		}
	}
}

// choose gives each node the cheapest form that lets the roots be as early as they can.
func (s *shortener) choose() {
	var depth int32
	for _, root := range s.net.Roots {
		depth = max(depth, s.earliest[root.Node()])
	}
	s.required = make([]int32, len(s.net.Nodes))
	for i := range s.required {
		s.required[i] = math.MaxInt32
	}
	for _, root := range s.net.Roots {
		s.required[root.Node()] = depth
	}
	for node := uint32(s.original - 1); int(node) > s.net.Inputs; node-- {
		for _, option := range s.options[node] {
			if s.net.Nodes[node].Level(s.earliest) > s.required[node] {
				s.net.Alias(node, option)
			}
		}
		if s.required[node] < math.MaxInt32 {
			s.require(node)
		}
	}
}

// require passes a node's deadline to its operands, and on through the added nodes.
func (s *shortener) require(node uint32) {
	n := &s.net.Nodes[node]
	for _, t := range n.Terms {
		if level := s.required[node] - int32(n.Kind); level < s.required[t.Node] {
			if s.required[t.Node] = level; int(t.Node) >= s.original {
				s.require(t.Node)
			}
		}
	}
}
