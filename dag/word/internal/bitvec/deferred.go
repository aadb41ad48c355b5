package bitvec

import "github.com/arctyrex/arctyrex/dag"

// A DeferredXor is the bit Base XOR Change, where Change is a gate that has not been
// made a wire. A bootstrap XORs any wires into its result at no cost, so waiting until
// the reader is known lets one bootstrap compute the gate and the reader's XOR too.
type DeferredXor struct{ Base, Change dag.Bit }

// Resolve returns b XOR bit in one bootstrap.
func (c Builder) Resolve(b DeferredXor, bit dag.Bit) dag.Bit {
	return c.Gates.Xor(b.Change, c.Gates.Xor(b.Base, bit))
}

// BorrowStep is one bootstrap of x - y. From x XOR y at one position, and the borrow
// into it XOR y, it gives the borrow out XOR the next bit of y.
func (c Builder) BorrowStep(differs, borrow, y, next dag.Bit) dag.Bit {
	return c.Resolve(DeferredXor{y, c.Gates.And(differs.Not(), borrow)}, next)
}
