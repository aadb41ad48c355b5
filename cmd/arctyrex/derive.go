package main

import "github.com/spf13/cobra"

func deriveCommand() *cobra.Command {
	var (
		secret               secretKeyFlags
		evalPath, publicPath string
	)
	cmd := &cobra.Command{
		Use:   "derive --secret-key FILE",
		Short: "Make a public key, or a new evaluation key, from a secret key",
		Long: `Make a public key, or a new evaluation key, from a secret key. They work with every
ciphertext of that secret key, as do the keys made before. No file is ever overwritten.`,
		Example: "  arctyrex derive --secret-key secret.key --public-key public.key",
		Args:    operands(),
	}
	required(cmd, &secret.path, "secret-key", "", "read the secret key from `FILE`")
	cmd.Flags().Var(nonEmpty(&evalPath), "eval-key", "write an evaluation key to `FILE`")
	cmd.Flags().Var(nonEmpty(&publicPath), "public-key", "write a public key to `FILE`")
	cmd.MarkFlagsOneRequired("eval-key", "public-key")
	secret.addPassphraseFile(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkNewKeys(cmd, evalPath, publicPath); err != nil {
			return err
		}
		key, err := secret.read(cmd.Context())
		if err != nil {
			return err
		}
		warnOf(key.Params())
		eval := keyFile{path: evalPath, perm: 0o666}
		if evalPath != "" {
			eval.key = key.NewEvalKey()
		}
		return createKeys(eval, keyFile{publicPath, 0o666, key.PublicKey()})
	}
	return cmd
}
