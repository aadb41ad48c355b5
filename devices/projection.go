package devices

import (
	"math"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/estimate"
)

// ProjectedSeconds estimates how long the devices would take over a circuit that is depth
// bootstraps deep. It times nothing, and is meant for choosing between the default and the precise
// set. It is infinite if none of the devices can run the set.
func ProjectedSeconds(list []Device, p gates.Params, circuit []gates.Gate, depth int) float64 {
	rate, step := 0.0, math.Inf(1)
	for _, d := range list {
		total, alone := project(d, p, circuit)
		rate, step = rate+1/total, min(step, alone)
	}
	if rate == 0 {
		return math.Inf(1)
	}
	return estimate.Brent(1/rate, depth, step)
}

// project returns a device's time for all the gates in wide batches, and for one bootstrap alone.
func project(d Device, p gates.Params, circuit []gates.Gate) (total, alone float64) {
	if gpu, ok := d.(interface {
		project(gates.Params, []gates.Gate) (total, alone float64)
	}); ok {
		return gpu.project(p, circuit)
	}
	for _, g := range circuit {
		total, alone = total+g.Op.Cost(), max(alone, g.Op.Cost())
	}
	return total * estimate.NominalSeconds / float64(max(1, d.Info().Lanes)), alone * estimate.NominalSeconds
}
