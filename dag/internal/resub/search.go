package resub

import (
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
)

const (
	maxCandidates = 48
	// A form may have shortForm terms, and termsPerSaved more for each bootstrap that it
	// saves: a long form fits in no later window.
	shortForm, termsPerSaved = 6, 8
)

// A candidate's score, of which the least wins. The small parts steer among equal counts.
const (
	bootstrapScore  = 4096
	termScore       = 100
	soleReaderScore = 800 // for an operand that nothing else reads, less for one that some do
	levelScore      = 40
	randomScore     = 200
	noScore         = 1 << 30
)

// A candidate is a form over divisors. Those in odd have weight 1, those in even
// have weight 2, and those in both have weight 3. Divisor 0 is the constant true.
type candidate struct {
	kind      network.Kind
	odd, even uint64
	cost      int // in bootstraps, its own and those that it retains
	score     int
}

func (c candidate) terms() int { return bits.OnesCount64((c.odd | c.even) >> 1) }

// A searcher finds other forms for the root of a window.
//
// The high bit of a sum is the XOR of its terms of weight 2 and of the products of
// all pairs of its odd terms. So once the odd terms are chosen, the rest is linear
// algebra; and odd terms will do if their products have the root's residue.
type searcher struct {
	window
	span       span
	divisors   []int   // members
	masked     []table // their tables, in the rows that matter
	storage    [maxDivisors][1 << (maxLeaves - 6)]uint64
	costly     uint64 // divisors that retain a bootstrap
	pivots     [maxDivisors]uint64
	products   [maxDivisors][maxDivisors]uint64 // residues of pairs
	target     uint64                           // the root's pivot bits
	best       candidate
	offers     int
	outerGates []candidate // the gates around the target, outermost first
	form       network.Form
}

// restrict builds the span of the divisors in some rows.
func (s *searcher) restrict(rows table) {
	s.masked = s.masked[:0]
	for d, member := range s.divisors {
		t := s.storage[d][:s.words]
		for i, word := range s.table(member) {
			t[i] = word & rows[i]
		}
		s.masked = append(s.masked, t)
	}
	s.work += s.span.build(s.masked)
}

// search leaves the best form in s.best, and reports whether there is any.
func (s *searcher) search(products bool) bool {
	s.restrict(s.care[:])
	root := s.table(s.memberOf(s.root))
	for i := range root {
		root[i] &= s.care[i]
	}
	s.target, s.offers, s.best = s.span.atPivots(root), 0, candidate{score: noScore}
	for i, t := range s.masked {
		s.pivots[i] = s.span.atPivots(t)
	}
	if residue := s.span.residue(root.hash(), s.target); residue == 0 {
		s.offerXor()
	} else if products {
		s.offerProducts(residue)
	}
	return s.best.score < noScore
}

// offerXor offers a root that is an XOR of divisors: as a free sum if the carries
// of that sum can be cancelled, and as a parity.
func (s *searcher) offerXor() {
	set := s.span.solve(s.target, 1, s.costly)
	if !slices.Equal(s.masked[0], s.possible[:s.words]) {
		// A sum must be a bit even where the root does not matter, so the root takes
		// the XOR's value there.
		root := s.table(s.memberOf(s.root))
		if xor, _ := s.sum(set, 0); !slices.Equal(xor, root) {
			return
		}
		s.restrict(s.possible[:])
		xor, _ := s.sum(set, 0)
		copy(root, xor)
	}
	s.offer(candidate{kind: network.Sign, even: set})
	if even, ok := s.carries(set); ok {
		s.offer(candidate{kind: network.Sum, odd: set, even: even})
	}
}

// carries returns divisors whose XOR is the high bit of the sum of a set.
func (s *searcher) carries(set uint64) (uint64, bool) {
	_, high := s.sum(set, 0)
	pivots := s.span.atPivots(high)
	if s.span.residue(high.hash(), pivots) != 0 {
		return 0, false
	}
	return s.span.solve(pivots, set|1, s.costly), true
}

// sum returns the two bits of a form over divisors, until the next call.
func (s *searcher) sum(odd, even uint64) (low, high table) {
	low, high = s.table(len(s.tables)-1), s.table(len(s.tables)-2)
	clear(low)
	clear(high)
	s.work += bits.OnesCount64(odd|even) * (4 + s.words)
	for ; odd != 0; odd &= odd - 1 {
		for i, word := range s.masked[bits.TrailingZeros64(odd)] {
			low[i], high[i] = low[i]^word, high[i]^low[i]&word
		}
	}
	for ; even != 0; even &= even - 1 {
		high.xor(s.masked[bits.TrailingZeros64(even)])
	}
	return low, high
}

// offerProducts offers the ANDs and majorities that differ from the root by an XOR.
func (s *searcher) offerProducts(residue uint64) {
	n := len(s.masked)
	for i := 1; i < n; i++ {
		a := s.masked[i]
		for j := i + 1; j < n; j++ {
			var hash uint64
			for k, word := range s.masked[j][:len(a)] {
				hash = mix(hash, word&a[k])
			}
			product := s.span.residue(hash, s.pivots[i]&s.pivots[j])
			s.products[i][j], s.products[j][i] = product, product
			if product == residue {
				s.offerOdd(1<<i|1<<j, s.pivots[i]&s.pivots[j])
			}
		}
	}
	for i := 1; i < n; i++ {
		for j := i + 1; j < n-1; j++ {
			rest := residue ^ s.products[i][j]
			if rest == 0 {
				continue
			}
			first := s.products[i][j+1 : n]
			for k, second := range s.products[j][j+1 : n][:len(first)] {
				if first[k]^second == rest {
					a, b, c := s.pivots[i], s.pivots[j], s.pivots[j+1+k]
					s.offerOdd(1<<i|1<<j|2<<(j+k), a&b|c&(a|b))
				}
			}
		}
	}
	s.work += n*n*(8+2*s.words)/2 + n*n*n/6
}

// offerOdd completes odd terms, given the pivot bits of their sum's high bit.
func (s *searcher) offerOdd(odd, high uint64) {
	if s.offers++; s.offers <= maxCandidates {
		s.work += 100 + 6*len(s.span.relations)
		s.offer(candidate{kind: network.Sign, odd: odd, even: s.span.solve(s.target^high, odd|1, s.costly)})
	}
}

// offer keeps the best candidate. Among equal counts of bootstraps it favours few
// terms, and operands that others read too: that is what lets a node fall unread.
func (s *searcher) offer(c candidate) {
	var revived uint64
	for _, l := range s.outerGates {
		for set := l.odd | l.even; set != 0; set &= set - 1 {
			revived |= s.members[s.divisors[bits.TrailingZeros64(set)]].retains
		}
	}
	var level int32
	old := s.net.Nodes[s.root]
	same := len(s.outerGates) == 0 && c.kind == old.Kind && c.terms() == len(old.Terms)
	for set := (c.odd | c.even) &^ 1; set != 0; set &= set - 1 {
		member := s.divisors[bits.TrailingZeros64(set)]
		m := &s.members[member]
		revived, level = revived|m.retains, max(level, s.status[m.node].level)
		c.score += termScore
		if s.net.Nodes[m.node].Kind != network.Input {
			c.score += soleReaderScore / (1 + s.status[m.node].uses() - int(m.lost))
		}
		same = same && old.Weight(m.node) != 0
	}
	level += int32(c.kind)
	c.cost = len(s.outerGates) + int(c.kind) + bits.OnesCount64(revived)
	c.score += bootstrapScore*c.cost + s.below(randomScore) + levelScore*int(level-s.status[s.root].level)
	if !same && level <= s.deadline() && c.score < s.best.score && c.terms() <= shortForm+termsPerSaved*max(0, s.removable-c.cost) {
		s.best = c
	}
}

// apply rewrites the root to the best candidate. Hashes only proposed that, so it
// is first compared with the root in every row that matters.
func (s *searcher) apply() {
	c := s.best
	value, overflow := s.sum(c.odd, c.even)
	if c.kind == network.Sign {
		value, overflow = overflow, nil
	}
	if !slices.Equal(value, s.table(s.memberOf(s.root))) || slices.ContainsFunc(overflow, func(word uint64) bool { return word != 0 }) {
		return
	}
	inner := logic.False
	for i := len(s.outerGates); ; {
		s.write(c, inner)
		n := network.Node{Form: s.form, Kind: c.kind}
		if i--; i < 0 {
			s.rewrite(change{s.root, n})
			return
		}
		var trivial bool
		if inner, trivial = n.Trivial(); !trivial {
			if !s.fits(n) {
				return
			}
			inner = logic.Of(s.add(n))
		}
		c = s.outerGates[i]
		c.kind = network.Sign
	}
}

// write puts a candidate, plus one more odd term, in s.form.
func (s *searcher) write(c candidate, more logic.Lit) {
	s.form.Reset()
	s.form.Add(more, 1)
	for set := c.odd | c.even; set != 0; set &= set - 1 {
		d := bits.TrailingZeros64(set)
		m := &s.members[s.divisors[d]]
		s.form.Add(logic.Of(m.node).NotIf(d == 0), int32(c.odd>>d&1+c.even>>d&1<<1))
	}
	s.form.Normalize()
}
