package client

import (
	"io"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// ReadCircuit reads a circuit, and re-checks its structure and its noise.
func ReadCircuit(r io.Reader) (*Circuit, error) {
	mapped, err := codec.ReadCircuit(r)
	return unlessFailed(opaque.New[Circuit](mapped), err)
}

// ReadSecretKey reads a secret key.
func ReadSecretKey(r io.Reader) (*SecretKey, error) {
	key, err := codec.ReadSecretKey(r)
	return unlessFailed(opaque.New[SecretKey](key), err)
}

// ReadEvalKey reads an evaluation key.
func ReadEvalKey(r io.Reader) (*EvalKey, error) {
	key, err := codec.ReadEvalKey(r)
	return unlessFailed(opaque.New[EvalKey](key), err)
}

// ReadPublicKey reads a public key.
func ReadPublicKey(r io.Reader) (*PublicKey, error) {
	key, err := codec.ReadPublicKey(r)
	return unlessFailed(opaque.New[PublicKey](key), err)
}

// ReadCiphertext reads encrypted inputs or results.
func ReadCiphertext(r io.Reader) (*Ciphertext, error) {
	file, err := codec.ReadCiphertexts(r)
	return unlessFailed(opaque.New[Ciphertext](file), err)
}

func unlessFailed[T any](v *T, err error) (*T, error) {
	if err != nil {
		return nil, err
	}
	return v, nil
}

// WriteTo writes the circuit for ReadCircuit.
func (c *Circuit) WriteTo(w io.Writer) (int64, error) {
	if err := c.check(); err != nil {
		return 0, err
	}
	return counted(w, codec.WriteCircuit, c.mapped())
}

// WriteTo writes the key, unprotected, for ReadSecretKey.
func (k *SecretKey) WriteTo(w io.Writer) (int64, error) {
	if err := k.check(); err != nil {
		return 0, err
	}
	return counted(w, codec.WriteSecretKey, k.key())
}

// WriteTo writes the key for ReadEvalKey.
func (k *EvalKey) WriteTo(w io.Writer) (int64, error) {
	if err := k.check(); err != nil {
		return 0, err
	}
	return counted(w, codec.WriteEvalKey, k.key())
}

// WriteTo writes the key for ReadPublicKey.
func (k *PublicKey) WriteTo(w io.Writer) (int64, error) {
	if err := k.check(); err != nil {
		return 0, err
	}
	return counted(w, codec.WritePublicKey, k.key())
}

// WriteTo writes the ciphertext for ReadCiphertext.
func (c *Ciphertext) WriteTo(w io.Writer) (int64, error) {
	if err := c.check(); err != nil {
		return 0, err
	}
	return counted(w, codec.WriteCiphertexts, c.file())
}

func counted[T any](w io.Writer, write func(io.Writer, T) error, v T) (int64, error) {
	counter := &countingWriter{w: w}
	err := write(counter, v)
	return counter.n, err
}

type countingWriter struct {
	w io.Writer
	n int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.n += int64(n)
	return n, err
}
