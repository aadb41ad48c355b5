package evaluation

import (
	"math"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
)

const (
	// A slice has this many bootstraps ready for each lane, on average, so that batches are full.
	bootstrapsPerLane = 128
	// A slice takes at least as long as this many bootstraps, so that its start and its end cost little.
	leastCost = 1 << 15

	// A slice's results and bookkeeping may take this much memory, or as much for each lane,
	sliceBytes, sliceBytesPerLane = 96 << 20, 8 << 20
	// but only this share of a cap. The rest is for the key and the wires that are alive.
	sharesOfCap = 8
	// bytesPerWire covers the circuit's copy for one set, its noise check and its plan.
	bytesPerWire = 256
)

// sliceSize returns how many of the job's sets to evaluate at once, on hardware
// that runs so many bootstraps side by side: enough to fill the batches, if memory allows.
func sliceSize(job Job, sets, lanes int) int {
	if sets == 1 {
		return 1
	}
	c, words := job.Circuit, int64(job.Key.Params().Words())
	held := int64(len(c.Results)) // full ciphertexts, each of which is copied once
	for _, in := range job.Inputs {
		if file := in.Head(); file.Sets > 1 && file.Bits.Form == gates.Full {
			held += int64(binding.BitsPerSet(file))
		}
	}
	wires := int64(dag.CountBits(c.Inputs)*c.Params.InputWires() + len(c.Gates) + len(c.Results))
	memory := max(sliceBytes, int64(lanes)*sliceBytesPerLane)
	if job.MaxMemory > 0 {
		memory = min(memory, job.MaxMemory/sharesOfCap)
	}
	size := int(min(memory/(1+2*4*words*held+bytesPerWire*wires), int64(sets)))
	if bootstraps, depth, cost := measure(c); cost > 0 {
		size = min(size, max(divideUp(bootstrapsPerLane*lanes*depth, max(1, bootstraps)), int(math.Ceil(leastCost/cost))))
	}
	return divideUp(sets, divideUp(sets, max(1, size))) // so that the last slice is no sliver
}

// measure is a part of Circuit.Stats, which would also check the noise.
func measure(c *dag.Circuit) (bootstraps, depth int, cost float64) {
	for i, wave := range c.Waves() {
		op := c.Gates[i].Op
		if depth, cost = max(depth, int(wave)), cost+op.Cost(); op.Bootstrapped() {
			bootstraps++
		}
	}
	return bootstraps, depth, cost
}

func divideUp(a, b int) int { return (a + b - 1) / b }
