package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
)

type encrypter interface {
	Params() arctyrex.Params
	EncryptRows(context.Context, io.Writer, *arctyrex.Circuit, *arctyrex.Values, arctyrex.EncryptRowsOptions) error
}

func encryptCommand() *cobra.Command {
	var (
		secret                     secretKeyFlags
		publicPath, output, cipher string
		keep                       []string
		options                    arctyrex.EncryptRowsOptions
	)
	cmd := &cobra.Command{
		Use:   "encrypt CIRCUIT VALUES --secret-key FILE -o FILE",
		Short: "Encrypt a circuit's inputs",
		Long: `Encrypt a circuit's inputs. VALUES is JSON keyed by parameter name, or CSV with a row
for each input set; "-" reads standard input. "arctyrex template" prints its shape.
A file that is named like source, such as f.c, is compiled first.`,
		Example: "  arctyrex encrypt dot.circuit examples/dot_product.json --secret-key secret.key -o in.ct",
		Args:    sourceOperands("CIRCUIT", "VALUES"),
	}
	cmd.Flags().StringVar(&secret.path, "secret-key", "", "encrypt with the secret key in `FILE`")
	cmd.Flags().StringVar(&publicPath, "public-key", "", "encrypt with the public key in `FILE` instead")
	cmd.MarkFlagsOneRequired("secret-key", "public-key")
	cmd.MarkFlagsMutuallyExclusive("secret-key", "public-key")
	secret.addPassphraseFile(cmd)
	cmd.Flags().BoolVar(&options.Partial, "partial", false, "encrypt only the inputs that VALUES names; other files supply the rest")
	cmd.Flags().StringSliceVar(&keep, "keep", nil, "these `COLUMNS`, such as ids, are no inputs, and stay out of the ciphertext")
	choice(cmd, &cipher, "cipher", "send one bit per bit under a block cipher, which eval transciphers", "none", "simon", "speck")
	binaryOutput(cmd, &output, "ciphertext")
	compile := addCompileFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := compile.checkOutputs(append(args, secret.path, secret.passphraseFile, publicPath), output); err != nil {
			return err
		}
		circuit, err := compile.loadByName(args[:len(args)-1])
		if err != nil {
			return err
		}
		values, err := readValues(args[len(args)-1])
		if err == nil {
			values, err = values.Withhold(keep...)
		}
		if err != nil {
			return err
		}
		defer printNotes(values)
		var key encrypter
		if publicPath != "" {
			key, err = readFile(publicPath, arctyrex.ReadPublicKey)
		} else {
			key, err = secret.read(cmd.Context())
		}
		if err != nil {
			return err
		}
		warnOf(key.Params())
		if cipher != "none" {
			options.Cipher = cipher
		}
		update, removeBar := showProgress("rows")
		defer removeBar()
		options.Progress = update
		return writeFile(output, func(w io.Writer) error { return key.EncryptRows(cmd.Context(), w, circuit, values, options) })
	}
	return cmd
}
