package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/pool"
)

func workerCommand() *cobra.Command {
	var (
		config   arctyrex.WorkerConfig
		member   pool.WorkerConfig
		certsDir string
	)
	cmd := &cobra.Command{
		Use:   "worker (--listen ADDRESS | --pool URL)",
		Short: "Offer this host's devices to run and eval elsewhere",
		Long: `Offer this host's devices until interrupted: with --listen to the commands that name it in
--workers, or with --pool to a pool's jobs. Off loopback it needs TLS and credentials. It is
never sent a secret key. On SIGTERM it takes no more work, and finishes or saves what it has.`,
		Example: `  arctyrex worker --listen 127.0.0.1:7400
  arctyrex worker --pool nats://127.0.0.1:4222 --metrics 127.0.0.1:9100`,
		Args: operands(),
	}
	cmd.Flags().Var(nonEmpty(&config.Listen), "listen", "listen at `ADDRESS`, as host:port")
	addPoolFlags(cmd, &member.Connection, "work for the pool at `URL`")
	cmd.MarkFlagsOneRequired("listen", "pool")
	cmd.Flags().StringVar(&certsDir, "certs", "", "use mutual TLS, with the certificates in `DIR`")
	cli.AddHardwareFlags(cmd.Flags(), &config.Hardware)
	cli.AddMaxMemoryFlag(cmd.Flags(), &config.MaxMemory)
	cmd.Flags().StringVar(&config.Metrics, "metrics", "", "serve /metrics, for Prometheus, and /healthz at `ADDRESS`")
	cmd.Flags().DurationVar(&member.Drain, "drain", 10*time.Second, "with --pool, how long slices may go on after SIGTERM before they are saved and handed back")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		config.Logger = cli.Logger()
		unfinished.RLock()
		defer unfinished.RUnlock()
		if member.URL != "" {
			return serveForPool(cmd, member, config)
		}
		if err := refuseFlags(cmd, "needs --pool", "creds", "drain"); err != nil {
			return err
		}
		if certsDir != "" {
			if config.TLS, err = arctyrex.LoadWorkerTLS(certsDir); err != nil {
				return err
			}
		}
		config.Ready = func(address string) { fmt.Fprintln(os.Stderr, "arctyrex: worker listening on", address) }
		return arctyrex.ServeWorker(cmd.Context(), config)
	}
	return cmd
}

func serveForPool(cmd *cobra.Command, member pool.WorkerConfig, shared arctyrex.WorkerConfig) (err error) {
	if err := refuseFlags(cmd, "cannot go with --pool, whose workers only dial out", "listen"); err != nil {
		return err
	}
	if member.Connection, err = withCerts(cmd, member.Connection); err != nil {
		return err
	}
	member.Hardware, member.MaxMemory, member.Metrics, member.Logger = shared.Hardware, shared.MaxMemory, shared.Metrics, shared.Logger
	member.Drain = max(member.Drain, time.Nanosecond) // zero would mean the default
	member.Ready = func() { fmt.Fprintln(os.Stderr, "arctyrex: worker has joined the pool") }
	return pool.ServeWorker(cmd.Context(), member)
}
