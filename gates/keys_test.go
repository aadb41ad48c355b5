package gates_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// A change here breaks users' files, or the agreement between hosts.
func TestSerialisedFormsArePinned(t *testing.T) {
	want := map[string]string{
		"insecure-test": "83bdefa241dad52c56c4d2f82fca5b0766914e982af812d4c16734f0f7b57f16",
		"default":       "08ba897abaef2d2237066400e32053ef1fcf965375cd3cc45cfa8cedf998965c",
		"paper":         "5009ed3159ed980647ba5702b577723e3317bdd76b46ab0696ede9c4a8afc1ea",

		"insecure-test-precise": "cd3868af64ba622ef3686b0716a31350ae6eeccca69feb8ffb39c2eb4c686188",
		"precise":               "e655c1dda1cbcf28a30795675c71860b3634d5d771788bb92135314d66511843",
	}
	pinned := func(t *testing.T, p party) {
		public, bits, hash := p.secret.SeededPublicKey(1), seededBits(3, 1), sha256.New()
		seeded := p.secret.EncryptSeeded(bits, 1)
		wire := p.unpack(seeded)[0]
		p.eval.ExactBootstrap(wire)
		for _, part := range []any{
			p.eval.ID(), p.secret.Bytes(), p.eval.Bytes(), public.Bytes(),
			seeded.Seed, seeded.Words, public.EncryptSeeded(bits, 1).Words, p.shrink(t, seeded).Words, wire,
		} {
			if err := binary.Write(hash, binary.LittleEndian, part); err != nil {
				t.Fatal(err)
			}
		}
		if got := fmt.Sprintf("%x", hash.Sum(nil)); got != want[p.params.Literal().Name] {
			t.Errorf("the hash is %s", got)
		}
		if size := len(p.eval.Bytes()); size > 36e6 || size > 13e6 && !p.params.Scaled() {
			t.Errorf("the evaluation key has %d bytes", size)
		}
	}
	forEachSet(t, pinned)
	forEachScaledSet(t, pinned)
}

func TestParsedKeysWork(t *testing.T) {
	for _, p := range []party{smallParty(), twinParty()} {
		p.checkParsedKeys(t)
	}
}

func (p party) checkParsedKeys(t *testing.T) {
	id, bits := p.secret.ID(), seededBits(9, 2)
	secret, err := gates.ParseSecretKey(p.params, id, p.secret.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	eval, err := gates.ParseEvalKey(p.params, id, p.secret.NewEvalKey().Bytes())
	if err != nil {
		t.Fatal(err)
	}
	public, err := gates.ParsePublicKey(p.params, id, p.secret.PublicKey().Bytes())
	if err != nil {
		t.Fatal(err)
	}
	wires := p.unpack(public.Encrypt(bits))
	for _, wire := range wires {
		eval.ExactBootstrap(wire)
	}
	party{p.params, secret, eval}.expect(t, packWires(wires), bits)
	if secret.ID() != id || eval.ID() != id || public.ID() != id || public.Params() != p.params {
		t.Error("parsing lost a key's identity")
	}
}

func TestMalformedKeysAreRefused(t *testing.T) {
	p := smallParty()
	refusal := func(_ any, err error) string { return fmt.Sprint(err) }
	id, secret, eval, public := p.secret.ID(), p.secret.Bytes(), p.eval.Bytes(), p.secret.PublicKey().Bytes()
	for _, c := range [][2]string{
		{refusal(gates.ParseSecretKey(p.params, id, secret[1:])), "secret key has 271 bytes"},
		{refusal(gates.ParseSecretKey(p.params, id, append(secret[1:], 2))), "other than 0 and 1"},
		{refusal(gates.ParseSecretKey(gates.Params{}, id, nil)), "no parameter set"},
		{refusal(gates.ParseEvalKey(p.params, id, nil)), "evaluation key has 0 bytes"},
		{refusal(gates.ParseEvalKey(gates.Default(), id, eval)), `"default" needs 12132384`},
		{refusal(gates.ParsePublicKey(p.params, id, append(public, 0))), "public key has 1057 bytes"},
	} {
		if !strings.Contains(c[0], c[1]) {
			t.Errorf("got %s, want %q", c[0], c[1])
		}
	}
}

func TestNothingIsDrawnTwice(t *testing.T) {
	first, firstEval := gates.GenerateKeys(testkeys.Small())
	second, secondEval := gates.GenerateKeys(testkeys.Small())
	public, bits := first.PublicKey(), make([]bool, 512)
	twoBlocks := public.Encrypt(bits).Words
	for what, same := range map[string]bool{
		"identity":        first.ID() == second.ID(),
		"secret key":      bytes.Equal(first.Bytes(), second.Bytes()),
		"key's mask seed": bytes.Equal(firstEval.Bytes()[:32], secondEval.Bytes()[:32]),
		"input mask seed": first.Encrypt(bits).Seed == first.Encrypt(bits).Seed, //nolint:staticcheck // two draws
		"ephemeral key":   slices.Equal(twoBlocks, public.Encrypt(bits).Words),
		"block's key":     slices.Equal(twoBlocks[:512], twoBlocks[512:]),
	} {
		if same {
			t.Errorf("the same %s was drawn twice", what)
		}
	}
}

func TestSecretKeysDoNotPrint(t *testing.T) {
	secret := smallParty().secret
	type holder struct {
		pointer *gates.SecretKey
		value   gates.SecretKey
	}
	for _, value := range []any{secret, *secret, holder{secret, *secret}} {
		for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%d", "%x"} {
			text := strings.NewReplacer("0x", "", ",", "", "%!s(uint32=", "", ")", "").Replace(fmt.Sprintf(verb, value))
			if strings.Count(text, " 0")+strings.Count(text, " 1") > 50 {
				t.Errorf("%s of a %T shows the key: %.200s", verb, value, text)
			}
		}
	}
}

func BenchmarkGenerateKeys(b *testing.B) {
	for b.Loop() {
		gates.GenerateKeys(gates.Default())
	}
}
