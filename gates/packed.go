package gates

import (
	"errors"
	"fmt"
	"math"

	"github.com/arctyrex/arctyrex/internal/sample"
)

// A Form is a way to store encrypted bits. In the Seeded and Public forms, each of a
// bit's [Params.InputWires] counts as a bit does below.
type Form uint8

// The values are stored in files: append only.
const (
	Seeded Form = iota // from the secret key: a body for each bit; masks come from the seed
	Full               // a whole Ciphertext for each bit
	Public             // from a public key: for each N bits, a GLWE mask and then their bodies
	Shrunk             // for download: n+1 fields of log2(2N) bits for each; can only be decrypted

	formCount
)

// Valid reports whether f is a known form.
func (f Form) Valid() bool { return f < formCount }

// String returns the form's name, such as "seeded".
func (f Form) String() string {
	if !f.Valid() {
		return "invalid"
	}
	return [formCount]string{"seeded", "full", "public", "shrunk"}[f]
}

// Packed holds Count encrypted bits.
type Packed struct {
	Form  Form
	Count int
	Seed  [32]byte // of the masks, in the Seeded form
	Words []uint32
	// First is the place of bit 0 in a longer run of which this is a part. Words are then
	// those that [Params.WordRange] names.
	First int
}

// PackedWords returns how many words hold count bits in a form. It returns -1 for
// an unknown form, and for a count that is negative or would overflow.
func (p Params) PackedWords(form Form, count int) int {
	if count < 0 || count > math.MaxInt/4/(p.glweWords()+p.Literal().LWEDimension+1) {
		return -1
	}
	switch form {
	case Seeded:
		return count * p.InputWires()
	case Full:
		return count * p.Words()
	case Public:
		blocks := (count + p.blockBits() - 1) / p.blockBits()
		return blocks*p.bigDimension() + count*p.InputWires()
	case Shrunk:
		return count * p.shrunkWords()
	default:
		return -1
	}
}

// blockBits is how many bits of the Public form share a mask.
func (p Params) blockBits() int { return p.Literal().PolynomialSize / p.InputWires() }

// WordRange returns which words of a run of bits are needed for count of them, from first
// on. It returns 0, -1 where [Params.PackedWords] would fail.
func (p Params) WordRange(form Form, first, count int) (start, end int) {
	if end = p.PackedWords(form, first+count); first < 0 || count < 0 || end < 0 {
		return 0, -1
	}
	if form == Public {
		first -= first % p.blockBits()
	}
	return p.PackedWords(form, first), end
}

func (p Params) checkPacked(v Packed) error {
	if !v.Form.Valid() {
		return errors.New("ciphertexts are of an unknown form")
	}
	if start, end := p.WordRange(v.Form, v.First, v.Count); len(v.Words) != end-start {
		return fmt.Errorf("%d words do not hold %d %s bits of parameter set %q", len(v.Words), v.Count, v.Form, p.Literal().Name)
	}
	return nil
}

// Unpack writes bit i of v to dst, as ±1/8. It panics if v is Shrunk.
func (p Params) Unpack(v Packed, i int, dst Ciphertext) {
	if v.Form == Full {
		copy(dst, v.Words[i*p.Words():][:p.Words()])
		return
	}
	if p.UnpackWire(v, i, 0, dst); p.Scaled() {
		for j := range dst[:p.Words()] {
			dst[j] *= unpackWeight
		}
		dst[p.bigDimension()] -= eighth
	}
}

// unpackWeight takes a bit from the first of LiftScales to a quarter.
const unpackWeight = 4

// UnpackWire writes one of the [Params.InputWires] of a bit of v to dst. It panics unless
// v is Seeded or Public.
func (p Params) UnpackWire(v Packed, bit, wire int, dst Ciphertext) {
	body, wires := p.bigDimension(), p.InputWires()
	switch v.Form {
	case Seeded:
		sample.NewMasks(v.Seed).Fill(dst[:body], sample.Input, (v.First+bit)*wires+wire)
		dst[body] = v.Words[bit*wires+wire]
	case Public:
		bit += v.First % p.blockBits()
		block, coefficient := v.Words[bit/p.blockBits()*p.glweWords():], bit%p.blockBits()*wires+wire
		p.extractWire(dst, block, coefficient)
	default:
		panic("gates: cannot unpack " + v.Form.String() + " ciphertexts")
	}
}
