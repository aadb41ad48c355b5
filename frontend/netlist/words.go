package netlist

import (
	"context"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word"
)

// maxWordNodes keeps a word.Graph, whose nodes are large, within the memory of the other limits.
const maxWordNodes = 1 << 21

var errTooManyWords = fmt.Errorf("the netlist would have more than %d operations in all, the limit where there is arithmetic", maxWordNodes)

// wordLogic sends everything through a word.Graph.
type wordLogic struct {
	g     *word.Graph
	cells []wordCell
}

// A wordBit remembers the word that it is a bit of. The Graph can then be given
// that word whole, and see a sum of sums where the netlist has only nets.
type wordBit struct {
	word    word.Value
	index   uint8
	negated bool
}

var wordOperations = [...]func(g *word.Graph, a, b word.Value) word.Value{
	equal: (*word.Graph).Equal, less: (*word.Graph).ULess, signedLess: (*word.Graph).SLess,
	add: (*word.Graph).Add, subtract: (*word.Graph).Sub, multiply: (*word.Graph).Mul,
	quotient: (*word.Graph).UDiv, remainder: (*word.Graph).URem,
	signedQuotient: (*word.Graph).SDiv, signedRemainder: (*word.Graph).SRem,
}

func (l wordLogic) fromBits(bits []dag.Bit) (values []wordBit) {
	for part := range slices.Chunk(bits, word.MaxWidth) {
		whole := l.g.FromBits(part)
		for i := range part {
			values = append(values, wordBit{word: whole, index: uint8(i)})
		}
	}
	return values
}

func (l wordLogic) toBits(ctx context.Context, values []wordBit) ([]dag.Bit, error) {
	roots := make([]word.Value, len(values))
	for i, v := range values {
		roots[i] = l.run(v, 1)
	}
	bits, err := l.g.Lower(ctx, roots...)
	return slices.Concat(bits...), err
}

func (l wordLogic) words() int { return l.g.Len() }

func (wordLogic) not(v wordBit) wordBit {
	v.negated = !v.negated
	return v
}

// run returns some bits of a word, from the given one up.
func (l wordLogic) run(first wordBit, length int) word.Value {
	part := l.g.Extract(first.word, int(first.index), length)
	if first.negated {
		return l.g.Not(part)
	}
	return part
}

// gather joins signals into a word, from as few runs as it can.
func (l wordLogic) gather(signals []signal, value func(signal) wordBit) word.Value {
	length := len(signals)
	for length > 1 && value(signals[length-2]) == value(signals[length-1]) {
		length--
	}
	var runs []word.Value
	for start, end := 0, 0; start < length; start = end {
		first := value(signals[start])
		for next := first; end < length && value(signals[end]) == next; next.index++ {
			end++
		}
		runs = append(runs, l.run(first, end-start))
	}
	return l.g.SignExtend(l.g.Concat(runs[0], runs[1:]...), len(signals))
}

func (l wordLogic) operate(cell wordCell, value func(signal) wordBit) word.Value {
	a := l.gather(cell.a, value)
	if cell.kind != index {
		return wordOperations[cell.kind](l.g, a, l.gather(cell.b, value))
	}
	elements := make([]word.Value, 1<<len(cell.a))
	for k := range elements {
		elements[k] = l.gather(nth(cell.b, k, len(cell.b)/len(elements)), value)
	}
	return l.g.Index(a, elements)
}

func (l wordLogic) compute(n *node, value func(signal) wordBit) (wordBit, error) {
	if l.g.Len() > maxWordNodes {
		return wordBit{}, errTooManyWords
	}
	in := func(i int) word.Value { return l.run(value(n.in[i]), 1) }
	var result word.Value
	switch n.op {
	case opBit:
		return wordBit{word: value(n.in[0]).word, index: uint8(n.arg)}, nil
	case opWord:
		result = l.operate(l.cells[n.arg], value)
	case opAnd:
		result = l.g.And(in(0), in(1))
	case opXor:
		result = l.g.Xor(in(0), in(1))
	case opMux:
		result = l.g.Select(in(0), in(1), in(2))
	default:
		result = l.g.Select(l.g.Xor(in(0), in(1)), in(2), in(0))
	}
	return wordBit{word: result}, nil
}
