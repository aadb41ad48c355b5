package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/certs"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/pool"
)

func poolCommand() *cobra.Command {
	var (
		config   pool.ServerConfig
		certsDir string
	)
	cmd := &cobra.Command{
		Use:   "pool --listen ADDRESS --store DIR",
		Short: "Hold jobs for any number of workers, which come and go",
		Long: `Run a NATS server with JetStream that holds jobs for any number of workers, until
interrupted. Restarted on the same store, it goes on with its jobs. Without --certs, or
credentials and TLS in --config, it listens on loopback only. It evaluates nothing itself.`,
		Example: `  arctyrex pool --listen 127.0.0.1:4222 --store pool.store
  arctyrex worker --pool nats://127.0.0.1:4222`,
		Args: operands(),
	}
	required(cmd, &config.Listen, "listen", "", "listen at `ADDRESS`, as host:port")
	required(cmd, &config.Store, "store", "", "keep jobs in the folder `DIR`")
	cmd.Flags().StringVar(&certsDir, "certs", "", "require mutual TLS, with the certificates in `DIR`")
	cmd.Flags().DurationVar(&config.Expiry, "expire", 0, "keep jobs and their files for this long (default 168h)")
	cli.AddSizeFlag(cmd.Flags(), &config.MaxStore, "max-store", "keep at most `SIZE` of files (default 20GB)")
	cmd.Flags().StringVar(&config.ConfigFile, "config", "", "take users, accounts, limits or a cluster from the NATS configuration in `FILE`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if certsDir != "" {
			if config.TLS, err = arctyrex.LoadWorkerTLS(certsDir); err != nil {
				return err
			}
		}
		config.Logger = cli.Logger()
		config.Ready = func(url string) { fmt.Fprintln(os.Stderr, "arctyrex: pool listening on", url) }
		unfinished.RLock()
		defer unfinished.RUnlock()
		return pool.Serve(cmd.Context(), config)
	}
	return cmd
}

// addPoolFlags adds the flags that say how to reach a pool. The command has its own --certs.
func addPoolFlags(cmd *cobra.Command, c *pool.Connection, usage string) {
	cmd.Flags().Var(nonEmpty(&c.URL), "pool", usage)
	cmd.Flags().Var(nonEmpty(&c.Credentials), "creds", "give the pool the NATS credentials or the nkey in `FILE`")
}

// withCerts completes a connection from --certs.
func withCerts(cmd *cobra.Command, c pool.Connection) (pool.Connection, error) {
	dir, err := cmd.Flags().GetString("certs")
	if dir != "" {
		c.TLS, err = certs.PoolMember(dir)
	}
	return c, err
}

// refuseFlags names the first of the flags that was given, with the reason that it cannot be.
func refuseFlags(cmd *cobra.Command, reason string, names ...string) error {
	if i := slices.IndexFunc(names, cmd.Flags().Changed); i >= 0 {
		return usagef("--%s %s", names[i], reason)
	}
	return nil
}
