package lower

import (
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/selection"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// minShifterReads is the number of reads at one index from which a shifter may be cheaper.
const minShifterReads = 3

// shifterStages returns the number of stages, if the lists that are read at one index
// overlap so much that a barrel shifter is cheaper than a decoder, and else zero.
func shifterStages(lists [][]graph.Value) int {
	if len(lists) < minShifterReads {
		return 0
	}
	decoding, longest := 0, 0
	for _, list := range lists {
		longest = max(longest, len(list))
	}
	// The stages run on numbers for the words. Each different one takes an AND.
	stages := bits.Len(uint(longest - 1))
	numbers := map[graph.Value]int32{}
	words := make([][]int32, len(lists))
	for i, list := range lists {
		words[i] = make([]int32, 1<<stages)
		for k, v := range list {
			if v.Is(u128.Zero) {
				continue
			}
			if !v.IsConstant() {
				decoding++
			}
			if numbers[v] == 0 {
				numbers[v] = int32(len(numbers) + 1)
			}
			words[i][k] = numbers[v]
		}
	}
	shifting := len(numbers)
	for half := 1 << stages / 2; half > 1 && shifting < decoding; half /= 2 {
		pairs := map[[2]int32]int32{{}: 0}
		for _, word := range words {
			for k := range half {
				pair := [2]int32{word[k], word[k+half]}
				if _, ok := pairs[pair]; !ok {
					pairs[pair] = int32(len(pairs))
				}
				word[k] = pairs[pair]
			}
		}
		shifting += len(pairs) - 1
	}
	if shifting >= decoding {
		return 0
	}
	return stages
}

// lowerIndex makes every read of an array at a secret index.
func (l *lowering) lowerIndex(index graph.Value, words [][]dag.Bit) []dag.Bit {
	stages, ok := l.shifterStages[index.ID]
	if !ok {
		stages = shifterStages(l.Indexed[index.ID])
		l.shifterStages[index.ID] = stages
	}
	if stages > 0 {
		return l.selector.ReadByShifting(l.all(index), words, stages)
	}
	return l.selector.LookUp(l.all(index), words, l.Uses[index.ID].KeyBits > 0)
}

// lowerSelect makes every word multiplexer: a chain of minima or maxima, a lone Select,
// or a tree of them as one choice among its leaves.
func (l *lowering) lowerSelect(v graph.Value, count int) []dag.Bit {
	if leaves := l.Chains[v.ID]; leaves != nil {
		kind, _ := l.ExtremumOf(v)
		return l.muxer.Tournament(kind, l.each(leaves, v.Width()), l.Uses[v.ID].Wired)
	}
	n, tree := l.Node(v), l.Trees[v.ID]
	if tree == nil {
		s, x, y := l.all(n.C)[0], l.bits(n.A, count), l.bits(n.B, count)
		if l.SharesArm(v) || selection.IsShifted(x, y) {
			return l.selector.Move(s, y, x)
		}
		return l.muxer.Mux(s, x, y, l.Uses[v.ID].Wired)
	}
	if l.Gates.Scaled() && l.variableLeaves(v, count) {
		return l.nestMuxes(v, count)
	}
	var selectors []dag.Bit
	var words [][]dag.Bit
	path := bitvec.Conjunction{Builder: l.Builder}
	for _, b := range tree {
		taken := path.Set(b.Depth, l.truth(b.Cond))
		if b.Leaf.Width() != 0 {
			selectors, words = append(selectors, taken), append(words, l.bits(b.Leaf, count))
		}
	}
	return l.selector.ExactlyOne(selectors, words)
}

// variableLeaves reports whether a tree of Selects has enough bits to choose between to
// pay for a selector at each branch. Constants are cheaper as sums of their conditions.
func (l *lowering) variableLeaves(v graph.Value, count int) bool {
	variable := 0
	for _, b := range l.Trees[v.ID] {
		if b.Leaf.Width() != 0 {
			variable += bitvec.CountVariable(l.bits(b.Leaf, count))
		}
	}
	return variable >= len(l.Trees[v.ID])/2
}

// nestMuxes makes a tree of Selects as it was written.
func (l *lowering) nestMuxes(v graph.Value, count int) []dag.Bit {
	type arm struct {
		depth int
		bits  []dag.Bit
	}
	// Backwards, a branch comes after all that is under it, and after its later sibling.
	var arms []arm
	for _, b := range slices.Backward(l.Trees[v.ID]) {
		var bits []dag.Bit
		if b.Leaf.Width() != 0 {
			bits = l.bits(b.Leaf, count)
		} else {
			bits, arms = arms[len(arms)-1].bits, arms[:len(arms)-1]
		}
		if last := len(arms) - 1; last >= 0 && arms[last].depth == b.Depth {
			arms[last].bits = l.muxer.Mux(l.truth(b.Cond), bits, arms[last].bits, true)
		} else {
			arms = append(arms, arm{b.Depth, bits})
		}
	}
	return arms[0].bits
}
