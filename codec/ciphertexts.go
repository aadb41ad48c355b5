package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/arctyrex/arctyrex/codec/internal/fields"
	"github.com/arctyrex/arctyrex/codec/internal/values"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

const (
	maxCiphertextBits = 1 << 28
	cipherKeyBits     = 128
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
	return writeFile(w, kindCiphertext, lowestVersion(c.Params, c.Ports), func(s *fields.Stream) { passCiphertexts(s, c) })
}

// ReadCiphertexts reads encrypted values, and checks that their parts agree.
func ReadCiphertexts(r io.Reader) (*Ciphertexts, error) {
	return readValue(r, kindCiphertext, passCiphertexts)
}

func passCiphertexts(s *fields.Stream, c *Ciphertexts) {
	passParams(s, &c.Params)
	s.Fixed("the key's identity", c.Key[:])
	passPorts(s, "ports", &c.Ports)
	passChecks(s, &c.Checks)
	fields.Int(s, "the number of sets", &c.Sets, 1, values.MaxSets)
	s.Bool(&c.Table)
	fields.Int(s, "the form", &c.Bits.Form, gates.Seeded, gates.Shrunk)
	sealed := c.Cipher != nil
	if s.Bool(&sealed); s.Err() == nil {
		s.Fail(c.checkShape(sealed))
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
	switch c.Bits.Form {
	case gates.Seeded:
		s.Fixed("the seed", c.Bits.Seed[:])
	case gates.Full:
		passVariances(s, &c.Variance, count)
	}
	s.Words("the ciphertexts", &c.Bits.Words, c.Params.PackedWords(c.Bits.Form, count))
}

func (c *Ciphertexts) plainBits() int { return c.Sets * (dag.CountBits(c.Ports) + len(c.Checks)) }

func (c *Ciphertexts) checkShape(sealed bool) error {
	if err := checkPorts(c.Params, c.Ports); err != nil {
		return err
	}
	switch result := c.Bits.Form == gates.Full || c.Bits.Form == gates.Shrunk; {
	case slices.ContainsFunc(c.Ports, func(p dag.Port) bool { return p.Unused }):
		return errors.New("it has an unused port")
	case result && sealed:
		return errors.New("it is a result, yet is under a block cipher")
	case !result && len(c.Checks) > 0:
		return errors.New("it is an input, yet has checks")
	case c.plainBits() > maxCiphertextBits:
		return fmt.Errorf("it has %d bits, and the limit is %d", c.plainBits(), maxCiphertextBits)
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
	fields.List(s, "variances", variances, count, func(i int, v *float64) {
		if s.Float("a variance", v); *v < 0 || *v > 1 {
			s.Fail(fmt.Errorf("the variance of bit %d is %g, and must be from 0 to 1", i, *v))
		}
	})
	if len(*variances) != count {
		s.Fail(fmt.Errorf("it has %d variances for %d bits", len(*variances), count))
	}
}
