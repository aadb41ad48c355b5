package cli

import "io"

// Contents turns a circuit, key or ciphertext into a function that writes its file.
func Contents(v io.WriterTo) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := v.WriteTo(w)
		return err
	}
}
