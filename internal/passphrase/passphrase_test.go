package passphrase

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"filippo.io/age"
	"filippo.io/age/armor"
)

// sealed returns an age file that is quick to open.
func sealed(t testing.TB, recipient age.Recipient, armored bool) []byte {
	if recipient == nil {
		quick, _ := age.NewScryptRecipient("right")
		quick.SetWorkFactor(2)
		recipient = quick
	}
	var file, ascii bytes.Buffer
	plain, err := age.Encrypt(&file, recipient)
	if err != nil {
		t.Fatal(err)
	}
	_, err = io.WriteString(plain, "content")
	if err = errors.Join(err, plain.Close()); err != nil {
		t.Fatal(err)
	}
	if !armored {
		return file.Bytes()
	}
	w := armor.NewWriter(&ascii)
	if _, err = file.WriteTo(w); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return ascii.Bytes()
}

func open(file []byte, passphrase string) ([]byte, error) {
	return Open(bytes.NewReader(file), func() (string, error) { return passphrase, nil })
}

func TestOpen(t *testing.T) {
	identity, _ := age.GenerateX25519Identity()
	file := sealed(t, nil, false)
	for _, test := range []struct {
		file             []byte
		passphrase, want string
	}{
		{file, "right", "content"},
		{sealed(t, nil, true), "right", "content"},
		{file, "wrong", "wrong passphrase"},
		{file[:len(file)-1], "right", "damaged"},
		{file[:40], "right", "damaged"},
		{bytes.Replace(file, []byte(" 2\n"), []byte(" 30\n"), 1), "right", "work factor too large"},
		{sealed(t, identity.Recipient(), false), "right", "not a passphrase"},
		{make([]byte, maxBytes+1), "right", "too large"},
	} {
		if content, err := open(test.file, test.passphrase); !strings.Contains(fmt.Sprintf("%s %v", content, err), test.want) {
			t.Errorf("got %q and %v, want %q", content, err, test.want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(sealed(f, nil, false))
	f.Add(sealed(f, nil, true))
	f.Fuzz(func(t *testing.T, file []byte) {
		if content, err := open(file, "right"); err == nil && string(content) != "content" {
			t.Errorf("a changed file opens as %q", content)
		}
	})
}
