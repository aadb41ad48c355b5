package scaled

import (
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// Expand replaces every heap with adders.
func Expand(g *logic.Graph, roots []logic.Lit) (*logic.Graph, []logic.Lit) {
	if len(g.Heaps) == 0 {
		return g, roots
	}
	return g.Rewrite(roots, nil, func(out *logic.Graph, _ *logic.Heap, width int, addends []logic.Addend) []logic.Lit {
		return addUp(out, columnsOf(out, width, addends), false)
	})
}

// chooseAdders replaces the heaps for which adders are cheaper than a read-out. Both take
// about one bootstrap a column for two rows. But adders take any wire, and are selects
// where their operands are inputs; and a read-out's digits are fit for the next read-out.
func (o Options) chooseAdders(g *logic.Graph, roots []logic.Lit) (*logic.Graph, []logic.Lit) {
	keepDepth := o.KeepDepth
	all, live := readersOf(g, roots)
	wanted := make([]bool, len(g.Nodes)) // as the output of a bootstrap
	controls := make([]int32, len(g.Nodes))
	for i, n := range slices.Backward(g.Nodes) {
		if live[i] && n.Op == logic.Mux {
			controls[n.In[0].Node()]++
		}
		wanted[i] = wanted[i] || controls[i] > 1
		if h := g.Opens(uint32(i)); live[i] && h != nil && adderCost(g, h.Width, h.Addends) > 1.5*quickCost*float64(h.Width) {
			for in := range g.Reads(uint32(i)) {
				wanted[in.Node()] = true
			}
		}
	}
	return g.Rewrite(roots, nil, func(out *logic.Graph, h *logic.Heap, width int, addends []logic.Addend) []logic.Lit {
		old := slices.DeleteFunc(slices.Clone(h.Addends), func(a logic.Addend) bool { return int(a.Column) >= width })
		adders := adderCost(g, width, old)
		for _, isWanted := range wanted[h.First:][:width] {
			if isWanted && !keepDepth {
				adders += quickCost
			}
		}
		if o.favourReadouts {
			adders *= 1 + 2/float64(width)
		}
		switch readout := readoutCost(g, all, width, old); {
		case keepDepth && adders <= 2*readout || adders <= readout:
			return addUp(out, columnsOf(out, width, addends), keepDepth)
		case keepDepth:
			return addInBands(out, width, addends)
		}
		return out.Sum(width, addends)
	})
}

// adderCost estimates the cost of a heap as AND gates and adders.
func adderCost(g *logic.Graph, width int, addends []logic.Addend) (cost float64) {
	heights, given := make([]int, width), make([]int, width)
	for _, a := range addends {
		heights[a.Column]++
		switch {
		case a.Guard == logic.True && (a.Bit == logic.True || isInput(g, a.Bit)):
			given[a.Column]++
		case a.Guard == logic.True:
		case isInput(g, a.Bit) || isInput(g, a.Guard):
			cost += selectCost
		default:
			cost += quickCost
		}
	}
	carries := 0
	for column, height := range heights[:width-1] {
		carries = (height + carries) / 2
		selected := min(carries, given[column]/2)
		if height == 1 && given[column] == 1 {
			selected = min(carries, 1)
		}
		cost += float64(carries-selected)*quickCost + float64(selected)*(2*selectorCost+6*selectCost)
	}
	return cost
}

// readoutCost estimates the cost of a heap as a read-out.
func readoutCost(g *logic.Graph, all []readers, width int, addends []logic.Addend) float64 {
	cost := quickCost * (float64(width) - 0.5)
	for i, a := range addends {
		if i == 0 || addends[i-1].Bit != a.Bit && a.Guard == logic.True {
			cost += addendCost(g, a.Bit.Node()) / float64(max(all[a.Bit.Node()].heaps, 1))
		}
		if a.Guard != logic.True && (i == 0 || addends[i-1].Guard != a.Guard) {
			cost += liftPrice(g, a.Guard.Node())
		}
	}
	return cost
}

func columnsOf(g *logic.Graph, width int, addends []logic.Addend) [][]logic.Lit {
	columns := make([][]logic.Lit, width)
	for _, a := range addends {
		if bit := g.And(a.Bit, a.Guard); bit != logic.False {
			columns[a.Column] = append(columns[a.Column], bit)
		}
	}
	return columns
}

// addUp is column compression, as in Wallace's and Dadda's multipliers. For size it goes
// on to one row, which ripples the carries; for depth it leaves two to addRows.
func addUp(g *logic.Graph, columns [][]logic.Lit, keepDepth bool) []logic.Lit {
	keep := 1
	if keepDepth {
		keep = 2
	}
	rows := [2][]logic.Lit{make([]logic.Lit, len(columns)), make([]logic.Lit, len(columns))}
	var carries []logic.Lit
	for i, column := range columns {
		// Inputs and constants come first, so that they meet in one adder.
		slices.Sort(column)
		column, carries = append(column, carries...), nil
		for len(column) > keep {
			x, y, z, taken := column[0], column[1], logic.False, 2
			if (len(column)-keep)%2 == 0 {
				z, taken = column[2], 3
			}
			column = append(column[taken:], g.Xor3(x, y, z))
			if carry := g.Maj(x, y, z); carry != logic.False {
				carries = append(carries, carry)
			}
		}
		for k, bit := range column {
			rows[k][i] = bit
		}
	}
	if keepDepth {
		return addRows(g, rows[0], rows[1])
	}
	return rows[0]
}

// addRows is a Manchester carry chain: each carry is a multiplexer, steered by the XOR of
// its column. Those XORs are all lifted at once, so the adder is one bootstrap deep.
func addRows(g *logic.Graph, x, y []logic.Lit) []logic.Lit {
	sum, carry := make([]logic.Lit, len(x)), logic.False
	for i := range sum {
		propagates := g.Xor(x[i], y[i])
		sum[i], carry = g.Xor(propagates, carry), g.Mux(propagates, carry, min(x[i], y[i]))
	}
	return sum
}

// addInBands shortens a read-out, whose digits come one after another. Bands of columns
// are read out side by side. Each band's sum overlaps only the next band, so they make two rows.
func addInBands(g *logic.Graph, width int, addends []logic.Addend) []logic.Lit {
	heights := make([]int, width)
	for _, a := range addends {
		heights[a.Column]++
	}
	band := max(bits.Len(uint(slices.Max(heights)-1)), 1)
	if width <= 2*band+2 {
		return g.Sum(width, addends)
	}
	bands := make([][]logic.Addend, (width+band-1)/band)
	for _, a := range addends {
		bands[int(a.Column)/band] = append(bands[int(a.Column)/band], a)
	}
	rows := [2][]logic.Lit{make([]logic.Lit, width), make([]logic.Lit, width)}
	for i, part := range bands {
		copy(rows[i%2][i*band:], g.Sum(min(width, (i+2)*band), part)[i*band:])
	}
	return addRows(g, rows[0], rows[1])
}
