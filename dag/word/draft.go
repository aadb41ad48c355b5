package word

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
)

// A draft is a sum on its way to a heap. Products become rows and bits, and rows
// become bits, each after the drafts of a stage have shared what they can.
type draft struct {
	*tally
	rows     []row
	products []bitProduct
}

// A bitProduct is x·y·scale, where the scale is plus or minus a power of two.
type bitProduct struct {
	x, y  factor
	scale u128
}

func newDraft(width int) *draft { return &draft{tally: newTally(width)} }

// minSplitSquare is the length from which the halves of a square are worth recoding.
const minSplitSquare = 10

func (d *draft) addProduct(x, y factor, scale u128) {
	room := d.room(scale)
	if room <= 0 || len(x.bits) == 0 || len(y.bits) == 0 {
		return
	}
	p := bitProduct{x.cut(room), y.cut(room), scale}
	if p.isSquare() && len(p.x.bits) >= minSplitSquare {
		half := len(p.x.bits) / 2
		p.x.readers = 1
		low, high := p.x.split(half)
		d.addProduct(low, low, scale)
		d.addProduct(low, high, scale.shl(half+1))
		d.addProduct(high, high, scale.shl(2*half))
		return
	}
	// Elements of one array end up on the same side, however the source wrote them.
	if p.y.bits[0] < p.x.bits[0] {
		p = p.swapped()
	}
	d.products = append(d.products, p)
}

func (p bitProduct) swapped() bitProduct { return bitProduct{p.y, p.x, p.scale} }

func (p bitProduct) isSquare() bool {
	return p.x.signed == p.y.signed && slices.Equal(p.x.bits, p.y.bits)
}

// addUp builds sums of which none reads another, and returns the bits of each.
func (c logic) addUp(drafts []*draft) [][]dag.Bit {
	// All that works on whole words takes an adder first, and so adds depth.
	if !c.shallow {
		for _, d := range drafts {
			c.factorOut(d)
		}
		c.halveMatrixProducts(drafts)
		c.multiplyInPairs(drafts)
	}
	for _, d := range drafts {
		for _, p := range d.products {
			if c.ctx.Err() != nil {
				break
			}
			c.multiply(d, p)
		}
	}
	if !c.shallow {
		c.shareRows(drafts)
	}
	heaps := make([]*heap, len(drafts))
	for i, d := range drafts {
		for _, r := range d.rows {
			d.addRow(r)
		}
		heaps[i] = d.heap()
		*d = draft{}
	}
	c.shareBits(heaps)
	sums := make([][]dag.Bit, len(heaps))
	for i, h := range heaps {
		sums[i] = c.reduce(h)
	}
	return sums
}

// factorOut rewrites a·b + a·c as a·(b + c).
func (c logic) factorOut(d *draft) {
	if len(d.products) < 2 {
		return
	}
	type common struct {
		x    string
		room int
	}
	counts := map[common]int{}
	sides := func(p bitProduct) (x, y common) {
		return common{p.x.key(), d.room(p.scale)}, common{p.y.key(), d.room(p.scale)}
	}
	for _, p := range d.products {
		x, y := sides(p)
		counts[x]++
		counts[y]++
	}
	for i, p := range d.products {
		if x, y := sides(p); counts[y] > counts[x] {
			d.products[i] = p.swapped()
		}
	}
	groups := groupBy(d.products, func(p bitProduct) common {
		x, _ := sides(p)
		return x
	})
	d.products = nil
	for _, group := range groups {
		p := group[0]
		if len(group) > 1 {
			rows := make([]row, len(group))
			for i, q := range group {
				rows[i] = row{q.y, signOf(!d.same(q.scale, p.scale))}
			}
			p.y = c.addRows(d.room(p.scale), rows...)
		}
		d.addProduct(p.x, p.y, p.scale)
	}
}

// signOf returns -1 or 1.
func signOf(negative bool) u128 {
	if negative {
		return one.neg()
	}
	return one
}

// groupBy gathers items with the same key, in order of first appearance.
func groupBy[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	places := map[K]int{}
	for _, item := range items {
		k := key(item)
		at, ok := places[k]
		if !ok {
			at, places[k] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], item)
	}
	return groups
}
