package codec

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
)

func goBits(v any, ports []dag.Port) ([]bool, error) {
	values, err := ValuesOf(v)
	if err != nil {
		return nil, err
	}
	bits, _, err := values.Bits(ports)
	return bits, err
}

type (
	goBook struct {
		ID   uint8
		Sold bool `json:"sold,omitempty"`
	}
	goPrice struct {
		UnitPrice int
		Title     chan int // hidden by the outer one
	}
	goShop struct {
		goPrice
		Books  []*goBook `json:"book"`
		Title  string
		Remark func() `json:"-"`
	}
)

var shopBits = bitsOf(16, 0xfffd, 8, 7, 1, 1, 8, 200, 1, 0, 48, 0xa9c3_2c_6948)

func TestGoValuesGoInAndComeOut(t *testing.T) {
	shop := goShop{goPrice: goPrice{UnitPrice: -3}, Books: []*goBook{{7, true}, {200, false}}, Title: "Hi,é"}
	asMap := map[string]any{"unit_price": -3.0, "book": [2]goBook{{7, true}, {200, false}}, "title": []byte("Hi,é"), "spare": nil}
	for _, v := range []any{shop, &shop, asMap} {
		if got, err := goBits(v, shopPorts); err != nil || !slices.Equal(got, shopBits) {
			t.Errorf("%+v: got %v, %v", v, got, err)
		}
	}
	var back []goShop
	if err := DecodeValues(&back, shopPorts, slices.Repeat(shopBits, 2), 2, true, nil); err != nil || !reflect.DeepEqual(back, []goShop{shop, shop}) {
		t.Errorf("got %+v, %v", back, err)
	}
	values := must(ValuesOf([]any{shop, asMap}))
	asMap["title"].([]byte)[0], shop.Books[0].ID = 0, 0 // the values are a copy
	if got, sets, err := values.Bits(shopPorts); err != nil || sets != 2 || !values.Table() || !slices.Equal(got, slices.Repeat(shopBits, 2)) {
		t.Errorf("got %d sets, %v", sets, err)
	}
}

func TestGoValuesOfEachKind(t *testing.T) {
	cents := decimal(dag.Signed, 32, 2)
	for _, c := range []struct {
		typ   dag.Type
		value any
		want  any // the bits, or part of the error
	}{
		{arrayOf(4, uint8Type), []byte{1, 2, 3, 4}, bitsOf(32, 0x04030201)},
		{arrayOf(2, int64Type), [2]byte{1, 255}, bitsOf(64, 1, 64, 255)},
		{arrayOf(2, charType), []byte{200}, bitsOf(16, 200)},
		{arrayOf(4, uint8Type), []byte{1}, "x: the array has length 1, but needs length 4"},
		{arrayOf(1, int8Type), []byte{200}, "x[0]: 200 is out of range"},
		{uint64Type, []byte{1}, "expected a single value, found bytes"},
		{uint64Type, uint64(math.MaxUint64), bitsOf(64, math.MaxUint64)},
		{scalar(dag.Signed, 128), new(big.Int).Lsh(big.NewInt(-1), 100), bitsOf(64, 0, 64, 1<<64-1<<36)},
		{int8Type, *big.NewInt(5), bitsOf(8, 5)},
		{int8Type, json.Number("5"), bitsOf(8, 5)},
		{int64Type, float64(1 << 62), bitsOf(64, 1<<62)},
		{int8Type, 1.5, "1.5 is not a whole number"},
		{int8Type, math.NaN(), "NaN is not a number"},
		{int8Type, math.Inf(1), "is not a number"},
		{int8Type, true, "true is not a number"},
		{int8Type, (*big.Int)(nil), "expected a single value, found nil"},
		{float32Type, math.Inf(-1), bitsOf(32, 0xff800000)},
		{float32Type, math.NaN(), bitsOf(32, 0x7fc00000)},
		{float32Type, 1e39, "too large for a 32-bit float"},
		{float64Type, float32(0.1), bitsOf(64, math.Float64bits(float64(float32(0.1))))},
		{cents, float32(0.1), bitsOf(32, 10)},
		{cents, 19.99, bitsOf(32, 1999)},
		{cents, big.NewRat(5, 4), bitsOf(32, 125)},
		{cents, big.NewFloat(2.5), bitsOf(32, 250)},
		{cents, big.NewRat(1, 3), "x: 1/3 has no end as a decimal"},
		{cents, 0.125, "more than 2 decimal places"},
		{bookType, struct{ ID, Price int }{}, "x.Price: no such field"},
		{bookType, struct{ ID int }{}, "x.sold: the value is missing"},
		{bookType, struct{ ID, Id int }{}, "x.id: given twice"},
		{bookType, map[int]int{1: 1}, "its keys must be strings"},
		{int8Type, []any{complex(1, 1)}, "x[0]: a Go complex128 cannot be a value"},
		{int8Type, json.RawMessage("1"), "could be bytes or JSON"},
	} {
		got, err := goBits(map[string]any{"x": c.value}, only(c.typ))
		if want, ok := c.want.([]bool); ok && (err != nil || !slices.Equal(got, want)) || !ok && !errors.Is(err, ErrBadValue) {
			t.Errorf("%#v: got %v, %v", c.value, got, err)
		} else if !ok {
			wantError(t, fmt.Sprint(c.value), err, c.want.(string))
		}
	}
}

func TestGoValuesWithoutEndOrShape(t *testing.T) {
	type node struct{ Next *node }
	ring, list, table := &node{}, []any{nil}, map[string]any{}
	var pointer any
	ring.Next, list[0], table["a"], pointer = ring, list, table, &pointer
	chain := &node{}
	for range 1000 {
		chain = &node{chain}
	}
	for i, c := range []struct {
		value any
		want  string
	}{
		{ring, "Next: the value contains itself"}, {list, "[0]: the value contains itself"}, {table, "a: the value contains itself"},
		{pointer, "contains itself"}, {chain, "nests more than"}, {nil, "found nil"}, {7, "expected a struct or a map"},
		{[]goBook{}, "the slice is empty"}, {[]struct{ X int }{{1}, {300}}, "x: 300 is out of range: 8 signed bits hold -128 to 127 (in set 2)"},
	} {
		_, err := goBits(c.value, only(int8Type))
		wantError(t, fmt.Sprint("case ", i), err, c.want)
	}
}

func TestDecodeIntoEachKind(t *testing.T) {
	type endless *endless
	cents := decimal(dag.Signed, 32, 2)
	for _, c := range []struct {
		typ  dag.Type
		bits []bool
		want any    // its type is the target's
		err  string // if it is refused
	}{
		{int8Type, bitsOf(8, 0xfe), -2, ""},
		{int8Type, bitsOf(8, 0xfe), []int{-2}, ""},
		{int8Type, bitsOf(8, 0xfe), map[string]float32{"x": -2}, ""},
		{int8Type, bitsOf(8, 0xfe), uint(0), "x: -2 does not fit a Go uint"},
		{int8Type, bitsOf(8, 1), false, "does not fit a Go bool"},
		{uint8Type, bitsOf(8, 200), struct{ X int8 }{}, "x: 200 does not fit a Go int8"},
		{uint8Type, bitsOf(8, 1), struct{ X, Y int }{}, "Y: no such value in the result"},
		{uint8Type, bitsOf(8, 1), endless(nil), "without end"},
		{uint64Type, bitsOf(64, 1<<53+1), 0.0, "does not fit a Go float64"},
		{scalar(dag.Signed, 128), bitsOf(64, 0, 64, 1<<63), new(big.Int).Lsh(big.NewInt(-1), 127), ""},
		{scalar(dag.Unsigned, 65), bitsOf(64, 0, 1, 1), json.Number("18446744073709551616"), ""},
		{float32Type, bitsOf(32, 0xff800000), math.Inf(-1), ""},
		{float32Type, bitsOf(32, 0x7fc00000), 0, "nan does not fit a Go int"},
		{float64Type, bitsOf(64, math.Float64bits(0.1)), float32(0), "does not fit a Go float32"},
		{cents, bitsOf(32, 762), 7.62, ""},
		{cents, bitsOf(32, 762), "7.62", ""},
		{cents, bitsOf(32, 762), big.NewRat(762, 100), ""},
		{cents, bitsOf(32, 762), map[string]any{"x": json.Number("7.62")}, ""},
		{cents, bitsOf(32, 762), 0, "7.62 does not fit a Go int"},
		{cents, bitsOf(32, 762), new(big.Int), "7.62 does not fit a Go big.Int"},
		{arrayOf(2, charType), bitsOf(16, 200), []byte{200, 0}, ""},
		{arrayOf(2, charType), bitsOf(16, 'a'), "a", ""},
		{arrayOf(2, charType), bitsOf(16, 0), [3]int{}, "an array of length 2 does not fit a Go [3]int"},
		{bookType, bitsOf(8, 7, 1, 1), goBook{7, true}, ""},
		{bookType, bitsOf(8, 7, 1, 1), struct{ X goBook }{goBook{7, true}}, ""},
	} {
		target := reflect.New(reflect.TypeOf(c.want))
		switch err := DecodeValues(target.Interface(), only(c.typ), c.bits, 1, false, nil); {
		case c.err != "":
			if wantError(t, target.Type().String(), err, c.err); !errors.Is(err, ErrBadValue) || !target.Elem().IsZero() {
				t.Errorf("%s: %#v leaves %v", target.Type(), err, target.Elem())
			}
		case err != nil || !reflect.DeepEqual(target.Elem().Interface(), c.want):
			t.Errorf("got %v, %v, want %v", target.Elem(), err, c.want)
		}
	}
	wantError(t, "no pointer", DecodeValues(0, only(boolType), []bool{true}, 1, false, nil), "pass a pointer")
	wantError(t, "two sets", DecodeValues(new(bool), only(boolType), []bool{true, true}, 2, true, nil), "need a slice")
}

func TestDecodeJoinsLabelsAndRecords(t *testing.T) {
	type row struct {
		ID   int
		Host netip.Addr
		X    bool
		Mine string `json:",omitempty"`
	}
	host := netip.IPv6Loopback()
	for _, values := range []*Values{must(ParseValues([]byte("id,host\n17,::1"))), must(ValuesOf([]row{{ID: 17, Host: host}}))} {
		rows := []row{{Mine: "stays"}}
		if err := DecodeValues(&rows, only(boolType), []bool{true}, 1, true, must(values.Keep("id", "host"))); err != nil || rows[0] != (row{17, host, true, "stays"}) {
			t.Errorf("got %+v, %v", rows, err)
		}
	}
}

func TestDecodedValuesReadBack(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		ports, sets := []dag.Port{{Name: "x", Type: randomType(rng, 3)}, {Name: "X", Type: randomType(rng, 2)}}, 1+rng.IntN(3)
		bits := randomBits(rng, sets*dag.CountBits(ports))
		var value any
		if err := DecodeValues(&value, ports, bits, sets, false, nil); err != nil {
			t.Fatal(err)
		}
		if got, err := goBits(value, ports); err != nil || !slices.Equal(got, bits) {
			t.Fatalf("seed %d: %v for %v", seed, err, value)
		}
	}
}
