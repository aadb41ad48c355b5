package noise

import "testing"

// These keys are the worst for Fibonacci hashing, as some would be for any fixed hash.
func TestChosenKeysDoNotCrowdATally(t *testing.T) {
	const count, slots = 2000, 4096
	var sums tally[int32]
	for key := uint64(0); len(sums.entries) < count; key++ {
		if key*0x9e3779b97f4a7c15>>32%slots < 16 {
			sums.add(key, 1)
		}
	}
	run, longest := 0, 0
	for _, slot := range sums.slots {
		if run++; slot == 0 {
			run = 0
		}
		longest = max(longest, run)
	}
	if longest > count/4 {
		t.Errorf("%d of %d keys are in one run of slots", longest, count)
	}
}
