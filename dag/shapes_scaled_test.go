package dag

import (
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

// The checker limits how often a linear gate may be expanded, and the compiler shares them.
func TestManySumsMayShareALongPart(t *testing.T) {
	const shared, sums = 3072, 640
	b := NewBuilder()
	x := b.Input("x", unsigned(shared+sums))
	var results []Bit
	for _, own := range x[shared:] {
		addends := []Addend{{own, True, 0}}
		for _, bit := range x[:shared] {
			addends = append(addends, Addend{bit, True, 0})
		}
		results = append(results, b.Sum(3, addends)...)
	}
	b.Output("y", unsigned(len(results)), results)
	agreeOnRandomInputs(t, 0, b, mustMap(t, b, MapOptions{Params: gates.Precise(), Effort: Quick}))
}

func TestManyResultsMayShareALongSum(t *testing.T) {
	s := newGateWriter(1)
	terms := append(slices.Repeat([]int32{0, 1, 0, -1}, 128), 0, 4)
	s.Results = slices.Repeat([]uint32{uint32(s.add(gate(gates.Linear, -1, terms...)))}, 1<<14)
	s.Outputs = []Port{{Name: "y", Type: unsigned(len(s.Results))}}
	if err := s.Verify(); err != nil {
		t.Error(err)
	}
}
