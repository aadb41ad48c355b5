package evaluation

import (
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
)

const (
	// A slice has this many bootstraps ready for each lane, on average, so that batches are full.
	bootstrapsPerLane = 128
	// A slice has at least this many in all, so that its start and its end cost little.
	fewestBootstraps = 1 << 15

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
	if stats := c.Stats(); stats.Bootstraps > 0 {
		size = min(size, divideUp(max(bootstrapsPerLane*lanes*stats.Depth, fewestBootstraps), stats.Bootstraps))
	}
	return divideUp(sets, divideUp(sets, max(1, size))) // so that the last slice is no sliver
}

func divideUp(a, b int) int { return (a + b - 1) / b }
