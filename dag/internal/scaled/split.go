package scaled

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// A division is a heap as one read-out, or as parts whose sums are then added.
type division struct {
	*plan
	parts []*plan
	cost  float64
}

func (p *program) split(addends []logic.Addend, uses []digitUse, g grade) division {
	if whole := p.bestPlan(addends, uses, g); whole != nil {
		return division{plan: whole, cost: whole.cost}
	}
	// Plain addends go by column, so that each part's sum is short; rows of products stay whole.
	addends = slices.Clone(addends)
	slices.SortStableFunc(addends, func(a, b logic.Addend) int {
		if a.Guard == logic.True && b.Guard == logic.True {
			return cmp.Compare(a.Column, b.Column)
		}
		return cmp.Compare(a.Guard, b.Guard)
	})
	d := division{plan: &plan{}, cost: quickCost * float64(len(uses))}
	var divide func(addends []logic.Addend, try bool)
	divide = func(addends []logic.Addend, try bool) {
		heights := make([]int, len(uses))
		for _, a := range addends {
			heights[a.Column]++
		}
		width := min(len(uses), logic.Length(heights))
		if try && slices.Max(heights) <= 2 && addends[len(addends)-1].Guard == logic.True {
			d.parts = append(d.parts, &plan{addends: addends}) // adding these would not make them fewer
			return
		}
		if try {
			if part := p.bestPlan(normalised(slices.Clone(addends)), slices.Repeat([]digitUse{{read: true}}, width), g); part != nil {
				d.parts, d.cost = append(d.parts, part), d.cost+part.cost+float64(width-part.low)*(fineCost-quickCost)
				return
			}
		}
		// One less than a power of two is the most that some number of digits can count.
		at := len(addends) / 2
		if full := 1<<quickScale - 1; g == quick && len(addends) > full && len(addends) <= 2*full {
			at = full
		} else if g == quick && len(addends) > full {
			at = (len(addends)/full + 1) / 2 * full
		}
		divide(addends[:at], true)
		divide(addends[at:], true)
	}
	divide(addends, false)
	return d
}
