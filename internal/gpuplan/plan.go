// Package gpuplan says how a GPU runs each opcode: on which kernel, with how many gates
// in a thread block, and in what projected time. It calls no driver.
package gpuplan

import (
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/kernels"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A Card holds the properties of a GPU that plans and projections depend on.
type Card struct {
	Multiprocessors int
	// SharedBytes is the most shared memory that a block may opt in to.
	SharedBytes int
	// Transform is used for every set but precise.
	Transform            kernels.Transform
	ClockHz              float64
	FP64PerClock         float64 // instructions, in one multiprocessor
	MemoryBytesPerSecond float64
}

// KeyOf returns which of a set's bootstrapping keys a bootstrapped opcode uses, as an index into Plans.
func KeyOf(op gates.Opcode) scaled.Part {
	if op == gates.Fine || op == gates.Lift {
		return scaled.FineKey
	}
	return scaled.QuickKey
}

// Plans returns a plan for each bootstrapping key: two on the precise set, and otherwise one.
func (c Card) Plans(p gates.Params) []kernels.Plan {
	lit := p.Literal()
	plan := kernels.Plan{
		Transform: c.Transform, LWEDimension: lit.LWEDimension, GLWEDimension: lit.GLWEDimension, PolynomialSize: lit.PolynomialSize,
		BootstrapBaseLog: lit.BootstrapBaseLog, BootstrapLevels: lit.BootstrapLevels,
		KeySwitchBaseLog: lit.KeySwitchBaseLog, KeySwitchLevels: lit.KeySwitchLevels,
	}
	if !p.Scaled() {
		return []kernels.Plan{plan}
	}
	plan.Transform = kernels.ScaledFFT
	with := func(g scaled.Gadget) kernels.Plan {
		plan.BootstrapBaseLog, plan.BootstrapLevels = g.BaseLog, g.Levels
		return plan
	}
	return []kernels.Plan{scaled.QuickKey: with(scaled.Quick), scaled.FineKey: with(scaled.Fine)}
}

// SharedBytesNeeded returns the least shared memory with which a card can run the set.
func (c Card) SharedBytesNeeded(p gates.Params) (bytes int) {
	if p.Scaled() {
		bytes = SelectorSharedBytes
	}
	for _, plan := range c.Plans(p) {
		bytes = max(bytes, plan.SharedBytes())
	}
	return bytes
}

// MostGates returns how many gates of the plan one block can hold on this card.
func (c Card) MostGates(plan kernels.Plan) int {
	return min(plan.MostGates(), c.SharedBytes/plan.SharedBytes())
}

// A Launch is some bootstraps of one kernel, of which a block holds at most MostGates.
type Launch struct{ Gates, MostGates int }

// GatesPerBlock chooses how many gates a block should take in launches that run side by side.
// Blocks run in rounds, one on each multiprocessor, and fetching the key is counted as one more
// gate. So a narrow batch gets one gate a block, and a wide one as many as leave no round half empty.
func (c Card) GatesPerBlock(launches []Launch) int {
	most := 1
	for _, l := range launches {
		most = max(most, l.MostGates)
	}
	best, least := 1, 0
	for perBlock := 1; perBlock <= most; perBlock++ {
		blocks := 0
		for _, l := range launches {
			blocks += divideUp(l.Gates, min(perBlock, l.MostGates))
		}
		if cost := divideUp(blocks, c.Multiprocessors) * (perBlock + 1); perBlock == 1 || cost > 0 && cost <= least {
			best, least = perBlock, cost
		}
	}
	return best
}

func divideUp(a, b int) int { return (a + b - 1) / b }
