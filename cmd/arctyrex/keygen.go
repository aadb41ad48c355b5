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
