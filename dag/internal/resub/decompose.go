package resub

import "math/bits"

// Top-down Boolean decomposition, which rewrites the root as several nested gates.
//
// A bootstrap gives the high bit of a sum modulo 4. Leave one term of weight 1 open, and
// call it g. In the rows of the truth table where the other terms are even, g cannot
// change the result; where they are odd, g decides it. So a gate that is right in the
// even rows leaves a smaller problem: find a g that is right in the odd rows.
//
// Say that the root equals a wherever b is 0. The sum 2a + b + g gives a XOR (b AND g),
// which is right in those rows for any g. It remains to find g = root XOR a in the rows
// where b is 1. The other rows are don't-cares for g.

// An outerGate is a bootstrap with one term of weight 1 left open.
type outerGate struct {
	candidate
	left int // about how many rows remain
}

// decompose finds an outer gate for the root, an AND with an XOR or a majority, and makes
// that gate's missing operand the target. It follows a search, and reuses its span.
func (s *searcher) decompose() bool {
	best := outerGate{left: 1 << 30}
	all, target := s.pivots[0], s.target
	try := func(odd, even uint64) {
		if left := s.rowsLeft(odd, even); left > 0 {
			if left += left * s.below(8) / 16; left < best.left && s.meetsDeadline(odd|even) {
				best = outerGate{candidate{odd: odd, even: even}, left}
			}
		}
	}
	// The pivot rows are a sample that rules out nearly all.
	agrees := func(high, rows, odd, even uint64) {
		if differs := (high ^ target) & rows; rows == 0 {
			return
		} else if differs == 0 {
			try(odd, even)
		} else if differs == rows {
			try(odd, even^1)
		}
	}
	n := len(s.masked)
	for i := 1; i < n; i++ {
		a, x := s.pivots[i], uint64(1)<<i
		agrees(0, all^a, x, 0)
		agrees(0, a, x|1, x)
		for j := 1; j < n; j++ {
			if b, y := s.pivots[j], uint64(1)<<j; j != i {
				agrees(b, all^a, x, y)
				agrees(b, a, x|1, x|y)
				if j > i {
					agrees(a, all^a^b, x|y, 0)
					agrees(a, a^b, x|y|1, y)
				}
			}
		}
	}
	s.work += 6 * n * n
	if best.odd == 0 {
		return false
	}
	low, high := s.sum(best.odd, best.even)
	s.table(s.memberOf(s.root)).xor(high)
	copy(s.care[:], low)
	s.outerGates = append(s.outerGates, best.candidate)
	return true
}

// rowsLeft counts the rows that an outer gate leaves open. It is 0 if the gate is wrong
// in some row, or settles none.
func (s *searcher) rowsLeft(odd, even uint64) (left int) {
	var settled uint64
	for i, want := range s.table(s.memberOf(s.root)) {
		var low, high uint64
		for set := odd | even; set != 0; set &= set - 1 {
			d := bits.TrailingZeros64(set)
			word, one, two := s.storage[d&63][i], -(odd >> d & 1), -(even >> d & 1)
			low, high = low^word&one, high^word&(two^one&low)
		}
		if s.work += 8; (want^high)&^low != 0 {
			return 0
		}
		left, settled = left+bits.OnesCount64(low), settled|s.storage[0][i]&^low
	}
	if settled == 0 {
		return 0
	}
	return left
}

// meetsDeadline reports whether divisors are ready early enough for the next gate inward.
func (s *searcher) meetsDeadline(set uint64) bool {
	for set &^= 1; set != 0; set &= set - 1 {
		if s.status[s.members[s.divisors[bits.TrailingZeros64(set)]].node].level >= s.deadline() {
			return false
		}
	}
	return true
}

// deadline is that of the target.
func (s *searcher) deadline() int32 { return s.status[s.root].deadline - int32(len(s.outerGates)) }
