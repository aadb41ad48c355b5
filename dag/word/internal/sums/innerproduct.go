package sums

import (
	"cmp"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// factorOut rewrites a·b + a·c as a·(b + c).
func (c Builder) factorOut(d *Sum) {
	if len(d.products) < 2 {
		return
	}
	type common struct {
		x        string
		liveBits int
	}
	counts := map[common]int{}
	sides := func(p bitProduct) (x, y common) {
		return common{p.x.key(), d.liveBits(p.scale)}, common{p.y.key(), d.liveBits(p.scale)}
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
			rows := make([]Row, len(group))
			for i, q := range group {
				rows[i] = Row{q.y, u128.Sign(!d.same(q.scale, p.scale))}
			}
			p.y = c.AddRows(d.liveBits(p.scale), rows...)
		}
		d.AddProduct(p.x, p.y, p.scale)
	}
}

// An innerProduct is all products of one sum that have the same lengths, and
// the same scale but for its sign.
type innerProduct []bitProduct

// takeInnerProducts moves the products out of d, but leaves the squares.
func (d *Sum) takeInnerProducts() (inner []innerProduct) {
	type shape struct {
		x, y, liveBits int
		xs, ys         bool
		square         bool
	}
	groups := groupBy(d.products, func(p bitProduct) shape {
		return shape{len(p.x.Bits), len(p.y.Bits), d.liveBits(p.scale), p.x.signed, p.y.signed, p.isSquare()}
	})
	d.products = nil
	for _, group := range groups {
		if len(group) < 2 || group[0].isSquare() {
			d.products = append(d.products, group...)
			continue
		}
		// Sums over the same vector list it in the same order.
		slices.SortStableFunc(group, func(p, q bitProduct) int { return cmp.Compare(p.x.Bits[0], q.x.Bits[0]) })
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

// An ownedProduct is an inner product with the sum that it came from.
type ownedProduct struct {
	innerProduct
	owner *Sum
}

// splitInnerProducts takes the inner products out of all sums, in pieces of an even length up
// to limit, and counts how often each vector occurs.
func splitInnerProducts(stage []*Sum, limit int) (pieces []ownedProduct, counts map[string]int) {
	counts = map[string]int{}
	for _, d := range stage {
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
func (c Builder) multiplyInPairs(stage []*Sum) {
	pairs, counts := splitInnerProducts(stage, 2)
	for _, pair := range pairs {
		if c.Ctx.Err() != nil {
			break
		}
		p, q, d := pair.innerProduct[0], pair.innerProduct[1], pair.owner
		x, y := pair.keys()
		liveBits := d.liveBits(p.scale)
		cost := pairCost(p.x, p.y, liveBits, counts[x])
		if other := pairCost(p.y, p.x, liveBits, counts[y]); other < cost {
			p, q, cost = p.swapped(), q.swapped(), other
		}
		if cost < singleCost(p.x, p.y, liveBits)+singleCost(q.x, q.y, liveBits) {
			c.multiplyPair(d, p, q)
		} else {
			d.products = append(d.products, p, q)
		}
	}
}

// twoCost is the least cost of two products.
func twoCost(x, y Factor, liveBits, xSums, ySums int) int {
	x.readers, y.readers = xSums, ySums
	return min(pairCost(x, y, liveBits, xSums), pairCost(y, x, liveBits, ySums), 2*singleCost(x, y, liveBits))
}

// halveMatrixProducts applies Winograd's identity ab + cd = (a + d)(c + b) - ac - bd.
// It pays where both vectors meet many others, since ac and bd are made once.
func (c Builder) halveMatrixProducts(stage []*Sum) {
	type vector struct {
		key      string
		liveBits int
	}
	made := map[vector]Factor{}
	pieces, counts := splitInnerProducts(stage, 1<<30)
	for _, piece := range pieces {
		if c.Ctx.Err() != nil {
			break
		}
		v, d := piece.innerProduct, piece.owner
		x, y := v.keys()
		scale, liveBits := v[0].scale, d.liveBits(v[0].scale)
		if slices.ContainsFunc(v, func(p bitProduct) bool { return !d.same(p.scale, scale) }) || !v.halves(liveBits, counts[x], counts[y]) {
			d.products = append(d.products, v...)
			continue
		}
		for k := 0; k < len(v); k += 2 {
			p, q := v[k], v[k+1]
			d.AddProduct(c.AddRows(liveBits, Row{p.x, u128.One}, Row{q.y, u128.One}), c.AddRows(liveBits, Row{q.x, u128.One}, Row{p.y, u128.One}), scale)
		}
		for _, side := range [...]vector{{x, liveBits}, {y, liveBits}} {
			if _, ok := made[side]; !ok {
				made[side] = c.neighbourProducts(v, liveBits)
			}
			d.Rows = append(d.Rows, Row{made[side], scale.Neg()})
			for k, p := range v {
				v[k] = p.swapped()
			}
		}
	}
}

// halves reports whether Winograd's identity pays, given how many sums read each vector.
func (v innerProduct) halves(liveBits, xSums, ySums int) bool {
	x, y := v[0].x, v[0].y
	longer := x
	if len(y.Bits) > len(x.Bits) {
		longer = y
	}
	sum := Factor{Bits: append(slices.Clip(longer.Bits), longer.Bits[0]), signed: x.signed || y.signed}.cut(liveBits)
	each := twoCost(sum, sum, liveBits, 1, 1) + 4*len(sum.Bits) + twoCost(x, x, liveBits, 1, 1)/xSums + twoCost(y, y, liveBits, 1, 1)/ySums
	return len(v)*each/4+2*min(liveBits, 2*len(sum.Bits)+8) < len(v)*twoCost(x, y, liveBits, xSums, ySums)/2
}

// neighbourProducts returns x0·x1 + x2·x3 + ... modulo 2^liveBits.
func (c Builder) neighbourProducts(v innerProduct, liveBits int) Factor {
	d := New(min(liveBits, 2*v[0].x.signedLength()+u128.Int{Lo: uint64(len(v))}.Length()-2))
	for k := 0; k < len(v); k += 2 {
		d.AddProduct(v[k].x, v[k+1].x, u128.One)
	}
	return Factor{Bits: c.AddUp([]*Sum{d})[0], signed: true}
}
