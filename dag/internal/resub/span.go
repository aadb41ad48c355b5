package resub

import "math/bits"

// maxDivisors is how many members a search combines: a set of them is one word.
const maxDivisors = 64

func (t table) xor(other table) {
	for i, word := range other[:len(t)] {
		t[i] ^= word
	}
}

// mix folds a word into a hash that is linear: the hash of an XOR is the XOR of the hashes.
func mix(hash, word uint64) uint64 {
	return hash<<7 ^ hash>>9 ^ bits.RotateLeft64(hash, 27) ^ word
}

func (t table) hash() (hash uint64) {
	for _, word := range t {
		hash = mix(hash, word)
	}
	return hash
}

// A span is the set of all XORs of some tables, the divisors. The rows in which its
// basis has pivots decide which XOR a table could be; the rest of the table is then
// a residue, which is zero if it is that XOR.
type span struct {
	rank   int
	basis  [maxDivisors + 1][1 << (maxLeaves - 6)]uint64
	pivots [maxDivisors]uint16
	sets   [maxDivisors]uint64 // the divisors whose XOR has only that pivot set
	hashes [maxDivisors]uint64 // of that XOR
	// byByte holds the XORs of those hashes, for each eight pivots.
	byByte    [maxDivisors / 8][256]uint64
	relations []uint64 // sets of divisors whose XOR is zero
}

// build does Gaussian elimination over GF(2). It takes the divisors in order of
// preference, and returns the steps taken.
func (s *span) build(divisors []table) int {
	s.rank, s.relations = 0, s.relations[:0]
	words := len(divisors[0])
	for d, t := range divisors {
		row, set := table(s.basis[s.rank][:words]), uint64(1)<<d
		copy(row, t)
		for r, pivot := range s.pivots[:s.rank] {
			if row[pivot>>6]>>(pivot&63)&1 != 0 {
				row.xor(s.basis[r][:])
				set ^= s.sets[r]
			}
		}
		first := 0
		for first < words && row[first] == 0 {
			first++
		}
		if first == words {
			s.relations = append(s.relations, set)
			continue
		}
		s.pivots[s.rank], s.sets[s.rank] = uint16(first<<6+bits.TrailingZeros64(row[first])), set
		s.rank++
	}
	for r := s.rank - 1; r >= 0; r-- {
		row := table(s.basis[r][:words])
		s.hashes[r] = row.hash()
		for later := s.atPivots(row) &^ (1 << r); later != 0; later &= later - 1 {
			s.hashes[r] ^= s.hashes[bits.TrailingZeros64(later)]
			s.sets[r] ^= s.sets[bits.TrailingZeros64(later)]
		}
	}
	for r, hash := range s.hashes[:s.rank] {
		sums, half := &s.byByte[r/8], 1<<(r%8)
		for i, sum := range sums[:half] {
			sums[half+i] = sum ^ hash
		}
	}
	return len(divisors)*s.rank*(20+words)/4 + 32*s.rank
}

// atPivots gathers a table's bits in the pivot rows.
func (s *span) atPivots(t table) (gathered uint64) {
	for r := s.rank - 1; r >= 0; r-- {
		gathered = gathered<<1 | t[s.pivots[r]>>6]>>(s.pivots[r]&63)&1
	}
	return gathered
}

// residue returns the hash of a table's residue, given its own hash and pivot bits.
func (s *span) residue(hash, pivots uint64) uint64 {
	for i := 0; pivots != 0; i, pivots = i+1, pivots>>8 {
		hash ^= s.byByte[i&7][uint8(pivots)]
	}
	return hash
}

// solve returns a set of divisors whose XOR has the given pivot bits. It favours
// small sets, in which those that are free do not count and those to avoid count much.
func (s *span) solve(pivots, free, avoid uint64) (set uint64) {
	for ; pivots != 0; pivots &= pivots - 1 {
		set ^= s.sets[bits.TrailingZeros64(pivots)]
	}
	size := func(set uint64) int { return bits.OnesCount64(set&^free) + 16*bits.OnesCount64(set&^free&avoid) }
	for least, improved := size(set), true; improved && least > 0; {
		improved = false
		for _, relation := range s.relations {
			if n := size(set ^ relation); n < least {
				set, least, improved = set^relation, n, true
			}
		}
	}
	return set
}
