package arctyrex

import (
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// added returns what the feed adds to the stored ciphertext of a wire.
func added(f *feed, wire int) gates.Ciphertext {
	p := f.key.Params()
	loaded, stored := make(gates.Ciphertext, p.Words()), make(gates.Ciphertext, p.Words())
	f.load(wire, loaded)
	file, bit := f.locate(f.origins[wire], 0)
	p.Unpack(file.Bits, bit, stored)
	for i := range loaded {
		loaded[i] -= stored[i]
	}
	return loaded
}

// Two bits of a result may be one ciphertext, and so may two bits that come out of a
// block cipher. Only fresh inputs that are each used once are known to be independent.
func TestOnlyFreshInputsCountAsIndependent(t *testing.T) {
	p := newParty(t, testkeys.Small())
	pass := p.compile("uint8_t pass(uint8_t a) { return a; }")
	fresh := p.encrypt(pass, `{"a": 1}`)
	for name, test := range map[string]struct {
		input    *Ciphertext
		bindings []Binding
		repeats  bool
	}{
		"fresh":         {fresh, nil, false},
		"result":        {must(p.eval(pass, nil, fresh)), []Binding{{Input: "a", Source: "return"}}, true},
		"transciphered": {must(p.secret.Encrypt(pass, values(`{"a": 1}`), EncryptOptions{Cipher: "speck"})), nil, true},
	} {
		f := must(newFeed(Job{Circuit: pass, Key: p.key, Inputs: []Input{{Ciphertext: test.input}}, Bindings: test.bindings}))
		for wire, noise := range f.noise() {
			changed := slices.Max(added(f, wire)) != 0
			if noise.Correlated != test.repeats || changed != test.repeats {
				t.Errorf("%s input, wire %d: correlated is %t, and rerandomised is %t", name, wire, noise.Correlated, changed)
			}
		}
	}
}

// Were the same zeros added in every job, a ciphertext that feeds two jobs would
// bootstrap to the same noise in both. A resumed job must add the same ones.
func TestRerandomisationDependsOnTheJob(t *testing.T) {
	p := newParty(t, testkeys.Small())
	add := p.compile(adder)
	one, other := p.encrypt(add, `{"a": 1, "b": 2}`), p.encrypt(add, `{"a": 1, "b": 2}`)
	zeros := func(input *Ciphertext, b Binding) gates.Ciphertext {
		return added(must(newFeed(Job{Circuit: add, Key: p.key, Inputs: []Input{{Ciphertext: input}}, Bindings: []Binding{b}})), 0)
	}
	bFromA, aFromB := Binding{Input: "b", Source: "a"}, Binding{Input: "a", Source: "b"}
	first := zeros(one, bFromA)
	if !slices.Equal(first, zeros(one, bFromA)) {
		t.Error("the same job is rerandomised differently")
	}
	if slices.Equal(first, zeros(other, bFromA)) || slices.Equal(first, zeros(one, aFromB)) {
		t.Error("a job with other ciphertexts, or other bindings, is rerandomised in the same way")
	}
}
