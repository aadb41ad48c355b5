package codec

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
)

func printed(t testing.TB, ports []dag.Port, bits []bool, sets int, format Format) string {
	t.Helper()
	var out bytes.Buffer
	if err := WriteValues(&out, ports, bits, sets, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestPrintedValues(t *testing.T) {
	ports := append(slices.Clone(shopPorts),
		dag.Port{Name: "=hash", Type: scalar(dag.Unsigned, 72)}, dag.Port{Name: "f", Type: arrayOf(3, float32Type)})
	bits := bitsOf(16, 0xfffd, 8, 7, 1, 1, 8, 200, 1, 0, 48, 0x2231_2c_3d, 72, 0xabc, 32, 0x3dcccccd, 32, 1<<31, 32, 0xff800000)
	for format, want := range map[Format]string{
		{}: `{
  "unit_price": -3,
  "book": [{"id": 7, "sold": true}, {"id": 200, "sold": false}],
  "title": [61, 44, 49, 34, 0, 0],
  "=hash": "0x000000000000000abc",
  "f": [0.1, -0.0, "-inf"]
}
`,
		{CSV: true, Text: true}: `unit_price,book[0].id,book[0].sold,book[1].id,book[1].sold,title,'=hash,f[0],f[1],f[2]
-3,7,true,200,false,"'=,1""",0x000000000000000abc,0.1,-0.0,-inf
`,
	} {
		if got := printed(t, ports, bits, 1, format); got != want {
			t.Errorf("%+v: got\n%s\nwant\n%s", format, got, want)
		}
	}
	if got, want := printed(t, only(int8Type), bitsOf(8, 1, 8, 2), 2, Format{}), "[\n  {\"x\": 1},\n  {\"x\": 2}\n]\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTextIsNoFormulaInCSV(t *testing.T) {
	for _, s := range []string{"=1+1", "+1", "-a", "@a", " =1", "\t=1", "\n=1", "＝1"} {
		ports := []dag.Port{{Name: s, Type: arrayOf(4, charType)}}
		var bits []bool
		for _, b := range []byte(s + "\x00\x00")[:4] {
			bits = append(bits, bitsOf(8, uint64(b))...)
		}
		rows, err := csv.NewReader(strings.NewReader(printed(t, ports, bits, 1, Format{CSV: true, Text: true}))).ReadAll()
		if want := []string{"'" + s}; err != nil || !slices.Equal(rows[0], want) || !slices.Equal(rows[1], want) {
			t.Errorf("%q prints as %q, %v", s, rows, err)
		}
	}
}

func randomType(rng *rand.Rand, depth int) dag.Type {
	switch rng.IntN(5 + 3*min(depth, 1)) {
	case 0:
		return []dag.Type{boolType, charType, uint8Type}[rng.IntN(3)]
	case 1:
		return scalar(dag.Unsigned, 1+rng.IntN(130))
	case 2:
		if rng.IntN(2) == 0 {
			return decimal(dag.Unsigned+dag.Kind(rng.IntN(2)), 1+rng.IntN(128), 1+rng.IntN(dag.MaxDecimals))
		}
		return scalar(dag.Signed, 1+rng.IntN(130))
	case 3:
		return scalar(dag.Float, 32<<rng.IntN(2))
	case 4:
		return arrayOf(1+rng.IntN(3), charType)
	case 5:
		return dag.Type{Kind: dag.Struct, Fields: []dag.Field{{Name: "a", Type: randomType(rng, depth-1)}, {Name: "A", Type: randomType(rng, depth-1)}}}
	}
	return arrayOf(1+rng.IntN(7), randomType(rng, depth-1))
}

func randomBits(rng *rand.Rand, count int) []bool {
	bits := make([]bool, count)
	for i := range bits {
		bits[i] = rng.IntN(2) == 0 && i%7 != 0 // never a NaN, whose payload is not printed
	}
	return bits
}

func TestPrintedValuesAndTemplatesReadBack(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var ports []dag.Port
		for _, i := range rng.Perm(8)[:1+rng.IntN(3)] {
			name := []string{"x", "X", "m[1]", "cpu.pc", "a,\"b\";", "-größe", "{", "12"}[i]
			ports = append(ports, dag.Port{Name: name, Type: randomType(rng, 3)})
		}
		sets := 1 + rng.IntN(3)
		bits := randomBits(rng, sets*dag.CountBits(ports))
		for _, format := range []Format{{}, {Text: true}, {CSV: true}} {
			file := printed(t, ports, bits, sets, format)
			if got, _, err := readBits(file, ports); err != nil || !slices.Equal(got, bits) || !format.CSV && !json.Valid([]byte(file)) {
				t.Fatalf("seed %d: %v in\n%s", seed, err, file)
			}
			var template bytes.Buffer
			if err := WriteTemplate(&template, ports, format.CSV); err != nil {
				t.Fatal(err)
			}
			if got, sets, err := readBits(template.String(), ports); err != nil || sets != 1 || slices.Contains(got, true) {
				t.Fatalf("seed %d: %v in the template\n%s", seed, err, &template)
			}
		}
	}
}

// Whatever is accepted must print as something that means the same.
func FuzzValues(f *testing.F) {
	ports := append(slices.Clone(shopPorts), dag.Port{Name: "f", Type: float32Type}, dag.Port{Name: "w", Type: scalar(dag.Signed, 70)},
		dag.Port{Name: "d", Type: decimal(dag.Signed, 20, 2)})
	for _, format := range []Format{{}, {Table: true, Text: true}, {CSV: true, Text: true}} {
		f.Add(printed(f, ports, make([]bool, dag.CountBits(ports)), 1, format))
	}
	f.Add("Title\nUnit Price;f;book[1]\n1.000;2,5e1;{\"id\": 1e1, \"sold\": \"no\"}")
	f.Add("\xff\xfe{\x00\"\x00f\x00\"\x00:\x00N\x00a\x00N\x00}\x00")
	f.Add(",f,Remarks,title\n0,\"1,234.5\",late,'=1\n")
	f.Add("# f d\n1e0 -2.50\n")
	f.Add(paramsFile())
	f.Fuzz(func(t *testing.T, file string) {
		checkParamsFile(t, file)
		values, err := ParseValues([]byte(file))
		if err != nil {
			return
		}
		fixed, _ := values.Fixed()
		for _, port := range ports {
			if bits, err := fixed(port.Name, port.Type); err == nil && bits != nil && len(bits) != port.Type.Bits() {
				t.Fatalf("%s has %d bits", port.Name, len(bits))
			}
		}
		given, _ := values.Given(ports)
		bits, sets, err := values.Bits(given)
		if err != nil {
			return
		}
		first := printed(t, given, bits, sets, Format{Text: true})
		if bits, sets, err = readBits(first, given); err != nil || printed(t, given, bits, sets, Format{Text: true}) != first {
			t.Fatalf("%s does not read back: %v", first, err)
		}
	})
}
