package client

import (
	"bytes"
	"io"

	"github.com/arctyrex/arctyrex/internal/opaque"
)

// MarshalBinary returns what WriteTo writes.
func (c *Circuit) MarshalBinary() ([]byte, error) { return marshal(c) }

// UnmarshalBinary is [ReadCircuit] into c, which must not be in use.
func (c *Circuit) UnmarshalBinary(data []byte) error { return unmarshal(c, ReadCircuit, data) }

// MarshalBinary returns what WriteTo writes.
func (c *Ciphertext) MarshalBinary() ([]byte, error) { return marshal(c) }

// UnmarshalBinary is [ReadCiphertext] into c, which must not be in use.
func (c *Ciphertext) UnmarshalBinary(data []byte) error { return unmarshal(c, ReadCiphertext, data) }

// MarshalBinary returns what WriteTo writes.
func (k *SecretKey) MarshalBinary() ([]byte, error) { return marshal(k) }

// UnmarshalBinary is [ReadSecretKey] into k, which must not be in use.
func (k *SecretKey) UnmarshalBinary(data []byte) error { return unmarshal(k, ReadSecretKey, data) }

// MarshalBinary returns what WriteTo writes.
func (k *EvalKey) MarshalBinary() ([]byte, error) { return marshal(k) }

// UnmarshalBinary is [ReadEvalKey] into k, which must not be in use.
func (k *EvalKey) UnmarshalBinary(data []byte) error { return unmarshal(k, ReadEvalKey, data) }

// MarshalBinary returns what WriteTo writes.
func (k *PublicKey) MarshalBinary() ([]byte, error) { return marshal(k) }

// UnmarshalBinary is [ReadPublicKey] into k, which must not be in use.
func (k *PublicKey) UnmarshalBinary(data []byte) error { return unmarshal(k, ReadPublicKey, data) }

func marshal(v io.WriterTo) ([]byte, error) {
	var file bytes.Buffer
	if _, err := v.WriteTo(&file); err != nil {
		return nil, err
	}
	return file.Bytes(), nil
}

func unmarshal[T any](dst *T, read func(io.Reader) (*T, error), data []byte) error {
	if dst == nil {
		return opaque.Missing("destination")
	}
	v, err := read(bytes.NewReader(data))
	if err == nil {
		*dst = *v
	}
	return err
}
