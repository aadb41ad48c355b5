package gates

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"regexp"
	"strings"

	"github.com/arctyrex/arctyrex/internal/opaque"
)

// A Literal is an unchecked description of a parameter set. The modulus is 2^32
// and keys are uniform binary; deviations are shares of the torus. That of [Precise]
// describes its quick bootstrap, and stands for the rest of the set.
type Literal struct {
	Name             string  `json:"name"`
	LWEDimension     int     `json:"lwe_dimension"`   // n
	GLWEDimension    int     `json:"glwe_dimension"`  // k
	PolynomialSize   int     `json:"polynomial_size"` // N
	LWEStdDev        float64 `json:"lwe_std_dev"`
	GLWEStdDev       float64 `json:"glwe_std_dev"`
	BootstrapBaseLog int     `json:"bootstrap_base_log"`
	BootstrapLevels  int     `json:"bootstrap_levels"`
	KeySwitchBaseLog int     `json:"key_switch_base_log"`
	KeySwitchLevels  int     `json:"key_switch_levels"`
	// FailureLog2 bounds the chance that one bootstrap gives the wrong bit.
	// Left at zero, it is computed.
	FailureLog2 float64 `json:"failure_log2"`
}

// Params is a checked, immutable parameter set. Values compare with ==.
type Params opaque.Handle[Literal]

func unchecked(lit Literal) Params { return *opaque.New[Params](lit) }

var (
	// The Boolean set of TFHE-rs 1.7 that switches keys before it bootstraps.
	defaultSet = Literal{
		Name: "default", LWEDimension: 739, GLWEDimension: 3, PolynomialSize: 512,
		LWEStdDev: 1.8304520733507305e-5, GLWEStdDev: 9.315272083503367e-10,
		BootstrapBaseLog: 10, BootstrapLevels: 2, KeySwitchBaseLog: 3, KeySwitchLevels: 4,
		FailureLog2: -128,
	}
	// The paper gives dimensions and noise. The bases are ours: 2^8 is the
	// quietest for two levels, and six levels of 2^2 leave most of the margin to wires.
	paperSet = Literal{
		Name: "paper", LWEDimension: 512, GLWEDimension: 1, PolynomialSize: 1024,
		LWEStdDev: 0x1p-15, GLWEStdDev: 25e-9,
		BootstrapBaseLog: 8, BootstrapLevels: 2, KeySwitchBaseLog: 2, KeySwitchLevels: 6,
		FailureLog2: -64,
	}
	// The small key and the key switch are those of the default set. The big key is that
	// of TFHE-rs's Gaussian MESSAGE_1_CARRY_1 set, at modulus 2^64.
	preciseSet = Literal{
		Name: "precise", LWEDimension: 739, GLWEDimension: 4, PolynomialSize: 512,
		LWEStdDev: defaultSet.LWEStdDev, GLWEStdDev: 2.845267479601915e-15,
		BootstrapBaseLog: 23, BootstrapLevels: 1, KeySwitchBaseLog: 3, KeySwitchLevels: 4,
		FailureLog2: -128,
	}
)

// Default returns the recommended set: about 132 bits of security, and a chance
// of at most 2^-128 that a bootstrap fails.
func Default() Params { return unchecked(defaultSet) }

// Paper returns the set of the ArctyrEX paper, for comparison with its figures.
// Its security is only about 97.5 bits, and its failure bound is 2^-64.
func Paper() Params { return unchecked(paperSet) }

// Precise returns the scaled set. It has the security and the failure bound of the
// default one, and a larger key whose wires are quiet enough for sums and selects.
func Precise() Params { return unchecked(preciseSet) }

// Scaled reports whether wires hold bits at scales, as on [Precise]. No other set
// may have a base so large.
func (p Params) Scaled() bool { return p.Literal().BootstrapBaseLog == preciseSet.BootstrapBaseLog }

// InputWires returns the number of wires of an input bit: one, or one for each of
// [LiftScales] on a scaled set.
func (p Params) InputWires() int {
	if p.Scaled() {
		return len(LiftScales())
	}
	return 1
}

const (
	// minimumBudget lets the sum of a full adder, 1+1+1+2², meet one more wire.
	minimumBudget = 8

	weakestFailureLog2   = -20
	strongestFailureLog2 = -1000

	maxExpandedKeyBytes = 1 << 30
)

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9 ._-]{0,63}$`)

// NewParams checks that a set is well formed, of bounded size, and quiet enough
// to compute with. It does not judge security. A set without a name is called
// "custom"; one without a failure bound gets the strongest that it can keep, up
// to 2^-128. The only scaled set is [Precise].
func NewParams(lit Literal) (Params, error) {
	if lit == preciseSet {
		return unchecked(lit), nil
	}
	if lit.Name == "" {
		lit.Name = "custom"
	}
	if !validName.MatchString(lit.Name) {
		return Params{}, errors.New("parameter set: name must start with a letter or digit, " +
			"and hold at most 64 letters, digits, spaces, dots, dashes and underscores")
	}
	p := unchecked(lit)
	var err error
	for _, check := range []func() error{p.checkRanges, p.checkSizes, p.settleFailureBound} {
		if err == nil {
			err = check()
		}
	}
	if err = cmp.Or(p.checkName(), err); err != nil {
		return Params{}, fmt.Errorf("parameter set %q: %w", lit.Name, err)
	}
	return p, nil
}

func (p *Params) checkRanges() error {
	lit := p.Literal()
	for _, field := range []struct {
		name             string
		value, low, high int
	}{
		{"lwe_dimension", lit.LWEDimension, 8, 4096},
		{"glwe_dimension", lit.GLWEDimension, 1, 8},
		{"polynomial_size", lit.PolynomialSize, 256, 4096},
		{"bootstrap_base_log", lit.BootstrapBaseLog, 1, 13},
		{"bootstrap_levels", lit.BootstrapLevels, 1, 8},
		{"key_switch_base_log", lit.KeySwitchBaseLog, 1, 8},
		{"key_switch_levels", lit.KeySwitchLevels, 1, 16},
		{"bootstrap_base_log times bootstrap_levels", lit.BootstrapBaseLog * lit.BootstrapLevels, 1, 32},
		{"key_switch_base_log times key_switch_levels", lit.KeySwitchBaseLog * lit.KeySwitchLevels, 1, 32},
	} {
		if field.value < field.low || field.value > field.high {
			return fmt.Errorf("%s is %d, and must be from %d to %d", field.name, field.value, field.low, field.high)
		}
	}
	if bits.OnesCount(uint(lit.PolynomialSize)) != 1 {
		return fmt.Errorf("polynomial_size is %d, and must be a power of two", lit.PolynomialSize)
	}
	return errors.Join(checkDeviation("lwe_std_dev", lit.LWEStdDev), checkDeviation("glwe_std_dev", lit.GLWEStdDev))
}

// checkDeviation refuses noise below one point of the torus, which would mostly
// round to none at all.
func checkDeviation(name string, value float64) error {
	if value >= 0x1p-32 && value <= 0x1p-6 {
		return nil
	}
	return fmt.Errorf("%s is %g, and must be from 2^-32 to 2^-6; it is a share of the torus", name, value)
}

func (p *Params) checkSizes() error {
	lit := p.Literal()
	// Under this limit 2^51, past which the FFT's rounding fails, lies 24 standard
	// deviations out, and no product can wrap the NTT's modulus.
	if int64(p.ggswRows()*lit.PolynomialSize)<<(2*lit.BootstrapBaseLog) > 1<<36 {
		return fmt.Errorf("bootstrap_base_log %d is too large for double precision at this size; "+
			"use a smaller base and more levels", lit.BootstrapBaseLog)
	}
	expanded := 8*int64(lit.LWEDimension)*int64(p.ggswWords()) + 4*int64(p.bigDimension())*int64(p.keySwitchWords())
	if expanded > maxExpandedKeyBytes {
		return fmt.Errorf("its evaluation key would take %d MiB in memory, and the limit is %d MiB",
			expanded>>20, maxExpandedKeyBytes>>20)
	}
	return nil
}

func (p *Params) settleFailureBound() error {
	reachable := math.Ceil(p.FailureLog2(1.0/8, minimumBudget*p.BootstrapVariance()/budgetShare))
	switch claimed := p.Literal().FailureLog2; {
	case reachable > weakestFailureLog2:
		return fmt.Errorf("too noisy: a bootstrap would fail more often than once in 2^%d; "+
			"use more levels or a larger polynomial_size", -weakestFailureLog2)
	case claimed == 0:
		lit := p.Literal()
		lit.FailureLog2 = max(reachable, defaultSet.FailureLog2)
		*p = unchecked(lit)
	case !(claimed >= strongestFailureLog2 && claimed <= weakestFailureLog2):
		return fmt.Errorf("failure_log2 is %g, and must be from %d to %d; leave it out to have it computed",
			claimed, strongestFailureLog2, weakestFailureLog2)
	case claimed < reachable:
		return fmt.Errorf("too noisy for failure_log2 %g; the best it can keep is %g", claimed, reachable)
	}
	return nil
}

// checkName keeps a set from borrowing the reputation of a built-in one.
func (p *Params) checkName() error {
	for _, builtIn := range []Literal{defaultSet, paperSet, preciseSet} {
		if strings.EqualFold(strings.Trim(p.Literal().Name, " ._-"), builtIn.Name) && p.Literal() != builtIn {
			return fmt.Errorf("it differs from the built-in set %q; give it another name", builtIn.Name)
		}
	}
	return nil
}

// Literal returns the numbers of the set.
func (p Params) Literal() Literal { return opaque.Get(&p) }

// Words returns the length of a Ciphertext: kN+1.
func (p Params) Words() int { return p.bigDimension() + 1 }

func (p Params) bigDimension() int { return p.Literal().GLWEDimension * p.Literal().PolynomialSize }

// glweWords is the length of a GLWE ciphertext: k mask polynomials and a body.
func (p Params) glweWords() int { return p.bigDimension() + p.Literal().PolynomialSize }

// ggswRows is the number of GLWE ciphertexts in a GGSW ciphertext.
func (p Params) ggswRows() int { return (p.Literal().GLWEDimension + 1) * p.Literal().BootstrapLevels }

func (p Params) ggswWords() int { return p.ggswRows() * p.glweWords() }

// keySwitchWords is the length of the key switching key for one coefficient.
func (p Params) keySwitchWords() int {
	return p.Literal().KeySwitchLevels * (p.Literal().LWEDimension + 1)
}

// rotationBits is log2(2N), the width of a word after the modulus switch.
func (p Params) rotationBits() int { return bits.Len(uint(p.Literal().PolynomialSize)) }
