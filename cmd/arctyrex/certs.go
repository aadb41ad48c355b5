package main

import (
	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex/internal/certs"
)

func certsCommand() *cobra.Command {
	var hosts []string
	cmd := &cobra.Command{
		Use:     "certs DIR",
		Short:   "Make the certificates for mutual TLS with workers or a pool",
		Example: "  arctyrex certs certs --hosts localhost,127.0.0.1",
		Args:    operands("DIR"),
	}
	cmd.Flags().StringSliceVar(&hosts, "hosts", []string{"localhost", "127.0.0.1", "::1"}, "the `NAMES` and addresses at which workers or the pool are reached")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		unfinished.RLock()
		defer unfinished.RUnlock()
		return certs.Generate(args[0], hosts)
	}
	return cmd
}
