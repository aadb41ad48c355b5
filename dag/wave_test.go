package dag

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

// wiredCircuit has only wiring: each gate is a bootstrap or, if negative, linear.
func wiredCircuit(inputs int, operands ...[]int) *Circuit {
	c := &Circuit{Inputs: []Port{{Name: "x", Type: unsigned(inputs)}}}
	for _, wires := range operands {
		g := gates.Gate{Op: gates.Majority}
		for _, wire := range wires {
			if wire < 0 {
				g.Op = gates.Linear
			} else {
				g.Terms = append(g.Terms, gates.Term{Wire: uint32(wire), Weight: 1})
			}
		}
		c.Gates = append(c.Gates, g)
	}
	c.Results = []uint32{uint32(inputs + len(operands) - 1)}
	return c
}

func TestWavesAndUrgency(t *testing.T) {
	// Gate 0 could wait, while 1, 2, 3 and 4 form the critical path.
	c := wiredCircuit(2, []int{0, 1}, []int{0}, []int{3, -1}, []int{4, 1}, []int{2, 5})
	if got := c.Waves(); !slices.Equal(got, []uint32{1, 1, 1, 2, 3}) {
		t.Errorf("the waves are %v", got)
	}
	if got := c.Plan(nil, math.MaxInt, math.MaxInt); !slices.Equal(got.Order, []uint32{1, 2, 0, 3, 4}) || got.Peak != 4 {
		t.Errorf("the plan is %v", got)
	}
	if got := c.Plan([]bool{false, true, true, false, false}, math.MaxInt, math.MaxInt); !slices.Equal(got.Order, []uint32{0, 3, 4}) {
		t.Errorf("the resumed plan is %v", got)
	}
}

func TestATaskHasOneWaveAndOnePosition(t *testing.T) {
	gate := func(op gates.Opcode, wires ...uint32) gates.Gate {
		g := gates.Gate{Op: op}
		for _, wire := range wires {
			g.Terms = append(g.Terms, gates.Term{Wire: wire, Weight: 1})
		}
		return g
	}
	c := &Circuit{Params: gates.Precise(), Inputs: []Port{{Name: "x", Type: unsigned(1)}}, Results: []uint32{11}, Gates: []gates.Gate{
		gate(gates.Lift, 0), gate(gates.Tap), gate(gates.Tap), gate(gates.Tap), // wires 4 to 7
		gate(gates.Selector, 0, 1, 2, 3), gate(gates.Select, 0, 1), gate(gates.Select, 7, 1), // only the last reads the lift
		gate(gates.Quick, 9),
	}}
	if got := c.Waves(); !slices.Equal(got, []uint32{1, 1, 1, 1, 1, 1, 1, 2}) {
		t.Errorf("the waves are %v", got)
	}
	plan := c.Plan(nil, 0, 0)
	if !slices.Equal(plan.Order, []uint32{0, 4, 7}) {
		t.Fatalf("the plan is %v", plan)
	}
	slots, loads := NewSlots(c, plan, plan.Peak), 0
	for position := range uint32(3) {
		if !slots.Claim(position, func(_, _ uint32) { loads++ }) {
			t.Fatalf("position %d cannot start", position)
		}
		slots.Finish(position)
	}
	if slots.Free() != plan.Peak || loads != 4 {
		t.Errorf("%d of %d slots came back, and 4 wires took %d loads", slots.Free(), plan.Peak, loads)
	}
}

func TestPlansNarrowToFit(t *testing.T) {
	const leaves = 4096
	var operands [][]int
	for range leaves {
		operands = append(operands, []int{0})
	}
	for i := range leaves - 1 {
		operands = append(operands, []int{1 + 2*i, 2 + 2*i})
	}
	tree := wiredCircuit(1, operands...)
	for limit, want := range map[int][2]int{1 << 20: {leaves, leaves + 1}, 1000: {100, 1000}, 50: {14, 50}, 14: {14, 14}, 5: {14, 14}} {
		if plan := tree.Plan(nil, math.MaxInt, limit); plan.Peak < want[0] || plan.Peak > want[1] || len(plan.Order) != len(operands) {
			t.Errorf("under %d slots the peak is %d, want %v", limit, plan.Peak, want)
		}
	}
}

// Gates start and finish in any order, and each slot remembers which wire it holds.
func TestSlotsNeverClashOrRunOut(t *testing.T) {
	for seed := range seeds(300) {
		random := rand.New(rand.NewPCG(seed, 5))
		inputs, operands := 1+random.IntN(8), make([][]int, 1+random.IntN(80))
		for i := range operands {
			for range random.IntN(4) {
				operands[i] = append(operands[i], random.IntN(inputs+i))
			}
		}
		c := wiredCircuit(inputs, operands...)
		plan := c.Plan(nil, random.IntN(20), random.IntN(40))
		capacity := plan.Peak + random.IntN(3)
		slots, holds := NewSlots(c, plan, capacity), make([]uint32, capacity)
		started, done := make([]bool, len(operands)), make([]bool, len(operands))
		for left := len(operands); left > 0; {
			before, moved := left, false
			for _, position := range random.Perm(len(operands)) {
				g := plan.Order[position]
				wire, terms := uint32(inputs)+g, c.Gates[g].Terms
				switch {
				case done[g] || slices.ContainsFunc(terms, func(t gates.Term) bool { return int(t.Wire) >= inputs && !done[int(t.Wire)-inputs] }):
				case started[g]:
					if holds[slots.Of(wire)] != wire || slices.ContainsFunc(terms, func(t gates.Term) bool { return holds[slots.Of(t.Wire)] != t.Wire }) {
						t.Fatalf("seed %d: a slot of gate %d was reused", seed, g)
					}
					slots.Finish(uint32(position))
					done[g], left = true, left-1
				case slots.Claim(uint32(position), func(wire, slot uint32) { holds[slot] = wire }):
					holds[slots.Of(wire)], started[g], moved = wire, true, true
				}
			}
			if left == before && !moved {
				t.Fatalf("seed %d: %d gates can never start", seed, left)
			}
		}
		if slots.Free() != capacity {
			t.Fatalf("seed %d: %d of %d slots came back", seed, slots.Free(), capacity)
		}
	}
}
