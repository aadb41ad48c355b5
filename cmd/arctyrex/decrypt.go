package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
)

func decryptCommand() *cobra.Command {
	var (
		secret   secretKeyFlags
		rowsPath string
	)
	cmd := &cobra.Command{
		Use:   "decrypt CIPHERTEXT --secret-key FILE",
		Short: "Decrypt a result and print it",
		Long: `Decrypt a result and print it. With --rows and --keep, each result is printed beside
the id or label of the record that it came from.`,
		Example: `  arctyrex decrypt out.ct --secret-key secret.key
  arctyrex decrypt out.ct --secret-key secret.key --rows records.csv --keep id -o scores.csv`,
		Args: operands("CIPHERTEXT"),
	}
	required(cmd, &secret.path, "secret-key", "", "decrypt with the secret key in `FILE`")
	secret.addPassphraseFile(cmd)
	cmd.Flags().Var(nonEmpty(&rowsPath), "rows", "take the columns to keep from `FILE`, whose records were encrypted")
	results := addResultFlags(cmd)
	cmd.MarkFlagsRequiredTogether("rows", "keep")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkOutputs(append(args, secret.path, secret.passphraseFile, rowsPath), results.output); err != nil {
			return err
		}
		ciphertext, err := openCiphertext(args[0])
		if err != nil {
			return err
		}
		options := arctyrex.DecryptRowsOptions{Format: results.format()}
		if rowsPath != "" {
			if options.Keep, err = readKeeping(rowsPath, results.keep); err != nil {
				return err
			}
			defer printNotes(options.Keep)
		}
		key, err := secret.read(cmd.Context())
		if err != nil {
			return err
		}
		return writeFile(results.output, func(w io.Writer) error {
			update, removeBar := showProgress("rows")
			defer removeBar()
			if stream := standardStream(results.output); stream == nil || !cli.IsTerminal(stream) {
				options.Progress = update
			}
			err := key.DecryptRows(cmd.Context(), w, ciphertext, options)
			if failedCheck(err) || errors.Is(err, arctyrex.ErrDamaged) || errors.Is(err, arctyrex.ErrWrongKey) {
				return inputError(args[0], err)
			}
			return err
		})
	}
	return cmd
}

func failedCheck(err error) bool { return errors.As(err, new(*arctyrex.CheckError)) }
