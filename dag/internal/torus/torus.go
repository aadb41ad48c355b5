// Package torus names points of the torus, as 32-bit words.
package torus

const (
	Eighth  uint32 = 1 << 29
	Quarter uint32 = 1 << 30
	Half    uint32 = 1 << 31

	// MarginUnit is the unit of a gate's margin.
	MarginUnit uint32 = 1 << 23
	// WholeMargin is the largest margin, that of a step which is 1/4 or 3/4.
	WholeMargin = uint8(Quarter / MarginUnit)
)
