package main

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/passphrase"
)

func keygenCommand() *cobra.Command {
	var (
		secret                           secretKeyFlags
		evalPath, publicPath, paramsName string
		protect                          bool
	)
	cmd := &cobra.Command{
		Use:   "keygen --secret-key FILE --eval-key FILE",
		Short: "Make a secret key and its evaluation key",
		Long: `Make a secret key, which stays with you, and its evaluation key, which goes to the
server. No file is ever overwritten.`,
		Example: "  arctyrex keygen --secret-key secret.key --eval-key eval.key",
		Args:    operands(),
	}
	required(cmd, &secret.path, "secret-key", "", "write the secret key to `FILE`, readable only by you")
	required(cmd, &evalPath, "eval-key", "", "write the evaluation key to `FILE`")
	cmd.Flags().StringVar(&publicPath, "public-key", "", "also write a public key, with which others can encrypt, to `FILE`")
	cmd.Flags().BoolVar(&protect, "passphrase", false, "encrypt the secret key under a passphrase, as an age file; --passphrase-file implies it")
	secret.addPassphraseFile(cmd)
	addParamsFlag(cmd, &paramsName)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkNewKeys(cmd, secret.path, evalPath, publicPath); err != nil {
			return err
		}
		params, err := readParams(paramsName)
		if err != nil {
			return err
		}
		var phrase string
		if protect = protect || cmd.Flags().Changed("passphrase-file"); protect {
			if phrase, err = secret.passphrase(cmd.Context(), true); err != nil {
				return err
			}
		}
		key, eval := arctyrex.GenerateKeys(params)
		var stored io.WriterTo = key
		if protect {
			if stored, err = passphrase.Protect(key, phrase); err != nil {
				return err
			}
		}
		return createKeys(keyFile{secret.path, 0o600, stored}, keyFile{evalPath, 0o666, eval}, keyFile{publicPath, 0o666, key.PublicKey()})
	}
	return cmd
}

// checkNewKeys refuses paths at which no new key can be written. Empty ones are flags that were not given.
func checkNewKeys(cmd *cobra.Command, paths ...string) error {
	for _, path := range paths {
		if path == "-" {
			return usagef("keys are written to files, not to standard output")
		}
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s already exists, and %s never overwrites; choose another name", path, cmd.Name())
		}
	}
	return checkOutputs(nil, paths...)
}

type keyFile struct {
	path string // empty if the key is not wanted
	perm os.FileMode
	key  io.WriterTo
}

// createKeys writes all the files or none.
func createKeys(files ...keyFile) error {
	unfinished.RLock()
	defer unfinished.RUnlock()
	files = slices.DeleteFunc(files, func(f keyFile) bool { return f.path == "" })
	for i, file := range files {
		if err := atomicfile.Create(file.path, file.perm, cli.Contents(file.key)); err != nil {
			for _, written := range files[:i] {
				os.Remove(written.path)
			}
			return err
		}
	}
	return nil
}
