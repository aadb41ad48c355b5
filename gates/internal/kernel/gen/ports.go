package main

import (
	"cmp"
	"slices"
)

// A portModel says when a processor could start an instruction, whose operands are ready at some time.
type portModel interface {
	start(i *instruction, ready int) int
	// issue takes a port at that start, and returns the time at which the result can be read.
	issue(i *instruction, start int) int
}

// twoPorts is a core with two ports for arithmetic, of which one can shuffle. It counts half cycles.
type twoPorts struct{ now, nextShuffle int }

func (m *twoPorts) start(i *instruction, ready int) int {
	if i.shuffles() {
		ready = max(ready, m.nextShuffle)
	}
	return max(ready, m.now)
}

func (m *twoPorts) issue(i *instruction, start int) int {
	if i.op != opStore {
		m.now = start + 1
	}
	if i.shuffles() {
		m.nextShuffle = start + 2
	}
	if i.op == opAnd || i.op == opEvenLanes || i.op == opOddLanes {
		return start + 2
	}
	return start + 8
}

// fourPipes is Zen 4. A 512-bit vector holds a pipe for two cycles.
type fourPipes struct {
	now  int
	free [5]int // two multipliers, two adders, and the pipe for stores
}

// pipe returns the first free one of those that can run i.
func (m *fourPipes) pipe(i *instruction) int {
	pipes := []int{2, 3, 0, 1}
	switch i.op {
	case opStore:
		pipes = []int{4}
	case opMul, opMulAdd, opMulSub, opMulLess:
		pipes = []int{0, 1}
	case opAdd, opSub, opLoadWords, opRoundToLongs:
		pipes = []int{3, 2}
	case opEvenParts, opOddParts, opNarrow:
		pipes = []int{1, 2}
	case opEvenLanes, opOddLanes:
		pipes = []int{3, 1, 2}
	}
	return slices.MinFunc(pipes, func(a, b int) int { return m.free[a] - m.free[b] })
}

func (m *fourPipes) start(i *instruction, ready int) int { return max(ready, m.now, m.free[m.pipe(i)]) }

var zenLatencies = map[opcode]int{
	opMulAdd: 4, opMulSub: 4, opMulLess: 4, opEvenParts: 5, opOddParts: 5, opLoadWords: 6, opEvenLanes: 2, opOddLanes: 2,
}

func (m *fourPipes) issue(i *instruction, start int) int {
	const usual, slack = 3, 2 // the processor picks its pipes less well than this model
	m.free[m.pipe(i)], m.now = start+2, start
	return start + cmp.Or(zenLatencies[i.op], usual) + slack
}
