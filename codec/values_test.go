package codec

import (
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
)

func scalar(kind dag.Kind, width int) dag.Type { return dag.Type{Kind: kind, Width: width} }
func arrayOf(n int, elem dag.Type) dag.Type    { return dag.Type{Kind: dag.Array, Len: n, Elem: &elem} }
func only(t dag.Type) []dag.Port               { return []dag.Port{{Name: "x", Type: t}} }

var (
	boolType, charType       = scalar(dag.Bool, 1), scalar(dag.Char, 8)
	int8Type, int64Type      = scalar(dag.Signed, 8), scalar(dag.Signed, 64)
	uint8Type, uint64Type    = scalar(dag.Unsigned, 8), scalar(dag.Unsigned, 64)
	float32Type, float64Type = scalar(dag.Float, 32), scalar(dag.Float, 64)

	bookType  = dag.Type{Kind: dag.Struct, Fields: []dag.Field{{Name: "id", Type: uint8Type}, {Name: "sold", Type: boolType}}}
	shopPorts = []dag.Port{
		{Name: "unit_price", Type: scalar(dag.Signed, 16)},
		{Name: "book", Type: arrayOf(2, bookType)},
		{Name: "spare", Type: arrayOf(3, int8Type), Unused: true},
		{Name: "title", Type: arrayOf(6, charType)},
	}
)

func readBits(file string, ports []dag.Port) ([]bool, int, error) {
	values, err := ParseValues([]byte(file))
	if err != nil {
		return nil, 0, err
	}
	return values.Bits(ports)
}

// bitsOf lays out pairs of a width and a value.
func bitsOf(pairs ...uint64) []bool {
	var bits []bool
	for pair := range slices.Chunk(pairs, 2) {
		for i := range pair[0] {
			bits = append(bits, pair[1]>>i&1 != 0)
		}
	}
	return bits
}

func wantError(t *testing.T, what string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.200s:\n got %v\nwant %s", what, err, want)
	}
}

func TestValuesReadAlikeHoweverSaved(t *testing.T) {
	want := bitsOf(16, 0xfffd, 8, 7, 1, 1, 8, 200, 1, 0, 48, 0xa9c3_2c_6948)
	const object = `{"unit_price": -3, "book": [{"id": 7, "sold": true}, {"sold": false, "id": 200}], "title": "Hi,é"}`
	const header, row = "unit_price,book[0].id,book[0].sold,book[1].id,book[1].sold,title", `-3,7,true,200,false,"Hi,é"`
	for _, file := range []string{
		object,
		"\ufeff[\r\n" + object + "\r\n]\r\n",
		`{"unit_price": "-0x3", "book": [{"id": 7.0, "sold": 1}, {"sold": "FALSE", "id": 2e2}], "title": [72, "i", 44, -61, -87, 0], "spare": null}`,
		`{"unit\u005fprice": " -3 ", "book": [{"id": "0b111", "sold": "1"}, {"sold": 0.0, "id": 20000e-2}], "title": "Hi,\u00e9"}`,
		header + "\n" + row,
		"," + header + ",Remarks\n0," + row + ",paid in cash",
		"[Draft] Prices, \"May\n\n,,,\n" + header + ",,\r\n,,,,,\r\n" + row + ",,\r\n\r\n",
		"sep=;\nTitle ; Unit Price;BOOK[0].ID;book [0] . sold;book[1].id;book[1].sold;spare[9]\nHi,é; −3,0 ;7;TRUE;200;0;?\n",
		"unit_price\tbook\ttitle\n-3\t[{\"id\": 7, \"sold\": true}, {\"id\": 200, \"sold\": false}]\t\"Hi,é\"\n",
	} {
		if got, sets, err := readBits(file, shopPorts); err != nil || sets != 1 || !slices.Equal(got, want) {
			t.Errorf("%s:\ngot %d sets, %v", file, sets, err)
		}
	}
	for _, file := range []string{"[" + object + "," + object + "]", object + "\n" + object, header + "\n" + row + "\n\n" + row} {
		values, _ := ParseValues([]byte(file))
		if got, sets, err := values.Bits(shopPorts); err != nil || sets != 2 || !values.Table() || !slices.Equal(got, slices.Concat(want, want)) {
			t.Errorf("%s:\ngot %d sets, %v", file, sets, err)
		}
	}
}

func TestValuesErrorsNameThePlaceAndCause(t *testing.T) {
	const book = `"book": [{"id": 7, "sold": true}, {"id": 8, "sold": true}]`
	const header = "unit_price,book[0].id,book[0].sold,book[1].id,book[1].sold,title"
	for file, want := range map[string]string{
		"":                                   "the file is empty",
		"[]":                                 "the array is empty",
		"[1, 2]":                             "line 1: expected an object",
		"1,2\n3,4":                           "the inputs are not named",
		"PK\x03\x04":                         "workbook",
		"{\n\"book\": [],\n}":                "line 3: not valid JSON: remove the comma",
		"{\n'book': 1}":                      "line 2: not valid JSON: names and strings take straight double quotes",
		"// note\n{}":                        "line 1: not valid JSON: it cannot have comments",
		`{"unit_price": 0x1f}`:               "put a hexadecimal number in quotes",
		`{"book": [`:                         "ends too early",
		"{} 3":                               "more follows",
		strings.Repeat("[", 1<<20):           "nests more than 256 deep",
		`[{"id": 1}]`:                        "title; if it is an id or a label, name it in Values.Keep",
		`{"unit_prize": 1}`:                  "unit_prize: no such input; did you mean unit_price?",
		`{"\u001b[2J": 1}`:                   `"\x1b[2J": no such input; expected unit_price, book, spare, title`,
		`{"unit_price": 1, "unit_price": 1}`: "unit_price: given twice",
		`{"unit_price": null}`:               "unit_price: expected a single value, found null",
		`{"unit_price": true}`:               "unit_price: true is not a number",
		"{\n\n\"unit_price\": 1.5}":          "line 3: unit_price: 1.5 is not a whole number",
		`{"unit_price": 32768}`:              "32768 is out of range: 16 signed bits hold -32768 to 32767",
		`{"unit_price": 1, ` + book + `}`:    "title: the value is missing",
		`[{"book": [{"id": 7, "sold": 1}]}]`: "book: the array has length 1, but needs length 2 (in set 1)",
		`{"book": [{"id": 7, "sold": 2}]}`:   "book[0].sold: 2 is not true, false, 1 or 0",
		`{"book": [{"id":7,"sold":1}, {}]}`:  "book[1].id: the value is missing",
		`{"book": [{"Id": 7}]}`:              "book[0].Id: no such field; did you mean id?",
		`{"book": [{"id": 7, "id": 7}]}`:     "book[0].id: given twice",
		`{"title": "seven!!"}`:               "title: the text takes 7 bytes, but there is room for 6",
		`{"title": ["3"]}`:                   `title[0]: "3" could be the number 3 or the character 51`,
		"{\"title\": \"caf\xe9\"}":           "code page is unknown",
		"{\"title\": \"\x83\\\x83R\"}":       "code page is unknown",
		`{"title": "\ud800"}`:                "damaged character",
		header:                               "line 1: no row of values",
		header + "\n1,2,0,256,0,a":           "line 2: book[1].id: 256 is out of range",
		header + "\n1,2,0":                   "line 2: book[1].id: the value is missing",
		header + "\n1,,0,2,0,a":              "line 2: book[0].id: the value is missing",
		header + "\n1,2,0,2,0,a,b":           "line 2: the row has more cells than the header",
		header + "\n1,2,0,2,0,\"a\n":         "line 2: a quote opens here and never closes",
		header + ",title\n1,2,0,2,0,a,b":     "line 1: title: given twice",
		header + ",\n1,2,0,2,0,a,0":          "line 2: column 7 holds \"0\" but has no name",
		"unit_price,cost\n1,2":               "line 1: book[0].id: the column is missing",
		"id,unit_price,book,titel\n1,2,[],a": "line 1: title: the column is missing; if titel is meant, rename it",
		"unit_price,book\n1,[]":              "line 1: title: the column is missing",
		"```json\n{}\n```":                   "line 1: the values are in a Markdown code block",
		"1,2\nunit_price,title\n3,4":         "line 1: a row of values stands above the header",
		"Shop\nunit_price,title\n1,a":        "line 2: book[0].id: the column is missing",
		"unit_price,book[2].id\n1,2":         "book[2].id: no such element; book runs from [0] to [1]",
		"unit_price,book[0].id,title\n1,2,a": "line 1: book[0].sold: the column is missing",
		"unit_price,book,title\n1,7,a":       "line 2: book: this takes several values",
		"unit_price,book,title\n1,[{}],a":    "line 2: book[0].id: the value is missing",
	} {
		_, _, err := readBits(file, shopPorts)
		wantError(t, file, err, want)
	}
}

func TestIntegersAreExactAtAnyWidth(t *testing.T) {
	one := big.NewInt(1)
	for _, width := range []int{1, 2, 8, 31, 32, 63, 64, 65, 128, 1001} {
		for _, kind := range []dag.Kind{dag.Unsigned, dag.Signed} {
			low, limit := new(big.Int), new(big.Int).Lsh(one, uint(width))
			if kind == dag.Signed {
				low.Neg(limit.Rsh(limit, 1))
			}
			for _, value := range []*big.Int{new(big.Int).Sub(low, one), low, new(big.Int).Sub(limit, one), limit} {
				for _, format := range []string{`%d`, `"%d"`, `"%#x"`, `"%#b"`, `"%O"`, `%d.000`, `%d.0e0`} {
					file := fmt.Sprintf(`{"x": `+format+`}`, value)
					bits, _, err := readBits(file, only(scalar(kind, width)))
					if value.Cmp(low) < 0 || value.Cmp(limit) >= 0 {
						wantError(t, file, err, "out of range")
						continue
					}
					for i := range width {
						if err != nil || bits[i] != (value.Bit(i) != 0) {
							t.Fatalf("%s in %d bits: bit %d is wrong, %v", file, width, i, err)
						}
					}
				}
			}
		}
	}
}

func TestScalarSpellings(t *testing.T) {
	for _, c := range []struct {
		typ  dag.Type
		file string
		want any // the bits, or part of the error
	}{
		{int64Type, `{"x": 1e3}`, uint64(1000)},
		{int64Type, `{"x": 0e999999999999999999999}`, uint64(0)},
		{uint8Type, `{"x": -0.0}`, uint64(0)},
		{uint8Type, `{"x": "007"}`, uint64(7)},
		{int64Type, `{"x": 1e999999999999999999999}`, "out of range"},
		{int64Type, `{"x": 1e-999999999999999999999}`, "not a whole number"},
		{int64Type, `{"x": 1.0000000000000000000001}`, "not a whole number"},
		{int64Type, `{"x": "0x-1"}`, "not a number"},
		{int64Type, `{"x": "0x"}`, "not a number"},
		{int64Type, `{"x": "--1"}`, "not a number"},
		{int64Type, `{"x": NaN}`, "not a number"},
		{int64Type, `{"x": "1,000"}`, "not a number"},
		{float32Type, `{"x": 0.1}`, uint64(math.Float32bits(0.1))},
		{float32Type, `{"x": 1.00000005960464477539062500001}`, uint64(0x3f800001)}, // wrong if rounded twice
		{float32Type, `{"x": "nan"}`, uint64(0x7fc00000)},
		{float32Type, `{"x": -Infinity}`, uint64(0xff800000)},
		{float32Type, `{"x": 1e39}`, "too large for a 32-bit float"},
		{float64Type, `{"x": -0}`, uint64(1 << 63)},
		{arrayOf(3, uint8Type), `{"x": "hi"}`, uint64(0x6968)},
		{arrayOf(4, uint8Type), `{"x": "1f2e"}`, "could be text or numbers"},
		{int64Type, "x\n\"1,234,567\"", uint64(1234567)},
		{int64Type, "x;\n1.234.567;", uint64(1234567)},
		{int64Type, "x;\n12\u00a0345,00;", uint64(12345)},
		{int64Type, "x\n\"1,000\"", "1,000 is ambiguous: ',' may group thousands or start decimals; write 1000 or 1.0000"},
		{int64Type, "x\n1.000", "ambiguous"},
		{int64Type, "x;\n1.000;\n2.000.000;", uint64(1000)},
		{uint64Type, "x\n1.23457E+18", "looks rounded by a spreadsheet"},
		{float64Type, "x\n1.234", math.Float64bits(1.234)},
		{float64Type, "x;\n-1,5;", math.Float64bits(-1.5)},
		{float64Type, "x;\n1.234;", "ambiguous"},
		{float64Type, "x;\n1,234;\n0,5;", math.Float64bits(1.234)},
		{float64Type, "x;\n1.234;\n0,5;", math.Float64bits(1234)},
		{float64Type, "x;\n1,234;\n0,5;\n0.5;", "ambiguous"},
	} {
		bits, _, err := readBits(c.file, only(c.typ))
		if want, ok := c.want.(uint64); !ok {
			wantError(t, c.file, err, c.want.(string))
		} else if width := c.typ.Bits(); err != nil || !slices.Equal(bits[:width], bitsOf(uint64(width), want)) {
			t.Errorf("%s: got %v, %v", c.file, bits, err)
		}
	}
}

func TestTooManyValuesAreRefused(t *testing.T) {
	_, _, err := readBits("x\n"+strings.Repeat("a\n", 1000), only(arrayOf(1<<20, charType)))
	wantError(t, "long texts", err, "1000 sets of 8388608 bits are too many")
	_, _, err = readBits("x\n"+strings.Repeat(",", 1<<20), only(int8Type))
	wantError(t, "long row", err, "more than 1048576 cells")
	_, _, err = readBits(strings.Repeat("\x80", 1<<22+1), nil)
	wantError(t, "stray bytes", err, "bytes are not UTF-8")
	wantError(t, "empty parts", WriteTemplate(io.Discard, only(arrayOf(1<<28, dag.Type{Kind: dag.Struct})), false), "empty arrays and structs")
	if !testing.Short() {
		wantError(t, "wide template", WriteTemplate(io.Discard, only(arrayOf(1<<21, boolType)), true), "more than 1048576 columns")
	}
}

func TestSomeInputsAlone(t *testing.T) {
	for _, file := range []string{`{"title": "a", "unit_price": 5}`, "Title,Unit Price\na,5"} {
		values, _ := ParseValues([]byte(file))
		if given, err := values.Given(shopPorts); err != nil || len(given) != 2 || given[0].Name != "unit_price" || given[1].Name != "title" {
			t.Errorf("%s: given %v, %v", file, given, err)
		}
		fixed, leftover := values.Fixed()
		for i, want := range [][]bool{bitsOf(16, 5), nil, nil, bitsOf(48, 'a')} {
			if i > 1 {
				wantError(t, file, leftover(), "no such input")
			}
			if got, err := fixed(shopPorts[i].Name, shopPorts[i].Type); err != nil || !slices.Equal(got, want) {
				t.Errorf("%s: %s is fixed to %v, %v", file, shopPorts[i].Name, got, err)
			}
		}
		if err := leftover(); err != nil {
			t.Error(err)
		}
	}
	values, _ := ParseValues([]byte("n\n1\n"))
	fixed, leftover := values.Fixed()
	for _, name := range []string{"n", "N"} {
		if _, err := fixed(name, int8Type); err != nil {
			t.Fatal(err)
		}
	}
	wantError(t, "n and N", leftover(), "N differs from another input only in case")
}
