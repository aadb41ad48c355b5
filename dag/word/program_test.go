package word

import (
	"flag"
	"fmt"
	"math/big"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/selection"
)

var programs = flag.Int("programs", 2500, "number of random programs")

// update is C's a op= b: promote, operate, truncate.
func (g *generator) update(a traced, o operator) traced {
	width := max(a.w(), g.sizes[g.r.IntN(len(g.sizes))])
	return g.convert(g.apply(o, g.convert(a, width), g.operand(width)), a.w())
}

func (g *generator) table(width int) {
	index := g.recent()
	index = g.convert(index, min(index.w(), 1+g.r.IntN(8)))
	elements := make([]traced, 1+g.r.IntN(1<<g.r.IntN(8)))
	constants := g.r.IntN(2) == 0
	for k := range elements {
		if constants {
			elements[k] = g.fixed(width)
		} else {
			elements[k] = g.operand(width)
		}
	}
	g.read(index, elements, g.r.IntN(3) == 0)
}

func (g *generator) read(index traced, elements []traced, oneHot bool) traced {
	values := make([]Value, len(elements))
	for k, x := range elements {
		values[k] = x.Value
	}
	v, name := g.Index(index.Value, values), "Index "
	if oneHot {
		wide, selectors := g.ZeroExtend(index.Value, 16), make([]Value, len(values))
		for k := range selectors {
			selectors[k] = g.Equal(wide, g.Const(16, uint64(k)))
		}
		v, name = g.OneHot(selectors, values), "OneHot "
	}
	return g.record(v, fmt.Sprint(name, index, elements), func(i int) *big.Int {
		if k := int(index.exact[i].Int64()); k < len(elements) {
			return elements[k].exact[i]
		}
		return integer(0)
	})
}

// scatter is C's array[index] op= x, a few times over, and then a read of each element.
func (g *generator) scatter(width int) {
	elements := make([]traced, 3+g.r.IntN(4))
	for k := range elements {
		elements[k] = g.operand(width)
	}
	for range 1 + g.r.IntN(3) {
		index := g.convert(g.convert(g.words[g.r.IntN(2)], 3), 8)
		index = g.apply(operatorNamed("Add"), index, g.literal(8, integer(g.r.IntN(3)-1)))
		updated := g.update(g.read(index, elements, false), g.oneOf(operators[:6]))
		guard, guarded := g.condition(), g.r.IntN(2) == 0
		for k, old := range elements {
			key := k
			if g.r.IntN(8) == 0 {
				key = g.r.IntN(len(elements)) // not an update in place after all
			}
			elements[k] = g.choose(g.apply(operatorNamed("Equal"), index, g.literal(8, integer(key))), updated, old)
			if guarded {
				elements[k] = g.choose(guard, elements[k], old)
			}
		}
	}
	g.read(g.convert(g.words[0], 3), elements, false)
}

// exchange swaps some words about, mostly by comparing them, as a sort does.
func (g *generator) exchange(width int) {
	words := make([]traced, 2+g.r.IntN(4))
	for k := range words {
		words[k] = g.convert(g.words[g.r.IntN(len(g.words))], width)
	}
	for range 2 + g.r.IntN(8) {
		i, j := g.r.IntN(len(words)), g.r.IntN(len(words))
		c := g.apply(g.oneOf(comparisons[1:]), words[i], words[j])
		if g.r.IntN(5) == 0 {
			c = g.condition()
		}
		words[i], words[j] = g.choose(c, words[j], words[i]), g.choose(c, words[i], words[j])
	}
	for _, x := range words[1:] {
		words[0] = g.apply(operatorNamed("Sub"), g.apply(operatorNamed("Add"), words[0], words[0]), x)
	}
}

// window reads an array at several offsets from one secret, and sums what it finds.
func (g *generator) window(width int) {
	elements := make([]traced, 2+g.r.IntN(16))
	for k := range elements {
		elements[k] = g.secret(width)
	}
	start := g.convert(g.convert(g.words[g.r.IntN(len(g.words))], 2+g.r.IntN(4)), 8)
	o, bits, first := g.oneOf(operators[:2]), 3+g.r.IntN(6), g.r.IntN(12)-3
	sum := elements[0]
	for i := range 1 + g.r.IntN(12) {
		index := g.convert(g.apply(o, g.literal(8, integer(first+i)), start), bits)
		sum = g.apply(operatorNamed("Sub"), g.read(index, elements, false), sum)
	}
}

func (g *generator) statement() {
	width, a := g.sizes[g.r.IntN(len(g.sizes))], g.recent()
	switch g.r.IntN(19) {
	case 0, 1, 2:
		g.apply(g.oneOf(operators[:3]), g.operand(width), g.operand(width))
	case 3, 4:
		g.apply(g.oneOf(operators), g.operand(width), g.operand(width))
	case 5:
		versions := []traced{a}
		for range 1 + g.r.IntN(4) {
			a = g.branch(g.condition(), g.operand(a.w()), a)
			versions = append(versions, a)
		}
		if g.r.IntN(3) == 0 {
			g.read(g.convert(g.words[0], 3), versions, true)
		}
	case 6:
		c, updated := g.condition(), g.update(a, g.oneOf(operators[:6]))
		if g.branch(c, updated, a); g.r.IntN(3) == 0 {
			g.branch(c, updated, g.operand(a.w()))
		}
	case 7:
		g.branch(g.condition(), g.update(g.update(a, operators[0]), g.oneOf(operators[:2])), g.update(a, g.oneOf(operators[:2])))
	case 8:
		for o, n := g.oneOf(comparisons), g.r.IntN(4); n >= 0; n-- {
			b := g.operand(a.w())
			a = g.branch(g.apply(o, a, b), a, b)
		}
	case 9:
		low := g.r.IntN(a.w())
		g.record(g.Extract(a.Value, low, 1+g.r.IntN(a.w()-low)), fmt.Sprint("Extract ", a, low), func(i int) *big.Int {
			return new(big.Int).Rsh(a.exact[i], uint(low))
		})
	case 10:
		if b := g.operand(g.recent().w()); a.w()+b.w() <= MaxWidth {
			g.record(g.Concat(a.Value, b.Value), fmt.Sprint("Concat ", a, b), func(i int) *big.Int {
				x := new(big.Int).Lsh(b.exact[i], uint(a.w()))
				return x.Or(x, a.exact[i])
			})
		}
	case 11:
		if g.r.IntN(3) == 0 {
			g.table(width)
		} else {
			g.scatter(width)
		}
	case 12:
		g.branch(g.condition(), g.apply(operators[14+g.r.IntN(2)], a, a), a)
	case 14:
		g.exchange(a.w())
	case 15:
		// |a - b|, in the ways that C has.
		b := g.operand(a.w())
		signed, wide := g.r.IntN(2) == 0, max(a.w(), width)
		a, b = g.extend(a, wide, signed), g.extend(b, wide, signed != (g.r.IntN(8) == 0))
		d := g.apply(operatorNamed("Sub"), a, b)
		if g.r.IntN(2) == 0 {
			g.branch(g.apply(g.oneOf(comparisons), a, b), d, g.apply(operatorNamed("Sub"), b, a))
		} else {
			g.branch(g.apply(g.oneOf(comparisons), d, g.literal(wide, integer(g.r.IntN(2)))), d, g.apply(operatorNamed("Neg"), d, d))
		}
	case 16:
		// A search that keeps an index, and reads through it.
		elements := []traced{a, g.operand(a.w()), g.operand(a.w()), g.operand(a.w()), g.operand(a.w())}
		best := g.literal(8, integer(0))
		for k, x := range elements {
			best = g.branch(g.apply(g.oneOf(comparisons), x, g.read(best, elements, false)), g.literal(8, integer(k+1)), best)
		}
		g.read(best, elements, false)
	case 17:
		g.window(width)
	case 13:
		b := g.update(g.update(a, g.oneOf(operators[:3])), g.oneOf(operators[:2]))
		if d, ok := g.Difference(b.Value, a.Value); ok {
			g.record(d, fmt.Sprint("Difference ", b, a), func(i int) *big.Int { return new(big.Int).Sub(b.exact[i], a.exact[i]) })
		}
	default:
		for o, n := g.oneOf(operators[:6]), g.r.IntN(4); n >= 0; n-- {
			a = g.update(a, o)
		}
	}
}

// Every simplification, fact and lowering has to agree with exact arithmetic.
func TestRandomPrograms(t *testing.T) {
	sizes := [][]int{{1, 2, 3, 4}, {3, 5, 8}, {1, 8, 16, 32}, {4, 12}, {2, 6, 7, 20}, {8, 32}, {5, 9}, {7, 64, 128}}
	for seed := range rounds(*programs) {
		g := newGenerator(t, seed, dag.Goal(seed%2))
		r := g.r
		g.sizes = sizes[r.IntN(len(sizes))]
		for range 2 + r.IntN(4) {
			g.secret(g.sizes[r.IntN(len(g.sizes))])
		}
		for range 1 + r.IntN(12) {
			g.statement()
		}
		// Few roots leave much to fuse; more of them give words several readers.
		outputs := []traced{g.words[len(g.words)-1]}
		for range r.IntN(4) {
			outputs = append(outputs, g.recent())
		}
		g.check(outputs)
	}
}

func TestLongRunningExtremum(t *testing.T) {
	for seed := range 8 {
		g := newGenerator(t, seed, dag.Goal(seed%2))
		best := g.secret(9)
		for range 2*selection.ParallelChains + seed {
			pair := [2]traced{best, g.secret(9)}
			best = g.choose(g.apply(comparisons[1+seed/4], pair[0], pair[1]), pair[seed/2%2], pair[1-seed/2%2])
		}
		g.check([]traced{best})
	}
}
