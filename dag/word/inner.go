package word

import (
	"cmp"
	"slices"
	"strings"
)

// An innerProduct is all products of one draft that have the same lengths, and
// the same scale but for its sign.
type innerProduct []bitProduct

// takeInnerProducts moves the products out of d, but leaves the squares.
func (d *draft) takeInnerProducts() (inner []innerProduct) {
	type shape struct {
		x, y, room int
		xs, ys     bool
		square     bool
	}
	groups := groupBy(d.products, func(p bitProduct) shape {
		return shape{len(p.x.bits), len(p.y.bits), d.room(p.scale), p.x.signed, p.y.signed, p.isSquare()}
	})
	d.products = nil
	for _, group := range groups {
		if len(group) < 2 || group[0].isSquare() {
			d.products = append(d.products, group...)
			continue
		}
		// Sums over the same vector list it in the same order.
		slices.SortStableFunc(group, func(p, q bitProduct) int { return cmp.Compare(p.x.bits[0], q.x.bits[0]) })
		inner = append(inner, group)
	}
	return inner
}

// keys identifies the two vectors.
func (v innerProduct) keys() (x, y string) {
	var xs, ys strings.Builder
	for _, p := range v {
		xs.WriteString(p.x.key())
		ys.WriteString(p.y.key())
	}
	return xs.String(), ys.String()
}

// An ownedProduct is an inner product with the draft that it came from.
type ownedProduct struct {
	innerProduct
	owner *draft
}

// chop takes the inner products out of all drafts, in pieces of an even length up
// to limit, and counts how often each vector occurs.
func chop(drafts []*draft, limit int) (pieces []ownedProduct, counts map[string]int) {
	counts = map[string]int{}
	for _, d := range drafts {
		for _, v := range d.takeInnerProducts() {
			even := len(v) &^ 1
			d.products = append(d.products, v[even:]...)
			for piece := range slices.Chunk(v[:even], min(limit, even)) {
				x, y := piece.keys()
				counts[x]++
				counts[y]++
				pieces = append(pieces, ownedProduct{piece, d})
			}
		}
	}
	return pieces, counts
}

// multiplyInPairs builds products two at a time, where that is cheaper.
func (c logic) multiplyInPairs(drafts []*draft) {
	pairs, counts := chop(drafts, 2)
	for _, pair := range pairs {
		if c.ctx.Err() != nil {
			break
		}
		p, q, d := pair.innerProduct[0], pair.innerProduct[1], pair.owner
		x, y := pair.keys()
		room := d.room(p.scale)
		cost := pairCost(p.x, p.y, room, counts[x])
		if other := pairCost(p.y, p.x, room, counts[y]); other < cost {
			p, q, cost = p.swapped(), q.swapped(), other
		}
		if cost < singleCost(p.x, p.y, room)+singleCost(q.x, q.y, room) {
			c.multiplyPair(d, p, q)
		} else {
			d.products = append(d.products, p, q)
		}
	}
}

// twoCost is the least cost of two products.
func twoCost(x, y factor, room, xSums, ySums int) int {
	x.readers, y.readers = xSums, ySums
	return min(pairCost(x, y, room, xSums), pairCost(y, x, room, ySums), 2*singleCost(x, y, room))
}

// halveMatrixProducts applies Winograd's identity ab + cd = (a + d)(c + b) - ac - bd.
// It pays where both vectors meet many others, since ac and bd are made once.
func (c logic) halveMatrixProducts(drafts []*draft) {
	type vector struct {
		key  string
		room int
	}
	made := map[vector]factor{}
	pieces, counts := chop(drafts, 1<<30)
	for _, piece := range pieces {
		if c.ctx.Err() != nil {
			break
		}
		v, d := piece.innerProduct, piece.owner
		x, y := v.keys()
		scale, room := v[0].scale, d.room(v[0].scale)
		if slices.ContainsFunc(v, func(p bitProduct) bool { return !d.same(p.scale, scale) }) || !v.halves(room, counts[x], counts[y]) {
			d.products = append(d.products, v...)
			continue
		}
		for k := 0; k < len(v); k += 2 {
			p, q := v[k], v[k+1]
			d.addProduct(c.addRows(room, row{p.x, one}, row{q.y, one}), c.addRows(room, row{q.x, one}, row{p.y, one}), scale)
		}
		for _, side := range [...]vector{{x, room}, {y, room}} {
			if _, ok := made[side]; !ok {
				made[side] = c.neighbourProducts(v, room)
			}
			d.rows = append(d.rows, row{made[side], scale.neg()})
			for k, p := range v {
				v[k] = p.swapped()
			}
		}
	}
}

// halves reports whether Winograd's identity pays, given how many sums read each vector.
func (v innerProduct) halves(room, xSums, ySums int) bool {
	x, y := v[0].x, v[0].y
	longer := x
	if len(y.bits) > len(x.bits) {
		longer = y
	}
	sum := factor{bits: append(slices.Clip(longer.bits), longer.bits[0]), signed: x.signed || y.signed}.cut(room)
	each := twoCost(sum, sum, room, 1, 1) + 4*len(sum.bits) + twoCost(x, x, room, 1, 1)/xSums + twoCost(y, y, room, 1, 1)/ySums
	return len(v)*each/4+2*min(room, 2*len(sum.bits)+8) < len(v)*twoCost(x, y, room, xSums, ySums)/2
}

// neighbourProducts returns x0·x1 + x2·x3 + ... modulo 2^room.
func (c logic) neighbourProducts(v innerProduct, room int) factor {
	d := newDraft(min(room, 2*v[0].x.signedLength()+u128{lo: uint64(len(v))}.length()-2))
	for k := 0; k < len(v); k += 2 {
		d.addProduct(v[k].x, v[k+1].x, one)
	}
	return factor{bits: c.addUp([]*draft{d})[0], signed: true}
}
