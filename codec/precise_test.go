package codec

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// These files are under the twin of the precise set. Every release must read them: never write
// them again. Its evaluation key is too large to keep, so package gates pins that by a hash.
func TestGoldenFilesOfAScaledSet(t *testing.T) {
	file := func(name string) []byte { return must(os.ReadFile("testdata/v2/precise-" + name + ".bin")) }
	secret := must(ReadSecretKey(bytes.NewReader(file("secret-key"))))
	public := must(ReadPublicKey(bytes.NewReader(file("public-key"))))
	rewritten := map[string][]byte{"secret-key": written(WriteSecretKey, secret), "public-key": written(WritePublicKey, public)}
	runs := []gates.Packed{public.Encrypt(pattern(54))}
	for _, name := range []string{"seeded", "public"} {
		c := must(ReadCiphertexts(bytes.NewReader(file(name))))
		rewritten[name], runs = written(WriteCiphertexts, c), append(runs, c.Bits)
	}
	for _, bits := range runs {
		if got, err := secret.Decrypt(bits); err != nil || len(got) == 0 || !slices.Equal(got, pattern(bits.Count)) {
			t.Errorf("%s bits decrypt to %v, %v", bits.Form, got, err)
		}
	}
	for name, data := range rewritten {
		if !bytes.Equal(data, file(name)) {
			t.Errorf("%s is now written differently; that takes a new version", name)
		}
	}
}

func TestEvalKeyOfAScaledSetIsVersion2(t *testing.T) {
	_, key := testkeys.Pair(testkeys.SmallPrecise())
	file := written(WriteEvalKey, key)
	got := must(ReadEvalKey(bytes.NewReader(file)))
	if !bytes.HasPrefix(file, []byte("arctyrex evaluation key v2\n")) || got.Params() != key.Params() || !bytes.Equal(got.Bytes(), key.Bytes()) {
		t.Errorf("the key changed in a file that starts %q", file[:30])
	}
}

func TestUsersCannotMakeAScaledSet(t *testing.T) {
	parse := func(lit gates.Literal) (gates.Params, error) { return ParseParams(must(json.Marshal(lit))) }
	lit := gates.Precise().Literal()
	if p, err := parse(lit); err != nil || p != gates.Precise() {
		t.Errorf("got %+v, %v", p, err)
	}
	lit.LWEDimension--
	_, err := parse(lit)
	wantError(t, "other numbers", err, `differs from the built-in set "precise"`)
	lit.Name = "mine"
	_, err = parse(lit)
	wantError(t, "another name", err, "bootstrap_base_log is 23")
}

// The name was free before the set had it.
func TestOlderSetNamedPreciseStillOpens(t *testing.T) {
	lit := testkeys.Small().Literal()
	lit.Name = "precise"
	secret, _ := gates.GenerateKeys(must(storedParams(lit)))
	file := written(WriteSecretKey, secret)
	got := must(ReadSecretKey(bytes.NewReader(file))).Params()
	if !bytes.HasPrefix(file, []byte("arctyrex secret key v1\n")) || got.Literal() != lit || got.Scaled() {
		t.Errorf("got %+v from a file that starts %q", got, file[:30])
	}
	lit.BootstrapBaseLog = gates.Precise().Literal().BootstrapBaseLog
	_, err := storedParams(lit)
	wantError(t, "a scaled set of its own", err, `differs from the built-in set "precise"`)
}
