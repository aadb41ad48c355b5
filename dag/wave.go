package dag

import "github.com/arctyrex/arctyrex/internal/task"

// Waves returns the wave of each gate: the number of bootstraps on the longest
// path that ends with it. The bootstraps of one wave are independent. The gates of
// a task start together, so they share a wave.
func (c *Circuit) Waves() []uint32 {
	inputs := uint32(c.InputWires())
	waves := make([]uint32, len(c.Gates))
	for first := 0; first < len(c.Gates); {
		members, wave := task.At(c.Gates, uint32(first)), uint32(0)
		for i := range members {
			for _, t := range members[i].Terms {
				if t.Wire >= inputs {
					wave = max(wave, waves[t.Wire-inputs])
				}
			}
		}
		if members[0].Op.Bootstrapped() {
			wave++
		}
		for range members {
			waves[first] = wave
			first++
		}
	}
	return waves
}
