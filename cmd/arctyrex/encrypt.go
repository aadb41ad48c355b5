package main

import (
	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
)

type encrypter interface {
	Params() arctyrex.Params
	Encrypt(*arctyrex.Circuit, *arctyrex.Values, arctyrex.EncryptOptions) (*arctyrex.Ciphertext, error)
}

func encryptCommand() *cobra.Command {
	var (
		secretPath, publicPath, output, cipher string
		options                                arctyrex.EncryptOptions
	)
	cmd := &cobra.Command{
		Use:   "encrypt CIRCUIT VALUES --secret-key FILE -o FILE",
		Short: "Encrypt a circuit's inputs",
		Long: `Encrypt a circuit's inputs. VALUES is JSON keyed by parameter name, or CSV with a row
for each input set; "-" reads standard input. "arctyrex template" prints its shape.`,
		Example: "  arctyrex encrypt dot.circuit examples/dot_product.json --secret-key secret.key -o in.ct",
		Args:    operands("CIRCUIT", "VALUES"),
	}
	cmd.Flags().StringVar(&secretPath, "secret-key", "", "encrypt with the secret key in `FILE`")
	cmd.Flags().StringVar(&publicPath, "public-key", "", "encrypt with the public key in `FILE` instead")
	cmd.MarkFlagsOneRequired("secret-key", "public-key")
	cmd.MarkFlagsMutuallyExclusive("secret-key", "public-key")
	cmd.Flags().BoolVar(&options.Partial, "partial", false, "encrypt only the inputs that VALUES names; other files supply the rest")
	choice(cmd, &cipher, "cipher", "send one bit per bit under a block cipher, which eval transciphers", "none", "simon", "speck")
	binaryOutput(cmd, &output, "ciphertext")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := checkOutputs(append(args, secretPath, publicPath), output); err != nil {
			return err
		}
		circuit, err := readFile(args[0], arctyrex.ReadCircuit)
		if err != nil {
			return err
		}
		values, err := readValues(args[1])
		if err != nil {
			return err
		}
		var key encrypter
		if publicPath != "" {
			key, err = readFile(publicPath, arctyrex.ReadPublicKey)
		} else {
			key, err = readFile(secretPath, arctyrex.ReadSecretKey)
		}
		if err != nil {
			return err
		}
		warnOf(key.Params())
		if cipher != "none" {
			options.Cipher = cipher
		}
		ciphertext, err := key.Encrypt(circuit, values, options)
		if err != nil {
			return err
		}
		return writeFile(output, cli.Contents(ciphertext))
	}
	return cmd
}
