package devices

import "github.com/arctyrex/arctyrex/gates"

// An Arena holds a job's live ciphertexts in equal slots of one block of memory.
type Arena struct {
	memory []uint32
	words  int
}

// NewArena divides memory into slots for ciphertexts of the parameter set.
func NewArena(p gates.Params, memory []uint32) *Arena {
	return &Arena{memory: memory, words: p.Words()}
}

// Slot returns the ciphertext in slot i, without copying it.
func (a *Arena) Slot(i uint32) gates.Ciphertext {
	start := int(i) * a.words
	return a.memory[start : start+a.words : start+a.words]
}
