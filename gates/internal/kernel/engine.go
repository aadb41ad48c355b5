package kernel

// An engine does the arithmetic of a bootstrap, for one thread. A step of the blind
// rotation is forward on every gate, multiply on every block, and inverse on every
// gate. Where the transform is cut between these is the engine's choice.
type engine interface {
	// load sets a gate's accumulator to a GLWE ciphertext, and unload reads it back.
	load(acc []float64, glwe []uint32)
	unload(glwe []uint32, acc []float64)

	// forward starts the transforms of the digits of X^rotation·acc - acc, for one
	// gate. A polynomial has a row for each level. Digits keep their place value.
	forward(rows, acc []float64, rotation int)
	// multiply finishes the transforms of blocks [from, to) of each gate's rows,
	// multiplies them by a GGSW ciphertext, and starts the inverse transforms. The
	// sum for a polynomial replaces its first row.
	multiply(rows []float64, gates int, ggsw []float64, from, to int)
	// inverse finishes the inverse transforms of each gate's sums, and adds them to its accumulator.
	inverse(acc, rows []float64, gates int)
	// reduce takes the coefficients of each gate's accumulator modulo 2^32.
	reduce(acc []float64, gates int)
	// prefetch names the part of the key that the next step reads, to be fetched during this one.
	prefetch(next []float64)

	// switchChunk adds one chunk of the key switching key, weighted by each gate's
	// digits, to each gate's sum.
	switchChunk(sums []uint32, digits []int16, gates int, chunk []uint32)

	// prepareChunk puts a chunk, in place, in the form that switchChunk reads.
	prepareChunk(chunk []uint32)
	// transformKey writes the scaled spectra of one row of a GGSW ciphertext, in
	// the order in which multiply reads them. A scaled set's keys do not come this way.
	transformKey(ggsw []float64, row int, glwe []uint32, scale float64)
}
