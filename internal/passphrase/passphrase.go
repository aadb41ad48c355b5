// Package passphrase keeps a file under a passphrase, in the age format
// (age-encryption.org/v1) with its scrypt recipient. The age tool opens such a file.
package passphrase

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"filippo.io/age"
	"filippo.io/age/armor"
)

// ErrWrong is the error for a passphrase that does not open the file.
var ErrWrong = errors.New("wrong passphrase")

// Protect returns v under a passphrase. It takes about a second and 256 MiB to
// write, as it does to try one passphrase.
func Protect(v io.WriterTo, passphrase string) (*bytes.Buffer, error) {
	recipient, err := age.NewScryptRecipient(passphrase)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	plain, err := age.Encrypt(&file, recipient)
	if err != nil {
		return nil, err
	}
	if _, err := v.WriteTo(plain); err != nil {
		return nil, err
	}
	return &file, plain.Close()
}

// Limits on a file that is opened.
const (
	maxBytes      = 1 << 20
	maxWorkFactor = 20 // scrypt then takes 1 GiB; the age tool writes 18
)

// Open returns the content of an age file, binary or armored. It calls ask once it
// knows that a passphrase is what opens the file.
func Open(r io.Reader, ask func() (string, error)) ([]byte, error) {
	file, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(file) > maxBytes {
		return nil, errors.New("this age file is too large to be a secret key")
	}
	if r = bytes.NewReader(file); bytes.HasPrefix(bytes.TrimSpace(file), []byte(armor.Header)) {
		r = armor.NewReader(r)
	}
	identity := &askingIdentity{ask: ask}
	plain, err := age.Decrypt(r, identity)
	if identity.err != nil {
		return nil, identity.err
	}
	if err == nil {
		file, err = io.ReadAll(plain)
	}
	if err != nil {
		return nil, fmt.Errorf("the age file is damaged: %w", err)
	}
	return file, nil
}

// An askingIdentity is a scrypt identity that gets its passphrase only when it is used.
type askingIdentity struct {
	ask func() (string, error)
	err error // that is no fault of the file's syntax
}

func (a *askingIdentity) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	if len(stanzas) != 1 || stanzas[0].Type != "scrypt" {
		a.err = errors.New("this age file is for an age key, not a passphrase; open it with the age tool")
		return nil, a.err
	}
	passphrase, err := a.ask()
	var identity *age.ScryptIdentity
	if err == nil {
		identity, err = age.NewScryptIdentity(passphrase)
	}
	if a.err = err; err != nil {
		return nil, err
	}
	identity.SetMaxWorkFactor(maxWorkFactor)
	key, err := identity.Unwrap(stanzas)
	if errors.Is(err, age.ErrIncorrectIdentity) {
		a.err = ErrWrong
	}
	return key, err
}
