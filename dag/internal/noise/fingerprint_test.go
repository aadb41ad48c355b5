package noise

import (
	"math/bits"
	"testing"
)

// Weights are mostly powers of two, so no name may be such a multiple of another.
func TestNamesAreNoSmallMultiplesOfOneAnother(t *testing.T) {
	seen := map[uint64]uint64{}
	for wire := range uint64(1 << 12) {
		name := scramble(wire)
		odd := name >> bits.TrailingZeros64(name) % (1 << 44)
		if other, ok := seen[odd]; ok || name == 0 {
			t.Fatalf("%d and %d have the names %#x and %#x", other, wire, scramble(other), name)
		}
		seen[odd] = wire
	}
}
