package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
)

func workerCommand() *cobra.Command {
	var (
		config   arctyrex.WorkerConfig
		certsDir string
	)
	cmd := &cobra.Command{
		Use:   "worker --listen ADDRESS",
		Short: "Offer this host's devices to run and eval elsewhere",
		Long: `Offer this host's devices to run and eval elsewhere, until interrupted. Without --certs
a worker listens on loopback only. It is never sent a secret key.`,
		Example: "  arctyrex worker --listen 127.0.0.1:7400",
		Args:    operands(),
	}
	required(cmd, &config.Listen, "listen", "", "listen at `ADDRESS`, as host:port")
	cmd.Flags().StringVar(&certsDir, "certs", "", "require mutual TLS, with the certificates in `DIR`")
	cli.AddHardwareFlags(cmd.Flags(), &config.Hardware)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if certsDir != "" {
			if config.TLS, err = arctyrex.LoadWorkerTLS(certsDir); err != nil {
				return err
			}
		}
		config.Logger = cli.Logger()
		config.Ready = func(address string) { fmt.Fprintln(os.Stderr, "arctyrex: worker listening on", address) }
		unfinished.RLock()
		defer unfinished.RUnlock()
		return arctyrex.ServeWorker(cmd.Context(), config)
	}
	return cmd
}
