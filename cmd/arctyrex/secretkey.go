package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/passphrase"
	"github.com/arctyrex/arctyrex/internal/text"
)

// secretKeyFlags name a secret key's file, and the file of its passphrase.
type secretKeyFlags struct{ path, passphraseFile string }

func (f *secretKeyFlags) addPassphraseFile(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.passphraseFile, "passphrase-file", "", "take the secret key's passphrase from the first line of `FILE`, not from the terminal")
}

// read reads the key, which may be under a passphrase.
func (f *secretKeyFlags) read(ctx context.Context) (*arctyrex.SecretKey, error) {
	key, err := readFile(f.path, func(r io.Reader) (*arctyrex.SecretKey, error) {
		buffered := bufio.NewReader(r)
		head, _ := buffered.Peek(128) // an error comes again with the next read
		if _, _, err := codec.Sniff(head); !errors.Is(err, errkind.ErrAge) {
			return arctyrex.ReadSecretKey(buffered)
		}
		content, err := passphrase.Open(buffered, func() (string, error) { return f.passphrase(ctx, false) })
		if err != nil {
			return nil, err
		}
		return arctyrex.ReadSecretKey(bytes.NewReader(content))
	})
	if err != nil {
		return nil, err
	}
	// A mode says nothing on Windows, where keygen sets an access control list.
	if info, err := statInput(f.path); err == nil && info.Mode().IsRegular() && info.Mode()&0o044 != 0 && runtime.GOOS != "windows" {
		warn(fmt.Sprintf("other users can read the secret key in %s (mode %04o); make it private with chmod 600", displayName(f.path), info.Mode().Perm()))
	}
	return key, nil
}

// passphrase reads the passphrase from its file, or else asks for it.
func (f *secretKeyFlags) passphrase(ctx context.Context, confirm bool) (string, error) {
	if f.passphraseFile != "" {
		return readPassphraseFile(f.passphraseFile)
	}
	typed, err := askSecretly(ctx, "Passphrase for "+text.Printable(displayName(f.path))+": ")
	switch {
	case err != nil:
		return "", err
	case typed == "":
		return "", errors.New("the passphrase is empty")
	case !confirm:
		return typed, nil
	}
	again, err := askSecretly(ctx, "The same again: ")
	if err == nil && again != typed {
		err = errors.New("the two passphrases differ")
	}
	return typed, err
}

// readPassphraseFile returns what typing the file's first line would give, however an editor saved it.
func readPassphraseFile(path string) (string, error) {
	data, err := readText(path)
	if err != nil {
		return "", err
	}
	// The decoder's own message could quote a part of the passphrase.
	if data, err = text.Decode(data); err != nil {
		return "", fmt.Errorf("%s: a passphrase must be text", displayName(path))
	}
	line, _, _ := strings.Cut(string(data), "\n")
	if line = strings.TrimSuffix(line, "\r"); line == "" {
		return "", fmt.Errorf("%s: the passphrase, on the first line, is empty", displayName(path))
	}
	return line, nil
}

// askSecretly reads a line without echo. It uses the terminal itself, because the
// standard streams may carry values.
func askSecretly(ctx context.Context, prompt string) (string, error) {
	input, output := "/dev/tty", "/dev/tty"
	if runtime.GOOS == "windows" {
		input, output = "CONIN$", "CONOUT$"
	}
	errNoTerminal := errors.New("there is no terminal to ask for the passphrase on; give --passphrase-file")
	keyboard, err := os.OpenFile(input, os.O_RDWR, 0)
	if err != nil {
		return "", errNoTerminal
	}
	defer keyboard.Close()
	screen, err := os.OpenFile(output, os.O_WRONLY, 0)
	if err != nil {
		return "", errNoTerminal
	}
	defer screen.Close()
	descriptor := int(keyboard.Fd())
	state, err := term.GetState(descriptor)
	if err != nil {
		return "", errNoTerminal
	}
	// An interruption ends the process while the read still waits, with echo off.
	defer context.AfterFunc(ctx, func() { _ = term.Restore(descriptor, state) })()
	fmt.Fprint(screen, prompt)
	defer fmt.Fprintln(screen)
	line, err := term.ReadPassword(descriptor)
	return string(line), err
}
