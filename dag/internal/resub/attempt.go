package resub

import (
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// The chances, in percent, that vary one attempt from the next.
const (
	maskChance         = 30 // to look at the nodes above the root too
	leafChance         = 10 // to ban a removable leaf
	excludeChance      = 30 // to do without one of the root's operands
	decomposeChance    = 60 // to try several gates in place of several
	decomposeOneChance = 10 // to try a gate on a new sum in place of one gate
	directChance       = 30 // to try a single gate before that
	lengthenChance     = 20 // to take a longer form that saves nothing; short ones compose better
)

const maxOuterGates = 5

// attempt looks once for a form of the root that costs no more than its own.
func (s *searcher) attempt(root uint32, r *windowSize) {
	n := s.net.Nodes[root]
	s.work += 200
	s.status[root].level = s.levelOf(n)
	above := 0
	if s.chance(maskChance) {
		above = r.above
	}
	if len(n.Terms) > maxLeaves || !s.open(root, max(len(n.Terms), r.leaves), above) {
		return
	}
	s.widen(r.divisors * 11 / 8)
	s.findCare()
	// Unless something that the root has now is ruled out, the search finds that again.
	banned := s.ban(40 + s.below(80))
	removed := bits.OnesCount64(banned)
	var excluded uint32
	if len(n.Terms) > 0 && (removed == 0 || removed == 1 && s.chance(excludeChance)) {
		excluded = n.Terms[s.below(len(n.Terms))].Node
	}
	s.pickDivisors(r.divisors, banned, excluded)
	s.outerGates = s.outerGates[:0]
	deep := removed > 1 && s.chance(decomposeChance) || removed == 1 && s.chance(decomposeOneChance)
	for {
		bare := deep && len(s.outerGates) == 0
		found := s.search(len(s.outerGates) < s.removable && (!bare || s.chance(directChance)))
		short := s.best.terms()+2*len(s.outerGates) <= len(n.Terms)+2*(removed-1)
		if found && (s.best.cost < s.removable || s.best.cost == s.removable && !bare && (short || s.chance(lengthenChance))) {
			s.apply()
			return
		}
		if !deep || len(s.outerGates) >= min(removed, maxOuterGates) || !s.decompose() {
			return
		}
	}
}

// ban picks removable bootstraps that the search must do without: the root's, and with
// the given chance each one that a picked node reads.
func (s *searcher) ban(percent int) (banned uint64) {
	root := s.memberOf(s.root)
	s.members[root].exposed = true
	for i := root; i > 0; i-- {
		m, n := &s.members[i], &s.net.Nodes[s.members[i].node]
		switch {
		case !m.exposed, i < root && !s.isRemovable(m):
		case m.leaf:
			if s.chance(leafChance) {
				banned |= m.own
			}
		case i == root || n.Kind == network.Sum || banned == 0 || s.chance(percent):
			banned |= m.own
			for _, t := range n.Terms {
				s.members[s.memberOf(t.Node)].exposed = true
			}
		}
	}
	return banned
}

// pickDivisors takes up to limit members, the costly ones last. It leaves out all
// that need one of the banned bootstraps, and the excluded node.
func (s *searcher) pickDivisors(limit int, banned uint64, excluded uint32) {
	s.divisors, s.masked, s.costly = s.divisors[:0], s.masked[:0], 0
	deadline := s.status[s.root].deadline
	for i, m := range s.members[1:] {
		if !m.downstream && m.retains&banned == 0 && m.node != excluded && s.status[m.node].level <= deadline {
			s.divisors = append(s.divisors, 1+i)
		}
	}
	for len(s.divisors) >= limit {
		// The root's own operands are the likeliest to be needed.
		at := s.below(len(s.divisors))
		if m := &s.members[s.divisors[at]]; m.lost == 0 || s.below(16) == 0 {
			s.divisors[at] = s.divisors[len(s.divisors)-1]
			s.divisors = s.divisors[:len(s.divisors)-1]
		}
	}
	cheap := 0
	for i, member := range s.divisors {
		if s.members[member].retains == 0 {
			at := s.below(cheap + 1)
			s.divisors[i] = s.divisors[cheap]
			s.divisors[cheap] = s.divisors[at]
			s.divisors[at] = member
			cheap++
		}
	}
	s.divisors = slices.Insert(s.divisors, 0, 0)
	s.costly = ^uint64(0) << (cheap + 1)
}
