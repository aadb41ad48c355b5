package logic

import (
	"cmp"
	"iter"
	"math/big"
	"slices"
)

// An Addend is a bit of weight 2^Column, which counts only if its guard is true.
type Addend struct {
	Bit, Guard Lit
	Column     int32
}

// A Heap is a bit heap: a sum of addends modulo 2^Width. Its digits are the nodes from
// First on, lowest first. The addends are sorted by guard, then by bit, then by column.
type Heap struct {
	Addends []Addend
	Width   int
	First   uint32
}

// HeapOf returns the heap of a Digit.
func (g *Graph) HeapOf(node uint32) *Heap { return &g.Heaps[g.Nodes[node].In[0]] }

// Opens returns the heap whose first digit a node is, or nil.
func (g *Graph) Opens(node uint32) *Heap {
	if g.Nodes[node].Op == Digit && g.HeapOf(node).First == node {
		return g.HeapOf(node)
	}
	return nil
}

// Reads yields a node's operands, or for the first digit of a heap its bits and guards.
func (g *Graph) Reads(node uint32) iter.Seq[Lit] {
	return func(yield func(Lit) bool) {
		for _, in := range g.Nodes[node].Operands() {
			if !yield(in) {
				return
			}
		}
		if h := g.Opens(node); h != nil {
			for _, a := range h.Addends {
				if !yield(a.Bit) || !yield(a.Guard) {
					return
				}
			}
		}
	}
}

// Sum returns the low bits of a sum, and takes over the addends. Columns that need no
// adding, at either end, get no digit.
func (g *Graph) Sum(width int, addends []Addend) []Lit {
	addends = simplified(width, addends)
	heights := make([]int, width)
	for _, a := range addends {
		heights[a.Column]++
	}
	low := 0
	for low < width && heights[low] <= 1 {
		low++
	}
	top := min(width, Length(heights))
	if low == top-1 { // its carries are not wanted, so it is a parity
		low++
	}
	bits := make([]Lit, width)
	addends = slices.DeleteFunc(addends, func(a Addend) bool {
		if int(a.Column) < low {
			bits[a.Column] = g.Xor(bits[a.Column], g.And(a.Bit, a.Guard))
		}
		return int(a.Column) < low
	})
	if low >= top {
		return bits
	}
	for i := range addends {
		addends[i].Column -= int32(low)
	}
	first := g.internHeap(Heap{Addends: addends, Width: top - low})
	for i := low; i < top; i++ {
		bits[i] = Of(first + uint32(i-low))
	}
	return bits
}

// Length returns the number of bits in the greatest sum of columns of these heights.
func Length(heights []int) (length int) {
	for i, carry := 0, 0; i < len(heights) || carry > 0; i, carry = i+1, carry/2 {
		if i < len(heights) {
			carry += heights[i]
		}
		if carry > 0 {
			length = i + 1
		}
	}
	return length
}

// simplified drops the addends that cannot count, adds up the constants, and sorts.
func simplified(width int, addends []Addend) []Addend {
	var constant, power big.Int
	kept := addends[:0]
	for _, a := range addends {
		if a.Bit == True || a.Bit == a.Guard {
			a.Bit, a.Guard = a.Guard, True
		}
		switch {
		case int(a.Column) >= width || a.Bit == False || a.Guard == False || a.Bit == a.Guard.Not():
		case a.Bit == True:
			constant.Add(&constant, power.Lsh(power.SetInt64(1), uint(a.Column)))
		default:
			kept = append(kept, a)
		}
	}
	for column := range min(width, constant.BitLen()) {
		if constant.Bit(column) != 0 {
			kept = append(kept, Addend{True, True, int32(column)})
		}
	}
	slices.SortFunc(kept, func(a, b Addend) int {
		return cmp.Or(cmp.Compare(a.Guard, b.Guard), cmp.Compare(a.Bit, b.Bit), cmp.Compare(a.Column, b.Column))
	})
	return kept
}

func (g *Graph) internHeap(h Heap) (first uint32) {
	hash := uint64(h.Width)
	for _, a := range h.Addends {
		hash = (hash ^ hash>>29 + uint64(a.Bit)<<32 + uint64(a.Guard)) * 0x9e3779b97f4a7c15
		hash += uint64(a.Column)
	}
	if i, ok := g.heapAt[hash]; ok && g.Heaps[i].Width == h.Width && slices.Equal(g.Heaps[i].Addends, h.Addends) {
		return g.Heaps[i].First
	}
	if g.heapAt == nil {
		g.heapAt = map[uint64]int{}
	}
	g.heapAt[hash], h.First = len(g.Heaps), uint32(len(g.Nodes))
	for column := range h.Width {
		g.intern(Digit, Lit(len(g.Heaps)), Lit(column), False)
	}
	g.Heaps = append(g.Heaps, h)
	return h.First
}

// simulate writes the values of the digits, given those of earlier nodes.
func (h *Heap) simulate(values []uint64) {
	digits := values[h.First:][:h.Width]
	for _, a := range h.Addends {
		carry := a.Bit.In(values) & a.Guard.In(values)
		for i := int(a.Column); carry != 0 && i < len(digits); i++ {
			digits[i], carry = digits[i]^carry, digits[i]&carry
		}
	}
}

// Rewrite copies what the roots depend on into a new graph, and returns it with their
// literals there. Each gate is made by gate, or copied if that declines; each heap is made
// by sum, from addends that are already translated, and only as wide as it is read.
// Either function may be nil. The table translates the nodes so far.
func (g *Graph) Rewrite(roots []Lit,
	gate func(out *Graph, node uint32, table []Lit) (Lit, bool),
	sum func(out *Graph, old *Heap, width int, addends []Addend) []Lit,
) (*Graph, []Lit) {
	out, table, live := New(len(g.Nodes)), make([]Lit, len(g.Nodes)), g.Live(roots)
	for _, node := range g.Inputs {
		table[node] = out.Input()
	}
	for i, n := range g.Nodes {
		h := g.Opens(uint32(i))
		switch {
		case !live[i]:
		case h != nil:
			width := h.Width
			for !live[i+width-1] {
				width--
			}
			addends := make([]Addend, 0, len(h.Addends))
			for _, a := range h.Addends {
				if int(a.Column) < width {
					addends = append(addends, Addend{a.Bit.Through(table), a.Guard.Through(table), a.Column})
				}
			}
			if sum == nil {
				copy(table[i:], out.Sum(width, addends))
			} else {
				copy(table[i:], sum(out, h, width, addends))
			}
		case n.Op.Arity() > 0:
			made := false
			if gate != nil {
				table[i], made = gate(out, uint32(i), table)
			}
			if !made {
				table[i] = out.Add(n.Op, n.In[0].Through(table), n.In[1].Through(table), n.In[2].Through(table))
			}
		}
	}
	return out, AllThrough(table, roots)
}
