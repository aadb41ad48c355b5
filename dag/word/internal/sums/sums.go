// Package sums builds sums of words and products. A sum goes through three forms:
//
//	Sum     products, multiples of words (rows), and weighted bits
//	BitSum  weighted bits alone, after makePartialProducts (product.go, innerproduct.go)
//	Heap    bits in columns, which Compress adds up (heap.go)
//
// AddUp takes several sums through them together, so that they can share adders (share.go).
// For a scaled set it makes no adders, and hands each sum whole to the mapper (scaled.go).
package sums

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A Builder makes the logic of sums.
type Builder struct{ bitvec.Builder }

// A Sum is a sum of products, rows and bits, modulo a power of two.
type Sum struct {
	*BitSum
	Rows     []Row
	products []bitProduct
}

// A bitProduct is x·y·scale, where the scale is plus or minus a power of two.
type bitProduct struct {
	x, y  Factor
	scale u128.Int
}

func New(width int) *Sum { return &Sum{BitSum: NewBitSum(width)} }

// minSplitSquare is the length from which the halves of a square are worth recoding.
const minSplitSquare = 10

func (d *Sum) AddProduct(x, y Factor, scale u128.Int) {
	liveBits := d.liveBits(scale)
	if liveBits <= 0 || len(x.Bits) == 0 || len(y.Bits) == 0 {
		return
	}
	p := bitProduct{x.cut(liveBits), y.cut(liveBits), scale}
	if p.isSquare() && len(p.x.Bits) >= minSplitSquare {
		half := len(p.x.Bits) / 2
		p.x.readers = 1
		low, high := p.x.split(half)
		d.AddProduct(low, low, scale)
		d.AddProduct(low, high, scale.Shl(half+1))
		d.AddProduct(high, high, scale.Shl(2*half))
		return
	}
	// Elements of one array end up on the same side, however the source wrote them.
	if p.y.Bits[0] < p.x.Bits[0] {
		p = p.swapped()
	}
	d.products = append(d.products, p)
}

func (p bitProduct) swapped() bitProduct { return bitProduct{p.y, p.x, p.scale} }

func (p bitProduct) isSquare() bool {
	return p.x.signed == p.y.signed && slices.Equal(p.x.Bits, p.y.Bits)
}

// AddUp builds sums of which none reads another, and returns the bits of each.
func (c Builder) AddUp(stage []*Sum) [][]dag.Bit {
	if c.Gates.Scaled() {
		return c.readOutEach(stage)
	}
	c.makePartialProducts(stage)
	// Sharing whole words takes an adder first, and so adds depth.
	if !c.Shallow {
		c.shareRows(stage)
	}
	heaps := make([]*Heap, len(stage))
	for i, d := range stage {
		for _, r := range d.Rows {
			d.AddRow(r)
		}
		heaps[i] = d.Heap()
		*d = Sum{}
	}
	c.shareBits(heaps)
	results := make([][]dag.Bit, len(heaps))
	for i, h := range heaps {
		results[i] = c.Compress(h)
	}
	return results
}

// makePartialProducts turns the products of each sum into rows and bits.
func (c Builder) makePartialProducts(stage []*Sum) {
	// These three take an adder first, and so add depth.
	if !c.Shallow {
		for _, d := range stage {
			c.factorOut(d)
		}
		c.halveMatrixProducts(stage)
		c.multiplyInPairs(stage)
	}
	for _, d := range stage {
		for _, p := range d.products {
			if c.Ctx.Err() != nil {
				break
			}
			c.multiply(d, p)
		}
	}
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
