package gpuplan

import (
	"math"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/kernels"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// These rates are assumptions, as no card has been measured.
const (
	// The NTT takes about eight integer instructions for each FP64 one of the FFT.
	integersPerFP64  = 8
	integersPerClock = 64 // in one multiprocessor, as are the next two
	sharedPerClock   = 128
	fetchedPerClock  = 32
	busPerSecond     = 25e9 // bytes between the card and the arena: 16 lanes of PCIe 4
	termSeconds      = 2e-6 // for one block to read a ciphertext from the arena
)

// Work is what one gate takes of a card. The tests in gpu/ hold it to counts in the interpreted PTX.
type Work struct {
	Operations  float64 // FP64 instructions, with the FFT
	SharedBytes float64
	MemoryBytes float64 // of device memory, with one gate a block
}

// products is the work of transforming some polynomials, forth or back, and of multiplying others by a key's.
func products(size, transformed, multiplied int) Work {
	points := float64(size / 2)
	passes := math.Floor((math.Log2(points) + 1) / 3)
	return Work{
		Operations:  points * (3.9*math.Log2(points)*float64(transformed) + 5*float64(multiplied)),
		SharedBytes: 16 * points * (2*passes + 1) * float64(transformed),
		MemoryBytes: 16 * points * float64(multiplied),
	}
}

// WorkOf returns the work of one gate of the set, apart from its linear step.
func WorkOf(p gates.Params, op gates.Opcode) Work {
	const columns = scaled.Polynomials
	switch {
	case op == gates.Select:
		w := products(scaled.Size, selectRows+columns, selectRows*columns)
		w.MemoryBytes += (8 + 4*float64(selectLevels)) * scaled.MaskWords // its encryption of zero, and the selector's wires
		return w
	case op == gates.Selector:
		digits := scaled.Rank * scaled.Square.Levels
		transformed, rows, copied := selectLevels*(digits+1), selectRows*digits, selectRows+3*selectLevels
		for _, a := range automorphisms() {
			transformed, rows, copied = transformed+scaled.Rank*a.Levels+columns, rows+scaled.Rank*a.Levels, copied+4
		}
		w := products(scaled.Size, transformed, rows*columns)
		w.MemoryBytes += float64(copied * glweBytes)
		return w
	case op.Bootstrapped():
		plan := Card{}.Plans(p)[KeyOf(op)]
		n, columns := plan.LWEDimension, plan.GLWEDimension+1
		rows := columns * plan.BootstrapLevels
		w := products(plan.PolynomialSize, n*(rows+columns), n*rows*columns)
		w.MemoryBytes += float64(4 * (p.Words() - 1) * plan.KeySwitchLevels * plan.SwitchRowWords())
		return w
	}
	return Work{}
}

// Seconds projects the time of one gate, apart from its linear step: its share of a wide batch,
// and what it takes alone. Arithmetic, shared memory and device memory are added up, as
// though none of them overlapped. Both are infinite if the card cannot run the set.
func (c Card) Seconds(p gates.Params, op gates.Opcode) (wide, alone float64) {
	if c.SharedBytesNeeded(p) > c.SharedBytes {
		return math.Inf(1), math.Inf(1)
	}
	w, perBlock := WorkOf(p, op), 1
	if op.Bootstrapped() {
		perBlock = c.MostGates(c.Plans(p)[KeyOf(op)])
	}
	clocks := w.Operations / c.FP64PerClock
	if !p.Scaled() && c.Transform == kernels.NTT {
		clocks = w.Operations * integersPerFP64 / integersPerClock
	}
	busy := (clocks + w.SharedBytes/sharedPerClock) / c.ClockHz
	fetchedPerSecond := fetchedPerClock * c.ClockHz
	bandwidth := min(c.MemoryBytesPerSecond, float64(c.Multiprocessors)*fetchedPerSecond)
	return busy/float64(c.Multiprocessors) + w.MemoryBytes/float64(perBlock)/bandwidth, busy + w.MemoryBytes/fetchedPerSecond
}

// CircuitSeconds projects the time of all the gates in wide batches, with the ciphertexts
// that they move over the bus, and the time of one level: the slowest kind of gate with the longest linear step.
func (c Card) CircuitSeconds(p gates.Params, circuit []gates.Gate) (total, alone float64) {
	counts, moved, longest := map[gates.Opcode]int{}, 0, 0
	for _, g := range circuit {
		counts[g.Op]++
		moved, longest = moved+len(g.Terms)+1, max(longest, len(g.Terms))
	}
	for op, count := range counts {
		wide, lone := c.Seconds(p, op)
		total, alone = total+float64(count)*wide, max(alone, lone)
	}
	return total + 4*float64(moved)*float64(p.Words())/busPerSecond, alone + float64(longest)*termSeconds
}
