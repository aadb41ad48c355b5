package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
)

const (
	// Version 1 has lower limits than later ones.
	maxSetsV1           = 1 << 20
	maxCiphertextBitsV1 = 1 << 28
	maxCiphertextBits   = math.MaxInt32

	cipherKeyBits = 128
)

// Ciphertexts holds the encrypted values of some ports, for one input set or many.
type Ciphertexts struct {
	Key    gates.KeyID
	Params gates.Params
	Ports  []dag.Port // none is Unused
	Checks []string   // only of results: the Full and Shrunk forms
	Sets   int
	Table  bool // the values came as rows, and print as rows
	// Bits holds each set's port bits and then its checks; or, if Cipher is set,
	// the 128 bits of that cipher's key.
	Bits     gates.Packed
	Variance []float64 // of each bit's noise; stored for the Full form alone
	Cipher   *Cipher   // only of inputs: the Seeded and Public forms
}

// A Cipher holds input bits under a block cipher in counter mode.
type Cipher struct {
	Name  string // "simon" or "speck"
	Nonce uint64
	Data  []byte // the lowest bit of each byte first
}

// WriteCiphertexts writes encrypted values. Equal ones give equal files.
func WriteCiphertexts(w io.Writer, c *Ciphertexts) error {
	return writeFile(w, kindCiphertext, c.version(), func(s *fields.Stream) { passCiphertexts(s, c) })
}

// ReadCiphertexts reads encrypted values, and checks that their parts agree.
func ReadCiphertexts(r io.Reader) (*Ciphertexts, error) {
	return readValue(r, kindCiphertext, passCiphertexts)
}

// version returns the lowest that can hold c.
func (c *Ciphertexts) version() int {
	if c.Bits.First != 0 || c.Sets > maxSetsV1 || c.Bits.Count > maxCiphertextBitsV1 {
		return 2
	}
	return lowestVersion(c.Params, c.Ports)
}

func passCiphertexts(s *fields.Stream, c *Ciphertexts) {
	if passHead(s, c); s.Err() == nil {
		passBody(s, c)
	}
}

// passHead passes all that comes before the variances and the words.
func passHead(s *fields.Stream, c *Ciphertexts) {
	maxSets, maxBits := maxSetsV1, maxCiphertextBitsV1
	if s.Version >= 2 {
		maxSets, maxBits = maxCiphertextBits, maxCiphertextBits
	}
	passParams(s, &c.Params)
	s.Fixed("the key's identity", c.Key[:])
	passPorts(s, "ports", &c.Ports)
	passChecks(s, &c.Checks)
	fields.Int(s, "the number of sets", &c.Sets, 1, maxSets)
	s.Bool(&c.Table)
	passForm(s, &c.Bits)
	sealed := c.Cipher != nil
	if s.Bool(&sealed); s.Err() == nil {
		s.Fail(c.checkShape(sealed, maxBits))
	}
	if s.Err() != nil {
		return
	}
	count := c.plainBits()
	if sealed {
		if s.Reading() {
			c.Cipher = new(Cipher)
		}
		passCipher(s, c.Cipher, count)
		count = cipherKeyBits
	}
	fields.Int(s, "the number of encrypted bits", &c.Bits.Count, count, count)
	if c.Bits.Form == gates.Seeded {
		s.Fixed("the seed", c.Bits.Seed[:])
	}
}

// sliceMark comes before the form of a slice that starts inside a longer run of bits.
const sliceMark = 64

func passForm(s *fields.Stream, bits *gates.Packed) {
	form := bits.Form
	if bits.First != 0 {
		form = sliceMark
	}
	if fields.Int(s, "the form", &form, 0, sliceMark); form == sliceMark && s.Version >= 2 {
		fields.Int(s, "the number of bits before a slice", &bits.First, 1, maxCiphertextBits)
		fields.Int(s, "the form", &bits.Form, gates.Seeded, gates.Shrunk)
	} else if !form.Valid() {
		s.Fail(fmt.Errorf("the form is %d, and must be from %d to %d", form, gates.Seeded, gates.Shrunk))
	} else if s.Reading() {
		bits.Form = form
	}
}

func passBody(s *fields.Stream, c *Ciphertexts) {
	if c.Bits.Form == gates.Full {
		passVariances(s, &c.Variance, c.Bits.Count)
	}
	start, end := c.wordRange()
	s.Words("the ciphertexts", &c.Bits.Words, end-start)
}

// wordRange says where c's words lie in the file that c is a slice of.
func (c *Ciphertexts) wordRange() (start, end int) {
	return c.Params.WordRange(c.Bits.Form, c.Bits.First, c.Bits.Count)
}

func (c *Ciphertexts) isResult() bool {
	return c.Bits.Form == gates.Full || c.Bits.Form == gates.Shrunk
}
func (c *Ciphertexts) bitsPerSet() int { return dag.CountBits(c.Ports) + len(c.Checks) }
func (c *Ciphertexts) plainBits() int  { return c.Sets * c.bitsPerSet() }

func (c *Ciphertexts) checkShape(sealed bool, maxBits int) error {
	if err := checkPorts(c.Params, c.Ports); err != nil {
		return err
	}
	switch result := c.isResult(); {
	case slices.ContainsFunc(c.Ports, func(p dag.Port) bool { return p.Unused }):
		return errors.New("it has an unused port")
	case result && sealed:
		return errors.New("it is a result, yet is under a block cipher")
	case (result || sealed) && c.Bits.First != 0:
		return errors.New("it starts inside a longer run of bits, as only plain inputs can")
	case !result && len(c.Checks) > 0:
		return errors.New("it is an input, yet has checks")
	case int64(c.Sets)*int64(c.bitsPerSet()) > int64(maxBits):
		return fmt.Errorf("it has %d bits, and the limit is %d", int64(c.Sets)*int64(c.bitsPerSet()), maxBits)
	case c.Sets > maxSetsV1 && c.bitsPerSet() == 0: // a few bytes must not ask for so much work
		return fmt.Errorf("it has %d empty sets, and the limit is %d", c.Sets, maxSetsV1)
	}
	return nil
}

func passCipher(s *fields.Stream, c *Cipher, bits int) {
	if s.Text("the cipher's name", &c.Name, 16); c.Name != "simon" && c.Name != "speck" {
		s.Fail(fmt.Errorf("its cipher is %q, not simon or speck", c.Name))
	}
	nonce := binary.LittleEndian.AppendUint64(nil, c.Nonce)
	if s.Fixed("the nonce", nonce); s.Reading() {
		c.Nonce = binary.LittleEndian.Uint64(nonce)
	}
	s.Bytes("the cipher's data", &c.Data, (bits+7)/8, (bits+7)/8)
}

func passVariances(s *fields.Stream, variances *[]float64, count int) {
	fields.List(s, "variances", variances, count, func(i int, v *float64) { passVariance(s, i, v) })
	if len(*variances) != count {
		s.Fail(fmt.Errorf("it has %d variances for %d bits", len(*variances), count))
	}
}

func passVariance(s *fields.Stream, bit int, v *float64) {
	if s.Float("a variance", v); *v < 0 || *v > 1 {
		s.Fail(fmt.Errorf("the variance of bit %d is %g, and must be from 0 to 1", bit, *v))
	}
}
