package cover

import (
	"math/bits"
	"slices"
	"sync"
)

// Truth tables over a cut's three leaves, the first leaf lowest.
var leafTables = [3]uint8{0xaa, 0xcc, 0xf0}

// coreLeaves lists, as masks, the sets of leaves that a core can have. A core is
// the AND of two leaves or the majority of three. Negating leaves gives four
// variants of it, and each is a free sum of any other and the leaves; so one
// bootstrap serves all that is built on the same leaves.
var coreLeaves = [4]uint8{0b011, 0b101, 0b110, 0b111}

// A formula computes a function of a cut as a sum modulo 4 of its leaves and of up
// to two cores, or as the high bit of such a sum.
type formula struct {
	sign     bool
	constant int32
	leaves   [3]int32
	cores    []coreUse
	// whole marks the leaves needed as bits, and doubled those needed only at weight 2.
	whole, doubled uint8
	noise          float64 // with the best variants of the cores
}

type coreUse struct {
	leaves uint8
	weight int32
	noise  [4]float64 // of the formula, by this core's variant
}

// A linear is a constant and the weights of three leaves.
type linear struct {
	constant int32
	leaves   [3]int32
}

// variant returns the leaves that a variant of a core negates, and how the plain
// core follows from it: plain = weight·variant + rest.
func variant(leaves uint8, index int) (negated uint8, weight int32, rest linear) {
	first, last := bits.TrailingZeros8(leaves), bits.Len8(leaves)-1
	switch {
	case index == 0:
		return 0, 1, rest
	case leaves == 0b111: // MAJ(a,b,c) + MAJ(NOT a,b,c) = b + c
		rest.leaves = [3]int32{1, 1, 1}
		rest.leaves[index-1] = 0
		return 1 << (index - 1), -1, rest
	case index == 1: // ab + (NOT a)b = b
		rest.leaves[last] = 1
		return 1 << first, -1, rest
	case index == 2:
		rest.leaves[first] = 1
		return 1 << last, -1, rest
	}
	rest.constant, rest.leaves[first], rest.leaves[last] = -1, 1, 1
	return leaves, 1, rest
}

// Formulas that follow from a node's operation, and not from a truth table.
const (
	joinFormula  = iota // the sum of two leaves, which only a Join can vouch for
	closeFormula        // the bootstrap of an open goal
)

// A formulaLibrary holds every formula worth trying, by truth table.
type formulaLibrary struct {
	formulas []formula
	byTable  [256][]uint16
	rank     [256]int // the fewest bootstraps that a table takes on its own
}

// formulas are found by trying every sum, so none is wrong or forgotten.
var formulas = sync.OnceValue(func() *formulaLibrary {
	var found [256][]formula
	try := func(cores ...coreUse) {
		for code := range 256 {
			r := formula{constant: int32(code & 3), cores: cores}
			for i := range r.leaves {
				r.leaves[i] = [4]int32{0, 1, 2, -1}[code>>(2*i+2)&3]
			}
			low, high := r.tables()
			if high == 0 {
				found[low] = offer(found[low], r, low)
			}
			if r.sign = true; len(cores) < 2 {
				found[high] = offer(found[high], r, high)
			}
		}
	}
	try()
	for i, first := range coreLeaves {
		for _, weight := range []int32{1, -1, -2} {
			try(coreUse{leaves: first, weight: weight})
			for _, second := range coreLeaves[i+1:] {
				for _, other := range []int32{1, -1, -2} {
					try(coreUse{leaves: first, weight: weight}, coreUse{leaves: second, weight: other})
				}
			}
		}
	}
	library := &formulaLibrary{formulas: []formula{joinFormula: {whole: 0b011, noise: 2}, closeFormula: {sign: true, leaves: [3]int32{2}}}}
	for table, list := range found {
		library.rank[table] = 3
		for _, r := range list {
			library.rank[table] = min(library.rank[table], len(r.cores)+int(r.bootstraps()))
			library.byTable[table] = append(library.byTable[table], uint16(len(library.formulas)))
			library.formulas = append(library.formulas, r)
		}
	}
	return library
})

// bootstraps returns the formula's own cost, without its cores.
func (r *formula) bootstraps() int32 {
	if r.sign {
		return 1
	}
	return 0
}

// tables returns the truth tables of the two bits of the formula's sum.
func (r *formula) tables() (low, high uint8) {
	add := func(table uint8, weight int32) {
		one, two := table&-uint8(weight&1), table&-uint8(weight>>1&1)
		low, high = low^one, high^two^low&one
	}
	add(0xff, r.constant)
	for i, weight := range r.leaves {
		add(leafTables[i], weight)
	}
	for _, c := range r.cores {
		a, b, third := leafTables[0]&-(c.leaves&1), leafTables[1]&-(c.leaves>>1&1), leafTables[2]&-(c.leaves>>2)
		add(a&b|third&(a|b), c.weight)
	}
	return low, high
}

// offer adds a formula to those of a table, and keeps the ones that no other beats.
func offer(list []formula, r formula, table uint8) []formula {
	for i, weight := range r.leaves {
		r.whole |= uint8(weight&1) << i
		r.doubled |= uint8(weight>>1&1) << i
	}
	for _, c := range r.cores {
		r.whole |= c.leaves
	}
	r.doubled &^= r.whole
	if r.whole|r.doubled != support(table) {
		return list
	}
	// A lone AND or majority is its own core, where others can share it.
	if r.sign && len(r.cores) == 0 && slices.Contains(coreTables(), table) {
		return list
	}
	if slices.ContainsFunc(list, func(other formula) bool { return other.needsLess(&r) && !r.needsLess(&other) }) {
		return list
	}
	r.weighNoise()
	if slices.ContainsFunc(list, func(other formula) bool { return other.needsLess(&r) && other.noise <= r.noise }) {
		return list
	}
	return append(slices.DeleteFunc(list, func(other formula) bool { return r.needsLess(&other) }), r)
}

// coreTables lists every variant of every core, and their complements.
var coreTables = sync.OnceValue(func() []uint8 {
	var tables []uint8
	for _, leaves := range coreLeaves {
		for index := range 4 {
			negated, _, _ := variant(leaves, index)
			var r formula
			for i := range r.leaves {
				flip := int32(negated >> i & 1)
				r.leaves[i], r.constant = int32(leaves>>i&1)*(1-2*flip), r.constant+flip
			}
			_, high := r.tables()
			tables = append(tables, high, ^high)
		}
	}
	return tables
})

// needsLess reports whether r needs nothing that the other does not.
func (r *formula) needsLess(other *formula) bool {
	for _, c := range r.cores {
		if !slices.ContainsFunc(other.cores, func(d coreUse) bool { return d.leaves == c.leaves }) {
			return false
		}
	}
	return (!r.sign || other.sign) && r.whole&^other.whole == 0
}

// weighNoise finds the sum of squared weights under each choice of variants.
func (r *formula) weighNoise() {
	r.cores = slices.Clone(r.cores)
	const unset = 1000
	r.noise = unset
	for i := range r.cores {
		r.cores[i].noise = [4]float64{unset, unset, unset, unset}
	}
	for choice := range 1 << (2 * len(r.cores)) {
		leaves, noise := r.leaves, 0.0
		for i, c := range r.cores {
			_, _, rest := variant(c.leaves, choice>>(2*i)&3)
			for j := range leaves {
				leaves[j] += c.weight * rest.leaves[j]
			}
			noise += float64(c.weight * c.weight)
		}
		for _, weight := range leaves {
			// A leaf may be loud already, whereas a core is fresh.
			noise += [4]float64{0, 1.25, 5, 1.25}[weight&3]
		}
		r.noise = min(r.noise, noise)
		for i := range r.cores {
			least := &r.cores[i].noise[choice>>(2*i)&3]
			*least = min(*least, noise)
		}
	}
}

// support returns the mask of the leaves that a table depends on.
func support(table uint8) (mask uint8) {
	for i, leaf := range leafTables {
		if (table&leaf)>>(1<<i) != table&^leaf {
			mask |= 1 << i
		}
	}
	return mask
}
