package gates

import (
	"errors"
	"fmt"
	"math"

	"github.com/arctyrex/arctyrex/gates/internal/sample"
)

// A Form is a way to store encrypted bits.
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
}

// PackedWords returns how many words hold count bits in a form. It returns -1 for
// an unknown form, and for a count that is negative or would overflow.
func (p Params) PackedWords(form Form, count int) int {
	if count < 0 || count > math.MaxInt/4/(p.glweWords()+p.lit.LWEDimension+1) {
		return -1
	}
	switch form {
	case Seeded:
		return count
	case Full:
		return count * p.Words()
	case Public:
		blocks := (count + p.lit.PolynomialSize - 1) / p.lit.PolynomialSize
		return blocks*p.bigDimension() + count
	case Shrunk:
		return count * p.shrunkWords()
	default:
		return -1
	}
}

func (p Params) checkPacked(v Packed) error {
	if !v.Form.Valid() {
		return errors.New("ciphertexts are of an unknown form")
	}
	if len(v.Words) != p.PackedWords(v.Form, v.Count) {
		return fmt.Errorf("%d words do not hold %d %s bits of parameter set %q", len(v.Words), v.Count, v.Form, p.lit.Name)
	}
	return nil
}

// Unpack writes bit i of v to dst. It panics if v is Shrunk.
func (p Params) Unpack(v Packed, i int, dst Ciphertext) {
	body := p.bigDimension()
	switch v.Form {
	case Seeded:
		sample.NewMasks(v.Seed).Fill(dst[:body], sample.Input, i)
		dst[body] = v.Words[i]
	case Full:
		copy(dst, v.Words[i*p.Words():][:p.Words()])
	case Public:
		block, coefficient := v.Words[i/p.lit.PolynomialSize*p.glweWords():], i%p.lit.PolynomialSize
		p.extract(dst, block, coefficient)
		dst[body] = block[body+coefficient]
	default:
		panic("gates: cannot unpack " + v.Form.String() + " ciphertexts")
	}
}
