package c_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/frontend/c"
	"github.com/arctyrex/arctyrex/internal/bigmath"
)

var mathSamples = flag.Int("samples", 120, "random arguments on which each function of math.h is compared with gcc's")

// A realType is float or double.
type realType struct {
	name, suffix                  string
	width, precision, minExponent int
}

var realTypes = []realType{{"float", "f", 32, 24, -149}, {"double", "", 64, 53, -1074}}

func (t realType) bits(x float64) uint64 {
	if t.width == 32 {
		return uint64(math.Float32bits(float32(x)))
	}
	return math.Float64bits(x)
}

func (t realType) value(bits uint64) float64 {
	if t.width == 32 {
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// arguments returns pairs: every two special values, then random ones of the kinds at which the functions are hard.
func (t realType) arguments(name string, count int) (pairs [][2]float64) {
	r, largest := rand.New(rand.NewPCG(7, uint64(t.width))), t.value(t.bits(math.Inf(1))-1)
	special := []float64{0, 1, 0.5, 2, 3, 10, 23, t.value(1), largest, math.Inf(1), math.NaN()}
	for _, x := range special {
		special = append(special, -x)
	}
	for _, x := range special {
		for _, y := range special[:1+(len(special)-1)*(arity(name)-1)] {
			pairs = append(pairs, [2]float64{x, y})
		}
	}
	// The double and the float that lie closest to a multiple of pi/2.
	pairs = append(pairs, [2]float64{math.Ldexp(6381956970095103, 797), 1}, [2]float64{math.Ldexp(16367173, 72), 1})
	draw := func() float64 {
		near := func(x float64) float64 {
			return t.value(t.bits(x) + r.Uint64()>>(44+r.IntN(20)) - r.Uint64()>>(44+r.IntN(20)))
		}
		return []float64{
			t.value(r.Uint64()), r.NormFloat64(), 8 * r.NormFloat64(), r.Float64() * 2, math.Ldexp(r.NormFloat64(), -r.IntN(t.precision)),
			near(1), near(float64(1+r.IntN(999)) * math.Pi / 2), float64(t.minExponent) * (1.4*r.Float64() - 0.7), float64(r.IntN(64)-20) / 2,
		}[r.IntN(9)]
	}
	for i := range count {
		x, y := t.value(t.bits(draw())), draw()
		if name == "pow" && i%2 == 0 { // a result anywhere in the range
			x = math.Abs(x)
			y = float64(t.minExponent) * (2*r.Float64() - 1) / math.Log2(x)
		}
		pairs = append(pairs, [2]float64{x, y})
	}
	for i, p := range pairs {
		pairs[i] = [2]float64{t.value(t.bits(p[0])), t.value(t.bits(p[1]))}
	}
	return pairs
}

func arity(name string) int {
	if slices.Contains([]string{"pow", "atan2", "hypot", "fmod", "remainder"}, name) {
		return 2
	}
	return 1
}

func callOf(name, suffix string) string {
	return name + suffix + []string{"(x)", "(x, y)"}[arity(name)-1]
}

// holdToLongDouble measures errors in ulps against glibc's functions for long double, which have 11 bits to spare.
func holdToLongDouble(t *testing.T, names []string, limit float64, prepare func(name string, real realType) func(x, y float64) float64) {
	var input []uint64
	program := "#include <math.h>\nlong double exp10l(long double);\nstatic double next(void) { double x; get_(); memcpy(&x, &word_, 8); return x; }\nint main(void) {\n"
	for _, real := range realTypes {
		for _, name := range names {
			pairs, compute := real.arguments(name, *mathSamples), prepare(name, real)
			for _, p := range pairs {
				input = append(input, math.Float64bits(p[0]), math.Float64bits(p[1]), math.Float64bits(compute(p[0], p[1])))
			}
			program += fmt.Sprintf(`for (int i = 0; i < %d; i++) {
				long double x = next(), y = next(), got = next(), want = %s;
				%s nearest = want;
				double error = fabsl(got - want) / ldexpl(1, fmax(ilogbl(want) - %d, %d));
				if (!isfinite(nearest) || !isfinite(got) || want == 0) error = isnan(got) && isnan(want) || got == nearest ? 0 : 99;
				if (!isnan(want) && !signbit(got) != !signbit(want)) error = 99;
				if (nearest == want && got != want && fabsl(want) != 1 && want != x) error = fmax(error, 1);
				memcpy(&word_, &error, 8), put_(word_);
			}`, len(pairs), callOf(name, "l"), real.name, real.precision-1, real.minExponent)
		}
	}
	errors := runGCC(t, program+"}", input)
	for _, real := range realTypes {
		for _, name := range names {
			worst, at := 0.0, input[:3]
			for range real.arguments(name, *mathSamples) {
				if e := math.Float64frombits(errors[0]); !(e <= worst) {
					worst, at = e, input[:3]
				}
				errors, input = errors[1:], input[3:]
			}
			t.Logf("%s%s: at most %.3f ulp", name, real.suffix, worst)
			if !(worst < limit) {
				t.Errorf("%s%s(%v, %v) is %v, which is %.3f ulp off", name, real.suffix,
					math.Float64frombits(at[0]), math.Float64frombits(at[1]), math.Float64frombits(at[2]), worst)
			}
		}
	}
}

func TestSecretMathIsWithinOneUlp(t *testing.T) {
	holdToLongDouble(t, strings.Fields("exp exp2 exp10 log log2 log10 pow sin cos tanh"), 1, func(name string, real realType) func(x, y float64) float64 {
		source := fmt.Sprintf("#include <math.h>\n%[1]s f(%[1]s x, %[1]s y) { return %[2]s; }", real.name, callOf(name, real.suffix))
		logic, _, err := c.Compile(t.Context(), "f.c", []byte(source), c.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return func(x, y float64) float64 {
			bits := make([]bool, 2*real.width)
			for i := range real.width {
				bits[i], bits[real.width+i] = real.bits(x)>>i&1 != 0, real.bits(y)>>i&1 != 0
			}
			return real.value(wordOf(logic.Evaluate(bits)))
		}
	})
}

func TestPublicMathIsTheNearest(t *testing.T) {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(bigmath.Functions)), func(name string) bool {
		return name == "fma" || name[0] == 'j' || name[0] == 'y' // testdata/math.c has those
	})
	holdToLongDouble(t, names, 0.505, func(name string, real realType) func(x, y float64) float64 {
		return func(x, y float64) float64 {
			return bigmath.Functions[name].Round(real.width, []float64{x, y}[:arity(name)]...)
		}
	})
}

func TestMathIsCheap(t *testing.T) {
	for call, most := range map[string]int{"expf(x)": 2000, "logf(x)": 2600, "tanhf(x)": 3000, "sinf(x)": 4800, "powf(x, y)": 6300} {
		source := "#include <math.h>\nfloat f(float x, float y) { return " + call + "; }"
		if got := compile(t, "f.c", source, c.Options{}).Stats().Bootstraps; got > most {
			t.Errorf("%s takes %d bootstraps, want at most %d", call, got, most)
		}
	}
}
