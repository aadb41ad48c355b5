package dag

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func unsigned(width int) Type { return Type{Kind: Unsigned, Width: width} }

// Few inputs and many operations make constants and repeated operands common,
// so every folding rule is held to the truth tables kept beside the bits.
func TestBuilderFoldsSoundly(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		b := NewBuilder()
		bits := append(b.Input("x", unsigned(4)), False)
		tables := []uint16{0xaaaa, 0xcccc, 0xf0f0, 0xff00, 0}
		pick := func() (Bit, uint16) {
			i := rng.IntN(len(bits))
			if rng.IntN(2) == 0 {
				return bits[i].Not(), ^tables[i]
			}
			return bits[i], tables[i]
		}
		for range 8 {
			x, tx := pick()
			y, ty := pick()
			z, tz := pick()
			sum, carry := b.FullAdder(x, y, z)
			bits = append(bits, b.And(x, y), b.Or(x, z), b.Xor(y, z), b.Mux(x, y, z), sum, carry)
			tables = append(tables, tx&ty, tx|tz, ty^tz, tx&ty|^tx&tz, tx^ty^tz, tx&ty|tx&tz|ty&tz)
			if tx&ty == 0 {
				bits, tables = append(bits, b.Exclusive(x, y)), append(tables, tx|ty)
			}
		}
		b.Output("y", unsigned(len(bits)), bits)
		for row := range 16 {
			for i, got := range b.Evaluate([]bool{row&1 != 0, row&2 != 0, row&4 != 0, row&8 != 0}) {
				if got != (tables[i]>>row&1 != 0) {
					t.Fatalf("seed %d: bit %d is wrong for input %d", seed, i, row)
				}
			}
		}
	}
}

func TestEvaluateHoldsExclusiveToItsPromise(t *testing.T) {
	b := NewBuilder()
	x := b.Input("x", unsigned(3))
	b.Exclusive(x[0], x[2]) // nothing reads it
	b.Output("y", unsigned(1), []Bit{b.Exclusive(x[0], x[1].Not())})
	if got := b.Evaluate([]bool{true, true, true}); !got[0] {
		t.Errorf("got %v", got)
	}
	defer func() {
		if recover() == nil {
			t.Error("two true bits passed as exclusive")
		}
	}()
	b.Evaluate([]bool{true, false, false})
}

func TestBuilderReusesEqualNodes(t *testing.T) {
	b := NewBuilder()
	x := b.Input("x", unsigned(3))
	for name, pair := range map[string][2]Bit{
		"and": {b.And(x[0], x[1]), b.Or(x[1].Not(), x[0].Not()).Not()},
		"xor": {b.Xor(x[0], x[1].Not()), b.Xor(x[1], x[0]).Not()},
		"maj": {b.Maj(x[0], x[1], x[2].Not()), b.Maj(x[2], x[1].Not(), x[0].Not()).Not()},
		"mux": {b.Mux(x[0], x[1], x[2]), b.Mux(x[0].Not(), x[2].Not(), x[1].Not()).Not()},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s: two spellings gave bits %d and %d", name, pair[0], pair[1])
		}
	}
	if got := b.Level(b.And(b.Maj(x[0], x[1], x[2]), x[0])); got != 2 {
		t.Errorf("level of an AND of a majority is %d, want 2", got)
	}
}

func TestAFixedInputIsWholeOrRefused(t *testing.T) {
	for length := range 4 {
		fixed := func(string, Type) ([]bool, error) { return []bool{true, false, true}[:length], nil }
		bits, err := NewBuilder().InputOrFixed("x", unsigned(2), fixed)
		if (err == nil) != (length == 2) || err == nil && !slices.Equal(bits, []Bit{True, False}) {
			t.Errorf("%d bits: got %v, %v", length, bits, err)
		}
	}
}
