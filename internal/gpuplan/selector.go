package gpuplan

import "github.com/arctyrex/arctyrex/internal/scaled"

// The sizes of a block of the selector kernel. They mirror gpu/kernels/selector.cuh.
const (
	SelectorThreads     = scaled.Size / 2
	SelectorSharedBytes = 8*(9*scaled.Size+scaled.GLWEWords) + 4*(selectLevels+1)
	// SelectorWorkSpaceBytes is device memory: the traced ciphertexts, the four wires, and the rows.
	SelectorWorkSpaceBytes = selectLevels*(glweBytes+4*(scaled.MaskWords+8)) + selectRows*glweBytes

	selectLevels = len(scaled.Scales)
	selectRows   = scaled.Rank * selectLevels
	glweBytes    = 8 * scaled.GLWEWords
)

// FractionBits returns how a part of the key is scaled on the device: products
// with it come out in units of 2^-FractionBits.
func FractionBits(part scaled.Part) int {
	return [...]int{scaled.QuickKey: 32, scaled.FineKey: 32, scaled.TraceKey: 40, scaled.SquareKey: 26}[part]
}

// An automorphism is one step of the trace on one ciphertext, which may have a partner.
type automorphism struct {
	scaled.Step
	ciphertext, partner int
	firstRow            int // in the trace key
}

func automorphisms() (list []automorphism) {
	count := selectLevels
	for matrix, step := range scaled.Trace {
		if step.Kind == scaled.Pack {
			count /= 2
		}
		for i := range count {
			list = append(list, automorphism{step, i, i + count, scaled.TraceKey.RowsBefore(matrix)})
		}
		if step.Kind == scaled.Unpack {
			count *= 2
		}
	}
	return list
}

// TraceRows returns the number of GLWE ciphertexts in the trace key.
func TraceRows() int { return scaled.TraceKey.RowsBefore(len(scaled.Trace)) }

// SelectorProgram returns the words that tell the selector kernel its gadgets and the
// steps of the trace. The kernel's key is the trace key followed by the square key.
func SelectorProgram() []uint32 {
	list, selectEnds := automorphisms(), 0
	for level, scale := range scaled.Scales {
		selectEnds |= int(scale) << (8 * level)
	}
	values := []int{len(list), selectEnds, ends(scaled.Square), TraceRows()}
	for _, a := range list {
		inverse := 1
		for inverse*a.Power()%(2*scaled.Size) != 1 {
			inverse += 2
		}
		values = append(values, int(a.Kind), a.ciphertext, a.partner, a.Shift, a.Halvings, inverse, a.firstRow, a.Levels, ends(a.Gadget))
	}
	words := make([]uint32, len(values))
	for i, value := range values {
		words[i] = uint32(value)
	}
	return words
}

// ends packs, a byte each, how many bits below the point the levels end.
func ends(g scaled.Gadget) (packed int) {
	for level := range g.Levels {
		packed |= (level + 1) * g.BaseLog << (8 * level)
	}
	return packed
}
