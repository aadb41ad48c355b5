package values

import (
	"encoding"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"reflect"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/internal/text"
)

// isBig reports whether v is a number that reads itself from text, as those of
// math/big and of decimal libraries do.
func isBig(v reflect.Value) bool {
	return v.Kind() == reflect.Struct && reflect.PointerTo(v.Type()).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// storeScalar stores a value only where it fits exactly. The one exception is that
// a Go float takes the nearest value to a decimal.
func storeScalar(v reflect.Value, t dag.Type, bits []bool) error {
	var fits bool
	switch {
	case isAny(v):
		v.Set(reflect.ValueOf(naturalValue(t, bits)))
		return nil
	case v.Kind() == reflect.String && (v.Type() != jsonNumberType || t.Kind != dag.Bool):
		spelt, bare := formatScalar(t, bits)
		if t.Kind != dag.Float && !bare && t.Decimals == 0 {
			spelt = integerOf(t, bits).String()
		}
		if fits = bare || t.Kind != dag.Float || v.Type() != jsonNumberType; fits {
			v.SetString(spelt)
		}
	case v.Kind() == reflect.Bool:
		if fits = t.Width == 1 && t.Kind != dag.Signed && t.Decimals == 0; fits {
			v.SetBool(bits[0])
		}
	case t.Kind == dag.Float && v.CanFloat():
		value := floatOf(bits)
		v.SetFloat(value)
		fits = v.Float() == value || math.IsNaN(value)
	case t.Kind == dag.Float:
		exact := new(big.Rat).SetFloat64(floatOf(bits))
		fits = exact != nil && storeExact(v, exact, false)
	default:
		fits = storeExact(v, new(big.Rat).SetFrac(integerOf(t, bits), powerOfTen(t.Decimals)), t.Decimals > 0)
	}
	if !fits {
		spelt, _ := formatScalar(t, bits)
		return fmt.Errorf("%s does not fit a Go %s", text.Name(spelt), v.Type())
	}
	return nil
}

// storeExact reports whether v can hold the value. A float may be allowed to round it.
func storeExact(v reflect.Value, value *big.Rat, mayRound bool) bool {
	switch whole := value.Num(); {
	case v.CanInt() && value.IsInt() && whole.IsInt64() && !v.OverflowInt(whole.Int64()):
		v.SetInt(whole.Int64())
	case v.CanUint() && value.IsInt() && whole.IsUint64() && !v.OverflowUint(whole.Uint64()):
		v.SetUint(whole.Uint64())
	case v.Kind() == reflect.Float32:
		nearest, exact := value.Float32()
		v.SetFloat(float64(nearest))
		return exact || mayRound
	case v.Kind() == reflect.Float64:
		nearest, exact := value.Float64()
		v.SetFloat(nearest)
		return exact || mayRound
	case v.Type() == reflect.TypeFor[big.Float]():
		v.Addr().Interface().(*big.Float).SetRat(value) // which widens it as far as needed
	case isBig(v):
		places, _ := value.FloatPrec()
		return v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(value.FloatString(places))) == nil
	default:
		return false
	}
	return true
}

// naturalValue is what a Go any receives. Its type depends on t alone.
func naturalValue(t dag.Type, bits []bool) any {
	switch {
	case t.Kind == dag.Bool:
		return bits[0]
	case t.Kind == dag.Float:
		return floatOf(bits)
	case t.Decimals > 0:
		return json.Number(formatDecimal(t, bits))
	case t.Width > 64:
		return integerOf(t, bits)
	case t.Width == 64 && t.Kind == dag.Unsigned:
		return word(bits)
	}
	return integerOf(t, bits).Int64()
}
