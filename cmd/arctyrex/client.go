package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/cli"
)

func keygenCommand() *cobra.Command {
	var secretPath, evalPath, publicPath, paramsName string
	cmd := &cobra.Command{
		Use:   "keygen --secret-key FILE --eval-key FILE",
		Short: "Make a secret key and its evaluation key",
		Long: `Make a secret key, which stays with you, and its evaluation key, which goes to the
server. No file is ever overwritten.`,
		Example: "  arctyrex keygen --secret-key secret.key --eval-key eval.key",
		Args:    operands(),
	}
	required(cmd, &secretPath, "secret-key", "", "write the secret key to `FILE`, readable only by you")
	required(cmd, &evalPath, "eval-key", "", "write the evaluation key to `FILE`")
	cmd.Flags().StringVar(&publicPath, "public-key", "", "also write a public key, with which others can encrypt, to `FILE`")
	addParamsFlag(cmd, &paramsName)
	cmd.RunE = func(*cobra.Command, []string) error {
		paths := []string{secretPath, evalPath}
		if publicPath != "" {
			paths = append(paths, publicPath)
		}
		for _, path := range paths {
			if path == "-" {
				return usagef("keys are written to files, not to standard output")
			}
			if _, err := os.Lstat(path); err == nil {
				return fmt.Errorf("%s already exists, and keygen never overwrites; choose another name", path)
			}
		}
		if err := checkOutputs(nil, paths...); err != nil {
			return err
		}
		params, err := readParams(paramsName)
		if err != nil {
			return err
		}
		secret, eval := arctyrex.GenerateKeys(params)
		return createKeys(paths, []io.WriterTo{secret, eval, secret.PublicKey()})
	}
	return cmd
}

// createKeys writes all the files or none. The first is the secret key.
func createKeys(paths []string, keys []io.WriterTo) error {
	unfinished.RLock()
	defer unfinished.RUnlock()
	perm := os.FileMode(0o600)
	for i, path := range paths {
		if err := atomicfile.Create(path, perm, cli.Contents(keys[i])); err != nil {
			for _, written := range paths[:i] {
				os.Remove(written)
			}
			return err
		}
		perm = 0o666
	}
	return nil
}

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
