// Package scaled holds the numbers of the precise set that its literal leaves out.
// Stored keys depend on all of them. docs/parameters.md describes the algorithms.
package scaled

const (
	Rank        = 4   // k
	Size        = 512 // N
	Polynomials = Rank + 1
	MaskWords   = Rank * Size
	GLWEWords   = Polynomials * Size

	// BodyBits is how much of a 64-bit body a key stores. The rest is below its noise.
	BodyBits = 48
)

// A Gadget writes a point of the torus as some levels of signed digits in base 2^BaseLog.
type Gadget struct{ BaseLog, Levels int }

// Bits returns how many bits below the point the digits cover.
func (g Gadget) Bits() int { return g.BaseLog * g.Levels }

// The gadgets of the two bootstrapping keys, and of the scheme switch.
var (
	Quick  = Gadget{23, 1}
	Fine   = Gadget{16, 2}
	Square = Gadget{18, 2}
)

// Scales are those of a lifted bit, and the ends of a select's digits.
var Scales = [4]uint8{4, 8, 13, 18}

// A Kind says what a step of the trace does with its ciphertexts.
type Kind int

const (
	Pack    Kind = iota // joins them in pairs
	Project             // clears half of the coefficients that are left
	Unpack              // splits each in two
)

// A Step of the trace applies the automorphism X → X^(N/Shift + 1), which negates
// X^Shift and fixes its square, and then switches back to the key.
type Step struct {
	Kind  Kind
	Shift int
	// Halvings is how often the ciphertexts are halved first.
	Halvings int
	Gadget
}

// Power returns the exponent of the step's automorphism.
func (s Step) Power() int { return Size/s.Shift + 1 }

// Trace takes four wires to four GLWE ciphertexts of constant polynomials. It packs them
// into coefficients 0, N/4, N/2 and 3N/4 of one ciphertext, clears the others, and unpacks
// them: 13 automorphisms, where four traces take 36.
//
// Halving a ciphertext adds half an integer polynomial to its phase. That is harmless only
// if the steps still to come take integer polynomials to integer ones, which fixes this
// order, and is why the halvings for unpacking come early. The noise of a late step reaches
// more coefficients, so it has more levels.
var Trace = [...]Step{
	{Pack, 256, 1, Gadget{16, 2}},
	{Pack, 128, 1, Gadget{16, 2}},
	{Project, 64, 3, Gadget{12, 3}},
	{Project, 32, 1, Gadget{12, 3}},
	{Project, 16, 1, Gadget{12, 3}},
	{Project, 8, 1, Gadget{12, 3}},
	{Project, 4, 1, Gadget{12, 3}},
	{Project, 2, 1, Gadget{12, 3}},
	{Project, 1, 1, Gadget{10, 4}},
	{Unpack, 128, 0, Gadget{10, 4}},
	{Unpack, 256, 0, Gadget{10, 4}},
}

// A Part of the evaluation key is a list of matrices. A matrix has a row for each of some
// polynomials, and within that for each level, most significant first. A row is a GLWE
// ciphertext of 64-bit words, the body last, whose message is divided by 2^(BaseLog·(level+1)).
//
// The trace and the square keys are under the reflected key t(X) = s(1/X). The words of a wire,
// in their order, are then the mask of a GLWE ciphertext whose constant coefficient is the wire.
type Part int

const (
	QuickKey  Part = iota // matrix i is the GGSW ciphertext of bit i of the small key
	FineKey               // the same
	TraceKey              // matrix i has minus each polynomial of t, under the automorphism of Trace[i]
	SquareKey             // matrix i has each polynomial of t, times polynomial i

	Parts
)

// Matrices returns the length of the list, for a small key of length n.
func (p Part) Matrices(n int) int { return [...]int{n, n, len(Trace), Rank}[p] }

// Gadget returns that of matrix i.
func (p Part) Gadget(i int) Gadget {
	if p == TraceKey {
		return Trace[i].Gadget
	}
	return [...]Gadget{QuickKey: Quick, FineKey: Fine, SquareKey: Square}[p]
}

// Rows returns the number of GLWE ciphertexts in matrix i.
func (p Part) Rows(i int) int {
	if p == QuickKey || p == FineKey {
		return Polynomials * p.Gadget(i).Levels
	}
	return Rank * p.Gadget(i).Levels
}

// RowsBefore returns the number of GLWE ciphertexts in the first i matrices.
func (p Part) RowsBefore(i int) (rows int) {
	if i > 0 && p != TraceKey {
		return i * p.Rows(0)
	}
	for earlier := range i {
		rows += p.Rows(earlier)
	}
	return rows
}

// Width returns the number of bits in a select's digit of some level.
func Width(level int) int {
	if level == 0 {
		return int(Scales[0])
	}
	return int(Scales[level] - Scales[level-1])
}

// SelectDigit returns a digit of x for a select: the top bits of what the levels before it
// leave, rounded. It lies in [-B/2, B/2] and has mean zero.
func SelectDigit(x uint32, level int) int32 {
	width := Width(level)
	return (int32(x<<(int(Scales[level])-width))>>(31-width) + 1) >> 1
}

// CentreSelect returns the digits of a select's body, from the sums over its mask of the
// digits of each level, and of the words. A digit d of the mask meets a key bit s, and the
// body's digit is d/2 too large for each, so that the selector's error is multiplied by
// d·(s - 1/2), not by d·s. What the digits leave out is centred in the same way.
func CentreSelect(body uint32, digitSums [len(Scales)]int32, wordSum uint32) (digits [len(Scales)]int32) {
	remainders := wordSum
	for level, sum := range digitSums {
		remainders -= uint32(sum) << (32 - Scales[level])
		body -= uint32(sum>>1) << (32 - Scales[level])
	}
	body -= uint32(int32(remainders) >> 1)
	for level, sum := range digitSums {
		digits[level] = sum>>1 + SelectDigit(body, level)
	}
	return digits
}
