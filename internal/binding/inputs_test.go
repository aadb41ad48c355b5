package binding

import (
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

var (
	octet     = dag.Type{Kind: dag.Unsigned, Width: 8}
	twoOctets = []dag.Port{{Name: "a", Type: octet}, {Name: "b", Type: octet}}
)

// encrypted returns a and b, freshly encrypted.
func encrypted() *codec.Ciphertexts {
	secret, _ := testkeys.Pair(testkeys.Small())
	return &codec.Ciphertexts{Key: secret.ID(), Params: secret.Params(), Ports: twoOctets, Sets: 1, Bits: secret.Encrypt(make([]bool, 16))}
}

func bound(t *testing.T, file *codec.Ciphertexts, bindings ...Binding) *Inputs {
	_, key := testkeys.Pair(testkeys.Small())
	in, err := Bind(&dag.Circuit{Params: key.Params(), Inputs: twoOctets}, key, []Ciphertext{{"file", file}}, bindings)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// added returns what Load adds to the stored ciphertext of a wire.
func added(in *Inputs, wire int) gates.Ciphertext {
	p := in.key.Params()
	loaded, stored := make(gates.Ciphertext, p.Words()), make(gates.Ciphertext, p.Words())
	in.Load(wire, loaded)
	file, bit := in.locate(in.origins[wire], 0)
	p.Unpack(file.Bits, bit, stored)
	for i := range loaded {
		loaded[i] -= stored[i]
	}
	return loaded
}

var bFromA, aFromB = Binding{Input: "b", Source: "a"}, Binding{Input: "a", Source: "b"}

// Two bits of a result may be one ciphertext, and so may two bits that come out of a
// block cipher. Only fresh inputs that are each used once are known to be independent.
func TestOnlyFreshInputsCountAsIndependent(t *testing.T) {
	secret, _ := testkeys.Pair(testkeys.Small())
	result, sealed := encrypted(), encrypted()
	result.Bits, result.Variance = gates.Packed{Form: gates.Full, Count: 16, Words: make([]uint32, 16*secret.Params().Words())}, make([]float64, 16)
	sealed.Bits, sealed.Cipher = secret.Encrypt(make([]bool, 128)), &codec.Cipher{Name: "speck", Data: make([]byte, 2)}
	for name, in := range map[string]*Inputs{
		"fresh": bound(t, encrypted()), "twice used": bound(t, encrypted(), bFromA), "result": bound(t, result), "transciphered": bound(t, sealed),
	} {
		repeats := name != "fresh"
		for wire, noise := range in.noise() {
			if changed := slices.Max(added(in, wire)) != 0; noise.Correlated != repeats || changed != repeats {
				t.Errorf("%s input, wire %d: correlated is %t, and rerandomised is %t", name, wire, noise.Correlated, changed)
			}
		}
	}
}

// Were the same zeros added in every job, a ciphertext that feeds two jobs would
// bootstrap to the same noise in both. A resumed job must add the same ones.
func TestRerandomisationDependsOnTheJobAndTheWire(t *testing.T) {
	file := encrypted()
	first := added(bound(t, file, bFromA), 0)
	if !slices.Equal(first, added(bound(t, file, bFromA), 0)) {
		t.Error("the same job is rerandomised differently")
	}
	for name, other := range map[string]gates.Ciphertext{
		"ciphertext": added(bound(t, encrypted(), bFromA), 0), "binding": added(bound(t, file, aFromB), 0), "wire": added(bound(t, file, bFromA), 8),
	} {
		if slices.Equal(first, other) {
			t.Errorf("another %s is rerandomised in the same way", name)
		}
	}
}
