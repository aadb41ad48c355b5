package gates_test

import (
	"math"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func TestBudgetsKeepTheFailureBound(t *testing.T) {
	for _, set := range []struct {
		params               gates.Params
		bound, gates, parity float64
	}{
		{gates.Default(), -128, 212, 1148},
		{gates.Paper(), -64, 14, 59},
		{testkeys.Small(), -128, 212, 1156},
	} {
		p, name := set.params, set.params.Literal().Name
		if again, err := gates.NewParams(p.Literal()); again != p {
			t.Errorf("%s does not survive NewParams: %v", name, err)
		}
		for margin, want := range map[float64]float64{1.0 / 8: set.gates, 1.0 / 4: set.parity} {
			budget := p.Budget(margin)
			if budget != want {
				t.Errorf("%s: Budget(%g) = %g, want %g", name, margin, budget, want)
			}
			if got := p.FailureLog2(margin, 1.1*budget*p.BootstrapVariance()); got > set.bound {
				t.Errorf("%s: a tenth over the budget at margin %g fails at 2^%.1f", name, margin, got)
			}
			if got := p.FailureLog2(margin, 1.2*budget*p.BootstrapVariance()); got < set.bound {
				t.Errorf("%s: the budget at margin %g wastes a fifth of the noise", name, margin)
			}
		}
	}
}

func TestFailureIsATwoSidedNormalTail(t *testing.T) {
	p := gates.Default()
	// From tables of the normal distribution; twice the upper tail.
	for z, want := range map[float64]float64{
		3:  math.Log2(2 * 1.349898e-3),
		10: math.Log2(2 * 7.619853e-24),
		40: math.Log2(2*3.655894) - 350*math.Log2(10),
	} {
		if got := p.FailureLog2(z/100, 1e-4-p.SwitchVariance(gates.Refresh)); math.Abs(got-want) > 0.002 {
			t.Errorf("%g deviations fail at 2^%.4f, want 2^%.4f", z, got, want)
		}
	}
}

func TestUserSetsGetAComputedBound(t *testing.T) {
	lit := gates.Paper().Literal()
	lit.Name, lit.FailureLog2 = "", 0
	p, err := gates.NewParams(lit)
	if err != nil {
		t.Fatal(err)
	}
	got := p.Literal()
	if got.Name != "custom" || got.FailureLog2 > -64 || got.FailureLog2 <= -128 || p.Budget(1.0/8) != 8 {
		t.Errorf("got %+v, with a budget of %g", got, p.Budget(1.0/8))
	}
	if again, err := gates.NewParams(got); again != p {
		t.Errorf("the completed set does not survive NewParams: %v", err)
	}
}

func TestBadSetsAreRefused(t *testing.T) {
	type literal = gates.Literal
	for _, c := range []struct {
		want   string
		change func(*literal)
	}{
		{"lwe_dimension is 0", func(l *literal) { *l = literal{} }},
		{"lwe_dimension is -1", func(l *literal) { l.LWEDimension = -1 }},
		{"glwe_dimension is", func(l *literal) { l.GLWEDimension = math.MaxInt }},
		{"power of two", func(l *literal) { l.PolynomialSize = 500 }},
		{"polynomial_size is 1073741824", func(l *literal) { l.PolynomialSize = 1 << 30 }},
		{"bootstrap_levels is 40", func(l *literal) { l.BootstrapLevels = 4 }},
		{"key_switch_levels is 33", func(l *literal) { l.KeySwitchLevels = 11 }},
		{"lwe_std_dev is NaN", func(l *literal) { l.LWEStdDev = math.NaN() }},
		{"glwe_std_dev is 0", func(l *literal) { l.GLWEStdDev = 0 }},
		{"share of the torus", func(l *literal) { l.GLWEStdDev = 3.2 }},
		{"double precision", func(l *literal) { l.BootstrapBaseLog = 13 }},
		{"limit is 1024 MiB", func(l *literal) { l.GLWEDimension, l.PolynomialSize = 8, 2048 }},
		{"too noisy: ", func(l *literal) { l.BootstrapLevels = 1 }},
		{"the best it can keep is", func(l *literal) { l.FailureLog2 = -500 }},
		{"failure_log2 is 128", func(l *literal) { l.FailureLog2 = 128 }},
		{"failure_log2 is NaN", func(l *literal) { l.FailureLog2 = math.NaN() }},
		{"failure_log2 is -Inf", func(l *literal) { l.FailureLog2 = math.Inf(-1) }},
		{"name must", func(l *literal) { l.Name = "d\u0435fault" }},
		{"name must", func(l *literal) { l.Name = "a\x1b[2J" }},
		{"name must", func(l *literal) { l.Name = strings.Repeat("x", 65) }},
		{`built-in set "default"`, func(l *literal) { l.Name, l.LWEDimension = "default", 100 }},
		{`built-in set "default"`, func(l *literal) { l.Name, l.FailureLog2 = "default", -40 }},
		{`built-in set "default"`, func(l *literal) { l.Name = "Default " }},
		{`built-in set "paper"`, func(l *literal) { l.Name = "paper" }},
	} {
		lit := gates.Default().Literal()
		lit.Name = "mine"
		c.change(&lit)
		if _, err := gates.NewParams(lit); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", lit, err, c.want)
		}
	}
}
