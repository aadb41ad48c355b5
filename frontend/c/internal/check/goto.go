package check

import (
	"slices"

	"modernc.org/cc/v4"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// A label is the target of gotos.
type label struct {
	ir.Label
	number int // in the order of placing, from 1; 0 until it is placed
	token  cc.Token
	pos    diag.Pos
}

func (c *checker) label(name cc.Token) *label {
	if c.labels[name.SrcStr()] == nil {
		c.labels[name.SrcStr()] = &label{Label: ir.Label{Name: name.SrcStr()}}
	}
	return c.labels[name.SrcStr()]
}

// An item is a statement of a block, with the number of labels that were placed before it.
type item struct {
	*ir.Stmt
	marks int
}

// closeLoops takes the backward gotos from the given one on, all of which are in the
// last of a block's items. If a goto's label is in the block too, the items from the
// label to the goto become a Repeat. Loops that overlap without nesting become one.
func (c *checker) closeLoops(items []item, from int) []item {
	gotos := slices.Clone(c.backward[from:])
	c.backward = c.backward[:from]
	for _, l := range gotos {
		first := len(items) - 1
		for first >= 0 && items[first].marks >= l.number {
			first--
		}
		if first < 0 {
			c.backward = append(c.backward, l)
			continue
		}
		loop := items[first].Stmt
		if loop.Kind != ir.Repeat {
			loop = &ir.Stmt{Kind: ir.Repeat, Pos: l.pos, Body: []*ir.Stmt{loop}, Entered: true}
		}
		for _, later := range items[first+1:] {
			loop.Body = append(loop.Body, later.Stmt)
		}
		if !slices.Contains(loop.Targets, &l.Label) {
			loop.Targets, loop.Bound = append(loop.Targets, &l.Label), max(loop.Bound, c.bound(l.token))
		}
		items[first].Stmt, items = loop, items[:first+1]
	}
	return items
}
