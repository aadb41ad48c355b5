package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
)

func decryptCommand() *cobra.Command {
	var secretPath string
	cmd := &cobra.Command{
		Use:     "decrypt CIPHERTEXT --secret-key FILE",
		Short:   "Decrypt a result and print it",
		Example: "  arctyrex decrypt out.ct --secret-key secret.key",
		Args:    operands("CIPHERTEXT"),
	}
	required(cmd, &secretPath, "secret-key", "", "decrypt with the secret key in `FILE`")
	format := formatFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		ciphertext, err := readFile(args[0], arctyrex.ReadCiphertext)
		if err != nil {
			return err
		}
		key, err := readFile(secretPath, arctyrex.ReadSecretKey)
		if err != nil {
			return err
		}
		result, err := key.Decrypt(ciphertext)
		if err != nil {
			return fmt.Errorf("%s: %w", displayName(args[0]), err)
		}
		return result.Print(os.Stdout, *format)
	}
	return cmd
}
