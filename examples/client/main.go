// Client encrypts and decrypts with package client alone, so it is small, and it
// builds for WebAssembly. It reads standard input and writes standard output:
//
//	client SECRET-KEY CIRCUIT < values.json > in.ct
//	client SECRET-KEY < out.ct
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/arctyrex/arctyrex/client"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "client:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 1 && len(args) != 2 {
		return errors.New("usage: client SECRET-KEY [CIRCUIT]")
	}
	secret, err := read(args[0], client.ReadSecretKey)
	if err != nil {
		return err
	}
	if len(args) == 1 {
		return decrypt(secret)
	}
	circuit, err := read(args[1], client.ReadCircuit)
	if err != nil {
		return err
	}
	return encrypt(secret, circuit)
}

func encrypt(secret *client.SecretKey, circuit *client.Circuit) error {
	text, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	values, err := client.ParseValues("standard input", text)
	if err != nil {
		return err
	}
	ciphertext, err := secret.Encrypt(circuit, values, client.EncryptOptions{})
	if err != nil {
		return err
	}
	_, err = ciphertext.WriteTo(os.Stdout)
	return err
}

func decrypt(secret *client.SecretKey) error {
	ciphertext, err := client.ReadCiphertext(os.Stdin)
	if err != nil {
		return err
	}
	result, err := secret.Decrypt(ciphertext)
	if err != nil {
		return err
	}
	return result.Print(os.Stdout, client.Format{})
}

func read[T any](path string, parse func(io.Reader) (*T, error)) (*T, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	v, err := parse(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}
