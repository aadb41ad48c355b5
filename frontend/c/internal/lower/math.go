package lower

import (
	"math"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/internal/bigmath"
)

// mathSteps is about how many steps take as long as a function of math.h on public values.
const mathSteps = 250

// mathForms says what a secret can go through in place of the functions that have no circuit.
var mathForms = map[string]string{
	"tan": "sin(x) / cos(x)", "sinh": "(exp(x) - exp(-x)) / 2", "cosh": "(exp(x) + exp(-x)) / 2",
	"asinh": "log(x + sqrt(x * x + 1))", "acosh": "log(x + sqrt(x * x - 1))", "atanh": "log((1 + x) / (1 - x)) / 2",
	"expm1": "exp(x) - 1", "log1p": "log(1 + x)", "cbrt": "copysign(pow(fabs(x), 1.0 / 3), x)", "hypot": "sqrt(x * x + y * y)",
	"fma": "x * y + z", "fmod": "x - trunc(x / y) * y", "remainder": "x - rint(x / y) * y",
}

// mathNamed returns a function of math.h that the library does not define, for float or double, or nil.
func mathNamed(called string) builtin {
	name := called
	if _, ok := bigmath.Functions[name]; !ok {
		name = strings.TrimSuffix(name, "f")
	}
	f, ok := bigmath.Functions[name]
	if !ok && name != "ldexp" {
		return nil
	}
	return func(m *machine, args []argument) value {
		var words []word.Value
		var numbers []float64
		width := 0
		for _, a := range args {
			if words, numbers = append(words, a.bits), append(numbers, m.numberOf(a)); a.typ.Kind == ir.Float {
				width = a.typ.Bits
			}
		}
		m.spend(mathSteps)
		if name == "jn" || name == "yn" {
			m.spend(int64(math.Abs(numbers[0])))
		}
		if ok && !slices.ContainsFunc(words, m.isSecret) {
			return number(m.floatConst(width, f.Round(width, numbers...)))
		}
		if name == "pow" && m.isPublic(words[1]) {
			if v, ok := m.simplePower(words[0], numbers[1]); ok {
				return number(v)
			}
		}
		v, ok := m.FFunction(name, words...)
		if !ok && mathForms[name] != "" {
			m.reject("%s of a secret is not built in\nwrite %s, which rounds more than once", called, mathForms[name])
		} else if !ok {
			m.reject("%s of a secret is not built in\ndefine it in the program, for example as a polynomial or a table", called)
		}
		return number(v)
	}
}

// numberOf returns the value of a float or an int that is public.
func (m *machine) numberOf(a argument) float64 {
	switch k, _ := m.Constant(a.bits); {
	case a.typ.Kind != ir.Float:
		return float64(int32(k))
	case a.typ.Bits == 32:
		return float64(math.Float32frombits(uint32(k)))
	default:
		return math.Float64frombits(k)
	}
}

func (m *machine) floatConst(width int, x float64) word.Value {
	if x != x {
		x = math.Float64frombits(0x7ff8 << 48) // the same on every machine
	}
	if width == 32 {
		return m.Const(32, uint64(math.Float32bits(float32(x))))
	}
	return m.Const(64, math.Float64bits(x))
}

// simplePower computes the powers that take at most one operation, which gives the nearest result.
func (m *machine) simplePower(x word.Value, exponent float64) (word.Value, bool) {
	switch one := m.floatConst(m.Width(x), 1); exponent {
	case 0:
		return one, true
	case 1:
		return x, true
	case 2:
		return m.FMul(x, x), true
	case -1:
		return m.FDiv(one, x), true
	}
	return x, false
}
